"""Triples that come as rows of three terms, and not as a document. They join the bulk path as lines."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from xxhash import xxh3_64_intdigest

from graphscale.rdf.arrays import concatenated, strings, to_arrow, to_numpy
from graphscale.rdf.lines import Block

COLUMNS = ("subject", "predicate", "object")
ROWS_A_PAGE = 40_000
_BYTES_A_BLOCK = 8 << 20
# Just enough to know that a cell holds one term, and cannot run into the next. The parser has the last word.
_NODE = r"<[^<>\s]*>|_:[^\s<>\"#]*[^\s<>\"#.]"
_TERM = rf'^(?:{_NODE}|"(?:[^"\\\r\n]|\\[^\r\n])*"(?:\^\^<[^<>\s]*>|@[A-Za-z0-9-]+)?)$'
_BLANK, _END, _NOTHING, _REFUSED = strings([" ", " .\n", "", "?\n"])


class Page(NamedTuple):
    cells: list[pa.Array]  # an array of strings for each of the three columns
    place: Callable[[int], str]  # tells the user where a row is


class Rows(ABC):
    """It can be pickled, and so can its pieces."""

    is_bare = False  # IRIs need no angle brackets
    digest: int | None = None  # of the rows that were read, in whatever order; None where a file's stamp will do

    @abstractmethod
    def pages(self) -> Iterator[Page]: ...

    @abstractmethod
    def cut(self) -> list[Self]:
        """Pieces that can be read side by side."""

    def blocks(self) -> Iterator[Block]:
        if self.digest is not None:
            self.digest = 0
        for page in self.pages():
            rows = len(page.cells[0])
            step = 1 + rows * _BYTES_A_BLOCK // (1 + sum(column.nbytes for column in page.cells))
            for start in range(0, rows, step):
                lines = self._lines([column[start : start + step] for column in page.cells])
                if self.digest is not None:
                    self.digest += sum(map(xxh3_64_intdigest, lines.view(pa.binary()).to_pylist()))
                yield Block(bytes(concatenated(lines)), blame=partial(self._blame, page, start))

    def _terms(self, cells: pa.Array) -> pa.Array:
        terms = pc.ascii_trim_whitespace(cells.cast(pa.string()).fill_null(_NOTHING))
        if self.is_bare:
            is_spelt = pc.match_substring_regex(terms, '^(?:[<"]|_:|$)')
            terms = pc.if_else(is_spelt, terms, pc.binary_join_element_wise("<", terms, ">", _NOTHING))
        return terms

    def _lines(self, cells: list[pa.Array]) -> pa.Array:
        """One for each row. That of a row without three terms is not valid."""
        columns = list(map(self._terms, cells))
        is_whole = np.logical_and.reduce([to_numpy(pc.match_substring_regex(terms, _TERM)) for terms in columns])
        lines = pc.binary_join_element_wise(pc.binary_join_element_wise(*columns, _BLANK), _END, _NOTHING)
        return lines if is_whole.all() else pc.if_else(to_arrow(is_whole.view(np.uint8)).cast("bool"), lines, _REFUSED)

    def _blame(self, page: Page, start: int, line: int, reason: str) -> str:
        row = start + line - 1
        for name, column in zip(COLUMNS, page.cells, strict=True):
            term = self._terms(column[row : row + 1])
            if not pc.match_substring_regex(term, _TERM)[0].as_py():
                text = term.view(pa.binary())[0].as_py().decode(errors="replace")
                reason = f"its {name} {text[:80]!r} is not one N-Triples term" if text else f"it has no {name}"
                reason += self.hint(text)
                break
        return f"{page.place(row)}: {reason}"

    def hint(self, text: str) -> str:
        """What the user might do about a cell that holds no term."""
        return ""
