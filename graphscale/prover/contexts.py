"""A context: all individuals that start with the same atoms, and the rules that look at one of them alone."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from graphscale.ontology.clauses import Atom, AtMostOne, Atoms, Clauses
from graphscale.ontology.roles import Role
from graphscale.prover.values import Values


@dataclass(eq=False, slots=True)
class Successor:
    """An unnamed individual that an existential restriction calls for, or several that have been merged."""

    told: set[Role]
    roles: set[Role]  # the told ones and their super-roles
    seed: set[Atom]  # what its predecessor makes it
    count: int  # how many different ones are called for
    clash: Atom  # if there cannot be that many
    context: Context | None = None

    def is_a(self, atom: Atom) -> bool:
        return self.context is not None and atom in self.context.atoms


class Context:
    __slots__ = (
        *("at_most", "atoms", "clash", "clauses", "doubts", "is_centre", "loops", "nominals"),
        *("predecessors", "reports", "seed", "successors", "universals", "values"),
    )

    def __init__(self, clauses: Clauses, seed: Atoms, is_centre: bool) -> None:
        self.clauses, self.seed = clauses, seed
        self.is_centre = is_centre  # of a star, so in the data
        self.atoms: set[Atom] = set()
        self.successors: list[Successor] = []
        self.predecessors: dict[Context, None] = {}
        self.reports: set[tuple[Atom, Atom]] = set()  # what it and its descendants tell the nominals
        self.values: Values | None = None  # if it is an unnamed literal

        # Indexes of `atoms`.
        self.universals: dict[Role, set[Atom]] = {}
        self.at_most: list[AtMostOne] = []
        self.loops: set[Role] = set()
        self.nominals: set[Atom] = set()
        self.doubts: set[Atom] = set()
        self.clash: Atom | None = None
        self.add(seed)

    @property
    def is_alias(self) -> bool:
        """Whether it is an unnamed individual that has turned out to be a nominal."""
        return bool(self.nominals) and not self.is_centre

    def add(self, atoms: Iterable[Atom]) -> None:
        """Add atoms and close under the rules below.

             A1(x) … An(x)    A1 ⊓ … ⊓ An ⊑ B              Ai(x)  Aj(x)    Ai, Aj disjoint
        And  ---------------------------------        Xor  -------------------------------
                           B(x)                                         ⊥(x)

                A(x)    A ⊑ ≥n R.B                         R(x,x)    R ⊑ S
        Some  ----------------------------------     Self  ---------------
              R(x,y)  B(y)  for a new successor y          S(x,x)  S⁻(x,x)
        """
        clauses, known = self.clauses, self.atoms
        todo = [atom for atom in atoms if atom not in known]
        while todo:
            atom = todo.pop()
            if atom in known:
                continue
            known.add(atom)
            for body, head in clauses.implications.get(atom, ()):
                if head not in known and body <= known:
                    todo.append(head)
            if atom in clauses.exclusions:
                todo += (clash for group, clash in clauses.exclusions[atom] if len(group & known) > 1)
            for role, filler in clauses.universals.get(atom, ()):
                self.universals.setdefault(role, set()).add(filler)
            for role, filler, count, clash in clauses.existentials.get(atom, ()):
                seed = {filler, clauses.top(role ^ 1)}
                self.successors.append(Successor({role}, set(clauses.roles.supers(role)), seed, count, clash))
            if atom in clauses.at_most:
                self.at_most += clauses.at_most[atom]
            if atom in clauses.loops:
                self.loops.update((clauses.loops[atom], clauses.loops[atom] ^ 1))
                todo += map(clauses.loop, clauses.roles.supers(clauses.loops[atom]))
            elif atom in clauses.nominals:
                self.nominals.add(atom)
            elif atom in clauses.doubts:
                self.doubts.add(atom)
            elif atom in clauses.clashes and self.clash is None:
                self.clash = atom

    def along(self, roles: Iterable[Role]) -> set[Atom]:
        """What it tells a neighbour that it has these roles to.

             A(x)    A ⊑ ∀R.B    R(x,y)
        All  --------------------------
                        B(y)
        """
        return {atom for role in roles if role in self.universals for atom in self.universals[role]}

    def bounded(self, restriction: AtMostOne) -> list[Successor]:
        """The successors that an at-most restriction counts."""
        return [each for each in self.successors if restriction.role in each.roles and each.is_a(restriction.filler)]

    def counts_itself(self, restriction: AtMostOne) -> bool:
        return restriction.role in self.loops and restriction.filler in self.atoms

    def progress(self) -> tuple[int, ...]:
        """Changes whenever a rule adds something."""
        known = sum(len(each.seed) + len(each.roles) + id(each.context) for each in self.successors)
        return len(self.atoms), len(self.reports), len(self.successors), known
