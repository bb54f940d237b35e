"""Axioms to Horn clauses. Every clause follows from the axioms, once each helper is read as its expression."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

from graphscale.ontology.axioms import (
    Axiom,
    DifferentIndividuals,
    DisjointClasses,
    DisjointProperties,
    Gap,
    HasKey,
    NegativeAssertion,
    Ontology,
    Rule,
    Statement,
    SubClassOf,
    SubPropertyOf,
)
from graphscale.ontology.datatypes.samples import literals_in
from graphscale.ontology.expressions import (
    BOTTOM,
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
    any_of,
    conjuncts,
    nnf,
)
from graphscale.rdf.terms import is_literal
from graphscale.rdf.vocabulary import OWL
from graphscale.rules import horn
from graphscale.rules.chains import unfold_chains, unfold_universals
from graphscale.rules.clauses import LITERAL, THING, AtMostOne, Atom, Clauses, DataRange, Existential, Key, Test
from graphscale.rules.joins import add_rule
from graphscale.rules.roles import Role, inverse

Body = tuple[Atom, ...]

WIDEST_CHOICE = 8  # a clause with n alternatives gives n rules of n atoms each
_UNDECIDED = (
    "it needs the value of a literal that is ill-typed or of an unknown datatype, "
    "a facet that is not decided, or case analysis over data values"
)


def normalise(ontology: Ontology) -> Clauses:
    return Normaliser(Clauses()).run(ontology)


def extended(clauses: Clauses, axioms: Iterable[Axiom]) -> Clauses:
    """With more axioms, which may have only new classes on their left."""
    normaliser = Normaliser(more := clauses.copy())
    for axiom in axioms:
        normaliser.add(axiom)
    unfold_universals(more, more.universals.keys() - clauses.universals.keys())
    return more


def _built_in(ontology: Ontology) -> Iterator[Axiom]:
    """The meaning of owl:Nothing and of the top and bottom properties, where they are used."""
    if OWL.Nothing in ontology.classes:
        yield Axiom("owl:Nothing has no members", (), (SubClassOf(Class(OWL.Nothing), BOTTOM),))
    for bottom in (Property(OWL.bottomObjectProperty), Property(OWL.bottomDataProperty, data=True)):
        if bottom in ontology.properties:
            yield Axiom("{} relates nothing", (bottom,), (SubClassOf(TOP, Only(bottom, BOTTOM)),))


class Normaliser:
    def __init__(self, clauses: Clauses) -> None:
        self.clauses = clauses
        self.axiom = Axiom("", (), ())
        self.bodies: dict[Expression, Atom] = {}
        self.heads: list[tuple[Body, Expression]] = []
        self.role_axioms: dict[Role, list[Axiom]] = {}  # those that OWL 2 DL allows on simple roles only
        self.universal: Role | None = None
        self.conjunction, self.clash, self.doubt = cache(self._conjunction), cache(self._clash), cache(self._doubt)
        self.mark = cache(self._mark)

    def run(self, ontology: Ontology) -> Clauses:
        self.clauses.gaps += ontology.gaps
        for axiom in (*ontology.axioms, *_built_in(ontology)):
            self.add(axiom)
        return self.finish(ontology)

    def add(self, axiom: Axiom) -> None:
        self.axiom = axiom
        self.clauses.gaps += horn.gaps_of(axiom)
        for statement in axiom.statements:
            self.statement(statement)

    def finish(self, ontology: Ontology) -> Clauses:
        # An expression that rules cannot recognise still holds wherever it is enforced.
        for body, expression in self.heads:
            if self.bodies and not horn.is_body(expression) and expression in self.bodies:
                self.clauses.imply(body, self.bodies[expression])
        clauses = self.clauses
        unfold_chains(clauses, self.role_axioms)
        for role in range(len(clauses.roles)) if clauses.loops else ():
            clauses.loop(role)
        # Names that no axiom mentions come last, so that more of them leave the other numbers as they are.
        clauses.first_inert, clauses.active_roles = clauses.atom(), len(clauses.roles)
        for term in sorted(ontology.classes | ontology.declared_classes):
            self.named(term)
        for property in sorted(ontology.properties):
            clauses.roles.number(property)
        return clauses

    def statement(self, statement: Statement) -> None:
        clauses = self.clauses
        match statement:
            case SubClassOf(Class(term), sup) if statement.is_plain:
                self.head((self.named(term),), sup)
            case SubClassOf():
                for sub, sup in statement.parts:
                    self.include(sub, sup)
            case DisjointClasses(classes):
                self.disjoint([self.body(nnf(member)) for member in classes])
            case SubPropertyOf(chain, sup) if sup.term not in (OWL.topObjectProperty, OWL.topDataProperty):
                clauses.roles.include(tuple(map(self.role, chain)), self.role(sup))
            case DisjointProperties(properties):
                roles = tuple(self.simple(self.compared(property)) for property in properties)
                clauses.disjoint_roles.append((roles, self.clash(self.axiom)))
            case HasKey(owner, properties, named_only):
                clauses.keys.append(Key(self.body(nnf(owner)), tuple(map(self.compared, properties)), named_only))
            case DifferentIndividuals(individuals):
                clauses.assertions.update((individual, THING) for individual in individuals)
                clauses.different.append((individuals, self.clash(self.axiom)))
            case NegativeAssertion(subject, property, target) if is_literal(target):
                self.head((self.body(OneOf((subject,))),), Only(property, Not(OneOf((target,)))))
            case NegativeAssertion(subject, property, target):
                clauses.assertions.update([(subject, THING), (target, THING)])
                clauses.denied.append((subject, self.role(property), target, self.clash(self.axiom)))
            case Rule():
                add_rule(statement, self)

    def include(self, sub: Expression, sup: Expression) -> None:
        if not horn.is_body(sub):
            self.head((), any_of([nnf(sub, negated=True), sup]))
        elif isinstance(sub, AtLeast):
            # ∃R.A ⊑ B is A ⊑ ∀R⁻.B, with no helper in between.
            self.recognise(sub.property, sub.filler, self.implying(sup))
        else:
            self.head(tuple(map(self.body, conjuncts(sub))), sup)

    def disjoint(self, members: list[Atom]) -> None:
        group, clash = frozenset(members), self.clash(self.axiom)
        for atom in group:
            self.clauses.exclusions[atom].append((group, clash))
        for atom, times in Counter(members).items() if len(members) > len(group) else ():
            if times > 1:
                self.clauses.imply([atom], clash)

    def head(self, body: Body, expression: Expression) -> None:
        """Add clauses for body ⊑ expression, as far as Horn clauses can say it."""
        clauses = self.clauses
        self.heads.append((body, expression))
        match expression:
            case Class() | OneOf((_,)):
                clauses.imply(body, self.implying(expression))
            case And(operands):
                for operand in operands:
                    self.head(body, operand)
            case Or():
                self.choice(body, expression)
            case Not(operand):
                clauses.imply((*body, self.body(operand)), self.clash(self.axiom))
            case HasSelf(property):
                clauses.imply(body, clauses.loop(self.role(property)))
            case Only(property, filler):
                universals = clauses.universals[self.conjunction(body)]
                universals.append((self.role(property), atom := self.filler(property, filler)))
                if property.data and isinstance(filler, Not):
                    clauses.complements[atom] = self.data_range(filler.operand)
            case AtLeast(count, property, filler):
                existential = Existential(
                    self.role(property), self.filler(property, filler), count, self.clash(self.axiom)
                )
                clauses.existentials[self.conjunction(body)].append(existential)
            case AtMost(1, property, filler):
                restriction = AtMostOne(
                    self.simple(self.role(property)), self.test(property, filler), self.clash(self.axiom)
                )
                clauses.at_most[self.conjunction(body)].append(restriction)

    def choice(self, body: Body, clause: Or) -> None:
        bodies, heads = horn.split_clause(clause)
        body += tuple(self.body(part) for needed in bodies for part in conjuncts(needed))
        if not heads:
            self.clauses.imply(body, self.clash(self.axiom))
        for head in heads if len(heads) <= WIDEST_CHOICE else ():
            self.head(body + tuple(self.body(nnf(other, negated=True)) for other in heads if other != head), head)

    def body(self, expression: Expression) -> Atom:
        """An atom that is derived where the expression holds: always for a body, else only where it is told."""
        clauses = self.clauses
        match expression:
            case Class(term):
                return self.named(term)
            case And(()):
                return THING
            case HasSelf(property):
                clauses.tested_loops.add(self.simple(self.role(property)))
                return clauses.loop(self.role(property))
        if (atom := self.bodies.get(expression)) is None:
            self.bodies[expression] = atom = clauses.atom()
            match expression:
                case And(operands):
                    clauses.imply(map(self.body, operands), atom)
                case Or(operands):
                    for operand in operands:
                        clauses.imply([self.body(operand)], atom)
                case OneOf(terms):
                    clauses.assertions.update((term, atom) for term in terms)
                case AtLeast(1, property, filler):
                    self.recognise(property, filler, atom)
        return atom

    def recognise(self, property: Property, filler: Expression, atom: Atom) -> None:
        """∃property.filler ⊑ atom"""
        self.clauses.universals[self.test(property, filler)].append((inverse(self.role(property)), atom))

    def implying(self, expression: Expression) -> Atom:
        """An atom that makes an individual satisfy the expression."""
        match expression:
            case Class(term):
                return self.named(term)
            case And(()):
                return THING
            case Or(()):
                return self.clash(self.axiom)
            case OneOf((term,)):
                self.clauses.nominals[self.body(expression)] = term
                return self.body(expression)
        self.head((atom := self.clauses.atom(),), expression)
        return atom

    def filler(self, property: Property, expression: Expression) -> Atom:
        """An atom that makes a value of the property satisfy the expression."""
        if not property.data or expression == BOTTOM:
            return self.implying(expression)
        if expression == TOP:
            return LITERAL
        atom = self.clauses.atom()
        self.clauses.required[atom] = self.data_range(expression), self.clash(self.axiom), self.doubt(self.axiom)
        self.clauses.owners[atom] = self.role(property)
        return atom

    def test(self, property: Property, expression: Expression) -> Atom:
        """An atom that is derived for the values of the property that satisfy the expression."""
        if not property.data:
            return self.body(expression)
        if expression == TOP:
            return LITERAL
        data_range, tests = self.data_range(expression), self.clauses.tested.setdefault(self.mark(property), {})
        self.clauses.owners[self.mark(property)] = self.role(property)
        tests.setdefault(data_range.undecided, Test(data_range, [])).doubts.append(self.doubt(self.axiom))
        return data_range.inside

    def compared(self, property: Property) -> Role:
        if property.data:
            self.clauses.compared.setdefault(self.mark(property), []).append(self.doubt(self.axiom))
        return self.role(property)

    def chosen(self, property: Property) -> Role:
        if property.data:
            self.clauses.chosen.setdefault(self.mark(property), []).append(self.doubt(self.axiom))
        return self.role(property)

    def _mark(self, property: Property) -> Atom:
        """An atom that all values of the property have."""
        atom = self.clauses.atom()
        self.clauses.universals[THING].append((self.role(property), atom))
        return atom

    def data_range(self, expression: Expression) -> DataRange:
        clauses = self.clauses
        if expression not in clauses.data_ranges:
            clauses.data_ranges[expression] = DataRange(expression, clauses.atom(), clauses.atom())
            clauses.literals.update(literals_in(expression))
        return clauses.data_ranges[expression]

    def named(self, term: str) -> Atom:
        if term in (OWL.Thing, OWL.NamedIndividual):
            return self.clauses.classes.setdefault(term, THING)
        return self.clauses.classes.get(term) or self.clauses.classes.setdefault(term, self.clauses.atom())

    def role(self, property: Property) -> Role:
        clauses = self.clauses
        role = clauses.roles.number(property)
        if property.term == OWL.topDataProperty:
            clauses.gaps.append(Gap(self.axiom, "OWL 2 DL allows owl:topDataProperty only as a super-property"))
        elif property.term == OWL.topObjectProperty and self.universal is None:
            # Everything is related to everything by way of one individual that all point to.
            self.universal, hub = clauses.roles.number(Property("_:universal")), clauses.atom()
            clauses.nominals[hub] = None
            clauses.existentials[THING].append(Existential(self.universal, hub, 1, self.clash(self.axiom)))
            clauses.roles.include((self.universal, inverse(self.universal)), role)
        return role

    def simple(self, role: Role) -> Role:
        self.role_axioms.setdefault(role, []).append(self.axiom)
        return role

    def _conjunction(self, body: Body) -> Atom:
        if len(body) <= 1:
            return body[0] if body else THING
        atom = self.clauses.atom()
        self.clauses.imply(body, atom)
        return atom

    def _clash(self, axiom: Axiom) -> Atom:
        self.clauses.clashes[atom := self.clauses.atom()] = axiom
        return atom

    def _doubt(self, axiom: Axiom) -> Atom:
        self.clauses.doubts[atom := self.clauses.atom()] = Gap(axiom, _UNDECIDED, ("the rest of it",))
        return atom
