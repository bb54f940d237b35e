"""Documents to batches of integer triples, on all cores."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graphscale.errors import InputError
from graphscale.rdf.documents import Document
from graphscale.rdf.ids import NO_TERM, Ids
from graphscale.rdf.lines import Batch, Block, split
from graphscale.rdf.parallel import in_parallel
from graphscale.rdf.vocabulary import OWL, RDF

SHOWN = 5


class Encoded(NamedTuple):
    terms: pa.Array
    ids: NDArray[np.int64]  # of the terms
    checks: NDArray[np.int64]  # another hash of each, which tells apart two that share an id
    triples: NDArray[np.int64]  # three rows of ids: subjects, predicates, objects
    graphs: NDArray[np.int64] | None = None  # of each triple, if any is named; then triples may be repeated


@dataclass(frozen=True)
class Reader:
    ids: Ids = Ids()  # noqa: RUF009
    skip_invalid: bool = False
    allow_network: bool = False

    def read(self, documents: Iterable[Document]) -> Iterator[Encoded]:
        blocks = ((document, block) for document in documents for block in document.blocks(self.allow_network))
        for document, block, batch, encoded in in_parallel(self._encode, blocks):
            self._account(document, block, batch)
            self._find_header(document, batch, encoded)
            yield encoded

    def _encode(self, task: tuple[Document, Block]) -> tuple[Document, Block, Batch, Encoded]:
        document, block = task
        batch = split(block, document.source.base, document.source.scope)
        ids, checks = self.ids.with_checks(batch.terms)
        graphs = None if batch.graphs is None else np.append(ids, NO_TERM).take(batch.graphs)
        return document, block, batch, Encoded(batch.terms, ids, checks, ids.take(batch.triples), graphs)

    def _account(self, document: Document, block: Block, batch: Batch) -> None:
        for line, column, reason in batch.bad_lines[:SHOWN]:
            found = (block.blame(line, reason), None, None) if block.blame else (reason, document.lines + line, column)
            error = InputError(document.source.name, *found)
            if not self.skip_invalid:
                raise error
            if len(document.first_skipped) < SHOWN:
                document.first_skipped.append(error)
        document.skipped += len(batch.bad_lines)
        document.lines += batch.lines
        document.triples += batch.triples.shape[1]
        document.has_graphs |= batch.graphs is not None

    def _find_header(self, document: Document, batch: Batch, encoded: Encoded) -> None:
        s, p, o = encoded.triples

        def iris(rows: NDArray[np.bool_], column: int) -> Iterator[str]:
            terms = (batch.terms[position].as_py() for position in batch.triples[column, rows].tolist())
            return (term[1:-1] for term in terms if term[0] == "<")

        document.names.update(iris((o == self.ids(OWL.Ontology)) & (p == self.ids(RDF.type)), 0))
        document.names.update(iris(p == self.ids(OWL.versionIRI), 2))
        document.imports.update(iris((p == self.ids(OWL.imports)) & (s != o), 2))
