"""The functions of the Python API."""

import os
from collections.abc import Iterable
from typing import Any

from graphscale.knowledge_base import KnowledgeBase, services
from graphscale.options import Options, parse_size
from graphscale.report import Report


def materialize(
    *inputs: Any,
    store: str | os.PathLike[str] | None = None,
    replace: bool = False,
    engine: Any = "duckdb",
    master: str | None = None,
    prover: str = "auto",
    prover_timeout: float | None = None,
    cache: str | None = None,
    bounds: bool = False,
    hierarchy: bool = False,
    semantics: str | None = None,
    keep_going: bool = False,
    without: Any = None,
    only: str | Iterable[str] | None = None,
    memory_limit: str | int | None = None,
    skip_invalid: bool = False,
    allow_network: bool = False,
) -> KnowledgeBase:
    """Derive every fact that the inputs entail about their individuals.

    An input is a file, a folder, "-" for standard input, a graph of rdflib, pyoxigraph or owlready2, or an iterable
    of those or of triples. Axioms and facts may be mixed in any of them. The options are those of
    `graphscale materialize`; `engine` may also be a SparkSession.

    Raises `InputError` if an input cannot be read, and without `keep_going`, `InconsistentError` if they contradict
    each other.
    """
    if not (inputs or store):
        raise TypeError("materialize() needs an input or a store")
    options = Options(
        store=None if store is None else os.fspath(store),
        replace=replace,
        engine=engine if isinstance(engine, str) else "spark",
        session=None if isinstance(engine, str) else engine,
        master=master,
        prover=prover,
        prover_timeout=prover_timeout,
        cache=cache,
        bounds=bounds,
        hierarchy=hierarchy,
        semantics=semantics,
        keep_going=keep_going,
        without=() if without is None else (without,),
        only=None if only is None else [only] if isinstance(only, str) else list(only),
        memory_limit=parse_size(memory_limit),
        skip_invalid=skip_invalid,
        allow_network=allow_network,
    )
    return materialize_with(inputs, options)


def expand(graph: Any, *more_inputs: Any, **options: Any) -> Report:
    """Add to an rdflib graph the triples that it and the other inputs entail, and return the report.

    The options are those of `materialize`, but `semantics` is "rdf" by default. A dataset gets the triples in its
    default graph. If this fails, the graph is as it was.
    """
    from graphscale.rdf.dataset import add_all
    from graphscale.rdf.graphs import is_rdflib_graph
    from graphscale.run.job import without_garbage_collection
    from graphscale.run.small import on_best_engine

    def attempt(**engine: Any) -> tuple[list[Any], Report]:
        with materialize(graph, *more_inputs, **{"semantics": "rdf", **options}, **engine) as kb:
            return list(kb.triples(inferred_only=True)), kb.report

    if not is_rdflib_graph(graph):
        raise TypeError(f"expand() adds to an rdflib graph, not to a {type(graph).__name__}; use materialize()")
    with without_garbage_collection():
        inferred, report = on_best_engine(attempt, (graph, *more_inputs), options)
        add_all(graph, inferred)
    return report


def materialize_with(inputs: Any, options: Options) -> KnowledgeBase:
    from graphscale.run.job import run

    return KnowledgeBase(run(inputs, options, services()), options)


def open(store: str | os.PathLike[str], *, memory_limit: str | int | None = None) -> KnowledgeBase:
    """The result that `materialize` has left in a store."""
    return open_with(Options(store=os.fspath(store), memory_limit=parse_size(memory_limit)))


def open_with(options: Options) -> KnowledgeBase:
    from graphscale.store.locate import locate

    return KnowledgeBase(locate(options.store or "", options).open(), options, opened=True)
