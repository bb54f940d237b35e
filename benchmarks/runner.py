"""Measure one row: run it, repeat it if it is short, and check its answer."""

import json
import shutil
import statistics
import subprocess
import sys
from pathlib import Path

from benchmarks import data
from benchmarks.model import Command, Inputs, Result, Row

STOPWATCH = Path(__file__).with_name("stopwatch.py")
# A row is run again only while its runs so far took less than this.
REPEAT_SECONDS = 20
TIMEOUT = 600


def run_row(row: Row, timeout: float | None, repeats: int) -> Result:
    print(f"{row.case}, {row.contender.name} ...", file=sys.stderr, flush=True)
    inputs = row.inputs()
    folder = data.BUILD / "runs" / row.case / row.contender.name
    result = _repeat(row, inputs, folder, timeout or row.timeout or TIMEOUT, repeats)
    result.input_bytes = sum(path.stat().st_size for path in inputs)
    if result.status == "done" and (row.check or row.gaps):
        result.checked = True
        try:
            result.problems = row.check(inputs, folder) if row.check else []
            result.gaps = row.gaps(inputs, folder) if row.gaps else None
            result.remark = row.remark(folder) if row.remark else ""
        except (OSError, ValueError, KeyError) as error:
            result.problems = [f"unreadable answer: {error!r}"]
    print(f"  {result.status}, {result.seconds:.2f} s", *result.problems, sep="\n  ", file=sys.stderr)
    if result.faulty:
        print(f"  its output is kept in {folder.relative_to(data.ROOT)}", file=sys.stderr)
    else:
        shutil.rmtree(folder)
    return result


def _repeat(row: Row, inputs: Inputs, folder: Path, timeout: float, repeats: int) -> Result:
    times: list[float] = []
    peak, spent = 0, 0.0
    while len(times) < repeats and spent < REPEAT_SECONDS:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        command = row.contender.command(inputs, folder)
        _warm([*inputs, *command])
        run = _run_once(command, folder, timeout)
        if run.status != "done":
            return run
        times.append(row.clock(folder) if row.clock else run.seconds)
        spent += run.seconds
        peak = max(peak, run.peak_bytes)
    return Result("done", statistics.median(times), peak, runs=times)


def _warm(arguments: Command) -> None:
    """Every contender finds its files in the page cache, whoever ran before."""
    for path in {each for each in arguments if isinstance(each, Path) and each.is_file()}:
        with path.open("rb") as file:
            while file.read(1 << 22):
                pass


def _run_once(command: Command, folder: Path, timeout: float) -> Result:
    watch = subprocess.run(
        [sys.executable, "-I", "-S", STOPWATCH, str(timeout), folder, *command], capture_output=True, text=True
    )
    if watch.returncode:
        return Result("failed", 0, 0, problems=[f"did not start: {_last_line(watch.stderr)}"])
    code, seconds, peak = json.loads(watch.stdout)
    if code == 0:
        return Result("done", seconds, peak)
    if seconds >= timeout:
        return Result("timeout", timeout, peak, runs=[timeout])
    message = _last_line((folder / "stderr.txt").read_text(errors="replace"))
    return Result("failed", seconds, peak, problems=[f"exit {code}: {message}"])


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2][:200]
