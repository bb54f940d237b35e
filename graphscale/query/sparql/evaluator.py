"""The operators of the algebra, from the bottom up. Each gives a step; only what must be read twice becomes a table."""

from dataclasses import dataclass, replace
from functools import partial

from graphscale.engine import Engine
from graphscale.query.sparql import algebra, joins
from graphscale.query.sparql.aggregates import group
from graphscale.query.sparql.algebra import Pattern, hidden, in_scope, is_variable, mentioned
from graphscale.query.sparql.dataset import Dataset, Within
from graphscale.query.sparql.expressions import Expressions, choices, is_cheap
from graphscale.query.sparql.paths import closure
from graphscale.query.sparql.relations import Relation, both, column, filled, listed, union
from graphscale.query.sparql.rewrite import count_by_stars, push_filters
from graphscale.query.sparql.workspace import Workspace

_FIRST_ROWS, _GROWTH = 1024, 16
_ALL_ROWS = 1 << 61


@dataclass
class _Cap:
    """Under LIMIT, how many rows of the leftmost pattern are tried."""

    rows: int
    reached: bool = False


@dataclass(frozen=True)
class _Scope:
    within: Within | None = None
    # Inside EXISTS, all the solutions that are tested. The first variable numbers them, and every leaf joins them.
    given: Relation | None = None
    hints: tuple[Relation, ...] = ()  # a solution is of use only if it fits these
    cap: _Cap | None = None

    @property
    def carried(self) -> list[str]:
        return [self.within.variable] if self.within else []

    def beside(self, left: Relation) -> "_Scope":
        return _Scope(self.within, self.given, (left,))


class Evaluator:
    def __init__(self, work: Workspace, dataset: Dataset) -> None:
        self._work, self._dataset = work, dataset

    def solutions(self, pattern: Pattern) -> Relation:
        return self._solve(push_filters(pattern), _Scope())

    def _solve(self, pattern: Pattern, scope: _Scope) -> Relation:
        if scope.cap and not _takes_cap(pattern):
            return self._capped(pattern, replace(scope, cap=None), scope.cap)
        relation = self._operator(pattern, scope)
        if scope.given and scope.given.variables[0] not in relation.variables:
            relation = joins.merge(self._work, relation, scope.given)
        if scope.within and scope.within.variable not in relation.variables:
            relation = joins.merge(self._work, relation, self._dataset.graphs(scope.within))
        return relation

    def _operator(self, pattern: Pattern, scope: _Scope) -> Relation:
        work, apart = self._work, _Scope(scope.within, cap=scope.cap)  # a sub-query sees nothing around it
        match pattern:
            case algebra.Join(parts):
                return self._join(parts, scope)
            case algebra.Triple() | algebra.Closure():
                return self._join((pattern,), scope)
            case algebra.Census():
                return self._dataset.census(pattern)
            case algebra.Values():
                return work.values(pattern)
            case algebra.Union(parts):
                return union([self._solve(part, scope).unordered() for part in parts])
            case algebra.LeftJoin():
                return self._left_join(pattern, scope)
            case algebra.Minus(inner, right):
                left = self._solve(inner, scope)
                other = self._solve(right, scope.beside(left)).unordered()
                shared = set(left.variables) & in_scope(right) & in_scope(inner) & set(other.variables)
                shared -= scope.given.certain if scope.given else set()  # constants by now
                return joins.sift(work, left, other, False, shared) if shared else left
            case algebra.Filter():
                return self._filter(pattern, scope)
            case algebra.Extend():
                return self._extend(pattern, scope)
            case algebra.Graph():
                return self._graph(pattern, scope)
            case algebra.Group():
                return self._group(pattern, apart)
            case algebra.OrderBy(inner, keys):
                relation = self._solve(inner, apart).unordered()
                expressions = self._expressions(relation, apart)
                order = tuple((expressions.sort_key(key), descends) for key, descends in keys)
                return replace(expressions.relation, order=order).keep(relation.variables)
            case algebra.Project(inner, variables):
                return self._solve(inner, apart).keep([*variables, *scope.carried])
            case algebra.Distinct(inner):
                if isinstance(inner, algebra.Project) and self._dataset.is_whole and not scope.within:
                    counted, _ = count_by_stars(algebra.Group(inner.inner, inner.variables, ()), work.result.classes)
                    inner = replace(inner, inner=counted.inner)
                return self._solve(inner, apart).distinct()
            case algebra.Slice():
                return self._slice(pattern, apart)

    def _expressions(self, relation: Relation, scope: _Scope) -> Expressions:
        return Expressions(self._work, relation, lambda left, pattern, keep: self._exists(left, pattern, keep, scope))

    def _join(self, parts: tuple[Pattern, ...], scope: _Scope) -> Relation:
        """Paths come last, so that they can start from what the other parts have found."""
        triples = [part for part in parts if isinstance(part, algebra.Triple)]
        paths = [part for part in parts if isinstance(part, algebra.Closure)]
        found = [self._work.values(part) for part in parts if isinstance(part, algebra.Values)]
        found += [*([scope.given] if scope.given else []), *self._dataset.solutions(triples, scope.within)]
        for part in parts:
            if not isinstance(part, algebra.Triple | algebra.Closure | algebra.Values):
                found.append(self._solve(part, replace(scope, hints=(*found, *scope.hints))))
        anchored = {end for triple in triples for end in (triple.s, triple.o)}
        anchored |= scope.given.certain if scope.given else set()
        while paths:
            bound = {variable for relation in found for variable in relation.certain}
            path = max(paths, key=lambda p: max(2 if not is_variable(end) else end in bound for end in (p.s, p.o)))
            paths.remove(path)
            step, hints = self._solve(path.step, _Scope(scope.within)), (*found, *scope.hints)
            found.append(closure(self._work, self._dataset, path, step, scope.within, hints, anchored))
        return joins.join(self._work, found)

    def _left_join(self, pattern: algebra.LeftJoin, scope: _Scope) -> Relation:
        work, left = self._work, self._solve(pattern.inner, scope)
        if not pattern.conditions:
            return joins.merge(work, left, self._solve(pattern.right, scope.beside(left)), optional=True)
        numbered, number = work.numbered(left)
        right = self._solve(pattern.right, scope.beside(numbered)).unordered()
        expressions = self._expressions(joins.merge(work, numbered.unordered(), right), scope)
        for condition in pattern.conditions:
            expressions.require(condition)
        matches = expressions.relation.keep({number, *right.variables} - left.certain)
        return joins.merge(work, numbered, matches, optional=True).keep([*left.variables, *right.variables])

    def _filter(self, pattern: algebra.Filter, scope: _Scope) -> Relation:
        if (choice := choices(pattern.condition)) and choice[0] in in_scope(pattern.inner, certain=True):
            allowed = self._work.values(algebra.Values(choice[:1], tuple((term,) for term in choice[1])))
            scope = replace(scope, hints=(allowed, *scope.hints))
        relation = self._solve(pattern.inner, scope)
        expressions = self._expressions(relation, scope)
        expressions.require(pattern.condition)
        return expressions.relation.keep(relation.variables)

    def _extend(self, last: algebra.Extend, scope: _Scope) -> Relation:
        """A run of them works on the same solutions, which BNODE can tell."""
        run = [last]
        while isinstance(run[0].inner, algebra.Extend):
            run.insert(0, run[0].inner)
        relation = self._solve(run[0].inner, scope)
        expressions = self._expressions(relation, scope)
        for each in run:
            expressions.bind(each.variable, each.expression)
        return expressions.relation.keep([*relation.variables, *(each.variable for each in run)])

    def _graph(self, pattern: algebra.Graph, scope: _Scope) -> Relation:
        within = Within(hidden(), None if is_variable(pattern.name) else pattern.name)
        expressions = self._expressions(self._solve(pattern.inner, replace(scope, within=within)), scope)
        if not within.only:
            expressions.bind(pattern.name, within.variable)
        return expressions.relation.keep(set(expressions.relation.variables) - {within.variable})

    def _exists(self, left: Relation, pattern: Pattern, keep: bool, scope: _Scope) -> Relation:
        """As if each solution's terms were put into the pattern, but for all solutions at once."""
        work, pattern = self._work, push_filters(pattern)
        shared = (mentioned(pattern) | set(scope.carried)).intersection(left.variables)
        if _is_closed(pattern, shared):
            return joins.sift(work, left, self._solve(pattern, _Scope(scope.within, hints=(left,))), keep)
        left = work.store(left)
        tested, number = work.numbered(left.unordered().keep(shared).distinct())
        given = replace(tested, variables=(number, *tested.variables[:-1]))
        found = self._solve(pattern, _Scope(scope.within, given)).unordered().keep([number])
        passed = joins.sift(work, tested, found, keep)
        test = both(f"{filled(f'r.{column(v)}')} = {filled(f'b.{column(v)}')}" for v in shared)
        return replace(left.bind({}, joins=f"SEMI JOIN ({passed.select}) b ON {test}"), stored=False)

    def _group(self, pattern: algebra.Group, scope: _Scope) -> Relation:
        weight, always = None, None
        if self._dataset.is_whole and not scope.within:
            pattern, weight = count_by_stars(pattern, self._work.result.classes)
        if not pattern.keys:
            always = self._dataset.graphs(scope.within) if scope.within else Relation()
        expressions = self._expressions(self._solve(pattern.inner, scope), scope)
        return group(self._work, expressions, [*pattern.keys, *scope.carried], pattern.aggregates, weight, always)

    def _slice(self, pattern: algebra.Slice, scope: _Scope) -> Relation:
        """Without ORDER BY, ever more rows are tried until the page is full. Pages of one query fit together."""
        first, rows = pattern.offset, _ALL_ROWS if pattern.limit is None else pattern.limit
        if scope.within:
            relation, place = self._solve(pattern.inner, scope), hidden()
            window = f"PARTITION BY {column(scope.within.variable)} ORDER BY {relation.ordering(ties=True)}"
            numbered = relation.bind({place: f"row_number() OVER ({window})"})
            page = numbered.where(f"{column(place)} BETWEEN {first + 1} AND {first + rows}").keep(relation.variables)
            return replace(page, stored=False)
        cap = _Cap(max(first + rows, _FIRST_ROWS))
        while True:
            relation, name = self._solve(pattern.inner, _Scope(cap=cap)), self._work.name()
            limit = "" if pattern.limit is None else f"LIMIT {rows}"
            select = f"SELECT * FROM ({relation.select}) r ORDER BY {relation.ordering(ties=True)} {limit}"
            if self._work.engine.table(name, f"{select} OFFSET {first}") == rows or not cap.reached:
                return replace(relation, select=f"SELECT * FROM {name}", stored=True)
            cap = _Cap(cap.rows * _GROWTH)

    def _capped(self, pattern: Pattern, scope: _Scope, cap: _Cap) -> Relation:
        work, before = self._work, len(self._work.tables)
        relation = self._solve(pattern, scope)
        if relation.order:
            return relation
        is_repeatable = len(work.tables) == before  # the rows of a new table may come in any order
        head = work.engine.head if is_repeatable else partial(Engine.head, work.engine)
        name, place = work.name(), hidden()
        numbered = relation.bind({}).select
        cap.reached = head(name, numbered, relation.columns() or ["one"], cap.rows) == cap.rows
        select = f"SELECT {listed([*relation.columns(), f'n AS {column(place)}'])} FROM {name}"
        return Relation(
            select, (*relation.variables, place), relation.certain | {place}, ((place, False),), stored=True
        )


def _takes_cap(pattern: Pattern) -> bool:
    """Whether it makes its solutions from those of its inner pattern one by one, and gains by having fewer."""
    if isinstance(pattern, algebra.Filter):
        return not is_cheap(pattern.condition) or _takes_cap(pattern.inner)
    if isinstance(pattern, algebra.Project):
        return _takes_cap(pattern.inner)
    return isinstance(pattern, algebra.Distinct | algebra.Extend | algebra.LeftJoin | algebra.Minus)


def _is_closed(pattern: Pattern, outer: set[str]) -> bool:
    """Whether putting terms in for the outer variables is the same as joining with them afterwards."""
    match pattern:
        case algebra.Join(parts) | algebra.Union(parts):
            return all(_is_closed(part, outer) for part in parts)
        case algebra.Filter(inner, condition):
            return mentioned(condition) & outer <= in_scope(inner, certain=True) and _is_closed(inner, outer)
        case algebra.Closure():
            return not pattern.zero
    return isinstance(pattern, algebra.Triple | algebra.Values | algebra.Project | algebra.Distinct | algebra.Slice)
