"""Statements as OWL/XML, for an external reasoner.

Every name is replaced by a numbered one, so the only text of the user's that a reasoner reads is literals.
"""

import re
from collections.abc import Hashable, Iterable
from html import escape

from graphscale.ontology.axioms import (
    DifferentIndividuals,
    DisjointClasses,
    DisjointProperties,
    HasKey,
    NegativeAssertion,
    Rule,
    Statement,
    SubClassOf,
    SubPropertyOf,
)
from graphscale.ontology.datatypes.values import BEYOND_OWL, OPAQUE, is_known_datatype, spell, value_of
from graphscale.ontology.expressions import (
    And,
    AtLeast,
    AtMost,
    Class,
    Datatype,
    Expression,
    HasSelf,
    Not,
    OneOf,
    Only,
    Or,
    Property,
    nnf,
)
from graphscale.rdf.terms import is_literal, parse_literal
from graphscale.rdf.vocabulary import OWL, RDF, RDFS

NAMESPACE = "http://graphscale.invalid/#"
THING, NOTHING = "Thing", "Nothing"
SAME = "r"  # a property that is in no statement

_KINDS = {"c": "Class", "r": "ObjectProperty", "d": "DataProperty", "i": "NamedIndividual"}
_BUILT_IN = {OWL.topObjectProperty, OWL.bottomObjectProperty, OWL.bottomDataProperty}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_JAVA_INT = 1 << 31


class Unwritable(Exception):
    """Something that OWL 2 DL cannot say."""


def element(tag: str, *children: str) -> str:
    return f"<owl:{tag}>{''.join(children)}</owl:{tag}>"


def entity(name: str) -> str:
    """The class, property or individual with a numbered name, whose first letter tells its kind."""
    if name in (THING, NOTHING):
        return f'<owl:Class IRI="{OWL.iri}{name}"/>'
    return f'<owl:{_KINDS[name[0]]} IRI="{NAMESPACE}{name}"/>'


class Document:
    """An ontology that grows by statements.

    >>> document = Document()
    >>> document.add(SubClassOf(Class("<urn:Cat>"), Class("<urn:Animal>")))
    >>> document.name("c", "<urn:Animal>"), document.names("c")
    ('c1', {'c0': '<urn:Cat>', 'c1': '<urn:Animal>'})
    """

    def __init__(self) -> None:
        self._axioms: list[str] = []
        self._names: dict[tuple[str, Hashable], str] = {}

    def name(self, kind: str, term: Hashable) -> str:
        return self._names.setdefault((kind, term), f"{kind}{len(self._names)}")

    def names(self, kind: str) -> dict[str, str]:
        """The numbered names of one kind, each with its term."""
        return {name: str(term) for (letter, term), name in self._names.items() if letter == kind}

    def axioms(self) -> str:
        return "\n".join([*(element("Declaration", entity(name)) for name in self._names.values()), *self._axioms])

    def text(self, with_same: bool = False) -> str:
        """`with_same` relates each individual to itself by `SAME`, so that its values are the individual's equals."""
        parts = [self.axioms(), element("Declaration", entity(SAME))]
        for name in self.names("i") if with_same else ():
            parts.append(element("ObjectPropertyAssertion", entity(SAME), entity(name), entity(name)))
        return f'<owl:Ontology xmlns:owl="{OWL.iri}" ontologyIRI="{NAMESPACE[:-1]}">{"".join(parts)}</owl:Ontology>'

    def add(self, statement: Statement) -> None:
        """Raises `Unwritable`, and then adds no axiom."""
        match statement:
            # Reasoners treat these three far better under their own names than as general inclusions.
            case SubClassOf(And(()), AtMost(1, property, And(()))):
                tag = f"{'Inverse' * property.inverted}Functional{_kind(property)}Property"
                self._put(tag, self._property(property._replace(inverted=False)))
            case SubClassOf(And(()), Only(Property(_, False, False) as property, filler)):
                self._put("ObjectPropertyRange", self._property(property), self._class(nnf(filler)))
            case SubClassOf(AtLeast(1, Property(_, _, False) as property, And(())), sup):
                self._put(f"{_kind(property)}PropertyDomain", self._property(property), self._class(nnf(sup)))
            case SubClassOf(sub, sup):
                self._put("SubClassOf", self._class(nnf(sub)), self._class(nnf(sup)))
            case DisjointClasses(classes) if len(members := [self._class(nnf(each)) for each in classes]) > 1:
                if len(set(members)) < len(members):
                    raise Unwritable  # a reasoner would read the members as a set
                self._put("DisjointClasses", *members)
            case SubPropertyOf(_, sup) if sup.term in (OWL.topObjectProperty, OWL.topDataProperty):
                pass
            case SubPropertyOf((sub,), sup):
                self._put(f"Sub{_kind(sup)}PropertyOf", self._property(sub), self._property(sup))
            case SubPropertyOf(chain, sup) if chain == (sup, sup):
                self._put("TransitiveObjectProperty", self._property(sup))
            case SubPropertyOf(chain, sup):
                links = element("ObjectPropertyChain", *map(self._property, chain))
                self._put("SubObjectPropertyOf", links, self._property(sup))
            case DisjointProperties((left, right)) if left == right:
                self.add(SubClassOf(AtLeast(1, left, And(())), Or(())))
            case DisjointProperties(properties) if len(properties) > 1:
                self._put(f"Disjoint{_kind(properties[0])}Properties", *map(self._property, properties))
            case HasKey(owner, properties, named_only):
                if not named_only:
                    raise Unwritable
                ordered = sorted(properties, key=lambda property: property.data)
                self._put("HasKey", self._class(nnf(owner)), *map(self._property, ordered))
            case DifferentIndividuals(individuals) if len(individuals) > 1:
                self._put("DifferentIndividuals", *map(self._individual, individuals))
            case NegativeAssertion(subject, property, target):
                self.assert_class(subject, Only(property, Not(OneOf((target,)))))
            case Rule():
                raise Unwritable  # reasoners differ on what rules mean, and some pass over them

    def assert_class(self, individual: str, expression: Expression) -> None:
        self._put("ClassAssertion", self._class(nnf(expression)), self._individual(individual))

    def assert_property(self, subject: str, property: Property, target: str) -> None:
        ends = self._individual(subject), _literal(target) if is_literal(target) else self._individual(target)
        self._put(f"{_kind(property)}PropertyAssertion", self._property(property), *ends)

    def assert_same(self, individuals: Iterable[str]) -> None:
        self._put("SameIndividual", *map(self._individual, individuals))

    def _put(self, tag: str, *children: str) -> None:
        self._axioms.append(element(tag, *children))

    def _individual(self, term: str) -> str:
        return entity(self.name("i", term))

    def _property(self, property: Property) -> str:
        if property.term == OWL.topDataProperty:
            raise Unwritable
        if property.term in _BUILT_IN:
            return f'<owl:{_kind(property)}Property IRI="{property.term[1:-1]}"/>'
        named = entity(self.name("d" if property.data else "r", property.term))
        return element("ObjectInverseOf", named) if property.inverted else named

    def _class(self, expression: Expression) -> str:
        """Of an expression in negation normal form."""
        match expression:
            case Class(term):
                return entity(self.name("c", term))
            case And(()) | Or(()):
                return entity(THING if isinstance(expression, And) else NOTHING)
            case And(operands) | Or(operands):
                return element(f"Object{_connective(expression)}", *map(self._class, operands))
            case Not(operand):
                return element("ObjectComplementOf", self._class(operand))
            case OneOf(terms):
                return element("ObjectOneOf", *map(self._individual, terms))
            case HasSelf(property):
                return element("ObjectHasSelf", self._property(property))
            case Only(property, filler) | AtLeast(_, property, filler) | AtMost(_, property, filler):
                parts = self._property(property), _range(filler) if property.data else self._class(filler)
                if isinstance(expression, Only):
                    return element(f"{_kind(property)}AllValuesFrom", *parts)
                if isinstance(expression, AtLeast) and expression.count == 1:
                    return element(f"{_kind(property)}SomeValuesFrom", *parts)
                if expression.count < _JAVA_INT:
                    tag = f"owl:{_kind(property)}{'Min' if isinstance(expression, AtLeast) else 'Max'}Cardinality"
                    return f'<{tag} cardinality="{expression.count}">{"".join(parts)}</{tag}>'
        raise Unwritable


def _kind(property: Property) -> str:
    return "Data" if property.data else "Object"


def _connective(expression: And | Or) -> str:
    return "IntersectionOf" if isinstance(expression, And) else "UnionOf"


def _range(expression: Expression) -> str:
    match expression:
        case And(()):
            return f'<owl:Datatype IRI="{RDFS.Literal[1:-1]}"/>'
        case Or(()):
            return _range(Not(And(())))
        case And(operands) | Or(operands):
            return element(f"Data{_connective(expression)}", *map(_range, operands))
        case Not(operand):
            return element("DataComplementOf", _range(operand))
        case OneOf(terms):
            return element("DataOneOf", *map(_literal, terms))
        case Datatype(term, facets) if is_known_datatype(term) and term not in {RDF.langString, *BEYOND_OWL}:
            datatype = f'<owl:Datatype IRI="{term[1:-1]}"/>'
            restrictions = (
                f'<owl:FacetRestriction facet="{escape(facet[1:-1])}">{_literal(bound)}</owl:FacetRestriction>'
                for facet, bound in facets
            )
            return element("DatatypeRestriction", datatype, *restrictions) if facets else datatype
    raise Unwritable


def _literal(term: str) -> str:
    """In one spelling for each value, since reasoners are not reliable at comparing spellings."""
    value = value_of(term)
    lexical, datatype, language = parse_literal(spell(value))
    if value.space == OPAQUE or value.space in BEYOND_OWL or _NOT_XML.search(lexical):
        raise Unwritable
    tag = f' xml:lang="{escape(language)}"' if language else ""
    text = escape(lexical, quote=False).replace("\r", "&#13;")
    return f'<owl:Literal datatypeIRI="{(RDF.PlainLiteral if language else datatype)[1:-1]}"{tag}>{text}</owl:Literal>'
