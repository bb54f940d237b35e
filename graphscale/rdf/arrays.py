"""Views between NumPy and Arrow. Arrow's own converters import pandas where it is installed, which takes 0.4 s."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def to_arrow(numbers: NDArray[Any]) -> pa.Array:
    numbers = np.ascontiguousarray(numbers)
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, pa.py_buffer(numbers)])


def to_numpy(array: pa.Array) -> NDArray[Any]:
    """An array of signed integers or booleans, without nulls."""
    end = array.offset + len(array)
    if array.type == pa.bool_():
        bits = np.unpackbits(np.frombuffer(array.buffers()[1] or b"", np.uint8), count=end, bitorder="little")
        return bits[array.offset :].view(np.bool_)
    return np.frombuffer(array.buffers()[1] or b"", f"i{array.type.byte_width}", end)[array.offset :]


def matrix(batches: Iterable[pa.RecordBatch]) -> NDArray[np.int64]:
    """The rows of at least one batch of integers."""
    return np.concatenate([np.column_stack(list(map(to_numpy, batch.columns))) for batch in batches], dtype=np.int64)


def slices(data: bytes, offsets: NDArray[Any]) -> pa.Array:
    """The strings between consecutive offsets, without a copy."""
    buffers = [None, pa.py_buffer(offsets.astype(np.int32, copy=False)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers)


def strings(texts: Sequence[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    return slices(b"".join(encoded), np.cumsum([0, *map(len, encoded)]))


def offsets_of(texts: pa.Array) -> NDArray[Any]:
    width = np.int64 if texts.type == pa.large_string() else np.int32
    return np.frombuffer(texts.buffers()[1], width, texts.offset + len(texts) + 1)[texts.offset :]


def first_bytes(texts: pa.Array) -> NDArray[np.uint8]:
    """The first byte of each string. None may be empty."""
    found: NDArray[np.uint8] = np.frombuffer(texts.buffers()[2] or b"", np.uint8)[offsets_of(texts)[:-1]]
    return found


def concatenated(texts: pa.Array) -> memoryview:
    offsets = offsets_of(texts)
    return memoryview(texts.buffers()[2] or b"")[offsets[0] : offsets[-1]]
