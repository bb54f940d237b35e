"""A user's own table of triples, as an input. It is read by token range, and never changed."""

import re
from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from typing import Self
from urllib.parse import parse_qsl, urlencode

from graphscale.errors import GraphscaleError, InputError, UsageError
from graphscale.rdf.arrays import strings
from graphscale.rdf.rows import COLUMNS, ROWS_A_PAGE, Page, Rows
from graphscale.rdf.sources import Source
from graphscale.store.cassandra.address import Address, parse
from graphscale.store.cassandra.connection import Connection, Row, of_this_process

_LEAST_TOKEN, _GREATEST_TOKEN = -(1 << 63), (1 << 63) - 1  # no key has the least
_BYTES_A_RANGE = 8 << 20
_FEWEST_RANGES = 32
_ROWS_A_REQUEST = 5000


@dataclass
class UserTable(Rows):
    address: Address
    name: str
    columns: tuple[str, ...]  # those of a triple
    partition_key: tuple[str, ...]
    clustering_key: tuple[str, ...]
    ranges: int  # how many it is worth
    is_bare: bool = False
    tokens: tuple[int, int] | None = None  # of a piece
    digest: int | None = 0

    def cut(self) -> list[Self]:
        bounds = [*(_LEAST_TOKEN + (n << 64) // self.ranges for n in range(self.ranges)), _GREATEST_TOKEN]
        return [replace(self, tokens=tokens, digest=0) for tokens in pairwise(bounds)]

    def pages(self) -> Iterator[Page]:
        key = (*self.partition_key, *self.clustering_key)
        selected = list(dict.fromkeys([*self.columns, *key]))
        token = f"token({_listed(*self.partition_key)})"
        select = (
            f"SELECT {_listed(*selected)} FROM {{keyspace}}.{_listed(self.name)} WHERE {token} > ? AND {token} <= ?"
        )
        # An executor reads many pieces, over one connection.
        with nullcontext(of_this_process(self.address)) if self.tokens else closing(Connection(self.address)) as cql:
            ranges = [self.tokens] if self.tokens else [piece.tokens for piece in self.cut() if piece.tokens]
            rows = (row for tokens in ranges for row in cql.pages(select, *tokens, size=_ROWS_A_REQUEST))
            while page := list(islice(rows, ROWS_A_PAGE)):
                cells = [strings([row[n] or "" for row in page]) for n in map(selected.index, self.columns)]
                yield Page(cells, partial(_place, {name: selected.index(name) for name in key}, page))

    def hint(self, text: str) -> str:
        is_iri = not self.is_bare and re.fullmatch(r"[A-Za-z][\w+.-]*:\S+", text)
        return "; if IRIs have no angle brackets, add ?iris=bare to the URL" if is_iri else ""


def source_of(url: str) -> Source:
    """Fails unless the table is there, and has the columns."""
    path, _, query = url.partition("?")
    keyspace_url, _, table = path.rpartition("/")
    options = dict(parse_qsl(query, keep_blank_values=True))
    columns, iris = [options.pop(name, name) for name in COLUMNS], options.pop("iris", None)
    if not (keyspace_url.count("/") == 3 and re.fullmatch(r"\w+", table, re.ASCII)):
        raise UsageError("a Cassandra input is cassandra://HOST:PORT/KEYSPACE/TABLE")
    if iris not in (None, "bare"):
        raise UsageError("the Cassandra option iris must be bare, or left out")
    place = parse(f"{keyspace_url}?{urlencode(options)}", (*COLUMNS, "iris"))
    with closing(Connection(place)) as cql:
        rows = _describe(cql, keyspace_url.rpartition("/")[2], table, columns)
    name = f"{rows.address}/{rows.name}"
    # Two sets of columns of one table are two inputs.
    return Source(name, Path(f"/{name}/{urlencode({'': rows.columns})}"), name, rows=replace(rows, is_bare=bool(iris)))


def _describe(cql: Connection, keyspace: str, table: str, columns: list[str]) -> UserTable:
    """A name is taken as it is spelt if there is such a thing, and else in lower case, as CQL takes it."""
    name = f"{cql.address}/{table}"
    select = """SELECT column_name, kind, position, type FROM system_schema.columns
        WHERE keyspace_name = ? AND table_name = ?"""
    spellings = dict.fromkeys((k, t) for k in (keyspace, keyspace.lower()) for t in (table, table.lower()))
    for keyspace, table in spellings:
        if found := sorted(cql.run(select, keyspace, table), key=lambda row: row[2]):
            break
    else:
        raise InputError(name, "there is no such table")
    types = {column: type for column, _, _, type in found}
    columns = [column if column in types else column.lower() for column in columns]
    for role, column in zip(COLUMNS, columns, strict=True):
        if types.get(column) not in ("text", "ascii"):
            texts = ", ".join(each for each, type in types.items() if type in ("text", "ascii")) or "none"
            raise InputError(name, f"it has no text column {column}; name one with ?{role}=COLUMN (it has {texts})")
    [(partitioner,)] = cql.run("SELECT partitioner FROM system.local")
    if not partitioner.endswith(".Murmur3Partitioner"):
        raise GraphscaleError(f"{name}: the cluster must use Murmur3Partitioner, and not {partitioner}")
    keys = (tuple(row[0] for row in found if row[1] == kind) for kind in ("partition_key", "clustering"))
    ranges = max(_FEWEST_RANGES, _size(cql, keyspace, table) // _BYTES_A_RANGE)
    return UserTable(replace(cql.address, keyspace=keyspace), table, tuple(columns), next(keys), next(keys), ranges)


def _size(cql: Connection, keyspace: str, table: str) -> int:
    """In bytes, from one node's estimate for its share of the ring."""
    select = """SELECT range_start, range_end, partitions_count, mean_partition_size FROM system.size_estimates
        WHERE keyspace_name = ? AND table_name = ?"""
    shares = cql.run(select, keyspace, table)
    covered = sum((int(end) - int(start)) % (1 << 64) or 1 << 64 for start, end, _, _ in shares)
    return (sum(count * size for _, _, count, size in shares) << 64) // covered if shares else 0


def _listed(*names: str) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' for name in names)


def _place(key: dict[str, int], page: list[Row], row: int) -> str:
    values = ((name, page[row][n]) for name, n in key.items())
    spelt = (f"{name} = {repr(value[:200]) if isinstance(value, str) else str(value)[:200]}" for name, value in values)
    return f"the row with {', '.join(spelt)}"
