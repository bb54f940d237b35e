"""Reads documents, and what they import, into a graph."""

import logging
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from graphscale.engine import Engine
from graphscale.rdf.documents import Document
from graphscale.rdf.imports import Imports
from graphscale.rdf.misspellings import did_you_mean
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import Source
from graphscale.store import named_graphs, withdrawal
from graphscale.store.graph import ADDED, OFFERED_TERMS, TERMS, TRIPLES, Graph, Provenance
from graphscale.store.intake import Intake
from graphscale.store.named_graphs import PLACED
from graphscale.store.remote_reading import read_remotely

log = logging.getLogger(__name__)


def load(engine: Engine, sources: list[Source], reader: Reader, scratch: Path) -> Graph:
    graph, named = _read(Graph(engine, reader.ids), sources, reader, scratch, TRIPLES, TERMS)
    graph.provenance.quads = named_graphs.start(engine, named)
    withdrawal.start(engine)
    return replace(graph, size=engine.value(f"SELECT count(*) FROM {TRIPLES}"))


def extend(graph: Graph, sources: list[Source], reader: Reader, scratch: Path) -> Graph:
    """The graph with more documents. The triples that are new to it are left in `added`, spelt by `offered_terms`."""
    engine = graph.engine
    graph, named = _read(graph, sources, reader, scratch, "offered", OFFERED_TERMS)
    graph.add_terms(OFFERED_TERMS)
    graph.provenance.quads = named_graphs.extend(graph, "offered", named)
    known = f"SELECT s, p, o FROM {TRIPLES} SEMI JOIN offered USING (s)"
    added = engine.table(ADDED, f"SELECT s, p, o FROM offered ANTI JOIN ({known}) k USING (s, p, o)")
    engine.insert(TRIPLES, f"SELECT s, p, o FROM {ADDED}")
    engine.drop("offered")
    return replace(graph, size=graph.size + added)


def _read(
    graph: Graph, sources: list[Source], reader: Reader, scratch: Path, triples: str, terms: str
) -> tuple[Graph, bool]:
    """Fill the two tables. Returns the graph with its provenance brought up to date, and whether graphs were named."""
    engine, before, start = graph.engine, graph.provenance, time.perf_counter()
    intake = Intake(engine, triples, terms)
    documents: list[Document] = []
    imports = Imports(reader.allow_network, scratch, before.ontologies)
    while sources:
        more = list(map(Document, sources))
        intake.insert(reader.read(_distribute(engine, reader, more, scratch, triples, terms)))
        documents += more
        sources = imports.missing(documents)
    intake.finish()
    if named := any(document.has_graphs for document in documents):
        engine.insert(triples, named_graphs.offer(engine, triples))
    engine.drop("stated", PLACED)
    log.info("read %s triples, %.2f s", f"{sum(d.triples for d in documents):,}", time.perf_counter() - start)
    graph = replace(
        graph,
        provenance=_remember(before, documents, imports),
        files=[
            *graph.files,
            *(d.source.path for d in documents),
            *{d.source.found_in for d in documents if d.source.found_in},
        ],
        warnings=[*(warning for document in documents for warning in warnings_of(document)), *_misspelt(engine, terms)],
    )
    return graph, named


def _remember(before: Provenance, documents: list[Document], imports: Imports) -> Provenance:
    unresolved = {iri: why for iri, why in before.unresolved_imports.items() if not imports.is_settled(iri)}
    skipped = dict(before.skipped_lines)
    for document in documents:
        if document.skipped:
            skipped[document.source.name] = skipped.get(document.source.name, 0) + document.skipped
    return replace(
        before,
        documents=before.documents + len(documents),
        # Where documents disagree about a prefix, the first one counts.
        prefixes={name: iri for document in reversed(documents) for name, iri in document.prefixes.items()}
        | before.prefixes,
        ontologies=sorted(
            set(before.ontologies).union(
                *(d.names for d in documents), *(filter(imports.is_settled, d.imports) for d in documents)
            )
        ),
        unresolved_imports=unresolved | imports.unresolved,
        skipped_lines=skipped,
    )


def warnings_of(document: Document) -> Iterator[str]:
    name = document.source.name
    yield from (f"skipped {error}" for error in document.first_skipped)
    if more := document.skipped - len(document.first_skipped):
        yield f"skipped {more:,} more invalid lines of {name}"
    if document.unmapped:
        yield f"{name}: {document.unmapped:,} statements are left out: the JSON-LD context gives them no valid IRI"
    elif not document.triples:
        yield f"{name} holds no triples"


def _misspelt(engine: Engine, terms: str) -> list[str]:
    """Of the IRIs of the standard namespaces, also those that end a literal."""
    start = "instr(text, '<http://www.w3.org/')"
    rows = engine.rows(f"SELECT DISTINCT substr(text, {start}) FROM {terms} WHERE text LIKE '%<http://www.w3.org/%>'")
    return sorted(filter(None, (did_you_mean(term) for (term,) in rows if term.count("<") == 1)))


def _distribute(
    engine: Engine, reader: Reader, documents: list[Document], scratch: Path, triples: str, terms: str
) -> list[Document]:
    """Executors read the files. Returns the rest: they cannot see `scratch`, with streams, graphs and downloads."""
    if not engine.is_distributed:
        return documents
    local = [document for document in documents if document.source.path.is_relative_to(scratch)]
    if files := [document for document in documents if document not in local]:
        read_remotely(engine, reader, files, triples, terms)
    return local
