"""The sources of a run: documents, which `rdf` finds, and tables, which take a store's driver."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from graphscale.errors import GraphscaleError
from graphscale.rdf import sources


def gather(inputs: Iterable[Any], scratch: Path) -> list[sources.Source]:
    return sources.gather(inputs, scratch, _table)


def _table(url: str) -> sources.Source:
    try:
        from graphscale.store.cassandra.table import source_of
    except ModuleNotFoundError:
        raise GraphscaleError("a Cassandra table needs its driver; install graphscale's `cluster` extra") from None
    return source_of(url)
