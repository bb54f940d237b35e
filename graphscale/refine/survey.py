"""Runs the loop past every contradiction, to find all the places where one shows."""

from collections.abc import Sequence

from graphscale.abstraction.grouping import NODES, Move
from graphscale.abstraction.stars import Shortcut, Signature
from graphscale.ontology.axioms import Ontology, Usage
from graphscale.prover.horn import HornProver
from graphscale.refine.facts import Facts
from graphscale.refine.local import clashes
from graphscale.refine.loop import Loop
from graphscale.refine.state import Clash, State
from graphscale.rules.path_automaton import PathAutomaton


class TolerantProver(HornProver):
    """The prover leaves a star unfinished once it clashes, so such a star has no paths to tell of."""

    def shortcuts(self, signatures: Sequence[Signature], automaton: PathAutomaton) -> list[set[Shortcut]]:
        sound = [each for each in signatures if self._centre(each.classes).clash is None]
        found = dict(zip(sound, super().shortcuts(sound, automaton), strict=True))
        return [found.get(each, set()) for each in signatures]


def survey(state: State, ontology: Ontology, usage: Usage) -> list[Clash]:
    """The state has a `TolerantProver`. What is derived on the way may rest on a contradiction, and is no result."""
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
