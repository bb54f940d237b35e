"""The rules for literals, both those in the data and those that an existential restriction calls for."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from graphscale.ontology.datatypes.index import RangeIndex, SampleIndex, Verdicts
from graphscale.ontology.datatypes.ranges import Sample
from graphscale.ontology.datatypes.samples import samples, witnesses
from graphscale.ontology.datatypes.values import OPAQUE, Value, spell, value_of
from graphscale.ontology.expressions import OneOf
from graphscale.rules.clauses import GIVEN, LITERAL, UNREAD, Atom, Atoms, Clauses, DataRange, Test


class Literals:
    """What an ontology makes of a given literal. Picklable, so that it can run where the data is."""

    def __init__(self, ranges: list[DataRange], spellings: set[str]) -> None:
        self.ranges, self.index = ranges, RangeIndex([data_range.expression for data_range in ranges])
        self._spellings = {value_of(term): term for term in sorted(spellings, reverse=True)}

    def spell(self, value: Value) -> str:
        """The one literal that stands for a value: as the ontology spells it, if it does."""
        return self._spellings.get(value) or spell(value)

    def atoms(self, value: Value) -> list[Atom]:
        atoms = [LITERAL, GIVEN, UNREAD] if value.space == OPAQUE else [LITERAL, GIVEN]
        for number, verdict in self.index.around(Sample(value)).items() if self.ranges else ():
            atoms.append(self.ranges[number].inside if verdict else self.ranges[number].undecided)
        return atoms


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
        self._verdicts: dict[Atom, Verdicts] = {}
        self._around = cache(self._ranges_around)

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
            elif tests := clauses.tested.get(atom):
                yield from (doubt for undecided in tests.keys() & atoms for doubt in tests[undecided].doubts)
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
        known = self.samples
        possible: Sequence[int] = range(len(known))
        for number, (data_range, clash, _) in enumerate(required):
            inside = self.judge(data_range)
            possible = [n for n in possible if n in inside] if number else sorted(n for n in inside if n < len(known))
            if not possible:
                return Values(frozenset({clash}), 0, 0, frozenset())
        most = sum(known[n].size for n in possible)
        if most == 1:
            return self._exactly(known[possible[0]].value, atoms)

        passed = {
            each.undecided: each.inside
            for each, _ in self.tests(atoms, possible[:1])
            if each in ranges or all(map(self.judge(each).get, possible))
        }
        plain, verdicts = 0.0, list(map(self.judge, ranges))
        for n in self.possible(ranges):
            is_inside = all(each[n] for each in verdicts)
            if is_inside and all(each.undecided in passed for each, _ in self.tests(atoms, [n])):
                plain += self.all_samples[n].size
            if plain == math.inf:
                return Values(frozenset(passed.values()), most, plain, frozenset())
        tests = self.tests(atoms, self.possible(ranges))
        failed = [doubt for each, doubts in tests if each.undecided not in passed for doubt in doubts]
        comparisons = [index[atom] for index in (clauses.compared, clauses.chosen) for atom in index.keys() & atoms]
        doubts = frozenset(comparisons or failed or [doubt for _, _, doubt in required])
        # Among few values, keys, disjoint properties and rules could force a choice.
        plain = 0 if comparisons and plain < 1 << 31 else plain
        return Values(frozenset(passed.values()), most, plain, doubts)

    def _exactly(self, value: Value, atoms: Atoms) -> Values:
        own = frozenset(self.literals.atoms(value))
        return Values(own.union(self.check(own | atoms)), 1, 1, frozenset(), self.literals.spell(value))

    @cached_property
    def samples(self) -> list[Sample]:
        """They cover all values."""
        return samples(self._clauses.data_ranges)

    @cached_property
    def all_samples(self) -> list[Sample]:
        """Those after `samples` only show that a range is not empty."""
        listed = {sample.value for sample in self.samples if not sample.arbitrary}
        return self.samples + [sample for sample in witnesses(self._clauses.data_ranges) if sample.value not in listed]

    @cached_property
    def _sample_index(self) -> SampleIndex:
        return SampleIndex(self.all_samples)

    def judge(self, data_range: DataRange) -> Verdicts:
        """On those of `all_samples` that may lie in the range."""
        if data_range.inside not in self._verdicts:
            self._verdicts[data_range.inside] = self._sample_index.inside(data_range.expression)
        return self._verdicts[data_range.inside]

    def possible(self, ranges: list[DataRange]) -> Sequence[int]:
        """Those of `all_samples` that may lie in all these ranges."""
        if not ranges:
            return range(len(self.all_samples))
        fewest, *others = sorted(map(self.judge, ranges), key=len)
        return sorted(n for n in fewest if all(n in each for each in others))

    def tests(self, atoms: Atoms, among: Iterable[int]) -> list[Test]:
        """The tests of a literal with these atoms that any of these samples may pass."""
        tested = self._clauses.tested
        if not (marks := sorted(tested.keys() & atoms)):
            return []
        met = set[Atom]().union(*map(self._around, among))
        return [tested[mark][undecided] for mark in marks for undecided in sorted(tested[mark].keys() & met)]

    def _ranges_around(self, sample: int) -> list[Atom]:
        return [self.literals.ranges[n].undecided for n in self.literals.index.around(self.all_samples[sample])]
