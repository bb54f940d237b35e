"""What the loop asks of a prover. To add an OWL reasoner, see the smaller interface in `reasoners.base`."""

from collections.abc import Sequence
from typing import Protocol

from graphscale.abstraction.stars import Conclusions, Shortcut, Signature
from graphscale.prover.literals import Literals
from graphscale.rules.clauses import Atom, Atoms
from graphscale.rules.path_automaton import PathAutomaton


class Prover(Protocol):
    name: str
    literals: Literals  # which data ranges a given literal lies in

    def prove(self, signatures: Sequence[Signature]) -> list[Conclusions]:
        """All that follows for each star, given what has been learnt of the nominals. Raises if it cannot tell."""

    def learn(self, nominal: Atom, classes: Atoms) -> bool:
        """Take note of a nominal's classes. Returns whether earlier conclusions may now fall short."""

    def shortcuts(self, signatures: Sequence[Signature], automaton: PathAutomaton) -> list[set[Shortcut]]:
        """The paths that each star has through unnamed individuals."""
