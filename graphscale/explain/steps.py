"""Arranges minimal premises as a tree, with the facts that they give on the way.

A fact's needs are the premises without which it is lost. A step may use only facts that need strictly less than its
conclusion, so no argument goes in a circle. Of those it prefers the ones that need most, so steps are short.
"""

from contextlib import suppress

from graphscale.explain.shrink import select
from graphscale.explain.tree import Explanation
from graphscale.explain.trial import Goal, OutOfTime, Premise, Trials, facts_in
from graphscale.explain.wording import Wording
from graphscale.ontology.axioms import Axiom
from graphscale.rdf.terms import Triple

_MOST_PREMISES = 24  # more are a long path, which reads better as a list
_MOST_IN_DETAIL = 8  # with more, a step takes an asserted fact through all its axioms at once
_TRIED_FIRST = 12


def arrange(trials: Trials, wording: Wording, goal: Goal, premises: list[Premise]) -> Explanation:
    """The premises come nearest to the goal first. Axioms are shown the other way round, as they apply."""
    premises = [*facts_in(premises), *(premise for premise in premises[::-1] if isinstance(premise, Axiom))]
    if 2 < len(premises) <= _MOST_PREMISES:
        with suppress(OutOfTime):
            return _Steps(trials, wording, premises).explain(goal, frozenset(premises))
    return wording.derived(goal, map(wording.given, premises))


class _Steps:
    def __init__(self, trials: Trials, wording: Wording, premises: list[Premise]) -> None:
        self._trials, self._wording, self._premises = trials, wording, premises
        self._facts = frozenset[Premise](facts_in(premises))
        self._explained: set[Triple] = set()
        without = {premise: trials.inferred(each for each in premises if each != premise) for premise in premises}
        self._needs = {
            fact: frozenset(premise for premise, facts in without.items() if fact not in facts)
            for fact in sorted(set[Triple]().union(*without.values()).difference(premises))
        }

    def explain(self, goal: Goal, needs: frozenset[Premise]) -> Explanation:
        candidates = self._candidates(goal, needs)
        chosen = set(select(candidates, lambda some: self._trials.gives(some, goal)))
        return self._wording.derived(goal, [self._premise(each) for each in candidates if each in chosen])

    def _candidates(self, goal: Goal, needs: frozenset[Premise]) -> list[Premise]:
        """What a step may use, best first."""
        facts, is_small = self._facts & needs, len(self._premises) <= _MOST_IN_DETAIL
        on_the_way = [fact for fact, its in self._needs.items() if its < needs and (is_small or not facts <= its)]
        on_the_way.sort(key=lambda fact: (-len(self._facts & self._needs[fact]), -len(self._needs[fact])))
        given = [premise for premise in self._premises if premise in needs]
        # A fact that stands in for all the asserted facts behind it is no detour.
        for first in on_the_way[:_TRIED_FIRST]:
            behind = self._facts & self._needs[first]
            rest = [premise for premise in given if premise not in behind]
            if self._trials.gives([first, *rest], goal):
                return [first, *(f for f in on_the_way if f != first and behind.isdisjoint(self._needs[f])), *rest]
        # With one premise left out, the others give this goal, and no contradiction.
        spare = [premise for premise in self._premises if premise not in needs][1:]
        return [*on_the_way, *given, *spare]

    def _premise(self, premise: Premise) -> Explanation:
        if isinstance(premise, Axiom) or premise not in self._needs:
            return self._wording.given(premise)
        if premise in self._explained:
            return Explanation(self._wording.text(premise), "repeated", premise)
        self._explained.add(premise)
        return self.explain(premise, self._needs[premise])
