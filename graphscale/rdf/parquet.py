"""Parquet as an input: the columns that our output has, of N-Triples terms."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import pyarrow as pa
import pyarrow.parquet as pq

from graphscale.errors import InputError
from graphscale.rdf.rows import COLUMNS, ROWS_A_PAGE, Page, Rows
from graphscale.rdf.sources import PARQUET, Source
from graphscale.rdf.storage import reason_of
from graphscale.rdf.streams import content

_TEXTS = (pa.string(), pa.large_string(), pa.string_view())


@dataclass
class Parquet(Rows):
    source: Source
    groups: range | None = None  # of rows; by default all
    before: int = 0  # how many rows the earlier groups have

    def pages(self) -> Iterator[Page]:
        with self._opened() as file:
            before = self.before
            for batch in file.iter_batches(ROWS_A_PAGE, self.groups, list(COLUMNS), use_threads=False):
                cells = [batch[name].cast(pa.large_string()) for name in COLUMNS]
                for column in cells:
                    column.validate(full=True)
                yield Page(cells, partial(_place, before))
                before += len(batch)

    def cut(self) -> list[Self]:
        pieces, first, before, rows = [], 0, 0, 0
        with self._opened() as file:
            for number in range(file.num_row_groups):
                rows += file.metadata.row_group(number).num_rows
                if rows - before >= ROWS_A_PAGE or number == file.num_row_groups - 1:
                    pieces.append(replace(self, groups=range(first, number + 1), before=before))
                    first, before = number + 1, rows
        return pieces or [self]

    @contextmanager
    def _opened(self) -> Iterator[pq.ParquetFile]:
        name = self.source.name
        try:
            with self.source.open_for_arrow() as stored:
                # Parquet is read from its end, which a compressed file has to be unpacked for.
                is_plain = stored.read(len(PARQUET)) == PARQUET
                file = pq.ParquetFile(stored if is_plain else pa.BufferReader(b"".join(content(self.source))))
                for column in COLUMNS:
                    kinds = [field.type for field in file.schema_arrow if field.name == column]
                    if len(kinds) != 1 or getattr(kinds[0], "value_type", kinds[0]) not in _TEXTS:
                        raise InputError(name, f"this Parquet file needs one text column named {column}")
                yield file
        except (OSError, pa.ArrowException, UnicodeError) as error:
            raise InputError(name, f"this Parquet file is damaged or cut short: {reason_of(error)}") from None


def _place(before: int, row: int) -> str:
    return f"row {before + row + 1}"
