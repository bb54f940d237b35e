"""Universal restrictions over transitive and chained roles, unfolded into steps along single edges.

For A ⊑ ∀T.B, each state q of T's automaton gets a helper:

    A ⊑ q0          q ⊑ ∀R.q' for each step q -R-> q'          q ⊑ B for each final q
"""

from collections.abc import Iterable
from functools import cache

from graphscale.ontology.axioms import Axiom, Gap
from graphscale.rules.clauses import Atom, Clauses
from graphscale.rules.roles import Role, inverses

_NAMED_ONLY = ("what follows for the individuals in the data",)


def unfold_chains(clauses: Clauses, role_axioms: dict[Role, list[Axiom]]) -> None:
    """Also notes where OWL 2 DL's restrictions on roles are broken and individuals outside the data are affected."""
    roles = clauses.roles
    for role in sorted(roles.chains):
        clauses.automata.of(role)
    unfold_universals(clauses, list(clauses.universals))
    clauses.unnamed_roles = unnamed = _unnamed_roles(clauses)

    def reaches_unnamed(role: Role) -> bool:
        return not roles.is_simple(role) and not unnamed.isdisjoint(clauses.automata.of(role).letters())

    for role, axioms in role_axioms.items():
        if reaches_unnamed(role):
            reason = "OWL 2 DL does not allow this on a property that transitivity or a chain implies"
            clauses.gaps += (Gap(axiom, reason, _NAMED_ONLY) for axiom in axioms)
    for role in sorted({role & ~1 for role in tuple(clauses.automata.opaque) if reaches_unnamed(role)}):
        reason = "they depend on each other in a cycle, which OWL 2 DL does not allow, or are too intricate"
        clauses.gaps.append(Gap(Axiom("the chains that imply {}", (roles.property(role),), ()), reason, _NAMED_ONLY))


def unfold_universals(clauses: Clauses, atoms: Iterable[Atom]) -> None:
    unfolder, universals = Unfolder(clauses), clauses.universals
    for atom in atoms:
        universals[atom] = [step for role, filler in universals[atom] for step in unfolder.first_steps(role, filler)]


def _unnamed_roles(clauses: Clauses) -> set[Role]:
    existentials = [each for found in clauses.existentials.values() for each in found]
    existentials = [each for each in existentials if not clauses.roles.property(each.role).data]
    if all(each.filler in clauses.nominals for each in existentials):
        return set()
    told = {each.role for each in existentials} | set(clauses.loops.values())
    return told | inverses(frozenset(told))


class Unfolder:
    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses
        self._first: dict[tuple[Role, Atom], list[tuple[Role, Atom]]] = {}
        self._steps = cache(self._widest_steps)

    def first_steps(self, role: Role, filler: Atom) -> list[tuple[Role, Atom]]:
        """The restrictions on single edges that stand for ∀role.filler."""
        if self._clauses.roles.is_simple(role):
            return [(role, filler)]
        if (role, filler) not in self._first:
            self._first[role, filler] = self._unfold(role, filler)
        return self._first[role, filler]

    def _unfold(self, role: Role, filler: Atom) -> list[tuple[Role, Atom]]:
        clauses, automaton = self._clauses, self._clauses.automata.of(role)
        widest = self._steps(role)
        atoms = [clauses.atom() if step else filler for step in widest]
        steps = [[(letter, atoms[after]) for letter, after in step] for step in widest]
        for state in {after for step in widest for _, after in step if widest[after]}:
            clauses.universals[atoms[state]] = steps[state]
            if state in automaton.final:
                clauses.imply([atoms[state]], filler)
        return steps[0]

    def _widest_steps(self, role: Role) -> list[list[tuple[Role, int]]]:
        """The steps from each state, without the letters that a super-role to the same state covers."""
        supers = self._clauses.roles.supers
        return [
            [
                (letter, after)
                for letter, after in step.items()
                if not any(step.get(other) == after and letter not in supers(other) for other in supers(letter))
            ]
            for step in self._clauses.automata.of(role).steps
        ]
