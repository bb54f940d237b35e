"""Groups. The engine forms them and counts; a sum or a concatenation gets each group's distinct terms from it."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np
import pyarrow as pa

from graphscale.query.sparql.algebra import Aggregate, is_hidden
from graphscale.query.sparql.expressions import Expressions
from graphscale.query.sparql.relations import Relation, both, column, filled, listed
from graphscale.query.sparql.values.interpreter import fold
from graphscale.query.sparql.values.terms import encode, number
from graphscale.query.sparql.workspace import Workspace
from graphscale.rdf.arrays import strings, to_arrow
from graphscale.rdf.ids import NO_TERM

FOLDED = ("SUM", "AVG", "GROUP_CONCAT")
_GROUPS_A_BATCH = 1 << 16


def group(
    work: Workspace,
    expressions: Expressions,
    keys: Sequence[str],
    aggregates: Sequence[Aggregate],
    weight: str | None,
    always: Relation | None,
) -> Relation:
    """A solution counts `weight` times. `always` has the groups that are there even if they are empty."""
    visible = [variable for variable in expressions.relation.variables if not is_hidden(variable)]
    arguments = {a: expressions.variable(a.argument) for a in aggregates if a.argument is not None}
    sort_keys = {a: column(expressions.sort_key(arguments[a])) for a in aggregates if a.name in ("MIN", "MAX")}
    folded = [each for each in aggregates if each.name in FOLDED]
    rows = work.store(expressions.relation) if folded else expressions.relation
    keys = [key for key in keys if key in rows.variables]

    columns = {}
    for each in aggregates:
        x = column(arguments[each]) if each in arguments else "1"
        if each.name == "COUNT" and each.distinct:
            whole = "".join(f", CAST({filled(column(variable))} AS STRING)" for variable in visible)
            whole = f"concat_ws(' ', ''{whole})"
            columns[each.variable] = f"count(DISTINCT {x if each in arguments else whole})"
        elif each.name == "COUNT":
            weighed = f"CAST(sum(CASE WHEN {x} IS NOT NULL THEN coalesce({rows[weight or '']}, 1) END) AS BIGINT)"
            columns[each.variable] = weighed if weight else f"count({x})"
        elif each.name == "MIN":  # an error or an unbound variable sorts first
            columns[each.variable] = f"CASE WHEN count({x}) = count(*) THEN min_by({x}, {sort_keys[each]}) END"
        elif each.name not in FOLDED:
            columns[each.variable] = f"max_by({x}, {sort_keys[each]})" if each.name == "MAX" else f"min({x})"
    parts = listed([*map(column, keys), *(f"{sql} AS {column(v)}" for v, sql in columns.items()), "count(*) AS n"])
    by = f"GROUP BY {listed(map(column, keys))}" if keys else "HAVING count(*) > 0" * (always is None)
    groups = Relation(f"SELECT {parts} FROM ({rows.select}) r {by}", (*keys, *columns), rows.certain.intersection(keys))
    if always is not None and keys:
        test = both(f"r.{column(key)} = g.{column(key)}" for key in keys)
        groups = always.bind({v: f"g.{column(v)}" for v in columns}, joins=f"LEFT JOIN ({groups.select}) g ON {test}")
    groups = work.store(Relation(groups.bind({}).select, groups.variables, groups.certain))

    if counts := [each.variable for each in aggregates if each.name == "COUNT"]:
        numbers = (f"SELECT coalesce({column(v)}, 0) AS n FROM ({groups.select}) r" for v in counts)
        table = work.compute(f"SELECT DISTINCT n FROM ({' UNION ALL '.join(numbers)}) c", ["n"], _integers)
        joins = " ".join(f"JOIN {table} c{n} ON c{n}.n = coalesce({column(v)}, 0)" for n, v in enumerate(counts))
        groups = groups.bind({variable: f"c{n}.id" for n, variable in enumerate(counts)}, True, joins)
    for each in folded:
        table = _fold(work, rows, keys, each, arguments[each])
        empty = work.constant(encode("" if each.name == "GROUP_CONCAT" else number(0)))
        test = both(f"f.k{n} = {filled(column(key))}" for n, key in enumerate(keys))
        value = f"nullif(coalesce(f.id, {empty}), {NO_TERM})"
        groups = groups.bind({each.variable: value}, joins=f"LEFT JOIN {table} f ON {test}")
    return groups


def _integers(batch: pa.RecordBatch) -> list[str]:
    return [encode(number(count)) for count in batch["n"].to_pylist()]


def _fold(work: Workspace, rows: Relation, keys: Sequence[str], aggregate: Aggregate, argument: str) -> str:
    """A table of each group's keys and the id of its value. A concatenation follows the order of a sub-query."""
    names = [f"k{n}" for n in range(len(keys))]
    columns = [f"{filled(column(v))} AS {name}" for v, name in zip([*keys, argument], [*names, "x"], strict=True)]
    is_ordered = bool(rows.order) and aggregate.name == "GROUP_CONCAT"
    place = f"row_number() OVER (ORDER BY {rows.ordering()})" if is_ordered else "0"
    by = listed([*names, "x", *["place"] * (not aggregate.distinct)])
    select = f"""
        SELECT {listed([*names, "x"])}, {"1" if aggregate.distinct else "count(*)"} AS n, min(place) AS first_place
        FROM (SELECT {listed(columns)}, {place} AS place FROM ({rows.select}) r) r GROUP BY {by}"""
    order = listed([*names, "first_place", "t0"])
    select = f"SELECT {listed([*names, 't0', 'n'])} FROM ({work.spelt(select, ['x'])}) r ORDER BY {order}"

    def values() -> Iterator[tuple[tuple[int, ...], str]]:
        batches = work.engine.batches(select)
        found = (row for batch in batches for row in zip(*(each.to_pylist() for each in batch.columns), strict=True))
        for key, members in groupby(found, key=lambda row: row[:-2]):
            value = fold(aggregate, (member[-2:] for member in members))
            yield key, "" if value is None else encode(value)

    table, pending, append = work.name(), values(), False
    while (some := list(islice(pending, _GROUPS_A_BATCH))) or not append:
        numbers = np.array([(*key, work.ids(text) if text else NO_TERM) for key, text in some], np.int64)
        arrays = [*map(to_arrow, numbers.reshape(-1, len(names) + 1).T), strings([text for _, text in some])]
        work.engine.load(table, pa.Table.from_arrays(arrays, [*names, "id", "text"]), append)
        append = True
    work.learn(table)
    return table
