"""The embedded engine."""

import logging
import os
import re
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from graphscale.engine.base import Engine
from graphscale.engine.file_lock import FileLock
from graphscale.engine.table import Table
from graphscale.errors import GraphscaleError

log = logging.getLogger(__name__)

_BATCH = 1 << 16
_MOST_HELD = 32 << 20  # bytes appended to one table
_LEAST_SPOOLED = 1 << 20
_MOST_SPELT = 200  # rows
_ROW_GROUP = 1 << 15
# The rest of a memory limit is left to Python, Arrow and DuckDB's own unaccounted buffers.
_ENGINE_SHARE = 0.65
_MEMORY_A_THREAD = 128 << 20
_IN_USE = re.compile(r"IO Error: Could not set lock|Resource In Use|.*(used by another process|is already open in)")


class _Stream:
    """Arrow data behind the C interface alone. Given a table, DuckDB would import pyarrow.dataset and pandas."""

    def __init__(self, data: pa.Table) -> None:
        self._data = data

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._data.__arrow_c_stream__(requested_schema)


class DuckDBEngine(Engine):
    """Works in memory, and spills to a temporary folder beyond `memory_limit` bytes."""

    def __init__(self, memory_limit: int | None = None) -> None:
        self.memory_limit = memory_limit
        self._appended = Counter[str]()
        self._spooled: dict[str, list[Path]] = {}
        self._spill = tempfile.TemporaryDirectory(prefix="graphscale-")
        self._folder = Path(self._spill.name).as_posix()
        settings: dict[str, Any] = {
            "temp_directory": self._spill.name,
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
            "python_enable_replacements": False,
            "enable_external_file_cache": False,
        }
        if memory_limit:
            settings["memory_limit"] = f"{int(memory_limit * _ENGINE_SHARE)}B"
        self._connection = duckdb.connect(config=settings)
        self._settings = "SET enable_progress_bar = false"
        self._run(self._settings)
        self._home = "memory"  # the database of the tables that last
        self._lasting: Collection[str] | None = None  # their names, during a transaction
        self._lock: FileLock | None = None
        self._stand_ins: list[Table] = []  # empty and in memory, for tables that the file lacks
        self.is_writable = True
        if memory_limit:
            threads = self.value("SELECT current_setting('threads')")
            self._run(f"SET threads = {max(1, min(threads, memory_limit // 2 // _MEMORY_A_THREAD))}")

    def table(self, name: str, select: str) -> int:
        place = self._place(name)
        if name in self._spooled:
            count = self.table(f"{name}_next", select)
            self.drop(name)
            self._run(f"ALTER TABLE {place}_next RENAME TO {name}")
            return count
        return int(self._run(f"CREATE OR REPLACE {'TEMP ' * place.startswith('temp')}TABLE {place} AS {select}")[0][0])

    def insert(self, name: str, select: str) -> None:
        self._run(f"INSERT INTO {name}{'_rest' * (name in self._spooled)} {select}")

    def delete(self, name: str, columns: Sequence[str], keys: str) -> None:
        self._unspool(self._spooled.keys() & {name})
        for column in columns:
            self._run(f"DELETE FROM {name} WHERE {column} IN ({keys})")

    def recurse(self, name: str, seed: str, step: str) -> int:
        return self.table(name, f"WITH RECURSIVE {name} AS (({seed}) UNION ({step})) SELECT * FROM {name}")

    def head(self, name: str, select: str, columns: Sequence[str], rows: int) -> int:
        # One thread finds the rows in the same order each time, and can stop early where a sort could not.
        threads, listed = self.value("SELECT current_setting('threads')"), ", ".join(columns)
        self._run("SET threads = 1")
        try:
            first = f"SELECT {listed} FROM ({select}) h LIMIT {rows}"
            return self.table(name, f"SELECT {listed}, row_number() OVER () AS n FROM ({first}) h")
        finally:
            self._run(f"SET threads = {threads}")

    def load(self, name: str, data: pa.Table, append: bool = False) -> None:
        self._appended[name] = (self._appended[name] + data.nbytes) * append
        is_long = self._appended[name] > _MOST_HELD and data.nbytes > _LEAST_SPOOLED
        # DuckDB would read the name of the folder as a pattern.
        if is_long and self._lasting is None and not re.search(r"[*?[\\\ud800-\udfff]", self._folder):
            self._spool(name, data)
            return
        with _translated(name):
            self._connection.register("incoming", _Stream(data))
        (self.insert if append else self.table)(name, "SELECT * FROM incoming")

    def put(self, name: str, columns: str, rows: Iterable[Sequence[int]]) -> int:
        """A few rows are quicker to spell out than to hand over."""
        rest = iter(rows)
        first = list(islice(rest, _MOST_SPELT + 1))
        if len(first) > _MOST_SPELT or name in self._spooled:
            return super().put(name, columns, chain(first, rest))
        self._appended[name], place, names = 0, self._place(name), columns.split(", ")
        if first:
            lists = (",".join(str(int(number)) for number in column) for column in zip(*first, strict=True))
            spelt = (f"unnest('[{numbers}]'::BIGINT[]) AS {n}" for n, numbers in zip(names, lists, strict=True))
            return self.table(name, f"SELECT {', '.join(spelt)}")
        kinds = ", ".join(f"{column} BIGINT" for column in names)
        self._run(f"CREATE OR REPLACE {'TEMP ' * place.startswith('temp')}TABLE {place} ({kinds})")
        return 0

    def _spool(self, name: str, data: pa.Table) -> None:
        """What comes in bulk goes to a file, which is read nearly as fast. The table becomes a view."""
        import pyarrow.parquet as pq

        path, place = Path(self._folder, f"{os.urandom(8).hex()}.parquet"), self._place(name)
        few = ["p"] if "p" in data.column_names else False
        try:
            pq.write_table(data, path, _ROW_GROUP, use_dictionary=few, write_statistics=few, compression="none")
        except OSError as error:
            raise GraphscaleError(f"{error}; large tables go to TMPDIR") from None
        if name not in self._spooled:
            self._run(f"ALTER TABLE {place} RENAME TO {name}_rest")
        (files := self._spooled.setdefault(name, [])).append(path)
        listed = f"read_parquet([{', '.join(map(self._spelt, files))}], hive_partitioning = false)"
        self._run(f"CREATE OR REPLACE VIEW {place} AS FROM {place}_rest UNION ALL FROM {listed}")

    def _unspool(self, names: Collection[str]) -> None:
        for name in list(names):
            self.table(name, f"FROM {name}")

    def transform(
        self, name: str, select: str, function: Callable[[pa.RecordBatch], pa.Table], schema: pa.Schema
    ) -> None:
        self.load(name, pa.Table.from_batches([], schema))
        for batch in self.batches(select):
            self.load(name, function(batch), append=True)

    def rows(self, select: str) -> list[tuple[Any, ...]]:
        return self._run(select)

    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        if self._lasting is not None:  # no other cursor sees into the transaction
            with _translated(select):
                result = self._connection.sql(select).to_arrow_table()
            yield from result.to_batches(_BATCH)
            return
        # A cursor of its own, so that the caller may run other steps meanwhile.
        with _translated(select), self._connection.cursor() as cursor:
            cursor.execute(f"{self._settings}; SET streaming_buffer_size = '32MB'")
            yield from cursor.sql(select).to_arrow_reader(_BATCH)

    def drop(self, *names: str) -> None:
        statements: list[str] = []
        for name in names:
            if self._spooled.pop(name, None):  # its files stay, since a cursor may be reading them
                statements += f"DROP VIEW {self._place(name)}", f"DROP TABLE {self._place(name)}_rest"
            statements.append(f"DROP TABLE IF EXISTS {self._place(name)}")
        if statements:
            self._run("; ".join(statements))

    def joined(self, text: str, separator: str = " ") -> str:
        return f"array_to_string(list_sort(list({text})), '{separator}')"

    def empty(self, name: str) -> pa.Table:
        return self._connection.sql(f"SELECT * FROM {name} LIMIT 0").to_arrow_table()

    def save(self, path: Path, tables: Mapping[str, str]) -> None:
        """Write tables to a new file, each in the given order."""
        self._run(f"ATTACH {self._spelt(path)} AS draft (TYPE duckdb)")
        try:
            for name, order in tables.items():
                self._run(f"CREATE TABLE draft.{name} AS SELECT * FROM {name} ORDER BY {order}")
            self._run("CHECKPOINT draft")
        except BaseException:
            with suppress(GraphscaleError):
                self._run("DETACH draft")
            raise
        self._run("DETACH draft")

    def attach(self, path: Path, writable: bool, optional: Collection[Table] = ()) -> None:
        """Find in this file the tables that are not in memory. Only a transaction changes them.

        Any `optional` table that the file lacks is empty, and the first transaction adds it to the file.
        """
        attached = self._home == "kept"
        self._detach()
        try:
            self._run(f"ATTACH {self._spelt(path)} AS kept (TYPE duckdb, READ_ONLY {not writable})")
            self._lock = FileLock(path, exclusive=writable)
            present = self._run("SELECT table_name FROM duckdb_tables() WHERE database_name = 'kept'")
        except (GraphscaleError, OSError) as error:
            self._detach()
            if attached and writable:
                self.attach(path, False, optional)
            raise GraphscaleError(f"{path}: {_why_unattached(error)}") from None
        self._settings = "SET enable_progress_bar = false; SET search_path = 'memory.main,kept.main'"
        self._run(self._settings)
        self._home, self.is_writable = "kept", writable
        self._stand_ins = [table for table in optional if (table,) not in present]
        self._create(self._stand_ins)

    def _detach(self) -> None:
        self._run("SET search_path = 'memory.main'; DETACH DATABASE IF EXISTS kept")
        if self._lock:
            self._lock.release()
        self.drop(*self._stand_ins)
        self._home, self._stand_ins = "memory", []

    def _create(self, tables: Collection[Table]) -> None:
        for table in tables:
            kinds = ((name, "VARCHAR" if name == "text" else "BIGINT") for name in table.columns.split(", "))
            self._run(f"CREATE TABLE {self._place(table)} ({', '.join(map(' '.join, kinds))})")

    def _spelt(self, path: Path) -> str:
        """DuckDB takes a backslash for a separator, and needs UTF-8. But it follows a link to any path."""
        if os.sep == "/" and re.search(r"[\\\ud800-\udfff]", str(path)):
            link = Path(self._spill.name, f"{os.urandom(8).hex()}.link")
            link.symlink_to(path.absolute())
            path = link
        return "'" + str(path).replace("'", "''") + "'"

    @contextmanager
    def transaction(self, lasting: Collection[str]) -> Iterator[None]:
        """Change these tables all together or not at all. Any other table made meanwhile is gone at the end."""
        self.drop(*self._stand_ins)
        self._unspool(self._spooled)
        self._run("BEGIN")
        self._lasting = lasting
        try:
            self._create(self._stand_ins)
            yield
            self.drop(*(name for (name,) in self._run("SELECT table_name FROM duckdb_tables() WHERE temporary")))
            self._run("COMMIT")
            self._stand_ins = []
        except BaseException:
            with suppress(GraphscaleError):
                self._run("ROLLBACK")
            raise
        finally:
            self._lasting = None
            self._create(self._stand_ins)

    def _place(self, name: str) -> str:
        if self._lasting is None:
            return f"memory.main.{name}"
        return f"{self._home if name in self._lasting else 'temp'}.main.{name}"

    def close(self) -> None:
        self._connection.close()
        if self._lock:
            self._lock.release()
        self._spill.cleanup()

    def _run(self, statement: str) -> list[tuple[Any, ...]]:
        start = time.perf_counter()
        with _translated(statement):
            rows = self._connection.execute(statement).fetchall()
        log.debug("%.3f s  %s", time.perf_counter() - start, statement)
        return rows


def _why_unattached(error: Exception) -> str:
    if isinstance(error, OSError) and not isinstance(error, BlockingIOError):
        return f"cannot be opened: {error.strerror}"
    cause = _message(error.__cause__ or error)
    if isinstance(error, BlockingIOError) or _IN_USE.match(cause):
        return "is in use by another program"
    if cause.startswith("IO Error: Cannot open file"):
        return f"cannot be opened: {cause.rpartition(': ')[2]}"
    return f"is damaged or cannot be read, and is left as it is ({cause})"


def _message(error: BaseException) -> str:
    """A message of DuckDB's that quotes a path in another encoding fails to become text itself."""
    text = os.fsdecode(error.object) if isinstance(error, UnicodeDecodeError) else str(error)
    return text.partition("\n")[0]


@contextmanager
def _translated(statement: str) -> Iterator[None]:
    """Turn DuckDB's errors into ours."""
    try:
        yield
    except (duckdb.Error, OSError, RuntimeError, UnicodeDecodeError) as error:
        cause = _message(error)
        if "interrupted" in cause.lower() and not cause.startswith("IO Error"):  # which quotes a path
            raise (error.__cause__ or error.__context__ or KeyboardInterrupt()) from None
        if isinstance(error, duckdb.ConnectionException):
            raise GraphscaleError("the knowledge base is closed") from None
        if "Out of Memory" in cause:
            raise GraphscaleError(f"out of memory; allow more with --memory-limit ({cause})") from None
        if "IO Error" in cause:
            hint = "; spilled tables go to TMPDIR" if "duckdb_temp" in cause else ""
            raise GraphscaleError(f"{cause}{hint}") from error
        raise GraphscaleError(f"DuckDB failed: {cause}, in the step: {' '.join(statement.split())[:400]}") from error
