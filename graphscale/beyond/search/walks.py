"""The paths that chains imply in a model, as far as they take a step that the loop has not taken."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

from graphscale.beyond.search.formula import TRUE
from graphscale.beyond.search.ground import Ground, Node
from graphscale.beyond.search.labels import RoleSet
from graphscale.beyond.search.model import Element, Model
from graphscale.prover.shortcuts import shortcuts
from graphscale.rules.clauses import LITERAL
from graphscale.rules.path_automaton import PathAutomaton
from graphscale.rules.roles import Role, inverse

Port = tuple[Node, int]  # a node in a state
Hops = dict[Port, set[Port]]


@dataclass(eq=False)
class _Place:
    """An element as `shortcuts` sees a context, and the edge to one as it sees a successor."""

    is_centre: bool = False
    nominals: set[int] = field(default_factory=set)
    loops: RoleSet = frozenset()
    successors: list[_Place] = field(default_factory=list)
    roles: RoleSet = frozenset()
    context: _Place | None = None
    values: None = None

    @property
    def is_alias(self) -> bool:
        return bool(self.nominals)


class Walks:
    def __init__(self, ground: Ground) -> None:
        self._ground, self._roles = ground, ground.clauses.roles
        self._automaton = automaton = _with_cliques(ground.labels.automaton)
        self._ends: dict[int, list[Role]] = defaultdict(list)
        for state, role in automaton.finals:
            self._ends[state].append(role)
        self._owners = [0] * (1 + max((state for steps in automaton.steps.values() for _, state in steps), default=0))
        for start in automaton.starts:
            self._owners[start:] = [start] * (len(self._owners) - start)
        self._role_of = {self._owners[state]: role for state, role in automaton.finals}
        self._starts = {role: start for start, role in self._role_of.items()}
        self._known: dict[Port, set[Node]] = {}

    def is_known(self, x: Node, role: Role, y: Node) -> bool:
        """Whether the loop has found a path that implies this."""
        for sub in self._roles.subs(role) if self._starts and not self._roles.is_simple(role) else ():
            source, target = (y, x) if sub % 2 else (x, y)
            if sub & ~1 in self._starts and target in self.known(source, sub & ~1):
                return True
        return False

    def known(self, source: Node, role: Role) -> set[Node]:
        if (port := (source, self._starts[role])) not in self._known:
            self._known[port] = {node for node, state in self._reached([port], self._old) if state in self._ends}
        return self._known[port]

    @cached_property
    def _old(self) -> Hops:
        ground = self._ground
        hops: Hops = defaultdict(set)
        for x in ground.of.values():
            for role, targets in x.arcs.items():
                for before, after in self._automaton.steps.get(role, ()):
                    hops[x, before].update((y, after) for y, edge in targets.items() if edge == TRUE and not y.parent)
        for (x, before), (y, after) in self._old_shortcuts:
            hops[x, before].add((y, after))
        ground.formula.budget.spend(len(hops))
        return hops

    @cached_property
    def _old_shortcuts(self) -> set[tuple[Port, Port]]:
        ground, nodes = self._ground, [x for x in self._ground.of.values() if LITERAL not in x.base.atoms]
        if not self._automaton.reaches_unnamed:
            return set()
        found = shortcuts([ground.labels.calculus.centre(x.base.atoms) for x in nodes], self._automaton)
        return {
            (
                (x if start is None else ground.nominals[start], before),
                (x if end is None else ground.nominals[end], after),
            )
            for x, some in zip(nodes, found, strict=True)
            for start, before, end, after in some
            if {start, end} - {None} <= ground.nominals.keys()
        }

    def new(self, model: Model, blurred: set[Role | None]) -> Iterator[tuple[Element, Role, Element]]:
        """At least the paths between roots that are not known."""
        if not self._starts or not (steps := set(self._new_hops(model))):
            return
        touched = {self._owners[before] for (_, before), _ in steps}
        if self._ground.has_families:
            blurred.update(
                sup & ~1 for start in self._crossing(model, touched) for sup in self._roles.supers(self._role_of[start])
            )
        forward: Hops = defaultdict(set)
        backward: Hops = defaultdict(set)
        old = ((a, b) for a, targets in self._old.items() if self._owners[a[1]] in touched for b in targets)
        for (x, before), (y, after) in (*steps, *old):
            if x in model.of and y in model.of:
                a, b = (model.of[x].node, before), (model.of[y].node, after)
                forward[a].add(b)
                backward[b].add(a)
        entries = {(model.of[x].node, before) for (x, before), _ in steps}
        for port in sorted(entries | self._reached(entries, backward), key=lambda port: (port[0].number, port[1])):
            if port[1] in self._role_of:
                ends = {node for node, state in self._reached([port], forward) if state in self._ends}
                yield from ((model.of[port[0]], self._role_of[port[1]], model.of[y]) for y in sorted(ends, key=hash))

    def _crossing(self, model: Model, starts: set[int]) -> set[int]:
        """The automata whose paths may leave a member's family, where the slice does not show them all."""
        letters = {role for node in self._ground.of.values() for role in node.links}
        for x in (x for x in model.elements if x.parent is None and not x.is_many):
            letters.update(way for y, roles in x.near.items() if y.is_many or y.parent for way in roles)
        letters.update(role for x in model.elements for roles, y, _ in x.copies if y.parent is None for role in roles)
        steps = self._automaton.steps
        return starts & {self._owners[q] for role in letters for way in (role, role ^ 1) for q, _ in steps.get(way, ())}

    def _new_hops(self, model: Model) -> Iterator[tuple[Port, Port]]:
        steps, of = self._automaton.steps, model.of
        roots = [x for x in model.elements if x.parent is None and LITERAL not in x.label.atoms]
        for x in roots:
            is_merged = bool(x.collapse)
            for node in x.nodes:
                for role, targets in node.arcs.items():
                    for target, edge in targets.items() if role in steps or inverse(role) in steps else ():
                        is_new = is_merged or edge != TRUE or node.parent or target.parent
                        if is_new and edge in model.truth and target in of and of[target].parent is None:
                            y = of[target].node
                            yield from (((x.node, q), (y, p)) for q, p in steps.get(role, ()))
                            yield from (((y, q), (x.node, p)) for q, p in steps.get(inverse(role), ()))
            if is_merged:
                yield from ((a, b) for a, b in self._old_shortcuts if a[0] in x.nodes or b[0] in x.nodes)
        if self._automaton.reaches_unnamed:
            nodes = self._ground.nodes
            for x, some in zip(roots, shortcuts(cast(Any, self._places(model, roots)), self._automaton), strict=True):
                for start, before, end, after in some:
                    hop = (
                        (x.node if start is None else nodes[start], before),
                        (x.node if end is None else nodes[end], after),
                    )
                    if hop not in self._old_shortcuts:
                        yield hop

    def _places(self, model: Model, roots: list[Element]) -> list[_Place]:
        """Elements with the same successors share a place."""
        steps, places = self._automaton.steps, dict[Element, _Place]()
        letters = steps.keys() | {inverse(role) for role in steps}
        todo: list[tuple[Element, _Place]] = []

        def successors(x: Element) -> list[tuple[RoleSet, Element]]:
            below = [(roles, y) for y, roles in x.near.items() if y.parent is x or (x.parent and y.parent is None)]
            below = [each for each in below if each[1] is not x.parent] + [(roles, y) for roles, y, _ in x.copies]
            return [each for each in dict.fromkeys(below) if not letters.isdisjoint(each[0])]

        def fill(place: _Place, below: Iterable[tuple[RoleSet, Element]]) -> _Place:
            for roles, y in below:
                if y not in places:
                    places[y] = _Place(loops=y.near.get(y, frozenset()))
                    if y.parent is None:
                        places[y].nominals.add(y.node.number)
                    else:
                        todo.append((y, places[y]))
                place.successors.append(_Place(roles=roles, context=places[y]))
            return place

        centres: dict[tuple[tuple[RoleSet, Element], ...], _Place] = {}
        found = []
        for x in roots:
            below = tuple(successors(x))
            found.append(centres.get(below) or centres.setdefault(below, fill(_Place(is_centre=True), below)))
        for x, place in todo:
            fill(place, successors(x))
        model.ground.formula.budget.spend(20 * (len(places) + len(centres)))
        return found

    def _reached(self, starts: Iterable[Port], hops: Hops) -> set[Port]:
        reached, todo = set[Port](), list(starts)
        while todo:
            if more := hops.get(todo.pop(), set()) - reached:
                reached |= more
                todo += more
        self._ground.formula.budget.spend(len(reached))
        return reached


def _with_cliques(automaton: PathAutomaton) -> PathAutomaton:
    """With an automaton for each symmetric transitive role too, which the loop closes in another way."""
    whole = copy(automaton)
    whole.steps = defaultdict(list, {role: list(steps) for role, steps in automaton.steps.items()})
    whole.starts, whole.finals = list(automaton.starts), list(automaton.finals)
    start = 1 + max((state for steps in automaton.steps.values() for _, state in steps), default=-1)
    for role, letters in automaton.cliques.items():
        whole.starts.append(start)
        whole.finals.append((start + 1, role))
        for letter in letters:
            whole.steps[letter] += ((start, start + 1), (start + 1, start + 1))
        start += 2
    return whole
