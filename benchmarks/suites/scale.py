"""Fifty times the usual size, in limited memory."""

from pathlib import Path

import pyarrow as pa

from benchmarks import checks, datasets, generator, targets
from benchmarks.contenders import OUTPUT, graphscale
from benchmarks.model import Command, Contender, Inputs, Row, Suite

_GIGABYTES = 16
_TRIPLES = 500_000_000
_LARGE = datasets.generated(_TRIPLES, compressed=True)
_PLAIN = graphscale("graphscale", "--memory-limit", f"{_GIGABYTES}GB")
_COMPLETE = checks.reported(consistent=True, complete=True)


def _command(inputs: Inputs, folder: Path) -> Command:
    return [f"{word}.zst" if word == folder / OUTPUT else word for word in _PLAIN.command(inputs, folder)]


def _sized(_: Inputs, folder: Path) -> list[str]:
    with pa.input_stream(folder / f"{OUTPUT}.zst") as lines:
        found = sum(chunk.count(b"\n") for chunk in iter(lambda: lines.read(1 << 20), b""))
    expected = generator.inferred(_TRIPLES)
    return [] if found == expected else [f"{found:,} inferred triples, expected {expected:,}"]


_LIMITED = Contender(_PLAIN.name, _command, _PLAIN.note)

SUITE = Suite(
    "Scale",
    [Row(_LARGE.case, _LIMITED, _LARGE.inputs, checks.all_of(_COMPLETE, _sized), timeout=7200)],
    [targets.right(_LARGE.case, "the right number of inferred triples"), targets.memory(_LARGE.case, _GIGABYTES)],
    note="500 million triples of our own LUBM-shaped data, from one Zstandard file to another.",
)
