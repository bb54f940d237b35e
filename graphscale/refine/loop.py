"""Abstract, prove, propagate and refine, until nothing changes."""

import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from threading import get_ident

from graphscale.abstraction.grouping import NEWS, Move
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.facts import Facts
from graphscale.refine.leap import leap
from graphscale.refine.local import clashes
from graphscale.refine.local.at_most import AtMost
from graphscale.refine.local.equality import by_keys, by_nominals, key_terms, merge
from graphscale.refine.local.paths import find_cliques, follow_paths
from graphscale.refine.local.swrl import Swrl
from graphscale.refine.propagate import link, tell_neighbours, tell_nominals
from graphscale.refine.pursuit import pursue
from graphscale.refine.state import Clash, State
from graphscale.report import Round
from graphscale.rules.roles import Role

log = logging.getLogger(__name__)

# Leaping costs proofs that may not be needed, so it waits for long runs of rounds and spends in step with them.
_ROUNDS_BEFORE_LEAP = 8
_PROOFS_A_ROUND = 250
# So does following news and merges in Python.
_ARCS_A_ROUND = 50_000
_MERGES_BEFORE_CLOSURE = 3
_STEPS_A_MERGE = 200_000


class Loop:
    def __init__(self, state: State, facts: Facts) -> None:
        self.rounds: list[Round] = []
        self._state, self._facts = state, facts
        self._swrl = Swrl(state, facts)
        self._reported = frozenset(atom for term, atom in state.clauses.classes.items() if state.graph.reports(term))
        self._memberships = 0 if state.resumed else -facts.class_assertions
        self._merges = 0  # rounds with any
        self._recorded = state.same.merged  # the facts that earlier rounds and loops have counted
        pairs = facts.pairs(OWL.sameAs)
        self._same_as = pairs and state.same.represented(pairs, "x, y", "x", "y")

    def run(self, checked: bool = True) -> None:
        """Raises `Clash` if the input is inconsistent. Unless `checked`, it does not look between individuals."""
        start, news = time.perf_counter(), self._facts.start()
        self._refine(start, news, checked)

    def go_on(self, equalities: str | None) -> None:
        """Take up what the state was told after `run`, and the pairs (x, y) that a step selects."""
        self._same_as = equalities
        self._refine(time.perf_counter(), NEWS if self._state.abstraction.has_news else None, True)

    def _refine(self, start: float, news: str | None, checked: bool) -> None:
        state, abstraction, streak = self._state, self._state.abstraction, 0
        while True:
            if news and (moves := abstraction.refine(news)):
                self._inspect(moves)
                state.edges.fresh.note_moves(moves)
                tell_neighbours(abstraction, moves)
                link(state.graph, state.clauses, state.edges, state.same, moves)
                tell_nominals(state.clauses, state.prover, abstraction, state.same, moves)
            streak = streak + 1 if abstraction.has_news else 0
            if streak % _ROUNDS_BEFORE_LEAP == 0 and streak.bit_count() == 1:
                self._hasten(streak)
            if not abstraction.has_news:
                self._swrl.apply()
            if not abstraction.has_news:
                self._derive_locally()
            self._record(time.perf_counter() - start)
            if not abstraction.has_news:
                break
            start, news = time.perf_counter(), NEWS
        if checked:
            clashes.check(state.graph, state.clauses, state.edges, state.same, self._facts)
        find_cliques(abstraction.engine, state.automaton, self._has_news)

    def _hasten(self, streak: int) -> None:
        abstraction, roles = self._state.abstraction, self._state.edges.leaf_roles
        if streak == _ROUNDS_BEFORE_LEAP or not pursue(abstraction, roles, _ARCS_A_ROUND * streak):
            leap(abstraction, _PROOFS_A_ROUND * streak)

    def _inspect(self, moves: list[Move]) -> None:
        state, clauses = self._state, self._state.clauses
        for move in moves:
            gained = move.new.signature.classes - move.old.signature.classes
            for clash in sorted(gained & clauses.clashes.keys()):
                self._refute(Clash(clauses.clashes[clash], move.first))
            for doubt in gained & clauses.doubts.keys():
                state.doubts.setdefault(clauses.doubts[doubt], move.first)
            self._memberships += move.members * len(gained & self._reported)

    def _refute(self, clash: Clash) -> None:
        raise clash

    def _derive_locally(self) -> None:
        """What no star can see. These steps read whole tables, so they wait until the stars have nothing to add."""
        _, clauses, automaton, prover, abstraction, edges, same, doubts, _ = self._state
        at_most = AtMost(clauses, abstraction, edges, doubts)
        equalities = [*filter(None, [self._same_as]), *self._swrl.equalities(), *at_most.equalities(self._refute)]
        keys = key_terms(clauses, abstraction)
        equalities += [*by_nominals(clauses, abstraction, same), *by_keys(keys)]
        self._same_as = None
        budget = 0 if (self._merges + 1) % _MERGES_BEFORE_CLOSURE else _STEPS_A_MERGE * self._merges
        if merge(abstraction, edges, same, equalities, chain(keys, at_most.terms()), budget):
            self._merges += 1
        else:
            at_most.hand_over()
        if not abstraction.has_news:
            follow_paths(automaton, prover, abstraction, edges, same, self._has_news)

    def _has_news(self, roles: Iterable[Role]) -> bool:
        state = self._state
        return not state.resumed or state.same.has_merged or any(r & ~1 in state.edges.changed_roles for r in roles)

    def _record(self, seconds: float) -> None:
        state = self._state
        signatures = sum(1 for _ in state.abstraction.inhabited())
        facts = self._memberships + state.edges.derived + state.same.merged
        new_facts, self._recorded = facts - self._recorded, facts
        self.rounds.append({"signatures": signatures, "new_facts": new_facts, "seconds": round(seconds, 4)})
        log.info(
            "round %d: %s stars, %s new facts, %.2f s",
            len(self.rounds),
            f"{signatures:,}",
            f"{new_facts:,}",
            seconds,
        )


@contextmanager
def unheard() -> Iterator[None]:
    """For loops whose rounds are not the user's progress."""
    thread = get_ident()

    def of_others(record: logging.LogRecord) -> bool:
        return record.thread != thread

    log.addFilter(of_others)
    try:
        yield
    finally:
        log.removeFilter(of_others)
