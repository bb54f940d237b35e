"""Axioms from schema triples, as in the OWL 2 mapping to RDF graphs. What cannot be read is listed, never guessed."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from graphscale.ontology.axioms import (
    Axiom,
    DifferentIndividuals,
    DisjointClasses,
    DisjointProperties,
    Gap,
    HasKey,
    NegativeAssertion,
    Ontology,
    Statement,
    SubClassOf,
    SubPropertyOf,
    Usage,
)
from graphscale.ontology.expressions import TOP, AtLeast, AtMost, Class, Expression, HasSelf, Not, Only, Or, Property
from graphscale.ontology.parse_expressions import CONSTRUCTORS, ExpressionParser
from graphscale.ontology.parse_rules import parse_rule
from graphscale.ontology.schema import INDIVIDUAL_TYPES, Malformed, Schema, is_foreign
from graphscale.rdf.terms import Names, Triple, is_blank, is_iri, is_literal, split_iri
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, SHACL, SWRL, is_reserved

_CHARACTERISTICS: dict[str, Callable[[Property], Statement]] = {
    OWL.FunctionalProperty: lambda p: SubClassOf(TOP, AtMost(1, p, TOP)),
    OWL.InverseFunctionalProperty: lambda p: (
        HasKey(TOP, (p,), named_only=False) if p.data else SubClassOf(TOP, AtMost(1, p.inverse(), TOP))
    ),
    OWL.TransitiveProperty: lambda p: SubPropertyOf((p, p), p),
    OWL.SymmetricProperty: lambda p: SubPropertyOf((p.inverse(),), p),
    OWL.AsymmetricProperty: lambda p: DisjointProperties((p, p.inverse())),
    OWL.ReflexiveProperty: lambda p: SubClassOf(TOP, HasSelf(p)),
    OWL.IrreflexiveProperty: lambda p: SubClassOf(TOP, Not(HasSelf(p))),
}
_ENTITY_TYPES = frozenset(
    {OWL.Class, RDFS.Class, RDFS.Datatype, OWL.DataRange, RDF.Property, OWL.ObjectProperty, OWL.DatatypeProperty}
    | {OWL.AnnotationProperty, OWL.OntologyProperty, OWL.DeprecatedClass, OWL.DeprecatedProperty}
)
_OTHER_TYPES = frozenset({OWL.Ontology, OWL.Restriction, OWL.Axiom, OWL.Annotation})
# Triples that are read together with another triple of their subject, or that say nothing logical.
_PARTS = frozenset(
    {OWL.members, OWL.assertionProperty, OWL.targetIndividual, OWL.targetValue, OWL.imports, OWL.versionIRI}
)
_READ_WITH_OTHERS = (CONSTRUCTORS | _PARTS | {RDF.first, RDF.rest}) - {OWL.members}


def parse(triples: Iterable[Triple], usage: Usage, names: Names) -> Ontology:
    """The ontology that these schema triples state, for data with this vocabulary."""
    return AxiomParser(Schema(triples, usage), names).parse(usage)


def _axiom(form: str, arguments: tuple[Any, ...], *statements: Statement) -> Axiom:
    return Axiom(form, arguments, statements)


def _equivalence(left: Expression, right: Expression) -> Axiom:
    return _axiom("{} EquivalentTo {}", (left, right), SubClassOf(left, right), SubClassOf(right, left))


class AxiomParser:
    expressions = ExpressionParser

    def __init__(self, schema: Schema, names: Names) -> None:
        self.schema, self.name = schema, names
        self.read = self.expressions(schema)
        self.ontology = Ontology(annotated=set(schema.about))
        self.triple: Triple  # the one that is being read

    def parse(self, usage: Usage) -> Ontology:
        for triple in self.schema.triples:
            if triple[1] not in _READ_WITH_OTHERS:
                self.attempt(triple, self.axioms(*triple))
        for term in self.schema.about:
            if is_iri(term) and self.read.is_defined(term) and not self.schema.is_datatype(term):
                self.attempt((term, OWL.equivalentClass, "_:"), self.definitions(term))
        for term in sorted(usage.classes):
            if is_blank(term) and self.read.is_defined(term):
                self.attempt(("_:", RDF.type, term), self.class_assertion(term))
        self.ontology.vocabulary |= self.read.vocabulary
        self.ontology.properties |= self.read.properties
        self.admit_classes(usage)
        self.admit_properties(usage)
        return self.ontology

    def attempt(self, triple: Triple, axioms: Iterator[Axiom]) -> None:
        self.triple = triple
        try:
            for axiom in axioms:
                if axiom.statements:
                    self.ontology.axioms.append(axiom)
                if faults := self.read.faults:
                    kept, mentioned = ("the rest of it",) if axiom.statements else (), self.schema.mentioned(triple)
                    self.ontology.gaps += (Gap(axiom, fault, kept, mentioned) for fault in dict.fromkeys(faults))
                    faults.clear()
        except Malformed as fault:
            self.ontology.gaps.append(
                Gap(" ".join(map(self.name, triple)), str(fault), (), self.schema.mentioned(triple))
            )
        self.read.faults.clear()

    def admit_classes(self, usage: Usage) -> None:
        for term, count in sorted(usage.classes.items()):
            if is_literal(term):
                self.ontology.ignored.append(f"{count:,} rdf:type triples with the literal {term} for a class")
            elif (
                term in self.ontology.vocabulary
                or term in INDIVIDUAL_TYPES
                or not (is_reserved(term) or is_foreign(term))
            ):
                self.ontology.classes.add(term)
        if any(term in SHACL for term in (*usage.classes, *(property.term for property in usage.properties))):
            self.ontology.ignored.append("SHACL shapes, which are neither checked nor applied")

    def admit_properties(self, usage: Usage) -> None:
        for used, count in sorted(usage.properties.items()):
            kinds = self.schema.properties(used.term)
            if used in kinds and (used.term in self.ontology.vocabulary or not is_foreign(used.term)):
                self.ontology.properties.add(used)
            elif kinds and used not in kinds:
                what = (
                    f"{count:,} triples with {'a literal' if used.data else 'an individual'} as {self.name(used.term)}"
                )
                declared = "an object property" if used.data else "a data property"
                if used.term in self.read.vocabulary:
                    self.ontology.gaps.append(
                        Gap(what, f"it is declared {declared}", ("the triples, as they are",), frozenset({used.term}))
                    )
                else:
                    self.ontology.ignored.append(f"{what}, which is declared {declared}")

    def definitions(self, term: str) -> Iterator[Axiom]:
        for definition in self.read.definitions(term, data=False):
            yield _equivalence(self.read.class_expression(term), definition)

    def class_assertion(self, node: str) -> Iterator[Axiom]:
        """The data asserts the node like any class, so the node implies its expression."""
        expression = self.read.class_expression(node)
        yield _axiom("Type {}", (expression,), SubClassOf(Class(node), expression))

    def axioms(self, s: str, p: str, o: str) -> Iterator[Axiom]:
        if p == RDF.type:
            yield from self.typed(s, o)
        elif p in (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith, OWL.disjointUnionOf, OWL.hasKey):
            if not (self.schema.is_datatype(s) and p in (RDFS.subClassOf, OWL.equivalentClass)):
                yield self.class_axiom(self.read.class_expression(s), p, o)
        elif p in (RDFS.domain, RDFS.range):
            yield from self.domain_or_range(s, p, o)
        elif p in (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.propertyDisjointWith):
            yield from (self.property_axiom(left, p, right) for left, right in self.of_one_kind((s, o)))
        elif p == OWL.inverseOf and not is_iri(s):
            # One such triple only spells an inverse. A second says that two properties have the same one.
            if o != (first := min(self.schema.objects(s, p))):
                yield from self.axioms(first, OWL.equivalentProperty, o)
        elif p == OWL.inverseOf:
            if self.of_one_kind((s, o)):
                left, right = self.read.property(s, False), self.read.property(o, False)
                both = SubPropertyOf((left,), right.inverse()), SubPropertyOf((right.inverse(),), left)
                yield _axiom("{} InverseOf {}", (left, right), *both)
        elif p == OWL.propertyChainAxiom:
            sup, *chain = (self.read.property(term, False) for term in (s, *self.schema.items(o)))
            if not chain:
                raise Malformed("its chain is empty")
            form = " o ".join(["{}"] * len(chain)) + " SubPropertyOf {}"
            yield _axiom(form, (*chain, sup), SubPropertyOf(tuple(chain), sup))
        elif p == OWL.distinctMembers:
            yield self.different(o)
        elif p == OWL.sourceIndividual:
            yield self.negative_assertion(s)
        elif p in OWL and p not in CONSTRUCTORS and p not in _PARTS:
            raise Malformed("OWL 2 has no such property")
        elif p == OWL.members and not any(
            kind.startswith(f"<{OWL.iri}All") for kind in self.schema.objects(s, RDF.type)
        ):
            raise Malformed("its rdf:type does not say whether the members are different or disjoint")

    def typed(self, s: str, kind: str) -> Iterator[Axiom]:
        if kind in _ENTITY_TYPES:
            self.ontology.vocabulary.add(s)
            if kind in (OWL.Class, RDFS.Class):
                self.ontology.declared_classes.add(s)
        elif kind in _CHARACTERISTICS:
            either = kind in (OWL.FunctionalProperty, OWL.InverseFunctionalProperty)
            for (property,) in self.of_one_kind((s,)):
                if property == self.read.property(s, property.data and either):
                    word = split_iri(kind)[1].removesuffix("Property")
                    yield _axiom(f"{word}: {{}}", (property,), _CHARACTERISTICS[kind](property))
        elif kind == OWL.AllDisjointClasses:
            classes = tuple(dict.fromkeys(map(self.read.class_expression, self.members(s))))
            yield _axiom("DisjointClasses: {}", (classes,), DisjointClasses(classes))
        elif kind == OWL.AllDisjointProperties:
            for properties in self.of_one_kind(self.members(s)):
                yield _axiom("DisjointProperties: {}", (properties,), DisjointProperties(properties))
        elif kind == OWL.AllDifferent:
            yield from map(self.different, self.schema.objects(s, OWL.members))
        elif kind == OWL.NegativePropertyAssertion:
            self.schema.one(s, OWL.sourceIndividual)
        elif kind == SWRL.Imp:
            yield parse_rule(s, self.schema, self.read)
        elif kind not in _OTHER_TYPES and kind in OWL:
            raise Malformed("OWL 2 has no such class")

    def members(self, node: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.schema.items(self.schema.one(node, OWL.members))))

    def class_axiom(self, left: Expression, p: str, o: str) -> Axiom:
        if p == OWL.hasKey:
            properties = tuple(map(self.read.property, self.schema.items(o)))
            if not properties:
                raise Malformed("its key is empty")
            return _axiom("{} HasKey {}", (left, properties), HasKey(left, properties))
        if p == OWL.disjointUnionOf:
            parts = tuple(dict.fromkeys(map(self.read.class_expression, self.schema.items(o))))
            statements = *_equivalence(left, Or(parts)).statements, DisjointClasses(parts)
            return _axiom("{} DisjointUnionOf {}", (left, parts), *statements)
        right = self.read.class_expression(o)
        if p == OWL.disjointWith:
            return _axiom("{} DisjointWith {}", (left, right), SubClassOf(left, Not(right)))
        if p == OWL.equivalentClass:
            return _equivalence(left, right)
        return _axiom("{} SubClassOf {}", (left, right), SubClassOf(left, right))

    def domain_or_range(self, s: str, p: str, o: str) -> Iterator[Axiom]:
        properties = [property for (property,) in self.of_one_kind((s,))]
        if p == RDFS.range and len(properties) > 1 and o != RDFS.Resource:
            fitting = properties.pop(self.schema.is_datatype(o))
            kind = "literals" if properties[0].data else "individuals"
            what = f"{self.name(s)} Range {self.name(o)}"
            self.ontology.gaps.append(
                Gap(
                    what,
                    f"the property is also used with {kind}",
                    ("the range of its other values",),
                    self.schema.mentioned((s, p, o)),
                )
            )
            properties = [fitting]
        for property in properties:
            if p == RDFS.domain:
                domain = self.read.class_expression(o)
                yield _axiom("{} Domain {}", (property, domain), SubClassOf(AtLeast(1, property, TOP), domain))
            else:
                filler = self.read.filler(property, o)
                yield _axiom("{} Range {}", (property, filler), SubClassOf(TOP, Only(property, filler)))

    def property_axiom(self, left: Property, p: str, right: Property) -> Axiom:
        if p == OWL.propertyDisjointWith:
            return _axiom("{} DisjointWith {}", (left, right), DisjointProperties((left, right)))
        if p == OWL.equivalentProperty:
            return _axiom(
                "{} EquivalentTo {}", (left, right), SubPropertyOf((left,), right), SubPropertyOf((right,), left)
            )
        return _axiom("{} SubPropertyOf {}", (left, right), SubPropertyOf((left,), right))

    def of_one_kind(self, terms: tuple[str, ...]) -> list[tuple[Property, ...]]:
        """The terms as object properties, as data properties, or both ways."""
        if any(
            term in (RDF.type, OWL.sameAs, OWL.differentFrom, RDFS.subClassOf, RDFS.subPropertyOf) for term in terms
        ):
            raise Malformed("axioms about the vocabulary of RDF and OWL themselves are outside OWL 2 DL")
        readings = [{p.data: p for p in self.schema.properties(term)} for term in terms]
        if not all(readings):
            self.ontology.passed_over.append(self.triple)
            return []
        kinds = [data for data in (False, True) if all(data in reading for reading in readings)]
        if not kinds:
            raise Malformed("it mixes object and data properties")
        return [tuple(self.read.use(reading[data]) for reading in readings) for data in kinds]

    def different(self, cell: str) -> Axiom:
        individuals = tuple(dict.fromkeys(self.schema.items(cell)))
        if any(map(is_literal, individuals)):
            raise Malformed("a literal stands where an individual is expected")
        return _axiom("DifferentIndividuals: {}", (individuals,), DifferentIndividuals(individuals))

    def negative_assertion(self, node: str) -> Axiom:
        one = self.schema.one
        subject = one(node, OWL.sourceIndividual)
        target = one(node, OWL.targetValue if self.schema.objects(node, OWL.targetValue) else OWL.targetIndividual)
        if is_literal(subject):
            raise Malformed("a literal stands where an individual is expected")
        property = self.read.property(one(node, OWL.assertionProperty), is_literal(target))
        return _axiom("{} Facts: not {} {}", (subject, property, target), NegativeAssertion(subject, property, target))
