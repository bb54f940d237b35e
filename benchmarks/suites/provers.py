"""A DL reasoner on the abstraction against the same reasoner on the data, and what `auto` costs where it cannot win."""

from collections.abc import Iterator
from functools import partial

from benchmarks import checks, datasets, tableau, targets
from benchmarks.contenders import graphscale
from benchmarks.model import Result, Row, Suite, Target, Verdict
from benchmarks.suites import uobm
from graphscale.run.inference import AUTO_SECONDS

_TIMEOUT = 120
_ALONE = {
    "hermit": (tableau.HERMIT, tableau.hermit_tally),
    "konclude": (tableau.KONCLUDE, tableau.konclude_tally),
}
WITH = {name: graphscale(f"graphscale-{name}", "--prover", name) for name in (*_ALONE, "horn", "auto")}


def _lubm_rows(universities: int) -> Iterator[Row]:
    dataset = datasets.universities(universities)
    right = checks.all_of(checks.reported(consistent=True, complete=True), dataset.exact())
    for name, (alone, tally) in _ALONE.items():
        yield Row(dataset.case, WITH[name], dataset.inputs, right)
        yield Row(dataset.case, alone, dataset.inputs, gaps=dataset.gaps(tally, ("class",)), timeout=_TIMEOUT)


def _within_budget(case: str) -> Target:
    def judge(results: list[Result]) -> Verdict:
        extra = results[0].seconds - results[1].seconds
        return Verdict(extra <= AUTO_SECONDS, f"{extra:.2f} s more")

    rows = [(case, WITH[name].name) for name in ("auto", "horn")]
    return Target(f"{case}: auto costs at most {AUTO_SECONDS} s more than horn", rows, [], judge)


SUITE = Suite(
    "Provers",
    [
        *_lubm_rows(1),
        *_lubm_rows(10),
        *(
            Row(case, WITH[name], partial(uobm.inputs, case), checks.reported(consistent=True))
            for case in ("uobm1", "uobm10")
            for name in ("horn", "auto")
        ),
    ],
    [
        *(targets.faster("lubm10", [alone], 10, WITH[name]) for name, (alone, _) in _ALONE.items()),
        *map(_within_budget, ("uobm1", "uobm10")),
    ],
    needs_shared=True,
)
