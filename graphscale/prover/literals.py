"""The rules for literals, both those in the data and those that an existential restriction calls for."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

from graphscale.ontology.datatypes.index import RangeIndex, SampleIndex, Verdicts
from graphscale.ontology.datatypes.ranges import Sample
from graphscale.ontology.datatypes.samples import samples, witnesses
from graphscale.ontology.datatypes.values import OPAQUE, Value, spell, value_of
from graphscale.ontology.expressions import OneOf
from graphscale.rules.clauses import GIVEN, LITERAL, UNREAD, Atom, Atoms, Clauses, DataRange, Test
from graphscale.rules.families import Families


class Literals:
    """What an ontology makes of a given literal. Picklable, so that it can run where the data is."""

    def __init__(self, families: Families, spellings: set[str]) -> None:
        self.families = families
        self._spellings = {value_of(term): term for term in sorted(spellings, reverse=True)}
        self._indexes: dict[int | None, tuple[list[DataRange], RangeIndex]] = {}

    def spell(self, value: Value) -> str:
        """The one literal that stands for a value: as the ontology spells it, if it does."""
        return self._spellings.get(value) or spell(value)

    def atoms(self, value: Value, families: Iterable[int | None] = (None,)) -> list[Atom]:
        """They tell of the ranges of these families, and None stands for all."""
        atoms = [LITERAL, GIVEN, UNREAD] if value.space == OPAQUE else [LITERAL, GIVEN]
        for family in families:
            ranges, index = self.index(family)
            for number, verdict in index.around(Sample(value)).items() if ranges else ():
                atoms.append(ranges[number].inside if verdict else ranges[number].undecided)
        return atoms

    def index(self, family: int | None) -> tuple[list[DataRange], RangeIndex]:
        if family not in self._indexes:
            chosen = self.families.ranges if family is None else [self.families.ranges[family]]
            ranges = list(dict.fromkeys(chain.from_iterable(chosen)))
            self._indexes[family] = ranges, RangeIndex([each.expression for each in ranges])
        return self._indexes[family]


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
        self._cells: dict[int | None, Cells] = {}

    @cached_property
    def literals(self) -> Literals:
        return Literals(Families(self._clauses), self._clauses.literals)

    def cells(self, atoms: Atoms) -> "Cells":
        """As fine as it takes for an unnamed literal with these atoms."""
        family, *others = self.literals.families.of_atoms(atoms) or [0]
        if (key := None if others else family) not in self._cells:
            self._cells[key] = Cells(self._clauses, *self.literals.index(key))
        return self._cells[key]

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
                if complement := clauses.complements.get(atom):
                    if complement.inside in atoms or complement.undecided in atoms:
                        yield clash if complement.inside in atoms else doubt
                elif data_range.inside not in atoms:
                    yield doubt if data_range.undecided in atoms else clash
            elif tests := clauses.tested.get(atom):
                yield from (doubt for undecided in tests.keys() & atoms for doubt in tests[undecided].doubts)
            if UNREAD in atoms:
                yield from clauses.compared.get(atom, ())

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
        cells = self.cells(atoms)
        known = cells.samples
        possible: Sequence[int] = range(len(known))
        for number, (data_range, clash, _) in enumerate(required):
            inside = cells.judge(data_range)
            possible = [n for n in possible if n in inside] if number else sorted(n for n in inside if n < len(known))
            if not possible:
                return Values(frozenset({clash}), 0, 0, frozenset())
        most = sum(known[n].size for n in possible)
        if most == 1:
            return self._exactly(known[possible[0]].value, atoms)

        passed = {
            each.undecided: each.inside
            for each, _ in cells.tests(atoms, possible[:1])
            if each in ranges or all(map(cells.judge(each).get, possible))
        }
        plain, verdicts = 0.0, list(map(cells.judge, ranges))
        for n in cells.possible(ranges):
            is_inside = all(each[n] for each in verdicts)
            if is_inside and all(each.undecided in passed for each, _ in cells.tests(atoms, [n])):
                plain += cells.all_samples[n].size
            if plain == math.inf:
                return Values(frozenset(passed.values()), most, plain, frozenset())
        tests = cells.tests(atoms, cells.possible(ranges))
        failed = [doubt for each, doubts in tests if each.undecided not in passed for doubt in doubts]
        comparisons = clauses.comparisons(atoms)
        doubts = frozenset(comparisons or failed or [doubt for _, _, doubt in required])
        # Among few values, keys, disjoint properties and rules could force a choice.
        plain = 0 if comparisons and plain < 1 << 31 else plain
        return Values(frozenset(passed.values()), most, plain, doubts)

    def _exactly(self, value: Value, atoms: Atoms) -> Values:
        own = frozenset(self.literals.atoms(value, self.literals.families.of_atoms(atoms)))
        return Values(own.union(self.check(own | atoms)), 1, 1, frozenset(), self.literals.spell(value))


class Cells:
    """The values in as few samples as some data ranges allow."""

    def __init__(self, clauses: Clauses, ranges: list[DataRange], index: RangeIndex) -> None:
        self._clauses, self._ranges, self._index = clauses, ranges, index
        expressions = [each.expression for each in ranges]
        self.samples = samples(expressions)  # they cover all values
        listed = {sample.value for sample in self.samples if not sample.arbitrary}
        # The others only show that a range is not empty.
        self.all_samples = self.samples + [sample for sample in witnesses(expressions) if sample.value not in listed]
        self._sample_index = SampleIndex(self.all_samples)
        self._verdicts: dict[Atom, Verdicts] = {}
        self._around = cache(self._ranges_around)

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
        return [self._ranges[n].undecided for n in self._index.around(self.all_samples[sample])]
