"""The ontology as a DL reasoner gets it: what OWL 2 DL allows, without what the loop has settled already."""

from collections.abc import Iterator

from graphscale.ontology.axioms import (
    DifferentIndividuals,
    DisjointClasses,
    DisjointProperties,
    HasKey,
    NegativeAssertion,
    Ontology,
    Statement,
    SubClassOf,
    SubPropertyOf,
)
from graphscale.ontology.datatypes.ranges import contains
from graphscale.ontology.datatypes.samples import samples
from graphscale.ontology.datatypes.values import DOUBLE, FLOAT, NUMBER, Value
from graphscale.ontology.expressions import (
    TOP,
    And,
    AtLeast,
    AtMost,
    Class,
    Expression,
    HasSelf,
    Not,
    OneOf,
    Only,
    Or,
    Property,
    nnf,
)
from graphscale.ontology.owlxml import Document, Unwritable
from graphscale.rdf.vocabulary import OWL
from graphscale.rules.clauses import Clauses

NAMED = Class("_:named")  # keys apply to these only, and a reasoner is told a name for every individual

Restriction = Only | AtLeast | AtMost


def parts_of(expression: Expression) -> Iterator[Expression]:
    """The class expressions in it, itself included."""
    yield expression
    match expression:
        case And(operands) | Or(operands):
            for operand in operands:
                yield from parts_of(operand)
        case Not(operand):
            yield from parts_of(operand)
        case Only(property, filler) | AtLeast(_, property, filler) | AtMost(_, property, filler) if not property.data:
            yield from parts_of(filler)


def constraints_of(statement: Statement) -> list[Expression]:
    """The class expressions that a statement may require of an individual, with all their parts."""
    match statement:
        case SubClassOf(sub, sup):
            required = [Not(sub), sup]
        case DisjointClasses(classes):
            required = list(map(Not, classes))
        case HasKey(owner):
            required = [Not(owner)]
        case NegativeAssertion(subject, property, target):
            required = [Not(OneOf((subject,))), Only(property, Not(OneOf((target,))))]
        case DifferentIndividuals(individuals):
            required = [Not(OneOf(individuals))]
        case _:
            required = []
    found = [part for expression in required for part in parts_of(nnf(expression))]
    # What an at-most restriction does not count must satisfy the opposite of its class.
    for part in found:
        if isinstance(part, AtMost) and not part.property.data:
            found += parts_of(nnf(Not(part.filler)))
    return found


class DLOntology:
    def __init__(self, ontology: Ontology, clauses: Clauses) -> None:
        self._roles, self._irregular = clauses.roles, clauses.automata.opaque
        self._statements = {each: constraints_of(each) for axiom in ontology.axioms for each in axiom.statements}
        parts = [part for found in self._statements.values() for part in found]
        self.individuals = {term for part in parts if isinstance(part, OneOf) for term in part.terms}
        self.classes = {part.term for part in parts if isinstance(part, Class)}
        self.keys = [each for each in self._statements if isinstance(each, HasKey)]
        # Whether the facts about one individual can matter to another to which no property leads.
        self.is_global = bool(self.individuals or self.keys) or Property(OWL.topObjectProperty) in ontology.properties
        self._on_values = [part for part in parts if isinstance(part, Restriction) and part.property.data]
        self.valued = self._related(self._restricted())  # for other data properties, any value is as good as another
        self.has_all_axioms = True

    def write(self, document: Document) -> None:
        for statement, constraints in self._statements.items():
            if not self.settles(statement):
                continue  # the loop has checked each value
            if isinstance(statement, HasKey):
                statement = HasKey(And((statement.owner, NAMED)), statement.properties, statement.named_only)
            try:
                if not self._is_allowed(statement, constraints):
                    raise Unwritable
                document.add(statement)
            except Unwritable:
                self.has_all_axioms = False

    def settles(self, statement: Statement) -> bool:
        """Whether a reasoner that is told the data decides all that follows from the statement."""
        return (property := _ranged(statement)) is None or property in self.valued

    def possible_values(self, given: set[tuple[Property, Value]]) -> set[tuple[Property, Value]]:
        """The values that an existential restriction may turn out to stand for, given those in the data."""
        found: set[tuple[Property, Value]] = set()
        for needed in {part for part in self._on_values if isinstance(part, AtLeast)}:
            supers = self._supers(needed.property)
            above = [part for part in self._on_values if part.property in supers]
            bounded = {part.property for part in above if isinstance(part, AtMost)}
            siblings = {sub for each in bounded for sub in self._subs(each)}
            ranges = [part.filler for part in self._on_values if part.property in supers | siblings]
            values = {
                Value(sample.value.space, sample.value.key + step) if step else sample.value
                for sample in samples(ranges)
                # The values of one sample are alike, so either all of them are forced or none is.
                if sample.size <= needed.count
                and contains(needed.filler, sample) is not False
                and any(contains(each, sample) for each in ranges if each != TOP)
                for step in range(int(sample.size) if sample.value.space in (NUMBER, FLOAT, DOUBLE) else 1)
            }
            if bounded - {needed.property}:
                values.update(value for property, value in given if property in siblings)
            found.update((sup, value) for sup in supers for value in values)
        return found

    def _restricted(self) -> set[Property]:
        found: set[Property] = set()
        for statement, constraints in self._statements.items():
            if isinstance(statement, HasKey | DisjointProperties):
                found.update(statement.properties)
            elif not _ranged(statement):
                found.update(
                    part.property
                    for part in constraints
                    if isinstance(part, Restriction) and part != Only(part.property, Or(()))
                )
        return {property for property in found if property.data}

    def _related(self, properties: set[Property]) -> set[Property]:
        while more := {other for each in properties for other in self._supers(each) | self._subs(each)} - properties:
            properties |= more
        return properties

    def _supers(self, property: Property) -> set[Property]:
        return set(map(self._roles.property, self._roles.supers(self._roles.number(property))))

    def _subs(self, property: Property) -> set[Property]:
        return set(map(self._roles.property, self._roles.subs(self._roles.number(property))))

    def _is_allowed(self, statement: Statement, constraints: list[Expression]) -> bool:
        """OWL 2 DL's restrictions on properties that transitivity or a chain implies."""
        number = self._roles.number
        if isinstance(statement, SubPropertyOf):
            return len(statement.chain) == 1 or number(statement.sup) not in self._irregular
        simple = list(statement.properties) if isinstance(statement, DisjointProperties) else []
        for part in constraints:
            if isinstance(part, AtMost | HasSelf) or (isinstance(part, AtLeast) and part.count > 1):
                simple.append(part.property)
        return all(self._roles.is_simple(number(property)) for property in simple)


def _ranged(statement: Statement) -> Property | None:
    """The data property whose range the statement gives."""
    match statement:
        case SubClassOf(And(()), Only(property)) if property.data:
            return property
    return None
