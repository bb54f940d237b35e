"""Checks keys and SWRL rules in a model. The loop has applied them to the facts that it knows."""

from collections.abc import Iterator
from typing import NamedTuple

from graphscale.beyond.search.facts import Claims, News
from graphscale.beyond.search.formula import TRUE, Literal
from graphscale.beyond.search.ground import Node
from graphscale.beyond.search.model import Model
from graphscale.beyond.slices import SAME_AS, TYPE
from graphscale.ontology.axioms import Axiom
from graphscale.ontology.conditions import solutions
from graphscale.ontology.datatypes.arithmetic import TooLarge
from graphscale.ontology.datatypes.built_ins import Undecided
from graphscale.rules.clauses import THING, Calculation, Clauses, Join, Key, Pattern

Binding = dict[int, Node]


class Query(NamedTuple):
    join: Join
    named: bool  # whether it binds only individuals with an IRI


def queries_of(clauses: Clauses) -> list[Query]:
    return [*(Query(join, False) for join in clauses.joins), *(_as_query(key, clauses) for key in clauses.keys)]


def _as_query(key: Key, clauses: Clauses) -> Query:
    values = [Pattern(role, (x, value)) for x in (0, 1) for value, role in enumerate(key.roles, 2)]
    body = (Pattern(key.owner, (0,)), *values, Pattern(key.owner, (1,)))
    axiom = Axiom("the key on {}", (tuple(map(clauses.roles.property, key.roles)),), ())
    return Query(Join(axiom, body, (), (), (), ((0, 1),), THING), key.named_only)


class Matches:
    def __init__(self, model: Model, claims: Claims, news: News) -> None:
        self._model, self._claims, self._news, self._ground = model, claims, news, model.ground
        # One name stands for each element, since the news has every fact under every name.
        self._first = {x: min(nodes, key=lambda node: not self._is_named(node)) for x, nodes in news.given.items()}
        self._nodes = dict.fromkeys(self._first.values())
        self._rows: dict[int, dict[Node, dict[Node, bool]]] = {}

    def check(self, query: Query) -> None:
        join, ground = query.join, self._ground
        if not all(map(self._may_hold, join.body)):
            return
        seeds = [(pattern, binding) for pattern in join.body for binding in self._new(pattern)]
        sees_all = not ground.data.links and (
            not ground.has_families or not (join.same or join.edges() or join.different)
        )
        if not sees_all:
            for pattern, binding in seeds:
                self._model.prefer(join.axiom, -self._literal(pattern, binding))
            roles = {role & ~1 for role, ends in join.body if len(ends) == 2}
            if join.different or not self._news.blurred.isdisjoint({None, *roles}):
                self._model.waived.add(join.axiom)
            return
        starts: list[Binding] = [{}] if join.different else [binding for _, binding in seeds]
        for start in starts:
            for binding in self._extend(list(join.body), start):
                if not query.named or all(node.base.is_given or self._is_named(node) for node in binding.values()):
                    self._conclude(join, binding)

    def _is_named(self, node: Node) -> bool:
        return node.vertex is not None and self._ground.data.vertices[node.vertex].is_named

    def _may_hold(self, pattern: Pattern) -> bool:
        number, ends = pattern
        if len(ends) == 1:
            return any(number in x.label.atoms for x in self._first)
        subs, is_simple = self._ground.clauses.roles.subs(number), self._ground.clauses.roles.is_simple(number)
        linked = not is_simple and bool(self._ground.data.links)
        return linked or bool(self._pairs(number)) or any(not subs.isdisjoint(node.links) for node in self._nodes)

    def _pairs(self, role: int) -> dict[Node, dict[Node, bool]]:
        """With whether each is new."""
        if role not in self._rows:
            rows = self._rows[role] = {}
            subs = self._ground.clauses.roles.subs(role)
            for x in self._nodes:
                for way in sorted(subs.intersection(x.arcs)):
                    for y in (y for y, edge in x.arcs[way].items() if edge == TRUE and y in self._nodes):
                        rows.setdefault(x, {})[y] = False
            for x, y in self._news.by_role.get(role, ()):
                if x in self._nodes and y in self._nodes:
                    rows.setdefault(x, {})[y] = True
            self._ground.formula.budget.spend(len(self._nodes))
        return self._rows[role]

    def _new(self, pattern: Pattern) -> Iterator[Binding]:
        number, ends = pattern
        if len(ends) == 1:
            for x, node in self._first.items():
                if number in x.label.atoms and number not in node.base.atoms:
                    yield {ends[0]: node}
        else:
            for a, b in self._news.by_role.get(number, ()):
                if a in self._nodes and b in self._nodes and (ends[0] != ends[1] or a is b):
                    yield {ends[0]: a, ends[1]: b}

    def _extend(self, patterns: list[Pattern], binding: Binding) -> Iterator[Binding]:
        if not patterns:
            yield binding
            return
        self._ground.formula.budget.spend(2)
        pattern = max(
            patterns, key=lambda each: (all(n in binding for n in each.ends), any(n in binding for n in each.ends))
        )
        rest, (role, ends) = [each for each in patterns if each is not pattern], pattern
        if len(ends) == 2 and ends[0] not in binding and ends[1] in binding:
            role, ends = role ^ 1, ends[::-1]
        for x in (binding[ends[0]],) if ends[0] in binding else self._nodes:
            if len(ends) == 1:
                yield from self._extend(rest, binding | {ends[0]: x}) if role in self._model.of[x].label.atoms else ()
                continue
            for y in self._pairs(role).get(x, ()):
                if (more := binding | {ends[0]: x}).setdefault(ends[1], y) is y:
                    yield from self._extend(rest, more)

    def _literal(self, pattern: Pattern, binding: Binding) -> Literal:
        number, ends = pattern
        x, y = binding[ends[0]], binding[ends[-1]]
        if len(ends) == 1:
            return self._claims.literal((x, TYPE, number))
        return self._claims.literal((x, number, y)) if self._pairs(number)[x][y] else TRUE

    def _conclude(self, join: Join, binding: Binding) -> None:
        model, ground = self._model, self._ground
        if any(binding[x] is binding[y] for x, y in join.different):
            return
        try:
            heads = [head for each in self._calculate(join.calculations, binding) for head in self._unmet(join, each)]
        except (Undecided, TooLarge):
            model.prefer(join.axiom, *(-self._literal(pattern, binding) for pattern in join.body))
            return
        for head in heads:
            escapes = (ground.equal(binding[x], binding[y]) for x, y in join.different)
            model.require(*(-self._literal(pattern, binding) for pattern in join.body), *escapes, head)

    def _calculate(self, calculations: tuple[Calculation, ...], binding: Binding) -> Iterator[Binding]:
        if not calculations:
            yield binding
            return
        conditions, refuted, inputs, outputs = calculations[0]
        values = {variable: value for variable, n in inputs.items() if (value := binding[n].value) is not None}
        if len(values) < len(inputs):
            raise Undecided
        for solution in solutions(conditions, values):
            if not (refuted and list(solutions([refuted], solution))):
                made = {n: self._ground.literal(solution[variable]) for variable, n in outputs.items()}
                yield from self._calculate(calculations[1:], binding | made)

    def _unmet(self, join: Join, binding: Binding) -> Iterator[Literal]:
        for number, ends in join.head:
            x, y = binding[ends[0]], binding[ends[-1]]
            if len(ends) == 1:
                if number not in self._model.of[x].label.atoms:
                    yield self._ground.holds(x, number)
            elif y not in self._pairs(number).get(x, ()) and not self._claims.is_known(x, number, y):
                yield self._ground.edge(x, number, y)
        for a, b in join.same:
            if binding[a] is not binding[b]:
                yield self._claims.literal((binding[a], SAME_AS, binding[b]))
