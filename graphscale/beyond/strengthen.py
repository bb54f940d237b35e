"""A Horn ontology from which at least as much follows as from the given one, provided that one is consistent.

A consistent ontology has a model that is built by applying its axioms as rules and choosing, at each disjunction, an
alternative that never leads to a contradiction. Here every alternative is taken and no contradiction is looked for,
so that model maps into the result. (The idea is PAGOdA's.)

    A ⊑ B ⊔ C  becomes  A ⊑ B ⊓ C          A ⊑ ≤n R  becomes  A ⊑ ≤1 R          A ⊑ ¬B  is dropped
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from graphscale.ontology.axioms import Axiom, DisjointClasses, HasKey, Ontology, Statement, SubClassOf, SubPropertyOf
from graphscale.ontology.datatypes.ranges import contains
from graphscale.ontology.datatypes.samples import samples
from graphscale.ontology.expressions import (
    TOP,
    And,
    AtLeast,
    AtMost,
    Class,
    Expression,
    Not,
    OneOf,
    Only,
    Or,
    Property,
    all_of,
    any_of,
    nnf,
)
from graphscale.rules.clauses import Clauses
from graphscale.rules.horn import is_body, split_clause


def strengthen(ontology: Ontology, clauses: Clauses) -> tuple[Ontology, set[Property]]:
    """Also returns the data properties with values that only must exist. Their assertions are not bounded."""
    strengthener = _Strengthener()
    axioms = [
        replace(axiom, statements=tuple(new for old in axiom.statements for new in strengthener.statement(old)))
        for axiom in ontology.axioms
    ]
    roles = clauses.roles
    supers = {
        needed: set(map(roles.property, roles.supers(roles.number(needed.property)))) for needed in strengthener.needed
    }
    statements: list[Statement] = [
        SubClassOf(strengthener.marker(needed), strengthener.marker(test, tested=True))
        for needed, test in product(strengthener.needed, strengthener.tests)
        if test.property in supers[needed] and _may_overlap(needed.filler, test.filler)
    ]
    # An individual that only a dropped axiom names is still an individual.
    individuals = tuple(sorted({term for term, _ in clauses.assertions}))
    statements.append(SubClassOf(OneOf(individuals), Class("_:mentioned")))
    axioms.append(Axiom("", (), tuple(statements)))
    return replace(ontology, axioms=axioms), set[Property]().union(*supers.values())


def _may_overlap(left: Expression, right: Expression) -> bool:
    return any(contains(And((left, right)), sample) is not False for sample in samples([left, right]))


class _Strengthener:
    """Expressions are in negation normal form."""

    def __init__(self) -> None:
        # A value that only must exist is taken to pass every test that it might pass. Markers stand in for both.
        self.needed: dict[AtLeast, None] = {}
        self.tests: dict[AtLeast, None] = {}
        self._markers: dict[tuple[AtLeast, bool], Class] = {}

    def marker(self, restriction: AtLeast, tested: bool = False) -> Class:
        (self.tests if tested else self.needed)[restriction] = None
        return self._markers.setdefault((restriction, tested), Class(f"_:value{len(self._markers)}"))

    def statement(self, statement: Statement) -> Iterator[Statement]:
        match statement:
            case SubClassOf():
                for sub, sup in statement.parts:
                    if is_body(sub):
                        yield SubClassOf(self.body(sub), self.head(sup))
                    else:
                        yield SubClassOf(TOP, self.head(any_of([nnf(sub, negated=True), sup])))
            case DisjointClasses(classes) if not all(is_body(nnf(member)) for member in classes):
                yield from (SubClassOf(TOP, self.head(nnf(Not(And(pair))))) for pair in combinations(classes, 2))
            case HasKey(owner) if is_body(nnf(owner)):
                yield replace(statement, owner=self.body(nnf(owner)))
            case HasKey(owner):
                yield replace(statement, owner=TOP)
                yield SubClassOf(TOP, self.head(nnf(owner, negated=True)))
            case SubPropertyOf():
                yield statement

    def body(self, expression: Expression) -> Expression:
        match expression:
            case And(operands) | Or(operands):
                return type(expression)(tuple(map(self.body, operands)))
            case AtLeast(_, property, _) if property.data:
                return Or((expression, self.marker(expression, tested=True)))
            case AtLeast(_, property, filler):
                return AtLeast(1, property, self.body(filler))
        return expression

    def head(self, expression: Expression) -> Expression:
        match expression:
            case And(operands):
                return all_of(map(self.head, operands))
            case Or():
                return self._every_alternative(expression)
            case Not():
                return TOP
            case OneOf(terms):
                return all_of(OneOf((term,)) for term in terms)
            case AtLeast(_, property, filler) if property.data:
                needed = AtLeast(1, property, filler)
                return needed if isinstance(filler, OneOf) and len(filler.terms) == 1 else self.marker(needed)
            case Only(property) | AtMost(_, property) if property.data:
                return TOP
            case AtLeast(_, property, filler):
                return AtLeast(1, property, self.head(filler))
            case Only(property, filler):
                return nnf(Only(property, self.head(filler)))
            case AtMost(_, property, filler) if is_body(filler):
                return AtMost(1, property, self.body(filler))
            case AtMost(_, property, filler):
                return all_of([AtMost(1, property, TOP), self.head(Only(property, nnf(filler, negated=True)))])
        return expression

    def _every_alternative(self, clause: Or) -> Expression:
        bodies, heads = split_clause(clause)
        # A restriction that holds for want of neighbours calls for no choice.
        for head in heads if len(heads) > 1 else ():
            if isinstance(head, Only | AtMost):
                is_counted = isinstance(head, AtMost) and (head.property.data or is_body(head.filler))
                bodies.append(AtLeast(1, head.property, head.filler if is_counted else TOP))
        return any_of([*(nnf(self.body(body), negated=True) for body in bodies), all_of(map(self.head, heads))])
