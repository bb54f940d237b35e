"""LUBM: a Horn ontology beyond OWL 2 RL, over up to 11 million triples."""

from functools import partial
from pathlib import Path

from benchmarks import checks, data, targets
from benchmarks.contenders import GRAPHSCALE, NEMO, SPARQ, graphscale
from benchmarks.model import Contender, Inputs, Row, Suite

FOLDER = data.SHARED / "benchmarks"
LIMITED = graphscale("graphscale-1gb", "--memory-limit", "1GB")
PEERS = [SPARQ, NEMO]
CASES = ["lubm1", "lubm10", "lubm80"]


def inputs(case: str) -> Inputs:
    facts = (
        data.cached("lubm1-strict.nt", _write_lubm1) if case == "lubm1" else data.unpacked(f"benchmarks/{case}.nt.zst")
    )
    return [FOLDER / "univ-bench.owl", facts]


def _write_lubm1(path: Path) -> None:
    # The generator's header is about `<>`, which is not legal N-Triples. The larger sets come without it.
    with data.unpacked("benchmarks/lubm1.nt.gz").open("rb") as lines, path.open("wb") as out:
        out.writelines(line for line in lines if not line.startswith(b"<> "))


def _row(case: str, contender: Contender) -> Row:
    check = checks.all_of(
        checks.reported(consistent=True, complete=True), checks.counted(FOLDER / "lubm-counts.tsv", case)
    )
    return Row(case, contender, partial(inputs, case), None if contender in PEERS else check)


SUITE = Suite(
    "LUBM",
    [_row(case, contender) for case in CASES for contender in (GRAPHSCALE, *PEERS)] + [_row("lubm80", LIMITED)],
    [
        *(targets.right(case, "every count right, reported complete") for case in CASES),
        targets.faster("lubm80", PEERS, 5),
        targets.memory("lubm80", 2.5),
        targets.right("lubm80", "finishes with `--memory-limit 1GB`", LIMITED),
        targets.linear("lubm10", "lubm80"),
    ],
    needs_shared=True,
)
