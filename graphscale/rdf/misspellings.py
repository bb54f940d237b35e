"""Terms in the standard namespaces that those do not define. Each would be read as a name that means nothing."""

import re
from difflib import get_close_matches

from graphscale.rdf.terms import split_iri
from graphscale.rdf.vocabulary import STANDARD_PREFIXES

_DEFINED = {
    "rdf": """type Property Statement subject predicate object Bag Seq Alt value List nil first rest langString HTML
        XMLLiteral JSON PlainLiteral langRange CompoundLiteral language direction dirLangString reifies""",
    "rdfs": """Resource Class subClassOf subPropertyOf comment label domain range seeAlso isDefinedBy Literal Container
        ContainerMembershipProperty member Datatype Proposition""",
    "owl": """AllDifferent AllDisjointClasses AllDisjointProperties Annotation AnnotationProperty AsymmetricProperty
        Axiom Class DataRange DatatypeProperty DeprecatedClass DeprecatedProperty FunctionalProperty
        InverseFunctionalProperty IrreflexiveProperty NamedIndividual NegativePropertyAssertion Nothing ObjectProperty
        Ontology OntologyProperty ReflexiveProperty Restriction SymmetricProperty Thing TransitiveProperty
        allValuesFrom annotatedProperty annotatedSource annotatedTarget assertionProperty backwardCompatibleWith
        bottomDataProperty bottomObjectProperty cardinality complementOf datatypeComplementOf deprecated differentFrom
        disjointUnionOf disjointWith distinctMembers equivalentClass equivalentProperty hasKey hasSelf hasValue imports
        incompatibleWith intersectionOf inverseOf maxCardinality maxQualifiedCardinality members minCardinality
        minQualifiedCardinality onClass onDataRange onDatatype oneOf onProperties onProperty priorVersion
        propertyChainAxiom propertyDisjointWith qualifiedCardinality rational real sameAs someValuesFrom
        sourceIndividual targetIndividual targetValue topDataProperty topObjectProperty unionOf versionInfo versionIRI
        withRestrictions""",
    "xsd": """anyType anySimpleType anyAtomicType string boolean decimal float double duration dateTime time date
        gYearMonth gYear gMonthDay gDay gMonth hexBinary base64Binary anyURI QName NOTATION normalizedString token
        language NMTOKEN NMTOKENS Name NCName ID IDREF IDREFS ENTITY ENTITIES integer nonPositiveInteger
        negativeInteger long int short byte nonNegativeInteger unsignedLong unsignedInt unsignedShort unsignedByte
        positiveInteger yearMonthDuration dayTimeDuration dateTimeStamp length minLength maxLength pattern enumeration
        whiteSpace maxInclusive maxExclusive minExclusive minInclusive totalDigits fractionDigits explicitTimezone
        assertions""",
}
_PREFIX = {iri: prefix for prefix, iri in STANDARD_PREFIXES.items()}


def did_you_mean(term: str) -> str | None:
    """A warning, if the term is close to a standard one and is not one.

    >>> did_you_mean("<http://www.w3.org/2000/01/rdf-schema#subclassOf>")
    'rdfs:subclassOf is not a standard term, and means nothing; did you mean rdfs:subClassOf?'
    """
    namespace, name = split_iri(term)
    prefix = _PREFIX.get(namespace)
    if not (prefix and name) or name in _DEFINED[prefix].split() or re.fullmatch(r"_\d+", name):
        return None
    own = {each.lower(): f"{prefix}:{each}" for each in _DEFINED[prefix].split()}
    every = {each.lower(): f"{other}:{each}" for other, names in _DEFINED.items() for each in names.split()} | own
    for known, likeness in ((every, 1.0), (own, 0.75), (every, 0.85)):
        for match in get_close_matches(name.lower(), known, 1, likeness):
            return f"{prefix}:{name} is not a standard term, and means nothing; did you mean {known[match]}?"
    return None
