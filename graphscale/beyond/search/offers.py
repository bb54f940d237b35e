"""What an element asks of one that would have it, or a copy of it, as a neighbour."""

from typing import NamedTuple

from graphscale.beyond.search.labels import Label, RoleSet
from graphscale.rules.clauses import Atoms
from graphscale.rules.roles import inverses


class Offer(NamedTuple):
    roles: RoleSet
    label: Label
    needed: Atoms
    barred: Atoms

    def suits(self, label: Label) -> bool:
        atoms = label.atoms
        return self.needed <= atoms and self.barred.isdisjoint(atoms) and label.along(self.roles) <= self.label.atoms


def offer_of(roles: RoleSet, label: Label, parent: Label | None) -> Offer:
    """Without a parent, that of a root, which must not count its new neighbours."""
    back, had = inverses(roles), parent.atoms if parent else frozenset()
    relied = (each.filler for _, each in label.existentials if each.role in back and each.filler in had)
    barred = frozenset(bound.filler for _, bound in label.counting(back)) - had
    return Offer(roles, label, label.along(back).union(relied), barred)
