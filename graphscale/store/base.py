"""What a run asks of the place where its result is kept."""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager

from graphscale.engine import Engine
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.store.graph import Graph
from graphscale.store.result import Result


class Store(ABC):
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
    def load(self, engine: Engine, ids: Ids) -> Graph:
        """Copy the asserted graph into the engine. A store that keeps ids may use its own."""

    @abstractmethod
    def save(self, result: Result) -> None:
        """Keep a result in place of the previous one. Readers see one or the other, whole."""

    @abstractmethod
    def open(self) -> Result:
        """The finished result, on the embedded engine."""
