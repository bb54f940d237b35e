"""Whole columns as the native protocol encodes their values. The driver would take a call for each element."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphscale.rdf.arrays import concatenated, slices, to_numpy

_NOTHING = slices(b"", np.zeros(2))[0]


def bigint(number: int) -> bytes:
    return number.to_bytes(8, signed=True)


def bigints(numbers: NDArray[Any]) -> list[bytes]:
    encoded: list[bytes] = numbers.astype(">i8").view("V8").tolist()
    return encoded


def text_lists(pieces: list[pa.Array], bounds: NDArray[Any]) -> list[bytes]:
    r"""Each element is a row of the pieces, joined. A list holds the elements from one bound to the next.

    >>> text_lists([pa.array(["a", "b"]), pa.array(["c", ""])], np.array([0, 0, 2]))
    [b'\x00\x00\x00\x00', b'\x00\x00\x00\x02\x00\x00\x00\x02ac\x00\x00\x00\x01b']
    """
    lengths = sum(to_numpy(pc.binary_length(piece)).astype(np.int64) for piece in pieces)
    prefixes = slices(np.asarray(lengths, ">i4").tobytes(), np.arange(len(pieces[0]) + 1) * 4)
    data = concatenated(pc.binary_join_element_wise(prefixes, *pieces, _NOTHING))
    offsets = np.concatenate([[0], np.cumsum(lengths + 4)]).take(bounds).tolist()
    counts = np.diff(bounds).astype(">i4").view("V4").tolist()
    return [count + data[start:end] for count, start, end in zip(counts, offsets, offsets[1:], strict=False)]
