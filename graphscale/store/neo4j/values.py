"""Property values as literals, and back."""

import base64
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time

from graphscale.ontology.datatypes.values import BOOLEAN, DOUBLE, FLOAT, INTEGERS, NUMBER, OPAQUE, TEXT, Value, value_of
from graphscale.rdf.terms import Literal, parse_literal
from graphscale.rdf.vocabulary import XSD
from graphscale.store.neo4j.naming import UNNAMED, Kind, Naming

_TIMES: dict[Any, str] = {Date: XSD.date, DateTime: XSD.dateTime, Time: XSD.time}
_NATIVE = (NUMBER, DOUBLE, FLOAT, BOOLEAN, TEXT)
_TAGGED = re.compile(r"(?s)(.*)@([a-zA-Z]{2,3}(?:-[a-zA-Z0-9]{2,8})*)")
_TYPED = re.compile(r"(?s)(.*)\^\^(\w+(?:__|:)\S+)")


class Values:
    def __init__(self, naming: Naming, datatypes: Mapping[str, str]) -> None:
        """A property's datatype decides where Neo4j has one type for several, such as a decimal and a double."""
        self._naming, self._datatypes, settings = naming, datatypes, naming.settings
        self._has_tags, self._has_types = settings.get("_keepLangTag"), settings.get("_keepCustomDataTypes")
        self._originals: dict[Value, Any] = {}  # so that a copy keeps its type and its time zone

    def literal(self, predicate: str, value: Any) -> str | None:
        """None for a type that RDF lacks."""
        wanted = self._datatypes.get(predicate)
        if isinstance(value, bool):
            return f'"{str(value).lower()}"^^{XSD.boolean}'
        if isinstance(value, int):
            return f'"{value}"^^{wanted if wanted in (DOUBLE, FLOAT) else XSD.integer}'
        if isinstance(value, float):
            if (wanted == XSD.decimal or wanted in INTEGERS) and math.isfinite(value):
                return f'"{Decimal(repr(value)):f}"^^{XSD.decimal}'
            return (
                f'"{repr(value).replace("inf", "INF").replace("nan", "NaN")}"^^{FLOAT if wanted == FLOAT else DOUBLE}'
            )
        if isinstance(value, str):
            term = self._text(value, wanted)
        elif isinstance(value, bytes | bytearray):
            term = f'"{base64.b64encode(value).decode()}"^^{XSD.base64Binary}'
        elif isinstance(value, Duration):
            term = _duration(value)
        elif isinstance(value, Point):
            term = f'"{value.srid} {" ".join(map(repr, value))}"^^<{UNNAMED}point>'
        elif type(value) in _TIMES:
            term = _instant(value)
        else:
            return None
        if term.endswith(">"):
            self._originals[value_of(term)] = value
        return term

    def _text(self, text: str, wanted: str | None) -> str:
        if self._has_types and (typed := _TYPED.fullmatch(text)):
            return Literal(typed[1], self._naming.term(Kind.KEY, typed[2])).term()
        if self._has_tags and (tagged := _TAGGED.fullmatch(text)):
            return Literal(tagged[1], language=tagged[2]).term()
        if (
            wanted
            and wanted != XSD.string
            and value_of(term := Literal(text, wanted).term()).space not in (*_NATIVE, OPAQUE)
        ):
            return term
        return Literal(text).term()

    def value(self, term: str) -> Any:
        """What Neo4j cannot hold exactly in a type of its own is text."""
        lexical, datatype, language = parse_literal(term)
        if not term.endswith(">"):
            return f"{lexical}@{language}" if language and self._has_tags else lexical
        space, key = value = value_of(term)
        if value in self._originals:
            return self._originals[value]
        if space == BOOLEAN:
            return bool(key)
        if space in (DOUBLE, FLOAT):
            return float(lexical)
        if space == NUMBER and datatype in INTEGERS and -(1 << 63) <= key < 1 << 63:
            return int(key)
        if space == NUMBER and datatype == XSD.decimal and Decimal(repr(float(lexical))) == Decimal(lexical):
            return float(lexical)
        for kind in (kind for kind, name in _TIMES.items() if name == datatype):
            with suppress(ValueError):
                if value_of(_instant(time := kind.from_iso_format(lexical.replace("Z", "+00:00")))) == value:
                    return time
        return f"{lexical}^^{self._naming.name(Kind.KEY, datatype)}" if self._has_types else lexical

    def is_list(self, predicate: str) -> bool:
        """Whether neosemantics keeps even a single value of this property in a list."""
        listed = self._naming.settings.get("_multivalPropList")
        return self._naming.settings.get("_handleMultival") == 1 and (not listed or predicate[1:-1] in listed)


def _instant(value: Date | DateTime | Time) -> str:
    return f'"{value.iso_format().replace(".000000000", "")}"^^{_TIMES[type(value)]}'


def _duration(value: Duration) -> str:
    months, seconds = value.months, 86_400 * value.days + value.seconds + Decimal(value.nanoseconds).scaleb(-9)
    if months * seconds < 0:  # XML Schema has one sign for both
        return f'"{value.iso_format()}"^^<{UNNAMED}duration>'
    sign = "-" * (months < 0 or seconds < 0)
    return f'"{sign}P{abs(months)}MT{abs(seconds).normalize():f}S"^^{XSD.duration}'
