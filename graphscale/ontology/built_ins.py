"""What axioms say about the terms of RDF and OWL themselves, which the RDF reading takes at its word."""

from collections.abc import Collection, Iterator
from typing import NamedTuple, Self

from graphscale.ontology.axioms import Usage
from graphscale.ontology.rdf_reading import RdfSchema
from graphscale.ontology.schema import OBJECT_CHARACTERISTICS, is_schema_predicate
from graphscale.rdf.terms import Triple
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, SWRL, is_reserved

_CHARACTERISTICS = OBJECT_CHARACTERISTICS | {OWL.FunctionalProperty, OWL.InverseFunctionalProperty}
# To be a member of one of these has consequences beyond what the axioms say of the class.
METACLASSES = _CHARACTERISTICS | {
    *(OWL.AllDifferent, OWL.AllDisjointClasses, OWL.AllDisjointProperties, RDFS.ContainerMembershipProperty)
}
# Each of these predicates relates to itself whatever is declared to be of one of these kinds.
REFLEXIVE = {
    **dict.fromkeys((RDFS.subClassOf, OWL.equivalentClass), (OWL.Class,)),
    **dict.fromkeys((RDFS.subPropertyOf, OWL.equivalentProperty), (OWL.ObjectProperty, OWL.DatatypeProperty)),
}
HIERARCHY = frozenset({*REFLEXIVE, RDFS.domain, RDFS.range})
_SPECIAL = (RDF.type, OWL.sameAs, OWL.differentFrom, RDF.first, RDF.rest)


class BuiltIns(NamedTuple):
    mentioned: set[str]  # the built-in terms that axioms are about
    read: set[str]  # those whose own triples can set an axiom off

    @classmethod
    def of(cls, schema: Collection[Triple]) -> Self:
        found = cls(set(), set())
        for s, p, o in schema:
            if p == RDF.type:
                ends = [(s, True)] if o in _CHARACTERISTICS else []
            else:
                ends = [(s, p != OWL.propertyChainAxiom), (o, p != RDFS.subPropertyOf)]
            for term, is_read in ends:
                if is_reserved(term) or term in SWRL:
                    found.mentioned.add(term)
                    found.read.update([term] if is_read else ())
        return found

    def predicates(self) -> set[str]:
        """Those that axioms may derive triples of, and whose triples mean more than a property assertion."""
        return {term for term in self.mentioned if has_meaning(term)}


def has_meaning(predicate: str) -> bool:
    """Whether this is a predicate of the language. OWL's classes start with a capital."""
    return predicate in _SPECIAL or (is_schema_predicate(predicate) and predicate.rpartition("#")[2][:1].islower())


def with_stand_ins(schema: Collection[Triple], usage: Usage) -> set[str]:
    """The properties whose literals must also be individuals: they have both kinds, and axioms follow or count them."""
    triples = [each for each in schema if each[1] not in (RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain)]
    if not (entangled := set(_entangled(triples))):
        return set()
    kinds = RdfSchema(schema, usage)
    mixed = {term for term in entangled if term[0] == "<" and len(kinds.properties(term)) > 1}
    # A restriction can see the classes that a range gives to a literal.
    if any(p == OWL.onProperty and o in mixed for _, p, o in triples):
        mixed.update(s for s, p, _ in triples if p == RDFS.range and s[0] == "<" and len(kinds.properties(s)) > 1)
    return mixed


def _entangled(triples: list[Triple]) -> Iterator[str]:
    for s, p, o in triples:
        if p == OWL.inverseOf or (p == RDF.type and o in _CHARACTERISTICS):
            yield s
        if p in (OWL.inverseOf, OWL.onProperty, RDF.first):  # lists hold the properties of chains and keys
            yield o
