"""Expressions, and the aggregates in them."""

import logging
from collections.abc import Callable

from graphscale.ontology.datatypes import xpath
from graphscale.query.sparql.algebra import Aggregate, Call, Exists, Expression, Pattern, hidden
from graphscale.query.sparql.syntax.tokens import NUMERALS, Token, Tokens
from graphscale.query.sparql.values.functions import ARITIES
from graphscale.rdf.terms import Literal, is_iri, is_literal, parse_literal

log = logging.getLogger(__name__)

_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_SYNONYMS = {"URI": "IRI", "ISURI": "ISIRI"}
CALLS = (*filter(str.isidentifier, ARITIES), *_SYNONYMS, *_AGGREGATES, "EXISTS", "NOT", "iri", "name")


def _equal(*sides: Expression) -> Call:
    """An IRI equals only itself, which takes no look at values."""
    return Call("SAMETERM" if any(isinstance(side, str) and is_iri(side) for side in sides) else "=", sides)


def _check_pattern(name: str, arguments: list[Expression]) -> None:
    """The standard makes a bad pattern an error in each solution, which would look like an empty answer."""
    texts = [parse_literal(each).lexical for each in arguments if isinstance(each, str) and is_literal(each)]
    try:
        if len(texts) == len(arguments):
            (xpath.compiled if name == "REGEX" else xpath.replacer)(*texts)
    except ValueError as error:
        log.warning("%s is an error in every solution: %s", name, error)


class ExpressionParser:
    """Where `aggregates` is a list, each aggregate is added to it, and a variable takes its place."""

    def __init__(self, tokens: Tokens, group: Callable[[], Pattern], aggregates: list[Aggregate] | None = None) -> None:
        self._tokens, self._group, self._aggregates = tokens, group, aggregates
        self.used: list[Token] = []  # the variables outside aggregates and EXISTS

    def expression(self, operator: str = "||") -> Expression:
        parts: list[Expression] = []
        while not parts or self._tokens.take(operator):
            parts.append(self.expression("&&") if operator == "||" else self._comparison())
        return Call(operator, tuple(parts)) if parts[1:] else parts[0]

    def constraint(self) -> Expression:
        """An expression in brackets, or a call."""
        start = self._tokens.ahead
        if not self._tokens.sees("(", *CALLS):
            self._tokens.miss("an expression in brackets, or a function")
        found = self.primary()
        return self._tokens.miss("'('") if start.kind in ("iri", "name") and isinstance(found, str) else found

    def primary(self) -> Expression:
        tokens, start = self._tokens, self._tokens.ahead
        if tokens.take("("):
            inner = self.expression()
            tokens.expect(")")
            return inner
        if tokens.sees("variable"):
            self.used.append(start)
            return tokens.variable()
        if tokens.take("NOT"):
            tokens.expect("EXISTS")
            return Call("!", (Exists(self._group()),))
        if tokens.take("EXISTS"):
            return Exists(self._group())
        if tokens.take(*_AGGREGATES):
            return self._aggregate(start)
        if tokens.sees("iri", "name"):
            iri = tokens.iri()
            return self._call(iri, start) if tokens.sees("(") else iri
        if tokens.take(*CALLS):
            return self._call(_SYNONYMS.get(start.kind, start.kind), start)
        return tokens.constant("an expression")

    def _comparison(self) -> Expression:
        tokens, left = self._tokens, self._sum()
        if operator := tokens.take("<", ">", "<=", ">="):
            return Call(operator.kind, (left, self._sum()))
        if operator := tokens.take("=", "!="):
            equal = _equal(left, self._sum())
            return equal if operator.kind == "=" else Call("!", (equal,))
        if not (word := tokens.take("IN", "NOT")):
            return left
        if word.kind == "NOT":
            tokens.expect("IN")
        among = Call("||", tuple(_equal(left, each) for each in self._arguments()))
        return among if word.kind == "IN" else Call("!", (among,))

    def _sum(self) -> Expression:
        tokens, left = self._tokens, self._product()
        # In `?x -1` the sign is part of the numeral, and adding that is the subtraction.
        while (operator := tokens.take("+", "-")) or (tokens.sees(*NUMERALS) and tokens.ahead.text[0] in "+-"):
            left = Call(operator.kind if operator else "+", (left, self._product()))
        return left

    def _product(self) -> Expression:
        left = self._unary()
        while operator := self._tokens.take("*", "/"):
            left = Call(operator.kind, (left, self._unary()))
        return left

    def _unary(self) -> Expression:
        if operator := self._tokens.take("!", "+", "-"):
            return Call("!" if operator.kind == "!" else f"unary {operator.kind}", (self.primary(),))
        return self.primary()

    def _arguments(self) -> list[Expression]:
        self._tokens.expect("(")
        found = [] if self._tokens.sees(")") else [self.expression()]
        while self._tokens.take(","):
            found.append(self.expression())
        self._tokens.expect(")")
        return found

    def _call(self, name: str, start: Token) -> Expression:
        tokens = self._tokens
        if name not in ARITIES:  # it would be an error in each solution, which looks like an empty answer
            tokens.fail(f"the function {name} is not known", start)
        arguments, allowed = self._arguments(), ARITIES[name]
        if len(arguments) not in allowed:
            numbers = " or ".join(map(str, allowed))
            tokens.fail(f"{start.text} takes {numbers} argument{'s' * (numbers != '1')}", start)
        if name == "BOUND" and not (self.used and arguments[0] == f"?{self.used[-1].text[1:]}"):
            tokens.fail("BOUND takes a variable", start)
        if name == "NOW":
            return tokens.now
        if name in ("REGEX", "REPLACE"):
            _check_pattern(name, arguments[1:])
        return Call(name, (*arguments, Literal(tokens.base).term()) if name == "IRI" else tuple(arguments))

    def _aggregate(self, start: Token) -> str:
        tokens, separator = self._tokens, " "
        if self._aggregates is None:
            tokens.fail("an aggregate belongs in SELECT, HAVING or ORDER BY, and not in another aggregate", start)
        tokens.expect("(")
        distinct = bool(tokens.take("DISTINCT"))
        counts_rows = start.kind == "COUNT" and tokens.take("*")
        argument = None if counts_rows else ExpressionParser(tokens, self._group).expression()
        if start.kind == "GROUP_CONCAT" and tokens.take(";"):
            tokens.expect("SEPARATOR")
            tokens.expect("=")
            separator = tokens.string()
        tokens.expect(")")
        for known in self._aggregates:
            if known == Aggregate(known.variable, start.kind, argument, distinct, separator):
                return known.variable
        self._aggregates.append(Aggregate(hidden(), start.kind, argument, distinct, separator))
        return self._aggregates[-1].variable
