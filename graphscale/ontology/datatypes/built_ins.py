"""SWRL's built-ins, as relations on values. One that is given values of the wrong type does not hold."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urljoin

from graphscale.ontology.datatypes import arithmetic as on
from graphscale.ontology.datatypes import times, xpath
from graphscale.ontology.datatypes.values import (
    BOOLEAN,
    DATETIME,
    DURATION,
    NUMBER,
    OPAQUE,
    TEXT,
    Value,
    spell,
)
from graphscale.rdf.terms import parse_literal
from graphscale.rdf.vocabulary import XSD, Namespace

SWRLB = Namespace("http://www.w3.org/2003/11/swrlb#")
LONGEST_TEXT = 1_000_000
_ANY = 1 << 30


class Undecided(Exception):
    """Whether the built-in holds depends on a value or a pattern that is not understood."""


class BuiltIn(NamedTuple):
    """A test of all its arguments, or a function that gives the first from the others."""

    least: int  # arguments
    most: int
    function: Callable[..., Any]
    is_test: bool = False
    parts: Callable[[Value], list[Value]] | None = None  # gives the others from the first

    def can_bind(self, given: Sequence[bool]) -> bool:
        """Whether it can be solved if these arguments are given."""
        return all(given) or (not self.is_test and all(given[1:])) or (bool(self.parts) and given[0])

    def solve(self, arguments: Sequence[Value | None]) -> list[Sequence[Value]]:
        """The ways to fill in the arguments that are None so that it holds. Raises `Undecided` and `TooLarge`.

        >>> [[each.key for each in way] for way in BUILT_INS[SWRLB.add].solve([None, *[Value(NUMBER, 2)] * 2])]
        [[4, 2, 2]]
        """
        given = list(filter(None, arguments))
        for each in given:
            if each.space == OPAQUE:
                raise Undecided
        first, *others = arguments
        try:
            if self.is_test:
                return [given] if self.function(*given) else []
            if first and self.parts and None in others:
                parts = self.parts(first)[: len(others)]
                fits = all(a is None or _equal(a, b) for a, b in zip(others, parts, strict=True))
                return [[first, *parts]] if fits else []
            result = self.function(*others)
        except (ValueError, ArithmeticError):
            return []
        results = result if isinstance(result, list) else [result]
        if first:
            return [given] if any(_equal(first, each) for each in results) else []
        return [[each, *given] for each in results]


def _equal(left: Value, right: Value) -> bool:
    return on.holds(operator.eq, left, right)


def _key(value: Value, space: str) -> Any:
    if value.space != space:
        raise ValueError
    return value.key


def _whole(value: Value) -> int:
    if _key(value, NUMBER).denominator != 1:
        raise ValueError
    return int(value.key)


def _string(value: Value) -> str:
    return str(value.key if value.space == XSD.anyURI else _key(value, TEXT)[0])


def _text(text: str) -> Value:
    if len(text) > LONGEST_TEXT:
        raise on.TooLarge(f"a text of more than {LONGEST_TEXT:,} characters")
    return Value(TEXT, (text, ""))


def _numbers(*numbers: Any) -> list[Value]:
    return [Value(NUMBER, number) for number in numbers]


def _test(least: int, most: int, function: Callable[..., Any]) -> BuiltIn:
    return BuiltIn(least, most, lambda *values: function(*map(_string, values)), is_test=True)


def _textual(least: int, most: int, function: Callable[..., str]) -> BuiltIn:
    return BuiltIn(least, most, lambda *values: _text(function(*map(_string, values))))


def _concatenate(*values: Value) -> Value:
    """As in XPath, a value of any type counts as its text."""
    return _text("".join(each.key[0] if each.space == TEXT else parse_literal(spell(each)).lexical for each in values))


def _substring(text: Value, *bounds: Value) -> Value:
    """Positions count from 1."""
    start, *length = (_whole(on.integer_divide(_round(bound), Value(NUMBER, 1))) for bound in bounds)
    return _text(_string(text)[max(start - 1, 0) : max(start - 1 + length[0], 0) if length else None])


def _pattern(pattern: str, flags: str = "") -> re.Pattern[str]:
    try:
        return xpath.compiled(pattern, flags)
    except ValueError:
        raise Undecided from None


def _replace(text: str, pattern: str, replacement: str, flags: str = "") -> str:
    _pattern(pattern, flags)
    return xpath.replacer(pattern, replacement, flags)(text)


def _tokenize(*values: Value) -> list[Value]:
    text, *pattern = map(_string, values)
    if (compiled := _pattern(*pattern)).search(""):
        raise ValueError
    return list(map(_text, dict.fromkeys(compiled.split(text)[:: compiled.groups + 1]))) if text else []


def _translate(text: str, old: str, new: str) -> str:
    return text.translate({ord(old[n]): new[n : n + 1] for n in reversed(range(len(old)))})


def _instant(space: str, names: Sequence[str]) -> BuiltIn:
    """The fields, and then perhaps the zone: a text such as "Z" or "+01:00", empty if there is none."""

    def build(*values: Value) -> Value:
        zone = times.parse_zone(_string(values[-1])) if len(values) > len(names) else None
        given = {n: _key(v, NUMBER) if n == "second" else _whole(v) for n, v in zip(names, values, strict=False)}
        if times.Fields.at((fields := times.Fields(**given)).seconds()) != fields:
            raise ValueError
        return Value(space, times.instant(space, fields, zone))

    def parts(value: Value) -> list[Value]:
        fields = times.local(_key(value, space))
        return [*_numbers(*(getattr(fields, name) for name in names)), _text(times.spell_zone(value.key[1]))]

    return BuiltIn(len(names) + 1, len(names) + 2, build, parts=parts)


def _duration(part: int, *units: int) -> BuiltIn:
    """Of months alone or of seconds alone, in these units."""

    def build(*values: Value) -> Value:
        total = sum(unit * (_key(v, NUMBER) if part else _whole(v)) for unit, v in zip(units, values, strict=True))
        return on.duration(0, total) if part else on.duration(total, 0)

    def parts(value: Value) -> list[Value]:
        rest, found = _key(value, DURATION)[part], []
        if value.key[1 - part]:
            raise ValueError
        for unit in units[:-1]:
            found.append(math.trunc(Fraction(rest, unit)))
            rest -= found[-1] * unit
        return _numbers(*found, rest)

    return BuiltIn(len(units) + 1, len(units) + 1, build, parts=parts)


def _typed(function: Callable[..., Value], *spaces: tuple[str, ...], most: int = 3) -> BuiltIn:
    """Arithmetic on arguments of these spaces only."""

    def apply(*values: Value) -> Value:
        if any(value.space not in allowed for value, allowed in zip(values, spaces, strict=False)):
            raise ValueError
        return function(*values)

    return BuiltIn(3, most, apply)


def _invertible(function: Callable[[Value], Value]) -> BuiltIn:
    return BuiltIn(2, 2, function, parts=lambda value: [function(value)])


_round = on.rounding(on.half_up)
_LENGTH, _DATES = (DURATION,), (XSD.date, DATETIME)
_ORDERS = {"lessThan": operator.lt, "lessThanOrEqual": operator.le}
_ORDERS |= {"greaterThan": operator.gt, "greaterThanOrEqual": operator.ge}

_BY_NAME = {
    "equal": _invertible(lambda value: value),
    "notEqual": BuiltIn(2, 2, on.differ, is_test=True),
    **{name: BuiltIn(2, 2, partial(on.holds, order), is_test=True) for name, order in _ORDERS.items()},
    "add": BuiltIn(2, _ANY, on.add),
    "subtract": BuiltIn(3, 3, on.subtract),
    "multiply": BuiltIn(2, _ANY, on.multiply),
    "divide": BuiltIn(3, 3, on.divide),
    "integerDivide": BuiltIn(3, 3, on.integer_divide),
    "mod": BuiltIn(3, 3, on.modulo),
    "pow": BuiltIn(3, 3, on.power),
    "unaryPlus": _invertible(on.add),
    "unaryMinus": _invertible(on.negate),
    "abs": BuiltIn(2, 2, on.numeric(abs)),
    "ceiling": BuiltIn(2, 2, on.rounding(math.ceil)),
    "floor": BuiltIn(2, 2, on.rounding(math.floor)),
    "round": BuiltIn(2, 2, _round),
    "roundHalfToEven": BuiltIn(2, 3, on.half_to_even),
    **{name: BuiltIn(2, 2, on.numeric(getattr(math, name))) for name in ("sin", "cos", "tan")},
    "booleanNot": _invertible(lambda value: Value(BOOLEAN, not _key(value, BOOLEAN))),
    "stringEqualIgnoreCase": _test(2, 2, lambda a, b: a.casefold() == b.casefold()),
    "contains": _test(2, 2, operator.contains),
    "containsIgnoreCase": _test(2, 2, lambda a, b: b.casefold() in a.casefold()),
    "startsWith": _test(2, 2, str.startswith),
    "endsWith": _test(2, 2, str.endswith),
    "matches": _test(2, 3, lambda text, *pattern: _pattern(*pattern).search(text)),
    "stringConcat": BuiltIn(1, _ANY, _concatenate),
    "substring": BuiltIn(3, 4, _substring),
    "stringLength": BuiltIn(2, 2, lambda value: Value(NUMBER, len(_string(value)))),
    "normalizeSpace": _textual(2, 2, lambda text: " ".join(re.findall(r"[^ \t\r\n]+", text))),
    "upperCase": _textual(2, 2, str.upper),
    "lowerCase": _textual(2, 2, str.lower),
    "translate": _textual(4, 4, _translate),
    "substringBefore": _textual(3, 3, lambda text, mark: text[: max(text.find(mark), 0)]),
    "substringAfter": _textual(3, 3, lambda text, mark: text.partition(mark)[2] if mark else text),
    "replace": _textual(4, 5, _replace),
    "tokenize": BuiltIn(3, 4, _tokenize),
    "resolveURI": BuiltIn(3, 3, lambda uri, base: Value(XSD.anyURI, urljoin(_string(base), _string(uri)))),
    "dateTime": _instant(DATETIME, times.Fields._fields),
    "date": _instant(XSD.date, times.Fields._fields[:3]),
    "time": _instant(XSD.time, times.Fields._fields[3:]),
    "yearMonthDuration": _duration(0, 12, 1),
    "dayTimeDuration": _duration(1, times.DAY, 3600, 60, 1),
    "subtractDates": _typed(on.subtract, _DATES, _DATES),
    "subtractTimes": _typed(on.subtract, (XSD.time,), (XSD.time,)),
    "subtractDateTimesYieldingDayTimeDuration": _typed(on.subtract, _DATES, _DATES),
    "subtractDateTimesYieldingYearMonthDuration": _typed(on.months_between, _DATES, _DATES),
}
for _kind in ("YearMonthDuration", "DayTimeDuration"):
    _BY_NAME[f"add{_kind}s"] = _typed(on.add, _LENGTH, most=_ANY)
    _BY_NAME[f"subtract{_kind}s"] = _typed(on.subtract, _LENGTH)
    for _name in (_kind, f"{_kind}s"):  # the specification has some of these in the plural
        _BY_NAME[f"multiply{_name}"] = _typed(on.multiply, _LENGTH)
        _BY_NAME[f"divide{_name}"] = _typed(on.divide, _LENGTH)
    for _name, _space in (("DateTime", DATETIME), ("Date", XSD.date), ("Time", XSD.time)):
        _BY_NAME[f"add{_kind}To{_name}"] = _typed(on.add, (_space,), _LENGTH)
        _BY_NAME[f"subtract{_kind}From{_name}"] = _typed(on.subtract, (_space,), _LENGTH)

BUILT_INS: dict[str, BuiltIn] = {getattr(SWRLB, name): built_in for name, built_in in _BY_NAME.items()}
