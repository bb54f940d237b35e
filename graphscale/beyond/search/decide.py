"""Decides the facts about a slice. Each of the first model is in doubt until it is proved or another model lacks it."""

from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from graphscale.beyond.budget import Budget, OutOfBudget
from graphscale.beyond.search.facts import Claim, News
from graphscale.beyond.search.formula import Literal
from graphscale.beyond.search.ground import Caution, Ground, Node
from graphscale.beyond.search.labels import Labels
from graphscale.beyond.search.search import Found, Search
from graphscale.beyond.slices import SAME_AS, TYPE, Fact, Slice
from graphscale.rules.clauses import Atom
from graphscale.rules.roles import Role

_MOST_TO_SHRINK = 40


@dataclass
class Outcome:
    """If it `has_model`, every entailed fact is proved, in doubt, blurred, or behind what was waived."""

    proved: list[Fact] = field(default_factory=list)
    doubts: list[Fact] = field(default_factory=list)
    blurred: set[Role | None] = field(default_factory=set)
    waived: set[Caution] = field(default_factory=set)
    has_model: bool = False
    is_refuted: bool = False
    ran_out: bool = False


def decide(data: Slice, labels: Labels, budget: Budget, wanted: Container[Fact] | None = None) -> Outcome:
    """With `wanted`, it looks at those facts alone."""
    try:
        decider = _Decider(Search(Ground(data, labels, budget)), wanted)
    except OutOfBudget:
        return Outcome(ran_out=True)
    try:
        decider.run()
    except OutOfBudget:
        decider.outcome.ran_out = True
        decider.probe_classes()
    return decider.finish()


class _Decider:
    def __init__(self, search: Search, wanted: Container[Fact] | None) -> None:
        self.outcome = Outcome()
        self._search, self._ground, self._wanted = search, search.ground, wanted
        self._doubts: dict[Claim, None] = {}
        self._proved: dict[Claim, None] = {}
        self._tried: set[Claim] = set()
        self._blurred: set[Role | None] | None = None  # None until there is a model

    def run(self) -> None:
        if not isinstance(found := self._search.first(), Found):
            self.outcome.is_refuted = True
            return
        self._note(found.news)
        while pending := [claim for claim in self._doubts if claim not in self._tried]:
            literals = {claim: self._search.claims.literal(claim) for claim in pending}
            self._ground.settle()
            self._refute({claim: each for claim, each in literals.items() if not self._probe(claim, each)})

    def _probe(self, claim: Claim, literal: Literal) -> bool:
        if is_forced := self._ground.formula.is_forced(literal):
            self._prove(claim, literal)
        return is_forced

    def probe_classes(self) -> None:
        """What can be proved without a search."""
        for literal, (node, atom) in list(self._ground.owners.items()):
            if node.vertex is not None and atom in self._ground.labels.reported:
                self._probe((node, TYPE, atom), literal)

    def _prove(self, claim: Claim, literal: Literal) -> None:
        self._proved[claim] = None
        self._tried.add(claim)
        self._ground.add(literal)

    def _refute(self, batch: dict[Claim, Literal]) -> None:
        """Look for one model that lacks as many of these as it can."""
        search = self._search
        while batch:
            found = search.solve([-literal for literal in batch.values()])
            if isinstance(found, Found):
                if found.model.waived <= search.waived:
                    self._note(found.news)
                self._tried.update(batch)
                return
            core = set(found)
            first, *others = [claim for claim, literal in batch.items() if -literal in core] or [next(iter(batch))]
            for claim in others:
                del batch[claim]
            if not others:
                literal = batch.pop(first)
                self._tried.add(first)
                if core <= {-literal} or not isinstance(search.solve([-literal], careful=False), Found):
                    self._prove(first, literal)

    def _note(self, news: News) -> None:
        """A model says nothing of the roles that are blurred in it."""
        ground, before = self._ground, self._blurred
        found = list(news.memberships(ground.labels.reported))
        if before is not None and not before and all(predicate == TYPE for _, predicate, _ in self._doubts):
            self._doubts = {claim: None for claim in found if claim in self._doubts}
            return
        found += (*news.equalities, *news.edges)
        found = [claim for claim in found if self._is_wanted(claim)]
        now = set[Role | None]() if ground.data.shows_pairs and ground.data.has_all_edges else news.blurred

        def hides(blurred: set[Role | None] | None, claim: Claim) -> bool:
            return blurred is None or (claim[1] != TYPE and (None in blurred or claim[1] in blurred))

        kept = [claim for claim in self._doubts if hides(now, claim) and not hides(before, claim)]
        self._doubts = dict.fromkeys([*kept, *(each for each in found if each in self._doubts or hides(before, each))])
        self._blurred = now if before is None or None in before else before if None in now else before & now

    def _is_wanted(self, claim: Claim) -> bool:
        if claim[1] == SAME_AS and claim[0] is claim[2] and self._ground.data.shows_pairs:
            return False
        if claim[1] >= 0 and claim[1] not in self._ground.labels.reported_roles:
            return False
        return self._wanted is None or _fact(claim) in self._wanted

    def finish(self) -> Outcome:
        outcome, is_given = self.outcome, self._search.claims.is_given
        outcome.proved = [_fact(claim) for claim in self._proved if is_given(claim[0]) and self._is_wanted(claim)]
        outcome.doubts = [_fact(claim) for claim in self._doubts if claim not in self._proved]
        outcome.waived, outcome.blurred = self._search.waived - {None}, self._blurred or set()
        outcome.has_model = self._blurred is not None and None not in self._search.waived
        return outcome


def _fact(claim: Claim) -> Fact:
    x, predicate, y = claim
    target = y if not isinstance(y, Node) else y.vertex if y.value is None else y.value
    assert x.vertex is not None and target is not None
    if predicate == SAME_AS and isinstance(target, int):
        return Fact(min(x.vertex, target), SAME_AS, max(x.vertex, target))
    return Fact(x.vertex, predicate, target)


def conflicts(data: Slice, labels: Labels, budget: Budget) -> Iterator[tuple[list[int], list[Atom]]]:
    """For a slice without a model: vertices that cannot all be as they are, with the clashes that they run into."""
    with suppress(OutOfBudget):
        ground = Ground(data, labels, budget, blaming=True)
        search = Search(ground)
        switches = {node.active: number for number, node in ground.of.items() if node.active > 1}
        while not isinstance(core := search.solve(list(switches), careful=bool(data.links)), Found):
            for literal in list(core) if len(core) <= _MOST_TO_SHRINK else ():
                if literal in core and ground.formula.solve(each for each in core if each != literal) is None:
                    core = ground.formula.core()
            vertices = [switches.pop(literal) for literal in sorted(core) if literal in switches]
            yield vertices, [clash for clash, literal in ground.violations.items() if -literal in core]
            if not vertices:
                return
