"""XPath's constructor functions, such as xsd:integer("1")."""

from decimal import Decimal

from graphscale.ontology.datatypes import times
from graphscale.ontology.datatypes.values import INTEGERS
from graphscale.query.sparql.values.terms import (
    BOOLEAN,
    DURATION,
    DURATIONS,
    MOMENTS,
    NUMBER,
    NUMERIC,
    Node,
    Term,
    Typed,
    boolean,
    double,
    duration,
    moment,
    number,
    of_kind,
    truth,
    typed,
)
from graphscale.rdf.vocabulary import XSD

TARGETS = (XSD.string, XSD.boolean, *NUMERIC, *MOMENTS, *DURATIONS)


def cast(datatype: str, term: Term) -> Term:
    if datatype == XSD.string:
        return _string(term)
    if isinstance(term, str):
        term = typed(term.strip(" \t\r\n"), datatype)
    if datatype == XSD.boolean:
        return boolean(truth(of_kind(term, NUMBER, BOOLEAN)))
    if datatype in NUMERIC:
        return _number(datatype, of_kind(term, NUMBER, BOOLEAN))
    if datatype in DURATIONS:
        months, seconds = of_kind(term, DURATION).value
        return duration(
            months * (datatype != XSD.dayTimeDuration), seconds * (datatype != XSD.yearMonthDuration), datatype
        )
    instant = of_kind(term, datatype, XSD.dateTime, *[XSD.date] * (datatype != XSD.time)).value
    return moment(times.instant(datatype, times.local(instant), instant[1]), datatype)


def _string(term: Term) -> str:
    if isinstance(term, Node) and term.text[0] == "<":
        return term.text[1:-1]
    if isinstance(term, Typed) and term.kind in (NUMBER, BOOLEAN):
        return (number(term.value, term.datatype) if term.kind == NUMBER else boolean(term.value)).lexical
    if isinstance(term, Typed) and term.kind in MOMENTS:
        return moment(term.value, term.kind).lexical
    if isinstance(term, Node):
        raise ValueError(term)
    return term if isinstance(term, str) else term.lexical


def _number(datatype: str, term: Typed) -> Typed:
    value = int(term.value) if term.kind == BOOLEAN else term.value
    if datatype in INTEGERS:
        return of_kind(typed(str(int(value)), datatype), NUMBER)
    if datatype != XSD.decimal:
        return number(double(value), datatype)
    if not (exact := Decimal(number(value, term.datatype).lexical)).is_finite():
        raise ValueError(term)
    return number(exact)
