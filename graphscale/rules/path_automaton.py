"""One automaton for all the roles whose chains must be followed through the data."""

from collections import defaultdict

from graphscale.rdf.terms import is_named
from graphscale.rules.clauses import Clauses
from graphscale.rules.roles import Role

_MOST_UNSHARED = 8  # steps that read one letter


class PathAutomaton:
    """The automata of the roles that chains imply, side by side, with their states numbered apart."""

    def __init__(self, clauses: Clauses) -> None:
        self.steps: dict[Role, list[tuple[int, int]]] = defaultdict(list)
        self.starts: list[int] = []
        self.finals: list[tuple[int, Role]] = []
        self.cliques: dict[Role, set[Role]] = {}  # symmetric and transitive roles, and the letters that they close
        self.fed_back: set[Role] = set()  # those whose paths the other rules must see as edges
        self.opaque = {role & ~1 for role in clauses.automata.opaque}
        self.reaches_unnamed = False

        roles, states, done = clauses.roles, 0, set[Role]()
        constrained = {role & ~1 for role in roles.below(clauses.constrained_roles())}
        for role in sorted(role for role in roles.chains if role % 2 == 0):
            if role in constrained or role in self.opaque:
                self.fed_back.add(role)
            elif role in done or not any(is_named(roles.property(sup).term) for sup in roles.supers(role)):
                continue
            done.update(same & ~1 for same in roles.subs(role) & roles.supers(role))
            automaton = clauses.automata.of(role)
            letters = automaton.letters()
            unnamed = not letters.isdisjoint(clauses.unnamed_roles)
            closure = automaton.steps == (dict.fromkeys(letters, 1),) * 2
            if closure and role + 1 in letters and not unnamed and role not in self.fed_back:
                self.cliques[role] = letters
                continue
            self.reaches_unnamed |= unnamed
            self.starts.append(states)
            self.finals += ((states + state, role) for state in automaton.final)
            for state, step in enumerate(automaton.steps):
                for letter, after in step.items():
                    self.steps[letter].append((states + state, states + after))
            states += len(automaton.steps)

    def anchored_steps(self) -> list[tuple[Role, int, int, int]]:
        """Each letter with two states, and an anchor: 1 if the letter is shared by many steps and only an unshared one
        can come next, -1 if only such a one can come before, and else 0."""
        shared = {letter: steps for letter, steps in self.steps.items() if len(steps) > _MOST_UNSHARED}
        onward = {state for state, _ in self.finals}.union(state for steps in shared.values() for state, _ in steps)
        entered = set(self.starts).union(after for steps in shared.values() for _, after in steps)
        return [
            (letter, state, after, letter in shared and (after not in onward or -(state not in entered)))
            for letter, steps in self.steps.items()
            for state, after in steps
        ]

    def roles(self) -> set[Role]:
        return {role for _, role in self.finals}.union(self.cliques)

    def letters(self) -> set[Role]:
        return set(self.steps).union(*self.cliques.values())
