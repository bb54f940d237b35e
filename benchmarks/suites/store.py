"""Questions and additions to a store that is already open."""

import json
import shutil
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import counts, data, stores
from benchmarks.contenders import DRIVERS
from benchmarks.model import Command, Contender, Inputs, Row, Suite, Target, Verdict
from benchmarks.suites import lubm

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
PUBLISHED = [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916]
SMALL, LARGE = "lubm1", "lubm80"
NOISE = 1.25  # between two medians of a millisecond or so, each from a process of its own


class Measured(NamedTuple):
    seconds: float
    answer: Any


# The harness times whole processes. These are the driver's own figures, by case and contender.
_measured: dict[tuple[str, str], Measured] = {}


def _write_addition(path: Path) -> None:
    """250 new students with four facts each, which link them to individuals in the store."""
    with path.open("w", encoding="utf-8") as out:
        for n in range(250):
            department = f"http://www.Department{n % 10}.University0.edu"
            student = f"<{department}/NewStudent{n}>"
            out.write(f"{student} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <{UB}GraduateStudent> .\n")
            out.write(f"{student} <{UB}memberOf> <{department}> .\n")
            out.write(f"{student} <{UB}takesCourse> <{department}/GraduateCourse{n // 10}> .\n")
            out.write(f"{student} <{UB}undergraduateDegreeFrom> <http://www.University{n}.edu> .\n")


def _inputs(case: str, task: str) -> Inputs:
    queries = sorted((lubm.FOLDER / "lubm-queries").iterdir())
    addition = data.cached("lubm-addition.nt", _write_addition)
    if task == "materialize":
        return [*lubm.inputs(case), addition]
    if task == "pyoxigraph":
        return [stores.oxigraph(case), *queries]
    return [stores.embedded(case), *{"queries": queries, "add": [addition]}.get(task, [])]


def _expected(case: str, task: str) -> Any:
    if task == "count":
        return counts.read_expected(lubm.FOLDER / "lubm-counts.tsv", case)["class", f"{UB}Student"]
    return PUBLISHED if case == SMALL and task in ("queries", "pyoxigraph") else None


def _row(case: str, task: str) -> Row:
    name = task if task == "pyoxigraph" else f"graphscale-{task}"

    def command(inputs: Inputs, folder: Path) -> Command:
        if task == "add":
            inputs = [shutil.copyfile(inputs[0], folder / "store"), *inputs[1:]]
        store = [folder / "store"] if task == "materialize" else []
        return [sys.executable, DRIVERS / "run_store.py", task, *store, *inputs]

    def check(_: Inputs, folder: Path) -> list[str]:
        found = _measured[case, name] = Measured(*json.loads((folder / "stdout.txt").read_bytes()))
        if task == "types":
            return [] if {"GraduateStudent", "Student", "Person"} <= set(found.answer) else [f"gave {found.answer}"]
        expected = _expected(case, task)
        return [] if expected in (None, found.answer) else [f"gave {found.answer}, expected {expected}"]

    def remark(_: Path) -> str:
        return f"{name}: the calls alone take {_measured[case, name].seconds * 1000:,.1f} ms." * (case == LARGE)

    return Row(case, Contender(name, command), partial(_inputs, case, task), check, remark=remark)


def _target(text: str, judge: Callable[..., Verdict], *rows: tuple[str, str]) -> Target:
    return Target(text, rows, [], lambda _: judge(*(_measured[row] for row in rows)))


def _under(milliseconds: int, ours: Measured) -> Verdict:
    return Verdict(ours.seconds * 1000 < milliseconds, f"{ours.seconds * 1000:.2f} ms")


def _no_slower(large: Measured, small: Measured) -> Verdict:
    return Verdict(
        large.seconds <= small.seconds * NOISE, f"{large.seconds * 1000:.2f} ms against {small.seconds * 1000:.2f} ms"
    )


def _faster(factor: int, ours: Measured, other: Measured) -> Verdict:
    if ours.answer != other.answer:
        return Verdict(False, f"different answers: {ours.answer} against {other.answer}")
    ratio = other.seconds / ours.seconds
    return Verdict(ratio >= factor, f"{ours.seconds:.2f} s against {other.seconds:.2f} s, {ratio:.1f}×")


def _targets(case: str) -> list[Target]:
    count, types, queries, add, full = (
        (case, f"graphscale-{task}") for task in ("count", "types", "queries", "add", "materialize")
    )
    return [
        _target(f"{case}: a class count in under 5 ms", partial(_under, 5), count),
        _target(f"{case}: a class count no slower than on {SMALL}", _no_slower, count, (SMALL, count[1])),
        _target(f"{case}: the types of an individual in under 10 ms", partial(_under, 10), types),
        _target(f"{case}: the 14 queries faster than pyoxigraph", partial(_faster, 1), queries, (case, "pyoxigraph")),
        _target(
            f"{case}: adding 1,000 facts at least 20 times faster than a full run", partial(_faster, 20), add, full
        ),
    ]


SUITE = Suite(
    "An open store",
    [
        _row(case, task)
        for case in (SMALL, LARGE)
        for task in ("count", "types", "queries", "pyoxigraph", "add", "materialize")
    ],
    _targets(LARGE),
    needs_shared=True,
    note=(
        "The rows show whole processes. The time of the calls alone is from a row's last run, and for a count and "
        "for types it is the median of 501. "
        "In the queries, each value of each row becomes a Python object. pyoxigraph reads its own optimised store on "
        "disk, loaded with the exported triples, and must give as many rows. A full run writes a store too, and must "
        "have as many triples."
    ),
)
