"""Keeps a step's rows on Spark's executors. This is all that the engine needs of Spark's internal classes."""

import gc
from itertools import count
from typing import Any

from pyspark.sql import DataFrame, SparkSession

_STEPS_A_COLLECTION = 16


class Cache:
    """Rows are kept as `DataFrame.persist` keeps them, so a scan reads only the columns and batches that it needs.

    But, as after `localCheckpoint`, they know nothing of their plan, which would otherwise grow in a loop.
    """

    def __init__(self, spark: SparkSession) -> None:
        java: Any = spark._jvm
        self._spark, sql = spark, java.org.apache.spark.sql
        self._level, self._name = java.org.apache.spark.storage.StorageLevel.MEMORY_AND_DISK(), java.scala.Some("rows")
        self._relation = getattr(getattr(sql.execution.columnar, "InMemoryRelation$"), "MODULE$").apply
        self._frame, self._bare_rdd = sql.classic.Dataset.ofRows, sql.execution.SQLExecutionRDD
        self._steps = count(1)

    def keep(self, frame: DataFrame) -> tuple[DataFrame, int, int]:
        """Compute, keep and count in one job. Returns the new frame, its number of rows, and the id of its RDD."""
        # A run has no other collections, and the JVM holds each earlier plan, with its broadcasts, for Python's cycles.
        gc.collect(0 if next(self._steps) % _STEPS_A_COLLECTION else 2)
        session = self._spark._jsparkSession
        settings = session.sessionState().conf()
        # That of `toRdd` carries its plan for Spark's UI, where each later plan would hold all the earlier ones.
        rdd = self._bare_rdd(frame._jdf.queryExecution().toRdd().sqlRDD(), settings)
        bare = session.internalCreateDataFrame(rdd, frame._jdf.schema(), False)
        relation = self._relation(self._level, bare.queryExecution(), self._name)
        builder, columns = relation.cacheBuilder(), relation.output()
        kept = builder.cachedColumnBuffers().localCheckpoint()
        blank_rows = builder.serializer().convertCachedBatchToInternalRow(kept, columns, columns.take(0), settings)
        try:
            rows = blank_rows.count()
        except Exception:
            kept.unpersist(False)
            raise
        getattr(rdd, "sqlRDD_$eq")(None)  # these two let Spark delete the step's shuffle files
        rdd.markCheckpointed()
        return DataFrame(self._frame(session, relation), self._spark), rows, kept.id()

    def drop_views(self) -> None:
        """They hold their plans, and the JVM keeps the session after we are done with it."""
        self._spark._jsparkSession.sessionState().catalog().clearTempTables()
