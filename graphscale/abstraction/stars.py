"""A signature, and what a prover concludes from its star.

The star has a centre with the signature's classes, and one leaf without classes for each of its roles.
"""

from typing import NamedTuple

from graphscale.rules.clauses import Atom, Atoms
from graphscale.rules.roles import Role


class Signature(NamedTuple):
    """A role counts only if the centre can tell its leaf something. Any other is reduced to its domain."""

    classes: Atoms = frozenset()
    roles: frozenset[Role] = frozenset()

    def extended(self, others: list["Signature"]) -> "Signature":
        classes, roles = zip(*others, strict=True)
        return Signature(self.classes.union(*classes), self.roles.union(*roles))


class Unique(NamedTuple):
    """The centre has at most one neighbour along `role` that is a `filler`. That one has these classes and roles."""

    role: Role
    filler: Atom
    clash: Atom
    classes: Atoms = frozenset()
    roles: frozenset[Role] = frozenset()


class Conclusions(NamedTuple):
    classes: Atoms = frozenset()  # of the centre
    leaves: frozenset[tuple[Role, Atoms]] = frozenset()
    unique: frozenset[Unique] = frozenset()
    links: frozenset[tuple[Role, Atom | str]] = frozenset()  # from the centre to a nominal or a literal
    nominals: frozenset[tuple[Atom, Atom]] = frozenset()  # a nominal, and a class that it has if the star has members


class Star(NamedTuple):
    signature: Signature = Signature()
    conclusions: Conclusions = Conclusions()


class Shortcut(NamedTuple):
    """A path through unnamed individuals that takes the path automaton from one state to another.

    Each end is a nominal, or None for the centre.
    """

    start: Atom | None
    before: int
    end: Atom | None
    after: int
