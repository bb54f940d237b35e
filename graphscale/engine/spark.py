"""The cluster engine."""

import logging
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pyarrow as pa
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql.pandas.types import from_arrow_schema

from graphscale.engine.base import Engine

log = logging.getLogger(__name__)

_BATCH = 1 << 16


class SparkEngine(Engine):
    """Every table is a temporary view of a checkpoint, so that plans do not grow from round to round."""

    def __init__(self, master: str = "local[*]", session: SparkSession | None = None) -> None:
        os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
        builder = SparkSession.builder.appName("graphscale").master(master)
        builder = builder.config("spark.ui.enabled", "false").config("spark.ui.showConsoleProgress", "false")
        if master.startswith("local"):
            builder = builder.config("spark.driver.host", "127.0.0.1").config("spark.driver.bindAddress", "127.0.0.1")
        # A session of its own keeps our views and settings from the caller's.
        self._spark = (session or builder.getOrCreate()).newSession()
        self._partitions = self._spark.sparkContext.defaultParallelism
        self._spark.conf.set("spark.sql.shuffle.partitions", self._partitions)
        self._spark.conf.set("spark.sql.constraintPropagation.enabled", "false")

    def table(self, name: str, select: str) -> int:
        return self._keep(name, self._spark.sql(select)).count()

    def insert(self, name: str, select: str) -> None:
        self._keep(name, self._spark.table(name).union(self._spark.sql(select)))

    def delete(self, name: str, columns: Sequence[str], keys: str) -> None:
        joins = " ".join(f"ANTI JOIN ({keys}) k{column} (k) ON {column} = k{column}.k" for column in columns)
        self._keep(name, self._spark.sql(f"SELECT * FROM {name} {joins}"))

    def recurse(self, name: str, seed: str, step: str) -> int:
        found = self._keep(name, self._spark.sql(seed).distinct())
        while not (new := self._keep(name, self._spark.sql(step).subtract(found))).isEmpty():
            found = self._computed(found.union(new))
        found.createOrReplaceTempView(name)
        return found.count()

    def load(self, name: str, data: pa.Table, append: bool = False) -> None:
        frame = self._spark.createDataFrame(data)
        if append:
            self._keep(name, self._spark.table(name).union(frame))
        else:
            frame.createOrReplaceTempView(name)

    def transform(
        self, name: str, select: str, function: Callable[[pa.RecordBatch], pa.Table], schema: pa.Schema
    ) -> None:
        def apply(batches: Any) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                yield from function(batch).to_batches()

        self._keep(name, self._spark.sql(select).mapInArrow(apply, from_arrow_schema(schema)))

    def rows(self, select: str) -> list[tuple[Any, ...]]:
        return [tuple(row) for row in self._spark.sql(select).collect()]

    def batches(self, select: str) -> Iterator[pa.RecordBatch]:
        yield from self._spark.sql(select).toArrow().to_batches(_BATCH)

    def empty(self, name: str) -> pa.Table:
        return self._spark.table(name).limit(0).toArrow()

    def drop(self, *names: str) -> None:
        for name in names:
            self._spark.catalog.dropTempView(name)

    def joined(self, text: str) -> str:
        return f"array_join(array_sort(collect_list({text})), ' ')"

    def close(self) -> None:
        self.drop(*(table.name for table in self._spark.catalog.listTables() if table.isTemporary))

    def _computed(self, frame: DataFrame) -> DataFrame:
        return frame.coalesce(2 * self._partitions).localCheckpoint()

    def _keep(self, name: str, frame: DataFrame) -> DataFrame:
        start = time.perf_counter()
        frame = self._computed(frame)
        frame.createOrReplaceTempView(name)
        log.debug("%.3f s  %s", time.perf_counter() - start, name)
        return frame
