"""What each construct of OWL 2 takes as arguments, and the RDF vocabulary that it maps to.

A signature has a letter from `SORTS` for each argument. One letter may repeat: `?` at most once, `*` or `+`.
"""

from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from graphscale.rdf.owl.tree import ENTITIES, Fault, Node
from graphscale.rdf.vocabulary import OWL, RDFS, SWRL

Rule = tuple[str, str]  # a signature and a term

CLASS_CONNECTIVES: dict[str, Rule] = {
    "ObjectIntersectionOf": ("C+", OWL.intersectionOf),
    "ObjectUnionOf": ("C+", OWL.unionOf),
    "ObjectComplementOf": ("C", OWL.complementOf),
    "ObjectOneOf": ("I+", OWL.oneOf),
}
DATA_CONNECTIVES: dict[str, Rule] = {
    "DataIntersectionOf": ("D+", OWL.intersectionOf),
    "DataUnionOf": ("D+", OWL.unionOf),
    "DataComplementOf": ("D", OWL.datatypeComplementOf),
    "DataOneOf": ("L+", OWL.oneOf),
}
RESTRICTIONS: dict[str, Rule] = {
    "ObjectSomeValuesFrom": ("O C", OWL.someValuesFrom),
    "ObjectAllValuesFrom": ("O C", OWL.allValuesFrom),
    "ObjectHasValue": ("O I", OWL.hasValue),
    "ObjectHasSelf": ("O", OWL.hasSelf),
    "DataSomeValuesFrom": ("P+ D", OWL.someValuesFrom),
    "DataAllValuesFrom": ("P+ D", OWL.allValuesFrom),
    "DataHasValue": ("P L", OWL.hasValue),
}
# The signature, the predicate for the filler, and those for the number without and with a filler.
CARDINALITIES = {
    f"{family}{bound}Cardinality": (signature, on, plain, qualified)
    for family, signature, on in (("Object", "N O C?", OWL.onClass), ("Data", "N P D?", OWL.onDataRange))
    for bound, plain, qualified in (
        ("Min", OWL.minCardinality, OWL.minQualifiedCardinality),
        ("Max", OWL.maxCardinality, OWL.maxQualifiedCardinality),
        ("Exact", OWL.cardinality, OWL.qualifiedCardinality),
    )
}

# Axioms that link each argument to the next. The OWL API writes A ≡ A with one argument.
LINKS: dict[str, Rule] = {
    "SubClassOf": ("C C", RDFS.subClassOf),
    "EquivalentClasses": ("C+", OWL.equivalentClass),
    "SubObjectPropertyOf": ("O O", RDFS.subPropertyOf),
    "EquivalentObjectProperties": ("O+", OWL.equivalentProperty),
    "InverseObjectProperties": ("O O", OWL.inverseOf),
    "ObjectPropertyDomain": ("O C", RDFS.domain),
    "ObjectPropertyRange": ("O C", RDFS.range),
    "SubDataPropertyOf": ("P P", RDFS.subPropertyOf),
    "EquivalentDataProperties": ("P+", OWL.equivalentProperty),
    "DataPropertyDomain": ("P C", RDFS.domain),
    "DataPropertyRange": ("P D", RDFS.range),
    "DatatypeDefinition": ("d D", OWL.equivalentClass),
    "SameIndividual": ("I+", OWL.sameAs),
    "SubAnnotationPropertyOf": ("A A", RDFS.subPropertyOf),
    "AnnotationPropertyDomain": ("A R", RDFS.domain),
    "AnnotationPropertyRange": ("A R", RDFS.range),
}
# The signature, the predicate for two members, and the class for any other number.
DISJOINTNESS = {
    "DisjointClasses": ("C C+", OWL.disjointWith, OWL.AllDisjointClasses),
    "DisjointObjectProperties": ("O O+", OWL.propertyDisjointWith, OWL.AllDisjointProperties),
    "DisjointDataProperties": ("P P+", OWL.propertyDisjointWith, OWL.AllDisjointProperties),
    "DifferentIndividuals": ("I+", OWL.differentFrom, OWL.AllDifferent),
}
CHARACTERISTICS: dict[str, Rule] = {
    f"{name}ObjectProperty": ("O", getattr(OWL, f"{name}Property"))
    for name in ("Functional", "InverseFunctional", "Reflexive", "Irreflexive", "Symmetric", "Asymmetric", "Transitive")
} | {"FunctionalDataProperty": ("P", OWL.FunctionalProperty)}
LISTS: dict[str, Rule] = {"DisjointUnion": ("c C+", OWL.disjointUnionOf), "HasKey": ("C K*", OWL.hasKey)}
ASSERTIONS = {"ObjectPropertyAssertion": "O I I", "DataPropertyAssertion": "P I L", "AnnotationAssertion": "A S V"}
NEGATIONS: dict[str, Rule] = {
    "NegativeObjectPropertyAssertion": ("O I I", OWL.targetIndividual),
    "NegativeDataPropertyAssertion": ("P I L", OWL.targetValue),
}

# The signature, the class, and a predicate for each argument.
_BOTH = SWRL.argument1, SWRL.argument2
ATOMS: dict[str, tuple[str, str, Sequence[str]]] = {
    "ClassAtom": ("C i", SWRL.ClassAtom, (SWRL.classPredicate, SWRL.argument1)),
    "DataRangeAtom": ("D l", SWRL.DataRangeAtom, (SWRL.dataRange, SWRL.argument1)),
    "ObjectPropertyAtom": ("O i i", SWRL.IndividualPropertyAtom, (SWRL.propertyPredicate, *_BOTH)),
    "DataPropertyAtom": ("P i l", SWRL.DatavaluedPropertyAtom, (SWRL.propertyPredicate, *_BOTH)),
    "SameIndividualAtom": ("i i", SWRL.SameIndividualAtom, _BOTH),
    "DifferentIndividualsAtom": ("i i", SWRL.DifferentIndividualsAtom, _BOTH),
    "BuiltInAtom": ("R l*", SWRL.BuiltinAtom, (SWRL.builtin, SWRL.arguments)),
}


_CONSTRUCTS = {
    *("Ontology", "Import", "Annotation", "Declaration", "ClassAssertion", "DLSafeRule", "Body", "Head"),
    *("ObjectInverseOf", "ObjectPropertyChain", "DatatypeRestriction"),
}.union(CLASS_CONNECTIVES, DATA_CONNECTIVES, RESTRICTIONS, CARDINALITIES, ATOMS)
_CONSTRUCTS.update(LINKS, DISJOINTNESS, CHARACTERISTICS, LISTS, ASSERTIONS, NEGATIONS)


class Sort(NamedTuple):
    description: str
    named: str  # what a bare IRI is in this place, if it may stand here
    kinds: frozenset[str]


def _sort(description: str, named: str, *others: str) -> Sort:
    return Sort(description, named, frozenset({named, *others, *(("IRI", "Unknown") if named else ())}))


SORTS = {
    "C": _sort("a class expression", "Class", *CLASS_CONNECTIVES, *RESTRICTIONS, *CARDINALITIES),
    "c": _sort("a named class", "Class"),
    "D": _sort("a data range", "Datatype", "DatatypeRestriction", *DATA_CONNECTIVES),
    "d": _sort("a named datatype", "Datatype"),
    "O": _sort("an object property", "ObjectProperty", "ObjectInverseOf"),
    "o": _sort("a named object property", "ObjectProperty"),
    "P": _sort("a data property", "DataProperty"),
    "K": _sort("an object or data property", "IRI", "ObjectProperty", "ObjectInverseOf", "DataProperty"),
    "A": _sort("an annotation property", "AnnotationProperty"),
    "I": _sort("an individual", "NamedIndividual", "AnonymousIndividual"),
    "i": _sort("an individual or a variable", "NamedIndividual", "AnonymousIndividual", "Variable"),
    "L": _sort("a literal", "", "Literal"),
    "l": _sort("a literal or a variable", "", "Literal", "Variable"),
    "N": _sort("a whole number", "", "Number"),
    "R": _sort("an IRI", "IRI"),
    "S": _sort("an IRI or an anonymous individual", "IRI", "AnonymousIndividual"),
    "V": _sort("an IRI, an anonymous individual or a literal", "IRI", "AnonymousIndividual", "Literal"),
    "E": _sort("an entity with its kind, such as Class", "", *ENTITIES),
    "H": _sort("a property chain", "", "ObjectPropertyChain"),
    "B": _sort("the Body of a rule", "", "Body"),
    "b": _sort("the Head of a rule", "", "Head"),
    "T": _sort("an atom of a rule", "", *ATOMS),
}


@cache
def _parts(signature: str) -> tuple[str, str, str, str]:
    """The letters before the one that repeats, that letter, its mark, and the letters after it."""
    before, letter, mark, after = "", "", "", ""
    for word in signature.split():
        if len(word) > 1:
            letter, mark = word[0], word[1]
            before += letter if mark == "+" else ""
        elif mark:
            after += word
        else:
            before += word
    return before, letter, mark, after


def sorts_of(node: Node, signature: str) -> str:
    """The letter for each argument of a node."""
    before, letter, mark, after = _parts(signature)
    count = len(node.arguments)
    spare = count - len(before) - len(after)
    if spare < 0:
        raise Fault(f"{node.kind} lacks {SORTS[(before + after)[count]].description}", node.at)
    most = {"": 0, "?": 1}.get(mark, spare)
    if spare > most:
        raise Fault(f"this is one argument too many for {node.kind}", node.arguments[count - spare + most].at)
    return before + letter * spare + after


def construct(kind: str, at: int, arguments: Sequence[Node]) -> Node:
    """The node for a construct that a document names."""
    if kind not in _CONSTRUCTS:
        hint = "".join(f"; did you mean {near}?" for near in get_close_matches(kind[:80], _CONSTRUCTS, 1, 0.8))
        raise Fault(f"OWL 2 has no construct {kind[:80]}{hint}", at)
    return Node(kind, at, arguments)
