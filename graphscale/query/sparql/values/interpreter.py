"""An expression as a Python function of its variables' terms, and the aggregates that need values."""

from collections.abc import Callable, Iterable, Sequence

from graphscale.query.sparql.algebra import Aggregate, Call, Expression, is_variable
from graphscale.query.sparql.values.functions import FUNCTIONS, string_of
from graphscale.query.sparql.values.operators import calculate
from graphscale.query.sparql.values.terms import ERRORS, NUMBER, Term, boolean, decode, number, of_kind, truth

Row = Sequence[str]  # N-Triples terms, and "" for an unbound variable
Function = Callable[[Row], Term]


def function_of(expression: Expression, variables: Sequence[str]) -> Function:
    """It raises one of `ERRORS` where the expression is an error."""
    if isinstance(expression, str):
        if expression in variables:
            at = variables.index(expression)
            return lambda row: decode(row[at]) if row[at] else _unbound(row)
        if is_variable(expression):
            return _unbound
        constant = decode(expression)
        return lambda _: constant
    assert isinstance(expression, Call)  # the engine has answered each EXISTS before
    parts = [function_of(argument, variables) for argument in expression.arguments]
    match expression.name:
        case "&&" | "||" as name:
            return lambda row: _connected(name == "||", parts, row)
        case "IF":
            return lambda row: parts[1 if truth(parts[0](row)) else 2](row)
        case "BOUND":
            return lambda row: boolean(attempt(parts[0], row) is not None)
        case "COALESCE":
            return lambda row: _first(parts, row)
    function = FUNCTIONS[expression.name]
    match parts:  # the usual numbers of arguments are spared a list for each term
        case [a]:
            return lambda row: function(a(row))
        case [a, b]:
            return lambda row: function(a(row), b(row))
        case [a, b, c]:
            return lambda row: function(a(row), b(row), c(row))
    return lambda row: function(*[part(row) for part in parts])


def attempt(function: Function, row: Row) -> Term | None:
    try:
        return function(row)
    except ERRORS:
        return None


def fold(aggregate: Aggregate, terms: Iterable[tuple[str, int]]) -> Term | None:
    """SUM, AVG or GROUP_CONCAT of terms, each with how often it occurs. One error makes it an error."""
    try:
        decoded = ((decode(text) if text else _unbound(()), times) for text, times in terms)
        if aggregate.name == "GROUP_CONCAT":
            return aggregate.separator.join(string_of(term) for term, times in decoded for _ in range(times))
        total, count = number(0), 0
        for term, times in decoded:
            share = of_kind(term, NUMBER) if times == 1 else calculate("*", term, number(times))
            total, count = calculate("+", total, share), count + times
        return calculate("/", total, number(count)) if aggregate.name == "AVG" and count else total
    except ERRORS:
        return None


def _unbound(_: Row) -> Term:
    raise ValueError("unbound")


def _connected(decisive: bool, parts: list[Function], row: Row) -> Term:
    """An error counts only if no other operand decides."""
    failed = False
    for part in parts:
        try:
            if truth(part(row)) == decisive:
                return boolean(decisive)
        except ERRORS:
            failed = True
    return _unbound(row) if failed else boolean(not decisive)


def _first(parts: list[Function], row: Row) -> Term:
    for part in parts:
        if (term := attempt(part, row)) is not None:
            return term
    return _unbound(row)
