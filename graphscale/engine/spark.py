"""The cluster engine."""

import gc
import logging
import pickle
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeVar

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from graphscale.engine import doubling, packing
from graphscale.engine.base import Engine, hop
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.engine.exchange import BUNDLES, Deal, Stage, run_here
from graphscale.engine.spark_cache import Cache
from graphscale.engine.spark_session import start_session, translated
from graphscale.errors import GraphscaleError, UsageError

__all__ = ["SparkEngine", "start_session"]

log = logging.getLogger(__name__)

_Task = TypeVar("_Task")

_ON_DRIVER = 50_000  # the most rows of a table that the driver holds
_SMALL = 100_000  # rows that one task handles sooner than Spark could share them out
_ONE_TASK = 1_000_000
_ROWS_A_TASK = 1_000_000
_MOST_PARTS = 6
_SETTINGS = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.execution.arrow.maxRecordsPerBatch": "65536",
    "spark.sql.execution.arrow.useLargeVarTypes": "false",
    "spark.sql.inMemoryColumnarStorage.compressed": "false",  # hashes gain nothing by it
    "spark.sql.inMemoryColumnarStorage.batchSize": "4096",
    "spark.sql.maxPlanStringLength": "100",  # each step's plan is spelt out for the UI, several times
    "spark.sql.ui.explainMode": "simple",
    "spark.sql.artifact.isolation.enabled": "false",  # else each session compiles the same code again
    # Spark is given no sizes to guess from. It broadcasts what we mark, and what it finds to be small as it goes.
    "spark.sql.defaultSizeInBytes": "1",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.adaptive.autoBroadcastJoinThreshold": "2MB",
    # A join whose partitions turn out to be this small is hashed, and not sorted.
    "spark.sql.adaptive.advisoryPartitionSizeInBytes": "16MB",
    "spark.sql.adaptive.maxShuffledHashJoinLocalMapThreshold": "16MB",
}
_JOINED, _JOINED_ON_DRIVER = "array_join(array_sort(collect_list(", "array_to_string(list_sort(list("
_COUNT = re.compile(r"SELECT count\(\*\) FROM (\w+)")
_FILTER = re.compile(r"SELECT (?:(?!DISTINCT|FROM)[\w ,*])+ FROM (\w+)( WHERE (?:\w+ IS (?:NOT )?NULL(?: AND )?)+)?")


@dataclass(eq=False)
class _Part:
    """Rows that were added to a table together. They are on the driver, or known to Spark, or both."""

    rows: int
    data: pa.Table | None = None
    frame: DataFrame | None = None
    rdds: frozenset[int] = frozenset()  # which hold them on the executors
    is_counted: bool = True  # else there may be fewer


class SparkEngine(Engine):
    """A large table is a few checkpoints on the executors, so that plans do not grow from round to round.

    Most steps of the loop read little, and would cost only what Spark spends on planning and scheduling. So a step
    whose tables and result are all small runs on the driver's embedded engine, and one that is a little larger as
    one interpreted task without a shuffle.
    """

    is_distributed = True

    def __init__(self, session: SparkSession) -> None:
        if not isinstance(session, SparkSession) or not hasattr(session, "_jsparkSession"):
            raise UsageError('an engine is "duckdb", "spark" or a classic SparkSession; Spark Connect will not do')
        self._tables: dict[str, list[_Part]] = {}
        self._views: dict[str, str] = {}  # the form in which each table is registered
        self._copies: set[str] = set()  # the tables that the embedded engine has, as they are now
        self._rdds: set[int] = set()
        self._settings: dict[str, str] = {}
        self._closed = False
        with translated("starting"):
            self._spark = session.newSession()  # keeps our views and settings from the caller's
            self._context: Any = self._spark._jsparkSession.sparkContext()
            self._configure(_SETTINGS)
            self._cache = Cache(self._spark)
            # Two copies of a task that parses Turtle would give its anonymous nodes different labels.
            if self._context.conf().getBoolean("spark.speculation", False):
                raise UsageError("the spark engine needs spark.speculation=false")
        self._embedded = DuckDBEngine()

    def table(self, name: str, select: str) -> int:
        view = self._view(select)
        return self._keep(name, view if view and view.is_counted else self._compute(select))

    def insert(self, name: str, select: str) -> None:
        self._append(name, self._view(select) or self._compute(select))

    def delete(self, name: str, columns: Sequence[str], keys: str) -> None:
        if self._size(name):
            joins = (f"ANTI JOIN ({keys}) of_{column} (gone) ON {column} = of_{column}.gone" for column in columns)
            self.table(name, f"SELECT * FROM {name} {' '.join(joins)}")

    def recurse(self, name: str, seed: str, step: str) -> int:
        if not self._recurse_on_driver(name, seed, step):
            self._keep("closure", new := self._compute(f"SELECT DISTINCT * FROM ({seed}) seed"))
            while self._keep(name, new):
                self._append("closure", new := self._compute(f"({step}) EXCEPT SELECT * FROM closure"))
            self._keep(name, *self._tables.pop("closure"))
        return self._size(name)

    def walk(self, name: str, seed: str, hops: str, ends: Mapping[str, str], carried: Sequence[str] = ()) -> int:
        if self._recurse_on_driver(name, seed, hop(name, hops, ends, carried)):
            return self._size(name)
        return doubling.walk(self, name, seed, hops, ends, carried)

    def load(self, name: str, data: pa.Table, append: bool = False) -> None:
        part = _Part(len(data), data)
        if len(data) > _SMALL:
            with translated(name):
                part = self._checkpoint(self._frame(part))
        (self._append if append else self._keep)(name, part)

    def transform(
        self, name: str, select: str, function: Callable[[pa.RecordBatch], pa.Table], schema: pa.Schema
    ) -> None:
        def apply(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                yield from function(batch).to_batches()

        if (data := self._on_driver(select)) is not None:
            self.load(name, pa.Table.from_batches(apply(filter(len, data.to_batches())), schema))
            return
        with translated(select):
            self._keep(name, self._checkpoint(self._plan(select).mapInArrow(apply, from_arrow_schema(schema))))

    def produce(
        self, name: str, tasks: Sequence[_Task], function: Callable[[_Task], Iterable[pa.Table]], schema: pa.Schema
    ) -> None:
        pickled = pickle.dumps(tasks)

        def apply(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            tasks = pickle.loads(pickled)
            for number in (number for batch in batches for number in batch[0].to_pylist()):
                for table in function(tasks[number]):
                    yield from table.to_batches()

        with translated(name):
            partitions = min(len(tasks), max(self._context.defaultParallelism(), len(tasks) // 16)) or 1
            numbers = self._spark.range(0, len(tasks), 1, partitions)
            self._keep(name, self._checkpoint(numbers.mapInArrow(apply, from_arrow_schema(schema))))

    def exchange(self, select: str, deal: Deal, stages: Sequence[Stage]) -> None:
        def dealt(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            return (bundle for batch in batches for bundle in deal(batch))

        def staged(stage: Stage) -> Callable[[pa.Table], pa.Table]:
            return lambda share: pa.Table.from_batches(filter(len, stage(share.cast(BUNDLES))), BUNDLES)

        if (data := self._on_driver(select)) is not None:
            run_here(data.to_batches(), deal, stages)
            return
        with translated(select):
            frame = self._plan(select).mapInArrow(dealt, schema := from_arrow_schema(BUNDLES))
            for stage in stages:
                frame = frame.groupBy("share").applyInArrow(staged(stage), schema)
            frame.collect()

    def consume(self, select: str, action: Callable[[Iterator[pa.RecordBatch]], Iterable[str]]) -> list[str]:
        def apply(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            said = list(action(batch.rename_columns(columns) for batch in batches))
            yield pa.record_batch({"said": pa.array(said, pa.string())})

        if (data := self._on_driver(select)) is not None:
            return list(action(iter(data.to_batches())))
        with translated(select):
            frame, columns = self._numbered(select)
            return [said for (said,) in frame.mapInArrow(apply, "said string").collect()]

    def rows(self, select: str) -> list[tuple[Any, ...]]:
        counted = _COUNT.fullmatch(select)
        if counted and (parts := self._tables.get(counted[1])) and all(part.is_counted for part in parts):
            return [(self._size(counted[1]),)]
        if self._copy_to_driver(select):
            return self._embedded.rows(select.replace(_JOINED, _JOINED_ON_DRIVER))
        with translated(select):
            return [tuple(row) for row in self._plan(select).collect()]

    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        def pack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                yield pa.record_batch({"packed": [packing.pack(pa.Table.from_batches([batch]))]})

        if self._copy_to_driver(select):
            yield from self._embedded.batches(select.replace(_JOINED, _JOINED_ON_DRIVER))
            return
        # The driver holds one compressed partition at a time.
        with translated(select):
            frame, columns = self._numbered(select)
            for (packed,) in frame.mapInArrow(pack, "packed binary").toLocalIterator():
                yield from packing.unpack(packed).rename_columns(columns).to_batches()

    def empty(self, name: str) -> pa.Table:
        with translated(name):
            return self._plan(f"SELECT * FROM {name} LIMIT 0").toArrow()

    def drop(self, *names: str) -> None:
        for name in names:
            self._tables.pop(name, None)
        self._embedded.drop(*self._copies.intersection(names))
        self._copies.difference_update(names)
        self._release()

    def joined(self, text: str, separator: str = " ") -> str:
        return f"{_JOINED}{text})), '{separator}')"

    def close(self) -> None:
        self._closed = True
        with suppress(GraphscaleError):  # a Spark that is gone holds nothing
            self.drop(*self._tables)
            with translated("freeing tables"):
                self._cache.drop_views()
        self._embedded.close()
        gc.collect()  # or the JVM holds our last plans for as long as Python keeps their handles

    def _size(self, name: str) -> int:
        return sum(part.rows for part in self._tables[name])

    def _sizes(self, select: str) -> dict[str, int]:
        """Of the tables that a step names."""
        if self._closed:
            raise GraphscaleError("the knowledge base is closed")
        return {name: self._size(name) for name in self._tables.keys() & re.findall(r"\w+", select)}

    def _compute(self, select: str) -> _Part:
        if (data := self._on_driver(select)) is not None:
            return _Part(len(data), data)
        with translated(select):
            return self._checkpoint(self._plan(select))

    def _view(self, select: str) -> _Part | None:
        """A step that only picks columns from a large table needs no job, and no copy."""
        if not (match := _FILTER.fullmatch(select)) or self._sizes(select).get(match[1], 0) <= _SMALL:
            return None
        parts = self._tables[match[1]]
        with translated(select):
            frame = self._plan(select)
        is_counted = not match[2] and all(part.is_counted for part in parts)
        return _Part(self._size(match[1]), None, frame, frozenset().union(*(part.rdds for part in parts)), is_counted)

    def _copy_to_driver(self, select: str) -> bool:
        """Give the embedded engine the tables of a step, if they are all small."""
        sizes = self._sizes(select)
        if max(sizes.values(), default=0) > _ON_DRIVER:
            return False
        for name in sizes.keys() - self._copies:
            for number, part in enumerate(self._tables[name]):
                if part.data is None:
                    with translated(name):
                        part.data = self._frame(part).toArrow()
                self._embedded.load(name, part.data, append=number > 0)
            self._copies.add(name)
        return True

    def _on_driver(self, select: str) -> pa.Table | None:
        """The rows of a step, unless its tables or its result are too large for the driver."""
        if not self._copy_to_driver(select):
            return None
        limited = f"SELECT * FROM ({select.replace(_JOINED, _JOINED_ON_DRIVER)}) step LIMIT {_ON_DRIVER + 1}"
        if self._embedded.table("driver_step", limited) > _ON_DRIVER:
            return None
        batches = list(self._embedded.batches("SELECT * FROM driver_step"))
        return _as_on_spark(pa.Table.from_batches(batches) if batches else self._embedded.empty("driver_step"))

    def _recurse_on_driver(self, name: str, seed: str, step: str) -> bool:
        self.drop(name)
        data = self._on_driver(f"WITH RECURSIVE {name} AS (({seed}) UNION ({step})) SELECT * FROM {name}")
        if data is not None:
            self._keep(name, _Part(len(data), data))
        return data is not None

    def _plan(self, select: str) -> DataFrame:
        """The step, with Spark set up for the size of the tables that it names."""
        sizes = self._sizes(select)
        largest = max(sizes.values(), default=0)
        # What the driver has the tables for comes here only if its result is large.
        single = largest > _ON_DRIVER and sum(sizes.values()) <= _ONE_TASK
        tasks = 1 if single else max(self._context.defaultParallelism(), sum(sizes.values()) // _ROWS_A_TASK)
        interpreted = single and largest <= _SMALL
        self._configure(
            {
                "spark.sql.shuffle.partitions": str(tasks),
                "spark.sql.adaptive.enabled": str(not single),
                "spark.sql.codegen.wholeStage": str(not interpreted),
                "spark.sql.codegen.factoryMode": "NO_CODEGEN" if interpreted else "FALLBACK",
            }
        )
        for name, size in sizes.items():
            self._register(name, "broadcast" if size <= _SMALL < largest else "single" if single else "spread")
        log.debug("on Spark: %s", select)
        return self._spark.sql(select)

    def _numbered(self, select: str) -> tuple[DataFrame, list[str]]:
        """The step with numbers for its columns, since Spark trips over the names that it makes up; and those."""
        frame = self._plan(select)
        return frame.toDF(*(f"c{n}" for n in range(len(frame.columns)))), frame.columns

    def _register(self, name: str, form: str) -> None:
        if self._views.get(name) != form:
            frame = reduce(lambda a, b: a.union(b), map(self._frame, self._tables[name]))
            if form != "spread":
                frame = frame.coalesce(1).hint("shuffle_hash") if form == "single" else frame.hint("broadcast")
            frame.createOrReplaceTempView(name)
            self._views[name] = form

    def _frame(self, part: _Part) -> DataFrame:
        if part.frame is None:
            part.frame = self._spark.createDataFrame(part.data)
        return part.frame

    def _configure(self, settings: dict[str, str]) -> None:
        for key, value in settings.items() - self._settings.items():
            self._spark.conf.set(key, value)
        self._settings |= settings

    def _checkpoint(self, frame: DataFrame) -> _Part:
        start = time.perf_counter()
        frame, rows, number = self._cache.keep(frame)
        self._rdds.add(number)
        log.debug("%.3f s for %d rows", time.perf_counter() - start, rows)
        return _Part(rows, None, frame if rows else frame.limit(0), frozenset([number]))

    def _keep(self, name: str, *parts: _Part) -> int:
        self._tables[name] = list(parts)
        self._views.pop(name, None)
        self._copies.discard(name)
        self._release()
        return self._size(name)

    def _append(self, name: str, part: _Part) -> None:
        parts = [*self._tables[name], *[part] * bool(part.rows)]
        # Many parts make long plans. Large ones are left as they are, or a growing table would be copied each time.
        lesser = [each for each in parts[1:] if each.rows < _ROWS_A_TASK]
        self._keep(name, *parts)
        if len(lesser) >= _MOST_PARTS:
            self._keep("lesser_parts", *lesser)
            merged = self._compute("SELECT /*+ COALESCE(2) */ * FROM lesser_parts")
            self._keep(name, *(each for each in parts if each not in lesser), merged)
            self.drop("lesser_parts")

    def _release(self) -> None:
        spent = self._rdds.difference(*(part.rdds for parts in self._tables.values() for part in parts))
        self._rdds -= spent
        with translated("freeing tables"):
            for number in spent:
                self._context.unpersistRDD(number, False)


def _as_on_spark(data: pa.Table) -> pa.Table:
    """DuckDB sums integers to 128 bits, and Spark to 64."""
    if pa.decimal128(38, 0) in data.schema.types:
        fields = (field.with_type(pa.int64()) if field.type == pa.decimal128(38, 0) else field for field in data.schema)
        with suppress(pa.ArrowInvalid):
            return data.cast(pa.schema(fields))
    return data
