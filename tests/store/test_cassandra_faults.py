"""Real kills in mid-write. Nothing is lost, nothing is doubled, and readers see the previous result meanwhile."""

import os
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pyspark
import pytest

import graphscale
from graphscale.store.cassandra.address import parse
from graphscale.store.cassandra.connection import Connection
from tests.services.cassandra import Node, need_cassandra
from tests.services.spark import QUICK_JAVA
from tests.support import COMMAND, PETS, turtle

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]


class Scene:
    """A store with a small result, and a larger input that is to replace it."""

    def __init__(self, folder, url, stack):
        self.url, self._folder, self._stack = url, folder, stack
        cats = "".join(f":cat{n} a :Cat; :knows :cat{n // 2} ." for n in range(26_000))  # too many for a single task
        self.input = turtle(folder / "cats.ttl", f"{PETS} {cats}")
        graphscale.materialize(turtle(folder / "pets.ttl", PETS), store=url).close()

    def start(self, *options, command=COMMAND, **environment):
        arguments = [*command, self.input, "--store", self.url, "--replace", *options]
        log = self._stack.enter_context((self._folder / "log.txt").open("w"))
        run = subprocess.Popen(arguments, stdout=log, stderr=log, env=os.environ | environment, start_new_session=True)
        self._stack.callback(kill, run)
        return run

    def log(self):
        return (self._folder / "log.txt").read_text()

    def await_writing(self, run):
        """Return when the run has written a part of its generation."""
        with closing(Connection(parse(self.url))) as cql:
            select = "SELECT DISTINCT generation, name, number FROM {keyspace}.chunks"
            before = {row[0] for row in cql.run(select)}
            while {row[0] for row in cql.run(select)} <= before:
                assert run.poll() is None, self.log()
                time.sleep(0.02)

    def animals(self):
        with graphscale.open(self.url) as kb:
            return kb.count("Animal")

    def check_finished(self):
        with graphscale.materialize(self.input) as embedded, graphscale.open(self.url) as stored:
            expected, found = (self._lines(kb) for kb in (embedded, stored))
        with closing(Connection(parse(self.url))) as cql:
            rows = cql.run("SELECT subject, asserted, inferred FROM {keyspace}.facts")
            listed = Counter(f"{s} {fact} ." for s, asserted, inferred in rows for fact in asserted + inferred)
            members = sum(len(a) + len(b) for a, b in cql.run("SELECT asserted, inferred FROM {keyspace}.instances"))
        assert not (expected - found or found - expected or expected - listed or listed - expected)
        assert members == 2 * 26_001

    def _lines(self, kb):
        kb.export(self._folder / "out.nt")
        return Counter((self._folder / "out.nt").read_text().splitlines())


def kill(run):
    with suppress(ProcessLookupError):
        os.killpg(run.pid, signal.SIGKILL)  # with its JVM
    run.wait()


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def test_cassandra_is_killed(tmp_path, stack):
    need_cassandra()
    node = stack.enter_context(closing(Node(tmp_path).start()))
    scene = Scene(tmp_path, node.url(), stack)
    scene.await_writing(run := scene.start("--quiet"))
    node.close()
    assert run.wait() == 1
    assert "Cassandra failed" in scene.log() and len(scene.log().splitlines()) == 1
    node.start()
    assert scene.animals() == 1
    assert scene.start().wait() == 0, scene.log()
    scene.check_finished()


def test_an_executor_and_then_the_driver_are_killed_on_a_standalone_cluster(
    tmp_path, stack, cassandra_url, spark_standalone
):
    scene, master = Scene(tmp_path, cassandra_url, stack), spark_standalone.url
    settings = [
        *("--driver-java-options", QUICK_JAVA, "--conf", f"spark.executor.extraJavaOptions={QUICK_JAVA}"),
        *("--conf", "spark.scheduler.minRegisteredResourcesRatio=1", "--conf", "spark.cores.max=2"),
        *("--conf", "spark.ui.enabled=false"),
    ]
    environment = {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_HOME": pyspark.__path__[0],
        "PYSPARK_PYTHON": sys.executable,
        "PYSPARK_SUBMIT_ARGS": subprocess.list2cmdline([*settings, "pyspark-shell"]),
    }

    scene.await_writing(run := scene.start("--engine", "spark", "--master", master, **environment))
    executors = spark_standalone.executors()
    assert len(executors) == 2
    os.kill(executors[0], signal.SIGKILL)
    assert run.wait() == 1 and "lost an executor" in scene.log(), scene.log()
    assert scene.animals() == 1

    scene.await_writing(run := scene.start("--engine", "spark", "--master", master, **environment))
    kill(run)
    assert scene.animals() == 1

    script = Path(graphscale.__file__).with_name("__main__.py")
    submit = [f"{pyspark.__path__[0]}/bin/spark-submit", "--master", master, *settings, script, "materialize"]
    assert scene.start("--engine", "spark", command=submit, **environment).wait() == 0, scene.log()
    assert [len(list(worker.iterdir())) for worker in spark_standalone.folder.glob("worker?")] == [3, 3]
    scene.check_finished()
