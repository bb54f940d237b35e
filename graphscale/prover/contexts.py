"""A context: all individuals that start with the same atoms, and the rules that look at one of them alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from heapq import nsmallest
from typing import NamedTuple, TypeVar

from graphscale.prover.literals import Values
from graphscale.rules.clauses import AtMostOne, Atom, Atoms, Clauses, Existential, by_role
from graphscale.rules.roles import Role, inverse

_NOTHING: Atoms = frozenset()
_MOST_COPIED = 8  # roles
_T = TypeVar("_T")


class Rules(NamedTuple):
    """The clauses that one atom can set off."""

    supers: Atoms
    conjunctions: dict[Atom, list[tuple[Atoms, Atom]]]  # by the rarest other atom of their body
    universals: dict[Role, set[Atom]]
    existentials: list[Existential]
    special: Special | None


class Special(NamedTuple):
    at_most: dict[Role, set[AtMostOne]]
    excluded: dict[Atom, Atom]  # each with its clash
    exclusions: list[tuple[Atoms, Atom]]  # of more than two atoms


class RuleIndex(dict[Atom, Rules]):
    def __init__(self, clauses: Clauses) -> None:
        self.clauses = clauses
        self._rarest, self.successor = cache(self._find_rarest), cache(self._successor)

    def __missing__(self, atom: Atom) -> Rules:
        clauses = self.clauses
        implications = clauses.implications.get(atom, [])
        supers = {head for body, head in implications if len(body) == 1}
        if atom in clauses.loops:
            supers.update(map(clauses.loop, clauses.roles.supers(clauses.loops[atom])))
        conjunctions = defaultdict(list)
        for body, head in implications:
            if len(body) > 1:
                first, second = body if len(body) == 2 else self._rarest(body)
                conjunctions[second if first == atom else first].append((body, head))
        special = clauses.exclusions, clauses.at_most, clauses.loops, clauses.nominals, clauses.doubts, clauses.clashes
        self[atom] = rules = Rules(
            frozenset(supers),
            conjunctions,
            by_role(clauses.universals.get(atom, ())),
            clauses.existentials.get(atom, []),
            self._special(atom) if any(atom in index for index in special) else None,
        )
        return rules

    def _special(self, atom: Atom) -> Special:
        exclusions = self.clauses.exclusions.get(atom, [])
        return Special(
            by_role((each.role, each) for each in self.clauses.at_most.get(atom, ())),
            {other: clash for group, clash in reversed(exclusions) if len(group) == 2 for other in group - {atom}},
            [each for each in exclusions if len(each[0]) > 2],
        )

    def _successor(self, existential: Existential) -> tuple[frozenset[Role], frozenset[Role], Atoms, int, Atom]:
        """The fields with which it starts."""
        role, filler, count, clash = existential
        seed = frozenset((filler, self.clauses.top(inverse(role))))
        return frozenset((role,)), self.clauses.roles.supers(role), seed, count, clash

    def _find_rarest(self, body: Atoms) -> list[Atom]:
        return nsmallest(2, body, key=lambda atom: len(self.clauses.implications[atom]))


def _file(restrictions: dict[Role, set[_T]], tables: list[dict[Role, set[_T]]]) -> None:
    """The first table is a context's own. An atom may have thousands, such as all domains, and those are shared."""
    if not tables:
        tables.append(defaultdict(set))
    if len(restrictions) > _MOST_COPIED:
        tables.append(restrictions)
    else:
        own = tables[0]
        for role, items in restrictions.items():
            own[role] |= items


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
        self.successors: dict[Successor, None] = {}
        self.predecessors: dict[Context, None] = {}
        self.reports: set[tuple[Atom, Atom]] = set()  # what it and its descendants tell the nominals
        self.values: Values | None = None  # if it is an unnamed literal

        # Indexes of `atoms`.
        self.universals: list[dict[Role, set[Atom]]] = []
        self.at_most: list[dict[Role, set[AtMostOne]]] = []
        self.loops: set[Role] = set()
        self.nominals: set[Atom] = set()
        self.doubts: set[Atom] = set()
        self.clash: Atom | None = None
        # By the roles from a predecessor: what it tells that one, and its at-most restrictions that may count it.
        self.answers: dict[frozenset[Role], tuple[Atoms, list[AtMostOne]]] = {}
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
        known, index = self.atoms, self._index
        new = set(atoms) - known
        while new:
            self.version += 1
            self.answers.clear()
            known |= new
            derived: set[Atom] = set()
            for atom in new:
                supers, conjunctions, universals, existentials, special = index[atom]
                derived |= supers
                for other in conjunctions.keys() & known if conjunctions else ():
                    for body, head in conjunctions[other]:
                        if head not in derived and body <= known:
                            derived.add(head)
                if universals:
                    _file(universals, self.universals)
                for existential in existentials:
                    self.successors[Successor(*index.successor(existential))] = None
                if special:
                    derived.update(self._add_special(atom, special))
            new = derived - known

    def _add_special(self, atom: Atom, rules: Special) -> list[Atom]:
        clauses = self._index.clauses
        if rules.at_most:
            _file(rules.at_most, self.at_most)
        if atom in clauses.loops:
            self.loops.update((clauses.loops[atom], inverse(clauses.loops[atom])))
        elif atom in clauses.nominals:
            self.nominals.add(atom)
        elif atom in clauses.doubts:
            self.doubts.add(atom)
        elif atom in clauses.clashes and self.clash is None:
            self.clash = atom
        clashes = [rules.excluded[other] for other in rules.excluded.keys() & self.atoms] if rules.excluded else []
        return clashes + [clash for group, clash in rules.exclusions if len(group & self.atoms) > 1]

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
        for universals in self.universals:
            if met := universals.keys() & roles:
                told = told.union(*map(universals.__getitem__, met))
        return told

    def limits(self, roles: Iterable[Role]) -> list[AtMostOne]:
        """Its at-most restrictions on any of these roles."""
        return [each for table in self.at_most for role in table.keys() & roles for each in table[role]]

    def counted(self) -> dict[AtMostOne, list[Successor]]:
        """The successors that each at-most restriction counts, if it counts any."""
        found: dict[AtMostOne, dict[Successor, None]] = defaultdict(dict)
        for table in filter(None, self.at_most):
            for y in self.successors:
                for role in table.keys() & y.roles:
                    for restriction in table[role]:
                        if y.is_a(restriction.filler):
                            found[restriction][y] = None
        return {restriction: list(successors) for restriction, successors in found.items()}

    def counts_itself(self, restriction: AtMostOne) -> bool:
        return restriction.role in self.loops and restriction.filler in self.atoms
