"""The schema triples of an input: which they are, and what kind of thing each name in them is."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from graphscale.ontology.axioms import Usage
from graphscale.ontology.expressions import Property
from graphscale.rdf.terms import Triple, is_blank, is_iri, is_literal
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, SHACL, SWRL, XSD, is_reserved

ANNOTATIONS = frozenset(
    {RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy, OWL.versionInfo, OWL.deprecated}
    | {OWL.priorVersion, OWL.backwardCompatibleWith, OWL.incompatibleWith}
    | {OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget}
)
INDIVIDUAL_TYPES = frozenset({OWL.Thing, OWL.Nothing, OWL.NamedIndividual})
OBJECT_CHARACTERISTICS = frozenset(
    {OWL.TransitiveProperty, OWL.SymmetricProperty, OWL.AsymmetricProperty}
    | {OWL.ReflexiveProperty, OWL.IrreflexiveProperty}
)
_STRUCTURAL = {RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range}
_DATATYPES = {
    RDFS.Literal,
    RDF.PlainLiteral,
    RDF.langString,
    RDF.XMLLiteral,
    RDF.HTML,
    RDF.JSON,
    OWL.real,
    OWL.rational,
}
_DECLARATIONS = {RDFS.Class, RDFS.Datatype, RDF.Property}
# With these alone, triples cannot make individuals equal, or say anything of the vocabulary itself.
_MILD_PREDICATES = (
    _STRUCTURAL
    | {RDF.type, RDF.first, RDF.rest, OWL.equivalentClass, OWL.equivalentProperty, OWL.inverseOf, OWL.disjointWith}
    | {OWL.onProperty, OWL.onClass, OWL.onDataRange, OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue, OWL.hasSelf}
    | {OWL.unionOf, OWL.intersectionOf, OWL.propertyChainAxiom, OWL.onDatatype, OWL.withRestrictions}
)
_MILD_TERMS = _DATATYPES | _DECLARATIONS | {OWL.Class, OWL.Restriction, OWL.Thing, OWL.Nothing, RDF.nil, RDF.List}


class Malformed(Exception):
    """Triples that do not make the construct that they start."""


def is_schema_predicate(term: str) -> bool:
    """Whether triples with this predicate belong to the schema. List cells do where a schema triple leads to them."""
    about_individuals = term in (OWL.sameAs, OWL.differentFrom, OWL.bottomObjectProperty, OWL.bottomDataProperty)
    return term in _STRUCTURAL or term in SWRL or (term in OWL and term not in ANNOTATIONS and not about_individuals)


def is_schema_class(term: str) -> bool:
    """Whether assertions of this class belong to the schema."""
    return term in _DECLARATIONS or term in SWRL or (term in OWL and term not in INDIVIDUAL_TYPES)


def is_foreign(term: str) -> bool:
    """Whether a term belongs to a language that stands beside OWL in many ontologies."""
    return term in SWRL or term in SHACL


class Schema:
    def __init__(self, triples: Iterable[Triple], usage: Usage) -> None:
        self.triples = sorted(triples)  # so that nothing depends on the order of the input
        self.about: dict[str, dict[str, list[str]]] = {}
        self._having: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for s, p, o in self.triples:
            self.about.setdefault(s, {}).setdefault(p, []).append(o)
            self._having[p].append((s, o))
        self._datatypes = self._find_datatypes()
        self._kinds = self._find_kinds(usage)

    def objects(self, subject: str, predicate: str) -> list[str]:
        return self.about.get(subject, {}).get(predicate, [])

    def one(self, subject: str, predicate: str) -> str:
        found = self.objects(subject, predicate)
        if len(found) != 1:
            name = predicate.rpartition("#")[2][:-1]
            raise Malformed(f"it has {'more than one' if found else 'no'} {name} where it needs one")
        return found[0]

    def items(self, cell: str) -> tuple[str, ...]:
        """The members of an RDF list."""
        cells: dict[str, str] = {}
        while cell != RDF.nil:
            first, rest = self.objects(cell, RDF.first), self.objects(cell, RDF.rest)
            if len(first) != 1 or len(rest) != 1 or cell in cells:
                raise Malformed(
                    "its list is broken: each cell needs one rdf:first and one rdf:rest, and the last rdf:nil"
                )
            cells[cell], cell = first[0], rest[0]
        return tuple(cells.values())

    def mentioned(self, triple: Triple) -> frozenset[str] | None:
        """The names in an axiom's triples. None if what they were meant to say might concern any other."""
        s, p, o = triple
        predicates, terms = {p}, dict.fromkeys(todo := [s, o])
        for term in todo:
            for predicate, values in self.about.get(term, {}).items() if is_blank(term) or o == "_:" else ():
                predicates.add(predicate)
                todo += (value for value in values if value not in terms)
                terms |= dict.fromkeys(values)
        odd = (predicates - _MILD_PREDICATES) | (terms.keys() - _MILD_TERMS)
        if any(term in SWRL or (is_reserved(term) and term not in XSD) for term in odd):
            return None
        return frozenset(term for term in terms if not is_literal(term) and not is_reserved(term))

    def is_a(self, term: str, kind: str) -> bool:
        return kind in self.objects(term, RDF.type)

    def is_datatype(self, term: str) -> bool:
        return term in XSD or term in _DATATYPES or term in self._datatypes

    def properties(self, term: str) -> list[Property]:
        """What a term stands for: an object property, a data property, both, or neither if it is for annotations."""
        if is_literal(term):
            raise Malformed("a literal stands where a property is expected")
        inverted, seen = False, set()
        while is_blank(term) and term not in seen:
            seen.add(term)
            inverted, term = not inverted, self.one(term, OWL.inverseOf)
        if is_blank(term):
            raise Malformed("a property is defined as its own inverse without a name")
        kinds = self._kinds.get(term, set() if is_reserved(term) else {False})
        return [Property(term, data, inverted) for data in sorted(kinds) if not (data and seen)]

    def _lenient_items(self, cell: str) -> tuple[str, ...]:
        try:
            return self.items(cell)
        except Malformed:
            return ()

    def _find_datatypes(self) -> set[str]:
        self._datatypes = {s for s, o in self._having[RDF.type] if o in (RDFS.Datatype, OWL.DataRange)}
        self._datatypes.update(s for s, _ in self._having[OWL.onDatatype] + self._having[OWL.datatypeComplementOf])
        self._datatypes.update(s for s, o in self._having[OWL.oneOf] if any(map(is_literal, self._lenient_items(o))))
        parts = [(s, self._lenient_items(o)) for s, o in self._having[OWL.unionOf] + self._having[OWL.intersectionOf]]
        parts += [(s, (o,)) for s, o in self._having[OWL.equivalentClass] + self._having[OWL.complementOf]]
        parts = [(s, items) for s, items in parts if items and not (is_iri(s) and self.is_a(s, OWL.Class))]
        while more := {s for s, items in parts if not self.is_datatype(s) and all(map(self.is_datatype, items))}:
            self._datatypes |= more
        return self._datatypes

    def _find_kinds(self, usage: Usage) -> dict[str, set[bool]]:
        """Whether each property is for data. A declaration decides; else its use, or that of related properties."""
        kinds: dict[str, set[bool]] = {OWL.topObjectProperty: {False}, OWL.bottomObjectProperty: {False}}
        kinds |= {OWL.topDataProperty: {True}, OWL.bottomDataProperty: {True}}
        for s, o in self._having[RDF.type]:
            if o in (OWL.AnnotationProperty, OWL.OntologyProperty, OWL.ObjectProperty, OWL.DatatypeProperty):
                declared = kinds.setdefault(s, set())
                if o in (OWL.ObjectProperty, OWL.DatatypeProperty) and not is_reserved(s):
                    declared.add(o == OWL.DatatypeProperty)
        related = defaultdict(set)
        for predicate in (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.propertyDisjointWith):
            for s, o in self._having[predicate]:
                related[s].add(o)
                related[o].add(s)
        hints = [*self._hints(), *((p.term, p.data) for p in usage.properties)]
        hints += [(other, data) for term, declared in kinds.items() for data in declared for other in related[term]]
        used: dict[str, set[bool]] = defaultdict(set)
        while hints:
            term, data = hints.pop()
            if term not in kinds and not is_reserved(term) and data not in used[term]:
                used[term].add(data)
                hints += [(other, data) for other in related[term]]
        return used | kinds

    def _hints(self) -> Iterator[tuple[str, bool]]:
        yield from ((s, False) for s, o in self._having[RDF.type] if o in OBJECT_CHARACTERISTICS)
        yield from ((s, self.is_datatype(o)) for s, o in self._having[RDFS.range] if o != RDFS.Resource)
        yield from ((term, False) for pair in self._having[OWL.inverseOf] for term in pair)
        for s, o in self._having[OWL.propertyChainAxiom]:
            yield from ((term, False) for term in (s, *self._lenient_items(o)))
        for s, property in self._having[OWL.assertionProperty]:
            yield property, bool(self.objects(s, OWL.targetValue))
        for s, property in self._having[SWRL.propertyPredicate]:
            yield property, self.is_a(s, SWRL.DatavaluedPropertyAtom)
        for s, property in self._having[OWL.onProperty]:
            yield from ((property, is_literal(value)) for value in self.objects(s, OWL.hasValue))
            for predicate in (OWL.someValuesFrom, OWL.allValuesFrom, OWL.onClass, OWL.onDataRange):
                yield from ((property, self.is_datatype(filler)) for filler in self.objects(s, predicate))
