"""Which of many data ranges a value may lie in, and the other way round, without trying each pair."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from graphscale.ontology.datatypes.ranges import Sample, Verdict, contains
from graphscale.ontology.datatypes.samples import literals_in, samples
from graphscale.ontology.datatypes.values import (
    DOUBLE,
    FLOAT,
    INSTANTS,
    INTEGERS,
    NUMBER,
    OPAQUE,
    Value,
    as_float,
    is_decimal,
    value_of,
)
from graphscale.ontology.expressions import And, Datatype, Expression, OneOf, Or
from graphscale.rdf.vocabulary import XSD

Verdicts = dict[int, Verdict]  # by position in a list, without those that are False

_Span = tuple[Any, Any]  # the least and the greatest place
_ALL: _Span = -math.inf, math.inf
_NONE: _Span = math.inf, -math.inf
_INTEGER_BOUNDS = {bound for pair in INTEGERS.values() for bound in pair}


class RangeIndex:
    """Picklable.

    >>> digit = OneOf(tuple(f'"{n}"^^{XSD.integer}' for n in range(10)))
    >>> index = RangeIndex([Datatype(XSD.string), digit, Datatype(XSD.byte), Datatype("<urn:age>")])
    >>> sorted(index.around(Sample(Value(NUMBER, 7))).items())
    [(1, True), (2, True), (3, None)]
    """

    def __init__(self, ranges: Sequence[Expression]) -> None:
        self._ranges = ranges
        self._listed: dict[Value, Verdicts] = defaultdict(dict)
        self._others: dict[int, Expression] = {}
        for number, data_range in enumerate(ranges):
            for value in (values := _listed(data_range)):
                self._listed[value][number] = True
            if not values:
                self._others[number] = data_range
        self._spaces: dict[str, _Space] = {}

    def around(self, sample: Sample) -> Verdicts:
        """The ranges that may have the sample. Do not change the answer."""
        if (space := sample.value.space) == OPAQUE:
            return _verdicts({n: contains(each, sample) for n, each in enumerate(self._ranges)})
        if space not in self._spaces:
            self._spaces[space] = _Space(space, self._others)
        found = self._spaces[space].around(sample)
        listed = None if sample.arbitrary else self._listed.get(sample.value)
        return found | listed if listed else found


class _Space:
    """The ranges that are no plain lists, as far as they have values in one space."""

    def __init__(self, space: str, ranges: dict[int, Expression]) -> None:
        self._ranges, self._settled, spans = ranges, Verdicts(), dict[int, _Span]()
        for number, data_range in ranges.items():
            if not any(literals_in(data_range)) and _throughout(data_range, space) == {True}:
                self._settled[number] = True
            elif (span := _span(data_range, space))[0] <= span[1]:
                spans[number] = span
        places = {end for span in spans.values() for end in span}
        if space == NUMBER:
            values = (value_of(term) for number in spans for term in literals_in(ranges[number]))
            places |= _INTEGER_BOUNDS.union(value.key for value in values if value.space == NUMBER)
        self._places = sorted(places)
        self._numbers = np.array(list(spans), np.int64)
        self._first, self._last = (np.array([self._cell(span[end]) for span in spans.values()]) for end in (0, 1))
        self._alike: dict[tuple[int, bool, bool], Verdicts] = {}

    def _cell(self, place: Any) -> int:
        """Odd for one of the places, and even between two."""
        return bisect_left(self._places, place) + bisect_right(self._places, place)

    def around(self, sample: Sample) -> Verdicts:
        if not len(self._numbers):
            return self._settled
        (space, key), cell = sample.value, self._cell(_place(sample.value))
        if space != NUMBER or sample.irrational:
            return self._within(cell, sample)
        # No range tells apart two integers, two other decimals or two other fractions in one cell.
        kind = cell, key.denominator == 1, key.denominator == 1 or is_decimal(key)
        if kind not in self._alike:
            self._alike[kind] = self._within(cell, sample)
        return self._alike[kind]

    def _within(self, cell: int, sample: Sample) -> Verdicts:
        numbers = self._numbers[(self._first <= cell) & (cell <= self._last)].tolist()
        return self._settled | _verdicts({n: contains(self._ranges[n], sample) for n in numbers})


class SampleIndex:
    def __init__(self, known: Sequence[Sample]) -> None:
        self._samples = known
        self._exact: dict[Value, list[int]] = defaultdict(list)
        self._spaces: dict[str, list[tuple[Any, int]]] = defaultdict(list)
        for number, sample in enumerate(known):
            self._spaces[sample.value.space].append((_place(sample.value), number))
            self._exact[sample.value].append(number)
        for placed in self._spaces.values():
            placed.sort()

    def inside(self, data_range: Expression) -> Verdicts:
        """The samples that the range may have."""
        if values := _listed(data_range):
            exact = (n for value in values for n in self._exact.get(value, ()) if not self._samples[n].arbitrary)
            return {**dict.fromkeys(exact, True), **{n: None for _, n in self._spaces.get(OPAQUE, ())}}
        found: Verdicts = {}
        for space, placed in self._spaces.items():
            low, high = _ALL if space == OPAQUE else _span(data_range, space)
            for _, n in placed[bisect_left(placed, (low, -1)) : bisect_right(placed, (high, math.inf))]:
                found[n] = contains(data_range, self._samples[n])
        return _verdicts(found)


def _verdicts(found: Verdicts) -> Verdicts:
    return {n: verdict for n, verdict in found.items() if verdict is not False}


def _listed(data_range: Expression) -> list[Value]:
    """The values of an enumeration, if all are known."""
    values = list(map(value_of, data_range.terms)) if isinstance(data_range, OneOf) else []
    return [] if any(value.space == OPAQUE for value in values) else values


def _place(value: Value) -> Any:
    """Where a value is in the order of its space. Any will do for a value that has none."""
    if value.space == NUMBER:
        return value.key.numerator if value.key.denominator == 1 else value.key
    if value.space in (FLOAT, DOUBLE) and value.key is not None:
        return as_float(value)
    return value.key[0] if value.space in INSTANTS else 0


def _span(data_range: Expression, space: str) -> _Span:
    """All values of the space outside it are sure not to lie in the range."""
    spans = [_ALL]
    match data_range:
        case And(operands):
            spans += (_span(operand, space) for operand in operands)
        case Or(operands):
            return _cover([_span(operand, space) for operand in operands])
        case OneOf() if values := _listed(data_range):
            return _cover([(_place(value),) * 2 for value in values if value.space == space])
        case Datatype(term, facets):
            if _throughout(Datatype(term), space) == {False}:
                return _NONE
            for facet, literal in facets:
                if (bound := value_of(literal)).space == space:
                    if facet in (XSD.minInclusive, XSD.minExclusive):
                        spans.append((_place(bound), math.inf))
                    elif facet in (XSD.maxInclusive, XSD.maxExclusive):
                        spans.append((-math.inf, _place(bound)))
    return max(low for low, _ in spans), min(high for _, high in spans)


def _cover(spans: list[_Span]) -> _Span:
    return min(low for low, _ in (_NONE, *spans)), max(high for _, high in (_NONE, *spans))


@lru_cache(maxsize=4096)
def _throughout(data_range: Expression, space: str) -> set[Verdict]:
    """The verdicts on all values of a space, for a range without literals."""
    return {contains(data_range, sample) for sample in _plain_samples() if sample.value.space == space}


@cache
def _plain_samples() -> list[Sample]:
    return samples([])
