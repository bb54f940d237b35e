"""LUBM as a plain property graph in a Neo4j on this machine."""

import atexit
import json
import os
import shutil
import sys
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import Any

import pyoxigraph as ox

from benchmarks import counts, targets
from benchmarks.contenders import DRIVERS
from benchmarks.model import Command, Contender, Inputs, Result, Row, Suite, Target, Verdict
from benchmarks.property_graph import LINK, count_through_cypher, load_plain
from benchmarks.suites import lubm
from tests.services.neo4j import PASSWORD, Neo4j

_CASE, _WRITING = "lubm10", "lubm10-write-back"
_UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
_ALLOWANCE = 1.5


@cache
def _server(data: Path) -> Neo4j:
    """Loaded once, and running until this process ends."""
    server = Neo4j(Path(tempfile.mkdtemp(prefix="graphscale-neo4j-")))
    server.java_options = ("-Xmx3g", "-XX:+UseParallelGC")
    atexit.register(shutil.rmtree, server.folder)
    atexit.register(server.start().close)
    os.environ["GRAPHSCALE_NEO4J_PASSWORD"] = PASSWORD
    load_plain(server, ox.parse(path=data), _UB)
    return server


@cache
def _inferred(server: Neo4j) -> tuple[dict[str, list[Any]], ...]:
    """The nodes of each inferred label and the ends of each inferred type, as the first run has left them."""
    labels = "MATCH (n) UNWIND n._graphscale_labels AS label RETURN label, collect(elementId(n))"
    links = "MATCH (a)-[r {_graphscale: true}]->(b) RETURN type(r), collect([elementId(a), elementId(b)])"
    return tuple({name: sorted(rows) for name, rows in server.run(query)} for query in (labels, links))


def _reset(server: Neo4j) -> None:
    if not server.run("MATCH (n:Person) RETURN 1 LIMIT 1"):
        return
    labels, links = _inferred(server)
    for label, rows in labels.items():
        node = "UNWIND $rows AS row MATCH (n) WHERE elementId(n) = row"
        server.run(f"{node} REMOVE n:`{label}`, n._graphscale_labels", rows=rows)
    for name in links:
        server.run(f"MATCH ()-[r:`{name}` {{_graphscale: true}}]->() CALL (r) {{ DELETE r }} IN TRANSACTIONS")


def _materialize(inputs: Inputs, folder: Path, again: bool = False) -> Command:
    server = _server(inputs[1])
    if not again:
        _reset(server)
    return [sys.executable, DRIVERS / "run_neo4j.py", inputs[0], f"{server.url}?vocabulary={_UB}"]


def _unwind(inputs: Inputs, folder: Path) -> Command:
    labels, links = _inferred(server := _server(inputs[1]))
    _reset(server)
    statements = {
        **{f"UNWIND $rows AS row MATCH (n) WHERE elementId(n) = row SET n:`{name}`": labels[name] for name in labels},
        **{
            f"UNWIND $rows AS row {LINK} CREATE (a)-[:`{name}` {{_graphscale: true}}]->(b)": links[name]
            for name in links
        },
    }
    (folder / "rows.json").write_text(json.dumps(statements))
    return [sys.executable, DRIVERS / "run_neo4j.py", folder / "rows.json", server.url]


def _counted(inputs: Inputs, folder: Path) -> list[str]:
    expected = counts.read_expected(lubm.FOLDER / "lubm-counts.tsv", _CASE)
    return counts.differences(count_through_cypher(_server(inputs[1]), _UB), expected)


def _phases(folder: Path) -> dict[str, float]:
    return dict(json.loads((folder / "stdout.txt").read_text()))


def _remark(run: str, folder: Path) -> str:
    return f"{run}: " + ", ".join(f"{phase} {seconds:.2f} s" for phase, seconds in _phases(folder).items()) + "."


def _judge(results: list[Result]) -> Verdict:
    ratio = results[0].seconds / results[1].seconds
    return Verdict(ratio <= _ALLOWANCE, f"{ratio:.2f}×")


_FIRST = Contender("graphscale-neo4j", _materialize, "from a graph without inferred facts to one with all of them.")
_AGAIN = Contender("graphscale-neo4j-again", partial(_materialize, again=True), "the next run, with nothing to write.")
_DRIVER = Contender(
    "driver-unwind",
    _unwind,
    "the same labels and relationships, sent by the official driver as `UNWIND` in batches of 10,000, with a row for "
    "each. The rows are made beforehand, untimed, and the labels are not marked, which favours it.",
)
_inputs = partial(lubm.inputs, _CASE)

SUITE = Suite(
    "Neo4j",
    [
        Row(_CASE, _FIRST, _inputs, _counted, remark=partial(_remark, "the first run")),
        Row(_CASE, _AGAIN, _inputs, _counted, remark=partial(_remark, "the next run")),
        *(
            Row(_WRITING, each, _inputs, _counted, clock=lambda folder: _phases(folder)["write-back"])
            for each in (_FIRST, _DRIVER)
        ),
    ],
    [
        targets.right(_CASE, "every count right through Cypher", _FIRST),
        Target(
            f"{_WRITING}: at most {_ALLOWANCE:g} times the driver's time",
            [(_WRITING, _FIRST.name)],
            [(_WRITING, _DRIVER.name)],
            _judge,
        ),
    ],
    needs_shared=True,
    note="Neo4j 5.26 Community shares the cores. Starting and loading it are not timed. The peak memory is Python's.",
)
