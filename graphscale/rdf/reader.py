"""Documents to batches of integer triples, on all cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graphscale.errors import InputError
from graphscale.rdf.documents import Document
from graphscale.rdf.ids import NO_TERM, Ids
from graphscale.rdf.lines import Batch, Block, split
from graphscale.rdf.vocabulary import OWL, RDF

SHOWN = 5
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


class Encoded(NamedTuple):
    terms: pa.Array
    ids: NDArray[np.int64]  # of the terms
    triples: NDArray[np.int64]  # three rows of ids: subjects, predicates, objects
    graphs: NDArray[np.int64] | None = None  # of each triple, if any is named; then triples may be repeated

    @property
    def subjects(self) -> NDArray[np.int64]:
        """Each once."""
        subjects = self.triples[0]
        return subjects[np.concatenate([[True], subjects[1:] != subjects[:-1]])[: len(subjects)]]  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Reader:
    ids: Ids = Ids()  # noqa: RUF009
    skip_invalid: bool = False
    allow_network: bool = False

    def read(self, documents: Iterable[Document]) -> Iterator[Encoded]:
        blocks = ((document, block) for document in documents for block in document.blocks(self.allow_network))
        for document, batch, encoded in _in_parallel(self._encode, blocks):
            self._account(document, batch)
            self._find_header(document, batch, encoded)
            yield encoded

    def _encode(self, task: tuple[Document, Block]) -> tuple[Document, Batch, Encoded]:
        document, block = task
        batch = split(block, document.source.base, document.source.scope)
        ids = self.ids.of_array(batch.terms)
        graphs = None if batch.graphs is None else np.append(ids, NO_TERM).take(batch.graphs)
        return document, batch, Encoded(batch.terms, ids, ids.take(batch.triples), graphs)

    def _account(self, document: Document, batch: Batch) -> None:
        for line, column, reason in batch.bad_lines[:SHOWN]:
            error = InputError(document.source.name, reason, document.lines + line, column)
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


def _in_parallel(work: Callable[[_Task], _Result], tasks: Iterable[_Task]) -> Iterator[_Result]:
    """Like `map`, with a bounded number of tasks under way. NumPy and Arrow release the interpreter's lock."""
    workers = min(os.cpu_count() or 1, 8)
    pending = deque[Future[_Result]]()
    with ThreadPoolExecutor(workers) as pool:
        for task in tasks:
            pending.append(pool.submit(work, task))
            if len(pending) > 2 * workers + 2:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
