"""Literals as values, so that "1"^^xsd:int and "01"^^xsd:integer are one: OWL 2's datatypes, dates and durations."""

import base64
import math
import re
import struct
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from graphscale.ontology.datatypes import times
from graphscale.rdf.terms import Literal, parse_literal
from graphscale.rdf.vocabulary import OWL, RDF, XSD


class Value(NamedTuple):
    """Two literals have the same value exactly if these are equal. The spaces are disjoint, except for `OPAQUE`.

    Keys: a Fraction for `NUMBER`; the position among all its numbers for `FLOAT` and `DOUBLE`, or None for NaN;
    an `Instant` for the `INSTANTS`; (months, seconds) for `DURATION`; (text, language) for `TEXT`; the term
    for `OPAQUE`.
    """

    space: str
    key: Any


NUMBER, FLOAT, DOUBLE, BOOLEAN, DATETIME, TEXT = OWL.real, XSD.float, XSD.double, XSD.boolean, XSD.dateTime, XSD.string
DURATION = XSD.duration
INSTANTS = frozenset(times.SHAPES)  # xsd:dateTime, xsd:date, xsd:time, xsd:gYear and its kin, each a space of its own
DURATIONS = frozenset({DURATION, XSD.yearMonthDuration, XSD.dayTimeDuration})
BEYOND_OWL = INSTANTS - {DATETIME} | DURATIONS  # the datatypes that OWL 2 reasoners need not know
OPAQUE = "opaque"  # ill-typed, or of a datatype outside the map: all we know is that it equals itself

INTEGERS: dict[str, tuple[float, float]] = {
    XSD.integer: (-math.inf, math.inf),
    XSD.nonNegativeInteger: (0, math.inf),
    XSD.positiveInteger: (1, math.inf),
    XSD.nonPositiveInteger: (-math.inf, 0),
    XSD.negativeInteger: (-math.inf, -1),
}
for _name, _bits in (("Long", 64), ("Int", 32), ("Short", 16), ("Byte", 8)):
    INTEGERS[getattr(XSD, _name.lower())] = (-(1 << _bits - 1), (1 << _bits - 1) - 1)
    INTEGERS[getattr(XSD, f"unsigned{_name}")] = (0, (1 << _bits) - 1)

NAME_START = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NAME_CHARACTERS = rf"{NAME_START}\-.0-9\xb7\u0300-\u036f\u203f\u2040"
# Each of these includes the next.
STRINGS = {
    XSD.string: r"(?s).*",
    XSD.normalizedString: r"[^\t\n\r]*",
    XSD.token: r"(?:[^ \t\n\r]+(?: [^ \t\n\r]+)*)?",
    XSD.NMTOKEN: f"[:{NAME_CHARACTERS}]+",
    XSD.Name: f"[:{NAME_START}][:{NAME_CHARACTERS}]*",
    XSD.NCName: f"[{NAME_START}][{NAME_CHARACTERS}]*",
    XSD.language: r"[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*",
}

_DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_SPACE = " \t\r\n"
_PACKING = {FLOAT: (">f", 31), DOUBLE: (">d", 63)}


def value_of(term: str) -> Value:
    """The value of a literal.

    >>> value_of(f'"01"^^{XSD.int}') == value_of(f'"1.0"^^{XSD.decimal}') != value_of(f'"1"^^{XSD.double}')
    True
    """
    lexical, datatype, language = parse_literal(term)
    if language or datatype == XSD.string:
        return Value(TEXT, (lexical, language))
    try:
        return _PARSERS[datatype](lexical, datatype)
    except (KeyError, ValueError, ZeroDivisionError):
        return Value(OPAQUE, term)


def is_known_datatype(term: str) -> bool:
    return term in _PARSERS or term in (OWL.real, RDF.langString)


def _match(pattern: str, lexical: str) -> re.Match[str]:
    if match := re.fullmatch(pattern, lexical.strip(_SPACE)):
        return match
    raise ValueError(lexical)


def _integer(lexical: str, datatype: str) -> Value:
    digits = lexical if lexical.isascii() and lexical.isdigit() else _match(r"[+-]?[0-9]+", lexical)[0]
    number, (least, greatest) = int(digits), INTEGERS[datatype]
    if not least <= number <= greatest:
        raise ValueError(lexical)
    return Value(NUMBER, number)  # equal to the Fraction, with the same hash


def _floating(lexical: str, datatype: str) -> Value:
    text = _match(rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN", lexical)[0]
    return of_float(float(text), datatype)


def of_float(number: float, space: str) -> Value:
    if math.isnan(number):
        return Value(space, None)
    layout, sign = _PACKING[space]
    try:
        bits = int.from_bytes(struct.pack(layout, number))
    except OverflowError:
        bits = int.from_bytes(struct.pack(layout, math.copysign(math.inf, number)))
    return Value(space, -1 - (bits ^ 1 << sign) if bits >> sign else bits)


def as_float(value: Value) -> float:
    if value.key is None:
        return math.nan
    layout, sign = _PACKING[value.space]
    bits = (-1 - value.key) | 1 << sign if value.key < 0 else value.key
    return float(struct.unpack(layout, bits.to_bytes((sign + 1) // 8))[0])


def _instant(lexical: str, datatype: str) -> Value:
    space = DATETIME if datatype == XSD.dateTimeStamp else datatype
    key = times.parse_instant(lexical.strip(_SPACE), space)
    if key[1] is None and datatype == XSD.dateTimeStamp:
        raise ValueError(lexical)
    return Value(space, key)


def _string(lexical: str, datatype: str) -> Value:
    if not re.fullmatch(STRINGS[datatype], lexical):
        raise ValueError(lexical)
    return Value(TEXT, (lexical, ""))


def _plain(lexical: str, datatype: str) -> Value:
    text, _, language = lexical.rpartition("@")
    if "@" not in lexical or (language and not re.fullmatch(STRINGS[XSD.language], language)):
        raise ValueError(lexical)
    return Value(TEXT, (text, language.lower()))


def _xml(lexical: str, datatype: str) -> Value:
    from xml.etree import ElementTree

    try:
        return Value(datatype, ElementTree.canonicalize(f"<x>{lexical}</x>", with_comments=True)[3:-4])
    except ElementTree.ParseError:
        raise ValueError(lexical) from None


_PARSERS: dict[str, Callable[[str, str], Value]] = {
    **dict.fromkeys(INTEGERS, _integer),
    **dict.fromkeys(STRINGS, _string),
    **dict.fromkeys(_PACKING, _floating),
    **dict.fromkeys((*INSTANTS, XSD.dateTimeStamp), _instant),
    **dict.fromkeys(
        DURATIONS, lambda lexical, kind: Value(DURATION, times.parse_duration(lexical.strip(_SPACE), kind))
    ),
    XSD.decimal: lambda lexical, _: Value(NUMBER, times.parse_decimal(_match(_DECIMAL, lexical)[0])),
    OWL.rational: lambda lexical, _: Value(NUMBER, Fraction(_match(r"[+-]?[0-9]+/[0-9]+", lexical)[0])),
    XSD.boolean: lambda lexical, _: Value(BOOLEAN, _match("true|false|1|0", lexical)[0] in ("true", "1")),
    XSD.hexBinary: lambda lexical, space: Value(space, bytes.fromhex(_match("[0-9A-Fa-f]*", lexical)[0])),
    XSD.base64Binary: lambda lexical, space: Value(space, base64.b64decode("".join(lexical.split()), validate=True)),
    XSD.anyURI: lambda lexical, space: Value(space, lexical),
    RDF.PlainLiteral: _plain,
    RDF.XMLLiteral: _xml,
}


def spell(value: Value) -> str:
    """One literal for each value.

    >>> spell(value_of(f'"+01.50"^^{XSD.decimal}')) == f'"1.5"^^{XSD.decimal}'
    True
    """
    space, key = value
    if space == OPAQUE:
        return str(key)
    if space == TEXT:
        return Literal(key[0], language=key[1]).term()
    if space == NUMBER:
        if key.denominator == 1:
            return f'"{key}"^^{XSD.integer}'
        return f'"{times.digits(key)}"^^{XSD.decimal}' if is_decimal(key) else f'"{key}"^^{OWL.rational}'
    if space in _PACKING:
        text = repr(as_float(value)).upper().replace("NAN", "NaN")
    elif space in INSTANTS:
        text = times.spell_instant(key, space)
    elif space == DURATION:
        text = times.spell_duration(key)
    elif isinstance(key, bytes):
        text = key.hex().upper() if space == XSD.hexBinary else base64.b64encode(key).decode()
    else:
        text = str(key).lower() if space == BOOLEAN else key
    return Literal(text, space).term()


def is_decimal(number: int | Fraction) -> bool:
    return pow(10, number.denominator.bit_length(), number.denominator) == 0
