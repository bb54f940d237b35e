"""Starts Spark, and turns its errors into ours."""

import atexit
import os
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from py4j.protocol import Py4JError  # type: ignore[import-untyped]
from pyspark.errors import PySparkException, PythonException
from pyspark.sql import SparkSession

from graphscale.errors import GraphscaleError, UsageError

# PySpark says this wherever Arrow is used, although no data here is ever handed to pandas.
warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas", FutureWarning)

_LONGEST_SOCKET_FOLDER = 61  # Spark refuses a longer path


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
            settings |= {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"} | _unix_sockets()
    with translated("starting"):
        return SparkSession.builder.config(map=settings).getOrCreate()


def _unix_sockets() -> dict[str, str]:
    """Over TCP, the JVM and a Python worker can stall for good when both have filled the kernel's buffers."""
    if os.name != "posix":
        return {}
    folder = tempfile.mkdtemp()  # private, as Spark asks for no secret on these sockets
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    if len(os.fsencode(folder)) > _LONGEST_SOCKET_FOLDER:
        return {}
    return {"spark.python.unix.domain.socket.enabled": "true", "spark.python.unix.domain.socket.dir": folder}


@contextmanager
def translated(step: str) -> Iterator[None]:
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
        cause = lines[-isinstance(error, PythonException)][:400] if lines else type(error).__name__
        raise GraphscaleError(f"Spark failed: {cause}, in the step: {' '.join(step.split())[:400]}") from error
