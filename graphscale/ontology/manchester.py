"""Axioms in Manchester syntax, for messages."""

from typing import Any

from graphscale.ontology.axioms import (
    Axiom,
    BuiltInAtom,
    ClassAtom,
    PropertyAtom,
    RangeAtom,
    RuleAtom,
    SameAtom,
    Variable,
    arguments_of,
)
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
from graphscale.rdf.terms import Names, is_blank, parse_literal, split_iri

_FACETS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}
_LISTED = 12


def variable_name(variable: Variable) -> str:
    return f"?{variable.term[2:] if is_blank(variable.term) else split_iri(variable.term)[1]}"


class Manchester:
    """Renders axioms and their parts.

    >>> Manchester(Names())(AtLeast(1, Property("<urn:eats>"), Not(Class("<urn:Plant>"))))
    'eats some (not Plant)'
    """

    def __init__(self, names: Names) -> None:
        self.name = names

    def __call__(self, item: Axiom | str | Expression) -> str:
        if isinstance(item, Axiom):
            return item.form.format(*map(self._argument, item.arguments))
        return item if isinstance(item, str) else self._expression(item)

    def _argument(self, argument: Any) -> str:
        if isinstance(argument, Property):
            return f"inverse {self.name(argument.term)}" if argument.inverted else self.name(argument.term)
        if isinstance(argument, Variable):
            return variable_name(argument)
        if isinstance(argument, RuleAtom):
            return f"{self._predicate(argument)}({self._argument(arguments_of(argument))})"
        if isinstance(argument, tuple):
            more = [f"and {len(argument) - _LISTED} more"] if len(argument) > _LISTED else []
            return ", ".join([*map(self._argument, argument[:_LISTED]), *more])
        return self.name(argument) if isinstance(argument, str) else self._expression(argument)

    def _predicate(self, atom: RuleAtom) -> str:
        match atom:
            case ClassAtom(expression) | RangeAtom(expression):
                return self._operand(expression, isinstance(atom, RangeAtom))
            case PropertyAtom(property):
                return self._argument(property)
            case BuiltInAtom(term):
                return self.name(term)
        return "SameAs" if isinstance(atom, SameAtom) else "DifferentFrom"

    def _expression(self, expression: Expression, data: bool = False) -> str:
        match expression:
            case Class(term) | Datatype(term, ()):
                return self.name(term)
            case Datatype(term, facets):
                return f"{self.name(term)}[{', '.join(self._facet(*facet) for facet in facets)}]"
            case _ if expression in (TOP, BOTTOM):
                return (("owl:Thing", "owl:Nothing"), ("rdfs:Literal", "not rdfs:Literal"))[data][expression == BOTTOM]
            case And((AtLeast(least, property, filler), AtMost() as most)) if most == AtMost(least, property, filler):
                return self._restriction(property, f"exactly {least}", filler)
            case And(operands) | Or(operands):
                word = " and " if isinstance(expression, And) else " or "
                return word.join(self._operand(operand, data) for operand in operands)
            case Not(operand):
                return f"not {self._operand(operand, data)}"
            case OneOf(terms):
                return f"{{{self._argument(terms)}}}"
            case Only(property, filler):
                return self._restriction(property, "only", filler)
            case AtLeast(1, property, OneOf((value,))):
                return f"{self._argument(property)} value {self.name(value)}"
            case AtLeast(count, property, filler):
                return self._restriction(property, "some" if count == 1 else f"min {count}", filler)
            case AtMost(count, property, filler):
                return self._restriction(property, f"max {count}", filler)
            case HasSelf(property):
                return f"{self._argument(property)} Self"
        raise AssertionError(expression)

    def _restriction(self, property: Property, word: str, filler: Expression) -> str:
        text = f"{self._argument(property)} {word}"
        return text if filler == TOP and word[-1].isdigit() else f"{text} {self._operand(filler, property.data)}"

    def _operand(self, expression: Expression, data: bool) -> str:
        text = self._expression(expression, data)
        return text if isinstance(expression, Class | Datatype | OneOf) or expression in (TOP, BOTTOM) else f"({text})"

    def _facet(self, facet: str, value: str) -> str:
        name = split_iri(facet)[1]
        return f"{_FACETS.get(name, name)} {parse_literal(value).lexical}"
