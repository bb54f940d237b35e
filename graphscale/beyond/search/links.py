"""In a summary, finds witnesses among the neighbours that links lead to."""

from collections.abc import Callable

from graphscale.beyond.search.counts import weights_of
from graphscale.beyond.search.ground import Ground, Node
from graphscale.beyond.search.labels import Label, RoleSet
from graphscale.beyond.search.model import Element, Model
from graphscale.beyond.search.offers import Offer
from graphscale.rules.clauses import Atom
from graphscale.rules.roles import Role


class Links:
    def __init__(self, ground: Ground, offer: Callable[[RoleSet, Label, None], Offer]) -> None:
        self._ground, self._offer, self._supers = ground, offer, ground.clauses.roles.supers
        self._sure: dict[tuple[Node, Role], list[frozenset[Node]]] = {}

    def enter(self, model: Model) -> None:
        self._model, clauses = model, self._ground.clauses
        self._met: dict[tuple[frozenset[Node], Atom], bool] = {}
        self._joinable: dict[tuple[Element, Role, Element], bool] = {}
        is_free = not (clauses.disjoint_roles or clauses.denied)
        self._merged = [y for y in model.elements if is_free and y.collapse and not y.is_many]

    def sure_ways(self, node: Node, role: Role) -> list[Role]:
        """The sub-roles along which every member has a neighbour."""
        return [way for way in node.links if role in self._supers(way) and (node.vertex, way) in self._ground.data.sure]

    def give(self, x: Element, role: Role, filler: Atom) -> bool:
        """Whether every member has such a neighbour, or can be given one at no cost."""
        if (found := self._sure.get((node := x.node, role))) is None:
            found = self._sure[node, role] = [frozenset(node.links[way]) for way in self.sure_ways(node, role)]
        for targets in found:
            if (is_met := self._met.get((targets, filler))) is None:
                of = self._model.of
                is_met = self._met[targets, filler] = all(y not in of or of[y].label.meets(filler) for y in targets)
            if is_met:
                return True
        return any(y.label.meets(filler) and self._join(x, role, y) for y in self._merged)

    def _join(self, x: Element, role: Role, y: Element) -> bool:
        """Give every member an edge to a merged root that is counted already. Merges blur all roles anyway."""
        if (may := self._joinable.get((x, role, y))) is None:
            roles = self._supers(role)
            counted = ((bound, weights_of(self._model, x, bound)) for _, bound in x.label.counts(roles, y.label))
            may = self._joinable[x, role, y] = (
                not x.collapse
                and y is not x
                and self._offer(roles, y.label, None).suits(x.label)
                and all(y in weights and sum(weights.values()) <= bound.most for bound, weights in counted)
            )
            x.has_joined |= may
        return may
