"""What the tests of input, output and the command line share."""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox
import pytest

import graphscale
from graphscale.cli.main import execute

ROOT = Path(__file__).resolve().parents[1]
EX = "http://example.org/"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
PREFIXES = f"""@prefix : <{EX}> . @prefix ex: <{EX}> . @prefix rdf: <{RDF}> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
PETS = ":Cat rdfs:subClassOf :Animal . :tom a :Cat ."
COMMAND = [sys.executable, "-m", "graphscale", "materialize"]


def write(path: Path, content: str | bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def turtle(path: Path, body: str) -> Path:
    return write(path, PREFIXES + body)


def rdfxml(body: str, prolog: str = "") -> str:
    return f'{prolog}<rdf:RDF xmlns:rdf="{RDF}" xmlns:ex="{EX}">\n{body}\n</rdf:RDF>\n'


def canonical(statements) -> set[str]:
    """Triples as text, with labels for blank nodes that depend on the graph alone."""
    dataset = ox.Dataset(ox.Quad(s.subject, s.predicate, s.object) for s in statements)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return {str(quad) for quad in dataset}


def graph(body: str) -> set[str]:
    return canonical(ox.parse(PREFIXES + body, ox.RdfFormat.TURTLE))


def facts(kb: graphscale.KnowledgeBase, inferred_only: bool = False) -> set[str]:
    with tempfile.TemporaryDirectory() as folder:
        kb.export(Path(folder, "out.nt"), inferred_only)
        return canonical(ox.parse(path=Path(folder, "out.nt")))


def result(*inputs, **options) -> set[str]:
    with graphscale.materialize(*inputs, **options) as kb:
        return facts(kb)


def inferred(*inputs, **options) -> tuple[set[str], graphscale.Report]:
    with graphscale.materialize(*inputs, **options) as kb:
        return facts(kb, inferred_only=True), kb.report


def refusal(*inputs, **options) -> graphscale.InputError:
    with pytest.raises(graphscale.InputError) as caught:
        graphscale.materialize(*inputs, **options)
    return caught.value


class Run(NamedTuple):
    status: int
    out: str
    err: str


def cli(capture, *arguments) -> Run:
    """`graphscale materialize` in this process. `capture` is pytest's capsys."""
    try:
        status = execute(["materialize", *map(str, arguments)])
    except SystemExit as stop:
        status = stop.code
    return Run(status, *capture.readouterr())
