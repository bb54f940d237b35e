"""Reasoning by cases on a finished loop: raises the lower bound with proofs, and lowers the upper one with models."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from graphscale.abstraction.grouping import NODES
from graphscale.beyond import originals
from graphscale.beyond.budget import Budget, OutOfBudget
from graphscale.beyond.originals import Cut
from graphscale.beyond.parts import COPIES
from graphscale.beyond.search.decide import Outcome, conflicts, decide
from graphscale.beyond.search.ground import Caution
from graphscale.beyond.search.labels import Labels
from graphscale.beyond.slices import TYPE, Fact, Slice
from graphscale.beyond.summary import COLOURS, MEMBERS, Summary
from graphscale.beyond.tell import tell
from graphscale.errors import InconsistentError
from graphscale.ontology.axioms import Axiom
from graphscale.rdf.ids import LITERALS
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.loop import log
from graphscale.refine.representatives import SAME
from graphscale.refine.state import Clash
from graphscale.rules.clauses import Atom
from graphscale.rules.roles import Role

FEW = 300  # individuals: a summary of so few saves nothing
_WORTH_IT = 0.5  # the most vertices for each individual
_PASSES = 6
_SHARE = 0.4  # of what is left, for a step that is not the last resort
_BLAMING_STEPS = 1_000_000
_BY_CASES = Axiom("the axioms in any of the cases that they leave", (), ())


class Remainder(NamedTuple):
    """What a model of the data leaves undecided."""

    classes: Counter[Atom]  # with how many more members each may have
    roles: set[Role | None]  # `SAME_AS` is one, and None stands for all
    waived: set[Caution]
    individuals: list[int]  # all that the doubts are about, if they can be listed

    def is_settled(self) -> bool:
        return not (self.classes or self.roles)

    def size(self) -> tuple[int, bool, int]:
        return len(self.waived), None in self.roles, len(self.classes) + len(self.roles)


class Cases:
    def __init__(self, fixpoint: Fixpoint, labels: Labels, budget: Budget) -> None:
        self._fixpoint, self._state, self._labels, self._budget = fixpoint, fixpoint.state, labels, budget
        self._engine = fixpoint.state.graph.engine
        self.remainder: Remainder | None = None  # None if no model was found
        self.ran_out = False

    def run(self) -> None:
        """Raises `InconsistentError` if every case is contradictory."""
        size = self._engine.value(f"SELECT count(*) FROM {NODES} WHERE x < {LITERALS}")
        if size <= FEW:
            self._decide_originals(size)
        else:
            self._decide_summaries(size)
            self._engine.drop(COLOURS, COPIES)

    def _is_done(self) -> bool:
        return self.remainder is not None and self.remainder.is_settled()

    def _decide_summaries(self, size: int) -> None:
        counted = sorted(self._labels.counted)
        summary, doubtful, has_originals = Summary(self._state, self._fixpoint.facts, counted), set[int](), True
        for number in range(_PASSES):
            if not summary.refine(doubtful, max(number - 1, 0)):
                break
            if has_originals and len(summary.data.vertices) > size * _WORTH_IT:
                break  # the summary saves too little
            doubtful = self._decide_summary(summary, number + 1)
            if self._is_done() or not self._has_budget():
                return
            if has_originals and (has_originals := self._decide_originals(size)):
                if self._is_done() or not self._has_budget():
                    return
                has_originals = False
        if has_originals:
            self._decide_originals(size)

    def _has_budget(self) -> bool:
        with suppress(OutOfBudget):
            self._budget.spend(0)
            return True
        return False

    def _decide_summary(self, summary: Summary, depth: int) -> set[int]:
        """Returns the colours that are still in doubt."""
        data = summary.data
        log.info("reasoning by cases on %s kinds of individual", f"{len(data.vertices):,}")
        upper = self._decide(data, self._budget.share(_SHARE))
        # What holds in every model of the summary may still fail where the members of a colour choose differently.
        doubts, proved = dict.fromkeys(upper.proved + upper.doubts), []
        doubtful = _vertices_of(doubts)
        if not upper.has_model:
            found = () if upper.ran_out else conflicts(data, self._labels, self._budget.share(_SHARE))
            doubtful = {colour for colours, _ in found for colour in colours} or set(data.vertices)
        for reach in (0, depth) if doubtful else ():
            if upper.has_model and not doubts:
                break
            certain = summary.certain({x for x, _, _ in doubts} if upper.has_model else doubtful, reach)
            lower = self._decide(certain, self._budget.share(_SHARE), doubts if upper.has_model else None)
            if lower.is_refuted:
                self._blame(certain, summary.first)
            for fact in lower.proved:
                x, predicate, y = fact
                if (
                    predicate == TYPE
                    or not isinstance(y, int)
                    or None in (data.vertices[x].family, data.vertices[y].family)
                ):
                    proved.append(fact)
                    doubts.pop(fact, None)
        upper.proved, upper.doubts = proved, list(doubts)
        self._take(upper, Cut(data, MEMBERS))
        return _vertices_of(doubts) if upper.has_model else doubtful

    def _decide_originals(self, size: int) -> bool:
        """Returns False if the data has too many kinds of part, or too large a one."""
        state, facts = self._state, self._fixpoint.facts
        for in_full in (False, True, True) if size > FEW else ():
            if (cut := originals.one_of_each_shape(state, facts, self._labels, in_full)) is None:
                if not in_full:
                    return False
                break
            if len(cut.data.vertices) > size * _WORTH_IT:
                break
            has_news = self._decide_cut(cut, _SHARE if size <= originals.MOST_INDIVIDUALS or not in_full else 1)
            if self._is_done() or (in_full and not has_news):
                break
        if (
            not self._is_done()
            and size <= originals.MOST_INDIVIDUALS
            and (cut := originals.whole(state, facts, self._labels))
        ):
            self._decide_cut(cut, 1)
        return True

    def _decide_cut(self, cut: Cut, share: float) -> bool:
        """Returns whether it proved a fact between individuals."""
        log.info("reasoning by cases on %s individuals and values", f"{len(cut.data.vertices):,}")
        outcome = self._decide(cut.data, self._budget.share(share))
        if outcome.is_refuted:
            self._blame(cut.data, None)
        pairs = [(x, y) for x, predicate, y in outcome.proved if predicate != TYPE and isinstance(y, int)]
        # What holds between a twin and its family holds between any two of the family, which only a later cut shows.
        if cut.data.shows_pairs and any(cut.data.vertices[x].family != cut.data.vertices[y].family for x, y in pairs):
            outcome.blurred.add(None)
        self._take(outcome, cut)
        return bool(pairs)

    def _decide(self, data: Slice, budget: Budget, wanted: dict[Fact, None] | None = None) -> Outcome:
        outcome = decide(data, self._labels, budget, wanted)
        self.ran_out |= outcome.ran_out
        return outcome

    def _take(self, outcome: Outcome, cut: Cut) -> None:
        is_whole = cut.members == originals.ITSELF and not (outcome.blurred or outcome.waived)
        if outcome.has_model:
            remainder = Remainder(
                self._count(outcome, cut.members),
                {*outcome.blurred, *(predicate for _, predicate, _ in outcome.doubts if predicate != TYPE)},
                outcome.waived,
                sorted({x for x, _, _ in outcome.doubts}) if is_whole else [],
            )
            self.remainder = min(filter(None, [remainder, self.remainder]), key=Remainder.size)
        if outcome.proved:
            tell(self._fixpoint, outcome.proved, cut.members, cut.data)

    def _count(self, outcome: Outcome, members: str) -> Counter[Atom]:
        if not (rows := [(x, atom) for x, p, atom in outcome.doubts if p == TYPE and isinstance(atom, int)]):
            return Counter()
        self._engine.put("doubted", "original, atom", rows)
        counts = self._engine.rows(f"""
            SELECT atom, sum(1 + coalesce(n, 0)) FROM doubted JOIN ({members}) m USING (original)
            LEFT JOIN (SELECT representative AS x, count(*) AS n FROM {SAME} GROUP BY 1) s USING (x) GROUP BY atom""")
        return Counter({atom: int(number) for atom, number in counts})

    def _blame(self, data: Slice, first: dict[int, int] | None) -> None:
        vertices, clashes = next(conflicts(data, self._labels, Budget(steps=_BLAMING_STEPS)), ([], []))
        nodes = sorted(vertices if first is None else [first[vertex] for vertex in vertices if vertex in first])
        axiom = self._state.clauses.clashes[clashes[-1]] if clashes else _BY_CASES
        raise InconsistentError(self._fixpoint.report(Clash(axiom, *nodes[:8])))


def _vertices_of(facts: Iterable[Fact]) -> set[int]:
    return {end for x, predicate, y in facts for end in (x, y)[: 1 + (predicate != TYPE)] if isinstance(end, int)}
