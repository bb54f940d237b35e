"""The embedded store: one DuckDB file with the tables of a result, and `graphscale(format, metadata)`."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa

from graphscale.engine import Engine
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.errors import GraphscaleError
from graphscale.rdf import destination
from graphscale.rdf.arrays import strings
from graphscale.rdf.ids import Ids
from graphscale.rdf.sources import Source
from graphscale.store import journal
from graphscale.store.base import FORMAT, LATER_TABLES, Store, check_format
from graphscale.store.changes import Changes
from graphscale.store.graph import ASSERTED, TERMS, TRIPLES, Graph
from graphscale.store.result import INDIVIDUALS, TABLES, Result

LASTING = {*TABLES, "graphscale", journal.JOURNAL}  # all tables of the file
# A scan skips whole row groups, so the first bits of the ids give enough order, and sort twice as fast.
_ROUGHLY = {
    TERMS: "CAST(id >> 48 AS SMALLINT)",
    TRIPLES: "CAST((p >> 46) * 16384 + (s >> 50) + 8192 AS INT)",
    **dict.fromkeys((INDIVIDUALS, "nodes"), "CAST(x >> 48 AS SMALLINT)"),
    "edges": "CAST(r AS INT)",
}
_MAGIC = slice(8, 12), b"DUCK"


class FileStore(Store):
    _held: DuckDBEngine | None = None  # the file as it was claimed

    @property
    def _path(self) -> Path:
        return Path(self.url).resolve()

    @property
    def _log(self) -> Path:
        """Where DuckDB puts it: a question mark starts the parameters of a URL, it believes."""
        before, mark, after = str(self._path).partition("?")
        return Path(f"{before}.wal{mark}{after}")

    @contextmanager
    def claim(self, fresh: bool) -> Iterator[None]:
        destination.check(self.url, ())
        if fresh and not self._path.exists():
            yield
            return
        # The shared lock keeps `add` from changing what is about to be replaced.
        engine, self._held_metadata = self._attach()
        try:
            if fresh and not self.options.replace:
                raise GraphscaleError(f"{self.url}: this store exists; extend it with `add`, or pass --replace")
            self._held = engine
            yield
        finally:
            engine.close()

    def load(self, engine: Engine, ids: Ids, inputs: Sequence[Source] = ()) -> Graph:
        assert self._held
        kept = Result.restore(self._held, self._held_metadata).graph
        for table in ASSERTED:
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
                engine.save(draft, {**TABLES, **_ROUGHLY, "graphscale": "format"})
                self._let_go()
        finally:
            if engine is not source:
                engine.close()

    def _let_go(self) -> None:
        """Of the file that now goes, since Windows replaces none that is open, and of the log that a crash left."""
        log = self._log
        if self._held:
            if log.exists():  # folded in first, in case this run is killed too
                self._held.attach(self._path, writable=True)
            self._held.close()
        log.unlink(missing_ok=True)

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
            if self._log.parent != self._path.parent:
                raise GraphscaleError(f"{self.url}: DuckDB cannot change a file below a folder with ? in its name")
            engine.attach(self._path, writable=True, optional=LATER_TABLES)
            if journal.exists(engine):
                self.fold(engine)
            files = result.graph.files
            result = Result.restore(engine, self._metadata(engine))
            result.graph.files = files
        return result

    def note(self, result: Result) -> None:
        """Record the metadata of a result that was changed in place."""
        _put_metadata(result.graph.engine, result)

    def fold(self, engine: DuckDBEngine) -> Changes:
        """Write the journal to the tables, and drop it. Returns what went besides, since nothing uses it any more."""
        engine.drop(*TABLES)  # those in memory, which are copies
        changes, metadata = journal.read(engine, self._metadata(engine))
        with engine.transaction(LASTING):
            leftovers = changes.settle(engine)
            self.note(Result.restore(engine, metadata))
            engine.drop(journal.JOURNAL)
        engine.rows("CHECKPOINT kept")  # before a journal is long enough to cause one, and so to take room in the file
        return leftovers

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
            engine.attach(self._path, writable=False, optional=LATER_TABLES)
            metadata = self._metadata(engine)
            if journal.exists(engine):  # a stream was killed, so the tables that it changed are copied
                changes, metadata = journal.read(engine, metadata)
                changes.write(engine, in_place=False)
            return engine, metadata
        except BaseException:
            engine.close()
            raise

    def _metadata(self, engine: Engine) -> str:
        columns = "SELECT column_name FROM duckdb_columns() WHERE database_name = 'kept' AND table_name = 'graphscale'"
        try:
            versions = engine.rows("SELECT format FROM graphscale") if ("format",) in engine.rows(columns) else []
        except GraphscaleError as error:
            raise GraphscaleError(f"{self.url}: is damaged, and is left as it is ({error})") from None
        if len(versions) != 1:
            raise GraphscaleError(f"{self.url}: is not a graphscale store, and is left as it is")
        check_format(versions[0][0], self.url)
        return str(engine.rows("SELECT metadata FROM graphscale")[0][0])


def _put_metadata(engine: Engine, result: Result) -> None:
    engine.load("metadata", pa.Table.from_arrays([strings([result.metadata()])], ["metadata"]))
    engine.table("graphscale", f"SELECT {FORMAT} AS format, metadata FROM metadata")
