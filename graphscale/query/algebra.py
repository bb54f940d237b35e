"""The operators above basic graph patterns, evaluated from the bottom up. rdflib evaluates their expressions.

rdflib's own operators would ask the engine once for each solution, and can be redirected only for the whole process.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import pyarrow as pa
from rdflib import URIRef, Variable
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.sparql import FrozenBindings, QueryContext
from rdflib.term import Identifier

from graphscale.query.expressions import aggregate, evaluate, is_true, rank
from graphscale.query.patterns import Join, Limits
from graphscale.query.syntax import Exists, Query, nodes
from graphscale.rdf.terms import to_rdflib
from graphscale.store.result import Result

Row = dict[Identifier, Identifier]


class _Index:
    """Solutions, hashed by the variables that they share with whatever is looked up."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._by_domain: dict[frozenset[Identifier], list[Row]] = defaultdict(list)
        self._hashed: dict[object, dict[object, list[Row]]] = {}
        for row in rows:
            self._by_domain[frozenset(row)].append(row)

    def compatible(self, row: Row) -> Iterator[Row]:
        for domain, rows in self._by_domain.items():
            common = tuple(variable for variable in domain if variable in row)
            if (hashed := self._hashed.get((domain, common))) is None:
                hashed = self._hashed[domain, common] = defaultdict(list)
                for other in rows:
                    hashed[tuple(map(other.get, common))].append(other)
            yield from hashed.get(tuple(map(row.get, common)), ())


@dataclass(frozen=True)
class _Scope:
    limits: Limits = field(default_factory=dict)
    # Inside EXISTS: the solution that is tested, and the pattern's leaves, which are solved once for all solutions.
    given: Row | None = None
    leaves: dict[int, _Index] = field(default_factory=dict)

    def after(self, rows: list[Row]) -> "_Scope":
        """The scope of a pattern whose solutions are of use only if they fit one of these."""
        if self.given is not None:
            return self
        always = set(rows[0]).intersection(*rows) if rows else ()
        return _Scope({variable: {row[variable] for row in rows} for variable in always})


class _Solution(FrozenBindings):
    """A row as rdflib's expressions see it."""

    def __init__(self, evaluator: "Evaluator", row: Row, scope: _Scope) -> None:
        super().__init__(evaluator.context, row)
        self._evaluator, self._scope = evaluator, scope

    def matches(self, pattern: CompValue) -> bool:
        return bool(self._evaluator.solve(pattern, replace(self._scope, given=self._d)))


class Evaluator:
    def __init__(self, result: Result, query: Query) -> None:
        self._result, self._needed = result, _needed(query.algebra)
        self.context = QueryContext(initBindings={})
        self.context.prologue = query.prologue

    def solve(self, part: Any, scope: _Scope | None = None) -> list[Row]:
        scope = scope or _Scope()
        if part.name in ("BGP", "ToMultiSet"):
            if scope.given is None:
                return self._leaf(part, scope.limits)
            if id(part) not in scope.leaves:
                scope.leaves[id(part)] = _Index(self._leaf(part, scope.limits))
            return [row | scope.given for row in scope.leaves[id(part)].compatible(scope.given)]
        if part.name == "Union":
            return self.solve(part.p1, scope) + self.solve(part.p2, scope)
        if part.name in ("Join", "LeftJoin", "Minus"):
            return self._combine(part, scope)
        if part.name == "Project":
            limits = {variable: values for variable, values in scope.limits.items() if variable in part.PV}
            return [{v: row[v] for v in part.PV if v in row} for row in self.solve(part.p, _Scope(limits))]
        if part.name == "Slice":
            return self.solve(part.p)[part.start :][: part.length]
        if part.name == "AggregateJoin":
            return self._aggregate(part)
        rows = self.solve(part.p, scope)
        if part.name in ("Distinct", "Reduced"):
            return list({frozenset(row.items()): row for row in rows}.values())
        pairs = list(zip(rows, self._solutions(rows, part.expr, scope), strict=True))
        if part.name == "Filter":
            return [row for row, solution in pairs if is_true(part.expr, solution)]
        if part.name == "Extend":
            values = ((row, evaluate(part.expr, solution)) for row, solution in pairs)
            return [row if value is None else row | {part.var: value} for row, value in values]
        for order in reversed(part.expr):
            pairs.sort(key=lambda pair: rank(evaluate(order.expr, pair[1])), reverse=order.order == "DESC")
        return [row for row, _ in pairs]

    def _leaf(self, part: Any, limits: Limits) -> list[Row]:
        if part.name == "BGP":
            found = dict.fromkeys(term for pattern in part.triples for term in pattern if isinstance(term, Variable))
            variables: list[Identifier] = [variable for variable in found if variable in self._needed]
            table = Join(self._result, part.triples, limits).texts(variables)
            if not variables:
                return [{}] * int(table.num_rows)
            return [dict(zip(variables, row, strict=True)) for row in zip(*map(terms_of, table.columns), strict=True)]
        if not isinstance(part.p, CompValue):  # VALUES without rows
            return []
        if part.p.name == "values":
            return [{v: term for v, term in row.items() if isinstance(term, Identifier)} for row in part.p.res]
        return self.solve(part.p, _Scope(limits))

    def _combine(self, part: Any, scope: _Scope) -> list[Row]:
        first, second = part.p1, part.p2
        if part.name == "Join" and second.name == "ToMultiSet":  # VALUES is short, and narrows the other side
            first, second = second, first
        if not (rows := self.solve(first, scope)):
            return []
        index = _Index(self.solve(second, scope.after(rows)))
        if part.name == "Minus":
            given = scope.given or {}
            return [a for a in rows if not any((a.keys() & b.keys()) - given.keys() for b in index.compatible(a))]
        merged = [(number, row | other) for number, row in enumerate(rows) for other in index.compatible(row)]
        if part.name == "Join":
            return [row for _, row in merged]
        if part.expr.name != "TrueFilter":
            solutions = self._solutions([row for _, row in merged], part.expr, scope)
            merged = [pair for pair, solution in zip(merged, solutions, strict=True) if is_true(part.expr, solution)]
        matched = {number for number, _ in merged}
        return [row for _, row in merged] + [row for number, row in enumerate(rows) if number not in matched]

    def _aggregate(self, part: Any) -> list[Row]:
        rows, keys = self.solve(part.p.p), part.p.expr or []
        if not keys and all(each.vars == "*" and not each.distinct for each in part.A):
            return [{each.res: count for each in part.A if (count := aggregate(each, rows)) is not None}]
        groups: dict[tuple[Identifier | None, ...], list[Any]] = defaultdict(list, {} if keys else {(): []})
        for solution in self._solutions(rows, [keys, part.A], _Scope()):
            groups[tuple(evaluate(key, solution) for key in keys)].append(solution)
        found: list[Row] = []
        for values, group in groups.items():
            row: dict[Identifier, Any] = {
                key: value for key, value in zip(keys, values, strict=True) if isinstance(key, Variable)
            }
            row |= {each.res: aggregate(each, group) for each in part.A}
            found.append({variable: value for variable, value in row.items() if value is not None})
        return found

    def _solutions(self, rows: list[Row], expression: Any, scope: _Scope) -> list[_Solution]:
        if any(isinstance(node, Exists) for node in nodes(expression)):
            scope = scope.after(rows)
        return [_Solution(self, row, scope) for row in rows]


def terms_of(column: pa.ChunkedArray) -> list[Any]:
    """rdflib's terms for a column of texts, and None for each null."""
    new, other = str.__new__, cache(to_rdflib)  # URIRef() would check each IRI again, at thrice the cost
    return [text and (new(URIRef, text[1:-1]) if text[0] == "<" else other(text)) for text in column.to_pylist()]


def _needed(algebra: CompValue) -> set[Variable]:
    """The variables that matter outside a single basic graph pattern. No others are spelt."""
    uses: Counter[Variable] = Counter()
    inner: Counter[Variable] = Counter()
    patterns: Counter[Variable] = Counter()
    trees, whole_rows = [algebra], False
    for node in (node for tree in trees for node in nodes(tree)):
        if isinstance(node, Variable):
            uses[node] += 1
        elif isinstance(node, Exists):
            trees.append(node.pattern)
        elif isinstance(node, CompValue) and node.name == "BGP":
            variables = [term for term in nodes(node) if isinstance(term, Variable)]
            inner.update(variables)
            patterns.update(set(variables))
        elif isinstance(node, CompValue) and node.name == "Aggregate_Count":
            whole_rows |= node.vars == "*" and bool(node.distinct)
    return {v for v in uses if whole_rows or uses[v] > inner[v] or patterns[v] > 1}
