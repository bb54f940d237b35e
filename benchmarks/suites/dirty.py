"""What --keep-going and --semantics rdf cost on LUBM."""

import json
import random
from collections import defaultdict
from functools import partial
from pathlib import Path

from benchmarks import checks, data, targets
from benchmarks.contenders import GRAPHSCALE, REPORT, graphscale
from benchmarks.model import Contender, Inputs, Row, Suite
from benchmarks.suites import lubm

CLASHES = 10_000
_UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_AXIOMS = f"""@prefix : <{_UB}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
:Person owl:disjointWith :Organization, :Publication .
:age rdfs:range xsd:integer . :emailAddress a owl:FunctionalProperty . :advisor a owl:IrreflexiveProperty .
"""
# Each makes a contradiction of any person.
_MISTAKES = (
    f"{{0}} {_TYPE} <{_UB}University> .",
    f"{{0}} {_TYPE} <{_UB}Article> .",
    f'{{0}} <{_UB}age> "{{1}} years" .',
    f'{{0}} <{_UB}emailAddress> "other{{1}}@example.org" .',
    f"{{0}} <{_UB}advisor> {{0}} .",
)

RDF = graphscale("graphscale-rdf", "--semantics", "rdf")
_going = graphscale("graphscale-keep-going", "--keep-going")
KEEP_GOING = Contender(
    _going.name,
    lambda inputs, folder: ["sh", "-c", '"$@"; test $? = 3', "sh", *_going.command(inputs, folder)],
    _going.note,
)


def _clean() -> Inputs:
    return [*lubm.inputs("lubm10"), data.cached("lubm-constraints.ttl", lambda path: path.write_text(_AXIOMS))]


def _planted() -> Inputs:
    def write(path: Path) -> None:
        with lubm.inputs("lubm10")[1].open(encoding="utf-8") as lines:
            people = sorted(line.partition(" ")[0] for line in lines if f"<{_UB}emailAddress>" in line)
        chosen = random.Random(0).sample(people, CLASHES)
        path.write_text("".join(_MISTAKES[n % len(_MISTAKES)].format(x, n) + "\n" for n, x in enumerate(chosen)))

    return [*_clean(), data.cached("lubm10-mistakes.nt", write)]


def _all_found(inputs: Inputs, folder: Path) -> list[str]:
    """Each mistake is set aside, and no clash is about anyone else."""
    blamed = defaultdict(set)
    for clash in json.loads((folder / REPORT).read_text(encoding="utf-8"))["clashes"]:
        blamed[clash["individuals"][0]].update(clash["set_aside"])
    mistakes = inputs[-1].read_text().splitlines()
    missed = sum(line not in blamed.get(line.partition(" ")[0], ()) for line in mistakes)
    return [f"{missed:,} mistakes missed, {len(blamed):,} individuals blamed"] * bool(missed or len(blamed) != CLASHES)


_exact = checks.all_of(
    checks.reported(consistent=True, complete=True), checks.counted(lubm.FOLDER / "lubm-counts.tsv", "lubm80")
)
SUITE = Suite(
    "Dirty data and the RDF reading",
    [
        Row("lubm10-clean", GRAPHSCALE, _clean, checks.reported(consistent=True, complete=True)),
        Row("lubm10-planted", KEEP_GOING, _planted, _all_found),
        *(Row("lubm80", contender, partial(lubm.inputs, "lubm80"), _exact) for contender in (GRAPHSCALE, RDF)),
    ],
    [
        targets.right("lubm10-planted", f"all {CLASHES:,} clashes found", KEEP_GOING),
        targets.at_most_times(("lubm10-planted", KEEP_GOING.name), ("lubm10-clean", GRAPHSCALE.name), 3),
        targets.at_most_times(("lubm80", RDF.name), ("lubm80", GRAPHSCALE.name), 1.2),
    ],
    needs_shared=True,
    note="Both LUBM(10) rows have five more axioms. The mistakes are on random people, in equal shares: two kinds of "
    "disjoint class, a mistyped value, a second value of a functional property, and a loop on an irreflexive one.",
)
