"""Runs the loop past every contradiction, to find all the places where one shows."""

from graphscale.abstraction.grouping import NODES, Move
from graphscale.ontology.axioms import Ontology, Usage
from graphscale.refine.facts import Facts
from graphscale.refine.local import clashes
from graphscale.refine.loop import Loop
from graphscale.refine.state import Clash, State


def survey(state: State, ontology: Ontology, usage: Usage) -> list[Clash]:
    """What the loop derives on the way is no result, since it may rest on a contradiction."""
    facts, engine, violated = Facts(state, ontology, usage), state.graph.engine, state.clauses.clashes
    loop = _TolerantLoop(state, facts)
    loop.run(checked=False)
    stars = ((n, atom) for n, star in state.abstraction.inhabited() for atom in star.signature.classes)
    found = list(loop.clashes.values())
    if engine.put("clashing", "star, clash", ((n, atom) for n, atom in stars if atom in violated)):
        rows = engine.rows(f"SELECT clash, x FROM {NODES} JOIN clashing USING (star) ORDER BY clash, x")
        found += (Clash(violated[atom], x) for atom, x in rows)
    return [*found, *clashes.between(state.graph, state.clauses, state.edges, state.same, facts)]


class _TolerantLoop(Loop):
    def __init__(self, state: State, facts: Facts) -> None:
        super().__init__(state, facts)
        self.clashes: dict[object, Clash] = {}

    def _inspect(self, moves: list[Move]) -> None:
        """A star keeps its clashes, so they are read off at the end."""

    def _refute(self, clash: Clash) -> None:
        self.clashes[clash.axiom, clash.nodes] = clash

    def _record(self, seconds: float) -> None:
        """These rounds are not the user's progress."""
