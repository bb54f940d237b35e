"""The stars of a stored result, by number, as its checkpoint lists them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from graphscale.abstraction.stars import Signature
from graphscale.run.update.theory import Theory

Entry = tuple[int, int, list[Any], list[int]]  # number, members, classes, roles. An inert class goes by its name.


class Stars:
    def __init__(self, entries: Iterable[Entry], theory: Theory) -> None:
        self._theory = theory
        self.entries = {entry[0]: entry for entry in entries if entry[1] > 0}
        self.signatures = {0: Signature()}
        self._numbers: dict[Signature, int] = {}
        atoms = theory.clauses.classes
        for number, _, classes, roles in self.entries.values():
            # The change at hand may take the last members of a class, and with them its atom.
            known = [atoms.get(atom) if isinstance(atom, str) else atom for atom in classes]
            self.signatures[number] = Signature(frozenset(known) - {None}, frozenset(roles))  # type: ignore[arg-type]
            if None not in known:
                self._numbers[self.signatures[number]] = number
        self._last = max(self.signatures)

    def number(self, signature: Signature) -> int:
        """A new one if need be. It counts for nothing until it has members."""
        if signature not in self._numbers:
            self._last += 1
            self._numbers[signature], self.signatures[self._last] = self._last, signature
        return self._numbers[signature]

    def inhabited(self) -> Iterator[tuple[int, Signature]]:
        return ((number, self.signatures[number]) for number, members, _, _ in self.entries.values() if members > 0)

    def move(self, members: Counter[int]) -> None:
        """Take note of how many members each star gains."""
        for number, more in members.items():
            if number in self.entries:
                _, count, classes, roles = self.entries[number]
            else:
                atoms, held = self.signatures[number]
                count, classes, roles = 0, [self._theory.inert.get(atom, atom) for atom in sorted(atoms)], sorted(held)
            self.entries[number] = number, count + more, classes, roles
