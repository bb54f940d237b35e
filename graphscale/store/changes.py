"""Rows that come to the tables of a result and rows that go, and how they are written."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import chain
from typing import Any, Self

import numpy as np

from graphscale.engine import Engine
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.engine.table import Table
from graphscale.rdf.arrays import strings
from graphscale.rdf.ids import LITERALS
from graphscale.store.graph import QUADS, SET_ASIDE, TERMS, TRIPLES, terms_table
from graphscale.store.implied import IMPLIED
from graphscale.store.result import INDIVIDUALS, SHARED, TABLES, VOCABULARY

Row = tuple[Any, ...]
Seen = Mapping[str, Mapping[Row, Collection[int]]]  # by table, rows that it is known to hold, with their row ids

_COLUMNS = {"nodes": "x, star", "edges": "s, r, o, origin", "same": "x, representative"} | {
    str(table): table.columns for table in TABLES if isinstance(table, Table)
}
# Where a term can be in use.
_USES = {TRIPLES: "osp", QUADS: "g", SET_ASIDE: "spog", "edges": "o", IMPLIED: "po", SHARED: "po"}


def columns_of(table: str) -> list[str]:
    return _COLUMNS[table].split(", ")


class Changes:
    """By table. A row that comes is not there yet, and one that goes is."""

    def __init__(self) -> None:
        self.came, self.gone = defaultdict[str, set[Row]](set), defaultdict[str, set[Row]](set)

    def replace(self, table: str, old: Iterable[Row], new: Iterable[Row]) -> None:
        """Note a further change, which may undo an earlier one."""
        old, new, came, gone = set(old), set(new), self.came[table], self.gone[table]
        for rows, undone, noted in ((old - new, came, gone), (new - old, gone, came)):
            noted |= rows - undone
            undone -= rows

    def include(self, later: Self) -> None:
        for table in later.tables():
            self.replace(table, later.gone[table], later.came[table])

    def reversed(self) -> Self:
        other = type(self)()
        other.came, other.gone = self.gone, self.came
        return other

    def tables(self) -> list[str]:
        return [table for table in TABLES if self.came[table] or self.gone[table]]

    def rows(self, table: str) -> set[Row]:
        """Those that come or go."""
        return self.came[table] | self.gone[table]

    def write(self, engine: Engine, in_place: bool = True, seen: Seen | None = None) -> None:
        """Unless `in_place`, each table that changes is made anew."""
        for table in self.tables():
            listed, gone, places = ", ".join(columns_of(table)), self.gone[table], (seen or {}).get(table, {})
            key = "id" if table in (TERMS, VOCABULARY) else listed
            if gone and gone <= places.keys():  # which spares a scan
                engine.put("leaving", "place", ((place,) for row in gone for place in places[row]))
                engine.delete(table, ["rowid"], "SELECT place FROM leaving")
                gone = set()
            elif gone:
                put_rows(engine, "leaving", table, gone)
            if came := self.came[table]:
                put_rows(engine, "arriving", table, came)
            if in_place and isinstance(engine, DuckDBEngine):
                if gone:
                    engine.delete(table, [f"({key})"], f"SELECT {key} FROM leaving")
                if came:
                    engine.insert(table, f"SELECT {listed} FROM arriving")
            else:
                kept = f"SELECT {listed} FROM {table}" + f" ANTI JOIN leaving USING ({key})" * bool(gone)
                engine.table(table, kept + f" UNION ALL SELECT {listed} FROM arriving" * bool(came))
        engine.drop("leaving", "arriving")

    def settle(self, engine: Engine, seen: Seen | None = None) -> Self:
        self.write(engine, seen=seen)
        return self.sweep(engine, seen)

    def sweep(self, engine: Engine, seen: Seen | None = None) -> Self:
        """Once they are written, take out the terms and values that nothing uses any more. Returns those changes."""
        loose = set[int]()
        for table, columns in _USES.items():
            places = [columns_of(table).index(column) for column in columns]
            loose.update(row[place] for row in self.gone[table] for place in places)
        loose.update(id for id, _ in self.came[TERMS])
        for table, width in ((TRIPLES, 3), (INDIVIDUALS, 1)):
            held = (seen or {}).get(table, {}).keys() - self.gone[table] | self.came[table]
            loose.difference_update(chain.from_iterable(row[:width] for row in held))
        found = type(self)()
        if values := {row[2] for row in self.gone["edges"] if row[2] >= LITERALS}:
            unused = ((x,) for x in _unused(engine, values, {"edges": "o"}))
            if engine.put("loose", "x", unused):
                found.gone["nodes"].update(engine.rows("SELECT x, star FROM nodes SEMI JOIN loose USING (x)"))
        if engine.put("loose", "id", ((id,) for id in _unused(engine, loose, _USES))):
            found.gone[TERMS].update(engine.rows(f"SELECT id, text FROM {TERMS} SEMI JOIN loose USING (id)"))
        found.write(engine)
        return found


def _unused(engine: Engine, ids: set[int], uses: dict[str, str]) -> set[int]:
    for table, columns in uses.items():
        for column in columns:
            if sought := [(id,) for id in ids if column == "o" or id < LITERALS]:
                engine.put("loose", column, sought)
                used = engine.rows(f"SELECT DISTINCT {column} FROM {table} SEMI JOIN loose USING ({column})")
                ids = ids.difference(id for (id,) in used)
    return ids


def put_rows(engine: Engine, name: str, like: str, rows: Collection[Row]) -> None:
    """Keep rows as a table with the columns of one that a store has."""
    if like in (TERMS, VOCABULARY):
        engine.load(name, terms_table(strings([text for _, text in rows]), np.array([id for id, _ in rows], np.int64)))
    else:
        engine.put(name, _COLUMNS[like], rows)
