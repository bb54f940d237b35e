"""From an asserted graph to a result: normalise, run the loop, close what gaps can be closed, and give the verdict."""

import logging
import time
from contextlib import ExitStack, closing

from graphscale.beyond.budget import Budget
from graphscale.errors import InconsistentError
from graphscale.ontology.axioms import Axiom, Ontology
from graphscale.options import Options
from graphscale.prover.base import Prover
from graphscale.prover.cache import Cache, CachedProver
from graphscale.prover.horn import HornProver
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.state import State
from graphscale.rules.cases import normalise_cases
from graphscale.rules.clauses import Clauses
from graphscale.rules.normalise import normalise
from graphscale.run import checkpoint
from graphscale.run.hierarchy import Hierarchy
from graphscale.run.split import Split, split
from graphscale.store.graph import Graph
from graphscale.store.result import Result

log = logging.getLogger(__name__)

AUTO_SECONDS = 30  # for the external reasoners that `auto` starts
NAMED_SECONDS = 300  # for each question to a reasoner that the user has named


def infer(graph: Graph, options: Options, found: Split | None = None) -> Result:
    """Raises `InconsistentError` if the graph is inconsistent."""
    start = time.perf_counter()
    found = found or split(graph)
    ontology = found.ontology(graph)
    clauses = normalise(ontology) if options.prover == "horn" else normalise_cases(ontology)
    log.info("normalised %s axioms, %.2f s", f"{len(ontology.axioms):,}", time.perf_counter() - start)
    with ExitStack() as stack:
        provers = _Provers(options, stack)
        try:
            fixpoint, result = _prove(graph, found, ontology, clauses, provers)
        except InconsistentError as error:
            error.report["warnings"] += provers.warnings()
            raise
    result.report["warnings"] += provers.warnings()
    if options.bounds:
        from graphscale.beyond.bounds import add_bounds

        def by_cases() -> Fixpoint:
            more = normalise_cases(ontology)
            (again := Fixpoint(State.start(graph, more, HornProver(more)), ontology, found.usage)).run()
            close_gaps(again, Budget(options.prover_timeout))
            return again

        add_bounds(result, fixpoint, by_cases if options.prover == "horn" else None)
    if options.bounds or provers.named:
        result.checkpoint = None
    return result


def resume(graph: Graph, found: Split, ontology: Ontology, clauses: Clauses, before: Result) -> Result:
    """Go on from a result's checkpoint with the triples in `ADDED`, by the Horn rules."""
    assert before.checkpoint
    mark, nominals = checkpoint.fingerprint(clauses), len(clauses.nominals)
    state = State.start(graph, clauses, HornProver(clauses), resumed=True)
    checkpoint.resume(state, before.checkpoint)
    (fixpoint := Fixpoint(state, ontology, found.usage)).run()
    result = _result(fixpoint, found, mark, nominals, before)
    if graph.provenance.hierarchy:
        hierarchy = Hierarchy.of(fixpoint, AUTO_SECONDS)
        hierarchy.write(result, hierarchy.gaps())
    return result


def close_gaps(fixpoint: Fixpoint, budget: Budget) -> bool:
    """Reason by cases if the Horn rules leave a gap that this may close or narrow. Returns whether they do."""
    state = fixpoint.state
    if has_gaps := bool(state.doubts or any(isinstance(gap.axiom, Axiom) for gap in state.clauses.gaps)):
        from graphscale.beyond.builtin import reason_by_cases

        reason_by_cases(fixpoint, budget)
    return has_gaps


def _result(fixpoint: Fixpoint, found: Split, mark: str, nominals: int, before: Result | None = None) -> Result:
    result = fixpoint.result(before)
    # Nominals that the prover made up would be numbered differently next time.
    if len(fixpoint.state.clauses.nominals) == nominals:
        result.checkpoint = checkpoint.take(fixpoint.state, found, mark)
    return result


class _Provers:
    """Makes the prover that the options ask for. What it starts ends with the stack."""

    def __init__(self, options: Options, stack: ExitStack) -> None:
        self.name, self.timeout = options.prover, options.prover_timeout
        self.named = None if options.prover in ("auto", "builtin", "horn") else options.prover
        self.seconds = options.prover_timeout or (NAMED_SECONDS if self.named else AUTO_SECONDS)
        self._stack = stack
        self._cache = stack.enter_context(closing(Cache(options.cache))) if options.cache else None

    def of(self, clauses: Clauses) -> Prover:
        prover: Prover
        if self.named:
            from graphscale.prover.external import ExternalProver
            from graphscale.prover.reasoners.panel import reasoner_named

            prover = ExternalProver(clauses, self._stack.enter_context(reasoner_named(self.named)), self.seconds)
        else:
            prover = HornProver(clauses)
        return CachedProver(prover, clauses, checkpoint.fingerprint(clauses), self._cache) if self._cache else prover

    def warnings(self) -> list[str]:
        return list(self._cache.warnings) if self._cache else []


def _prove(
    graph: Graph, found: Split, ontology: Ontology, clauses: Clauses, provers: _Provers
) -> tuple[Fixpoint, Result]:
    mark, nominals = checkpoint.fingerprint(clauses), len(clauses.nominals)
    fixpoint = Fixpoint(State.start(graph, clauses, provers.of(clauses)), ontology, found.usage)
    fixpoint.settlement.prover = "builtin" if provers.name == "builtin" else ""
    fixpoint.run()
    budget = Budget(None if provers.named else provers.timeout)
    if provers.name != "horn" and close_gaps(fixpoint, budget):
        result = fixpoint.result()  # without a checkpoint: more facts may call for other cases
    else:
        result = _result(fixpoint, found, mark, nominals)
    hierarchy = Hierarchy.of(fixpoint, provers.seconds) if graph.provenance.hierarchy else None
    if hierarchy:
        hierarchy.reason_by_cases(fixpoint, Budget(None if provers.named else provers.timeout))
    if not result.report["complete"] and provers.name not in ("horn", "builtin"):
        from graphscale.beyond.reasoners import ask_reasoners

        result = ask_reasoners(fixpoint, result, provers.named, min(provers.seconds, budget.seconds_left))
    if hierarchy:
        hierarchy.write(result, hierarchy.gaps())
    return fixpoint, result
