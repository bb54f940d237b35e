"""Brick with one building: a large ontology over little data."""

from benchmarks import checks, data, targets
from benchmarks.contenders import GRAPHSCALE, REASONABLE, REASONABLE_WRITING
from benchmarks.model import Inputs, Row, Suite


def inputs() -> Inputs:
    return [data.unpacked(f"corpus/real/{name}.n3.gz") for name in ("common/Brick", "brick-soda-hall/soda_hall")]


SUITE = Suite(
    "Brick",
    [
        Row("soda-hall", GRAPHSCALE, inputs, checks.reported(consistent=True)),
        Row("soda-hall", REASONABLE, inputs),
        Row("soda-hall", REASONABLE_WRITING, inputs),
    ],
    [targets.faster("soda-hall", [peer]) for peer in (REASONABLE_WRITING, REASONABLE)],
    needs_shared=True,
    note="Brick 1.1 with Soda Hall. Only the report is checked here; the corpus checks the facts.",
)
