"""The rules for literals, both those in the data and those that an existential restriction calls for."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from graphscale.ontology.datatypes.ranges import Sample, Verdict, contains
from graphscale.ontology.datatypes.samples import samples, witnesses
from graphscale.ontology.datatypes.values import OPAQUE, Value, spell, value_of
from graphscale.ontology.expressions import OneOf
from graphscale.rules.clauses import GIVEN, LITERAL, UNREAD, Atom, Atoms, Clauses, DataRange


class Literals:
    """What an ontology makes of a given literal. Picklable, so that it can run where the data is."""

    def __init__(self, ranges: list[DataRange], spellings: set[str]) -> None:
        self.samples = samples(data_range.expression for data_range in ranges)
        self._spellings = {value_of(term): term for term in sorted(spellings, reverse=True)}
        # Most ranges are settled by a value's space, or by looking the value up.
        self._listed: dict[Value, list[Atom]] = defaultdict(list)
        self._others: list[DataRange] = []
        for data_range in ranges:
            values = (
                list(map(value_of, data_range.expression.terms)) if isinstance(data_range.expression, OneOf) else []
            )
            if values and all(value.space != OPAQUE for value in values):
                for value in values:
                    self._listed[value].append(data_range.inside)
            else:
                self._others.append(data_range)
        self._by_space: dict[str, tuple[list[Atom], list[DataRange]]] = {OPAQUE: ([UNREAD], ranges)}

    def spell(self, value: Value) -> str:
        """The one literal that stands for a value: as the ontology spells it, if it does."""
        return self._spellings.get(value) or spell(value)

    def atoms(self, value: Value) -> list[Atom]:
        settled, unsettled = self._by_space.get(value.space) or self._settle(value.space)
        atoms = [LITERAL, GIVEN, *settled, *self._listed.get(value, ())]
        for data_range in unsettled:
            if (verdict := contains(data_range.expression, Sample(value))) is not False:
                atoms.append(data_range.inside if verdict else data_range.undecided)
        return atoms

    def _settle(self, space: str) -> tuple[list[Atom], list[DataRange]]:
        settled, unsettled = self._by_space[space] = list[Atom](), list[DataRange]()
        for data_range in self._others:
            verdicts = {contains(data_range.expression, each) for each in self.samples if each.value.space == space}
            if verdicts == {True}:
                settled.append(data_range.inside)
            elif verdicts != {False}:
                unsettled.append(data_range)
        return settled, unsettled


class Values(NamedTuple):
    """The values that an unnamed literal may take."""

    atoms: Atoms  # what holds of them all
    most: float  # how many there are at most
    plain: float  # how many are sure to pass no test that the others fail
    doubts: Atoms  # if more are called for than are plain
    literal: str | None = None  # if there is just one


class ValueRules:
    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses
        self._verdicts: dict[DataRange, list[Verdict]] = {}

    @cached_property
    def literals(self) -> Literals:
        return Literals(list(self._clauses.data_ranges.values()), self._clauses.literals)

    def check(self, atoms: Atoms | set[Atom], only: Atom | None = None) -> Iterator[Atom]:
        """The clashes and doubts of a given literal.

               x must lie in D    x does not lie in D
        Range  --------------------------------------
                               ⊥(x)
        """
        clauses = self._clauses
        for atom in atoms if only is None else (only,):
            if atom in clauses.required:
                data_range, clash, doubt = clauses.required[atom]
                if data_range.inside not in atoms:
                    yield doubt if data_range.undecided in atoms else clash
            elif atom in clauses.tested and clauses.tested[atom][0].undecided in atoms:
                yield clauses.tested[atom][1]
            elif atom in clauses.compared and UNREAD in atoms:
                yield clauses.compared[atom]

    def choose(self, atoms: Atoms) -> Values:
        """What follows for an unnamed literal with these atoms.

                x must lie in D1 … Dn    D1 ⊓ … ⊓ Dn ⊆ D            x must lie in D1 … Dn    D1 ⊓ … ⊓ Dn = ∅
        Inside  ----------------------------------------     Empty  ----------------------------------------
                              x lies in D                                             ⊥(x)

        These are complete if some value passes no further test. If none does, the answer depends on which value
        is chosen, and that is a doubt.
        """
        clauses = self._clauses
        required = [clauses.required[atom] for atom in sorted(atoms) if atom in clauses.required]
        ranges = [data_range for data_range, _, _ in required]
        for data_range in ranges:
            if isinstance(data_range.expression, OneOf) and len(data_range.expression.terms) == 1:
                return self._exactly(value_of(data_range.expression.terms[0]), atoms)
        known = self.literals.samples
        possible = list(range(len(known)))
        for data_range, clash, _ in required:
            verdicts = self.judge(data_range)
            if not (possible := [n for n in possible if verdicts[n] is not False]):
                return Values(frozenset({clash}), 0, 0, frozenset())
        most = sum(known[n].size for n in possible)
        if most == 1:
            return self._exactly(known[possible[0]].value, atoms)

        tests = [clauses.tested[atom] for atom in atoms if atom in clauses.tested]
        passed = {test for test, _ in tests if test in ranges or all(self.judge(test)[n] for n in possible)}
        failed = {test: doubt for test, doubt in tests if test not in passed}
        plain = sum(
            sample.size
            for n, sample in enumerate(self.all_samples)
            if all(self.judge(each)[n] for each in ranges) and all(self.judge(each)[n] is False for each in failed)
        )
        comparisons = [index[atom] for index in (clauses.compared, clauses.chosen) for atom in index.keys() & atoms]
        doubts = frozenset(comparisons or failed.values() or [doubt for _, _, doubt in required])
        # Among few values, keys, disjoint properties and rules could force a choice.
        plain = 0 if comparisons and plain < 1 << 31 else plain
        return Values(frozenset(test.inside for test in passed), most, plain, doubts)

    def _exactly(self, value: Value, atoms: Atoms) -> Values:
        own = frozenset(self.literals.atoms(value))
        return Values(own.union(self.check(own | atoms)), 1, 1, frozenset(), self.literals.spell(value))

    @cached_property
    def all_samples(self) -> list[Sample]:
        known = self.literals.samples
        listed = {sample.value for sample in known if not sample.arbitrary}
        return known + [sample for sample in witnesses(self._clauses.data_ranges) if sample.value not in listed]

    def judge(self, data_range: DataRange) -> list[Verdict]:
        if data_range not in self._verdicts:
            self._verdicts[data_range] = [contains(data_range.expression, sample) for sample in self.all_samples]
        return self._verdicts[data_range]
