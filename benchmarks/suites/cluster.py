"""LUBM and long paths on Spark over Cassandra, all on this machine."""

import atexit
import compileall
import json
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks import checks, data, targets
from benchmarks.contenders import DRIVERS, OUTPUT, REPORT, SCRIPT
from benchmarks.model import Check, Command, Contender, Inputs, Result, Row, Suite, Target, Verdict
from benchmarks.suites import lubm, shapes

_STORE = "store.txt"
_DRIVER = (DRIVERS / "run_cluster.py").relative_to(data.ROOT)
_RELEASE = "d4dda12"
_running = ExitStack()
atexit.register(_running.close)


def new_store() -> str:
    """Start Cassandra as `make cassandra` does, in place of the last, whose compactions would slow the next run."""
    _running.close()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    command = [sys.executable, "-m", "tests.services.cassandra", str(port)]
    node = _running.enter_context(subprocess.Popen(command, cwd=data.ROOT, stdout=subprocess.PIPE, text=True))
    _running.callback(node.terminate)
    if not any("cassandra://" in line for line in node.stdout or ()):
        sys.exit("Cassandra did not start.")
    return f"cassandra://127.0.0.1:{port}/benchmark"


def _check_out(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    archive = subprocess.run(["git", "archive", _RELEASE, "graphscale", _DRIVER], cwd=data.ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"This row needs a clone that has the commit {_RELEASE}.")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    compileall.compile_dir(folder, quiet=1)


def _command(inputs: Inputs, folder: Path, root: Path = data.ROOT) -> Command:
    (folder / _STORE).write_text(url := new_store())
    options: Command = ["--engine", "spark", "--store", url, "--prover", "horn", "--report", folder / REPORT]
    # Spark's workers too are to import the package from there, and not from the current folder.
    python: Command = ["env", f"PYTHONPATH={root}", "PYTHONSAFEPATH=1", sys.executable]
    return [*python, root / _DRIVER, "materialize", *inputs, *options]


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
    "Spark as `local[*]` with a 2 GB driver, from the input files to a published result in one new Cassandra node, "
    "which shares the cores. Spark's start is timed, and Cassandra's is not. The peak memory is that of Python alone.",
)
RELEASED = Contender(
    f"{_RELEASE}-cluster",
    lambda inputs, folder: _command(inputs, folder, data.cached(_RELEASE, _check_out)),
    f"the same, with the first release, commit {_RELEASE}.",
)


def _checked(check: Check) -> Check:
    return checks.all_of(_read_back, checks.reported(consistent=True, complete=True), check)


def _lubm(case: str, contender: Contender = CLUSTER) -> Row:
    check = _checked(checks.counted(lubm.FOLDER / "lubm-counts.tsv", case))
    return Row(case, contender, partial(lubm.inputs, case), check, timeout=3600, remark=_phases)


def _path(case: str, edges: int) -> Row:
    def universal_path() -> shapes.Triples:
        return shapes.universal_path(edges)

    return Row(case, CLUSTER, partial(shapes.inputs, universal_path), _checked(checks.sized(edges)))


def _write_back(results: list[Result]) -> Verdict:
    share = float(results[0].remark.partition("write-back ")[2].split()[0]) / results[0].seconds
    return Verdict(share < 0.5, f"{share:.0%}")


SUITE = Suite(
    "Spark over Cassandra",
    [_lubm("lubm10"), _lubm("lubm80"), _lubm("lubm80", RELEASED), _path("path-10k", 10**4), _path("path-100k", 10**5)],
    [
        targets.at_most_times(("lubm80", CLUSTER.name), ("lubm80", RELEASED.name), 0.4),
        Target("lubm80: write-back takes less than half of the run", [("lubm80", CLUSTER.name)], [], _write_back),
        targets.within("path-10k", 120, CLUSTER),
    ],
    needs_shared=True,
    note="Along the paths, a class travels by a universal restriction. The shorter is so small that the driver follows "
    "it; the longer is followed on the executors, by doubling. Write-back includes the copy of the input that a "
    "failed run would resume from.",
)
