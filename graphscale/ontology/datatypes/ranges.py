"""Whether a value lies in a data range: True, False, or None where OWL 2 or this module cannot tell."""

import operator
import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

from graphscale.ontology.datatypes.patterns import compile_pattern
from graphscale.ontology.datatypes.times import ZONE_SPAN, lengths
from graphscale.ontology.datatypes.values import (
    DATETIME,
    DOUBLE,
    DURATION,
    FLOAT,
    INSTANTS,
    INTEGERS,
    NUMBER,
    OPAQUE,
    STRINGS,
    TEXT,
    Value,
    as_float,
    is_decimal,
    is_known_datatype,
    value_of,
)
from graphscale.ontology.expressions import And, Datatype, Expression, Not, OneOf, Or
from graphscale.rdf.terms import parse_literal
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, XSD

Verdict = bool | None

_BOUNDS = {
    XSD.minInclusive: operator.ge,
    XSD.minExclusive: operator.gt,
    XSD.maxInclusive: operator.le,
    XSD.maxExclusive: operator.lt,
}
_LENGTHS = {XSD.length: operator.eq, XSD.minLength: operator.ge, XSD.maxLength: operator.le}


class Sample(NamedTuple):
    """A value that stands for `size` values, all on the same side of every bound and enumeration of an ontology."""

    value: Value
    size: float = 1
    irrational: bool = False  # it stands for the irrational numbers around it
    arbitrary: bool = False  # it stands for values of any length and content that no enumeration lists


def contains(data_range: Expression, sample: Sample) -> Verdict:
    """Kleene's three-valued logic over datatypes, facets and enumerations.

    >>> adult = Datatype(XSD.integer, ((XSD.minInclusive, f'"18"^^{XSD.integer}'),))
    >>> [contains(adult, Sample(value_of(term))) for term in (f'"18.0"^^{XSD.decimal}', '"18"', '"18"^^<urn:age>')]
    [True, False, None]
    """
    match data_range:
        case Datatype(term, facets):
            verdict = _in_datatype(term, sample)
            for facet, bound in facets:
                if verdict is not False and not (met := _meets(facet, bound, sample)):
                    verdict = met
            return verdict
        case And(operands):
            return _every(contains(operand, sample) for operand in operands)
        case Or(operands):
            return _negate(_every(_negate(contains(operand, sample)) for operand in operands))
        case Not(operand):
            return _negate(contains(operand, sample))
        case OneOf(terms):
            values, opaque = _enumerated(terms)
            if sample.value in values and not sample.arbitrary:
                return True
            return None if opaque or sample.value.space == OPAQUE else False
    raise AssertionError(data_range)


def _negate(verdict: Verdict) -> Verdict:
    return None if verdict is None else not verdict


def _every(verdicts: Iterable[Verdict]) -> Verdict:
    found = set(verdicts)
    return False if False in found else None if None in found else True


@lru_cache(maxsize=4096)
def _enumerated(terms: tuple[str, ...]) -> tuple[frozenset[Value], bool]:
    values = frozenset(map(value_of, terms))
    return values, any(value.space == OPAQUE for value in values)


_bound = lru_cache(maxsize=4096)(value_of)


def _in_datatype(datatype: str, sample: Sample) -> Verdict:
    space, key = sample.value
    if datatype == RDFS.Literal:
        return True
    if space == OPAQUE or not is_known_datatype(datatype):
        return (space == OPAQUE and not is_known_datatype(datatype) and parse_literal(key).datatype == datatype) or None
    if space == NUMBER and datatype != OWL.real:
        if datatype in INTEGERS:
            return bool(key.denominator == 1 and INTEGERS[datatype][0] <= key <= INTEGERS[datatype][1])
        return not sample.irrational and (datatype == OWL.rational or (datatype == XSD.decimal and is_decimal(key)))
    if space == TEXT:
        if datatype in STRINGS:
            return not key[1] and (datatype == XSD.string or bool(re.fullmatch(STRINGS[datatype], key[0])))
        return datatype == RDF.PlainLiteral or (datatype == RDF.langString and bool(key[1]))
    if space == DURATION and datatype in (XSD.yearMonthDuration, XSD.dayTimeDuration):
        return not key[datatype == XSD.yearMonthDuration]
    return bool(space == datatype) or (space == DATETIME and datatype == XSD.dateTimeStamp and key[1] is not None)


def _meets(facet: str, literal: str, sample: Sample) -> Verdict:
    (space, key), bound = sample.value, _bound(literal)
    if OPAQUE in (space, bound.space) or sample.arbitrary:
        return None
    if facet in _BOUNDS:
        return compare(_BOUNDS[facet], sample.value, bound)
    content = key[0] if space == TEXT else key
    if facet in _LENGTHS and bound.space == NUMBER and isinstance(content, str | bytes):
        return bool(_LENGTHS[facet](len(content), bound.key))
    if facet == XSD.pattern and bound.space == TEXT and isinstance(content, str):
        pattern = compile_pattern(bound.key[0])
        return None if pattern is None else bool(pattern.fullmatch(content))
    if facet == RDF.langRange and bound.space == TEXT and space == TEXT:
        wanted = bound.key[0].lower()
        return bool(key[1]) and (wanted == "*" or f"{key[1]}-".startswith(f"{wanted}-"))
    return None


def compare(holds: Callable[[Any, Any], bool], value: Value, bound: Value) -> Verdict:
    """None unless both are of one ordered space. False where that order is partial and does not relate them."""
    if value.space != bound.space:
        return None
    if value.space == NUMBER:
        return holds(value.key, bound.key)
    if value.space in (FLOAT, DOUBLE):
        return holds(as_float(value), as_float(bound))
    if value.space in INSTANTS:
        (time, zone), (limit, limit_zone) = value.key, bound.key
        comparable = (zone is None) == (limit_zone is None) or abs(time - limit) > ZONE_SPAN
        return comparable and holds(time, limit)
    if value.space == DURATION:
        orders = {
            (one > other) - (one < other) for one, other in zip(*map(lengths, (value.key, bound.key)), strict=True)
        }
        return len(orders) == 1 and holds(orders.pop(), 0)
    return None
