"""Ten times the usual size, in limited memory."""

from pathlib import Path

from benchmarks import checks, datasets, generator, targets
from benchmarks.contenders import graphscale
from benchmarks.model import Inputs, Row, Suite

_LIMITED = graphscale("graphscale-4gb", "--memory-limit", "4GB")
_TRIPLES = 100_000_000
_USUAL, _LARGE = datasets.universities(80), datasets.generated(_TRIPLES, compressed=True)
_COMPLETE = checks.reported(consistent=True, complete=True)


def _sized(inputs: Inputs, folder: Path) -> list[str]:
    return checks.sized(generator.inferred(_TRIPLES))(inputs, folder)


SUITE = Suite(
    "Scale",
    [
        Row(_USUAL.case, _LIMITED, _USUAL.inputs, checks.all_of(_COMPLETE, _USUAL.exact())),
        Row(_LARGE.case, _LIMITED, _LARGE.inputs, checks.all_of(_COMPLETE, _sized), timeout=3600),
    ],
    [
        targets.right(_LARGE.case, "the right number of inferred triples", _LIMITED),
        targets.memory(_LARGE.case, 4, _LIMITED),
    ],
    note="The large case is 100 million triples of our own LUBM-shaped data, read from a Zstandard file.",
)
