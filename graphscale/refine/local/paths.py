"""Transitivity and chains on the data: runs the path automaton along the edges.

Classes never wait for this, because universal restrictions travel one edge at a time. So it runs when the loop is
at rest, and its result returns to the loop only for the roles that other rules read.
"""

from collections.abc import Callable, Iterable

from graphscale.abstraction.grouping import NODES, Abstraction
from graphscale.engine import Engine
from graphscale.engine.base import among
from graphscale.engine.table import Table
from graphscale.prover.base import Prover
from graphscale.refine.edges import Edges, Origin, arcs
from graphscale.refine.local.components import components
from graphscale.refine.representatives import Representatives
from graphscale.rules.path_automaton import PathAutomaton
from graphscale.rules.roles import Role

PATHS = Table("paths", "s, r, o")  # the property assertions that transitivity and chains imply
CLIQUES = Table("cliques", "r, clique, x")  # a symmetric transitive role relates all of a connected component

# Whether these roles may have paths that an earlier loop has not followed.
HasNews = Callable[[Iterable[Role]], bool]


def follow_paths(
    automaton: PathAutomaton,
    prover: Prover,
    abstraction: Abstraction,
    edges: Edges,
    same: Representatives,
    has_news: HasNews,
) -> None:
    """Fill `PATHS`. A resumed loop leaves it empty if no path can be new."""
    engine = abstraction.engine
    if not automaton.starts or not (automaton.reaches_unnamed or has_news(automaton.steps)):
        engine.put(PATHS, PATHS.columns, [])
        return
    steps = automaton.anchored_steps()
    engine.put("steps", "role, state, next, anchor", steps)
    engine.put("finals", "state, r", automaton.finals)
    # Following paths along paths would find nothing new, at cubic cost.
    given = arcs(automaton.steps, f"(origin <> {Origin.PATH} OR {among('r', automaton.opaque)})")
    engine.table("hops", f"SELECT DISTINCT x, state, y, next FROM {given} JOIN steps USING (role) WHERE anchor = 0")
    if automaton.reaches_unnamed:
        _add_shortcuts(automaton, prover, abstraction, same)
    if any(anchor for *_, anchor in steps):
        engine.insert("hops", _anchored(given))
    engine.put("starts", "state", ((state,) for state in automaton.starts))
    first = "SELECT x AS s, y AS x, next AS state FROM hops SEMI JOIN starts USING (state)"
    engine.walk("walks", first, "hops", {"x": "y", "state": "next"}, carried=["s"])
    engine.table(PATHS, "SELECT s, r, x AS o FROM walks JOIN finals USING (state)")
    engine.drop("hops", "walks")
    if automaton.fed_back:
        edges.add(f"SELECT s AS x, r AS role, o AS y FROM {PATHS} WHERE {among('r', automaton.fed_back)}", Origin.PATH)


def _anchored(given: str) -> str:
    """The hops along letters that many chains share, but only where they meet another hop."""
    return " UNION ".join(
        f"""SELECT x, state, y, next FROM {given} JOIN (
                SELECT DISTINCT {end}, role, state, next FROM (SELECT {meeting} FROM hops) h JOIN steps USING ({state})
                WHERE anchor = {anchor}) anchors USING ({end}, role)"""
        for anchor, end, state, meeting in (
            (1, "y", "next", "x AS y, state AS next"),
            (-1, "x", "state", "y AS x, next AS state"),
        )
    )


def _add_shortcuts(automaton: PathAutomaton, prover: Prover, abstraction: Abstraction, same: Representatives) -> None:
    stars = list(abstraction.inhabited())
    found = prover.shortcuts([star.signature for _, star in stars], automaton)
    of_members, of_nominals = [], set()
    for (number, _), shortcuts in zip(stars, found, strict=True):
        for start, before, end, after in shortcuts:
            x, y = (0 if nominal is None else same.nominal(nominal) for nominal in (start, end))
            if start is None or end is None:
                of_members.append((number, start is None, x, before, end is None, y, after))
            else:
                of_nominals.add((x, before, y, after))
    abstraction.engine.put("shortcuts", "star, from_centre, origin, state, to_centre, target, next", of_members)
    abstraction.engine.put("bridges", "x, state, y, next", of_nominals)
    abstraction.engine.insert(
        "hops",
        f"""SELECT CASE WHEN from_centre = 1 THEN x ELSE origin END, state,
                  CASE WHEN to_centre = 1 THEN x ELSE target END, next
           FROM {NODES} JOIN shortcuts USING (star)
           UNION ALL SELECT x, state, y, next FROM bridges""",
    )


def find_cliques(engine: Engine, automaton: PathAutomaton, has_news: HasNews) -> None:
    letters = [(role, letter) for role, letters in automaton.cliques.items() if has_news(letters) for letter in letters]
    if not letters:
        engine.put(CLIQUES, CLIQUES.columns, [])
        return
    engine.put("clique_letters", "r, role", letters)
    pairs = f"SELECT r, x, y FROM {arcs(letter for _, letter in letters)} JOIN clique_letters USING (role)"
    if not components(engine, "joined", f"{pairs} WHERE x < y", within="r"):
        engine.put("joined", "r, x, representative", [])
    members = f"(SELECT DISTINCT r, x FROM ({pairs}) p) m"
    engine.table(
        CLIQUES, f"SELECT r, coalesce(representative, x) AS clique, x FROM {members} LEFT JOIN joined USING (r, x)"
    )
