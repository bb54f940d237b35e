"""Schema triples read as RDF-based reasoners do: annotation and built-in terms are classes and properties like any.

A property with both kinds of value is two properties for the loop. The data property has its literals, by value.
The object property has its individuals, and `run/promotion.py` gives it a stand-in for each literal where that matters.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from graphscale.ontology.axioms import Axiom, HasKey, Ontology, SubClassOf, Usage
from graphscale.ontology.expressions import TOP, And, AtMost, Class, Expression, Only, Property, conjuncts
from graphscale.ontology.parse_axioms import AxiomParser
from graphscale.ontology.parse_expressions import ExpressionParser
from graphscale.ontology.schema import Schema, is_foreign
from graphscale.rdf.terms import Names, Triple, is_blank, is_iri
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, TRIVIAL, is_reserved

_MEMBERSHIP = re.compile(rf"<{re.escape(RDF.iri)}_[1-9]\d*>")


def parse_rdf(triples: Iterable[Triple], usage: Usage, names: Names) -> Ontology:
    return _RdfAxioms(RdfSchema(triples, usage), names).parse(usage)


def is_membership(term: str) -> bool:
    """Whether this is rdf:_1, rdf:_2 and so on."""
    return bool(_MEMBERSHIP.fullmatch(term))


class RdfSchema(Schema):
    def __init__(self, triples: Iterable[Triple], usage: Usage) -> None:
        triples = set(triples)
        used = {each.term for each in usage.properties}.union(s for s, _, _ in triples)
        memberships = {s for s, p, o in triples if (p, o) == (RDF.type, RDFS.ContainerMembershipProperty)}
        triples.update((term, RDFS.subPropertyOf, RDFS.member) for term in (*filter(is_membership, used), *memberships))
        super().__init__(triples, usage)

    def properties(self, term: str) -> list[Property]:
        if not is_iri(term):
            return super().properties(term)
        return [Property(term, data) for data in sorted(self._kinds.get(term) or {False})]

    def _find_kinds(self, usage: Usage) -> dict[str, set[bool]]:
        """A declaration is only a hint here. A property has the kinds of value that its sub-properties have."""
        fixed = {OWL.topObjectProperty: {False}, OWL.bottomObjectProperty: {False}}
        fixed |= {OWL.topDataProperty: {True}, OWL.bottomDataProperty: {True}}
        above, related = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        for predicate in (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.propertyDisjointWith):
            for s, o in self._having[predicate]:
                related[s].add(o)
                related[o].add(s)
                above[s].update([o] if predicate != OWL.propertyDisjointWith else ())
                above[o].update([s] if predicate == OWL.equivalentProperty else ())
        kinds = defaultdict[str, set[bool]](set)

        def spread(hints: list[tuple[str, bool]], along: dict[str, set[str]], spared: Iterable[str] = ()) -> None:
            spared = {*spared, *fixed}
            while hints:
                term, data = hints.pop()
                if term not in spared and data not in kinds[term]:
                    kinds[term].add(data)
                    hints += [(other, data) for other in along[term]]

        declarations = (OWL.ObjectProperty, OWL.DatatypeProperty)
        declared = [(s, o == OWL.DatatypeProperty) for s, o in self._having[RDF.type] if o in declarations]
        spread([*declared, *self._hints(), *((each.term, each.data) for each in usage.properties)], above)
        # One of which nothing else is known is taken to be like its relatives.
        known = {term: set(found) for term, found in (kinds | fixed).items() if found}
        spread([(other, data) for term in known for data in known[term] for other in related[term]], related, known)
        spread(
            [(other, data) for term in list(related) for data in kinds[term] or [False] for other in above[term]], above
        )
        return kinds | fixed


class _RdfExpressions(ExpressionParser):
    def class_expression(self, term: str) -> Expression:
        """A datatype is a class too, whose members may have names."""
        if is_iri(term) and self._schema.is_datatype(term):
            self.vocabulary.add(term)
            return Class(term)
        return super().class_expression(term)

    def property(self, term: str, data: bool | None = None) -> Property:
        is_mixed = len(self._schema.properties(term)) > 1
        return super().property(term, False if data is None and is_mixed else data)

    def _cardinality(self, term: str, on: str, predicate: str, value: str) -> Expression:
        """Only the data property can tell that two literals differ."""
        found = super()._cardinality(term, on, predicate, value)
        of_literals = [
            AtMost(part.count, self.property(on, True), TOP)
            for part in conjuncts(found)
            if isinstance(part, AtMost) and part.filler == TOP and not part.property.data
            if len(self._schema.properties(on)) > 1
        ]
        return And((found, *of_literals)) if of_literals else found


class _RdfAxioms(AxiomParser):
    expressions = _RdfExpressions

    def admit_properties(self, usage: Usage) -> None:
        """An annotation that no axiom is about does not make its subject an individual."""
        for used in usage.properties:
            term = used.term
            is_annotation = is_reserved(term) or is_foreign(term) or self.schema.is_a(term, OWL.AnnotationProperty)
            if (
                term in self.read.vocabulary or term in TRIVIAL or not is_annotation
            ) and used in self.schema.properties(term):
                self.ontology.properties.add(used)

    def axioms(self, s: str, p: str, o: str) -> Iterator[Axiom]:
        if p == RDFS.subClassOf and is_iri(s) and is_iri(o):
            yield self.class_axiom(self.read.class_expression(s), p, o)
        else:
            yield from super().axioms(s, p, o)

    def class_axiom(self, left: Expression, p: str, o: str) -> Axiom:
        """A key binds blank nodes too."""
        axiom = super().class_axiom(left, p, o)
        if isinstance(key := axiom.statements[0], HasKey):
            return replace(axiom, statements=(replace(key, named_only=False),))
        return axiom

    def domain_or_range(self, s: str, p: str, o: str) -> Iterator[Axiom]:
        if p == RDFS.domain:
            yield from super().domain_or_range(s, p, o)
            return
        is_datatype = self.schema.is_datatype(o)
        for (property,) in self.of_one_kind((s,)):
            # A literal may be in any class, and an individual in an unnamed datatype, to no visible effect.
            if is_datatype if property.data else not (is_datatype and is_blank(o)):
                filler = self.read.filler(property, o)
                yield Axiom("{} Range {}", (property, filler), (SubClassOf(TOP, Only(property, filler)),))

    def of_one_kind(self, terms: tuple[str, ...]) -> list[tuple[Property, ...]]:
        readings = [{each.data: each for each in self.schema.properties(term)} for term in terms]
        kinds = [data for data in (False, True) if all(data in reading for reading in readings)]
        return [tuple(self.read.use(reading[data]) for reading in readings) for data in kinds]
