"""From an asserted graph to a result: normalise, run the loop, close what gaps can be closed, and give the verdict."""

import logging
import time
from contextlib import ExitStack, closing

from graphscale.errors import InconsistentError
from graphscale.ontology.axioms import Ontology
from graphscale.options import Options
from graphscale.prover.base import Prover
from graphscale.prover.cache import Cache, CachedProver
from graphscale.prover.horn import HornProver
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.state import State
from graphscale.rules.clauses import Clauses
from graphscale.rules.normalise import normalise
from graphscale.run import checkpoint
from graphscale.run.checkpoint import Checkpoint
from graphscale.run.hierarchy import Hierarchy
from graphscale.run.split import Split, split
from graphscale.store.graph import Graph
from graphscale.store.result import Result

log = logging.getLogger(__name__)

AUTO_SECONDS = 30  # for all that `auto` does beyond the Horn rules
NAMED_SECONDS = 300  # for each question to a reasoner that the user has named


def infer(graph: Graph, options: Options, found: Split | None = None) -> Result:
    """Raises `InconsistentError` if the graph is inconsistent."""
    start = time.perf_counter()
    found = found or split(graph)
    ontology = found.ontology(graph)
    clauses = normalise(ontology)
    log.info("normalised %s axioms, %.2f s", f"{len(ontology.axioms):,}", time.perf_counter() - start)
    with ExitStack() as stack:
        provers = _Provers(options, stack)
        try:
            result = _prove(graph, found, ontology, clauses, provers)
        except InconsistentError as error:
            error.report["warnings"] += provers.warnings()
            raise
    result.report["warnings"] += provers.warnings()
    if options.bounds:
        from graphscale.beyond.bounds import add_bounds

        add_bounds(result, ontology, clauses, found.usage)
    if options.bounds or provers.named:
        result.checkpoint = None
    return result


def saturate(
    graph: Graph,
    found: Split,
    ontology: Ontology,
    clauses: Clauses,
    prover: Prover,
    since: Checkpoint | None = None,
) -> Result:
    """Run the loop on all triples, or go on from a checkpoint with those in the table `added`."""
    fixpoint, result = _saturate(graph, found, ontology, clauses, prover, since)
    if since and graph.provenance.hierarchy:
        hierarchy = Hierarchy.of(fixpoint, AUTO_SECONDS)
        hierarchy.write(result, hierarchy.gaps())
    return result


def _saturate(
    graph: Graph, found: Split, ontology: Ontology, clauses: Clauses, prover: Prover, since: Checkpoint | None
) -> tuple[Fixpoint, Result]:
    mark, nominals = checkpoint.fingerprint(clauses), len(clauses.nominals)
    state = State.start(graph, clauses, prover, resumed=since is not None)
    if since:
        checkpoint.resume(state, since)
    fixpoint = Fixpoint(state, ontology, found.usage)
    result = fixpoint.run()
    # Nominals that the prover made up would be numbered differently next time.
    if len(clauses.nominals) == nominals:
        result.checkpoint = checkpoint.take(state, found, mark)
    return fixpoint, result


class _Provers:
    """Makes the prover that the options ask for. What it starts ends with the stack."""

    def __init__(self, options: Options, stack: ExitStack) -> None:
        self.named = None if options.prover in ("auto", "horn") else options.prover
        self.goes_beyond = options.prover != "horn"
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


def _prove(graph: Graph, found: Split, ontology: Ontology, clauses: Clauses, provers: _Provers) -> Result:
    first, result = _saturate(graph, found, ontology, clauses, provers.of(clauses), None)
    hierarchy = Hierarchy.of(first, provers.seconds) if graph.provenance.hierarchy else None
    result = _go_beyond(first, result, found, provers)
    if hierarchy:
        hierarchy.write(result, hierarchy.gaps())
    return result


def _go_beyond(first: Fixpoint, result: Result, found: Split, provers: _Provers) -> Result:
    if result.report["complete"] or not provers.goes_beyond:
        return result
    from graphscale.beyond.reasoners import Beyond

    def anew(extended: Ontology) -> Result:
        more = normalise(extended)
        return saturate(first.state.graph, found, extended, more, provers.of(more))

    return Beyond(first, provers.named, provers.seconds).improve(result, anew)
