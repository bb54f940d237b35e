"""Removals from a store, and a long stream of small transactions."""

import json
import random
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import data, stores, targets
from benchmarks.contenders import DRIVERS
from benchmarks.drivers.run_changes import WINDOW
from benchmarks.environment import peer_python
from benchmarks.model import Command, Contender, Inputs, Row, Suite, Target, Verdict
from benchmarks.suites import lubm
from benchmarks.suites.store import LARGE, SMALL, UB

REMOVED, TRANSACTIONS = 1000, 10_000
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_NOTES = {
    "reasonable-patch": "OWL 2 RL, in memory. `update_graph` and `reason`, for three of the same transactions. "
    "It takes the whole graph and returns all triples, and after a removal it reasons anew.",
    "reasonable-additions": "the same without their removals, which is the case that it does incrementally.",
}

_seen: dict[tuple[str, str], dict[str, Any]] = {}  # what the driver has printed, by case and task


def _sample(case: str, size: int) -> list[str]:
    """Distinct facts, drawn evenly from the whole file."""
    rng, path = random.Random(0), lubm.inputs(case)[1]
    with path.open("rb") as lines:
        total = sum(1 for _ in lines)
        chosen = set(rng.sample(range(total), 3 * size // 2))
        lines.seek(0)
        found = dict.fromkeys(line.decode() for n, line in enumerate(lines) if n in chosen and b"/owl#" not in line)
    return rng.sample(list(found), size)


def _removal(case: str) -> Path:
    return data.cached(f"{case}-removal.nt", lambda path: path.write_text("".join(_sample(case, REMOVED))))


def _remainder(case: str) -> Path:
    def write(path: Path) -> None:
        removed = set(_removal(case).read_bytes().splitlines(keepends=True))
        with lubm.inputs(case)[1].open("rb") as lines, path.open("wb") as out:
            out.writelines(line for line in lines if line not in removed)

    return data.cached(f"{case}-remainder.nt", write)


def _patch(case: str) -> Path:
    """Each transaction removes three facts and brings a student with two, and undoes the one before."""

    def write(path: Path) -> None:
        facts, undoing = _sample(case, 3 * TRANSACTIONS), list[str]()
        with path.open("w", encoding="utf-8") as out:
            for n in range(TRANSACTIONS):
                department = f"http://www.Department{n % 10}.University0.edu"
                rows = [
                    *(f"D {fact}" for fact in facts[3 * n : 3 * n + 3]),
                    f"A <{department}/NewStudent{n}> {_TYPE} <{UB}GraduateStudent> .\n",
                    f"A <{department}/NewStudent{n}> <{UB}memberOf> <{department}> .\n",
                ] * (n < TRANSACTIONS - 1)
                out.writelines(["TX .\n", *undoing, *rows, "TC .\n"])
                undoing = [("D" if row[0] == "A" else "A") + row[1:] for row in rows]

    return data.cached(f"{case}.rdfp", write)


def _inputs(case: str, task: str) -> Inputs:
    if task == "materialize":
        return [lubm.inputs(case)[0], _remainder(case)]
    if task in _NOTES:
        return [*lubm.inputs(case), _patch(case)]
    return [stores.embedded(case), _removal(case) if task == "remove" else _patch(case)]


def _name(task: str) -> str:
    return task if task in _NOTES else f"graphscale-{task}"


def _remark(case: str, _folder: Path) -> str:
    seen = _seen[case, "patch"]
    median, mean, first, last = (f"{each * 1000:.1f} ms" for each in (seen["seconds"], seen["mean"], *seen["ends"]))
    before, after = (f"{size / 1e6:.1f} MB" for size in seen["sizes"])
    return (
        f"a transaction takes {median} in the median, {mean} on average and {seen['slowest']:.1f} s at most. "
        f"The median is {first} at first and {last} at last, and the file goes from {before} to {after}."
    )


def _row(case: str, task: str) -> Row:
    def command(inputs: Inputs, folder: Path) -> Command:
        if task in _NOTES:
            return [peer_python(), DRIVERS / "run_changes.py", task, *inputs]
        if task != "materialize":
            shutil.copyfile(inputs[0], folder / "store")
        return [sys.executable, DRIVERS / "run_changes.py", task, folder / "store", *inputs[task != "materialize" :]]

    def clock(folder: Path) -> float:
        _seen[case, task] = json.loads((folder / "stdout.txt").read_bytes())
        return float(_seen[case, task]["seconds"])

    def check(_inputs: Inputs, _folder: Path) -> list[str]:
        seen = _seen[case, task]
        if task == "patch":
            return [] if seen["changed"] and not seen["left"] else [f"{seen['left']:,} changes do not cancel out"]
        counts = [_seen[case, each]["counts"] for each in ("remove", "materialize") if (case, each) in _seen]
        return [] if counts[0] == counts[-1] else [f"the removal gave {counts[0]}, and a full run {counts[-1]}"]

    remark = partial(_remark, case) if task == "patch" else None
    contender = Contender(_name(task), command, _NOTES.get(task, ""))
    return Row(
        case, contender, partial(_inputs, case, task), None if task in _NOTES else check, clock=clock, remark=remark
    )


def _stream_target(case: str, text: str, judge: Callable[[dict[str, Any]], Verdict]) -> Target:
    return Target(f"{case}: {text}", [(case, _name("patch"))], [], lambda _: judge(_seen[case, "patch"]))


def _quick(seen: dict[str, Any]) -> Verdict:
    return Verdict(seen["seconds"] <= 0.1, f"{seen['seconds'] * 1000:.1f} ms")


def _steady(key: str, unit: str, scale: float, seen: dict[str, Any]) -> Verdict:
    first, last = seen[key]
    return Verdict(last <= 1.5 * first, f"from {first * scale:.1f} {unit} to {last * scale:.1f} {unit}")


_ROWS = {(case, task): _row(case, task) for case in (SMALL, LARGE) for task in ("materialize", "remove", "patch")}
_AFTER = f"after {TRANSACTIONS:,} transactions,"

SUITE = Suite(
    "Data that changes",
    sorted([*_ROWS.values(), *(_row(SMALL, task) for task in _NOTES)], key=lambda row: row.case),
    [
        targets.faster(LARGE, [_ROWS[LARGE, "materialize"].contender], 20, _ROWS[LARGE, "remove"].contender),
        _stream_target(LARGE, "a transaction in at most 100 ms", _quick),
        targets.at_most_times((LARGE, _name("patch")), (SMALL, _name("patch")), 2),
        *(
            _stream_target(case, f"{_AFTER} {what} has grown by at most a half", partial(_steady, key, unit, scale))
            for case in (SMALL, LARGE)
            for what, key, unit, scale in (("the time for one", "ends", "ms", 1e3), ("the file", "sizes", "MB", 1e-6))
        ),
    ],
    needs_shared=True,
    note=(
        f"`remove` is the call that takes {REMOVED:,} facts, drawn at random from all the data, out of an open store. "
        "`materialize` makes a store of the remaining triples, which must have the same counts. "
        f"`patch` is the median of {TRANSACTIONS:,} transactions, from writing one into the pipe until its changes "
        "have come out. Each has ten triples: it removes three random facts, adds a new student with two, and undoes "
        "the one before. So all changes must cancel out. "
        f"At first and at last mean {WINDOW} transactions each."
    ),
)
