"""Roles: properties and their inverses as numbers, with their hierarchy."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

from graphscale.ontology.expressions import Property

Role = int  # even for a property; the next odd number is its inverse


def inverse(role: Role) -> Role:
    return role ^ 1


@lru_cache(maxsize=4096)
def inverses(roles: frozenset[Role]) -> frozenset[Role]:
    return frozenset(map(inverse, roles))


class Roles:
    def __init__(self) -> None:
        self.chains: dict[Role, list[tuple[Role, ...]]] = defaultdict(list)  # by the role that they imply
        self._properties: list[Property] = []
        self._numbers: dict[Property, Role] = {}
        self._up: dict[Role, set[Role]] = defaultdict(set)
        self._down: dict[Role, set[Role]] = defaultdict(set)
        self._supers: dict[Role, frozenset[Role]] = {}
        self._subs: dict[Role, frozenset[Role]] = {}

    def __len__(self) -> int:
        return len(self._properties)

    def number(self, property: Property) -> Role:
        if property not in self._numbers:
            forward = property._replace(inverted=False)
            for directed in (forward, forward.inverse()):
                self._numbers[directed] = len(self._properties)
                self._properties.append(directed)
        return self._numbers[property]

    def property(self, role: Role) -> Property:
        return self._properties[role]

    def include(self, chain: tuple[Role, ...], sup: Role) -> None:
        """Add an inclusion and its mirror image."""
        for roles, implied in ((chain, sup), (tuple(map(inverse, reversed(chain))), inverse(sup))):
            if len(roles) > 1:
                self.chains[implied].append(roles)
            else:
                self._up[roles[0]].add(implied)
                self._down[implied].add(roles[0])
        self._supers.clear()
        self._subs.clear()

    def supers(self, role: Role) -> frozenset[Role]:
        """The role and all that include it."""
        return self._supers.get(role) or self._supers.setdefault(role, frozenset(_reachable([role], self._up)))

    def subs(self, role: Role) -> frozenset[Role]:
        """The role and all that it includes."""
        return self._subs.get(role) or self._subs.setdefault(role, frozenset(_reachable([role], self._down)))

    def below(self, roles: Iterable[Role]) -> set[Role]:
        return _reachable(roles, self._down)

    def inclusions(self) -> list[tuple[Role, Role]]:
        """Those between single roles, as they were told."""
        return sorted((role, sup) for role, sups in self._up.items() for sup in sups)

    def is_simple(self, role: Role) -> bool:
        """Whether no chain, and so no transitivity, implies the role."""
        return not self.chains or self.chains.keys().isdisjoint(self.subs(role))


def _reachable(starts: Iterable[Role], steps: dict[Role, set[Role]]) -> set[Role]:
    todo = list(found := set(starts))
    while todo:
        if (role := todo.pop()) in steps:
            todo += (more := steps[role] - found)
            found |= more
    return found
