"""Terms as 64-bit integers: a hash of the text, in a range that tells the kind of term.

    IRIs < 0 <= blank nodes < UNNAMED <= individuals that only the ontology implies < LITERALS <= literals

So a step tests a term's kind without the dictionary, and the least id in a group is a name if there is one.
"""

from dataclasses import dataclass
from itertools import repeat

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from xxhash import xxh3_64_intdigest as digest

from graphscale.rdf.arrays import first_bytes

UNNAMED = 1 << 61
LITERALS = 1 << 62
NO_TERM = LITERALS - 1  # stands where a statement has no graph name

# By a term's first character: the least id of its kind, and the bits of the hash that it keeps.
_RANGES = {"<": (-(1 << 63), (1 << 63) - 1), "_": (0, UNNAMED - 1), '"': (LITERALS, LITERALS - 1)}
_LEAST, _BITS = np.array([_RANGES.get(chr(byte), (0, 0)) for byte in range(128)], np.int64).T


@dataclass(frozen=True)
class Ids:
    """The ids of one knowledge base. Whoever stores terms checks for collisions, and on one takes another seed."""

    seed: int = 0

    def __call__(self, term: str) -> int:
        least, bits = _RANGES[term[0]]
        return least + (digest(term.encode(), self.seed) & bits)

    def of_array(self, terms: pa.Array) -> NDArray[np.int64]:
        return self._of_texts(terms, terms.view(pa.binary()).to_pylist())

    def with_checks(self, terms: pa.Array) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The ids, and an unrelated hash of each term that holds within this process."""
        texts = terms.view(pa.binary()).to_pylist()
        return self._of_texts(terms, texts), np.fromiter(map(hash, texts), np.int64, len(texts))

    def _of_texts(self, terms: pa.Array, texts: list[bytes]) -> NDArray[np.int64]:
        hashes = np.fromiter(map(digest, texts, repeat(self.seed)), np.uint64, len(texts)).view(np.int64)
        kinds = first_bytes(terms)
        ids: NDArray[np.int64] = _LEAST[kinds] + (hashes & _BITS[kinds])
        return ids
