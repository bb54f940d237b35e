"""A label: the atoms of an element, with the restrictions that they put on its neighbours."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache, cached_property

from graphscale.ontology.axioms import Gap
from graphscale.prover.calculus import Calculus
from graphscale.prover.contexts import Context
from graphscale.rules.cases import Bound, CaseClauses
from graphscale.rules.clauses import GIVEN, LITERAL, THING, Atom, Atoms, Existential
from graphscale.rules.path_automaton import PathAutomaton
from graphscale.rules.roles import Role

RoleSet = frozenset[Role]  # with all their super-roles


class Labels(dict[Atoms, "Label"]):
    """Makes each label once, so that labels compare by identity, and holds what all searches share."""

    def __init__(
        self,
        clauses: CaseClauses,
        calculus: Calculus,
        automaton: PathAutomaton,
        reports: Callable[[str], bool],
        unread: dict[Atom, Gap],
    ) -> None:
        self.clauses, self.calculus, self.automaton = clauses, calculus, automaton
        self.unread = unread  # the class expressions that could not be read
        self.reported = frozenset(atom for term, atom in clauses.classes.items() if reports(term))
        roles = clauses.roles
        self.reported_roles = {role for role in range(0, len(roles), 2) if reports(roles.property(role).term)}
        self.bounds = {atom: [Bound(*each) for each in found] for atom, found in clauses.at_most.items()}
        for atom, found in clauses.bounds.items():
            self.bounds.setdefault(atom, []).extend(found)
        self.implied, self.disjoint, self.cost = cache(self._implied), cache(calculus.disjoint_pairs), cache(self._cost)
        self.counted = {bound.role for found in self.bounds.values() for bound in found}
        simple = {
            *self.counted,
            *clauses.tested_loops,
            *(role for group, _ in clauses.disjoint_roles for role in group),
        }
        self.irregular = automaton.opaque | automaton.fed_back & {role & ~1 for role in roles.below(simple)}

    def _cost(self, atom: Atom) -> tuple[bool, int, int, int]:
        """How much an alternative adds."""
        label = self[frozenset(Context(self.calculus.index, frozenset({THING, atom}), is_centre=False).atoms)]
        return bool(label.special), len(label.existentials), len(label.atoms & self.reported), len(label.atoms)

    def __missing__(self, atoms: Atoms) -> "Label":
        self[atoms] = label = Label(atoms, self)
        return label

    def _implied(self, seed: Atoms) -> "Label":
        """What the Horn rules derive for anything with these atoms."""
        if LITERAL in seed:
            return self[frozenset(Context(self.calculus.index, seed, is_centre=False).atoms)]
        return self[frozenset(self.calculus.unnamed(seed).atoms)]


class Label:
    def __init__(self, atoms: Atoms, labels: Labels) -> None:
        self.atoms, self._labels, self._clauses = atoms, labels, labels.clauses
        self._along: dict[RoleSet, Atoms] = {}
        self._counting: dict[RoleSet, list[tuple[Atom, Bound]]] = {}

    @cached_property
    def existentials(self) -> list[tuple[Atom, Existential]]:
        index = self._clauses.existentials
        return [(atom, each) for atom in sorted(index.keys() & self.atoms) for each in index[atom]]

    @cached_property
    def choices(self) -> list[tuple[Atom, ...]]:
        """The alternatives of each disjunction that applies and does not hold yet, the cheapest first."""
        index, atoms = self._clauses.disjunctions, self.atoms
        applying = (heads for atom in sorted(index.keys() & atoms) for body, heads in index[atom] if body <= atoms)
        cost = self._labels.cost
        return [tuple(sorted(heads, key=cost)) for heads in dict.fromkeys(applying) if atoms.isdisjoint(heads)]

    @cached_property
    def special(self) -> list[Atom]:
        """Those that say more than what a class does: nominals, loops and clashes."""
        clauses = self._clauses
        return sorted(
            a for index in (clauses.nominals, clauses.loops, clauses.clashes) for a in index.keys() & self.atoms
        )

    def along(self, roles: RoleSet) -> Atoms:
        """What a neighbour along these roles must be."""
        if (told := self._along.get(roles)) is None:
            common = self._labels.calculus.index[THING].universals if THING in self.atoms else {}
            found = (index[role] for index in (self._universals, common) for role in index.keys() & roles)
            told = self._along[roles] = frozenset[Atom]().union(*found)
        return told

    def counting(self, roles: RoleSet) -> list[tuple[Atom, Bound]]:
        """The at-most restrictions on any of these roles."""
        if (found := self._counting.get(roles)) is None:
            index = self._bounds
            found = self._counting[roles] = [each for role in sorted(index.keys() & roles) for each in index[role]]
        return found

    def counts(self, roles: RoleSet, neighbour: "Label") -> list[tuple[Atom, Bound]]:
        return [each for each in self.counting(roles) if each[1].filler in neighbour.atoms]

    def meets(self, filler: Atom) -> bool:
        """Whether it can stand for what an existential restriction calls for."""
        if filler in self.atoms:
            return True
        required = self._clauses.required.get(filler)
        return required is not None and self.is_given and required[0].inside in self.atoms

    @cached_property
    def is_given(self) -> bool:
        return GIVEN in self.atoms

    @cached_property
    def _universals(self) -> dict[Role, list[Atom]]:
        index, found = self._clauses.universals, defaultdict(list)
        for atom in (index.keys() & self.atoms) - {THING}:
            for role, filler in index[atom]:
                found[role].append(filler)
        return found

    @cached_property
    def _bounds(self) -> dict[Role, list[tuple[Atom, Bound]]]:
        index, found = self._labels.bounds, defaultdict(list)
        for atom in sorted(index.keys() & self.atoms):
            for bound in index[atom]:
                found[bound.role].append((atom, bound))
        return found
