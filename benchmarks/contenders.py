"""How each contender is started. Inputs are the ontology first, then the data."""

import shutil
import sys
from collections.abc import Callable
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


def reasoning(side: str) -> Callable[[Inputs, Path], Command]:
    """The command for "graphscale" or "nora", which also prints how long the reasoning alone took."""
    return lambda inputs, folder: [sys.executable, DRIVERS / "run_reasoning.py", side, folder / OUTPUT, *inputs]


def printed_seconds(folder: Path) -> float:
    """For a driver that times the part that counts."""
    return float((folder / "stdout.txt").read_text())


def _joined(inputs: Inputs) -> Path:
    def join(path: Path) -> None:
        with path.open("wb") as out:
            for part in data.as_ntriples(inputs):
                with part.open("rb") as source:
                    shutil.copyfileobj(source, out)

    return data.cached("+".join(path.stem for path in inputs) + ".nt", join)


def _sparq(inputs: Inputs, folder: Path) -> Command:
    return [peer_python(), DRIVERS / "run_sparq.py", _joined(inputs)]


def _nemo(inputs: Inputs, folder: Path) -> Command:
    program = folder / "program.rls"
    # The ontology is imported as data too, since it may hold facts.
    rules = datalog.translate(rdflib.Graph().parse(inputs[0]), data.as_ntriples(inputs))
    program.write_text(rules, encoding="utf-8")
    return [peer_python(), DRIVERS / "run_nemo.py", program, folder]


def _reasonable(inputs: Inputs, folder: Path) -> Command:
    return [peer_python(), DRIVERS / "run_reasonable.py", *_as_turtle(inputs)]


def _reasonable_writing(inputs: Inputs, folder: Path) -> Command:
    return [peer_python(), DRIVERS / "run_reasonable.py", "-o", folder / OUTPUT, *_as_turtle(inputs)]


def _as_turtle(inputs: Inputs) -> Inputs:
    """reasonable goes by the extension, and knows only .ttl and .n3. N-Triples is Turtle under another name."""

    def renamed(path: Path) -> Path:
        return data.cached(f"{path.name}.ttl", lambda link: link.symlink_to(path))

    return [path if path.suffix in (".ttl", ".n3") else renamed(*data.as_ntriples([path])) for path in inputs]


GRAPHSCALE = graphscale("graphscale")
SPARQ = Contender(
    "sparq-rdf",
    _sparq,
    "OWL 2 RL. It is timed without writing anything, which favours it. "
    "It loads one file and no RDF/XML, so ontology and data are joined as N-Triples beforehand, untimed.",
)
SPARQ_WRITING = Contender(
    "sparq-rdf-writing",
    lambda inputs, folder: [*_sparq(inputs, folder), folder / OUTPUT],
    "sparq-rdf, which then writes its inferred triples, as graphscale does. It has no serialiser, so the JSON "
    "answer for each class and property that has grown is rewritten as N-Triples.",
)
REASONABLE_WRITING = Contender(
    "reasonable-writing",
    _reasonable_writing,
    "reasonable, which then writes its inferred triples, as graphscale does: all its triples less its base triples.",
)
NORA = Contender(
    "nora-rules",
    reasoning("nora"),
    "our re-implementation of NORA's rules, on graphscale's reader and engine. It is not NORA's program.",
)
OWLRL = Contender(
    "owlrl",
    lambda inputs, folder: [peer_python(), DRIVERS / "run_owlrl.py", folder / OUTPUT, *inputs],
    "OWL 2 RL in Python, on an rdflib graph. It writes its inferred triples.",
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
