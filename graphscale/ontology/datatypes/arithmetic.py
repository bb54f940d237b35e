"""Comparisons and arithmetic on numbers, dates and durations, as XPath defines them.

A function raises `ValueError` or `ArithmeticError` where it has no result, as for arguments of the wrong type.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any

from graphscale.ontology.datatypes import times
from graphscale.ontology.datatypes.ranges import compare
from graphscale.ontology.datatypes.values import (
    BOOLEAN,
    DATETIME,
    DOUBLE,
    DURATION,
    FLOAT,
    INSTANTS,
    NUMBER,
    TEXT,
    Value,
    as_float,
    is_decimal,
    of_float,
)
from graphscale.rdf.vocabulary import XSD

LONGEST_NUMBER = 1_000  # digits
_BEYOND = 10**LONGEST_NUMBER
_PLACES = 18  # of a quotient that does not end; the least that XPath allows
_NUMERIC = (NUMBER, FLOAT, DOUBLE)
_TIMED = (DATETIME, XSD.date, XSD.time)


class TooLarge(Exception):
    """A result is beyond the limit on the size of a value."""


def _promoted(*values: Value) -> tuple[str, list[Any]]:
    """The widest of the numbers' types, and each as Python's number of that type."""
    if len(exact := [key for space, key in values if space == NUMBER]) == len(values):
        return NUMBER, exact
    space = _NUMERIC[max(_NUMERIC.index(value.space) for value in values)]
    return space, [as_float(of_float(float(v.key), space) if v.space == NUMBER else v) for v in values]


def _decimal(number: int | Fraction) -> int | Fraction:
    numerator, denominator = number.as_integer_ratio()
    if not -_BEYOND < numerator < _BEYOND or denominator >= _BEYOND:
        raise TooLarge(f"a number of more than {LONGEST_NUMBER:,} digits")
    if denominator == 1:
        return numerator
    return number if is_decimal(number) else round(Fraction(number), _PLACES)


def numeric(function: Callable[..., Any]) -> Callable[..., Value]:
    """A function on Python's numbers, as one on values."""

    def apply(*values: Value) -> Value:
        space, numbers = _promoted(*values)
        result = function(*numbers)
        if space == NUMBER and not isinstance(result, float):
            return Value(NUMBER, _decimal(result))
        return of_float(float(result), DOUBLE if space == NUMBER else space)

    return apply


def rounding(function: Callable[..., Any]) -> Callable[..., Value]:
    """The infinities and NaN round to themselves."""
    return numeric(lambda x, *more: x if isinstance(x, float) and not math.isfinite(x) else function(x, *more))


def holds(relation: Callable[[Any, Any], bool], left: Value, right: Value) -> bool:
    """Numbers of different types compare by size, and times by the instant.

    >>> holds(operator.eq, Value(NUMBER, 2), of_float(2, DOUBLE)), holds(operator.lt, Value(NUMBER, 2), Value(TEXT, ()))
    (True, False)
    """
    if left.space in _NUMERIC and right.space in _NUMERIC:
        return relation(*_promoted(left, right)[1])
    if left.space != right.space:
        return False
    if left.space == TEXT:
        return left.key[1] == right.key[1] and relation(left.key[0], right.key[0])
    if (verdict := compare(relation, left, right)) is not None:
        return verdict
    return (relation is operator.eq or left.space in (BOOLEAN, XSD.anyURI)) and relation(left.key, right.key)


def differ(left: Value, right: Value) -> bool:
    """A time without a zone may be the same instant as one with a zone nearby."""
    if left.space == right.space and left.space in INSTANTS:
        return holds(operator.lt, left, right) or holds(operator.gt, left, right)
    return not holds(operator.eq, left, right)


def duration(months: int, seconds: times.Seconds) -> Value:
    if months * seconds < 0:
        raise ValueError
    return Value(DURATION, (_decimal(months), _decimal(seconds)))


def add(first: Value, *others: Value) -> Value:
    return reduce(_add, others, first) if others else numeric(operator.pos)(first)


def _add(left: Value, right: Value) -> Value:
    if left.space == right.space == DURATION:
        return duration(*map(operator.add, left.key, right.key))
    if left.space in _TIMED and right.space == DURATION:
        (months, seconds), zone = right.key, left.key[1]
        fields = times.Fields.at(times.local(left.key).later(months).seconds() + seconds)
        return Value(left.space, times.instant(left.space, fields, zone))
    return _sum(left, right)


def negate(value: Value) -> Value:
    return duration(-value.key[0], -value.key[1]) if value.space == DURATION else numeric(operator.neg)(value)


def subtract(left: Value, right: Value) -> Value:
    if right.space == DURATION:
        return _add(left, negate(right))
    if left.space == right.space and left.space in _TIMED and (left.key[1] is None) == (right.key[1] is None):
        return duration(0, left.key[0] - right.key[0])
    return _difference(left, right)


def months_between(later: Value, earlier: Value) -> Value:
    """The whole months from one date to another."""
    if subtract(later, earlier).key[1] < 0:
        return negate(months_between(earlier, later))
    end, start = times.local((later.key[0], earlier.key[1])), times.local(earlier.key)
    months = (end.year - start.year) * 12 + end.month - start.month
    return duration(months - (start.later(months) > end), 0)


def multiply(first: Value, *others: Value) -> Value:
    if first.space != DURATION:
        return _product(first, *others)
    return _scaled(first, Fraction(_promoted(_product(Value(NUMBER, 1), *others))[1][0]))


def divide(left: Value, right: Value) -> Value:
    if left.space != DURATION:
        return _quotient(left, right)
    if right.space != DURATION:
        return _scaled(left, 1 / Fraction(_promoted(right)[1][0]))
    part = int(not (left.key[0] or right.key[0]))
    if left.key[1 - part] or right.key[1 - part]:
        raise ValueError
    return Value(NUMBER, _decimal(Fraction(left.key[part], right.key[part])))


def _scaled(value: Value, factor: Fraction) -> Value:
    months, seconds = value.key
    return duration(half_up(months * factor), round(seconds * factor, 9))


def half_up(number: Any) -> int:
    return math.floor(Fraction(number) + Fraction(1, 2))


def _divided(left: Any, right: Any) -> Any:
    if not isinstance(left, float):
        return Fraction(left, right)
    return left / right if right else left * math.copysign(math.inf, right)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(base, float) or exponent.denominator != 1:
        return math.pow(base, exponent)
    if (max(abs(base.numerator), base.denominator).bit_length() - 1) * abs(exponent) > 4 * LONGEST_NUMBER:
        raise TooLarge(f"a number of more than {LONGEST_NUMBER:,} digits")
    return Fraction(base) ** exponent


def integer_divide(left: Value, right: Value) -> Value:
    return Value(NUMBER, math.trunc(_divided(*_promoted(left, right)[1])))


def half_to_even(value: Value, places: Value = Value(NUMBER, 0)) -> Value:  # noqa: B008
    if places.space != NUMBER or places.key.denominator != 1:
        raise ValueError
    return rounding(lambda x: round(x, max(-LONGEST_NUMBER, min(int(places.key), LONGEST_NUMBER))))(value)


_sum, _difference, _quotient = numeric(operator.add), numeric(operator.sub), numeric(_divided)
_product = numeric(lambda *factors: math.prod(factors))
power = numeric(_power)
modulo = numeric(lambda a, b: math.fmod(a, b) if isinstance(a, float) else a - b * math.trunc(Fraction(a, b)))
