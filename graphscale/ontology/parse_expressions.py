"""Class expressions and data ranges from their triples, as in the OWL 2 mapping to RDF graphs."""

from collections.abc import Iterator

from graphscale.ontology.expressions import (
    BOTTOM,
    TOP,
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
)
from graphscale.ontology.schema import Malformed, Schema
from graphscale.rdf.terms import is_blank, is_iri, is_literal, parse_literal
from graphscale.rdf.vocabulary import OWL, RDF, RDFS

# The bounds that each predicate sets, and whether it needs a filler.
_CARDINALITIES: dict[str, tuple[tuple[type[AtLeast | AtMost], ...], bool]] = {
    OWL.minCardinality: ((AtLeast,), False),
    OWL.maxCardinality: ((AtMost,), False),
    OWL.cardinality: ((AtLeast, AtMost), False),
    OWL.minQualifiedCardinality: ((AtLeast,), True),
    OWL.maxQualifiedCardinality: ((AtMost,), True),
    OWL.qualifiedCardinality: ((AtLeast, AtMost), True),
}
_RESTRICTIONS = {OWL.someValuesFrom, OWL.allValuesFrom, OWL.hasValue, OWL.hasSelf, *_CARDINALITIES}
_CONNECTIVES = {OWL.intersectionOf, OWL.unionOf, OWL.oneOf, OWL.complementOf, OWL.datatypeComplementOf, OWL.onDatatype}
CONSTRUCTORS = frozenset(
    _RESTRICTIONS
    | _CONNECTIVES
    | {OWL.onProperty, OWL.onProperties, OWL.onClass, OWL.onDataRange, OWL.withRestrictions}
)
_DEEPEST = 100


class ExpressionParser:
    """A class expression that cannot be read becomes a class of which nothing is known, and is noted in `faults`."""

    def __init__(self, schema: Schema) -> None:
        self.faults: list[str] = []
        self.vocabulary: set[str] = set()
        self.properties: set[Property] = set()
        self._schema = schema
        self._open: list[str] = []
        self._parsed: dict[str, Expression] = {}

    def is_defined(self, term: str) -> bool:
        return not CONSTRUCTORS.isdisjoint(self._schema.about.get(term, ())) or self._schema.is_a(term, OWL.Restriction)

    def class_expression(self, term: str) -> Expression:
        if known := self._parsed.get(term):
            return known
        if is_literal(term) or self._schema.is_datatype(term):
            raise Malformed(f"{'a literal' if is_literal(term) else 'a datatype'} stands where a class is expected")
        if term in (OWL.Thing, RDFS.Resource, OWL.Nothing):
            return BOTTOM if term == OWL.Nothing else TOP
        if is_iri(term) or not self.is_defined(term):
            self.vocabulary.add(term)
            return self._parsed.setdefault(term, Class(term))
        faults = len(self.faults)
        try:
            expression = self.definitions(term, data=False)[0]
        except Malformed as fault:
            self.faults.append(f"a class expression in it cannot be read: {fault}")
            return Class(term)
        if len(self.faults) == faults:
            self._parsed[term] = expression
        return expression

    def data_range(self, term: str) -> Expression:
        if term in (RDFS.Literal, RDFS.Resource, OWL.Thing):
            return TOP
        if is_literal(term) or (not self._schema.is_datatype(term) and self._schema.is_a(term, OWL.Class)):
            raise Malformed(f"{'a literal' if is_literal(term) else 'a class'} stands where a datatype is expected")
        if self.is_defined(term) or is_blank(term):
            return self.definitions(term, data=True)[0]
        for definition in self._schema.objects(term, OWL.equivalentClass):
            if len(self._open) > _DEEPEST:
                raise Malformed(f"it is nested more than {_DEEPEST} deep")
            if term not in self._open:
                self._open.append(term)
                try:
                    return self.data_range(definition)
                finally:
                    self._open.pop()
        return Datatype(term)

    def filler(self, property: Property, term: str) -> Expression:
        return self.data_range(term) if property.data else self.class_expression(term)

    def property(self, term: str, data: bool | None = None) -> Property:
        """The one property that a term stands for here; `data` is the kind that its place suggests."""
        found = self._schema.properties(term)
        if not found:
            raise Malformed("it uses an annotation or built-in property, which OWL 2 gives no meaning here")
        fitting = [property for property in found if data in (None, property.data)]
        if len(fitting) != 1:
            kinds = "both literals and individuals" if fitting else "individuals" if data else "literals"
            raise Malformed(f"it uses a property that is for {kinds}, which does not fit here")
        return self.use(fitting[0])

    def use(self, property: Property) -> Property:
        self.vocabulary.add(property.term)
        self.properties.add(property._replace(inverted=False))
        return property

    def definitions(self, term: str, data: bool) -> list[Expression]:
        """What the constructors on a node say that it is. OWL 1 puts them on named classes too."""
        if term in self._open:
            raise Malformed("it contains itself")
        if len(self._open) > _DEEPEST:
            raise Malformed(f"it is nested more than {_DEEPEST} deep")
        self._open.append(term)
        try:
            found = [*self._connectives(term, data), *(() if data else self._restrictions(term))]
        finally:
            self._open.pop()
        if not found:
            raise Malformed("it is not defined" if data else "the restriction has no filler, value or cardinality")
        if len(found) > 1 and (data or is_blank(term)):
            # Some tools put both bounds of a cardinality on one node. OWL gives that no agreed meaning.
            raise Malformed("it has more than one constructor")
        return found

    def _connectives(self, term: str, data: bool) -> Iterator[Expression]:
        schema = self._schema
        if _CONNECTIVES.isdisjoint(schema.about.get(term, ())):
            return
        operand = self.data_range if data else self.class_expression
        for cell in schema.objects(term, OWL.intersectionOf):
            yield And(tuple(map(operand, schema.items(cell))))
        for cell in schema.objects(term, OWL.unionOf):
            yield Or(tuple(map(operand, schema.items(cell))))
        for other in schema.objects(term, OWL.complementOf) + schema.objects(term, OWL.datatypeComplementOf):
            yield Not(operand(other))
        for cell in schema.objects(term, OWL.oneOf):
            if any(is_literal(item) != data for item in schema.items(cell)):
                raise Malformed("its enumeration mixes literals and individuals")
            yield OneOf(tuple(dict.fromkeys(schema.items(cell))))
        for base in schema.objects(term, OWL.onDatatype) if data else ():
            yield self._restricted(base, schema.items(schema.one(term, OWL.withRestrictions)))

    def _restricted(self, base: str, nodes: tuple[str, ...]) -> Expression:
        facets = []
        for node in nodes:
            about = self._schema.about.get(node, {})
            found = [(facet, value) for facet, values in about.items() if facet != RDF.type for value in values]
            if not found or not all(is_literal(value) for _, value in found):
                raise Malformed("one of its facets has no value")
            facets += found
        restricted = self.data_range(base)
        if isinstance(restricted, Datatype):
            return Datatype(restricted.term, (*restricted.facets, *facets))
        return And((restricted, Datatype(RDFS.Literal, tuple(facets))))

    def _restrictions(self, term: str) -> Iterator[Expression]:
        schema = self._schema
        for predicate, values in schema.about.get(term, {}).items():
            for value in values if predicate in _RESTRICTIONS else ():
                on = schema.one(term, OWL.onProperty)
                if predicate == OWL.hasValue:
                    yield AtLeast(1, self.property(on, is_literal(value)), OneOf((value,)))
                elif predicate == OWL.hasSelf:
                    if not is_literal(value) or parse_literal(value).lexical not in ("true", "1"):
                        raise Malformed("its owl:hasSelf is not true")
                    yield HasSelf(self.property(on, False))
                elif predicate in _CARDINALITIES:
                    yield self._cardinality(term, on, predicate, value)
                else:
                    property, filler = self._qualified(on, value)
                    yield Only(property, filler) if predicate == OWL.allValuesFrom else AtLeast(1, property, filler)

    def _qualified(self, on: str, filler: str) -> tuple[Property, Expression]:
        ambiguous = len(self._schema.properties(on)) > 1
        property = self.property(on, self._schema.is_datatype(filler) if ambiguous else None)
        return property, self.filler(property, filler)

    def _cardinality(self, term: str, on: str, predicate: str, value: str) -> Expression:
        bounds, qualified = _CARDINALITIES[predicate]
        digits = parse_literal(value).lexical.strip().removeprefix("+") if is_literal(value) else ""
        if not (digits.isascii() and digits.isdigit() and len(digits) < 19):
            raise Malformed("its cardinality is not a whole number")
        fillers = self._schema.objects(term, OWL.onClass) + self._schema.objects(term, OWL.onDataRange)
        if len(fillers) > 1 or (qualified and not fillers):
            raise Malformed("a qualified cardinality needs one owl:onClass or owl:onDataRange")
        property, filler = self._qualified(on, fillers[0]) if fillers else (self.property(on), TOP)
        parts = tuple(bound(int(digits), property, filler) for bound in bounds)
        return parts[0] if len(parts) == 1 else And(parts)
