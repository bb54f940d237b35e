"""The normal form: Horn clauses over numbered atoms and roles.

An atom is a named class or a helper, which never reaches the user. A literal is treated as an individual of its
own kind: it has `LITERAL` instead of `THING`, and atoms that tell which data ranges it lies in.
"""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from functools import cached_property
from itertools import count
from typing import NamedTuple, Self, TypeVar

from graphscale.ontology.axioms import Axiom, Gap, Variable
from graphscale.ontology.conditions import Condition
from graphscale.ontology.expressions import Expression
from graphscale.rules.automata import Automata
from graphscale.rules.roles import Role, Roles, inverse

Atom = int
Atoms = frozenset[Atom]
_T = TypeVar("_T")

THING = 0
LITERAL = 1
GIVEN = 2  # a literal that is written out, as against one that only must exist
UNREAD = 3  # a given literal whose value is unknown


class Existential(NamedTuple):
    """⊑ ≥count role.filler"""

    role: Role
    filler: Atom
    count: int  # type: ignore[assignment]
    clash: Atom


class AtMostOne(NamedTuple):
    """⊑ ≤1 role.filler"""

    role: Role
    filler: Atom
    clash: Atom


class DataRange(NamedTuple):
    expression: Expression
    inside: Atom
    undecided: Atom


class Test(NamedTuple):
    """It matters whether a value lies in the range."""

    data_range: DataRange
    doubts: list[Atom]  # one for each axiom that asks


class Key(NamedTuple):
    owner: Atom
    roles: tuple[Role, ...]
    named_only: bool


class Pattern(NamedTuple):
    """An atom of one numbered variable, or a role between two."""

    number: Atom | Role
    ends: tuple[int, ...]


class Calculation(NamedTuple):
    """Conditions on values that share variables. They are solved together."""

    conditions: tuple[Condition, ...]
    refuted: Condition | None  # it must then fail
    inputs: dict[Variable, int]  # what the patterns bind
    outputs: dict[Variable, int]  # what the head needs


class Join(NamedTuple):
    """A SWRL rule. Variable 0 is an individual."""

    axiom: Axiom
    body: tuple[Pattern, ...]
    different: tuple[tuple[int, ...], ...]  # pairs of variables in the body
    calculations: tuple[Calculation, ...]
    head: tuple[Pattern, ...]
    same: tuple[tuple[int, ...], ...]  # pairs of variables in the head
    doubt: Atom  # where a calculation is undecided

    def memberships(self) -> list[Pattern]:
        return [pattern for pattern in self.head if len(pattern.ends) == 1]

    def edges(self) -> list[Pattern]:
        return [pattern for pattern in self.head if len(pattern.ends) == 2]


def by_role(pairs: Iterable[tuple[Role, _T]]) -> dict[Role, set[_T]]:
    found: dict[Role, set[_T]] = {}
    for role, item in pairs:
        found.setdefault(role, set()).add(item)
    return found


def listed_once(index: dict[Atom, list[_T]]) -> list[_T]:
    """The clauses of an index that has each under every atom of its body."""
    return list(dict.fromkeys(clause for clauses in index.values() for clause in clauses))


class Clauses:
    def __init__(self) -> None:
        self.atom = count(UNREAD + 1).__next__
        self.roles = Roles()
        self.automata = Automata(self.roles)
        self.gaps: list[Gap] = []

        self.classes: dict[str, Atom] = {}
        self.clashes: dict[Atom, Axiom] = {}  # ⊥, once for each axiom, so that a clash names its cause
        self.doubts: dict[Atom, Gap] = {}  # where one of these is derived, facts may be missing
        self.nominals: dict[Atom, str | None] = {}  # A ⊑ {o}; None for an individual without a name
        self.loops: dict[Atom, Role] = {}  # A ≡ ∃R.Self

        # By an atom of their body.
        self.implications: dict[Atom, list[tuple[Atoms, Atom]]] = defaultdict(list)  # A1 ⊓ … ⊓ An ⊑ B
        self.exclusions: dict[Atom, list[tuple[Atoms, Atom]]] = defaultdict(list)  # any two of A1 … An ⊑ ⊥
        self.universals: dict[Atom, list[tuple[Role, Atom]]] = defaultdict(list)  # A ⊑ ∀R.B, along single edges
        self.existentials: dict[Atom, list[Existential]] = defaultdict(list)
        self.at_most: dict[Atom, list[AtMostOne]] = defaultdict(list)

        self.data_ranges: dict[Expression, DataRange] = {}
        self.required: dict[Atom, tuple[DataRange, Atom, Atom]] = {}  # the value lies in the range; clash, doubt
        self.tested: dict[Atom, dict[Atom, Test]] = {}  # by the `undecided` of each range that the value is tested for
        # For some of `required`, the range's complement. Few values lie in it, so literals are tried against that.
        self.complements: dict[Atom, DataRange] = {}
        self.owners: dict[Atom, Role] = {}  # the property whose values each atom of those two is told to
        self.compared: dict[Atom, list[Atom]] = {}  # it matters which other values it equals; doubts
        self.chosen: dict[Atom, list[Atom]] = {}  # if it only must exist, it matters which value it is; doubts
        self.literals: set[str] = set()  # as the ontology spells them

        self.disjoint_roles: list[tuple[tuple[Role, ...], Atom]] = []
        self.tested_loops: set[Role] = set()
        self.keys: list[Key] = []
        self.assertions: set[tuple[str, Atom]] = set()
        self.different: list[tuple[tuple[str, ...], Atom]] = []
        self.denied: list[tuple[str, Role, str, Atom]] = []
        self.joins: list[Join] = []
        self.differing: list[Role] = []  # those that stand for differentFrom in the heads of joins

        self.unnamed_roles: set[Role] = set()  # those that an individual outside the data may have
        self.first_inert = self.active_roles = 0  # from these on, atoms and roles are in no clause
        self._loop_atoms: dict[Role, Atom] = {}

    def copy(self) -> Self:
        """One that can be given clauses about new atoms, and leaves this as it is."""
        other = copy(self)
        vars(other).update(
            (name, copy(part)) for name, part in vars(self).items() if isinstance(part, dict | list | set)
        )
        vars(other).pop("_ranges", None)
        return other

    def outline(self) -> list[object]:
        """Equal only for clauses that say the same with the same numbers."""
        return [
            [(term, atom) for term, atom in self.classes.items() if THING < atom < self.first_inert],
            [(self.roles.property(role), self.roles.chains.get(role)) for role in range(self.active_roles)],
            self.roles.inclusions(),
            [listed_once(self.implications), listed_once(self.exclusions)],
            [[item for item in each.items() if item[1]] for each in (self.universals, self.existentials, self.at_most)],
            (self.nominals, self.loops, self.required, self.tested, self.compared, sorted(self.assertions)),
            (self.disjoint_roles, self.keys, self.different, self.denied, self.first_inert),
            (self.chosen, self.complements, [join[1:] for join in self.joins]),
        ]

    def imply(self, body: Iterable[Atom], head: Atom) -> None:
        atoms = frozenset(body) - {THING} or frozenset({THING})
        for atom in atoms:
            self.implications[atom].append((atoms, head))

    def loop(self, role: Role) -> Atom:
        """The atom of the individuals that the role relates to themselves."""
        role &= ~1
        if role not in self._loop_atoms:
            self._loop_atoms[role] = atom = self.atom()
            self.loops[atom] = role
        return self._loop_atoms[role]

    def top(self, role: Role) -> Atom:
        """What everything at the start of the role is."""
        property = self.roles.property(role)
        return LITERAL if property.data and property.inverted else THING

    def domain(self, role: Role) -> Atoms:
        """What holds of anything that has the role. Ask only once all clauses are there."""
        ranges = self._ranges[self.top(inverse(role))]
        met = ranges.keys() & self.roles.supers(inverse(role))
        return frozenset([self.top(role)]).union(*map(ranges.__getitem__, met))

    @cached_property
    def _ranges(self) -> dict[Atom, dict[Role, set[Atom]]]:
        return {top: by_role(self.universals.get(top, ())) for top in (THING, LITERAL)}

    def comparisons(self, atoms: Atoms) -> list[Atom]:
        """The doubts of the axioms to which it matters which value an unnamed literal with these atoms is."""
        indexes = self.compared, self.chosen
        return [doubt for index in indexes for atom in sorted(index.keys() & atoms) for doubt in index[atom]]

    def leaf_roles(self) -> set[Role]:
        """The roles along which an individual's classes can tell its neighbour something."""
        universal = (
            role for atom, found in self.universals.items() if atom not in (THING, LITERAL) for role, _ in found
        )
        return self.roles.below([*universal, *(each.role for found in self.at_most.values() for each in found)])

    def constrained_roles(self) -> set[Role]:
        """The roles whose edges matter to more than universal restrictions."""
        return {
            *(restriction.role for restrictions in self.at_most.values() for restriction in restrictions),
            *(role for roles, _ in self.disjoint_roles for role in roles),
            *(role for key in self.keys for role in key.roles),
            *(role for _, role, _, _ in self.denied),
            *self.tested_loops,
            *(role for join in self.joins for role, ends in join.body if len(ends) == 2),
            *(role for join in self.joins for role, _ in join.edges() if self.roles.property(role).data),
        }
