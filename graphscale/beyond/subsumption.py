"""Classifies by cases: supposes a member of each class, and decides its other classes as for any individual."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from copy import copy
from typing import NamedTuple

from graphscale.abstraction.grouping import NODES
from graphscale.beyond import originals
from graphscale.beyond.budget import Budget, OutOfBudget
from graphscale.beyond.builtin import labels_of
from graphscale.beyond.search.formula import Literal
from graphscale.beyond.search.ground import Ground, Node
from graphscale.beyond.search.model import Element
from graphscale.beyond.search.search import Found, Search
from graphscale.beyond.slices import Slice
from graphscale.refine.fixpoint import Fixpoint
from graphscale.rules.cases import CaseClauses
from graphscale.rules.clauses import THING, Atom, Atoms
from graphscale.rules.roles import Role

# For an atom whose members have a value along a data role: that role, and all that are known to lead to the value.
Valued = Mapping[Atom, tuple[Role, frozenset[Role]]]


class Subsumptions(NamedTuple):
    more: dict[Atom, set[Atom]]  # the atoms that are above each by cases
    empty: set[Atom]
    open: set[Atom]  # those that may have still more above them, or be empty


def subsume(
    fixpoint: Fixpoint,
    clauses: CaseClauses,
    above: Mapping[Atom, Atoms],
    visible: Collection[Atom],
    valued: Valued,
    budget: Budget,
) -> Subsumptions:
    """`clauses` extend those of a finished loop. `above` has what the Horn rules put above each satisfiable atom."""
    found = Subsumptions({atom: set() for atom in above}, set(), set(above))
    labels, data = labels_of(fixpoint, clauses), Slice()
    # Only through a nominal can the data matter to a class.
    if clauses.nominals:
        size = fixpoint.state.graph.engine.value(f"SELECT count(*) FROM {NODES}")
        if size > originals.MOST_INDIVIDUALS or not (cut := originals.whole(fixpoint.state, fixpoint.facts, labels)):
            return found
        data = cut.data
    else:
        labels.clauses = _without_individuals(clauses)
    with suppress(OutOfBudget):
        ground = Ground(data, labels, budget)
        members = {atom: ground.suppose(labels.implied(atoms | {THING, atom})) for atom, atoms in above.items()}
        _Classifier(Search(ground), members, frozenset(visible), valued, found).run()
    return found


def _without_individuals(clauses: CaseClauses) -> CaseClauses:
    bare = copy(clauses)
    bare.different, bare.denied = [], []
    return bare


class _Classifier:
    def __init__(
        self, search: Search, members: dict[Atom, Node], visible: Atoms, valued: Valued, found: Subsumptions
    ) -> None:
        self._valued = valued
        self._search, self._members, self._visible, self._found = search, members, visible, found
        self._doubts: dict[Atom, set[Atom]] = {}  # of those that have been in a model
        self._stuck: set[Atom] = set()

    def run(self) -> None:
        search, found = self._search, self._found
        if not isinstance(search.first(), Found) or search.waived:
            return
        while pending := sorted(found.open - self._stuck):
            # First a model with a member at all, then models that each lack one doubtful class more.
            self._refute({atom: min(self._doubts[atom]) if atom in self._doubts else None for atom in pending})

    def _refute(self, batch: dict[Atom, Atom | None]) -> None:
        search = self._search
        assumed = {atom: self._assumptions(atom, other) for atom, other in batch.items()}
        while assumed:
            if isinstance(answer := search.solve([each for some in assumed.values() for each in some]), Found):
                self._note(answer, assumed)
                return
            core = set(answer)
            first, *others = [atom for atom, some in assumed.items() if not core.isdisjoint(some)] or [min(assumed)]
            for atom in others:
                del assumed[atom]
            if not others:
                own = assumed.pop(first)
                if core <= set(own) or not isinstance(search.solve(own, careful=False), Found):
                    self._prove(first, batch[first], own)
                else:
                    self._stuck.add(first)

    def _assumptions(self, atom: Atom, other: Atom | None) -> list[Literal]:
        node = self._members[atom]
        return [node.active] if other is None else [node.active, -self._search.ground.holds(node, other)]

    def _prove(self, atom: Atom, other: Atom | None, assumptions: list[Literal]) -> None:
        self._search.ground.add(*(-literal for literal in assumptions))
        if other is None:
            self._found.empty.add(atom)
            self._found.open.remove(atom)
        else:
            self._found.more[atom].add(other)
            self._narrow(atom, self._doubts[atom] - {other})

    def _note(self, answer: Found, asked: Collection[Atom]) -> None:
        if answer.model.waived:
            self._stuck.update(asked)
            return
        for atom in list(self._found.open):
            if element := answer.model.of.get(node := self._members[atom]):
                self._found.more[atom] |= node.base.atoms & self._visible
                now = set(element.label.atoms & self._visible) - self._found.more[atom]
                if atom in self._valued and _may_have_more_roles(element, *self._valued[atom]):
                    self._stuck.add(atom)  # a value cannot be marked, so this is not decided
                else:
                    self._narrow(atom, self._doubts.get(atom, now) & now)

    def _narrow(self, atom: Atom, doubts: set[Atom]) -> None:
        self._doubts[atom] = doubts
        if not doubts:
            self._found.open.remove(atom)


def _may_have_more_roles(element: Element, role: Role, known: frozenset[Role]) -> bool:
    """Whether in this model some further role leads to each of the element's values along a role."""
    ways = [*element.near.values(), *(roles for roles, _, _ in element.copies)]
    return all(roles - known for roles in ways if role in roles)
