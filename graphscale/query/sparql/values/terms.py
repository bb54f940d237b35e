"""Terms with their values, as expressions see them."""

import math
import re
import struct
from decimal import Decimal
from typing import Any, NamedTuple

import pyoxigraph as ox

from graphscale.ontology.datatypes import times
from graphscale.ontology.datatypes.values import INTEGERS
from graphscale.rdf.terms import Literal, parse_literal
from graphscale.rdf.vocabulary import RDF, XSD

# Any of these is what the standard calls an error: an argument of the wrong kind, a division by zero.
ERRORS = (ValueError, ArithmeticError)
NUMBER, BOOLEAN, TAGGED, DURATION, UNKNOWN = "number", "boolean", "tagged", "duration", "unknown"

_LONGEST_TIME = 1000  # characters; Python refuses to spell much longer numbers
_INTEGER = re.compile(r"[+-]?[0-9]+")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_FLOATING = re.compile(rf"{_DECIMAL.pattern}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN")
NUMERIC = {**dict.fromkeys(INTEGERS, _INTEGER), XSD.decimal: _DECIMAL, XSD.float: _FLOATING, XSD.double: _FLOATING}
MOMENTS = tuple(times.SHAPES)
DURATIONS = XSD.duration, XSD.yearMonthDuration, XSD.dayTimeDuration


class Node(NamedTuple):
    """An IRI or a blank node."""

    text: str


class Typed(NamedTuple):
    """A literal other than a plain string."""

    lexical: str
    datatype: str
    kind: str  # NUMBER, BOOLEAN, TAGGED, DURATION, the datatype of a moment, or UNKNOWN, as is an ill-typed one
    value: Any  # an int, Decimal or float; a bool; the language; a times.Duration; a times.Instant; None


Term = str | Node | Typed  # a plain string is Python's own

TRUE, FALSE = Typed("true", XSD.boolean, BOOLEAN, True), Typed("false", XSD.boolean, BOOLEAN, False)


def decode(text: str) -> Term:
    if text[-1] == '"' and "\\" not in text:
        return text[1:-1]
    if text[0] != '"':
        return Node(text)
    lexical, datatype, language = parse_literal(text)
    return tagged(lexical, language) if language else typed(lexical, datatype)


def encode(term: Term) -> str:
    if isinstance(term, str):
        return Literal(term).term()
    if isinstance(term, Node):
        return term.text
    return Literal(term.lexical, term.datatype, term.value if term.kind == TAGGED else "").term()


def tagged(lexical: str, language: str) -> str | Typed:
    return Typed(lexical, RDF.langString, TAGGED, language) if language else lexical


def typed(lexical: str, datatype: str) -> str | Typed:
    if datatype == XSD.string:
        return lexical
    try:
        return Typed(lexical, datatype, *_value(lexical, datatype))
    except ERRORS:
        return Typed(lexical, datatype, UNKNOWN, None)


def _value(lexical: str, datatype: str) -> tuple[str, Any]:
    if datatype in NUMERIC and NUMERIC[datatype].fullmatch(lexical):
        if datatype == XSD.decimal:
            return NUMBER, Decimal(lexical)
        if datatype not in INTEGERS:
            return NUMBER, single(float(lexical)) if datatype == XSD.float else float(lexical)
        least, greatest = INTEGERS[datatype]
        if least <= (whole := int(lexical)) <= greatest:
            return NUMBER, whole
    elif datatype == XSD.boolean and lexical in ("true", "false", "1", "0"):
        return BOOLEAN, lexical in ("true", "1")
    elif len(lexical) > _LONGEST_TIME:
        pass
    elif datatype in MOMENTS:
        return datatype, times.parse_instant(lexical, datatype)
    elif datatype == XSD.dateTimeStamp and (instant := times.parse_instant(lexical, XSD.dateTime))[1] is not None:
        return XSD.dateTime, instant
    elif datatype in DURATIONS:
        return DURATION, times.parse_duration(lexical, datatype)
    return UNKNOWN, None


def boolean(truth: object) -> Typed:
    return TRUE if truth else FALSE


def number(value: int | Decimal | float, datatype: str = XSD.double) -> Typed:
    """Spelt as XPath casts it to a string. The datatype tells a float from a double.

    >>> [number(value).lexical for value in (Decimal("2.50"), 3.0, 1e6, -1.5e-7)], number(0.1, XSD.float).lexical
    (['2.5', '3', '1.0E6', '-1.5E-7'], '0.1')
    """
    if isinstance(value, int):
        return Typed(str(value), XSD.integer, NUMBER, value)
    if isinstance(value, Decimal):
        return Typed(_digits(value), XSD.decimal, NUMBER, value)
    text = repr(value := single(value) if datatype == XSD.float else value)
    if not value or not math.isfinite(value):
        return Typed(text.removesuffix(".0").upper().replace("NAN", "NaN"), datatype, NUMBER, value)
    if datatype == XSD.float:
        text = next(short for places in range(9) if single(float(short := f"{value:.{places}e}")) == value)
    exact = Decimal(text)
    if -6 <= (exponent := exact.adjusted()) < 6:
        return Typed(_digits(exact), datatype, NUMBER, value)
    mantissa = _digits(exact.scaleb(-exponent))
    return Typed(f"{mantissa}{'.0' * ('.' not in mantissa)}E{exponent}", datatype, NUMBER, value)


def _digits(value: Decimal) -> str:
    text = f"{value:f}" if value else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def moment(value: times.Instant, datatype: str) -> Typed:
    return Typed(times.spell_instant(value, datatype), datatype, datatype, value)


def duration(months: int, seconds: times.Seconds, datatype: str = XSD.dayTimeDuration) -> Typed:
    is_no_month = datatype == XSD.yearMonthDuration and not months
    return Typed(
        "P0M" if is_no_month else times.spell_duration((months, seconds)), datatype, DURATION, (months, seconds)
    )


def single(value: float) -> float:
    """The nearest number of 32 bits."""
    try:
        return float(struct.unpack(">f", struct.pack(">f", value))[0])
    except OverflowError:
        return math.copysign(math.inf, value)


def double(value: int | Decimal | float) -> float:
    return float(Decimal(value) if isinstance(value, int) else value)  # a huge int would overflow, and not be INF


def of_kind(term: Term, *kinds: str) -> Typed:
    if isinstance(term, Typed) and term.kind in kinds:
        return term
    raise ValueError(term)


def truth(term: Term) -> bool:
    """The effective boolean value."""
    if isinstance(term, Typed):
        if term.kind in (BOOLEAN, NUMBER):
            return bool(term.value) and term.value == term.value
        if term.kind == TAGGED:
            return bool(term.lexical)
        if term.datatype == XSD.boolean or term.datatype in NUMERIC:
            return False
    elif isinstance(term, str):
        return bool(term)
    raise ValueError(term)


def resolved(iri: str, base: str) -> str | None:
    """The term, or None if the IRI is not valid. Such a one could match nothing, and could not be written.

    >>> resolved("../b#c", "http://example.org/a/a"), resolved("b", "")
    ('<http://example.org/b#c>', None)
    """
    try:
        return str(ox.NamedNode(iri))
    except ValueError:
        if not base or re.search(r"[<>\\]", iri):
            return None
    try:
        [statement] = ox.parse(f"<{iri}> a <urn:x> .", ox.RdfFormat.TURTLE, base_iri=base)
    except (SyntaxError, ValueError):
        return None
    return str(statement.subject)
