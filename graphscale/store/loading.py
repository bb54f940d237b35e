"""Reads documents, and what they import, into a graph."""

import logging
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graphscale.engine import Engine
from graphscale.rdf.arrays import to_arrow, to_numpy
from graphscale.rdf.documents import Document
from graphscale.rdf.imports import Imports
from graphscale.rdf.misspellings import did_you_mean
from graphscale.rdf.reader import Encoded, Reader
from graphscale.rdf.sources import Source
from graphscale.store import named_graphs, withdrawal
from graphscale.store.graph import ADDED, OFFERED_TERMS, TERMS, TRIPLES, Collision, Graph, Provenance, terms_table
from graphscale.store.named_graphs import PLACED
from graphscale.store.remote_reading import read_remotely

log = logging.getLogger(__name__)

_TRIPLES_AN_INSERT = 750_000  # DuckDB copies an insert a second time unless it fills a row group
_MOST_SORTED = 8_000_000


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
    engine.put(triples, "s, p, o", [])
    engine.put("subjects", "s", [])
    engine.put(PLACED, PLACED.columns, [])
    graph.put_terms(terms, [])
    documents: list[Document] = []
    imports = Imports(reader.allow_network, scratch, before.ontologies)
    while sources:
        more = list(map(Document, sources))
        if engine.is_distributed:
            _distribute(engine, reader, more, scratch, triples, terms)
        else:
            _insert(engine, reader.read(more), triples, terms)
        documents += more
        sources = imports.missing(documents)
    (_regroup if engine.is_distributed else _remove_repetitions)(engine, triples, terms)
    if named := any(document.has_graphs for document in documents):
        engine.insert(triples, named_graphs.offer(engine, triples))
    engine.drop("subjects", "repeated", "once", "stated", PLACED)
    log.info("read %s triples, %.2f s", f"{sum(d.triples for d in documents):,}", time.perf_counter() - start)
    graph = replace(
        graph,
        provenance=_remember(before, documents, imports),
        files=[
            *graph.files,
            *(d.source.path for d in documents),
            *{d.source.found_in for d in documents if d.source.found_in},
        ],
        warnings=[*(warning for document in documents for warning in _warnings(document)), *_misspelt(engine, terms)],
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


def _warnings(document: Document) -> Iterator[str]:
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
) -> None:
    """Executors read the files. Streams, graphs in memory and downloads are in `scratch`, which they cannot see."""
    local = [document for document in documents if document.source.path.is_relative_to(scratch)]
    if files := [document for document in documents if document not in local]:
        read_remotely(engine, reader, files, triples, terms)
    _insert(engine, reader.read(local), triples, terms)


def _regroup(engine: Engine, triples: str, terms: str) -> None:
    """Keep each row once, where tables cannot be changed in place."""
    engine.table(triples, f"SELECT DISTINCT s, p, o FROM {triples}")
    count = engine.table(terms, f"SELECT DISTINCT id, text FROM {terms}")
    if engine.value(f"SELECT count(DISTINCT id) FROM {terms}") < count:
        raise Collision


def _remove_repetitions(engine: Engine, triples: str, terms: str) -> None:
    """A batch has no repetitions of its own, so only what is in several needs a second look."""
    repeated_terms = _find_repeated(engine, terms, "id")
    if repeated_terms and _deduplicate(engine, terms, "id") > repeated_terms:
        raise Collision
    if _find_repeated(engine, "subjects", "s"):
        _deduplicate(engine, triples, "s")


def _find_repeated(engine: Engine, table: str, column: str) -> int:
    """Fill `repeated`. Sorting is several times quicker than grouping, but cannot spill."""
    if engine.value(f"SELECT count(*) FROM {table}") > _MOST_SORTED:
        return engine.table("repeated", f"SELECT {column} FROM {table} GROUP BY {column} HAVING count(*) > 1")
    parts = (to_numpy(batch[0]) for batch in engine.batches(f"SELECT {column} FROM {table}"))
    values = np.concatenate([np.empty(0, np.int64), *parts])
    values.sort()
    repeated = np.unique(values[1:][values[1:] == values[:-1]])
    engine.load("repeated", pa.Table.from_arrays([to_arrow(repeated)], [column]))
    return len(repeated)


def _deduplicate(engine: Engine, table: str, column: str) -> int:
    """Keep once each row that has a value from `repeated`. Returns how many that leaves."""
    count = engine.table("once", f"SELECT DISTINCT * FROM {table} SEMI JOIN repeated USING ({column})")
    engine.delete(table, [column], f"SELECT {column} FROM repeated")
    engine.insert(table, "SELECT * FROM once")
    return count


def _columns(names: str, *columns: NDArray[np.int64]) -> pa.Table:
    return pa.Table.from_arrays(list(map(to_arrow, columns)), list(names))


def _insert(engine: Engine, batches: Iterable[Encoded], triples: str, terms: str) -> None:
    held: list[Encoded] = []
    count = flushed = 0

    def flush() -> None:
        engine.load(terms, pa.concat_tables(terms_table(batch.terms, batch.ids) for batch in held), append=True)
        if plain := [batch for batch in held if batch.graphs is None]:
            engine.load(triples, pa.concat_tables(_columns("spo", *batch.triples) for batch in plain), append=True)
            engine.load("subjects", _columns("s", np.concatenate([batch.subjects for batch in plain])), append=True)
        if placed := [_columns("spog", *batch.triples, batch.graphs) for batch in held if batch.graphs is not None]:
            engine.load(PLACED, pa.concat_tables(placed), append=True)
        held.clear()

    for batch in batches:
        held.append(batch)
        count += batch.triples.shape[1]
        log.info("reading: %s triples", f"{count:,}", extra={"passing": True})
        if count - flushed >= _TRIPLES_AN_INSERT:
            flush()
            flushed = count
    if held:
        flush()
