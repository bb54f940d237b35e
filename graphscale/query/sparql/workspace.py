"""The tables that one query makes, and the terms that its solutions may hold beside those of the store."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphscale.errors import GraphscaleError
from graphscale.query.sparql.algebra import Values, hidden, is_variable
from graphscale.query.sparql.relations import Relation, bigint, column, filled, listed, matching
from graphscale.rdf.arrays import strings, to_arrow, to_numpy
from graphscale.rdf.ids import NO_TERM, Ids
from graphscale.store.graph import TERMS, terms_table
from graphscale.store.result import VOCABULARY, Result

LONGEST_LIST = 500
_CELLS_A_PASS = 1 << 19
_SPELT = pa.schema([("id", pa.int64()), ("text", pa.large_string())])
_numbers = count()


class Workspace:
    """The id `NO_TERM`, with an empty text, stands for unbound wherever ids are spelt."""

    def __init__(self, result: Result) -> None:
        self.result, self.engine, self.ids = result, result.graph.engine, result.graph.ids
        self.tables: list[str] = []
        self._constants = {NO_TERM: ""}
        self._sources = [f"SELECT id, text FROM {VOCABULARY}"]  # of terms that the dictionary may lack
        self._learnt: list[str] = []  # of those that it does lack, each once

    def close(self) -> None:
        if self.tables:
            with suppress(GraphscaleError):  # the engine may be closed, and the tables gone with it
                self.engine.drop(*self.tables)

    def name(self) -> str:
        self.tables.append(f"query{next(_numbers)}")
        return self.tables[-1]

    def table(self, select: str) -> str:
        self.engine.table(name := self.name(), select)
        return name

    def store(self, relation: Relation) -> Relation:
        if relation.stored:
            return relation
        return replace(relation, select=f"SELECT * FROM {self.table(relation.select)}", stored=True)

    def numbered(self, relation: Relation) -> tuple[Relation, str]:
        """Stored, with a new variable that tells its rows apart."""
        numbered = relation.bind({(number := hidden()): "row_number() OVER (ORDER BY 0 + 0)"}, certain=True)
        return self.store(replace(numbered, stored=False)), number

    def known(self, term: str) -> int:
        """The id of a term that may end up in a solution."""
        self._constants[number := self.ids(term)] = term
        return number

    def constant(self, term: str) -> str:
        return bigint(self.known(term))

    def match(self, select: str, places: Mapping[str, str]) -> Relation:
        return matching(select, places, {term: self.ids(term) for term in places.values() if not is_variable(term)})

    def values(self, pattern: Values) -> Relation:
        variables, rows = pattern.variables, pattern.rows
        numbers = [[NO_TERM if term is None else self.known(term) for term in row] or [0] for row in rows]
        names = ", ".join(map(column, variables)) or "one"
        if 0 < len(rows) <= LONGEST_LIST:
            listing = ", ".join(f"({', '.join(map(bigint, row))})" for row in numbers)
            source = f"(VALUES {listing}) AS r({names})"
        else:
            self.engine.put(source := self.name(), names, numbers)
        certain = frozenset(v for n, v in enumerate(variables) if all(row[n] for row in rows))
        columns = (column(v) if v in certain else f"nullif({column(v)}, {NO_TERM}) AS {column(v)}" for v in variables)
        return Relation(f"SELECT {listed(columns)} FROM {source}", variables, certain, stored=True)

    def compute(self, select: str, keys: Sequence[str], function: Callable[[pa.RecordBatch], list[str]]) -> str:
        """A table of a step's integer `keys` and the `id` of the term that a function gives each row, unless ""."""
        schema = pa.schema([*((key, pa.int64()) for key in (*keys, "id")), ("text", pa.string())])
        self.engine.transform(name := self.name(), select, partial(_computed, function, self.ids, schema), schema)
        self.learn(name)
        return name

    def learn(self, table: str) -> None:
        """Its columns `id` and `text` spell terms."""
        self._sources.append(f"SELECT id, text FROM {table}")

    def spelt(self, select: str, columns: Sequence[str]) -> str:
        """A step's rows, with the texts of these columns of ids in t0, t1 and so on."""
        if self._constants or self._sources:
            self.engine.load(name := self.name(), _table_of(self._constants))
            new = " UNION ALL ".join([f"SELECT id, text FROM {name}", *self._sources])
            known = f"SELECT id FROM ({self._dictionary()}) d"
            new = self.table(f"SELECT DISTINCT id, text FROM ({new}) n ANTI JOIN ({known}) k USING (id)")
            self._learnt.append(f"SELECT id, text FROM {new}")
            self._constants, self._sources = {}, []
        joins = (f"JOIN ({self._dictionary()}) d{n} ON d{n}.id = r.{name}" for n, name in enumerate(columns))
        texts = "".join(f", d{n}.text AS t{n}" for n in range(len(columns)))
        return f"SELECT r.*{texts} FROM ({select}) r {' '.join(joins)}"

    def texts(self, relation: Relation, variables: Sequence[str]) -> Iterator[pa.RecordBatch]:
        """The solutions in their order, with a column of N-Triples terms or "" for each of the variables."""
        columns = listed(f"{filled(relation[variable])} AS c{n}" for n, variable in enumerate(variables))
        order = f"ORDER BY {relation.ordering()}" if relation.order else ""
        held, rows, scratch = [], 0, self.name()
        # Spelt a part at a time: a join with the dictionary for each column would not fit in a small memory limit.
        for batch in self.engine.batches(f"SELECT {columns} FROM ({relation.select}) r {order}"):
            if not variables:
                yield batch.select([])
                continue
            held.append(batch)
            if (rows := rows + len(batch)) * len(variables) > _CELLS_A_PASS:
                yield from self._looked_up(held, scratch)
                held, rows = [], 0
        yield from self._looked_up(held, scratch) if rows else ()

    def _looked_up(self, batches: list[pa.RecordBatch], name: str) -> Iterator[pa.RecordBatch]:
        """One pass over the dictionary serves all columns. It is a join, as a list of ids is several times slower."""
        wanted = pc.unique(pa.chunked_array([each for batch in batches for each in batch.columns]))
        self.engine.load(name, pa.Table.from_arrays([wanted], ["id"]))
        found = [_table_of({NO_TERM: "", **self._constants}).cast(_SPELT)]
        # Classes, properties and computed terms are found without the dictionary of the store.
        for sources in (self._sources + self._learnt, [f"SELECT id, text FROM {TERMS}"]):
            select = f"SELECT id, text FROM ({' UNION ALL '.join(sources)}) d SEMI JOIN {name} USING (id)"
            found += (table.cast(_SPELT) for table in self._fetched(select, len(wanted)))
            ids, texts = (each.combine_chunks() for each in pa.concat_tables(found).columns)
            if not pc.index_in(wanted, ids).null_count:
                break
        else:
            raise GraphscaleError("the store is damaged: its dictionary lacks a term of the answer")
        for batch in batches:
            columns = [texts.take(pc.index_in(each, ids)) for each in batch.columns]
            yield pa.RecordBatch.from_arrays(columns, batch.column_names)

    def _fetched(self, select: str, rows: int) -> list[pa.Table]:
        """For a few terms, setting up a stream would take longer than reading them."""
        if rows > LONGEST_LIST:
            return [pa.Table.from_batches([batch]) for batch in self.engine.batches(select)]
        return [_table_of(dict(self.engine.rows(select)))]

    def _dictionary(self) -> str:
        return " UNION ALL ".join([f"SELECT id, text FROM {TERMS}", *self._learnt])


def _table_of(terms: Mapping[int, str]) -> pa.Table:
    return terms_table(strings(list(terms.values())), np.array(list(terms), np.int64))


def _computed(
    function: Callable[[pa.RecordBatch], list[str]], ids: Ids, schema: pa.Schema, batch: pa.RecordBatch
) -> pa.Table:
    results = function(batch)
    kept = np.flatnonzero(np.fromiter(map(bool, results), bool, len(results)))
    texts = strings(list(filter(None, results)))
    keys = [to_arrow(to_numpy(batch[key]).astype(np.int64)[kept]) for key in schema.names[:-2]]
    return pa.Table.from_arrays([*keys, to_arrow(ids.of_array(texts)), texts], schema=schema)
