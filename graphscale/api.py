"""The functions of the Python API."""

import os
from typing import Any

from graphscale.knowledge_base import KnowledgeBase, explain_clash
from graphscale.options import Options, parse_size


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
    memory_limit: str | int | None = None,
    skip_invalid: bool = False,
    allow_network: bool = False,
) -> KnowledgeBase:
    """Derive every fact that the inputs entail about their individuals.

    An input is a file, a folder, "-" for standard input, an rdflib graph or an owlready2 ontology. Axioms and facts
    may be mixed in any of them. The options are those of `graphscale materialize`; `engine` may also be a SparkSession.

    Raises `InconsistentError` if the inputs contradict each other, and `InputError` if one cannot be read.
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
        memory_limit=parse_size(memory_limit),
        skip_invalid=skip_invalid,
        allow_network=allow_network,
    )
    return materialize_with(inputs, options)


def materialize_with(inputs: Any, options: Options) -> KnowledgeBase:
    from graphscale.run.job import run

    return KnowledgeBase(run(inputs, options, explain_clash), options)


def open(store: str | os.PathLike[str], *, memory_limit: str | int | None = None) -> KnowledgeBase:
    """The result that `materialize` has left in a store."""
    return open_with(Options(store=os.fspath(store), memory_limit=parse_size(memory_limit)))


def open_with(options: Options) -> KnowledgeBase:
    from graphscale.store.locate import locate

    return KnowledgeBase(locate(options.store or "", options).open(), options, opened=True)
