"""The asserted graph, as two tables.

terms(id, text)     every term, once
triples(s, p, o)    every triple, once
"""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from graphscale.engine import Engine
from graphscale.rdf.arrays import strings, to_arrow
from graphscale.rdf.documents import Document
from graphscale.rdf.ids import Ids
from graphscale.rdf.imports import Imports
from graphscale.rdf.reader import Encoded, Reader
from graphscale.rdf.sources import Source

log = logging.getLogger(__name__)

_TRIPLES_AN_INSERT = 750_000  # DuckDB copies an insert a second time unless it fills a row group


class Collision(Exception):
    """Two terms have one id."""


@dataclass
class Graph:
    engine: Engine
    ids: Ids
    size: int
    documents: list[Document]
    unresolved_imports: dict[str, str]

    @property
    def prefixes(self) -> dict[str, str]:
        """Where documents disagree about a prefix, the first one counts."""
        return {name: iri for document in reversed(self.documents) for name, iri in document.prefixes.items()}

    def texts(self, ids: Iterable[int]) -> dict[int, str]:
        self.engine.put("wanted", "id", ((id,) for id in ids))
        return dict(self.engine.rows("SELECT id, text FROM terms SEMI JOIN wanted USING (id)"))

    def add_terms(self, table: str) -> None:
        """Add a table of distinct rows (id, text) to the dictionary."""
        both = f"SELECT id, text FROM {table} UNION SELECT id, text FROM terms SEMI JOIN {table} USING (id)"
        if self.engine.value(f"SELECT count(*) - count(DISTINCT id) FROM ({both}) t"):
            raise Collision
        self.engine.insert("terms", f"SELECT id, text FROM {table} ANTI JOIN terms USING (id)")

    def put_terms(self, name: str, terms: list[str]) -> None:
        """Keep these distinct terms as a table (id, text)."""
        self.engine.load(name, _terms_table(strings(terms), np.array(list(map(self.ids, terms)), np.int64)))


def load(engine: Engine, sources: list[Source], reader: Reader, scratch: Path) -> Graph:
    """Read the sources, and what they import."""
    engine.put("triples", "s, p, o", [])
    engine.put("subjects", "s", [])
    engine.load("terms", _terms_table(strings([]), np.empty(0, np.int64)))
    documents: list[Document] = []
    imports = Imports(reader.allow_network, scratch)
    while sources:
        more = list(map(Document, sources))
        _insert(engine, reader.read(more, first=len(documents)))
        documents += more
        sources = imports.missing(documents)
        for source in sources:
            log.info("importing %s", source.name)
    # A batch has no repetitions of its own, so only what is in several needs a second look.
    repeated_terms = engine.table("repeated", "SELECT id FROM terms GROUP BY id HAVING count(*) > 1")
    if repeated_terms and _deduplicate(engine, "terms", "id") > repeated_terms:
        raise Collision
    if engine.table("repeated", "SELECT s FROM subjects GROUP BY s HAVING count(*) > 1"):
        _deduplicate(engine, "triples", "s")
    engine.drop("subjects", "repeated", "once")
    return Graph(engine, reader.ids, engine.value("SELECT count(*) FROM triples"), documents, imports.unresolved)


def _deduplicate(engine: Engine, table: str, column: str) -> int:
    """Keep once each row that has a value from `repeated`. Returns how many that leaves."""
    count = engine.table("once", f"SELECT DISTINCT * FROM {table} SEMI JOIN repeated USING ({column})")
    engine.delete(table, [column], f"SELECT {column} FROM repeated")
    engine.insert(table, "SELECT * FROM once")
    return count


def _insert(engine: Engine, batches: Iterable[Encoded]) -> None:
    held: list[Encoded] = []
    count = 0

    def flush() -> None:
        triples = (pa.Table.from_arrays(list(map(to_arrow, batch.triples)), ["s", "p", "o"]) for batch in held)
        engine.load("triples", pa.concat_tables(triples), append=True)
        engine.load("terms", pa.concat_tables(_terms_table(batch.terms, batch.ids) for batch in held), append=True)
        subjects = to_arrow(np.concatenate([batch.subjects for batch in held]))
        engine.load("subjects", pa.Table.from_arrays([subjects], ["s"]), append=True)
        held.clear()

    for batch in batches:
        held.append(batch)
        count += batch.triples.shape[1]
        if sum(batch.triples.shape[1] for batch in held) >= _TRIPLES_AN_INSERT:
            flush()
            log.info("reading: %s triples", f"{count:,}", extra={"passing": True})
    if held:
        flush()


def _terms_table(texts: pa.Array, ids: np.ndarray) -> pa.Table:
    return pa.Table.from_arrays([to_arrow(ids), texts], ["id", "text"])
