"""The samples of dates, times and durations."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from graphscale.ontology.datatypes.ranges import Sample
from graphscale.ontology.datatypes.times import DAY, SHAPES, ZONE_SPAN, Duration, Fields, Instant, Seconds, lengths
from graphscale.ontology.datatypes.values import DURATION, Value
from graphscale.rdf.vocabulary import XSD

_ZONE = ZONE_SPAN // 60
_ORIGIN = Fields().seconds()
_MEAN_MONTH = 2_629_746
# How many steps from the origin a datatype without a year goes.
_STEPS = {XSD.gMonthDay: 366, XSD.gMonth: 12, XSD.gDay: 31}


def instants(space: str, constants: set[Instant]) -> Iterator[Sample]:
    """The time line is cut at each constant, and where values with a zone and without become comparable to it."""
    cuts = {time + shift for time, _ in constants for shift in (-ZONE_SPAN, 0, ZONE_SPAN)}
    scale = _Clock(space) if "C" in SHAPES[space] else _Calendar(space)
    if not cuts:
        yield from (Sample(Value(space, (_ORIGIN, zone)), scale.size(zone is not None)) for zone in (None, 0))
        return
    points = sorted(cuts | scale.ends)
    for point in points:
        zones = scale.zones_at(point)
        listed = {zone for time, zone in constants if time == point and zone is not None}
        yield from (Sample(Value(space, (point, zone))) for zone in [None] * (0 in zones) + sorted(listed))
        if len(zones) > len(listed):
            unlisted = next(zone for zone in zones if zone not in listed)
            yield Sample(Value(space, (point, unlisted)), len(zones) - len(listed))
    margin = 800 * DAY  # holds two values of any datatype with a year, and all of the others
    for number, (low, high) in enumerate(pairwise([points[0] - margin, *points, points[-1] + margin])):
        is_endless = number in (0, len(points)) and "Y" in SHAPES[space]
        for key, size in scale.between(low, high):
            yield Sample(Value(space, key), math.inf if is_endless else size)


class _Clock:
    """xsd:dateTime and xsd:time, whose values are dense."""

    def __init__(self, space: str) -> None:
        shifts = (-ZONE_SPAN, 0, ZONE_SPAN) if space == XSD.time else ()
        self.ends = {_ORIGIN + end + shift for end in (0, DAY) for shift in shifts}

    def size(self, zoned: bool) -> float:
        return math.inf

    def zones_at(self, time: Seconds) -> range:
        if not self.ends:
            return range(-_ZONE, _ZONE + 1)
        return range(max(-_ZONE, -((time - _ORIGIN) // 60)), min(_ZONE + 1, -((time - _ORIGIN - DAY) // 60)))

    def between(self, low: Seconds, high: Seconds) -> Iterator[tuple[Instant, float]]:
        zones = self.zones_at(middle := Fraction(low + high, 2))
        yield from (((middle, zone), math.inf) for zone in [None] * (0 in zones) + list(zones[:1]))


class _Calendar:
    """The datatypes that count days, months or years."""

    def __init__(self, space: str) -> None:
        self._months = 0 if "D" in SHAPES[space] else 1 if "M" in SHAPES[space] else 12
        self._steps = _STEPS.get(space)
        self.ends: set[Seconds] = set()

    def size(self, zoned: bool) -> float:
        return (self._steps or math.inf) * (2 * _ZONE + 1 if zoned else 1)

    def zones_at(self, time: Seconds) -> list[int]:
        starts = map(self._start, self._within(time - ZONE_SPAN - 1, time + ZONE_SPAN + 1))
        return [(start - time) // 60 for start in starts if (start - time) % 60 == 0]

    def between(self, low: Seconds, high: Seconds) -> Iterator[tuple[Instant, float]]:
        if steps := self._within(low, high):
            yield (self._start(steps[0]), None), steps.stop - steps.start
        # Only for the first and last few do some zones fall outside.
        steps = self._within(low - ZONE_SPAN, high + ZONE_SPAN)
        inner, found = steps[2:-2], []
        for start in map(self._start, sorted({*steps[:2], *steps[-2:]})):
            if zones := range(max(-_ZONE, (start - high) // 60 + 1), min(_ZONE + 1, -((low - start) // 60))):
                found.append(((start - zones[0] * 60, zones[0]), len(zones)))
        if found:
            yield found[0][0], sum(size for _, size in found) + max(inner.stop - inner.start, 0) * (2 * _ZONE + 1)

    def _start(self, step: int) -> Seconds:
        return Fields().later(step * self._months).seconds() if self._months else _ORIGIN + step * DAY

    def _step(self, time: Seconds) -> int:
        if not self._months:
            return (time - _ORIGIN) // DAY
        year, month, *_ = Fields.at(time)
        return ((year - Fields().year) * 12 + month - 1) // self._months

    def _within(self, low: Seconds, high: Seconds) -> range:
        """The steps that start strictly between these local times."""
        first, last = self._step(low) + 1, self._step(high)
        end = last + (self._start(last) < high)
        return range(max(first, 0), max(min(end, self._steps), 0)) if self._steps else range(first, end)


def durations(constants: set[Duration]) -> Iterator[Sample]:
    """Exact for durations without months and for those with nothing else.

    Those with both are only partly ordered, so one sample stands for all that may be near a constant.
    """
    seconds = sorted({0, *(length for constant in constants for length in lengths(constant))})
    months = sorted({0, *(whole + rest // _MEAN_MONTH + near for whole, rest in constants for near in (-1, 0, 1, 2))})
    exact = {*((0, point) for point in seconds), *((point, 0) for point in months), *constants}
    yield from (Sample(Value(DURATION, key)) for key in sorted(exact))
    for low, high in pairwise([seconds[0] - 2, *seconds, seconds[-1] + 2]):
        yield Sample(Value(DURATION, (0, Fraction(low + high, 2))), math.inf)
    yield from (Sample(Value(DURATION, (a + 1, 0)), b - a - 1) for a, b in pairwise(months) if b - a > 1)
    for sign, last in ((-1, months[0]), (1, months[-1])):
        yield from (Sample(Value(DURATION, (last + sign, rest)), math.inf) for rest in (0, sign))
    if max(-seconds[0], seconds[-1]) >= 28 * DAY:
        yield Sample(Value(DURATION, (1, 1)), math.inf, arbitrary=True)
