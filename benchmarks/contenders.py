"""How each contender is started. Inputs are the ontology first, then the data."""

import shutil
import sys
from pathlib import Path

import rdflib

from benchmarks import data, datalog
from benchmarks.environment import peer_python
from benchmarks.model import Command, Contender, Inputs

SCRIPT = Path(sys.executable).with_name("graphscale")
DRIVERS = Path(__file__).with_name("drivers")
# What graphscale leaves in a run's folder.
OUTPUT = "inferred.nt"
REPORT = "report.json"


def graphscale(name: str, *options: str) -> Contender:
    """graphscale from input files to a file of the inferred triples, with any further options."""

    def command(inputs: Inputs, folder: Path) -> Command:
        output: Command = ["--inferred-only", "-o", folder / OUTPUT, "--report", folder / REPORT]
        return [SCRIPT, "materialize", *inputs, *output, *options]

    return Contender(name, command, f"run with `{' '.join(options)}`." if options else "")


def _sparq(inputs: Inputs, folder: Path) -> Command:
    def join(path: Path) -> None:
        with path.open("wb") as out:
            for part in data.as_ntriples(inputs):
                with part.open("rb") as source:
                    shutil.copyfileobj(source, out)

    joined = data.cached("+".join(path.stem for path in inputs) + ".nt", join)
    return [peer_python(), DRIVERS / "run_sparq.py", joined]


def _nemo(inputs: Inputs, folder: Path) -> Command:
    program = folder / "program.rls"
    # The ontology is imported as data too, since it may hold facts.
    rules = datalog.translate(rdflib.Graph().parse(inputs[0]), data.as_ntriples(inputs))
    program.write_text(rules, encoding="utf-8")
    return [peer_python(), DRIVERS / "run_nemo.py", program, folder]


def _reasonable(inputs: Inputs, folder: Path) -> Command:
    return [peer_python(), DRIVERS / "run_reasonable.py", *inputs]


GRAPHSCALE = graphscale("graphscale")
SPARQ = Contender(
    "sparq-rdf",
    _sparq,
    "OWL 2 RL. It cannot write just the inferred triples, so it is timed without writing, which favours it. "
    "It loads one file and no RDF/XML, so ontology and data are joined as N-Triples beforehand, untimed.",
)
NEMO = Contender(
    "nemo-python",
    _nemo,
    "the ontology's OWL 2 RL part as Datalog, translated beforehand, untimed, without the rules for equality and "
    "inconsistency. It writes each table that a rule adds to as CSV, asserted rows included.",
)
REASONABLE = Contender(
    "reasonable",
    _reasonable,
    "OWL 2 RL. It returns all triples as rdflib terms and is timed without writing, which favours it.",
)
