"""The asserted graph, as tables in an engine."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graphscale.engine import Engine
from graphscale.engine.table import Table
from graphscale.rdf.arrays import strings, to_arrow
from graphscale.rdf.ids import NO_TERM, Ids
from graphscale.rdf.terms import is_named, is_reported

_LOADERS = ("store.loading", "store.intake")
TERMS = Table("terms", "id, text", ("store.graph", "run.promotion", *_LOADERS))  # every term, once
_CHANGERS = (*_LOADERS, "store.withdrawal", "run.promotion")
TRIPLES = Table("triples", "s, p, o", _CHANGERS)  # every triple, once, whatever graphs it is in
# For each triple that is in a named graph, all the graphs that it is in. Any other is in the default graph alone.
QUADS = Table("quads", "s, p, o, g", ("store.named_graphs", "store.withdrawal"))
DEFAULT_GRAPH = NO_TERM
SET_ASIDE = Table("set_aside", "s, p, o, g", ("store.withdrawal",))  # asserted, but left out for a contradiction
ASSERTED = (TERMS, TRIPLES, QUADS, SET_ASIDE)  # all that a run needs to start again
ADDED = Table("added", "s, p, o", _LOADERS)  # the triples that the last addition was the first to bring
OFFERED_TERMS = Table("offered_terms", "id, text", _LOADERS)  # all terms of that addition


class Collision(Exception):
    """Two terms have one id."""


@dataclass
class Provenance:
    """What is remembered of the documents and of how they are read. Stores keep it as JSON."""

    documents: int = 0
    prefixes: dict[str, str] = field(default_factory=dict)
    ontologies: list[str] = field(default_factory=list)  # the IRIs that satisfy an import
    unresolved_imports: dict[str, str] = field(default_factory=dict)  # the IRI, and why
    skipped_lines: dict[str, int] = field(default_factory=dict)  # by document
    quads: int = 0  # the rows of QUADS
    set_aside: int = 0  # the rows of SET_ASIDE
    # As was asked for, so that later additions do the same.
    semantics: str = "direct"
    hierarchy: bool = False
    keep_going: bool = False
    only: list[str] | None = None  # the classes and properties whose inferred facts are written


@dataclass
class Graph:
    engine: Engine
    ids: Ids
    size: int = 0
    provenance: Provenance = field(default_factory=Provenance)
    files: list[Path] = field(default_factory=list)  # read by this process, so not to be overwritten
    warnings: list[str] = field(default_factory=list)  # of the last reading
    memo: dict[str, object] | None = None  # while several runs are expected: what each table that they share is for

    @property
    def prefixes(self) -> dict[str, str]:
        return self.provenance.prefixes

    def reports(self, term: str) -> bool:
        """Whether facts about this class or property are derived. The RDF reading adds those of built-in terms."""
        return is_named(term) if self.provenance.semantics == "rdf" else is_reported(term)

    def texts(self, ids: Iterable[int], terms: str = TERMS) -> dict[int, str]:
        self.engine.put("wanted", "id", ((id,) for id in ids))
        return dict(self.engine.rows(f"SELECT id, text FROM {terms} SEMI JOIN wanted USING (id)"))

    def add_terms(self, table: str) -> None:
        """Add a table of distinct rows (id, text) to the dictionary."""
        engine = self.engine
        engine.table("known_terms", f"SELECT id, text FROM {TERMS} SEMI JOIN {table} USING (id)")
        both = f"SELECT id, text FROM {table} UNION SELECT id, text FROM known_terms"
        if engine.value(f"SELECT count(*) - count(DISTINCT id) FROM ({both}) t"):
            raise Collision
        engine.insert(TERMS, f"SELECT id, text FROM {table} ANTI JOIN known_terms USING (id)")

    def put_terms(self, name: str, terms: list[str]) -> None:
        """Keep these terms, each once, as a table (id, text)."""
        terms = list(dict.fromkeys(terms))
        self.engine.load(name, terms_table(strings(terms), np.array(list(map(self.ids, terms)), np.int64)))


def terms_table(texts: pa.Array, ids: NDArray[np.int64]) -> pa.Table:
    return pa.Table.from_arrays([to_arrow(ids), texts], ["id", "text"])
