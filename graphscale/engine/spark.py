"""The cluster engine."""

import logging
import os
import pickle
import re
import shutil
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import reduce
from typing import Any, NamedTuple, TypeVar

import pyarrow as pa
from py4j.protocol import Py4JError  # type: ignore[import-untyped]
from pyspark import StorageLevel
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from graphscale.engine import packing
from graphscale.engine.base import Engine
from graphscale.errors import GraphscaleError, UsageError

log = logging.getLogger(__name__)

_Task = TypeVar("_Task")

# PySpark says this wherever Arrow is used, although no data here is ever handed to pandas.
warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas", FutureWarning)

_SMALL = 50_000  # rows that one task handles sooner than Spark could share them out
_ROWS_A_TASK = 1_000_000
_MOST_PARTS = 6
_SETTINGS = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.constraintPropagation.enabled": "false",
    "spark.sql.execution.arrow.maxRecordsPerBatch": "65536",
    "spark.sql.execution.arrow.useLargeVarTypes": "false",
    "spark.sql.artifact.isolation.enabled": "false",  # else each session compiles the same code again
    # Spark is given no sizes to guess from. It broadcasts what we mark, and what it finds to be small as it goes.
    "spark.sql.defaultSizeInBytes": "1",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.adaptive.autoBroadcastJoinThreshold": "10MB",
}


def start_session(master: str | None) -> SparkSession:
    """The session of this process. Without a master, it has that of spark-submit, or else local[*]."""
    submitted = "PYSPARK_GATEWAY_PORT" in os.environ
    if not (submitted or os.environ.get("JAVA_HOME") or shutil.which("java")):
        raise GraphscaleError("the spark engine needs Java 17 or later, on the PATH or in JAVA_HOME")
    if running := SparkSession.getActiveSession():
        if master not in (None, running.sparkContext.master):
            raise UsageError(f"this process already runs Spark on {running.sparkContext.master}, and not on {master}")
        return running
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    settings: dict[str, Any] = {"spark.master": master} if master else {}
    if not submitted:
        settings |= {
            "spark.app.name": "graphscale",
            "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.log.level": "WARN" if os.environ.get("GRAPHSCALE_DEBUG") else "OFF",
        }
        if (master or "local").startswith("local"):
            settings |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    with _translated("starting"):
        return SparkSession.builder.config(map=settings).getOrCreate()


class _Part(NamedTuple):
    """Rows that were added to a table together."""

    frame: DataFrame
    rows: int
    rdd: int | None = None  # which holds them on the executors


class SparkEngine(Engine):
    """Every table is a few checkpoints on the executors, so that plans do not grow from round to round.

    Most steps of the loop read little, and cost only what Spark spends on planning and scheduling. A step over small
    tables therefore runs as one interpreted task without a shuffle.
    """

    is_distributed = True

    def __init__(self, session: SparkSession) -> None:
        if not isinstance(session, SparkSession) or not hasattr(session, "_jsparkSession"):
            raise UsageError('an engine is "duckdb", "spark" or a classic SparkSession; Spark Connect will not do')
        self._tables: dict[str, list[_Part]] = {}
        self._views: dict[str, str] = {}  # the form in which each table is registered
        self._rdds: set[int] = set()
        self._settings: dict[str, str] = {}
        self._closed = False
        with _translated("starting"):
            self._spark = session.newSession()  # keeps our views and settings from the caller's
            self._context: Any = self._spark._jsparkSession.sparkContext()
            self._configure(_SETTINGS)
            # Two copies of a task that parses Turtle would give its anonymous nodes different labels.
            if self._context.conf().getBoolean("spark.speculation", False):
                raise UsageError("the spark engine needs spark.speculation=false")

    def table(self, name: str, select: str) -> int:
        return self._keep(name, self._compute(select))

    def insert(self, name: str, select: str) -> None:
        self._append(name, self._compute(select))

    def delete(self, name: str, columns: Sequence[str], keys: str) -> None:
        if self._size(name):
            joins = (f"ANTI JOIN ({keys}) of_{column} (gone) ON {column} = of_{column}.gone" for column in columns)
            self.table(name, f"SELECT * FROM {name} {' '.join(joins)}")

    def recurse(self, name: str, seed: str, step: str) -> int:
        self._keep("closure", new := self._compute(f"SELECT DISTINCT * FROM ({seed}) seed"))
        while self._keep(name, new):
            self._append("closure", new := self._compute(f"({step}) EXCEPT SELECT * FROM closure"))
        return self._keep(name, *self._tables.pop("closure"))

    def load(self, name: str, data: pa.Table, append: bool = False) -> None:
        with _translated(name):
            frame = self._spark.createDataFrame(data)
            part = _Part(frame, len(data)) if len(data) <= _SMALL else self._checkpoint(frame)
        (self._append if append else self._keep)(name, part)

    def transform(
        self, name: str, select: str, function: Callable[[pa.RecordBatch], pa.Table], schema: pa.Schema
    ) -> None:
        def apply(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                yield from function(batch).to_batches()

        with _translated(select):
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

        with _translated(name):
            partitions = min(len(tasks), max(self._context.defaultParallelism(), len(tasks) // 16)) or 1
            numbers = self._spark.range(0, len(tasks), 1, partitions)
            self._keep(name, self._checkpoint(numbers.mapInArrow(apply, from_arrow_schema(schema))))

    def each_group(self, select: str, columns: Sequence[str], action: Callable[[pa.Table], None]) -> None:
        def apply(group: pa.Table) -> pa.Table:
            action(group)
            return pa.table({"done": [True]})

        with _translated(select):
            self._plan(select).groupBy(*columns).applyInArrow(apply, "done boolean").collect()

    def rows(self, select: str) -> list[tuple[Any, ...]]:
        with _translated(select):
            return [tuple(row) for row in self._plan(select).collect()]

    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        def pack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                yield pa.record_batch({"packed": [packing.pack(pa.Table.from_batches([batch]))]})

        # The driver holds one compressed partition at a time.
        with _translated(select):
            frame = self._plan(select)
            numbered = frame.toDF(*(f"c{n}" for n in range(len(frame.columns))))  # Spark trips over its own names
            for (packed,) in numbered.mapInArrow(pack, "packed binary").toLocalIterator():
                yield from packing.unpack(packed).rename_columns(frame.columns).to_batches()

    def empty(self, name: str) -> pa.Table:
        with _translated(name):
            return self._plan(f"SELECT * FROM {name} LIMIT 0").toArrow()

    def drop(self, *names: str) -> None:
        for name in names:
            self._tables.pop(name, None)
        self._release()

    def joined(self, text: str, separator: str = " ") -> str:
        return f"array_join(array_sort(collect_list({text})), '{separator}')"

    def close(self) -> None:
        self._closed = True
        with suppress(GraphscaleError):  # a Spark that is gone holds nothing
            self.drop(*self._tables)

    def _size(self, name: str) -> int:
        return sum(part.rows for part in self._tables[name])

    def _plan(self, select: str) -> DataFrame:
        """The step, with Spark set up for the size of the tables that it names."""
        if self._closed:
            raise GraphscaleError("the knowledge base is closed")
        sizes = {name: self._size(name) for name in self._tables.keys() & re.findall(r"\w+", select)}
        small = max(sizes.values(), default=0) <= _SMALL
        tasks = 1 if small else max(self._context.defaultParallelism(), sum(sizes.values()) // _ROWS_A_TASK)
        self._configure(
            {
                "spark.sql.shuffle.partitions": str(tasks),
                "spark.sql.adaptive.enabled": str(not small),
                "spark.sql.codegen.wholeStage": str(not small),
                "spark.sql.codegen.factoryMode": "NO_CODEGEN" if small else "FALLBACK",
            }
        )
        for name, size in sizes.items():
            self._register(name, "single" if small else "broadcast" if size <= _SMALL else "spread")
        return self._spark.sql(select)

    def _register(self, name: str, form: str) -> None:
        if self._views.get(name) != form:
            frame = reduce(lambda a, b: a.union(b), (part.frame for part in self._tables[name]))
            if form != "spread":
                frame = frame.coalesce(1) if form == "single" else frame.hint("broadcast")
            frame.createOrReplaceTempView(name)
            self._views[name] = form

    def _configure(self, settings: dict[str, str]) -> None:
        for key, value in settings.items() - self._settings.items():
            self._spark.conf.set(key, value)
        self._settings |= settings

    def _compute(self, select: str) -> _Part:
        start = time.perf_counter()
        with _translated(select):
            part = self._checkpoint(self._plan(select))
        log.debug("%.3f s  %s", time.perf_counter() - start, select)
        return part

    def _checkpoint(self, frame: DataFrame) -> _Part:
        """Compute and count in one job.

        The frame is made anew from the bare rows, because a checkpoint inherits the size estimate of its plan. Joins
        multiply these estimates, so in a loop their number of digits grows exponentially.
        """
        kept: Any = frame.localCheckpoint(eager=False, storageLevel=StorageLevel.MEMORY_AND_DISK)._jdf
        rdd = kept.logicalPlan().rdd()
        self._rdds.add(number := rdd.id())
        rows = rdd.count()
        frame = DataFrame(self._spark._jsparkSession.internalCreateDataFrame(rdd, kept.schema(), False), self._spark)
        return _Part(frame, rows, number) if rows else _Part(frame.limit(0), 0)

    def _keep(self, name: str, *parts: _Part) -> int:
        self._tables[name] = list(parts)
        self._views.pop(name, None)
        self._release()
        return self._size(name)

    def _append(self, name: str, part: _Part) -> None:
        parts = self._tables[name]
        if len(parts) >= _MOST_PARTS:
            tasks = self._size(name) // _ROWS_A_TASK * 2 + 2
            parts = [self._compute(f"SELECT /*+ COALESCE({tasks}) */ * FROM {name}")]
        self._keep(name, *parts, *[part] * bool(part.rows))

    def _release(self) -> None:
        spent = self._rdds - {part.rdd for parts in self._tables.values() for part in parts}
        self._rdds -= spent
        with _translated("freeing tables"):
            for number in spent:
                self._context.unpersistRDD(number, False)


@contextmanager
def _translated(step: str) -> Iterator[None]:
    """Turn Spark's errors, which are pages of stack traces, into ours."""
    try:
        yield
    except (PySparkException, Py4JError, ConnectionError) as error:
        text = str(error)
        if ours := re.search(r"graphscale\.errors\.\w+: (.*)", text):
            raise GraphscaleError(ours[1]) from error
        if missing := re.search(r"ModuleNotFoundError: (.*)", text):
            raise GraphscaleError(f"Spark's executors need graphscale's `cluster` extra: {missing[1]}") from error
        if re.search(r"CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND|ExecutorLostFailure", text):
            raise GraphscaleError("Spark lost an executor and its share of the tables; run this again") from error
        if "OutOfMemoryError" in text:
            raise GraphscaleError("Spark is out of memory; give its driver or its executors more") from error
        lines = re.sub(r"\AAn error occurred while calling \S+\s+: ", "", text).strip().splitlines()
        cause = lines[0][:400] if lines else type(error).__name__
        raise GraphscaleError(f"Spark failed: {cause}, in the step: {' '.join(step.split())[:400]}") from error
