"""Runs the loop again on a store's asserted graph and watches it, since a store keeps no history of rounds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from graphscale.abstraction.grouping import NODES
from graphscale.engine import Engine
from graphscale.prover.horn import HornProver
from graphscale.rdf.ids import UNNAMED
from graphscale.rdf.vocabulary import RDF
from graphscale.refine.facts import Facts
from graphscale.refine.loop import Loop
from graphscale.refine.representatives import SAME
from graphscale.refine.state import State
from graphscale.rules.normalise import normalise
from graphscale.run.split import split
from graphscale.store.graph import TERMS, TRIPLES, Graph

MOST_ROUNDS = 20  # of a longer run, the first ones and the last are kept


@dataclass
class Snapshot:
    """The abstraction after one round. Counts are of all names in the data, and not of the sample."""

    round: int
    star_of: dict[int, int]  # for the sample
    members: dict[int, int]
    flows: list[tuple[int, int, int]]  # a star, one that its members had in the snapshot before, and how many
    asserted: dict[tuple[int, int], int]  # how many of a star's members are asserted to have a class
    links: list[tuple[int, int, bool]]  # a star, a property of its members, whether it comes in; commonest first


class Replay(NamedTuple):
    state: State
    snapshots: list[Snapshot]


def replay(stored: Graph, scratch: Engine, sample: Iterable[int]) -> Replay:
    for table in (TERMS, TRIPLES):
        scratch.copy(table, stored.engine)
    scratch.put("sample", "x", ((x,) for x in sample))
    scratch.put("grouped", "x, star", [])
    graph = Graph(scratch, stored.ids, stored.size, stored.provenance)
    found = split(graph)
    ontology = found.ontology(graph)
    clauses = normalise(ontology)
    state = State.start(graph, clauses, HornProver(clauses))
    loop = _WatchedLoop(state, Facts(state, ontology, found.usage))
    loop.run()
    return Replay(state, loop.snapshots)


class _WatchedLoop(Loop):
    def __init__(self, state: State, facts: Facts) -> None:
        super().__init__(state, facts)
        self.snapshots: list[Snapshot] = []

    def _record(self, seconds: float) -> None:
        super()._record(seconds)
        if len(self.rounds) < MOST_ROUNDS or not self._state.abstraction.has_news:
            self.snapshots.append(_snapshot(self._state, len(self.rounds)))


def _snapshot(state: State, round: int) -> Snapshot:
    engine, is_a = state.graph.engine, state.graph.ids(RDF.type)
    engine.table(
        "regrouped",
        f"""SELECT x, star FROM (
                SELECT x, star FROM {NODES} UNION ALL
                SELECT same.x, star FROM {SAME} JOIN {NODES} ON nodes.x = representative) n
            WHERE x < {UNNAMED}""",
    )
    flows = engine.rows("SELECT a.star, b.star, count(*) FROM regrouped a JOIN grouped b USING (x) GROUP BY 1, 2")
    engine.table("grouped", "SELECT x, star FROM regrouped")
    asserted = engine.rows(f"""
        SELECT star, o, count(*) FROM grouped JOIN {TRIPLES} ON s = x
        WHERE p = {is_a} GROUP BY star, o""")
    links = engine.rows(f"""
        WITH ends AS (
            SELECT a.star AS source, p, b.star AS target, count(*) AS n
            FROM {TRIPLES} JOIN grouped a ON s = a.x JOIN grouped b ON o = b.x WHERE p <> {is_a} GROUP BY 1, 2, 3)
        SELECT star, p, incoming FROM (
            SELECT source AS star, p, FALSE AS incoming, n FROM ends UNION ALL SELECT target, p, TRUE, n FROM ends) e
        GROUP BY star, p, incoming ORDER BY sum(n) DESC, p, incoming""")
    return Snapshot(
        round,
        dict(engine.rows("SELECT x, star FROM grouped SEMI JOIN sample USING (x)")),
        dict(engine.rows("SELECT star, count(*) FROM grouped GROUP BY star")),
        flows,
        {(star, cls): count for star, cls, count in asserted},
        links,
    )
