"""`graphscale explain` on a finished LUBM store, from the start of the process to its end."""

import subprocess
from functools import partial
from pathlib import Path

from benchmarks import data, targets
from benchmarks.contenders import GRAPHSCALE, SCRIPT
from benchmarks.model import Contender, Inputs, Row, Suite
from benchmarks.suites import lubm

UNIVERSITY = "http://www.University0.edu"
DEPARTMENT = "http://www.Department0.University0.edu"
# Each fact, with an axiom that any explanation of it needs.
QUESTIONS = {
    "defined-class": ((f"{DEPARTMENT}/FullProfessor7", "a", "Chair"), "Chair EquivalentTo"),
    "existential": ((f"{DEPARTMENT}/GraduateStudent1", "a", "Student"), "Student EquivalentTo"),
    "transitive": ((f"{DEPARTMENT}/ResearchGroup0", "subOrganizationOf", UNIVERSITY), "Transitive: subOrganizationOf"),
    "hub": ((DEPARTMENT, "member", f"{DEPARTMENT}/FullProfessor0"), "worksFor SubPropertyOf memberOf"),
}


def _store(size: str) -> Inputs:
    def write(path: Path) -> None:
        subprocess.run([SCRIPT, "materialize", *lubm.inputs(size), "--store", path, "--replace", "--quiet"], check=True)

    return [data.cached(f"{size}.graphscale", write)]


def _row(size: str, question: str) -> Row:
    fact, axiom = QUESTIONS[question]

    def check(_: Inputs, folder: Path) -> list[str]:
        printed = (folder / "stdout.txt").read_text(encoding="utf-8")
        return [f"the explanation lacks {part!r}" for part in (axiom, "[asserted]") if part not in printed]

    asking = Contender(GRAPHSCALE.name, lambda inputs, _: [SCRIPT, "explain", *fact, "--store", inputs[0]])
    return Row(f"explain-{size}-{question}", asking, partial(_store, size), check)


SUITE = Suite(
    "Explanations",
    [_row(size, question) for size in ("lubm1", "lubm80") for question in QUESTIONS],
    [targets.within(f"explain-lubm80-{question}", 2) for question in QUESTIONS],
    needs_shared=True,
    note="The store is made beforehand, untimed.",
)
