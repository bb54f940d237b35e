"""Solves the formula, checks the assignment as a model, and adds the clauses that it violates, until one is a model."""

from collections.abc import Iterable
from typing import NamedTuple

from graphscale.beyond.search.choices import Choice, check_values
from graphscale.beyond.search.counts import check_counts, check_pairs
from graphscale.beyond.search.facts import Claims, News
from graphscale.beyond.search.formula import FALSE, Literal
from graphscale.beyond.search.ground import Caution, Ground
from graphscale.beyond.search.labels import Label
from graphscale.beyond.search.matches import Matches, queries_of
from graphscale.beyond.search.model import Model
from graphscale.beyond.search.witnesses import Witnesses


class Found(NamedTuple):
    model: Model
    news: News


class Search:
    def __init__(self, ground: Ground) -> None:
        self.ground, self.claims = ground, Claims(ground)
        self.waived: set[Caution] = set()  # no model was found without violating these
        self._witnesses, self._queries = Witnesses(ground), queries_of(ground.clauses)
        self._choices: dict[Label, Choice] = {}
        of, names = ground.of, ground.data.names
        for s, role, o, clash in ground.clauses.denied:
            ground.add(-self.claims.literal((of[names[s]], role, of[names[o]])), ground.violation(clash))

    def first(self, assumptions: Iterable[Literal] = ()) -> Found | list[Literal]:
        """A model, for which it waives the cautions that it must; or the assumptions that allow none."""
        assumptions = list(assumptions)
        while not isinstance(found := self.solve(assumptions), Found):
            failed = [about for about, literal in self.ground.cautions.items() if -literal in found]
            if not failed:
                return found
            self.waived.add(about := min(failed, key=lambda about: about is None))
            self.ground.add(self.ground.cautions[about])
        self.waived |= found.model.waived
        return found

    def solve(self, assumptions: list[Literal], careful: bool = True) -> Found | list[Literal]:
        """A model, or the assumptions that allow none. If `careful`, these include that no caution is off."""
        ground, assumed = self.ground, set(assumptions)
        while True:
            ground.settle()
            guesses = [each for each in ground.guesses.values() if each != FALSE]
            cautions = [-literal for about, literal in ground.cautions.items() if careful and about not in self.waived]
            truth = ground.formula.solve(
                [*cautions, *(-each for each in ground.violations.values()), *guesses, *assumptions]
            )
            if truth is not None:
                if news := self._check(model := Model(ground, truth, assumed)):
                    return Found(model, news)
            elif not (wrong := set(core := ground.formula.core()).intersection(guesses)):
                return core
            else:
                ground.guesses.update({role: FALSE for role, each in ground.guesses.items() if each in wrong})
                for each in wrong:
                    ground.add(-each)

    def _check(self, model: Model) -> News | None:
        if model.is_faulty:
            return None
        for atom in self.ground.labels.unread:
            for x in (x for x in model.elements if atom in x.label.atoms):
                model.prefer(atom, -x.node.literal(atom))
        check_counts(model)
        if model.is_shrinking:
            return None
        check_pairs(model)
        check_values(model, self._choices)
        self._witnesses.check(model)
        if model.is_faulty:
            return None
        news = News(model, self.claims)
        self._feed_back(model, news)
        matches = Matches(model, self.claims, news)
        for query in self._queries:
            matches.check(query)
        return None if model.is_faulty else news

    def _feed_back(self, model: Model, news: News) -> None:
        """Where OWL 2 DL's restrictions on chains are broken, their paths must be edges to be seen."""
        ground = self.ground
        for role in sorted(ground.labels.irregular):
            for x, y in news.by_role.get(role, ()):
                if role not in model.of[x].near.get(model.of[y], ()):
                    model.require(-self.claims.literal((x, role, y)), ground.edge(x, role, y))
            if not news.blurred.isdisjoint({None, role}):
                model.waived.add(None)
