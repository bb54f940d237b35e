"""Sorts the data properties into families, so that a value is tried only against the data ranges that it can meet.

No axiom passes a value from a property of one family to a property of another.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from graphscale.rules.clauses import Atom, Clauses, DataRange
from graphscale.rules.roles import Role

RANGES_A_FAMILY = 32  # small families are joined up to this size, so most ontologies have one


class Families:
    def __init__(self, clauses: Clauses) -> None:
        self.ranges: list[dict[DataRange, None]] = [{}]  # of each family
        self._numbers: dict[Role, int] = {}
        self._owners = clauses.owners
        asked = defaultdict[Role, list[DataRange]](list)
        for atom, role in clauses.owners.items():
            if atom in clauses.required:
                asked[role & ~1].append(clauses.complements.get(atom, clauses.required[atom][0]))
            else:
                asked[role & ~1] += (test.data_range for test in clauses.tested[atom].values())
        for roles in _connected(asked, _links(clauses)):
            ranges = dict.fromkeys(each for role in roles for each in asked.get(role, ()))
            last = self.ranges[-1]
            if last and (new := sum(each not in last for each in ranges)) and len(last) + new > RANGES_A_FAMILY:
                self.ranges.append({})
            self.ranges[-1] |= ranges
            self._numbers |= dict.fromkeys(roles, len(self.ranges) - 1)

    def __len__(self) -> int:
        return len(self.ranges)

    def of_role(self, role: Role) -> int:
        return self._numbers.get(role & ~1, 0)

    def of_atoms(self, atoms: Iterable[Atom]) -> set[int]:
        """Those that require or test something of a literal with these atoms."""
        return {self.of_role(self._owners[atom]) for atom in self._owners.keys() & atoms}


def _links(clauses: Clauses) -> Iterator[tuple[Role, Role]]:
    roles = clauses.roles
    yield from roles.inclusions()
    yield from ((role, part) for role, chains in roles.chains.items() for chain in chains for part in chain)
    for join in clauses.joins:
        used = [role for role, ends in (*join.body, *join.head) if len(ends) == 2 and roles.property(role).data]
        yield from ((used[0], role) for role in used)


def _connected(starts: Iterable[Role], links: Iterable[tuple[Role, Role]]) -> Iterator[list[Role]]:
    near, seen = defaultdict[Role, list[Role]](list), set[Role]()
    for one, other in links:
        near[one & ~1].append(other & ~1)
        near[other & ~1].append(one & ~1)
    for start in starts:
        if start not in seen:
            seen.add(start)
            for role in (found := [start]):
                found += (more := set(near[role]) - seen)
                seen |= more
            yield found
