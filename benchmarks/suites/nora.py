"""Reasoning alone, against NORA's rules on the same engine."""

import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path

from benchmarks import datasets, targets
from benchmarks.contenders import NORA, SCRIPT, printed_seconds, reasoning
from benchmarks.datasets import Dataset
from benchmarks.model import Contender, Inputs, Row, Suite
from benchmarks.suites import cluster

_EMBEDDED, _ON_CLUSTER = datasets.universities(80), datasets.universities(10)
_OURS = Contender("graphscale", reasoning("graphscale"))


@cache
def _stored(*inputs: Path) -> str:
    url = cluster.new_store()
    subprocess.run([SCRIPT, "materialize", *inputs, "--store", url, "--quiet"], check=True)
    return url


def _from_cassandra(contender: Contender) -> Contender:
    def command(inputs: Inputs, folder: Path) -> list[str | Path]:
        return [*contender.command([], folder), _stored(*inputs)]

    return replace(contender, command=command)


def _rows(case: str, dataset: Dataset, ours: Contender, theirs: Contender) -> list[Row]:
    return [
        Row(case, ours, dataset.inputs, dataset.exact(), clock=printed_seconds),
        Row(case, theirs, dataset.inputs, gaps=dataset.gaps(), clock=printed_seconds),
    ]


_SPARK_CASE = f"{_ON_CLUSTER.case}-spark"

SUITE = Suite(
    "Against NORA's rules",
    [
        *_rows(_EMBEDDED.case, _EMBEDDED, _OURS, NORA),
        *_rows(_SPARK_CASE, _ON_CLUSTER, _from_cassandra(_OURS), _from_cassandra(NORA)),
    ],
    [targets.faster(_EMBEDDED.case, [NORA], 3), targets.faster(_SPARK_CASE, [NORA], 2)],
    note="The time is that of reasoning alone, from the loaded triples to the fixpoint, each side in a process of its "
    "own. The first case runs on DuckDB. The second reads the triples from Cassandra into Spark (`local[*]`, a 2 GB "
    "driver, no Redis), and its peak memory is that of Python alone.",
)
