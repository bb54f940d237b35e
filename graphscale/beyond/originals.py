"""Slices of real individuals: all of the data, or one connected part of each shape."""

from collections.abc import Iterable
from typing import NamedTuple

from graphscale.abstraction.grouping import NODES
from graphscale.beyond.parts import COPIES, DIFFERENT, find_copies
from graphscale.beyond.search.labels import Labels
from graphscale.beyond.slices import Slice, Vertex
from graphscale.ontology.datatypes.values import value_of
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.edges import EDGES
from graphscale.refine.facts import Facts
from graphscale.refine.representatives import SAME
from graphscale.refine.state import State

ITSELF = f"SELECT x AS original, x, 0 AS part FROM {NODES}"
MOST_INDIVIDUALS = 30_000
_MOST_EDGES = 500_000
_BUSY, _MOST_BUSY = 100, 1000  # the edges that make an individual a hub, and how many such hubs there may be


class Cut(NamedTuple):
    data: Slice
    members: str  # a step that selects (original, x, part): who each vertex stands for, and in which copy


class Mentioned(NamedTuple):
    """The individuals that axioms name, as they are now represented. Each stands for itself alone."""

    nominals: dict[int, int]
    names: dict[str, int]

    def ids(self) -> set[int]:
        return {*self.nominals.values(), *self.names.values()}


def mentioned(state: State) -> Mentioned:
    clauses, graph = state.clauses, state.graph
    terms = {term for terms, _ in clauses.different for term in terms}
    names = {term: graph.ids(term) for term in sorted(terms.union(*((s, o) for s, _, o, _ in clauses.denied)))}
    if names and state.same.merged:
        graph.engine.put("mentioned", "x", ((x,) for x in names.values()))
        now = dict(graph.engine.rows(f"SELECT x, representative FROM {SAME} SEMI JOIN mentioned USING (x)"))
        names = {term: now.get(x, x) for term, x in names.items()}
    return Mentioned({atom: state.same.nominal(atom) for atom in clauses.nominals}, names)


def differences(state: State, facts: Facts) -> str | None:
    pairs = facts.pairs(OWL.differentFrom, everything=True)
    return pairs and state.same.represented(pairs, "x, y", "x", "y")


def whole(state: State, facts: Facts, labels: Labels) -> Cut | None:
    engine = state.graph.engine
    edges = engine.rows(f"SELECT s, r, o FROM {EDGES} LIMIT {_MOST_EDGES}")
    if len(edges) == _MOST_EDGES:
        return None
    different = differences(state, facts)
    nodes = ((x, star, None) for x, star in engine.rows(f"SELECT x, star FROM {NODES}"))
    data = _slice(state, nodes, edges, engine.rows(different) if different else [])
    _add_idle(state, labels, data, _idle(state, facts))
    return Cut(data, ITSELF)


def one_of_each_shape(state: State, facts: Facts, labels: Labels, in_full: bool) -> Cut | None:
    """Individuals that axioms name, or that have many edges, belong to no part, so as not to join all into one.

    Where models merge individuals, facts about properties can be decided only `in_full`: with all edges, and with two
    parts of each shape.
    """
    engine, idle = state.graph.engine, _idle(state, facts)
    links = f"SELECT s AS x, r AS role, o AS y FROM {EDGES}" + f" UNION ALL {idle}" * in_full
    ends = f"SELECT x FROM ({links}) l WHERE y < {LITERALS} UNION ALL SELECT y FROM ({links}) l WHERE y < {LITERALS}"
    busiest = engine.rows(f"""
        SELECT x, count(*) FROM ({ends}) e GROUP BY x HAVING count(*) > {_BUSY}
        ORDER BY 2 DESC, 1 LIMIT {_MOST_BUSY}""")
    engine.put("hubs", "x", ((x,) for x in mentioned(state).ids().union(x for x, _ in busiest)))
    if different := differences(state, facts):
        links += f" UNION ALL SELECT x, {DIFFERENT}, y FROM ({different}) d"
    links += f" UNION ALL SELECT y, -9 - role, x FROM ({links}) l SEMI JOIN hubs USING (x)"
    members = f"SELECT x, star FROM {NODES} ANTI JOIN hubs USING (x) WHERE x < {LITERALS}"
    if not find_copies(engine, members, links, MOST_INDIVIDUALS, twice=in_full):
        return None
    size = engine.table(
        "kept",
        f"""SELECT original AS x, min(CASE WHEN x = original THEN part END) AS family, count(*) AS n
            FROM {COPIES} GROUP BY original UNION ALL SELECT x, x, 1 FROM hubs""",
    )
    if size > MOST_INDIVIDUALS:
        return None
    inside = f"s IN (SELECT x FROM kept) AND (o >= {LITERALS} OR o IN (SELECT x FROM kept))"
    edges = engine.rows(f"SELECT s, r, o FROM {EDGES} WHERE {inside} LIMIT {_MOST_EDGES}")
    if len(edges) == _MOST_EDGES:
        return None
    engine.put("valued", "x", {(o,) for _, _, o in edges if o >= LITERALS})
    nodes = engine.rows(f"""
        SELECT x, star, CASE WHEN n > 1 THEN family END FROM kept JOIN {NODES} USING (x) UNION ALL
        SELECT x, star, NULL FROM valued JOIN {NODES} USING (x)""")
    pairs = f"SELECT s, o FROM (SELECT x AS s, y AS o FROM ({different}) d) p WHERE {inside}"
    data = _slice(state, nodes, edges, engine.rows(pairs) if different else [])
    data.has_all_edges, data.shows_pairs = not facts.idle_roles, in_full
    if in_full:
        _add_idle(state, labels, data, f"SELECT s, r, o FROM ({idle}) i WHERE {inside}")
    return Cut(data, f"SELECT original, x, part FROM {COPIES} UNION ALL SELECT x, x, x FROM hubs")


def _idle(state: State, facts: Facts) -> str:
    edges = state.same.represented(facts.of(facts.idle_roles, everything=True), "s, r, o", "s", "o")
    return f"SELECT s, r, o FROM ({edges}) i"


def _add_idle(state: State, labels: Labels, data: Slice, select: str) -> None:
    edges = state.graph.engine.rows(f"{select} LIMIT {_MOST_EDGES}")
    data.has_all_edges = len(edges) < _MOST_EDGES
    # The loop has read no values of these, so each spelling is a term of its own.
    known = {vertex.value: x for x, vertex in data.vertices.items() if vertex.value is not None}
    vertex_of = {}
    for x, text in sorted(state.graph.texts({o for _, _, o in edges if o >= LITERALS}).items()):
        vertex_of[x] = known.setdefault(value := value_of(text), x)
        if vertex_of[x] not in data.vertices:
            atoms = frozenset(state.prover.literals.atoms(value))
            data.vertices[x] = Vertex(labels.implied(atoms).atoms, value=value)
    data.idle_edges = sorted((s, r, vertex_of.get(o, o)) for s, r, o in edges)


def _slice(
    state: State,
    nodes: Iterable[tuple[int, ...] | tuple[int, int, None]],
    edges: list[tuple[int, ...]],
    different: list[tuple[int, ...]],
) -> Slice:
    rows, stars, data = sorted(nodes, key=lambda row: row[0]), state.abstraction.stars, Slice()
    text = state.graph.texts(row[0] for row in rows if row[0] >= LITERALS)
    for x, star, family in rows:
        value = value_of(text[x]) if x >= LITERALS else None
        data.vertices[x] = Vertex(stars[star].signature.classes, family, value, x < 0, not UNNAMED <= x < LITERALS)
    data.edges = sorted({(s, r, o) for s, r, o in edges})
    data.different = sorted({(x, y) for x, y in different})
    nominals, data.names = mentioned(state)
    data.nominals = {atom: x for atom, x in nominals.items() if x in data.vertices}
    return data
