"""Fifty times the usual size, in limited memory."""

from pathlib import Path

from benchmarks import checks, datasets, generator, targets
from benchmarks.contenders import graphscale
from benchmarks.model import Inputs, Row, Suite

_GIGABYTES = 18
_LIMITED = graphscale(f"graphscale-{_GIGABYTES}gb", "--memory-limit", f"{_GIGABYTES}GB")
_TRIPLES = 500_000_000
_LARGE = datasets.generated(_TRIPLES, compressed=True)
_COMPLETE = checks.reported(consistent=True, complete=True)


def _sized(inputs: Inputs, folder: Path) -> list[str]:
    return checks.sized(generator.inferred(_TRIPLES))(inputs, folder)


SUITE = Suite(
    "Scale",
    [Row(_LARGE.case, _LIMITED, _LARGE.inputs, checks.all_of(_COMPLETE, _sized), timeout=7200)],
    [
        targets.right(_LARGE.case, "the right number of inferred triples", _LIMITED),
        targets.memory(_LARGE.case, _GIGABYTES, _LIMITED),
    ],
    note="500 million triples of our own LUBM-shaped data, read from a Zstandard file.",
)
