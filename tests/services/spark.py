"""Spark in this process, and as a standalone cluster on loopback."""

import os
import shutil
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest

from tests.services import need
from tests.services.cassandra import free_port
from tests.services.s3 import S3_ENVIRONMENT

# Small cases are all planning and no data, which the quick compiler alone serves best.
QUICK_JAVA = "-XX:TieredStopAtLevel=1 -XX:+UseParallelGC -XX:ReservedCodeCacheSize=512m"


@pytest.fixture
def spark_session(spark_as_it_is, monkeypatch):
    """Give it to `graphscale.materialize` as `engine`. Spark runs every step, even those that are small."""
    monkeypatch.setattr("graphscale.engine.spark._ON_DRIVER", 0)
    return spark_as_it_is


@pytest.fixture(scope="session")
def spark_as_it_is():
    """One session for all tests. With small inputs, most steps run on the driver."""
    need(shutil.which("java"), "Java 17, for Spark")
    from graphscale.engine.spark import start_session

    with pytest.MonkeyPatch.context() as patch:
        options = f"--driver-java-options '{QUICK_JAVA}'"
        patch.setenv("PYSPARK_SUBMIT_ARGS", f"--driver-memory 2g {options} pyspark-shell")
        for name, value in S3_ENVIRONMENT.items():  # for its Python workers
            patch.setenv(name, value)
        session = start_session("local[2]")
    yield session
    session.stop()


class Standalone(NamedTuple):
    url: str
    workers: list[subprocess.Popen]
    folder: Path  # each executor that was started has a folder WORKER/APPLICATION/NUMBER in it

    def executors(self) -> list[int]:
        """Their process ids."""
        listings = (path for w in self.workers for path in Path(f"/proc/{w.pid}/task").glob("*/children"))
        children = (pid for listing in listings for pid in listing.read_text().split())
        return [int(pid) for pid in children if b"ExecutorBackend" in Path(f"/proc/{pid}/cmdline").read_bytes()]


@pytest.fixture(scope="module")
def spark_standalone(tmp_path_factory):
    """A master and two workers with one core each, all in processes of their own."""
    need(shutil.which("java") and Path("/proc").is_dir(), "Java 17 and Linux, for a Spark cluster")
    import pyspark

    folder, port = tmp_path_factory.mktemp("spark"), free_port()
    url = f"spark://127.0.0.1:{port}"
    (folder / "spark.conf").write_text("spark.master.rest.enabled false")
    environment = os.environ | {
        "SPARK_HOME": pyspark.__path__[0],
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_LOCAL_DIRS": str(folder),
        "SPARK_DAEMON_JAVA_OPTS": QUICK_JAVA,
    }
    with ExitStack() as stack:

        def start(name, *arguments):
            command = [f"{pyspark.__path__[0]}/bin/spark-class", f"org.apache.spark.deploy.{name}"]
            command += ["--host", "127.0.0.1", "--webui-port", "0", "--properties-file", folder / "spark.conf"]
            log = stack.enter_context((folder / "log.txt").open("ab"))
            process = subprocess.Popen(
                [*command, *arguments], env=environment, stdout=log, stderr=log, start_new_session=True
            )
            stack.callback(process.wait)
            stack.callback(os.killpg, process.pid, signal.SIGKILL)  # with its executors
            return process

        start("master.Master", "--port", str(port))
        workers = [
            start("worker.Worker", "--cores", "1", "--memory", "1g", "--work-dir", folder / f"worker{n}", url)
            for n in range(2)
        ]
        yield Standalone(url, workers, folder)
