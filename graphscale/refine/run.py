"""One materialisation, from the inputs to a result and its report."""

import gc
import logging
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from graphscale.engine import Engine
from graphscale.errors import GraphscaleError, InconsistentError
from graphscale.ontology.normalise import normalise
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import gather
from graphscale.refine.compress import compress
from graphscale.refine.facts import Facts
from graphscale.refine.loop import Loop
from graphscale.refine.schema import read_ontology
from graphscale.refine.state import Clash, State
from graphscale.refine.verdict import report
from graphscale.report import Report
from graphscale.store.graph import Collision, Graph, load
from graphscale.store.result import Result

log = logging.getLogger(__name__)

_SEEDS = 8


def run(inputs: Iterable[Any], options: Options) -> tuple[Result, Report]:
    with tempfile.TemporaryDirectory(prefix="graphscale-") as scratch, _collector_paused():
        sources = gather(inputs, Path(scratch))
        engine = _start_engine(options)
        try:
            for seed in range(_SEEDS):
                with suppress(Collision):
                    start = time.perf_counter()
                    graph = load(
                        engine, sources, Reader(Ids(seed), options.skip_invalid, options.allow_network), Path(scratch)
                    )
                    log.info("read %s triples, %.2f s", f"{graph.size:,}", time.perf_counter() - start)
                    return _reason(graph)
            raise GraphscaleError("the input has too many terms for 64-bit ids: they collided under every hash seed")
        except BaseException:
            engine.close()
            raise


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The prover makes many objects and keeps them all, so looking for garbage among them would double its time."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _start_engine(options: Options) -> Engine:
    if options.engine == "duckdb":
        from graphscale.engine.duckdb import DuckDBEngine

        return DuckDBEngine(options.memory_limit)
    try:
        from graphscale.engine.spark import SparkEngine
    except ImportError as error:
        raise GraphscaleError(f"the spark engine needs {error.name}; install graphscale's `cluster` extra") from None
    return SparkEngine(options.master or "local[*]")


def _reason(graph: Graph) -> tuple[Result, Report]:
    start = time.perf_counter()
    ontology, usage = read_ontology(graph)
    state = State(graph, normalise(ontology))
    log.info("normalised %s axioms, %.2f s", f"{len(ontology.axioms):,}", time.perf_counter() - start)
    facts = Facts(state, ontology, usage)
    loop, clash = Loop(state, facts), None
    try:
        loop.run()
    except Clash as found:
        clash = found
    verdict = report(state, ontology, usage, loop.rounds, clash)
    for warning in verdict["warnings"]:
        log.warning("%s", warning)
    if clash:
        raise InconsistentError(verdict)
    result = compress(state, facts)
    [(stars, individuals)] = graph.engine.rows("SELECT count(*), coalesce(sum(members), 0) FROM star_sizes")
    verdict.update({"inferred": result.inferred, "individuals": individuals, "stars": stars})
    return result, verdict
