"""SPARQL on a store that is already open: everyday analytic queries, LUBM's and UOBM's."""

import json
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks import stores, targets
from benchmarks.contenders import DRIVERS
from benchmarks.model import Command, Contender, Inputs, Row, Suite, Target, Verdict
from benchmarks.suites import lubm

# The store and the set of queries.
CASES = {
    "analytic-lubm10": ("lubm10", "analytic"),
    "analytic-lubm80": ("lubm80", "analytic"),
    "queries-lubm10": ("lubm10", "lubm"),
    "queries-uobm1": ("uobm1", "uobm"),
    "queries-uobm10": ("uobm10", "uobm"),
}
COUNT = "01-count-by-class"
NOISE = 1.25

# The seconds and the rows of each query, by case and contender.
_measured: dict[tuple[str, str], dict[str, tuple[float, int]]] = {}


def _contender(name: str) -> Contender:
    def command(inputs: Inputs, _: Path) -> Command:
        return [sys.executable, DRIVERS / "run_queries.py", name, *inputs]

    return Contender(name, command)


OURS, PEER = _contender("graphscale"), _contender("pyoxigraph")


def _row(case: str, contender: Contender) -> Row:
    data, queries = CASES[case]

    def inputs() -> Inputs:
        store = stores.embedded(data) if contender is OURS else stores.oxigraph(data)
        return [store, *sorted((lubm.FOLDER / f"{queries}-queries").iterdir())]

    def clock(folder: Path) -> float:
        found = _measured[case, contender.name] = json.loads((folder / "stdout.txt").read_bytes())
        return float(sum(seconds for seconds, _ in found.values()))

    def check(_: Inputs, folder: Path) -> list[str]:
        ours, theirs = _measured.get((case, OURS.name), {}), _measured[case, PEER.name]
        return [f"{name}: {theirs[name][1]} rows against {n}" for name, (_, n) in ours.items() if n != theirs[name][1]]

    def remark(_: Path) -> str:
        ours, theirs = _measured.get((case, OURS.name), {}), _measured[case, PEER.name]
        return "; ".join(
            f"{name} {rows:,} rows, {seconds * 1000:,.0f} / {theirs[name][0] * 1000:,.0f} ms"
            for name, (seconds, rows) in ours.items()
        )

    if contender is OURS:
        return Row(case, contender, inputs, clock=clock)
    return Row(case, contender, inputs, check, clock=clock, remark=remark)


def _target(text: str, judge: Callable[..., Verdict], *rows: tuple[str, str]) -> Target:
    return Target(text, rows, [], lambda _: judge(*(_measured[row] for row in rows)))


def _each_near(ours: dict[str, tuple[float, int]], theirs: dict[str, tuple[float, int]]) -> Verdict:
    allowed = {name: 2 * seconds + 0.05 for name, (seconds, _) in theirs.items()}
    worst = max(ours, key=lambda name: ours[name][0] / allowed[name])
    measured = f"nearest is {worst}, {ours[worst][0] * 1000:.0f} of {allowed[worst] * 1000:.0f} ms"
    return Verdict(ours[worst][0] <= allowed[worst], measured)


def _no_slower(name: str, large: dict[str, tuple[float, int]], small: dict[str, tuple[float, int]]) -> Verdict:
    measured = f"{large[name][0] * 1000:.1f} ms against {small[name][0] * 1000:.1f} ms"
    return Verdict(large[name][0] <= small[name][0] * NOISE, measured)


_SMALL, _LARGE = "analytic-lubm10", "analytic-lubm80"
SUITE = Suite(
    "SPARQL",
    [_row(case, contender) for case in CASES for contender in (OURS, PEER)],
    [
        _target(
            f"{_SMALL}: each query within twice pyoxigraph's time plus 50 ms",
            _each_near,
            (_SMALL, OURS.name),
            (_SMALL, PEER.name),
        ),
        targets.faster(_LARGE, [PEER], ours=OURS),
        _target(
            f"{_LARGE}: counting by class no slower than on lubm10",
            partial(_no_slower, COUNT),
            (_LARGE, OURS.name),
            (_SMALL, OURS.name),
        ),
    ],
    needs_shared=True,
    note=(
        "A row's time is the sum of its queries' times on an open store. A query's time is the median of up to 15 "
        "calls, in which each value of each row becomes a Python object. pyoxigraph reads its own optimised store on "
        "disk, loaded with the exported triples; its row checks that both give as many rows. UOBM is its Horn result, "
        "and NORA's paper uses its queries 1, 2, 3, 4, 6 and 12. The list gives graphscale's time, then pyoxigraph's."
    ),
)
