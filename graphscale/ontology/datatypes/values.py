"""Literals as values of the OWL 2 datatype map, so that "1"^^xsd:int and "01"^^xsd:integer are one."""

import base64
import math
import re
import struct
from collections.abc import Callable
from datetime import date
from fractions import Fraction
from typing import Any, NamedTuple

from graphscale.rdf.terms import Literal, parse_literal
from graphscale.rdf.vocabulary import OWL, RDF, XSD


class Value(NamedTuple):
    """Two literals have the same value exactly if these are equal. The spaces are disjoint, except for `OPAQUE`.

    Keys: a Fraction for `NUMBER`; the position among all its numbers for `FLOAT` and `DOUBLE`, or None for NaN;
    (seconds in UTC, zone in minutes or None) for `DATETIME`; (text, language) for `TEXT`; the term for `OPAQUE`.
    """

    space: str
    key: Any


NUMBER, FLOAT, DOUBLE, BOOLEAN, DATETIME, TEXT = OWL.real, XSD.float, XSD.double, XSD.boolean, XSD.dateTime, XSD.string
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
_DATETIME = (
    r"(-?[0-9]{4,})-([0-9]{2})-([0-9]{2})T([0-9]{2}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)(Z|[+-][0-9]{2}:[0-5][0-9])?"
)
_DAYS_IN_400_YEARS = 146_097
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
    if match := re.fullmatch(pattern, lexical.strip(" \t\r\n")):
        return match
    raise ValueError(lexical)


def _integer(lexical: str, datatype: str) -> Value:
    number, (least, greatest) = int(_match(r"[+-]?[0-9]+", lexical)[0]), INTEGERS[datatype]
    if not least <= number <= greatest:
        raise ValueError(lexical)
    return Value(NUMBER, number)  # equal to the Fraction, with the same hash


def _floating(lexical: str, datatype: str) -> Value:
    text = _match(rf"{_DECIMAL}(?:[eE][+-]?[0-9]+)?|[+-]?INF|NaN", lexical)[0]
    if text == "NaN":
        return Value(datatype, None)
    layout, sign = _PACKING[datatype]
    try:
        bits = int.from_bytes(struct.pack(layout, float(text)))
    except OverflowError:
        bits = int.from_bytes(struct.pack(layout, math.copysign(math.inf, float(text))))
    return Value(datatype, -1 - (bits ^ 1 << sign) if bits >> sign else bits)


def as_float(value: Value) -> float:
    if value.key is None:
        return math.nan
    layout, sign = _PACKING[value.space]
    bits = (-1 - value.key) | 1 << sign if value.key < 0 else value.key
    return float(struct.unpack(layout, bits.to_bytes((sign + 1) // 8))[0])


def _datetime(lexical: str, datatype: str) -> Value:
    *fields, second, zone = _match(_DATETIME, lexical).groups()
    year, month, day, hour, minute = map(int, fields)
    time = hour * 3600 + minute * 60 + Fraction(second)
    offset = None if zone is None else 0 if zone == "Z" else int(zone[:3]) * 60 + int(zone[0] + zone[4:])
    if time > 86_400 or abs(offset or 0) > 14 * 60 or (offset is None and datatype == XSD.dateTimeStamp):
        raise ValueError(lexical)
    # The calendar repeats every 400 years, and Python's starts at year 1.
    days = date(year % 400 + 400, month, day).toordinal() + (year // 400 - 1) * _DAYS_IN_400_YEARS
    return Value(DATETIME, (days * 86_400 + time - (offset or 0) * 60, offset))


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
    **dict.fromkeys((XSD.dateTime, XSD.dateTimeStamp), _datetime),
    XSD.decimal: lambda lexical, _: Value(NUMBER, Fraction(_match(_DECIMAL, lexical)[0])),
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
            return Literal(str(key), XSD.integer).term()
        return (Literal(_digits(key), XSD.decimal) if is_decimal(key) else Literal(str(key), OWL.rational)).term()
    if space in _PACKING:
        text = repr(as_float(value)).upper().replace("NAN", "NaN")
    elif space == DATETIME:
        text = _spell_datetime(*key)
    elif isinstance(key, bytes):
        text = key.hex().upper() if space == XSD.hexBinary else base64.b64encode(key).decode()
    else:
        text = str(key).lower() if space == BOOLEAN else key
    return Literal(text, space).term()


def is_decimal(number: Fraction) -> bool:
    return pow(10, number.denominator.bit_length(), number.denominator) == 0


def _digits(number: Fraction) -> str:
    places = number.denominator.bit_length()
    whole, part = divmod(int(abs(number) * 10**places), 10**places)
    return f"{'-' if number < 0 else ''}{whole}.{part:0{places}}".rstrip("0").rstrip(".")


def _spell_datetime(seconds: Fraction, offset: int | None) -> str:
    minutes, second = divmod(seconds + (offset or 0) * 60, 60)
    days, minute = divmod(minutes, 24 * 60)
    cycles, rest = divmod(days - 1, _DAYS_IN_400_YEARS)
    day = date.fromordinal(rest + 1)
    year = day.year + 400 * cycles
    zone = "" if offset is None else f"{'-' if offset < 0 else '+'}{abs(offset) // 60:02}:{abs(offset) % 60:02}"
    clock = f"{minute // 60:02}:{minute % 60:02}:{'0' * (second < 10)}{_digits(second)}"
    return f"{'-' * (year < 0)}{abs(year):04}-{day.month:02}-{day.day:02}T{clock}{zone.replace('+00:00', 'Z')}"
