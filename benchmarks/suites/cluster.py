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


def _read_back(case: str, inputs: Inputs, folder: Path) -> list[str]:
    """Export what Cassandra holds for the other checks, and show where the time went."""
    phases = json.loads((folder / "stdout.txt").read_text())
    print(
        f"Seconds for {case} on Spark over Cassandra:",
        ", ".join(f"{k} {v:.1f}" for k, v in phases.items()),
        end=".\n\n",
    )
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
        partial(_read_back, case),
        checks.reported(consistent=True, complete=True),
        checks.counted(lubm.FOLDER / "lubm-counts.tsv", case),
    )
    return Row(case, CLUSTER, partial(lubm.inputs, case), check)


SUITE = Suite(
    "Spark over Cassandra",
    [_row("lubm10"), _row("lubm80")],
    [targets.within("lubm10", 300, CLUSTER), targets.right("lubm80", "every count right with a 2 GB driver", CLUSTER)],
    needs_shared=True,
)
