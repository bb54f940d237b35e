"""Class expressions and data ranges. Both use the same connectives; a restriction's property says which it fills."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple


class Property(NamedTuple):
    term: str
    data: bool = False
    inverted: bool = False

    def inverse(self) -> Property:
        return self._replace(inverted=not self.inverted)


@dataclass(frozen=True)
class Class:
    term: str  # a blank node for a class without a name or a definition


@dataclass(frozen=True)
class Datatype:
    term: str
    facets: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class And:
    operands: tuple[Expression, ...]


@dataclass(frozen=True)
class Or:
    operands: tuple[Expression, ...]


@dataclass(frozen=True)
class Not:
    operand: Expression


@dataclass(frozen=True)
class OneOf:
    terms: tuple[str, ...]


@dataclass(frozen=True)
class Only:
    property: Property
    filler: Expression


@dataclass(frozen=True)
class AtLeast:
    count: int
    property: Property
    filler: Expression


@dataclass(frozen=True)
class AtMost:
    count: int
    property: Property
    filler: Expression


@dataclass(frozen=True)
class HasSelf:
    property: Property


Expression = Class | Datatype | And | Or | Not | OneOf | Only | AtLeast | AtMost | HasSelf

TOP = And(())  # owl:Thing, or rdfs:Literal
BOTTOM = Or(())


def conjuncts(expression: Expression) -> tuple[Expression, ...]:
    return expression.operands if isinstance(expression, And) else (expression,)


def disjuncts(expression: Expression) -> tuple[Expression, ...]:
    return expression.operands if isinstance(expression, Or) else (expression,)


def all_of(operands: Iterable[Expression]) -> Expression:
    flat = tuple(dict.fromkeys(part for operand in operands for part in conjuncts(operand)))
    return BOTTOM if BOTTOM in flat else flat[0] if len(flat) == 1 else And(flat)


def any_of(operands: Iterable[Expression]) -> Expression:
    flat = tuple(dict.fromkeys(part for operand in operands for part in disjuncts(operand)))
    return TOP if TOP in flat else flat[0] if len(flat) == 1 else Or(flat)


def nnf(expression: Expression, negated: bool = False) -> Expression:
    """The negation normal form, simplified: `Not` is left only around names, enumerations and `HasSelf`.

    >>> r = Property("<r>")
    >>> nnf(Not(AtLeast(1, r, Class("<A>")))) == Only(r, Not(Class("<A>")))
    True
    """
    match expression:
        case Class():
            pass
        case Not(operand):
            return nnf(operand, not negated)
        case And(operands) | Or(operands):
            combine = all_of if isinstance(expression, And) != negated else any_of
            return combine(nnf(operand, negated) for operand in operands)
        case OneOf(()):
            return TOP if negated else BOTTOM
        case Only(property, filler):
            return _at_least(1, property, Not(filler)) if negated else _at_most(0, property, Not(filler))
        case AtLeast(count, property, filler):
            return _at_most(count - 1, property, filler) if negated else _at_least(count, property, filler)
        case AtMost(count, property, filler):
            return _at_least(count + 1, property, filler) if negated else _at_most(count, property, filler)
    return Not(expression) if negated else expression


def _at_least(count: int, property: Property, filler: Expression) -> Expression:
    filler = nnf(filler)
    return TOP if count == 0 else BOTTOM if filler == BOTTOM else AtLeast(count, property, filler)


def _at_most(count: int, property: Property, filler: Expression) -> Expression:
    if count < 0:
        return BOTTOM
    if count == 0:
        return TOP if (others := nnf(filler, negated=True)) == TOP else Only(property, others)
    return TOP if (filler := nnf(filler)) == BOTTOM else AtMost(count, property, filler)
