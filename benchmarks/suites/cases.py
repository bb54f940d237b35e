"""What it costs to prove a result complete by cases, on large data."""

from collections.abc import Callable
from functools import partial

from benchmarks import checks, targets
from benchmarks.contenders import graphscale
from benchmarks.model import Check, Inputs, Row, Suite
from benchmarks.suites import repeated, uobm

BUILTIN = graphscale("graphscale-builtin", "--prover", "builtin")
COMPLETE = checks.reported(consistent=True, complete=True)
_COPIES = 3000


_KONCLUDE = checks.all_of(COMPLETE, checks.counted(uobm.FOLDER / "uobm1-counts.tsv", "konclude"))
_CASES: dict[str, tuple[Callable[[], Inputs], Check]] = {
    "uobm1": (partial(uobm.inputs, "uobm1"), _KONCLUDE),
    "uobm10": (partial(uobm.inputs, "uobm10"), COMPLETE),
    f"cco{_COPIES}": (partial(repeated.inputs, "cco", _COPIES), COMPLETE),
}

SUITE = Suite(
    "Reasoning by cases",
    [
        Row(case, contender, inputs, check if contender is BUILTIN else uobm.INCOMPLETE)
        for case, (inputs, check) in _CASES.items()
        for contender in (uobm.HORN, BUILTIN)
    ],
    [targets.at_most_times((case, BUILTIN.name), (case, uobm.HORN.name), 3) for case in _CASES],
    needs_shared=True,
    note=f"`builtin` must report `complete`, and on uobm1 have Konclude's class sizes. cco{_COPIES} is the Common Core "
    f"Ontologies with {_COPIES:,} copies of generated data, 1.2 million triples.",
)
