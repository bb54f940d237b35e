"""What a run asks of the place where its result is kept."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

from graphscale.engine import Engine
from graphscale.engine.table import Table
from graphscale.errors import GraphscaleError
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.sources import Source
from graphscale.store.graph import Graph
from graphscale.store.result import TABLES, Result

log = logging.getLogger(__name__)

# The version of what the file and Cassandra keep. So far a version only adds tables.
FORMAT = 2

_FIRST_TABLES = "terms triples individuals star_sizes star_classes aliases shared implied vocabulary nodes edges same"
# A store of format 1 is read as if it had these, empty.
LATER_TABLES = [table for table in TABLES if isinstance(table, Table) and table not in _FIRST_TABLES.split()]


def check_format(version: int, store: object) -> None:
    if version not in range(1, FORMAT + 1):
        raise GraphscaleError(
            f"{store}: has format {version} and this graphscale reads up to {FORMAT}; upgrade graphscale"
        )


def warn(result: Result, warning: str) -> None:
    """Say what a store lacks. The result's other warnings have been shown by now."""
    result.report["warnings"].append(warning)
    log.warning("%s", warning)


class Progress(ABC):
    """The finished phases of a run, kept so that it can go on after a failure."""

    basis = ""  # names the finished result that the store holds
    inputs: Any = None  # what an earlier run that has not finished said of its inputs

    @abstractmethod
    def recall(self, engine: Engine) -> Graph | Result | None:
        """What that run had got to: the graph as read, or its result. None if that is no longer whole."""

    @abstractmethod
    def forget(self) -> None:
        """Free what that run has left."""

    @abstractmethod
    def note(self, graph: Graph, inputs: Any) -> None:
        """Keep the graph as read, with a description of its inputs that JSON can hold. `Store.save` keeps the rest."""


class Store(ABC):
    progress: Progress | None = None  # while it is claimed, if it can keep any
    # Whether `load` gives the user's own data, which inputs join, and not what an earlier run has left.
    holds_input = False

    def __init__(self, url: str, options: Options) -> None:
        self.url, self.options = url, options

    @abstractmethod
    def claim(self, fresh: bool) -> AbstractContextManager[object]:
        """Become the only writer, or fail before any work is done.

        A `fresh` run starts from its inputs alone, so it needs `options.replace` to succeed an earlier result.
        """

    @abstractmethod
    def load(self, engine: Engine, ids: Ids, inputs: Sequence[Source] = ()) -> Graph:
        """Copy the asserted graph into the engine. A store that keeps ids may use its own.

        The `inputs` will join it. A store that keeps no RDF may consult them for what its names and values mean.
        """

    @abstractmethod
    def save(self, result: Result) -> None:
        """Keep a result in place of the previous one. Readers see one or the other, whole."""

    @abstractmethod
    def open(self) -> Result:
        """The finished result, on the embedded engine."""
