"""From an asserted graph to a result: normalise, run the loop, and give the verdict."""

import logging
import time

from graphscale.errors import InconsistentError
from graphscale.ontology.axioms import Ontology
from graphscale.ontology.clauses import Clauses
from graphscale.ontology.normalise import normalise
from graphscale.options import Options
from graphscale.prover.horn import HornProver
from graphscale.refine import checkpoint
from graphscale.refine.checkpoint import Checkpoint
from graphscale.refine.compress import compress
from graphscale.refine.facts import Facts
from graphscale.refine.loop import Loop
from graphscale.refine.state import Clash, State
from graphscale.refine.survey import Survey, survey
from graphscale.refine.verdict import report
from graphscale.store.graph import Graph
from graphscale.store.result import Result

log = logging.getLogger(__name__)


def reason(graph: Graph, options: Options) -> Result:
    """Raises `InconsistentError` if the graph is inconsistent."""
    start = time.perf_counter()
    found = survey(graph)
    ontology = found.ontology(graph)
    clauses = normalise(ontology)
    log.info("normalised %s axioms, %.2f s", f"{len(ontology.axioms):,}", time.perf_counter() - start)
    return saturate(graph, found, ontology, clauses, HornProver(clauses))


def saturate(
    graph: Graph,
    found: Survey,
    ontology: Ontology,
    clauses: Clauses,
    prover: HornProver,
    since: Checkpoint | None = None,
) -> Result:
    """Run the loop on all triples, or go on from a checkpoint with those in the table `added`."""
    mark, nominals = checkpoint.fingerprint(clauses), len(clauses.nominals)
    state = State(graph, clauses, prover, resumed=since is not None)
    if since:
        checkpoint.resume(state, since)
    facts = Facts(state, ontology, found.usage)
    loop = Loop(state, facts)
    try:
        loop.run()
    except Clash as clash:
        raise InconsistentError(report(state, ontology, found.usage, loop.rounds, clash)) from None
    result = compress(state, facts, report(state, ontology, found.usage, loop.rounds, None))
    # Nominals that the prover made up would be numbered differently next time.
    if len(clauses.nominals) == nominals:
        result.checkpoint = checkpoint.take(state, found, mark)
    return result
