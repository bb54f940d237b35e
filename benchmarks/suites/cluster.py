"""LUBM on Spark over Cassandra, all on this machine."""

import atexit
import json
import socket
import subprocess
import sys
from functools import cache, partial
from pathlib import Path
from uuid import uuid4

from benchmarks import checks, data, targets
from benchmarks.contenders import DRIVERS, OUTPUT, REPORT, SCRIPT
from benchmarks.model import Command, Contender, Inputs, Row, Suite
from benchmarks.suites import lubm

_STORE = "store.txt"


@cache
def _node() -> str:
    """Start Cassandra as `make cassandra` does, until this process ends. Returns its URL."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    command = [sys.executable, "-m", "tests.services.cassandra", str(port)]
    node = subprocess.Popen(command, cwd=data.ROOT, stdout=subprocess.PIPE, text=True)
    atexit.register(node.terminate)
    if not any("cassandra://" in line for line in node.stdout or ()):
        sys.exit("Cassandra did not start.")
    return f"cassandra://127.0.0.1:{port}"


def _command(inputs: Inputs, folder: Path) -> Command:
    url = f"{_node()}/run_{uuid4().hex}"
    (folder / _STORE).write_text(url)
    options: Command = ["--engine", "spark", "--store", url, "--prover", "horn", "--report", folder / REPORT]
    return [sys.executable, DRIVERS / "run_cluster.py", "materialize", *inputs, *options]


def _phases(folder: Path) -> str:
    phases = json.loads((folder / "stdout.txt").read_text())
    return ", ".join(f"{phase} {seconds:.2f} s" for phase, seconds in phases.items()) + "."


def _read_back(_: Inputs, folder: Path) -> list[str]:
    """Export what Cassandra holds, for the other checks."""
    export: Command = [SCRIPT, "export", "--store", (folder / _STORE).read_text(), "--inferred-only"]
    return ["the export failed"] if subprocess.run([*export, "-o", folder / OUTPUT, "--quiet"]).returncode else []


CLUSTER = Contender(
    "graphscale-cluster",
    _command,
    "Spark as `local[*]` with a 2 GB driver, from the input files to a published result in one Cassandra node, which "
    "shares the cores. Spark's start is timed, and Cassandra's is not. The peak memory is that of Python alone.",
)


def _row(case: str) -> Row:
    check = checks.all_of(
        _read_back,
        checks.reported(consistent=True, complete=True),
        checks.counted(lubm.FOLDER / "lubm-counts.tsv", case),
    )
    return Row(case, CLUSTER, partial(lubm.inputs, case), check, timeout=3600, remark=_phases)


SUITE = Suite(
    "Spark over Cassandra",
    [_row("lubm10"), _row("lubm80")],
    [targets.within("lubm10", 300, CLUSTER), targets.right("lubm80", "every count right with a 2 GB driver", CLUSTER)],
    needs_shared=True,
)
