"""A query as a tree of the standard's operators.

A term is its N-Triples text. A variable is "?name", or "?#name" if it is of our own making and cannot be selected.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from itertools import count
from typing import Any

_numbers = count()


@dataclass(frozen=True)
class Call:
    name: str  # an operator, a keyword in capitals, or the IRI of a cast
    arguments: tuple[Expression, ...] = ()


@dataclass(frozen=True)
class Exists:
    pattern: Pattern


Expression = str | Call | Exists


@dataclass(frozen=True)
class Aggregate:
    variable: str
    name: str
    argument: Expression | None  # None for *
    distinct: bool = False
    separator: str = " "


@dataclass(frozen=True)
class Triple:
    s: str
    p: str
    o: str


@dataclass(frozen=True)
class Closure:
    """A path with ?, * or +. One step is a solution of `step`, from `tail` to `head`."""

    s: str
    o: str
    step: Pattern
    tail: str
    head: str
    zero: bool
    many: bool


@dataclass(frozen=True)
class Census:
    """The solutions of `[] a class` for all these classes, not listed but counted in `weight`."""

    classes: tuple[str, ...]
    weight: str


@dataclass(frozen=True)
class Values:
    variables: tuple[str, ...]
    rows: tuple[tuple[str | None, ...], ...]


@dataclass(frozen=True)
class Join:
    parts: tuple[Pattern, ...] = ()


@dataclass(frozen=True)
class Union:
    parts: tuple[Pattern, ...]


@dataclass(frozen=True)
class LeftJoin:
    inner: Pattern
    right: Pattern
    conditions: tuple[Expression, ...]


@dataclass(frozen=True)
class Minus:
    inner: Pattern
    right: Pattern


@dataclass(frozen=True)
class Filter:
    inner: Pattern
    condition: Expression


@dataclass(frozen=True)
class Extend:
    inner: Pattern
    variable: str
    expression: Expression


@dataclass(frozen=True)
class Graph:
    inner: Pattern
    name: str


@dataclass(frozen=True)
class Group:
    inner: Pattern
    keys: tuple[str, ...]
    aggregates: tuple[Aggregate, ...]


@dataclass(frozen=True)
class OrderBy:
    inner: Pattern
    keys: tuple[tuple[Expression, bool], ...]  # each with whether it descends


@dataclass(frozen=True)
class Project:
    inner: Pattern
    variables: tuple[str, ...]


@dataclass(frozen=True)
class Distinct:
    inner: Pattern


@dataclass(frozen=True)
class Slice:
    inner: Pattern
    offset: int
    limit: int | None


Pattern = (
    Triple | Closure | Census | Values | Join | Union | LeftJoin | Minus | Filter | Extend | Graph
    | Group | OrderBy | Project | Distinct | Slice
)  # fmt: skip


@dataclass(frozen=True)
class Query:
    form: str  # SELECT, ASK, CONSTRUCT or DESCRIBE
    pattern: Pattern
    terms: tuple[str, ...]  # what is selected or described
    template: tuple[Triple, ...]
    default_graphs: tuple[str, ...]
    named_graphs: tuple[str, ...]
    prefixes: dict[str, str]


def is_variable(term: object) -> bool:
    return isinstance(term, str) and term.startswith("?")


def is_hidden(variable: str) -> bool:
    return variable.startswith("?#")


def hidden() -> str:
    """A new variable."""
    return f"?#{next(_numbers)}"


def join(parts: Iterable[Pattern]) -> Pattern:
    flat = tuple(each for part in parts for each in (part.parts if isinstance(part, Join) else [part]))
    return flat[0] if len(flat) == 1 else Join(flat)


def filtered(pattern: Pattern, conditions: Iterable[Expression]) -> Pattern:
    for condition in conditions:
        pattern = Filter(pattern, condition)
    return pattern


def walk(tree: Any) -> Iterator[Any]:
    """Every node and term of a pattern or an expression."""
    pending = [tree]
    while pending:
        yield (node := pending.pop())
        if isinstance(node, tuple):
            pending += node
        elif isinstance(node, Aggregate):
            pending += node.variable, node.argument
        elif is_dataclass(node):
            pending += (getattr(node, field.name) for field in fields(node))


def mentioned(tree: Any) -> set[str]:
    return set(filter(is_variable, walk(tree)))


def in_scope(pattern: Pattern, certain: bool = False) -> set[str]:
    """The variables that some solution may bind, or that all are `certain` to."""
    match pattern:
        case Triple() | Census():
            return mentioned(pattern)
        case Closure(s, o):
            return mentioned((s, o))
        case Values(variables, rows):
            return {v for n, v in enumerate(variables) if not certain or all(row[n] for row in rows)}
        case Union(parts) if certain:
            return set.intersection(*(in_scope(part, certain) for part in parts))
        case Join(parts) | Union(parts):
            return {variable for part in parts for variable in in_scope(part, certain)}
    inner = in_scope(pattern.inner, certain)
    match pattern:
        case LeftJoin(_, right) if not certain:
            return inner | in_scope(right)
        case Extend(_, variable) if not certain:
            return inner | {variable}
        case Graph(_, name):
            return inner | mentioned(name)
        case Project(_, variables) | Group(_, variables) if certain:
            return inner & set(variables)
        case Project(_, variables):
            return set(variables)
        case Group(_, keys, aggregates):
            return {*keys, *(each.variable for each in aggregates)}
    return inner
