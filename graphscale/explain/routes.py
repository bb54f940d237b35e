"""Paths of facts between two individuals."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from graphscale.engine.base import among
from graphscale.explain.neighbourhood import Row
from graphscale.explain.relevance import leading_to
from graphscale.ontology.axioms import Axiom, Ontology, SubPropertyOf
from graphscale.ontology.expressions import Property
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.rules.normalise import normalise
from graphscale.store.graph import TRIPLES, Graph

Node = TypeVar("Node", bound=Hashable)
Edge = TypeVar("Edge")


class Routes:
    """The shortest ways from some individuals to the others, along facts in either direction."""

    def __init__(self, facts: Iterable[Triple], roots: Sequence[str]) -> None:
        self._roots = roots
        self._links: dict[str, list[tuple[Triple, str]]] = defaultdict(list)
        for fact in facts:
            s, p, o = fact
            if p != RDF.type and not is_literal(o):
                self._links[s].append((fact, o))
                self._links[o].append((fact, s))
        self._parents = _search(self._links, roots)

    def nearest_first(self, facts: Iterable[Triple]) -> list[Triple]:
        """Facts that no way leads to come last."""
        distance = dict.fromkeys(self._roots, 0)
        for node, (_, before) in self._parents.items():
            distance[node] = distance[before] + 1
        return sorted(facts, key=lambda fact: min(distance.get(end, len(distance)) for end in fact[::2]))

    def to(self, individual: str) -> list[Triple]:
        return [fact for fact, _ in _way(self._parents, individual)]

    def bridges_to(self, individual: str) -> set[Triple]:
        """The facts that every way to the individual takes."""
        way = _way(self._parents, individual)
        on_way, place = {fact for fact, _ in way}, {node: number for number, (_, node) in enumerate(way)}
        place[individual] = len(way)
        bridges, seen, farthest = set(), set(place), 0
        for number, (fact, start) in enumerate(way):
            todo = [start]
            while todo:
                for detour, node in self._links[todo.pop()]:
                    if detour not in on_way:
                        farthest = max(farthest, place.get(node, 0))
                        todo += {node} - seen
                        seen.add(node)
            if farthest <= number:
                bridges.add(fact)
        return bridges


def path_for(graph: Graph, fact: Triple, axioms: Sequence[Axiom]) -> list[Row]:
    """A shortest path of asserted edges that gives a property assertion or an equality, if there is one."""
    s, _, o = map(graph.ids, fact)
    steps, final = _automaton(fact[1], axioms)
    engine = graph.engine
    rows = ((graph.ids(p.term), p.inverted, state, after) for p, state, after in steps)
    engine.put("explain_steps", "p, turned, state, next", rows)
    edges = f"FROM {TRIPLES} JOIN explain_steps USING (p) WHERE {among('p', {graph.ids(p.term) for p, _, _ in steps})}"
    engine.table(
        "explain_arcs",
        f"""SELECT s AS x, state, o AS y, next, p, turned {edges} AND turned = 0 UNION ALL
            SELECT o, state, s, next, p, turned {edges} AND turned = 1""",
    )
    engine.recurse(
        "explain_walk",
        f"SELECT CAST({s} AS BIGINT) AS x, CAST(0 AS BIGINT) AS state",
        "SELECT y AS x, next AS state FROM explain_walk JOIN explain_arcs USING (x, state)",
    )
    links = defaultdict(list)
    reached = "SELECT x, state, y, next, p, turned FROM explain_arcs SEMI JOIN explain_walk USING (x, state)"
    for x, state, y, after, p, turned in sorted(engine.rows(reached)):
        links[x, state].append(((y, p, x) if turned else (x, p, y), (y, after)))
    parents = _search(links, [(s, 0)])
    ways = (way for state in sorted(final) if (way := _way(parents, (o, state))))
    return [row for row, _ in min(ways, key=len, default=[])]


def _automaton(term: str, axioms: Sequence[Axiom]) -> tuple[list[tuple[Property, int, int]], frozenset[int]]:
    """The steps and the final states. Other names of an individual may be taken anywhere."""
    same = Property(OWL.sameAs), Property(OWL.sameAs).inverse()
    if term == OWL.sameAs:
        return [(each, 0, 0) for each in same], frozenset({0})
    inclusions = [axiom for axiom in axioms if all(isinstance(each, SubPropertyOf) for each in axiom.statements)]
    clauses = normalise(Ontology(leading_to([term], inclusions)[0]))
    role = clauses.roles.number(Property(term))
    if clauses.roles.is_simple(role):
        return [], frozenset()
    automaton = clauses.automata.of(role)
    steps = [(each, state, state) for each in same for state in range(len(automaton.steps))]
    for state, step in enumerate(automaton.steps):
        steps += ((clauses.roles.property(letter), state, after) for letter, after in step.items())
    return steps, automaton.final


def _search(links: Mapping[Node, list[tuple[Edge, Node]]], roots: Iterable[Node]) -> dict[Node, tuple[Edge, Node]]:
    """Breadth first. Each node that is reached, with the edge that led to it and the node before."""
    queue, parents = list(roots), {}
    seen = set(queue)
    for node in queue:
        for edge, other in links.get(node, ()):
            if other not in seen:
                seen.add(other)
                parents[other] = edge, node
                queue.append(other)
    return parents


def _way(parents: Mapping[Node, tuple[Edge, Node]], node: Node) -> list[tuple[Edge, Node]]:
    """From a root to the node: each edge, with the node at which it starts."""
    way = []
    while node in parents:
        way.append(parents[node])
        node = way[-1][1]
    return way[::-1]
