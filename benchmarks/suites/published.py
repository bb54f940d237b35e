"""Published ontologies with a few hundred individuals: the built-in prover against DL reasoners alone."""

import csv
from functools import partial

from benchmarks import tableau, targets
from benchmarks.model import Inputs, Row, Suite
from benchmarks.suites.cases import BUILTIN, COMPLETE
from benchmarks.suites.repeated import PUBLISHED

_TIMEOUT = 10
_PROVED = (
    "cco",
    "emmo",
    "erlangen-crm",
    "gist",
    "npd",
    "pizza",
    "bot",
    "dcat",
    "go-cam",
    "go-cam-rules",
    "pmdco",
    "rico",
)


def _inputs(case: str) -> Inputs:
    with (PUBLISHED / "manifest.tsv").open(encoding="utf-8", newline="") as lines:
        [row] = (row for row in csv.DictReader(lines, delimiter="\t") if row["case"].endswith(f"/{case}"))
    return [PUBLISHED / path for path in row["inputs"].split(",")]


SUITE = Suite(
    "Published ontologies",
    [
        Row(case, contender, partial(_inputs, case), COMPLETE if contender is BUILTIN else None, timeout=_TIMEOUT)
        for case in _PROVED
        for contender in (BUILTIN, tableau.HERMIT, tableau.KONCLUDE)
    ],
    [targets.faster(case, [peer], 1, BUILTIN) for case in _PROVED for peer in (tableau.HERMIT, tableau.KONCLUDE)],
    needs_shared=True,
    note="graphscale reads the published files, and derives property assertions too. The reasoners get neither SWRL "
    "rules nor what uses a datatype outside OWL 2, and their answers are not checked.",
)
