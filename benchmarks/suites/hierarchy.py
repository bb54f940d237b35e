"""`--hierarchy` on two large ontologies without individuals, beside ELK and Konclude."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

from benchmarks import checks, data, tableau, targets
from benchmarks.contenders import DRIVERS, OUTPUT, graphscale
from benchmarks.model import Command, Contender, Inputs, Row, Suite
from graphscale.rdf.vocabulary import RDFS

_ELK = "io.github.liveontologies:elk-owlapi:0.6.0"
_CASES = ("go", "chebi")

Pairs = set[tuple[str, str]]


def _inputs(case: str) -> Inputs:
    return [data.unpacked(f"published/large/{case}.nt.gz")]


def _elk(inputs: Inputs, folder: Path) -> Command:
    from tests.services.servers import maven

    jars = f"{maven(_ELK)}/*"

    def compile_driver(classes: Path) -> None:
        subprocess.run(["javac", "-nowarn", "-cp", jars, "-d", classes, DRIVERS / "Classify.java"], check=True)

    classpath = os.pathsep.join([str(data.cached("elk-driver", compile_driver)), jars])
    return ["java", "-cp", classpath, "Classify", inputs[0], folder / OUTPUT]


def _konclude(inputs: Inputs, folder: Path) -> Command:
    program = shutil.which("Konclude") or sys.exit("Konclude is not on the PATH (Debian: apt install konclude).")
    return [program, "classification", "-w", "2", "-i", tableau.as_owlxml(inputs), "-o", folder / "answer.owx"]


def _subsumptions(files: Iterable[Path]) -> Pairs:
    pattern = re.compile(rf"^(<\S+>) {RDFS.subClassOf} (<\S+>)", re.MULTILINE)
    return {pair for file in files for pair in pattern.findall(file.read_text(encoding="utf-8"))}


@cache
def _reference(ontology: Path) -> Path:
    def write(path: Path) -> None:
        subprocess.run(_elk([ontology], path.parent), check=True, capture_output=True)
        (path.parent / OUTPUT).replace(path)

    return data.cached(f"{ontology.stem}-elk.nt", write)


def _against_elk(inputs: Inputs, found: Pairs) -> list[str]:
    expected = _subsumptions([_reference(inputs[0])])
    differences = (("that ELK lacks", found - expected), ("of ELK's missing", expected - found))
    return [f"{len(pairs):,} subsumptions {what}, such as {min(pairs)}" for what, pairs in differences if pairs]


def _written(inputs: Inputs, folder: Path) -> list[str]:
    return _against_elk(inputs, _subsumptions([*inputs, folder / OUTPUT]))


def _of_konclude(inputs: Inputs, folder: Path) -> list[str]:
    """It writes direct superclasses."""
    terms = json.loads(tableau.as_owlxml(inputs).with_suffix(".owx.json").read_text())
    answer, parents = (folder / "answer.owx").read_text(encoding="utf-8"), defaultdict(set)
    for sub, sup in re.findall(r'<SubClassOf>\s*<Class IRI="[^"]*#(\w+)"/>\s*<Class IRI="[^"]*#(\w+)"', answer):
        parents[sub].add(sup)

    @cache
    def above(name: str) -> set[str]:
        return parents[name].union(*map(above, parents[name]))

    return _against_elk(inputs, {(terms[sub], terms[sup]) for sub in terms for sup in above(sub) if sup in terms})


OURS = graphscale("graphscale-hierarchy", "--hierarchy")
ELK = Contender("ELK", _elk, "0.6.0. It reads the same N-Triples through the OWL API, and writes every subsumption.")
ELK_ON_OWLXML = Contender(
    "ELK-owlxml",
    lambda inputs, folder: _elk([tableau.as_owlxml(inputs)], folder),
    "ELK on the axioms as OWL/XML with short names, which is made beforehand, untimed.",
)
KONCLUDE = Contender(
    "Konclude",
    _konclude,
    "with two threads, on the same OWL/XML. It writes only direct superclasses, which favours it.",
)
_RIGHT = checks.all_of(checks.reported(consistent=True, complete=True), _written)

SUITE = Suite(
    "Class hierarchy",
    [
        Row(case, contender, partial(_inputs, case), check)
        for case in _CASES
        for contender, check in ((OURS, _RIGHT), (ELK, None), (ELK_ON_OWLXML, None), (KONCLUDE, _of_konclude))
    ],
    [
        *(targets.right(case, "the same subsumptions as ELK", OURS) for case in _CASES),
        *(
            targets.at_most_times((case, OURS.name), (case, elk.name), 2)
            for elk in (ELK, ELK_ON_OWLXML)
            for case in _CASES
        ),
    ],
    needs_shared=True,
    note="GO and ChEBI, from file to file. They have subclass axioms and existential restrictions, and no definitions.",
)
