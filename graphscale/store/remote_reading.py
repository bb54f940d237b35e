"""Has an engine's executors read documents, so that no triple and no term passes through the driver."""

import pickle
from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa

from graphscale.engine import Engine
from graphscale.errors import InputError
from graphscale.rdf.arrays import to_arrow
from graphscale.rdf.documents import Document
from graphscale.rdf.pieces import Piece, account, cut
from graphscale.rdf.reader import Reader
from graphscale.store.named_graphs import PLACED

# One pass gives three kinds of row: a statement, a term with its id in `s`, and a piece with what was found in it.
_ROWS = pa.schema([*((name, pa.int64()) for name in "spog"), ("text", pa.string()), ("piece", pa.binary())])


def read_remotely(engine: Engine, reader: Reader, documents: list[Document], triples: str, terms: str) -> None:
    """Add to the two tables, with repetitions."""
    pieces = [piece for number, document in enumerate(documents) for piece in cut(document, number)]
    engine.produce("parsed", list(enumerate(pieces)), partial(_read, reader), _ROWS)
    for _, pickled in sorted(engine.rows("SELECT s, piece FROM parsed WHERE piece IS NOT NULL")):
        piece = pickle.loads(pickled)
        account(documents[piece.number], piece)
    engine.insert(triples, "SELECT s, p, o FROM parsed WHERE p IS NOT NULL AND g IS NULL")
    if any(document.has_graphs for document in documents):
        engine.insert(PLACED, "SELECT s, p, o, g FROM parsed WHERE g IS NOT NULL")
    engine.insert(terms, "SELECT s AS id, text FROM parsed WHERE text IS NOT NULL")
    engine.drop("parsed")


def _read(reader: Reader, task: tuple[int, Piece]) -> Iterator[pa.Table]:
    position, piece = task
    try:
        for batch in reader.read([piece]):
            columns = [*batch.triples] if batch.graphs is None else [*batch.triples, batch.graphs]
            order = columns[1].argsort(kind="stable")  # runs of one predicate let a scan pass over the others
            columns = [column.take(order) for column in columns]
            yield _rows(**dict(zip("spog", map(to_arrow, columns), strict=False)))
            yield _rows(s=to_arrow(batch.ids), text=batch.terms)
    except InputError as error:
        piece.error = error
    yield _rows(s=to_arrow(np.array([position])), piece=pa.array([pickle.dumps(piece)]))


def _rows(**columns: pa.Array) -> pa.Table:
    arrays = [columns.get(field.name, pa.nulls(len(columns["s"]), field.type)) for field in _ROWS]
    return pa.Table.from_arrays(arrays, schema=_ROWS)
