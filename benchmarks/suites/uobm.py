"""UOBM: an ontology that is not Horn, over data with many more kinds of individual than LUBM's."""

from functools import partial

from benchmarks import checks, data, targets
from benchmarks.contenders import SPARQ, graphscale
from benchmarks.model import Inputs, Row, Suite

FOLDER = data.SHARED / "benchmarks"
# Like its peer, it uses rules only.
HORN = graphscale("graphscale-horn", "--prover", "horn")
INCOMPLETE = checks.reported(consistent=True, complete=False)
COUNTED = checks.counted(FOLDER / "uobm1-counts.tsv", "at_least", at_least=True)


def inputs(case: str) -> Inputs:
    return [FOLDER / "univ-bench-dl.owl", data.unpacked(f"benchmarks/{case}.nt.zst")]


SUITE = Suite(
    "UOBM",
    [
        Row("uobm1", HORN, partial(inputs, "uobm1"), checks.all_of(INCOMPLETE, COUNTED)),
        Row("uobm1", SPARQ, partial(inputs, "uobm1")),
        Row("uobm10", HORN, partial(inputs, "uobm10"), INCOMPLETE),
        Row("uobm10", SPARQ, partial(inputs, "uobm10")),
    ],
    [
        targets.right("uobm1", "at least the rule engines' counts, reported incomplete", HORN),
        targets.faster("uobm10", [SPARQ], 8, HORN),
    ],
    needs_shared=True,
    note="There are no reference counts for uobm10: only its report is checked.",
)
