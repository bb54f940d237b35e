"""Spells triples as lines. Joins would hold the terms once for each column, or else the triples with their text."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphscale.engine import Engine
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.rdf.arrays import concatenated, to_arrow, to_numpy
from graphscale.rdf.ids import NO_TERM
from graphscale.rdf.parallel import in_parallel
from graphscale.store.graph import TERMS
from graphscale.store.result import VOCABULARY

_BYTES_A_TERM = 40  # beside its text
_LINES = 1 << 13


def fits(engine: Engine) -> bool:
    """Whether this process may hold all terms."""
    if not isinstance(engine, DuckDBEngine):
        return False
    size = f"SELECT sum(strlen(text) + {_BYTES_A_TERM}) FROM {TERMS}"
    return not engine.memory_limit or engine.value(size) < engine.memory_limit // 3


class Lexicon:
    """All terms, each with a blank after it, and a hash table from their ids to their places."""

    def __init__(self, engine: Engine, ends: list[str]) -> None:
        """A line ends with one of the `ends`."""
        self._engine, self._ends = engine, ends
        ids, sizes = [np.full(len(ends), NO_TERM)], [np.array([0, *map(len, ends)], np.int32)]
        text = bytearray("".join(ends), "ascii")
        terms = f"SELECT id, text FROM {TERMS} UNION ALL SELECT id, text FROM {VOCABULARY}"
        for batch in engine.batches(f"SELECT id, concat(text, ' ') FROM ({terms}) t"):
            ids.append(to_numpy(batch[0]).copy())
            sizes.append(to_numpy(pc.binary_length(batch[1])))
            text += concatenated(batch[1])
        self._ids = np.concatenate(ids)
        self._texts = _strings(np.concatenate(sizes).cumsum(dtype=np.int64), pa.py_buffer(text))
        self._slots = _hash_table(self._ids)

    def lines(self, select: str, end: str) -> Iterator[pa.RecordBatch]:
        """A line for each row (s, p, o) of a step."""
        last = self._ends.index(end)

        def spell(batch: pa.RecordBatch) -> pa.RecordBatch:
            places = np.full((len(batch), 4), last, np.int32)
            for number, column in enumerate(batch.columns):
                places[:, number] = self._places(to_numpy(column))
            _, offsets, text = self._texts.take(to_arrow(places.ravel())).buffers()
            starts = np.frombuffer(offsets, np.int64, places.size + 1)[::4].copy()
            return pa.RecordBatch.from_arrays([_strings(starts, text)], ["line"])

        batches = self._engine.batches(f"SELECT s, CAST(p AS BIGINT), o FROM ({select}) t")
        return in_parallel(spell, (b[start : start + _LINES] for b in batches for start in range(0, len(b), _LINES)))

    def _places(self, ids: NDArray[np.int64]) -> NDArray[np.int32]:
        places = self._slots.take(ids & len(self._slots) - 1)
        wrong, step = np.flatnonzero(self._ids.take(places) != ids), 0
        while len(wrong):
            assert places[wrong].min() >= 0, "a triple has a term without a text"
            step += 1
            places[wrong] = found = self._slots.take(ids[wrong] + step & len(self._slots) - 1)
            wrong = wrong[self._ids.take(found) != ids[wrong]]
        return places


def _strings(offsets: NDArray[np.int64], text: pa.Buffer) -> pa.Array:
    return pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, [None, pa.py_buffer(offsets), text])


def _hash_table(ids: NDArray[np.int64]) -> NDArray[np.int32]:
    """With linear probing. Ids are hashes already."""
    slots = np.full(2 << len(ids).bit_length(), -1, np.int32)
    waiting, step = np.arange(len(ids), dtype=np.int32), 0
    while len(waiting):
        wanted = ids.take(waiting) + step & len(slots) - 1
        is_free = slots.take(wanted) < 0
        slots[wanted[is_free]] = waiting[is_free]
        waiting, step = waiting[slots.take(wanted) != waiting], step + 1
    return slots
