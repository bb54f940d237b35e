"""The normal form of all of OWL 2 DL: Horn clauses, and beside them disjunctions and counts above one.

The loop runs the Horn clauses, where an alternative has an atom that waits until it is told. For a Horn ontology there
is nothing beside them, and the clauses are those of `normalise`.
"""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from graphscale.ontology.axioms import ClassAtom, DisjointClasses, HasKey, Ontology, Rule, Statement
from graphscale.ontology.expressions import AtMost, Expression, OneOf, Or, conjuncts, nnf
from graphscale.rules import horn
from graphscale.rules.clauses import THING, Atom, Atoms, Clauses
from graphscale.rules.normalise import WIDEST_CHOICE, Body, Normaliser
from graphscale.rules.roles import Role


class Bound(NamedTuple):
    """⊑ ≤most role.filler"""

    role: Role
    filler: Atom
    clash: Atom
    most: int = 1


class CaseClauses(Clauses):
    def __init__(self) -> None:
        super().__init__()
        # By an atom of their body.
        self.disjunctions: dict[Atom, list[tuple[Atoms, tuple[Atom, ...]]]] = defaultdict(list)
        self.bounds: dict[Atom, list[Bound]] = defaultdict(list)  # above one

    def choose(self, body: Body, heads: list[Atom]) -> None:
        atoms = frozenset(body) - {THING} or frozenset({THING})
        for atom in atoms:
            self.disjunctions[atom].append((atoms, tuple(heads)))

    def constrained_roles(self) -> set[Role]:
        return super().constrained_roles() | {bound.role for found in self.bounds.values() for bound in found}


def normalise_cases(ontology: Ontology) -> CaseClauses:
    clauses = CaseClauses()
    _CaseNormaliser(clauses).run(ontology)
    return clauses


class _CaseNormaliser(Normaliser):
    clauses: CaseClauses

    def __init__(self, clauses: CaseClauses) -> None:
        super().__init__(clauses)
        self.alternative, self.decided = cache(self.implying), cache(self._decided)

    def statement(self, statement: Statement) -> None:
        super().statement(statement)
        match statement:
            case DisjointClasses(tested):
                pass
            case HasKey(owner):
                tested = (owner,)
            case Rule(body):
                tested = tuple(atom.expression for atom in body if isinstance(atom, ClassAtom))
            case _:
                return
        for expression in tested:
            self.decided(nnf(expression))

    def head(self, body: Body, expression: Expression) -> None:
        super().head(body, expression)
        match expression:
            case OneOf(terms) if len(terms) > 1:
                self.clauses.choose(body, [self.alternative(OneOf((term,))) for term in terms])
            case AtMost(most, property, filler):
                if not property.data:
                    self.decided(filler)
                if most > 1:
                    role, counted = self.simple(self.role(property)), self.test(property, filler)
                    bound = Bound(role, counted, self.clash(self.axiom), most)
                    self.clauses.bounds[self.conjunction(body)].append(bound)

    def choice(self, body: Body, clause: Or) -> None:
        bodies, heads = horn.split_clause(clause)
        if len(heads) <= 1:
            super().choice(body, clause)
            return
        body += tuple(self.body(part) for needed in bodies for part in conjuncts(needed))
        self.clauses.choose(body, list(map(self.alternative, heads)))
        # The loop takes the last alternative that is left, as it does without the disjunction.
        for head in heads if len(heads) <= WIDEST_CHOICE else ():
            others = (self.body(nnf(other, negated=True)) for other in heads if other != head)
            self.clauses.imply((*body, *others), self.alternative(head))

    def _decided(self, expression: Expression) -> None:
        """Make the expression's atom hold wherever the expression does: ⊤ ⊑ atom ⊔ ¬expression."""
        if not horn.is_body(expression):
            self.clauses.choose((), [self.body(expression), self.alternative(nnf(expression, negated=True))])
