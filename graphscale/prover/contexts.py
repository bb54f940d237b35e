"""A context: all individuals that start with the same atoms, and the rules that look at one of them alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from graphscale.prover.literals import Values
from graphscale.rules.clauses import THING, AtMostOne, Atom, Atoms, Clauses, Existential
from graphscale.rules.roles import Role, inverse

_NOTHING: Atoms = frozenset()


class Rules(NamedTuple):
    """The clauses that one atom can set off."""

    supers: Atoms
    conjunctions: dict[Atom, list[tuple[Atoms, Atom]]]  # by the rarest other atom of their body
    universals: list[tuple[Role, Atom]]
    existentials: list[Existential]
    is_special: bool


class RuleIndex(dict[Atom, Rules]):
    def __init__(self, clauses: Clauses) -> None:
        self.clauses = clauses
        # The domains and ranges. They hold of every individual and may be thousands, so no context has a copy.
        self.common: dict[Role, set[Atom]] = defaultdict(set)
        for role, filler in clauses.universals.get(THING, ()):
            self.common[role].add(filler)

    def __missing__(self, atom: Atom) -> Rules:
        clauses = self.clauses
        implications = clauses.implications.get(atom, [])
        supers = {head for body, head in implications if len(body) == 1}
        if atom in clauses.loops:
            supers.update(map(clauses.loop, clauses.roles.supers(clauses.loops[atom])))
        conjunctions = defaultdict(list)
        for body, head in implications:
            if len(body) > 1:
                conjunctions[min(body - {atom}, key=lambda other: len(clauses.implications[other]))].append(
                    (body, head)
                )
        special = clauses.exclusions, clauses.at_most, clauses.loops, clauses.nominals, clauses.doubts, clauses.clashes
        self[atom] = rules = Rules(
            frozenset(supers),
            conjunctions,
            [] if atom == THING else clauses.universals.get(atom, []),
            clauses.existentials.get(atom, []),
            any(atom in index for index in special),
        )
        return rules


@dataclass(eq=False, slots=True)
class Successor:
    """An unnamed individual that an existential restriction calls for, or several that have been merged."""

    told: frozenset[Role]
    roles: frozenset[Role]  # the told ones and their super-roles
    seed: Atoms  # what its predecessor makes it
    count: int  # how many different ones are called for
    clash: Atom  # if there cannot be that many
    context: Context | None = None
    seen: tuple[Context, int] | None = None  # its context and that one's number of atoms, when last looked at

    def is_a(self, atom: Atom) -> bool:
        return self.context is not None and atom in self.context.atoms


class Context:
    def __init__(self, index: RuleIndex, seed: Atoms, is_centre: bool) -> None:
        self._index, self.seed = index, seed
        self.version = 0  # grows whenever a rule adds something
        self.is_centre = is_centre  # of a star, so in the data
        self.atoms: set[Atom] = set()
        self.successors: list[Successor] = []
        self.predecessors: dict[Context, None] = {}
        self.reports: set[tuple[Atom, Atom]] = set()  # what it and its descendants tell the nominals
        self.values: Values | None = None  # if it is an unnamed literal

        # Indexes of `atoms`.
        self.universals: dict[Role, set[Atom]] = defaultdict(set)
        self.at_most: list[AtMostOne] = []
        self.loops: set[Role] = set()
        self.nominals: set[Atom] = set()
        self.doubts: set[Atom] = set()
        self.clash: Atom | None = None
        self.add(seed)

    @property
    def is_alias(self) -> bool:
        """Whether it is an unnamed individual that has turned out to be a nominal."""
        return bool(self.nominals) and not self.is_centre

    def add(self, atoms: Iterable[Atom]) -> None:
        """Add atoms and close under the rules below.

             A1(x) … An(x)    A1 ⊓ … ⊓ An ⊑ B              Ai(x)  Aj(x)    Ai, Aj disjoint
        And  ---------------------------------        Xor  -------------------------------
                           B(x)                                         ⊥(x)

                A(x)    A ⊑ ≥n R.B                         R(x,x)    R ⊑ S
        Some  ----------------------------------     Self  ---------------
              R(x,y)  B(y)  for a new successor y          S(x,x)  S⁻(x,x)
        """
        known, index, clauses = self.atoms, self._index, self._index.clauses
        new = set(atoms) - known
        while new:
            self.version += 1
            known |= new
            derived: set[Atom] = set()
            for atom in new:
                supers, conjunctions, universals, existentials, is_special = index[atom]
                derived |= supers
                for other in conjunctions.keys() & known if conjunctions else ():
                    derived.update(head for body, head in conjunctions[other] if body <= known)
                for role, filler in universals:
                    self.universals[role].add(filler)
                for role, filler, count, clash in existentials:
                    seed = frozenset((filler, clauses.top(inverse(role))))
                    self.successors.append(
                        Successor(frozenset((role,)), clauses.roles.supers(role), seed, count, clash)
                    )
                if is_special:
                    derived.update(self._add_special(atom))
            new = derived - known

    def _add_special(self, atom: Atom) -> list[Atom]:
        clauses = self._index.clauses
        self.at_most += clauses.at_most.get(atom, ())
        if atom in clauses.loops:
            self.loops.update((clauses.loops[atom], inverse(clauses.loops[atom])))
        elif atom in clauses.nominals:
            self.nominals.add(atom)
        elif atom in clauses.doubts:
            self.doubts.add(atom)
        elif atom in clauses.clashes and self.clash is None:
            self.clash = atom
        return [clash for group, clash in clauses.exclusions.get(atom, ()) if len(group & self.atoms) > 1]

    def report(self, reports: set[tuple[Atom, Atom]]) -> None:
        if not reports <= self.reports:
            self.reports |= reports
            self.version += 1

    def along(self, roles: Iterable[Role]) -> Atoms:
        """What it tells a neighbour that it has these roles to.

             A(x)    A ⊑ ∀R.B    R(x,y)
        All  --------------------------
                        B(y)
        """
        told = _NOTHING
        for universals in (self.universals, self._index.common if THING in self.atoms else None):
            if universals and (met := universals.keys() & roles):
                told = told.union(*map(universals.__getitem__, met))
        return told

    def bounded(self, restriction: AtMostOne) -> list[Successor]:
        """The successors that an at-most restriction counts."""
        return [each for each in self.successors if restriction.role in each.roles and each.is_a(restriction.filler)]

    def counts_itself(self, restriction: AtMostOne) -> bool:
        return restriction.role in self.loops and restriction.filler in self.atoms
