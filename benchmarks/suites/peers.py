"""Every peer on the same small data."""

import re
from pathlib import Path

from benchmarks import checks, counts, data, datasets, reasoning_stores, tableau, targets
from benchmarks.contenders import GRAPHSCALE, NEMO, NORA, OWLRL, REASONABLE_WRITING, SPARQ_WRITING
from benchmarks.counts import Counts
from benchmarks.datasets import Dataset
from benchmarks.model import Inputs, Row, Suite

_TIMEOUT = 45
_DATASETS = [datasets.generated(5_000), datasets.universities(1)]


def _nemo_tally(inputs: Inputs, folder: Path) -> Counts:
    """A table that it has written holds the asserted rows too."""
    found = dict(counts.count_facts(data.as_ntriples(inputs)))
    program = (folder / "program.rls").read_text(encoding="utf-8")
    for table, p, cls in re.findall(r"^(\w+)\(.*\) :- triple\(\?x, <(.*?)>, (?:<(.*)>|\?y)\)", program, re.MULTILINE):
        if (path := folder / f"{table}.csv").exists():
            found[("class", cls) if cls else ("property", p)] = path.read_bytes().count(b"\n")
    return found


def _rows(dataset: Dataset) -> list[Row]:
    peers = {
        **dict.fromkeys((NORA, SPARQ_WRITING, REASONABLE_WRITING, OWLRL), dataset.gaps()),
        NEMO: dataset.gaps(_nemo_tally),
        tableau.HERMIT: dataset.gaps(tableau.hermit_tally, ("class",)),
        tableau.KONCLUDE: dataset.gaps(tableau.konclude_tally, ("class",)),
    }
    if dataset is _DATASETS[-1]:
        peers |= dict.fromkeys(reasoning_stores.ALL, dataset.gaps())
    check = checks.all_of(checks.reported(complete=True), dataset.exact())
    return [
        Row(dataset.case, GRAPHSCALE, dataset.inputs, check, dataset.gaps()),
        *(Row(dataset.case, peer, dataset.inputs, gaps=gaps, timeout=_TIMEOUT) for peer, gaps in peers.items()),
    ]


SUITE = Suite(
    "All peers",
    [row for dataset in _DATASETS for row in _rows(dataset)],
    [targets.right(dataset.case, "every count right, reported complete") for dataset in _DATASETS],
    note="The data is small, so that the slower peers can finish; at this size start-up is much of a quick one's time. "
    "An answer is complete if it has the right count for every class and property. Generated cases are our own "
    "LUBM-shaped data, not LUBM.",
)
