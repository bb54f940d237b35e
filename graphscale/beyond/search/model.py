"""An assignment of the formula, read as a graph: equal nodes are one element, with a label and neighbours.

A root exists once, or once for each member of its vertex. Any other element is part of a tree, and may be copied to
wherever one like it is needed. The model is the graph with all those copies.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cached_property

from graphscale.beyond.search.formula import TRUE, Literal
from graphscale.beyond.search.ground import Caution, Ground, Node
from graphscale.beyond.search.labels import Label, RoleSet
from graphscale.rules.clauses import UNREAD, Atom
from graphscale.rules.roles import Role, inverses

_STEPS_A_NODE = 6


class Element:
    def __init__(self, node: Node, label: Label, parent: Element | None) -> None:
        self.node, self.label = node, label  # the oldest of its nodes
        self.nodes = {node: list[Literal]()}  # each with the equalities that lead to it from the oldest
        self.parent = parent  # None for a root
        self.is_many = parent is None and node.family is not None
        self.collapse: list[Literal] = []  # what makes several individuals of the data this one
        self.near: dict[Element, RoleSet] = {}
        self.copies: list[tuple[RoleSet, Element, int]] = []  # further neighbours: so many like that element
        self.has_joined = False  # all its members get an edge that only some have in the data
        self.room = 0.0  # for an unnamed literal, how many values it could have

    def __hash__(self) -> int:
        return self.node.number

    @cached_property
    def links(self) -> dict[Role, dict[Node, int]]:
        if len(self.nodes) == 1:
            return self.node.links
        links: dict[Role, dict[Node, int]] = defaultdict(dict)
        for node in self.nodes:
            for role, targets in node.links.items():
                links[role] |= targets
        return links


class Model:
    """The checks add the clauses that it violates, and then it `is_faulty`."""

    def __init__(self, ground: Ground, truth: set[Literal], assumed: Container[Literal]) -> None:
        self.ground, self.truth, self._assumed = ground, truth, assumed
        self.is_faulty = False
        self.is_shrinking = False  # many roots are about to be merged, so that it is too early to add nodes
        self.waived: set[Caution] = set()  # those that are off, and that it would violate
        self.of: dict[Node, Element] = {}
        self._supers = ground.clauses.roles.supers
        self._read_labels()
        self._merge()
        self.elements = [element for node, element in self.of.items() if element.node is node]
        if not self.is_faulty:
            self._connect()
            self._promote()
        ground.formula.charge(_STEPS_A_NODE * len(self.of) + len(truth) // 4)

    def require(self, *literals: Literal) -> None:
        """Add a clause that holds in every model, and not in this one."""
        self.ground.add(*literals)
        self.is_faulty = True

    def prefer(self, about: Caution, *literals: Literal) -> None:
        """Add a clause without which a model cannot be vouched for."""
        if (caution := self.ground.caution(about)) in self.truth:
            self.waived.add(about)
        else:
            self.require(caution, *literals)

    def apart(self, node: Node) -> list[Literal]:
        """Literals of which one holds unless the node is its element's oldest."""
        return [-literal for literal in self.of[node].nodes[node]]

    def arcs(self, x: Element, y: Element, role: Role) -> Iterator[tuple[Node, Node, Literal]]:
        """The edges of a role between two elements."""
        for source in x.nodes:
            for way, targets in source.arcs.items():
                for target in (
                    (targets if len(targets) < len(y.nodes) else y.nodes) if role in self._supers(way) else ()
                ):
                    if target in y.nodes and targets.get(target) in self.truth:
                        yield source, target, targets[target]

    def without(self, x: Element, y: Element, role: Role) -> list[Literal]:
        """Literals of which one holds unless the role leads from the one's oldest node to the other's."""
        for source, target, edge in self.arcs(x, y, role):
            return [-edge, -source.active, -target.active, *self.apart(source), *self.apart(target)]
        return [-literal for element in (x, y) for literal in element.collapse]  # it is a link

    def _read_labels(self) -> None:
        ground, truth, of = self.ground, self.truth, self.of
        gained: dict[Node, list[Atom]] = defaultdict(list)
        for literal in truth & ground.owners.keys():
            node, atom = ground.owners[literal]
            gained[node].append(atom)
        for node in ground.nodes:
            if node.active in truth and (node.parent is None or node.parent in of):
                label = ground.labels[node.base.atoms.union(gained[node])] if node in gained else node.base
                of[node] = Element(node, label, of[node.parent] if node.parent else None)

    def _merge(self) -> None:
        ground, truth, of = self.ground, self.truth, self.of
        equal = [each for each in sorted(truth & ground.pairs.keys()) if all(node in of for node in ground.pairs[each])]
        self.is_faulty = any([ground.share(literal) for literal in equal])  # noqa: C419
        for first in sorted({node for literal in equal for node in ground.pairs[literal]}, key=hash):
            if (element := of[first]).node is first:
                for node in (found := [first]):
                    for other, literal in node.equals.items():
                        if literal in truth and other in of and other not in element.nodes:
                            element.nodes[other], of[other] = [*element.nodes[node], literal], element
                            found.append(other)
                self._check_equality(element)
        for node, element in of.items():
            if element.node is node and element.parent:
                element.parent = of[element.parent.node]
            if node.parent is None and node.family is not None and ground.single(node) in truth:
                element.collapse.append(ground.single(node))
                element.is_many = False

    def _check_equality(self, element: Element) -> None:
        """Equality is transitive, and does not relate nodes that differ."""
        ground, first = self.ground, dict[int, Node]()
        given = [node for node in element.nodes if node.base.is_given]
        for node in element.nodes:
            rivals = [first.setdefault(group, node) for group in node.groups] + given[:1] * (node in given)
            for other in (*rivals, *(each for each in node.equals if each.number < node.number)):
                if other in element.nodes and (literal := ground.equal(node, other)) not in self.truth:
                    ground.add(*self.apart(node), *self.apart(other), literal)
                    self.is_faulty |= literal not in ground.pairs or -literal in self._assumed
        if len(given) > 1:
            self.prefer(UNREAD, *self.apart(given[0]), *self.apart(given[1]))
        roots = [node for node in element.nodes if node.parent is None]
        element.collapse += dict.fromkeys(literal for node in roots for literal in element.nodes[node])
        if roots:
            element.parent = None
        for node in (node for node in roots if node.family is not None):
            if foreign := next((each for each in element.nodes if each.family != node.family), None):
                element.is_many = False
                if ground.single(node) not in self.truth:
                    self.prefer(None, *self.apart(node), *self.apart(foreign), ground.single(node))

    def _connect(self) -> None:
        truth, of, supers = self.truth, self.of, self._supers
        for node, element in of.items():
            near = element.near
            for role, targets in node.arcs.items():
                roles = supers(role)
                for target, edge in targets.items():
                    if edge in truth and (other := of.get(target)):
                        near[other] = near[other] | roles if other in near else roles

    def _promote(self) -> None:
        """Make a root of each element that cannot be copied: it closes a cycle, or a root counts it from afar."""
        todo = [element for element in self.elements if element.parent]
        while todo:
            x = todo.pop()
            for y, roles in x.near.items() if x.parent else ():
                if y is x or y is x.parent or y.parent is x:
                    continue
                if y.is_many:
                    self.prefer(None, *self.without(x, y, min(roles)), self.ground.single(y.node))
                elif y.parent or y.label.counts(inverses(roles), x.label):
                    promoted = y if y.parent and y.node.number < x.node.number else x
                    promoted.parent = None
                    todo += promoted.near
                    break

    def endpoint(self, x: Element, y: Element, role: Role) -> tuple[Node, list[Literal]]:
        """A node of y that is x's neighbour along the role, and literals of which one holds if it is not."""
        for source, target, edge in self.arcs(x, y, role):
            return target, [-edge, -source.active, -target.active, *self.apart(source)]
        linked = (target for way, targets in x.links.items() if role in self._supers(way) for target in targets)
        return next(target for target in linked if target in y.nodes), []

    def is_constant(self, x: Element, y: Element, role: Role) -> bool:
        return any(
            edge == TRUE and target.parent is None is source.parent for source, target, edge in self.arcs(x, y, role)
        )
