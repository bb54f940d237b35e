"""A DL reasoner on the abstraction against the same reasoner on the data."""

from collections.abc import Iterator

from benchmarks import checks, datasets, tableau, targets
from benchmarks.contenders import graphscale
from benchmarks.model import Row, Suite

_TIMEOUT = 120
_ALONE = {
    "hermit": (tableau.HERMIT, tableau.hermit_tally),
    "konclude": (tableau.KONCLUDE, tableau.konclude_tally),
}
WITH = {name: graphscale(f"graphscale-{name}", "--prover", name) for name in _ALONE}


def _lubm_rows(universities: int) -> Iterator[Row]:
    dataset = datasets.universities(universities)
    right = checks.all_of(checks.reported(consistent=True, complete=True), dataset.exact())
    for name, (alone, tally) in _ALONE.items():
        yield Row(dataset.case, WITH[name], dataset.inputs, right)
        yield Row(dataset.case, alone, dataset.inputs, gaps=dataset.gaps(tally, ("class",)), timeout=_TIMEOUT)


SUITE = Suite(
    "Provers",
    [
        *_lubm_rows(1),
        *_lubm_rows(10),
    ],
    [
        *(targets.faster("lubm10", [alone], 10, WITH[name]) for name, (alone, _) in _ALONE.items()),
    ],
    needs_shared=True,
)
