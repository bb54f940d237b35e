"""The embedded store: one DuckDB file with the tables of a result, and `graphscale(format, metadata)`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from graphscale.engine import Engine
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.errors import GraphscaleError
from graphscale.rdf import destination
from graphscale.rdf.arrays import strings
from graphscale.rdf.ids import Ids
from graphscale.store.base import Store
from graphscale.store.graph import TERMS, TRIPLES, Graph
from graphscale.store.result import TABLES, Result

FORMAT = 1

_MAGIC = slice(8, 12), b"DUCK"


class FileStore(Store):
    @property
    def _path(self) -> Path:
        return Path(self.url).resolve()

    @contextmanager
    def claim(self, fresh: bool) -> Iterator[None]:
        destination.check(self.url, ())
        if fresh and not self._path.exists():
            yield
            return
        # The shared lock keeps `add` from changing what is about to be replaced.
        engine, _ = self._attach()
        try:
            if fresh and not self.options.replace:
                raise GraphscaleError(f"{self.url}: this store exists; extend it with `add`, or pass --replace")
            self._held = engine
            yield
        finally:
            engine.close()

    def load(self, engine: Engine, ids: Ids) -> Graph:
        kept = Result.restore(self._held, self._metadata(self._held)).graph
        for table in (TERMS, TRIPLES):
            engine.copy(table, self._held)
        return Graph(engine, kept.ids, kept.size, kept.provenance)

    def save(self, result: Result) -> None:
        source = result.graph.engine
        engine = source if isinstance(source, DuckDBEngine) else DuckDBEngine(self.options.memory_limit)
        try:
            if engine is not source:
                for table in TABLES:
                    engine.copy(table, source)
            _put_metadata(engine, result)
            with destination.draft_of(self.url) as draft:
                engine.save(draft, {**TABLES, "graphscale": "format"})
                # A log that a crash left behind belongs to the file that now goes.
                if Path(f"{self._path}.wal").exists():
                    self._settle()
        finally:
            if engine is not source:
                engine.close()

    def _settle(self) -> None:
        if self._path.exists():
            self._held.attach(self._path, writable=True)
            self._held.close()
        Path(f"{self._path}.wal").unlink(missing_ok=True)

    def open(self) -> Result:
        engine, metadata = self._attach()
        result = Result.restore(engine, metadata)
        result.graph.files.append(self._path)
        return result

    def unlock(self, result: Result) -> Result:
        """Make an open result writable, which keeps other processes out. Returns it as it is on disk by now."""
        engine = result.graph.engine
        assert isinstance(engine, DuckDBEngine)
        if not engine.is_writable:
            engine.attach(self._path, writable=True)
            files = result.graph.files
            result = Result.restore(engine, self._metadata(engine))
            result.graph.files = files
        return result

    def note(self, result: Result) -> None:
        """Record the metadata of a result that was changed in place."""
        _put_metadata(result.graph.engine, result)

    def _attach(self) -> tuple[DuckDBEngine, str]:
        try:
            with self._path.open("rb") as file:
                head = file.read(_MAGIC[0].stop) if os.path.isfile(self._path) else b""
        except OSError as error:
            raise GraphscaleError(f"{self.url}: cannot be opened as a store: {error.strerror}") from None
        if head[_MAGIC[0]] != _MAGIC[1]:
            raise GraphscaleError(f"{self.url}: is not a graphscale store, and is left as it is")
        engine = DuckDBEngine(self.options.memory_limit)
        try:
            engine.attach(self._path, writable=False)
            return engine, self._metadata(engine)
        except BaseException:
            engine.close()
            raise

    def _metadata(self, engine: Engine) -> str:
        try:
            [(version,)] = engine.rows("SELECT format FROM graphscale")
        except (GraphscaleError, ValueError):
            raise GraphscaleError(f"{self.url}: is not a graphscale store, and is left as it is") from None
        if version != FORMAT:
            raise GraphscaleError(
                f"{self.url}: has format {version} and this graphscale reads {FORMAT}; upgrade graphscale"
            )
        return str(engine.rows("SELECT metadata FROM graphscale")[0][0])


def _put_metadata(engine: Engine, result: Result) -> None:
    engine.load("metadata", pa.Table.from_arrays([strings([result.metadata()])], ["metadata"]))
    engine.table("graphscale", f"SELECT {FORMAT} AS format, metadata FROM metadata")
