"""LUBM: a Horn ontology beyond OWL 2 RL, over up to 11 million triples."""

from functools import partial
from pathlib import Path

import pyoxigraph as ox

from benchmarks import checks, data, targets
from benchmarks.contenders import GRAPHSCALE, NEMO, SPARQ
from benchmarks.model import Check, Contender, Inputs, Row, Suite

FOLDER = data.SHARED / "benchmarks"
STORING = Contender(
    "graphscale-store",
    lambda inputs, folder: [*GRAPHSCALE.command(inputs, folder), "--store", folder / "kb.duckdb"],
    "also writes an embedded store.",
)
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


def _as_turtle(case: str) -> Inputs:
    ontology, facts = inputs(case)

    def write(path: Path) -> None:
        prefixes = {"ub": "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"}
        ox.serialize(ox.parse(path=facts), path, ox.RdfFormat.TURTLE, prefixes=prefixes)

    return [ontology, data.cached(f"{case}.ttl", write)]


def _check(case: str) -> Check:
    counted = checks.counted(FOLDER / "lubm-counts.tsv", case)
    # The asserted facts are counted in N-Triples, whichever syntax the run has read.
    return checks.all_of(
        checks.reported(consistent=True, complete=True), lambda _, folder: counted(inputs(case), folder)
    )


def _row(case: str, contender: Contender) -> Row:
    return Row(case, contender, partial(inputs, case), None if contender in PEERS else _check(case))


SUITE = Suite(
    "LUBM",
    [_row(case, contender) for case in CASES for contender in (GRAPHSCALE, *PEERS)]
    + [_row("lubm80", STORING), Row("lubm10-turtle", GRAPHSCALE, partial(_as_turtle, "lubm10"), _check("lubm10"))],
    [
        *(targets.right(case, "every count right, reported complete") for case in CASES),
        targets.at_most_times(("lubm1", GRAPHSCALE.name), ("lubm1", SPARQ.name), 1.5),
        targets.faster("lubm80", [SPARQ], 10),
        targets.faster("lubm80", [NEMO], 8),
        targets.memory("lubm80", 1),
        targets.at_most_times(("lubm80", STORING.name), ("lubm80", GRAPHSCALE.name), 1.25),
        targets.at_most_times(("lubm10-turtle", GRAPHSCALE.name), ("lubm10", GRAPHSCALE.name), 1.5),
        targets.linear("lubm10", "lubm80"),
    ],
    needs_shared=True,
)
