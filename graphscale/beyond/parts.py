"""Splits the data into its connected parts, and keeps one of each shape.

Two parts have the same shape only if they read the same once their individuals are numbered. The numbering follows
hashes of the neighbourhoods, so a poor one costs a second copy of a shape, never a wrong match.
"""

from graphscale.abstraction.grouping import NODES
from graphscale.beyond.dl import DLOntology
from graphscale.engine.base import among
from graphscale.engine.table import Table
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.facts import Facts
from graphscale.refine.local.components import components
from graphscale.refine.state import State
from graphscale.store.result import IMPLIED, SHARED

COPIES = Table("copies", "original, x, part")  # each individual, and its counterpart in the part that has its shape
ORIGINALS = Table("originals", "x, star")  # the individuals of those parts
LINKS = Table("links", "x, role, y")  # their asserted properties; y may be a literal, or ANY_VALUE
INFERRED = Table("inferred", "x, p, o")  # their inferred ones
TABLES = ("members", "coloured", "placed", "shapes", COPIES, ORIGINALS, LINKS, INFERRED)
DIFFERENT = -2  # the role of owl:differentFrom
ANY_VALUE = LITERALS

# What DL reasoners manage in seconds.
_MOST_INDIVIDUALS = 3_000
_MOST_LINKS = 30_000
_MOST_INFERRED = 300_000
_COLOURINGS = 3


def find_parts(state: State, facts: Facts, ontology: DLOntology) -> bool:
    """Fill the tables. Returns whether the originals are few enough for a reasoner."""
    engine = state.graph.engine
    size = engine.table("members", f"SELECT x, star FROM {NODES} WHERE x < {UNNAMED}")
    if size > _MOST_INDIVIDUALS and ontology.is_global:
        return False
    _put_links(state, facts, ontology)
    if ontology.is_global:
        engine.table(COPIES, "SELECT x AS original, x, 0 AS part FROM members")
    elif _split(state):
        _match(state)
    else:
        return False
    size = engine.table(ORIGINALS, f"SELECT x, star FROM {COPIES} JOIN members USING (x) WHERE x = original")
    inferred = f"SELECT s AS x, p, o FROM {IMPLIED} UNION ALL SELECT s, p, o FROM {SHARED}"
    return (
        size <= _MOST_INDIVIDUALS
        and engine.table(LINKS, f"SELECT x, role, y FROM {LINKS} SEMI JOIN {ORIGINALS} USING (x)") <= _MOST_LINKS
        and engine.table(INFERRED, f"SELECT x, p, o FROM ({inferred}) i SEMI JOIN {ORIGINALS} USING (x)")
        <= _MOST_INFERRED
    )


def _split(state: State) -> bool:
    """Give each individual its part and a first colour. Returns whether every part is small."""
    engine = state.graph.engine
    if not components(engine, "joined", f"SELECT x, y FROM {LINKS} WHERE y < {LITERALS}"):
        engine.put("joined", "x, representative", [])
    engine.table(
        "coloured",
        "SELECT x, star, coalesce(representative, x) AS part, star AS colour FROM members LEFT JOIN joined USING (x)",
    )
    return all(
        engine.value(f"SELECT max(n) FROM (SELECT count(*) AS n FROM {rows} GROUP BY part) sizes") <= most
        for rows, most in (("coloured", _MOST_INDIVIDUALS), ("links JOIN coloured USING (x)", _MOST_LINKS))
    )


def _put_links(state: State, facts: Facts, ontology: DLOntology) -> None:
    properties = {role: state.clauses.roles.property(role) for role in facts.roles}
    plain = among("r", (role for role, each in properties.items() if each.data and each not in ontology.valued))
    links = (
        f"SELECT s AS x, r AS role, CASE WHEN {plain} THEN {ANY_VALUE} ELSE o END AS y FROM ({facts.of(facts.roles)}) f"
    )
    if different := facts.pairs(OWL.differentFrom):
        links += f" UNION ALL SELECT x, {DIFFERENT}, y FROM ({different}) d"
    state.graph.engine.table(
        LINKS, f"SELECT DISTINCT * FROM ({state.same.represented(links, 'x, role, y', 'x', 'y')}) l"
    )


def _match(state: State) -> None:
    engine = state.graph.engine
    ends = f"(SELECT x, role, y FROM {LINKS} UNION ALL SELECT y, role + 1, x FROM {LINKS} WHERE y < {LITERALS}) ends"
    for _ in range(_COLOURINGS):
        engine.table(
            "coloured",
            f"""SELECT x, star, part, CAST(hash(colour, around) % 1000000007 AS BIGINT) AS colour
                FROM coloured LEFT JOIN (
                    SELECT ends.x, sum(hash(role, coalesce(colour, y)) % 1000003) AS around
                    FROM {ends} LEFT JOIN coloured ON y = coloured.x GROUP BY ends.x) a USING (x)""",
        )
    engine.table(
        "placed",
        "SELECT x, star, part, row_number() OVER (PARTITION BY part ORDER BY colour, x) AS place FROM coloured",
    )
    engine.table(
        "shapes",
        f"""SELECT part, min(part) OVER (PARTITION BY shape) AS first FROM (
                SELECT part, {engine.joined("fact")} AS shape FROM (
                    SELECT part, concat(place, ':', star) AS fact FROM placed UNION ALL
                    SELECT s.part, concat(s.place, ':', role, ':', coalesce(o.place, y))
                    FROM {LINKS} JOIN placed s ON links.x = s.x LEFT JOIN placed o ON y = o.x) facts
                GROUP BY part) spelt""",
    )
    engine.table(
        COPIES,
        """SELECT original, x, part FROM placed JOIN shapes USING (part)
           JOIN (SELECT x AS original, part AS first, place FROM placed) originals USING (first, place)""",
    )
