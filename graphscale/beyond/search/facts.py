"""The facts that a model has and the loop has not derived, and a literal for each."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, product

from graphscale.beyond.search.formula import TRUE, Literal
from graphscale.beyond.search.ground import Ground, Node
from graphscale.beyond.search.model import Element, Model
from graphscale.beyond.search.walks import Walks
from graphscale.beyond.slices import SAME_AS, TYPE
from graphscale.rules.chains import Unfolder
from graphscale.rules.clauses import Atom
from graphscale.rules.roles import Role, inverse

Claim = tuple[Node, int, Node | Atom]  # as a `Fact`, between nodes


class Claims:
    """R(a,b) holds exactly where a new atom reaches b that only a sends along R. So it gets that atom's variable."""

    def __init__(self, ground: Ground) -> None:
        self.ground, self.walks = ground, Walks(ground)
        self._markers: dict[tuple[Node, Role], Atom] = {}

    def literal(self, claim: Claim) -> Literal:
        ground, (x, predicate, y) = self.ground, claim
        if not isinstance(y, Node):
            return ground.holds(x, y)
        if predicate == SAME_AS:
            return ground.single(x) if x is y else ground.equal(x, y)
        if (x, predicate) not in self._markers:
            clauses = ground.clauses
            start, self._markers[x, predicate] = clauses.atom(), clauses.atom()
            clauses.universals[start] = Unfolder(clauses).first_steps(predicate, self._markers[x, predicate])
            ground.add(-x.active, ground.holds(x, start))
        return ground.holds(y, self._markers[x, predicate])

    def is_given(self, node: Node) -> bool:
        if node.vertex is None:
            return node.value is not None
        return self.ground.data.vertices[node.vertex].is_given

    def is_known(self, x: Node, role: Role, y: Node) -> bool:
        supers = self.ground.clauses.roles.supers
        return any(
            targets.get(y) == TRUE and role in supers(way)
            for arcs in (x.arcs, x.idle_arcs)
            for way, targets in arcs.items()
        ) or self.walks.is_known(x, role, y)


class News:
    def __init__(self, model: Model, claims: Claims) -> None:
        self.model, self._claims, self._ground = model, claims, model.ground
        self._blurred: set[Role | None] = set()
        self.given = {
            x: nodes for x in model.elements if x.parent is None and (nodes := list(filter(claims.is_given, x.nodes)))
        }

    @cached_property
    def blurred(self) -> set[Role | None]:
        """Where a vertex stands for many, these roles may have facts that no claim spells out. None is all roles."""
        _ = self.equalities, self.edges
        return self._blurred

    def memberships(self, atoms: frozenset[Atom]) -> Iterator[Claim]:
        for x, nodes in self.given.items():
            for node in nodes:
                if x.label is not node.base:
                    yield from ((node, TYPE, atom) for atom in sorted((x.label.atoms - node.base.atoms) & atoms))

    @cached_property
    def equalities(self) -> list[Claim]:
        merged = (x for x in self.given if x.collapse and not x.is_many)
        if any(self._ground.data.links or any(node.family is not None for node in x.nodes) for x in merged):
            self._blurred.add(None)
        groups = [nodes for x, nodes in self.given.items() if len(nodes) > 1 and not x.label.is_given]
        if groups and not self._ground.data.has_all_edges:
            self._blurred.add(None)
        self._ground.formula.budget.spend(sum(len(nodes) ** 2 for nodes in groups))
        single, truth = self._ground.single, self.model.truth
        many = (node for x, nodes in self.given.items() if x.collapse for node in nodes if node.family is not None)
        collapsed = [(node, SAME_AS, node) for node in many if single(node) in truth]
        return [*collapsed, *((x, SAME_AS, y) for nodes in groups for x, y in combinations(nodes, 2))]

    @cached_property
    def edges(self) -> list[Claim]:
        """Each with an even role, and with all that the hierarchy adds."""
        found: dict[Claim, None] = {}
        supers = self._ground.clauses.roles.supers
        for x, role, y in dict.fromkeys([*self._new_arcs(), *self._claims.walks.new(self.model, self._blurred)]):
            if x in self.given and y in self.given:
                if x.is_many and y.is_many and x.node.family != y.node.family:
                    self._blurred.update(sup & ~1 for sup in supers(role))
                for a, b, sup in product(self.given[x], self.given[y], sorted(supers(role))):
                    claim = (b, inverse(sup), a) if sup % 2 else (a, sup, b)
                    if not self._claims.is_known(*claim):
                        found[claim] = None
                self._ground.formula.budget.spend(len(self.given[x]) * len(self.given[y]) * len(supers(role)))
        return list(found)

    def _new_arcs(self) -> Iterator[tuple[Element, Role, Element]]:
        of, truth = self.model.of, self.model.truth
        for x, nodes in self.given.items():
            for node in x.nodes:
                is_old = len(nodes) == 1 and node is nodes[0]
                for arcs in (node.arcs,) if is_old else (node.arcs, node.idle_arcs):
                    for role, targets in arcs.items():
                        for target, edge in targets.items():
                            if (edge != TRUE or target.parent or not is_old) and edge in truth and target in of:
                                yield x, role, of[target]

    @cached_property
    def by_role(self) -> dict[Role, list[tuple[Node, Node]]]:
        found = defaultdict(list)
        for x, role, y in self.edges:
            assert isinstance(y, Node)
            found[role].append((x, y))
            found[inverse(role)].append((y, x))
        return found
