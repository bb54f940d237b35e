"""What it costs to prove a result complete by cases, on large data."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from subprocess import run

from benchmarks import checks, data, targets
from benchmarks.contenders import graphscale
from benchmarks.model import Check, Inputs, Row, Suite
from benchmarks.suites import uobm

PUBLISHED = data.SHARED / "published"
BUILTIN = graphscale("graphscale-builtin", "--prover", "builtin")
COMPLETE = checks.reported(consistent=True, complete=True)
_COPIES = 3000


def _cco() -> Inputs:
    def write(path: Path) -> None:
        with path.open("wb") as out:
            run([PUBLISHED / "repeat", PUBLISHED / "generated/cco/data.nt.gz", str(_COPIES)], stdout=out, check=True)

    return [PUBLISHED / "generated/cco/CommonCoreOntologiesMerged.ttl.gz", data.cached(f"cco{_COPIES}.nt", write)]


_KONCLUDE = checks.all_of(COMPLETE, checks.counted(uobm.FOLDER / "uobm1-counts.tsv", "konclude"))
_CASES: dict[str, tuple[Callable[[], Inputs], Check]] = {
    "uobm1": (partial(uobm.inputs, "uobm1"), _KONCLUDE),
    "uobm10": (partial(uobm.inputs, "uobm10"), COMPLETE),
    f"cco{_COPIES}": (_cco, COMPLETE),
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
