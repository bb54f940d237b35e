"""An ontology as NORA's tables of axioms.

`A ≡ B ⊓ ∀P.¬C` becomes eqAnd(A,B,_1), eqAll(_1,P,_2) and eqNot(_2,C). A named class or property is its id, which
is negative. Helper classes, owl:Thing and owl:Nothing are positive.
"""

from collections import defaultdict
from itertools import count

from graphscale.ontology.axioms import Axiom, Ontology
from graphscale.ontology.expressions import (
    BOTTOM,
    TOP,
    And,
    AtLeast,
    AtMost,
    Class,
    Expression,
    Not,
    Only,
    Or,
    Property,
)
from graphscale.rdf.ids import UNNAMED, Ids

Tables = dict[str, set[tuple[int, ...]]]

THING, _NOTHING = UNNAMED, UNNAMED + 1

# What NORA takes from a reasoner, and we from `hierarchy`.
_PRECOMPUTED = ("{} Domain {}", "{} Range {}", "{} InverseOf {}", "{} SubPropertyOf {}")


class _Inexpressible(Exception):
    """NORA has no table for this."""


def flatten(ontology: Ontology, ids: Ids) -> tuple[Tables, int]:
    """The tables, and the number of axioms that they have no place for."""
    flattener, skipped = _Flattener(ids), 0
    tables: Tables = defaultdict(set)
    for axiom in ontology.axioms:
        try:
            for table, row in flattener.rows_of(axiom):
                tables[table].add(row)
        except _Inexpressible:
            skipped += 1
    return tables, skipped


def _order(expression: Expression) -> tuple[int, str]:
    """Named classes first, by IRI."""
    return (0, expression.term[1:-1]) if isinstance(expression, Class) else (1, "")


def _is_named(expression: object) -> bool:
    return isinstance(expression, Class) or expression in (TOP, BOTTOM)


class _Flattener:
    def __init__(self, ids: Ids) -> None:
        self._ids = ids
        self._helpers = count(_NOTHING + 1)
        self._rows: list[tuple[str, tuple[int, ...]]] = []

    def rows_of(self, axiom: Axiom) -> list[tuple[str, tuple[int, ...]]]:
        self._rows = []
        match axiom.form, axiom.arguments:
            case form, (Property(data=False), _) if form in _PRECOMPUTED:
                pass
            case "{} SubClassOf {}", (sub, sup) if _is_named(sub):
                self._define("sub", self._name(sub), sup)
            case "{} EquivalentTo {}", operands if all(map(_is_named, operands)):
                first, second = sorted(operands, key=_order)
                self._define("eq", self._name(second), first)
            case "{} EquivalentTo {}", (named, other) if _is_named(named):
                self._define("eq", self._name(named), other)
            case "{} EquivalentTo {}", (other, named) if _is_named(named):
                self._define("eq", self._name(named), other)
            case ("{} DisjointWith {}", operands) | ("DisjointClasses: {}", (operands,)):
                pair = sorted(operands, key=_order)[:2]
                if len(pair) < 2 or not all(map(_is_named, pair)):
                    raise _Inexpressible
                self._add("disj", *map(self._name, pair))
            case "Functional: {}", (property,):
                self._add("fun", self._property(property))
            case "InverseFunctional: {}", (property,):
                self._add("ifun", self._property(property))
            case _:
                raise _Inexpressible
        return self._rows

    def _add(self, table: str, *row: int) -> None:
        self._rows.append((table, row))

    def _property(self, property: Property) -> int:
        if property.data or property.inverted:
            raise _Inexpressible
        return self._ids(property.term)

    def _name(self, expression: Expression) -> int:
        if isinstance(expression, Class):
            return self._ids(expression.term)
        if _is_named(expression):
            return THING if expression == TOP else _NOTHING
        if isinstance(expression, And | Or) and len(expression.operands) == 1:
            return self._name(expression.operands[0])
        self._define("eq", helper := next(self._helpers), expression)
        return helper

    def _define(self, kind: str, name: int, expression: Expression) -> None:
        """`kind` is "eq" or "sub". Rows that no rule reads, such as subNot, are made all the same."""
        match expression:
            case And((only,)) | Or((only,)):
                self._define(kind, name, only)
            case Class() | And(()) | Or(()):
                self._add(kind, name, self._name(expression))
            case And(operands) | Or(operands):
                # A loop, because an operator may have thousands of operands.
                *leading, last = map(self._name, sorted(operands, key=_order))
                rests = [*(next(self._helpers) for _ in leading[1:]), last]
                for operand, rest in zip(leading, rests, strict=True):
                    self._add(kind + type(expression).__name__, name, operand, rest)
                    kind, name = "eq", rest
            case Not(operand):
                self._add(f"{kind}Not", name, self._name(operand))
            case Only(property, filler):
                self._add(f"{kind}All", name, self._property(property), self._name(filler))
            case AtLeast(1, property, filler):
                self._add(f"{kind}Some", name, self._property(property), self._name(filler))
                if filler == TOP:  # ≥1 P and ∃P.⊤ are one expression here
                    self._add(f"{kind}MinOne", name, self._property(property))
            case AtMost(1, property, And(())):
                self._add(f"{kind}MaxOne", name, self._property(property))
            case AtLeast(_, property, filler) | AtMost(_, property, filler):
                self._add(f"{kind}Cardinality", name, self._property(property), self._name(filler))
            case _:
                raise _Inexpressible
