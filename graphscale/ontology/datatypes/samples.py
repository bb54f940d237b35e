"""A finite set of samples that covers all data values, as finely as an ontology can tell them apart.

The bounds and enumerated values of the ontology cut each value space into cells. One sample for each cell turns
the questions about data ranges (is it empty, how large is it, does it lie in another) into membership tests.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from graphscale.ontology.datatypes.patterns import examples
from graphscale.ontology.datatypes.ranges import Sample
from graphscale.ontology.datatypes.time_samples import durations, instants
from graphscale.ontology.datatypes.values import (
    BOOLEAN,
    DOUBLE,
    DURATION,
    FLOAT,
    INSTANTS,
    INTEGERS,
    NUMBER,
    OPAQUE,
    TEXT,
    Value,
    is_decimal,
    is_known_datatype,
    value_of,
)
from graphscale.ontology.expressions import And, Datatype, Expression, Not, OneOf, Or
from graphscale.rdf.vocabulary import RDF, XSD

_LONGEST = 100_000
# One text for each step of the hierarchy from xsd:string down to xsd:language, and one with a language tag.
_TEXTS = (("\t", ""), (" ", ""), ("a b", ""), ("1", ""), (":", ""), ("_", ""), ("a", ""), ("", "en"))


def samples(data_ranges: Iterable[Expression]) -> list[Sample]:
    constants = defaultdict(set)
    for data_range in data_ranges:
        for space, key in map(value_of, literals_in(data_range)):
            constants[space].add(key)
    found = [*_numbers(constants.pop(NUMBER, set())), *durations(constants.pop(DURATION, set()))]
    for space in sorted(INSTANTS):
        found += instants(space, constants.pop(space, set()))
    for space in (FLOAT, DOUBLE):
        found += _floats(space, constants.pop(space, set()))
    constants[BOOLEAN] = {False, True}
    constants.pop(OPAQUE, None)
    found += (Sample(Value(space, key)) for space, keys in constants.items() for key in sorted(keys))
    others = [Value(space, "") for space in (XSD.anyURI, XSD.hexBinary, XSD.base64Binary, RDF.XMLLiteral, "other")]
    return found + [Sample(value, math.inf, arbitrary=True) for value in (*others, *(Value(TEXT, t) for t in _TEXTS))]


def witnesses(data_ranges: Iterable[Expression]) -> list[Sample]:
    """More values, which may show that a range is not empty where `samples` leaves that open."""
    texts, values, unknown = set[str](), set[Value](), set[str]()
    for datatype in (leaf for each in data_ranges for leaf in _leaves(each) if isinstance(leaf, Datatype)):
        if not is_known_datatype(datatype.term):
            unknown.add(datatype.term)
        for facet, (space, key) in ((facet, value_of(literal)) for facet, literal in datatype.facets):
            if facet == XSD.pattern and space == TEXT:
                texts |= examples(key[0])
            elif facet == RDF.langRange and space == TEXT:
                values.add(Value(TEXT, ("a", key[0].lower().replace("*", "en"))))
            elif facet in (XSD.length, XSD.minLength, XSD.maxLength) and space == NUMBER and key < _LONGEST:
                texts.update(letter * (int(key) + step) for letter in "abc" for step in (-1, 0, 1))
    values.update(value for text in texts for value in (Value(TEXT, (text, "")), Value(XSD.anyURI, text)))
    # A datatype outside the OWL 2 map is taken to have infinitely many values.
    others = [Sample(Value(OPAQUE, f'""^^{term}'), math.inf, arbitrary=True) for term in unknown]
    return [*map(Sample, values), *others]


def literals_in(data_range: Expression) -> Iterator[str]:
    for leaf in _leaves(data_range):
        yield from leaf.terms if isinstance(leaf, OneOf) else (literal for _, literal in leaf.facets)


def _leaves(data_range: Expression) -> Iterator[Datatype | OneOf]:
    match data_range:
        case And(operands) | Or(operands):
            for operand in operands:
                yield from _leaves(operand)
        case Not(operand):
            yield from _leaves(operand)
        case Datatype() | OneOf():
            yield data_range


def _numbers(constants: set[Fraction]) -> Iterator[Sample]:
    bounds = {bound for pair in INTEGERS.values() for bound in pair if isinstance(bound, int)}
    points = sorted(constants | bounds)
    yield from (Sample(Value(NUMBER, point)) for point in points)
    ends = [points[0] - 3, *points, points[-1] + 3]
    for low, high in pairwise(ends):
        integers = math.inf if low == ends[0] or high == ends[-1] else math.ceil(high) - math.floor(low) - 1
        if integers:
            yield Sample(Value(NUMBER, math.floor(low) + 1), integers)
        step = Fraction(1, 10)
        while 4 * step > high - low:
            step /= 10
        decimal = (low // step + 1) * step
        decimal += step if decimal.denominator == 1 else 0
        assert is_decimal(decimal)
        yield Sample(Value(NUMBER, decimal), math.inf)
        yield Sample(Value(NUMBER, decimal + step / 3), math.inf)
        yield Sample(Value(NUMBER, decimal), math.inf, irrational=True)


def _floats(space: str, constants: set[int | None]) -> Iterator[Sample]:
    special = {value_of(f'"{text}"^^{space}').key for text in ("-INF", "-0", "0", "INF")}
    points = sorted(point for point in constants | special if point is not None)
    yield from (Sample(Value(space, point)) for point in (*points, None))
    yield from (Sample(Value(space, low + 1), high - low - 1) for low, high in pairwise(points) if high - low > 1)
