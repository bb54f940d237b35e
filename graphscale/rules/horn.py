"""The completeness verdict: which inclusions are Horn, and what is left of those that are not.

Expressions here are in negation normal form. Rules can recognise a body, and can enforce a head.
"""

from collections.abc import Iterator

from graphscale.ontology.axioms import Axiom, ClassAtom, DisjointClasses, Gap, HasKey, Rule, SubClassOf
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
    all_of,
    any_of,
    disjuncts,
    nnf,
)
from graphscale.rdf.terms import is_blank

NOT_HORN = "not Horn: "


def is_body(expression: Expression) -> bool:
    if isinstance(expression, (Class, OneOf, HasSelf)):
        return True
    match expression:
        case And(operands) | Or(operands):
            return all(map(is_body, operands))
        case AtLeast(1, property, filler):
            return property.data or is_body(filler)
    return False


def split_clause(clause: Expression) -> tuple[list[Expression], list[Expression]]:
    """A disjunction as an implication: the bodies that it needs, and the alternatives that it then leaves."""
    bodies, heads = [], []
    for disjunct in disjuncts(clause):
        if is_body(negation := nnf(disjunct, negated=True)):
            bodies.append(negation)
        else:
            heads.append(disjunct)
    if not heads:
        # A universal restriction is cheaper to enforce than its negation is to test.
        universals = [body for body in bodies if isinstance(body, AtLeast)]
        for body in sorted(universals, key=lambda body: not body.property.data)[:1]:
            bodies.remove(body)
            heads.append(nnf(body, negated=True))
    return bodies, heads


def gaps_of(axiom: Axiom) -> Iterator[Gap]:
    """The gap that an axiom leaves if it is not Horn."""
    reasons: list[str] = []
    kept: list[tuple[Expression, Expression]] = []
    others: list[Axiom | str] = []
    for statement in axiom.statements:
        if isinstance(statement, SubClassOf):
            if statement.is_plain:
                kept.append((statement.sub, statement.sup))
            else:
                kept += (_weakened(sub, sup, reasons) for sub, sup in statement.parts)
        elif isinstance(statement, DisjointClasses):
            horn = tuple(member for member in statement.classes if is_body(nnf(member)))
            if len(horn) < len(statement.classes):
                reasons.append("membership of one of the disjoint classes needs case analysis")
            if len(horn) > 1:
                others.append(Axiom("DisjointClasses: {}", (horn,), ()))
        elif isinstance(statement, HasKey) and not is_body(nnf(statement.owner)):
            reasons.append("membership of the key's class needs case analysis")
        elif isinstance(statement, Rule):
            for atoms, check in ((statement.body, _as_body), (statement.head, _as_head)):
                for expression in (nnf(atom.expression) for atom in atoms if isinstance(atom, ClassAtom)):
                    check(expression, reasons)
            others.append("what follows from it without case analysis")
    if reasons:
        inclusions = (_inclusion(sub, sup) for sub, sup in kept if sub != BOTTOM and sup != TOP)
        yield Gap(axiom, NOT_HORN + "; ".join(dict.fromkeys(reasons)), (*inclusions, *others))


def _weakened(sub: Expression, sup: Expression, reasons: list[str]) -> tuple[Expression, Expression]:
    found: list[str] = []
    _as_head(sup if is_body(sub) else any_of([nnf(sub, negated=True), sup]), found)
    if found:
        found.clear()
        sub, sup = _as_body(sub, found), _as_head(sup, found)
        reasons += found or ["it leaves a choice"]
    return sub, sup


def _inclusion(sub: Expression, sup: Expression) -> Axiom:
    if isinstance(sub, Class) and is_blank(sub.term):
        return Axiom("Type {}", (sup,), ())
    return Axiom("{} SubClassOf {}", (sub, sup), ())


def _as_head(expression: Expression, reasons: list[str]) -> Expression:
    """The expression, weakened until it is a head."""
    match expression:
        case Class():
            return expression
        case And(operands):
            return all_of([_as_head(operand, reasons) for operand in operands])
        case Or():
            bodies, heads = split_clause(expression)
            if len(heads) <= 1:
                return any_of([*(nnf(body, negated=True) for body in bodies), *(_as_head(h, reasons) for h in heads)])
            reasons.append("a union on the right leaves a choice")
        case OneOf(terms) if len(terms) > 1:
            reasons.append("an enumeration on the right leaves a choice")
        case Only(property, filler) if not property.data:
            return nnf(Only(property, _as_head(filler, reasons)))
        case AtLeast(count, property, filler) if not property.data:
            return AtLeast(count, property, _as_head(filler, reasons))
        case AtMost(count) if count > 1:
            reasons.append("a maximum cardinality above 1 leaves a choice of what to merge")
        case AtMost(_, property, filler) if not (property.data or is_body(filler)):
            reasons.append("membership of a cardinality's class needs case analysis")
        case _:
            return expression
    return TOP


def _as_body(expression: Expression, reasons: list[str]) -> Expression:
    """The expression, strengthened until it is a body."""
    match expression:
        case _ if is_body(expression):
            return expression
        case And(operands) | Or(operands):
            return (all_of if isinstance(expression, And) else any_of)([_as_body(each, reasons) for each in operands])
        case AtLeast(1, property, filler):
            return nnf(AtLeast(1, property, _as_body(filler, reasons)))
    what = {Only: "a universal restriction", Not: "a complement"}.get(type(expression), "a cardinality")
    reasons.append(f"{what} on the left needs case analysis")
    return BOTTOM
