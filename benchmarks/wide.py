"""Inputs with thousands of properties, classes or values, whose answers grow only in step with them."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

_PREFIXES = """@prefix : <http://example.org/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
_VALUES_A_RANGE = 100

# Each is Turtle without its last full stop.
Statements = Iterator[str]


class Shape(NamedTuple):
    statements: Callable[[int], Statements]
    size: int
    inferred: Callable[[int], int]  # how many triples, by size
    description: str  # of what the size counts

    def write(self, path: Path, size: int) -> Path:
        with path.open("w", encoding="utf-8") as out:
            out.write(_PREFIXES)
            out.writelines(f"{statement} .\n" for statement in self.statements(size))
        return path


def _properties(size: int) -> Statements:
    for i in range(size):
        yield f":p{i} a owl:ObjectProperty ; rdfs:domain :D{i} ; rdfs:range :R{i} ; owl:inverseOf :q{i}"
        yield f":p{i} rdfs:subPropertyOf :related . :x{i} :p{i} :y{i}"


def _functional(size: int) -> Statements:
    for i in range(size):
        yield f":p{i} a owl:ObjectProperty, owl:FunctionalProperty . :x :p{i} :a{i}, :b{i}"


def _ranges(size: int) -> Statements:
    yield ":v a owl:DatatypeProperty"
    for i in range(size):
        facets = f"[ xsd:minInclusive {i * _VALUES_A_RANGE} ] [ xsd:maxExclusive {(i + 1) * _VALUES_A_RANGE} ]"
        band = f"[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ({facets}) ]"
        yield f":C{i} owl:equivalentClass [ a owl:Restriction ; owl:onProperty :v ; owl:someValuesFrom {band} ]"
    yield from (f":x{i} :v {i}" for i in range(size * _VALUES_A_RANGE))


def _values(size: int) -> Statements:
    yield ":v a owl:DatatypeProperty"
    for i in range(size):
        yield f':C{i} owl:equivalentClass [ a owl:Restriction ; owl:onProperty :v ; owl:hasValue "code {i}" ]'
        yield f':x{i} :v "code {i}" . :y{i} a :C{i}'


def _disjoint(size: int) -> Statements:
    yield f"[] a owl:AllDisjointClasses ; owl:members ({' '.join(f':C{i}' for i in range(size))})"
    yield from (f":C{i} rdfs:subClassOf :Kind . :x{i} a :C{i}" for i in range(size))


def _merging_paths(size: int) -> Statements:
    yield ":next a owl:ObjectProperty, owl:FunctionalProperty . :a0 owl:sameAs :b0"
    yield from (f":{side}{i} :next :{side}{i + 1}" for side in "ab" for i in range(size))


SHAPES = {
    "properties": Shape(
        _properties,
        3_000,
        lambda size: 4 * size,
        "properties, each with a domain, a range, an inverse, a shared super-property and a fact",
    ),
    "functional": Shape(
        _functional, 4_000, lambda size: 2 * size, "functional properties, each with two values on one individual"
    ),
    "ranges": Shape(
        _ranges,
        300,
        lambda size: _VALUES_A_RANGE * size,
        f"classes defined by ranges of one integer property, with {_VALUES_A_RANGE} values in each",
    ),
    "values": Shape(_values, 3_000, lambda size: 2 * size, "classes defined by `hasValue` on one data property"),
    "disjoint": Shape(_disjoint, 10_000, lambda size: size, "classes in one `AllDisjointClasses`, with a member each"),
    "merging-paths": Shape(
        _merging_paths,
        2_000,
        lambda size: 4 * size + 1,
        "edges in each of two paths of a functional property, whose first nodes are equal",
    ),
}
