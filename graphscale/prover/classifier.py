"""What the Horn clauses say of any member of a class."""

from collections.abc import Mapping

from graphscale.prover.calculus import Calculus
from graphscale.prover.contexts import Context
from graphscale.rules.clauses import THING, Atom, Atoms, Clauses, Existential
from graphscale.rules.roles import Role, inverse


class Classifier:
    """Exact unless a class `leads_to_nominals`, whose neighbours in the data it cannot see.

    In a large hierarchy most atoms only imply others. So the calculus sees the rest alone, and once for all classes
    that have the same of them.
    """

    def __init__(self, clauses: Clauses, nominals: Mapping[Atom, Atoms], busy: set[Atom]) -> None:
        """`nominals` has what is known of each, and `busy` includes the `busy_atoms`."""
        self._clauses, self._nominals, self._busy = clauses, nominals, busy | {THING}
        self._calculus = Calculus(clauses)
        self._told: dict[Atom, Atoms] = {}
        self._contexts: dict[Atom, Context] = {}
        for nominal, atoms in nominals.items():
            self._calculus.learn(nominal, atoms)

    def above(self, atom: Atom) -> Atoms:
        """All atoms that its members have. One is a clash if it can have none."""
        told = self._implied(atom)
        context = self._calculus.centre(told & self._busy | {THING})
        while more := set[Atom]().union(*(self._nominals.get(each, ()) for each in context.nominals)) - context.atoms:
            context = self._calculus.centre(context.seed | more)
        self._contexts[atom] = context
        return told if context.atoms <= told else told.union(context.atoms)

    def leads_to_nominals(self) -> set[Atom]:
        """Those of the atoms asked about whose members would be nominals, or be connected to one."""
        near = self._calculus.near_nominals()
        return {atom for atom, context in self._contexts.items() if context.nominals or context in near}

    def roles_to_value(self, atom: Atom, role: Role) -> frozenset[Role]:
        """The roles from a member of a class that was asked about to each of its values along a data role."""
        values, target = self._contexts[atom].successors, self._calculus.target
        return frozenset.intersection(
            *(
                y.roles.union(*(other.roles for other in values if target(y) and target(other) == target(y)))
                for y in values
                if role in y.roles
            )
        )

    def _implied(self, atom: Atom) -> Atoms:
        """The closure under implications with one premise."""
        implications, done = self._clauses.implications, self._told
        found, todo = {THING, atom}, [atom]
        while todo:
            for body, head in implications.get(todo.pop(), ()):
                if head not in found and len(body) == 1:
                    if head in done:
                        found |= done[head]
                    else:
                        found.add(head)
                        todo.append(head)
        done[atom] = frozenset(found)
        return done[atom]


def busy_atoms(clauses: Clauses) -> set[Atom]:
    """Those that can do more for an individual on its own than imply other atoms one by one."""
    implications = [rule for rules in clauses.implications.values() for rule in rules]
    universals = [rule for rules in clauses.universals.values() for rule in rules]
    existentials = [each for found in clauses.existentials.values() for each in found]
    made = {head for _, head in implications + universals} | {each.filler for each in existentials}
    others = clauses.exclusions, clauses.at_most, clauses.loops, clauses.nominals
    may_answer = any(others) or clauses.disjoint_roles or clauses.data_ranges or not made.isdisjoint(clauses.clashes)
    telling = clauses.roles.below({role for role, _ in universals})

    def answers(existential: Existential) -> bool:
        """Whether the successor may tell its predecessor something."""
        return bool(may_answer) or inverse(existential.role) in telling

    return {
        *(atom for body, _ in implications if len(body) > 1 for atom in body),
        *(atom for atom, found in clauses.existentials.items() if any(map(answers, found))),
        *clauses.universals,
        *(atom for index in others for atom in index),
    }
