"""What --keep-going and --semantics rdf cost on LUBM."""

import json
import random
from collections import defaultdict
from functools import partial
from itertools import cycle
from pathlib import Path

from benchmarks import checks, data, targets
from benchmarks.contenders import GRAPHSCALE, REPORT, graphscale
from benchmarks.model import Contender, Inputs, Row, Suite
from benchmarks.suites import lubm

CLASHES = 10_000
_UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_PREFIXES = f"""@prefix : <{_UB}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
# Axioms, and the mistakes that make any person contradict them.
_DISJOINT = {
    ":Person owl:disjointWith :Organization .": f"{{0}} {_TYPE} <{_UB}University> .",
    ":Person owl:disjointWith :Publication .": f"{{0}} {_TYPE} <{_UB}Article> .",
}
_KINDS = {
    "disjoint": _DISJOINT,
    "mixed": {
        **_DISJOINT,
        ":age rdfs:range xsd:integer .": f'{{0}} <{_UB}age> "{{1}} years" .',
        ":emailAddress a owl:FunctionalProperty .": f'{{0}} <{_UB}emailAddress> "other{{1}}@example.org" .',
        ":advisor a owl:IrreflexiveProperty .": f"{{0}} <{_UB}advisor> {{0}} .",
    },
}

RDF = graphscale("graphscale-rdf", "--semantics", "rdf")
_going = graphscale("graphscale-keep-going", "--keep-going")
KEEP_GOING = Contender(
    _going.name,
    lambda inputs, folder: ["sh", "-c", '"$@"; test $? = 3', "sh", *_going.command(inputs, folder)],
    _going.note,
)


def _inputs(kind: str, planted: bool) -> Inputs:
    def plant(path: Path) -> None:
        with lubm.inputs("lubm10")[1].open(encoding="utf-8") as lines:
            people = sorted(line.partition(" ")[0] for line in lines if f"<{_UB}emailAddress>" in line)
        chosen = zip(random.Random(0).sample(people, CLASHES), cycle(_KINDS[kind].values()))
        path.write_text("".join(mistake.format(x, number) + "\n" for number, (x, mistake) in enumerate(chosen)))

    axioms = data.cached(f"lubm-{kind}.ttl", lambda path: path.write_text(_PREFIXES + "\n".join(_KINDS[kind])))
    return [*lubm.inputs("lubm10"), axioms, *([data.cached(f"lubm10-{kind}.nt", plant)] if planted else [])]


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
        *(
            Row(f"lubm10-{kind}", contender, partial(_inputs, kind, contender is KEEP_GOING), check)
            for kind in _KINDS
            for contender, check in ((GRAPHSCALE, checks.reported(consistent=True)), (KEEP_GOING, _all_found))
        ),
        *(Row("lubm80", contender, partial(lubm.inputs, "lubm80"), _exact) for contender in (GRAPHSCALE, RDF)),
    ],
    [
        *(targets.right(f"lubm10-{kind}", f"all {CLASHES:,} clashes found", KEEP_GOING) for kind in _KINDS),
        *(
            targets.at_most_times((f"lubm10-{kind}", KEEP_GOING.name), (f"lubm10-{kind}", GRAPHSCALE.name), 3)
            for kind in _KINDS
        ),
        targets.at_most_times(("lubm80", RDF.name), ("lubm80", GRAPHSCALE.name), 1.2),
    ],
    needs_shared=True,
    note=f"LUBM(10) gets axioms that it satisfies, and for `--keep-going` also {CLASHES:,} mistakes on random people. "
    "`disjoint` gives them a disjoint class. `mixed` has equal shares of two such classes, a mistyped value, a second "
    "value of a functional property, and a loop on an irreflexive one.",
)
