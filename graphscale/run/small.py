"""A run on a few triples whose result is read once. DuckDB would take longer to plan it than SQLite to do it."""

import sqlite3
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from graphscale.engine.sqlite import SQLiteEngine
from graphscale.rdf.graphs import is_rdflib_graph

_MOST_TRIPLES = 2000
_MOST_INSTRUCTIONS = 3_000_000  # about as long as DuckDB takes for the smallest run
_PLAIN_OPTIONS = {"semantics", "hierarchy", "only", "prover", "prover_timeout"}
_T = TypeVar("_T")


def on_best_engine(attempt: Callable[..., _T], inputs: Sequence[Any], options: Mapping[str, Any]) -> _T:
    """Few triples may still entail many. Then the attempt is broken off, and made again without an engine given."""
    is_small = all(map(is_rdflib_graph, inputs)) and sum(map(len, inputs)) <= _MOST_TRIPLES
    if is_small and options.keys() <= _PLAIN_OPTIONS:
        with suppress(sqlite3.Error):
            return attempt(engine=SQLiteEngine(_MOST_INSTRUCTIONS))
    return attempt()
