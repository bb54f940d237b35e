"""One whole job: claim the store, start the engine, read the inputs, infer, and save."""

import gc
import logging
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TypeVar

from graphscale.engine import Engine
from graphscale.errors import GraphscaleError, InconsistentError
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import Source
from graphscale.report import Report
from graphscale.run.reasoning import Services, reason
from graphscale.store import withdrawal
from graphscale.store.base import Store
from graphscale.store.graph import Collision, Graph, Provenance
from graphscale.store.inputs import gather
from graphscale.store.loading import extend, load
from graphscale.store.locate import locate
from graphscale.store.result import Result

log = logging.getLogger(__name__)

_SEEDS = 8
_T = TypeVar("_T")


def run(
    inputs: Iterable[Any],
    options: Options,
    services: Services,
    adding: bool = False,
    change: Callable[[Graph, Options, Services], Result] | None = None,
) -> Result:
    """Without inputs, or when `adding`, it starts from the asserted triples that the store holds.

    `change` edits those and reasons from them. A later run could not tell whether it does the same, so none resumes it.
    """
    store = locate(options.store, options) if options.store else None
    with workspace() as scratch:
        sources, unwanted = gather(inputs, Path(scratch)), gather(options.without, Path(scratch))
        fresh = bool(sources) and not adding and not (store and store.holds_input)
        with store.claim(fresh) if store else nullcontext():
            resumption = None
            if store and store.progress and not change:
                from graphscale.run.progress import Resumption

                resumption = Resumption(store.progress, fresh, sources, unwanted, options, Path(scratch))
            engine = start_engine(options)

            def attempt(ids: Ids) -> Result:
                graph = read(engine, None if fresh else store, sources, options, Path(scratch), ids)
                _remember(graph.provenance, options)
                if unwanted:
                    from graphscale.run.without import leave_out

                    leave_out(graph, unwanted, Reader(graph.ids, options.skip_invalid, options.allow_network))
                if resumption:
                    resumption.note(graph)
                return conclude(graph)

            def conclude(graph: Graph) -> Result:
                result = (change or reason)(graph, options, services)
                only = options.only
                result.restrict(
                    graph.provenance.only if only is None else [services.find_written(result, n) for n in only]
                )
                return result

            try:
                result = (resumption and resumption.go_on(engine, conclude)) or without_collisions(attempt)
                announce(result.report)
                if store and (result.report["complete"] or not options.require_complete):
                    store.save(result)
                return result
            except BaseException:
                engine.close()
                raise


def _remember(provenance: Provenance, options: Options) -> None:
    provenance.semantics = options.semantics or provenance.semantics
    provenance.hierarchy |= options.hierarchy
    provenance.keep_going |= options.keep_going


def without_collisions(attempt: Callable[[Ids], _T]) -> _T:
    """Make the attempt under one hash seed after another, until no two terms share an id."""
    for seed in range(_SEEDS):
        with suppress(Collision):
            return attempt(Ids(seed))
    raise GraphscaleError("the input has too many terms for 64-bit ids: they collided under every hash seed")


def read(
    engine: Engine, store: Store | None, sources: list[Source], options: Options, scratch: Path, ids: Ids
) -> Graph:
    """The graph of the sources, joined to that of the store. Raises `Collision` if other ids are needed."""
    if not store:
        return load(engine, sources, Reader(ids, options.skip_invalid, options.allow_network), scratch)
    graph = store.load(engine, ids, sources)
    withdrawal.put_back(graph)
    reader = Reader(graph.ids, options.skip_invalid, options.allow_network)
    return extend(graph, sources, reader, scratch) if sources else graph


def announce(report: Report) -> None:
    for warning in report["warnings"]:
        log.warning("%s", warning)


@contextmanager
def workspace() -> Iterator[str]:
    """A scratch folder for a run."""
    try:
        with without_garbage_collection(), tempfile.TemporaryDirectory(prefix="graphscale-") as scratch:
            yield scratch
    except InconsistentError as error:
        announce(error.report)
        raise


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """The prover and rdflib keep what they make, and would take twice as long."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting and not gc.get_freeze_count():
            gc.freeze()  # these two make all objects old, or the next collection would visit each
            gc.unfreeze()
        if collecting:
            gc.enable()


def start_engine(options: Options) -> Engine:
    if isinstance(options.session, Engine):
        return options.session
    if options.engine == "duckdb":
        from graphscale.engine.duckdb import DuckDBEngine

        return DuckDBEngine(options.memory_limit)
    try:
        from graphscale.engine.spark import SparkEngine, start_session
    except ImportError as error:
        raise GraphscaleError(f"the spark engine needs {error.name}; install graphscale's `cluster` extra") from None
    return SparkEngine(start_session(options.master) if options.session is None else options.session)
