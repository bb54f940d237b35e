"""Real kills in mid-write. Nothing is lost, nothing is doubled, and readers see the previous result meanwhile."""

import os
import pickle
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
from graphscale.store.cassandra.schema import PARTITION_KEYS
from tests.services import thorough
from tests.services.cassandra import Node, await_nodes, need_cassandra
from tests.services.servers import free_port
from tests.services.spark import QUICK_JAVA
from tests.support import COMMAND, PETS, turtle

pytestmark = [thorough, pytest.mark.slow, pytest.mark.xdist_group("cluster")]

CATS = 60_000  # too many for Spark's driver


class Scene:
    """A store with a small result, and a larger input that is to replace it."""

    def __init__(self, folder, url, stack):
        self.url, self._folder, self._stack = url, folder, stack
        cats = "".join(f":cat{n} a :Cat; :knows :cat{n // 2} ." for n in range(CATS))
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

    def await_writing(self, run, table="facts"):
        """Return when the run has written a part of its generation to this table."""
        with closing(Connection(parse(self.url))) as cql:
            select = f"SELECT DISTINCT {', '.join(PARTITION_KEYS[table])} FROM {{keyspace}}.{table}"
            before = {row[0] for row in cql.run(select)}
            while {row[0] for row in cql.run(select)} <= before:
                assert run.poll() is None, self.log()
                time.sleep(0.05)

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
        assert members == 2 * (CATS + 1)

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
    scene.await_writing(run := scene.start("--quiet"), "chunks")
    node.close()
    assert run.wait() == 1
    assert "Cassandra failed" in scene.log() and len(scene.log().splitlines()) == 1
    node.start()
    assert scene.animals() == 1
    assert scene.start().wait() == 0, scene.log()
    scene.check_finished()


def test_on_three_nodes_and_two_workers(tmp_path, stack, spark_standalone):
    need_cassandra()
    port, storage_port, nodes = free_port(), free_port(), []
    for number in range(3):
        (folder := tmp_path / f"node{number}").mkdir()
        ring = {"storage_port": storage_port, "initial_token": str(number << 61), "auto_bootstrap": False}
        nodes.append(stack.enter_context(closing(Node(folder, port, f"127.0.0.{number + 1}", **ring).start())))
    await_nodes(url := f"cassandra://127.0.0.1:{port}/k?replication=3", 3)
    scene, master = Scene(tmp_path, url, stack), spark_standalone.url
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
        "GRAPHSCALE_DEBUG": "1",  # which logs each round
    }

    # An executor is killed once the input is read and kept.
    run = scene.start("--engine", "spark", "--master", master, **environment)
    while "normalised" not in scene.log():
        assert run.poll() is None, scene.log()
        time.sleep(0.05)
    executors = spark_standalone.executors()
    assert len(executors) == 2
    os.kill(executors[0], signal.SIGKILL)
    assert run.wait() == 1 and "lost an executor" in scene.log(), scene.log()
    assert scene.animals() == 1

    # The driver is killed during the write.
    scene.await_writing(run := scene.start("--engine", "spark", "--master", master, **environment))
    kill(run)
    assert "after its reading" in scene.log() and "round 1" in scene.log()
    assert scene.animals() == 1

    # The node of the URL is killed during the write.
    script = Path(graphscale.__file__).with_name("__main__.py")
    submit = [f"{pyspark.__path__[0]}/bin/spark-submit", "--master", master, *settings, script, "materialize"]
    scene.await_writing(run := scene.start("--engine", "spark", command=submit, **environment))
    with closing(Connection(parse(url))) as cql:
        told = pickle.dumps(cql)
    nodes[0].close()
    assert "wrote to" not in scene.log()
    assert run.wait() == 0, scene.log()
    assert "after its reasoning" in scene.log() and "round 1" not in scene.log()
    assert [len(list(worker.iterdir())) for worker in spark_standalone.folder.glob("worker?")] == [3, 3]
    with closing(pickle.loads(told)) as cql:  # as a new executor would
        assert cql.run("SELECT generation FROM {keyspace}.graphscale")
    scene.url = url.replace("127.0.0.1", "127.0.0.2")
    scene.check_finished()
