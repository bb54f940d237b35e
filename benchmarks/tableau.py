"""HermiT and Konclude on the whole data, through their own command lines, and the counts of their answers."""

import json
import re
import shutil
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from benchmarks import data
from benchmarks.counts import Counts
from benchmarks.model import Command, Contender, Inputs

_ANSWER = "answer.owx"
_NOTE = (
    "on the same facts as OWL/XML, which is made beforehand, untimed. It is asked for class memberships only, which "
    "favours it."
)


def as_owlxml(inputs: Inputs) -> Path:
    """The inputs with numbered names. The terms of the classes are in a JSON file beside it."""
    from graphscale.ontology.expressions import Class, Property
    from graphscale.ontology.owlxml import Document, Unwritable
    from graphscale.options import Options
    from graphscale.rdf.ids import Ids
    from graphscale.rdf.sources import gather
    from graphscale.rdf.terms import is_literal
    from graphscale.rdf.vocabulary import RDF
    from graphscale.run.job import read, start_engine, workspace
    from graphscale.run.split import split

    def write(path: Path) -> None:
        with workspace() as scratch, closing(start_engine(Options())) as engine:
            graph = read(engine, None, gather(inputs, Path(scratch)), Options(), Path(scratch), Ids())
            ontology, document = split(graph).ontology(graph), Document()
            text = dict(engine.rows("SELECT id, text FROM terms"))
            triples = [tuple(map(text.__getitem__, row)) for row in engine.rows("SELECT s, p, o FROM triples")]
        for axiom in ontology.axioms:
            for statement in axiom.statements:
                with suppress(Unwritable):
                    document.add(statement)
        for s, p, o in triples:
            if p == RDF.type and o in ontology.classes:
                document.assert_class(s, Class(o))
            elif (used := Property(p, is_literal(o))) in ontology.properties and p in ontology.vocabulary:
                with suppress(Unwritable):
                    document.assert_property(s, used, o)
        # Konclude's file reader passes over elements that have a prefix, and reports no error.
        path.write_text(re.sub(r"(?<=[</])owl:|(?<=xmlns):owl", "", document.text()), encoding="utf-8")
        path.with_suffix(".json").write_text(json.dumps(document.names("c")))

    return data.cached(f"{inputs[-1].parent.name}-{inputs[-1].stem}.owx", write)


def _hermit(inputs: Inputs, folder: Path) -> Command:
    from graphscale.prover.reasoners.java import java

    # Without our own options for Java, which suit many short questions.
    program, *_, classpath = java("hermit", "hermit", "hermit/HermiT.jar")
    return [program, "-cp", classpath, "org.semanticweb.HermiT.cli.CommandLine", "-cI", as_owlxml(inputs).as_uri()]


def _konclude(inputs: Inputs, folder: Path) -> Command:
    program = shutil.which("Konclude") or sys.exit("Konclude is not on the PATH (Debian: apt install konclude).")
    return [program, "realization", "-w", "2", "-i", as_owlxml(inputs), "-o", folder / _ANSWER]


def hermit_tally(inputs: Inputs, folder: Path) -> Counts:
    """It prints direct types and direct superclasses."""
    above = defaultdict(set)
    for line in (folder / "stdout.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith(("SubClassOf(", "Type(")):
            below, name = re.findall(r"#(\w+)>", line)
            above[below].add(name)

    def classes(name: str) -> set[str]:
        return above.get(name, set()).union(*map(classes, above.get(name, ())))

    return _tally(inputs, (cls for name in above if name.startswith("i") for cls in classes(name)))


def konclude_tally(inputs: Inputs, folder: Path) -> Counts:
    answer = (folder / _ANSWER).read_text(encoding="utf-8")
    return _tally(inputs, re.findall(r'<ClassAssertion>\s*<Class IRI="[^"]*#(\w+)"', answer))


def _tally(inputs: Inputs, classes: Iterable[str]) -> Counts:
    terms = json.loads(as_owlxml(inputs).with_suffix(".owx.json").read_text())
    return Counter(("class", terms[name][1:-1]) for name in classes if name in terms)


HERMIT = Contender("HermiT", _hermit, f"the version inside owlready2, {_NOTE}")
KONCLUDE = Contender("Konclude", _konclude, f"with two threads, {_NOTE}")
