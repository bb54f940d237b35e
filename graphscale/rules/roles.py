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
        return self._supers.get(role) or self._supers.setdefault(role, _reachable(role, self._up))

    def subs(self, role: Role) -> frozenset[Role]:
        """The role and all that it includes."""
        return self._subs.get(role) or self._subs.setdefault(role, _reachable(role, self._down))

    def below(self, roles: Iterable[Role]) -> set[Role]:
        return {sub for role in roles for sub in self.subs(role)}

    def is_simple(self, role: Role) -> bool:
        """Whether no chain, and so no transitivity, implies the role."""
        return self.subs(role).isdisjoint(self.chains)


def _reachable(start: Role, steps: dict[Role, set[Role]]) -> frozenset[Role]:
    found, todo = {start}, [start]
    while todo:
        more = steps[todo.pop()] - found
        found |= more
        todo += more
    return frozenset(found)
