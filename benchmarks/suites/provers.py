"""A DL reasoner on the abstraction against the same reasoner on the data, and what `auto` costs where it cannot win."""

from functools import partial
from pathlib import Path

import pyoxigraph as ox

from benchmarks import checks, data, targets
from benchmarks.contenders import graphscale
from benchmarks.model import Command, Contender, Inputs, Result, Row, Suite, Target, Verdict
from benchmarks.suites import lubm, uobm
from graphscale.ontology.axioms import Usage
from graphscale.ontology.expressions import Class, Property
from graphscale.ontology.owlxml import Document
from graphscale.ontology.parse_axioms import parse
from graphscale.prover.reasoners.java import java
from graphscale.rdf.terms import Names, is_literal
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.refine.reason import AUTO_SECONDS


def _as_owlxml(inputs: Inputs) -> Path:
    """The ontology and the data as one document, since Konclude reads no RDF."""

    def write(path: Path) -> None:
        schema, facts = (
            ((str(quad.subject), str(quad.predicate), str(quad.object)) for quad in ox.parse(path=part))
            for part in data.as_ntriples(inputs)
        )
        document = Document()
        for axiom in parse(schema, Usage(), Names()).axioms:
            for statement in axiom.statements:
                document.add(statement)
        for s, p, o in facts:
            if p == RDF.type and o not in OWL:
                document.assert_class(s, Class(o))
            elif p != RDF.type and p not in OWL:
                document.assert_property(s, Property(p, is_literal(o)), o)
        path.write_text(document.text(), encoding="utf-8")

    return data.cached(f"{inputs[-1].stem}.owx", write)


def _hermit(inputs: Inputs, folder: Path) -> Command:
    # A long run, so with the optimising compiler, and with room for the data.
    start = [*java("hermit", "hermit", "hermit/HermiT.jar"), "-XX:TieredStopAtLevel=4", "-XX:MaxRAMPercentage=60"]
    task = ["-cI", "-o", str(folder / "types.txt"), _as_owlxml(inputs).as_uri()]
    return [*start, "org.semanticweb.HermiT.cli.CommandLine", *task]


def _konclude(inputs: Inputs, folder: Path) -> Command:
    return ["Konclude", "realization", "-w", "2", "-i", _as_owlxml(inputs), "-o", folder / "types.owx"]


_NOTE = "on all the data, converted to OWL/XML beforehand, untimed. It is asked for classes only, which favours it."
ALONE = {"hermit": Contender("hermit", _hermit, _NOTE), "konclude": Contender("konclude", _konclude, _NOTE)}
WITH = {name: graphscale(f"graphscale-{name}", "--prover", name) for name in ("hermit", "konclude", "horn", "auto")}


def _lubm_rows(case: str) -> list[Row]:
    inputs = partial(lubm.inputs, case)
    right = checks.all_of(
        checks.reported(consistent=True, complete=True), checks.counted(lubm.FOLDER / "lubm-counts.tsv", case)
    )
    return [row for name in ALONE for row in (Row(case, WITH[name], inputs, right), Row(case, ALONE[name], inputs))]


def _within_budget(case: str) -> Target:
    def judge(results: list[Result]) -> Verdict:
        extra = results[0].seconds - results[1].seconds
        return Verdict(extra <= AUTO_SECONDS, f"{extra:.2f} s more")

    rows = [(case, WITH[name].name) for name in ("auto", "horn")]
    return Target(f"{case}: auto costs at most {AUTO_SECONDS} s more than horn", rows, [], judge)


SUITE = Suite(
    "Provers",
    [
        *_lubm_rows("lubm1"),
        *_lubm_rows("lubm10"),
        *(
            Row(case, WITH[name], partial(uobm.inputs, case), checks.reported(consistent=True))
            for case in ("uobm1", "uobm10")
            for name in ("horn", "auto")
        ),
    ],
    [
        *(targets.faster("lubm10", [ALONE[name]], 10, WITH[name]) for name in ALONE),
        *map(_within_budget, ("uobm1", "uobm10")),
    ],
    needs_shared=True,
)
