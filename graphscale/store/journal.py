"""The transactions of a stream that a store has taken, but not yet written to its tables.

To delete a row takes a scan of its table, so a transaction only appends here what it changes. The journal is folded
into the tables from time to time. Whoever finds one after a crash reads the tables as if that had been done.
"""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from graphscale.engine.duckdb import DuckDBEngine
from graphscale.rdf.arrays import strings, to_arrow
from graphscale.store.changes import Changes

JOURNAL = "journal"  # (n, entry): a transaction's number, and JSON with its rows and its amendments to the metadata

_Path = tuple[str | int, ...]


def start(engine: DuckDBEngine) -> None:
    """Call it within a transaction."""
    engine.table(JOURNAL, "SELECT 0 AS n, '' AS entry WHERE FALSE")


def append(engine: DuckDBEngine, number: int, changes: Changes, before: dict[str, Any], after: dict[str, Any]) -> int:
    """Commit a transaction, given the metadata around it. Returns the size of its entry."""
    rows = {table: (list(changes.gone[table]), list(changes.came[table])) for table in changes.tables()}
    entry = json.dumps({"rows": rows, "metadata": list(_amendments(before, after, ()))}, separators=(",", ":"))
    engine.load(JOURNAL, pa.Table.from_arrays([to_arrow(np.array([number])), strings([entry])], ["n", "entry"]), True)
    return len(entry)


def exists(engine: DuckDBEngine) -> bool:
    return bool(engine.rows(f"SELECT 1 FROM duckdb_tables() WHERE database_name = 'kept' AND table_name = '{JOURNAL}'"))


def read(engine: DuckDBEngine, metadata: str) -> tuple[Changes, str]:
    """What all its transactions change, and the metadata after them."""
    changes, kept = Changes(), json.loads(metadata)
    for (text,) in engine.rows(f"SELECT entry FROM {JOURNAL} ORDER BY n"):
        entry = json.loads(text)
        for table, (gone, came) in entry["rows"].items():
            changes.replace(table, map(tuple, gone), map(tuple, came))
        for (*path, last), *value in entry["metadata"]:
            part = kept
            for step in path:
                part = part[step]
            if not value:
                del part[last]
            elif isinstance(part, list):
                part[last : last + 1] = value
            else:
                part[last] = value[0]
    return changes, json.dumps(kept | {"other_types": None})


def _amendments(old: Any, new: Any, path: _Path) -> Iterator[tuple[Any, ...]]:
    """The paths that get a value, and those that lose theirs.

    >>> list(_amendments({"a": [1, 2], "b": 0}, {"a": [1, 3, 4]}, ()))
    [(('b',),), (('a', 1), 3), (('a', 2), 4)]
    """
    if old is new or old == new:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        yield from (((*path, key),) for key in old.keys() - new.keys())
        for key, value in new.items():
            yield from _amendments(old[key], value, (*path, key)) if key in old else [((*path, key), value)]
    elif isinstance(old, list) and isinstance(new, list) and len(old) <= len(new):
        for n, value in enumerate(new):
            if n >= len(old) or old[n] != value:
                yield (*path, n), value
    else:
        yield path, new
