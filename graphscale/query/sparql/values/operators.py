"""Comparison, order and arithmetic."""

import math
import operator
from collections.abc import Callable
from decimal import MAX_PREC, Context, Decimal
from typing import Any

from graphscale.ontology.datatypes import times
from graphscale.query.sparql.values.terms import (
    BOOLEAN,
    DURATION,
    MOMENTS,
    NUMBER,
    TAGGED,
    UNKNOWN,
    Node,
    Term,
    Typed,
    double,
    duration,
    moment,
    number,
    of_kind,
    single,
)
from graphscale.rdf.vocabulary import XSD

EXACT = Context(MAX_PREC)
ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_ARITHMETIC = {
    "+": (operator.add, EXACT.add),
    "-": (operator.sub, EXACT.subtract),
    "*": (operator.mul, EXACT.multiply),
}
_QUOTIENT_DIGITS = 24  # beyond those before the point
_COMPLEMENT = str.maketrans("0123456789", "9876543210")


def equal(a: Term, b: Term) -> bool:
    """Literals differ if their values are known to. Where a datatype is unknown, that is an error."""
    kinds = {term.kind if isinstance(term, Typed) else type(term) for term in (a, b)}
    if isinstance(a, Typed) and isinstance(b, Typed) and len(kinds) == 1 and a.kind not in (UNKNOWN, TAGGED):
        left, right = (a.value, b.value) if a.kind == DURATION else _comparable(a, b)
        return bool(left == right)
    if a != b and UNKNOWN in kinds and not kinds & {Node, TAGGED}:
        raise ValueError(a, b)
    return a == b


def ordered(name: str, a: Term, b: Term) -> bool:
    if isinstance(a, str) and isinstance(b, str):
        return ORDERS[name](a, b)
    a = of_kind(a, NUMBER, BOOLEAN, DURATION, *MOMENTS)
    return ORDERS[name](*_comparable(a, of_kind(b, a.kind)))


def _comparable(a: Typed, b: Typed) -> tuple[Any, Any]:
    if a.kind == NUMBER:
        return _promoted(a, b)[:2]
    if a.kind == BOOLEAN:
        return a.value, b.value
    if a.kind == DURATION:
        if (a.value[0] or b.value[0]) and (a.value[1] or b.value[1]):
            raise ValueError(a, b)  # a month has no length in seconds
        return a.value, b.value
    (left, zone), (right, other) = a.value, b.value
    # XPath gives a dateTime an implicit zone, here UTC. For the other types, XML Schema's partial order holds.
    if a.kind != XSD.dateTime and (zone is None) != (other is None) and abs(left - right) <= times.ZONE_SPAN:
        raise ValueError(a, b)
    return left, right


def _promoted(a: Typed, b: Typed) -> tuple[Any, Any, str]:
    if not (isinstance(a.value, float) or isinstance(b.value, float)):
        return a.value, b.value, XSD.decimal
    if XSD.double in (a.datatype, b.datatype):
        return double(a.value), double(b.value), XSD.double
    return single(double(a.value)), single(double(b.value)), XSD.float


def calculate(name: str, a: Term, b: Term) -> Typed:
    if name in "+-" and isinstance(a, Typed) and a.kind != NUMBER:
        return _shifted(name, a, b)
    x, y, datatype = _promoted(of_kind(a, NUMBER), of_kind(b, NUMBER))
    if name != "/":
        plain, exact = _ARITHMETIC[name]
        return number((exact if isinstance(x, Decimal) or isinstance(y, Decimal) else plain)(x, y), datatype)
    if datatype != XSD.decimal:
        return number(x / y if y else x * math.copysign(math.inf, y), datatype)
    whole_digits = max(0, Decimal(x).adjusted() - Decimal(y).adjusted())
    return number(Context(whole_digits + _QUOTIENT_DIGITS).divide(x, y))


def _shifted(name: str, a: Typed, b: Term) -> Typed:
    of_kind(a, XSD.dateTime, XSD.date, XSD.time)
    b = of_kind(b, DURATION, *([a.kind] if name == "-" else []))
    if b.kind != DURATION:
        return duration(0, a.value[0] - b.value[0])
    months, seconds = (part if name == "+" else -part for part in b.value)
    fields = times.Fields.at(times.local(a.value).later(months).seconds() + seconds)
    return moment(times.instant(a.kind, fields, a.value[1]), a.kind)


def sort_key(term: Term) -> tuple[str, str]:
    """A family, and a text that sorts as ORDER BY does. Within a family other than "", it also decides = and <."""
    if isinstance(term, str):
        return "string", f"6{term}"
    if isinstance(term, Node):
        return "", f"2{term.text[1:-1]}" if term.text[0] == "<" else f"1{term.text}"
    kind, value = term.kind, term.value
    if kind == NUMBER:
        family = "" if value != value else "floating" if isinstance(value, float) else "exact"
        return family, f"3{_sortable(Decimal(repr(value) if isinstance(value, float) else value))}"
    if kind == BOOLEAN:
        return kind, f"4{value:d}"
    if kind == TAGGED:
        return "", f"6{term.lexical}\x01{value}"
    if kind == DURATION:
        return "", f"5 {_sortable(Decimal(times.digits(times.lengths(value)[0])))}"
    if kind in MOMENTS:
        return f"{kind}{kind == XSD.dateTime or value[1] is None}", f"5{_sortable(Decimal(times.digits(value[0])))}"
    return "", f"7{term.lexical}\x01{term.datatype}"


def _sortable(value: Decimal) -> str:
    """
    >>> sorted(["-INF", "10", "-2", "-2.5", "0", "9.99", "-10", "1E-9"], key=lambda text: _sortable(Decimal(text)))
    ['-INF', '-10', '-2.5', '-2', '0', '1E-9', '9.99', '10']
    """
    if not value.is_finite():
        return "F" if value.is_nan() else "A" if value < 0 else "E"
    if not value:
        return "C"
    text = f"{value.adjusted() + 500_000_000:09}" + f"{value.copy_abs():f}".replace(".", "").strip("0")
    return f"D{text}" if value > 0 else f"B{text.translate(_COMPLEMENT)}~"


def bucket(term: Term) -> Term:
    """A term that is the same for any two that are equal."""
    if not isinstance(term, Typed) or term.kind in (TAGGED, UNKNOWN):
        return term
    return repr(single(double(term.value)) + 0.0) if term.kind == NUMBER else sort_key(term)[1]
