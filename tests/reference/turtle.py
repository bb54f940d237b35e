"""Write an ontology as Turtle, one axiom a line, by the W3C mapping of OWL 2 to RDF graphs."""

from . import rules
from .syntax import BLANKS, CLASSES, DATA_PROPERTIES, ROLES, TRAITS, names

NAMESPACE = "http://example.org/"
PREFIXES = f"""\
@prefix : <{NAMESPACE}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""

_DECLARATIONS = {"Class": CLASSES, "ObjectProperty": ROLES, "DatatypeProperty": DATA_PROPERTIES}
_FILLERS = {
    "some": "someValuesFrom",
    "all": "allValuesFrom",
    "value": "hasValue",
    "data_some": "someValuesFrom",
    "data_all": "allValuesFrom",
    "data_value": "hasValue",
}
_CARDINALITIES = {
    "min": ("minCardinality", "minQualifiedCardinality"),
    "max": ("maxCardinality", "maxQualifiedCardinality"),
    "exactly": ("cardinality", "qualifiedCardinality"),
}
_COLLECTIONS = {"and": "intersectionOf", "or": "unionOf", "one": "oneOf"}
_PAIRS = {
    "sub": "rdfs:subClassOf",
    "equivalent": "owl:equivalentClass",
    "disjoint": "owl:disjointWith",
    "sub_role": "rdfs:subPropertyOf",
    "equivalent_role": "owl:equivalentProperty",
    "inverse": "owl:inverseOf",
    "disjoint_role": "owl:propertyDisjointWith",
    "domain": "rdfs:domain",
    "role_range": "rdfs:range",
    "sub_data": "rdfs:subPropertyOf",
    "disjoint_data": "owl:propertyDisjointWith",
    "data_range": "rdfs:range",
    "type": "a",
    "same": "owl:sameAs",
    "different": "owl:differentFrom",
}
_GROUPS = {"disjoint": "AllDisjointClasses", "disjoint_role": "AllDisjointProperties", "different": "AllDifferent"}


def document(axioms):
    declarations = [f":{name} a owl:{kind} .\n" for kind, pool in _DECLARATIONS.items() for name in names(axioms, pool)]
    return PREFIXES + "".join(declarations) + compact(axioms) + "\n"


def compact(axioms):
    """The axioms alone, for people to read."""
    return "\n".join(f"{_statement(axiom)} ." for axiom in axioms)


def _statement(axiom):
    match axiom:
        case (kind, left, right) if kind in _PAIRS:
            return f"{term(left)} {_PAIRS[kind]} {term(right)}"
        case (kind, *members) if kind in _GROUPS:
            return f"[] a owl:{_GROUPS[kind]} ; owl:members {_list(members)}"
        case (kind, role) if kind in TRAITS:
            return f"{term(role)} a owl:{kind.title().replace('_', '')}Property"
        case ("functional_data", u):
            return f"{term(u)} a owl:FunctionalProperty"
        case ("chain", role, *steps):
            return f"{term(role)} owl:propertyChainAxiom {_list(steps)}"
        case ("key", cls, *properties):
            return f"{term(cls)} owl:hasKey {_list(properties)}"
        case ("rule", body, head):
            return rules.as_turtle(body, head, term)
        case ("individual", a):
            return f"{term(a)} a owl:NamedIndividual"
        case ("edge" | "data", *triple):
            return " ".join(map(term, triple))
        case ("no_edge" | "no_data" as kind, a, prop, target):
            link = "targetIndividual" if kind == "no_edge" else "targetValue"
            return (
                f"[] a owl:NegativePropertyAssertion ; owl:sourceIndividual {term(a)} ; "
                f"owl:assertionProperty {term(prop)} ; owl:{link} {term(target)}"
            )
    raise ValueError(f"not an axiom: {axiom}")


def term(expression):
    match expression:
        case "Thing" | "Nothing":
            return f"owl:{expression}"
        case str():
            return f"_:{expression}" if expression in BLANKS else f":{expression}"
        case ("inv", role):
            return f"[ owl:inverseOf {term(role)} ]"
        case ("lit", lexical, datatype):
            return f'"{lexical}"^^xsd:{datatype}'
        case ("range", datatype):
            return "rdfs:Literal" if datatype == "Literal" else f"xsd:{datatype}"
        case ("range", datatype, *facets):
            limits = " ".join(f"[ xsd:{facet} {bound} ]" for facet, bound in facets)
            return f"[ a rdfs:Datatype ; owl:onDatatype xsd:{datatype} ; owl:withRestrictions ( {limits} ) ]"
        case ("not", cls):
            return f"[ a owl:Class ; owl:complementOf {term(cls)} ]"
        case (kind, *members) if kind in _COLLECTIONS:
            return f"[ a owl:Class ; owl:{_COLLECTIONS[kind]} {_list(members)} ]"
        case (kind, prop, filler) if kind in _FILLERS:
            return _restriction(prop, f"owl:{_FILLERS[kind]} {term(filler)}")
        case ("self", role):
            return _restriction(role, "owl:hasSelf true")
        case ("data_max", u, n):
            return term(("max", u, "Thing", n))
        case (kind, prop, cls, n) if kind in _CARDINALITIES:
            plain, qualified = _CARDINALITIES[kind]
            count = f'"{n}"^^xsd:nonNegativeInteger'
            if cls == "Thing":
                return _restriction(prop, f"owl:{plain} {count}")
            return _restriction(prop, f"owl:{qualified} {count} ; owl:onClass {term(cls)}")
    raise ValueError(f"not an expression: {expression}")


def _restriction(prop, rest):
    return f"[ a owl:Restriction ; owl:onProperty {term(prop)} ; {rest} ]"


def _list(members):
    return f"( {' '.join(map(term, members))} )"
