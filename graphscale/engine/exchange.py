"""Records that travel from task to task in bundles, so that an engine handles a row for thousands of them.

A record is some integers, and perhaps a text. A bundle holds records of one kind that go to the same share.
"""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphscale.errors import GraphscaleError
from graphscale.rdf.arrays import concatenated, slices, to_arrow, to_numpy

Numbers = NDArray[np.int64]
# They give bundles: the first from a batch of a step's rows, the second from all the bundles of one share.
Deal = Callable[[pa.RecordBatch], Iterable[pa.RecordBatch]]
Stage = Callable[[pa.Table], Iterable[pa.RecordBatch]]

BUNDLES = pa.schema([("share", pa.int64()), ("kind", pa.int64()), ("numbers", pa.binary()), ("text", pa.binary())])
_RECORDS_A_BATCH = 1 << 18


def bundles(kind: int, shares: Numbers, *columns: Numbers, texts: pa.Array | None = None) -> Iterator[pa.RecordBatch]:
    """Each record goes to its one of the `shares`, none of which is negative."""
    whole = shares.astype(np.min_scalar_type(shares.max(initial=0))).argsort(kind="stable")
    for start in range(0, len(whole), _RECORDS_A_BATCH):
        order = whole[start : start + _RECORDS_A_BATCH]
        targets, fields = shares.take(order), [column.take(order) for column in columns]
        bounds = np.append(np.flatnonzero(np.diff(targets, prepend=-1)), len(order))
        text = slices(b"", np.zeros(len(bounds)))
        if texts is not None:
            taken = texts.take(to_arrow(order))
            fields.append(to_numpy(pc.binary_length(taken)))
            text = slices(bytes(concatenated(taken)), np.append(0, fields[-1].cumsum()).take(bounds))
        numbers = slices(np.stack(fields, axis=1, dtype=np.int64).tobytes(), bounds * 8 * len(fields))
        keys = map(to_arrow, (targets.take(bounds[:-1]), np.full(len(numbers), kind)))
        yield pa.RecordBatch.from_arrays([*keys, numbers.view(pa.binary()), text.view(pa.binary())], schema=BUNDLES)


def of_kind(share: pa.Table, kind: int) -> list[pa.RecordBatch]:
    """The bundles, which may be passed on as they are."""
    batches = share.to_batches()
    return [batch.take(to_arrow(np.flatnonzero(to_numpy(batch["kind"]) == kind))) for batch in batches]


def records(share: pa.Table, kind: int, width: int) -> Numbers:
    """Their columns."""
    data = b"".join(concatenated(batch["numbers"]) for batch in of_kind(share, kind) if len(batch))
    return np.frombuffer(data, np.int64).reshape(-1, width).T.copy()


def records_with_texts(share: pa.Table, kind: int, width: int) -> tuple[Numbers, pa.Array]:
    columns = records(share, kind, width + 1)
    data = b"".join(concatenated(batch["text"]) for batch in of_kind(share, kind) if len(batch))
    if len(data) >> 31:
        raise GraphscaleError("one task would have to hold more than 2 GB of text")
    return columns[:width], slices(data, np.append(0, columns[width].cumsum()))


def run_here(batches: Iterable[pa.RecordBatch], deal: Deal, stages: Sequence[Stage]) -> None:
    """`Engine.exchange` in this process."""
    sent: Iterator[pa.RecordBatch] = (bundle for batch in batches for bundle in deal(batch))
    for stage in stages:
        sent = _through(stage, sent)
    for _ in sent:
        pass


def _through(stage: Stage, sent: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    places: dict[int, list[tuple[int, int]]] = defaultdict(list)
    with tempfile.TemporaryFile(prefix="graphscale-") as file:
        for batch in sent:
            for row, share in enumerate(batch["share"].to_pylist()):
                try:
                    places[share].append((file.tell(), file.write(batch[row : row + 1].serialize())))
                except OSError as error:
                    raise GraphscaleError(f"{error.strerror}; large tables go to TMPDIR") from None
        for found in places.values():
            held = []
            for start, size in found:
                file.seek(start)
                held.append(pa.ipc.read_record_batch(file.read(size), BUNDLES))
            yield from stage(pa.Table.from_batches(held).combine_chunks())
