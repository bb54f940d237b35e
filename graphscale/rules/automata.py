"""For each role, the minimal automaton of the paths that imply it (after Horrocks and Sattler's construction for RIQ).

With it, transitivity and chains become steps along single edges, which is all that a star can see.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import count, pairwise

from graphscale.rules.roles import Role, Roles

_MOST_STATES = 400
_DEEPEST = 100


@dataclass(frozen=True)
class Automaton:
    """Deterministic, and starting in state 0. Where it reads a role, it also reads all its sub-roles."""

    steps: tuple[dict[Role, int], ...]
    final: frozenset[int]

    def letters(self) -> set[Role]:
        return {role for step in self.steps for role in step}


class Automata:
    def __init__(self, roles: Roles) -> None:
        # Roles that some automaton reads as one letter although chains imply them: those in a cycle, which OWL 2 DL
        # forbids, or under an automaton that grows too large. Their paths must be made edges to be seen.
        self.opaque: set[Role] = set()
        self._roles = roles
        self._built: dict[frozenset[Role], Automaton] = {}
        self._open: list[frozenset[Role]] = []

    def of(self, role: Role) -> Automaton:
        subs = self._roles.subs(role)  # the same for equivalent roles
        if subs not in self._built:
            self._open.append(subs)
            automaton = self._build(role, nested=True) or self._build(role, nested=False)
            self._open.pop()
            assert automaton
            self._built[subs] = automaton
        return self._built[subs]

    def _build(self, role: Role, nested: bool) -> Automaton | None:
        roles, nfa = self._roles, _Nfa()
        start, end = nfa.state(), nfa.state()
        same = roles.subs(role) & roles.supers(role)

        def read(source: int, letter: Role, target: int) -> None:
            if roles.is_simple(letter) or not nested or roles.subs(letter) in self._open or len(self._open) > _DEEPEST:
                self.opaque.update(sub for sub in roles.subs(letter) if sub in roles.chains)
                nfa.read(source, roles.subs(letter), target)
            else:
                nfa.embed(source, self.of(letter), target)

        def read_all(source: int, word: tuple[Role, ...], target: int) -> None:
            states = [source, *(nfa.state() for _ in word[1:]), target]
            for letter, (before, after) in zip(word, pairwise(states), strict=True):
                read(before, letter, after)

        nfa.read(start, subs := roles.subs(role), end)
        is_transitive = any(len(c) == 2 and same.issuperset(c) for each in same for c in roles.chains.get(each, ()))
        for sub in sorted(roles.subs(role) & roles.chains.keys()):
            if sub not in same:
                # A transitive role covers any chain of its own sub-roles.
                if not (is_transitive and all(map(subs.issuperset, roles.chains[sub]))):
                    read(start, sub, end)
                continue
            for chain in roles.chains[sub]:
                if len(chain) == 2 and same.issuperset(chain):
                    nfa.empty[end].add(start)
                elif chain[0] in same:
                    read_all(end, chain[1:], end)
                elif chain[-1] in same:
                    read_all(start, chain[:-1], start)
                else:
                    read_all(start, chain, end)
        return nfa.minimal(start, end, _MOST_STATES if nested else None)


class _Nfa:
    def __init__(self) -> None:
        self.state = count().__next__
        self.empty: dict[int, set[int]] = defaultdict(set)
        self._steps: dict[int, list[tuple[Role, int]]] = defaultdict(list)

    def read(self, source: int, letters: Iterable[Role], target: int) -> None:
        self._steps[source] += ((letter, target) for letter in letters)

    def embed(self, source: int, automaton: Automaton, target: int) -> None:
        states = [self.state() for _ in automaton.steps]
        self.empty[source].add(states[0])
        for number, step in enumerate(automaton.steps):
            self._steps[states[number]] += ((letter, states[after]) for letter, after in step.items())
            if number in automaton.final:
                self.empty[states[number]].add(target)

    def minimal(self, start: int, end: int, limit: int | None) -> Automaton | None:
        """The subset construction, then Moore's refinement. None if the first goes far beyond the limit."""
        closure = cache(self._closure)  # most letters lead to the same states
        subsets = [closure(frozenset({start}))]
        numbers = {subsets[0]: 0}
        steps: list[dict[Role, int]] = []
        for subset in subsets:
            targets = defaultdict(set)
            for state in subset:
                for letter, target in self._steps[state]:
                    targets[letter].add(target)
            steps.append({})
            for letter in sorted(targets):
                after = closure(frozenset(targets[letter]))
                if after not in numbers:
                    numbers[after] = len(subsets)
                    subsets.append(after)
                steps[-1][letter] = numbers[after]
            if limit and len(subsets) > 5 * limit:
                return None
        blocks, size = [int(end in subset) for subset in subsets], 0
        while len(set(blocks)) > size:
            size = len(set(blocks))
            keys = [
                (blocks[n], *((letter, blocks[after]) for letter, after in step.items()))
                for n, step in enumerate(steps)
            ]
            numbering = {key: number for number, key in enumerate(dict.fromkeys(keys))}
            blocks = [numbering[key] for key in keys]
        if limit and size > limit:
            return None
        merged = {blocks[n]: {letter: blocks[after] for letter, after in step.items()} for n, step in enumerate(steps)}
        final = frozenset(blocks[n] for n, subset in enumerate(subsets) if end in subset)
        return Automaton(tuple(merged[block] for block in range(len(merged))), final)

    def _closure(self, states: frozenset[int]) -> frozenset[int]:
        found, todo = set(states), list(states)
        while todo:
            more = self.empty[todo.pop()] - found
            found |= more
            todo += more
        return frozenset(found)
