"""From premises that give a goal to some of them that still do, and of which none can be left out."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence

from graphscale.explain.relevance import reaches_afar, set_off_by, symbol
from graphscale.explain.routes import Routes
from graphscale.explain.trial import Goal, Premise, Trials, facts_in
from graphscale.ontology.axioms import Axiom
from graphscale.rdf.terms import Triple


def select(
    candidates: Sequence[Premise],
    suffice: Callable[[list[Premise]], bool],
    companions: Callable[[Premise], Iterable[Premise]] = lambda _: (),
) -> list[Premise]:
    """Those of sufficient candidates that are needed, with a preference for the first.

    The last of the shortest prefix that suffices is needed, and the others are sought before it. The `companions`
    of a needed candidate are taken on trust.

    >>> select("abcdefgh", lambda chosen: {"b", "e"} <= set(chosen) or "g" in chosen)
    ['e', 'b']
    """
    chosen: list[Premise] = []
    rest, dense = list(candidates), False
    while rest and not suffice(chosen):
        size = len(rest)
        # Where one needed candidate has followed another, the next one is likely to as well.
        if size > 1 and (not dense or suffice([*chosen, *rest[:-1]])):
            size = bisect_left(range(size), True, 1, key=lambda size: suffice([*chosen, *rest[:size]]))
        dense = size == len(rest)
        taken = dict.fromkeys([*chosen, rest[size - 1], *companions(rest[size - 1])])
        chosen, rest = list(taken), [each for each in rest[:size] if each not in taken]
    return chosen


def in_play(trials: Trials, axioms: Sequence[Axiom], facts: Sequence[Triple]) -> list[Axiom]:
    """The axioms without those that these facts cannot set off."""
    live = set_off_by(map(symbol, facts), [*axioms, *trials.axioms_in(facts)])
    return [axiom for axiom in axioms if axiom in live]


def shrink(
    trials: Trials, goal: Goal, axioms: Sequence[Axiom], facts: list[Triple], roots: Sequence[str], path: list[Triple]
) -> list[Premise]:
    """Prefers facts near the roots. Those on the `path`, and on the way to a needed fact, are likely needed."""
    routes, on_path = Routes(facts, roots), set(path)
    facts = routes.nearest_first(facts)
    chosen = select(
        [fact for fact in facts if fact not in on_path],
        lambda some: trials.gives([*axioms, *path, *some], goal),
        lambda fact: () if isinstance(fact, Axiom) else routes.to(fact[0]),
    )
    kept = on_path.union(facts_in(chosen))
    facts = [fact for fact in facts if fact in kept]
    if trials.gives([*(fewer := in_play(trials, axioms, facts)), *facts], goal):
        axioms = fewer
    needed = set(select(axioms, lambda some: trials.gives([*some, *facts], goal)))
    return _prune(trials, goal, [*(axiom for axiom in axioms if axiom in needed), *facts])


def _prune(trials: Trials, goal: Goal, premises: list[Premise]) -> list[Premise]:
    """Try each premise for whether it is needed, the farthest first.

    A fact can only matter if others connect it to the goal. So the bridges on the way to a needed fact are needed
    too, and a long path takes no more trials than a short one.
    """
    is_local = not reaches_afar(trials.axioms_in(premises))
    needed = set[Premise]()
    root = goal[0] if goal else None
    if is_local and goal:
        needed.update(Routes(facts_in(premises), goal[:1]).bridges_to(goal[2]))
    for premise in premises[::-1]:
        if premise in needed:
            continue
        if trials.gives(others := [each for each in premises if each != premise], goal):
            premises = others
        elif is_local and not isinstance(premise, Axiom):
            root = root or premise[0]
            needed.update(Routes(facts_in(premises), [root]).bridges_to(premise[0]))
    return premises
