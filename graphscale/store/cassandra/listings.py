"""The tables for plain CQL: `facts` by subject and `instances` by class, as text. graphscale never reads them."""

from functools import partial
from uuid import UUID

import numpy as np
import pyarrow as pa
from cassandra.murmur3 import murmur3

from graphscale.rdf.arrays import to_arrow
from graphscale.rdf.vocabulary import RDF
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.schema import KEY_CHARACTERS
from graphscale.store.result import Result

_FACTS_A_BUCKET = 20_000
_CHARACTERS_A_PART = 250_000
_MEMBERS_A_PAGE = 2000
_SUBJECTS = pa.schema([("s", pa.int64()), ("subject", pa.string()), ("bucket", pa.int64())])


def write_facts(connection: Connection, generation: UUID, result: Result) -> int:
    """One row for each subject, or several partitions for one with very many facts. Returns the number of buckets."""
    engine = result.graph.engine
    buckets = 1 + (result.graph.size + result.report["inferred"]) // _FACTS_A_BUCKET
    subjects = f"""SELECT id, left(text, {KEY_CHARACTERS}) AS subject FROM terms
        SEMI JOIN (SELECT s AS id FROM triples UNION SELECT x FROM individuals) named USING (id)"""
    engine.transform("bucketed", subjects, partial(_bucketed, buckets), _SUBJECTS)
    engine.table(
        "predicates", "SELECT id, text FROM terms SEMI JOIN (SELECT DISTINCT p AS id FROM triples) t USING (id)"
    )
    lines = " UNION ALL ".join(
        f"""SELECT t.s, t.o, {inferred} AS is_inferred, concat(p.text, ' ', o.text) AS line FROM ({select}) t
            JOIN {predicates if inferred else "predicates"} p ON t.p = p.id JOIN {objects} o ON t.o = o.id"""
        for inferred in (False, True)
        for select, predicates, objects in result.steps(inferred)
    )
    parts = f"1 + CAST(floor(sum(length(line)) OVER (PARTITION BY s) / {_CHARACTERS_A_PART}) AS BIGINT)"
    rows = f"""
        SELECT s, abs(o % parts) AS part, parts, {_lists(result)}
        FROM (SELECT *, {parts} AS parts FROM ({lines}) l) l GROUP BY 1, 2, 3"""
    engine.each_group(
        f"SELECT bucket, part, subject, s AS id, parts, asserted, inferred FROM ({rows}) r JOIN bucketed USING (s)",
        ["bucket", "part"],
        partial(_insert, connection, generation, "facts"),
    )
    engine.drop("bucketed", "predicates")
    return buckets


def write_instances(connection: Connection, generation: UUID, result: Result) -> None:
    engine = result.graph.engine
    engine.table(
        "paged",
        f"""SELECT class, 1 + CAST(floor(sum(members) / {_MEMBERS_A_PAGE}) AS BIGINT) AS pages
            FROM star_sizes JOIN star_classes USING (star) GROUP BY class""",
    )
    stated = f"SELECT s AS x, o AS class, p FROM triples WHERE p = {result.graph.ids(RDF.type)}"
    members = f"""
        SELECT class, pages, abs(x % pages) AS page, p IS NULL AS is_inferred, text AS line
        FROM individuals JOIN terms ON x = id JOIN star_classes USING (star) JOIN paged USING (class)
        LEFT JOIN ({stated}) stated USING (x, class)"""
    rows = f"SELECT class AS id, page, pages, {_lists(result)} FROM ({members}) m GROUP BY 1, 2, 3"
    engine.each_group(
        f"""SELECT left(text, {KEY_CHARACTERS}) AS class, page, id, pages, asserted, inferred
            FROM ({rows}) r JOIN vocabulary USING (id)""",
        ["id", "page"],
        partial(_insert, connection, generation, "instances"),
    )
    engine.drop("paged")


def _lists(result: Result) -> str:
    """The aggregates that part a group's lines. A term as N-Triples spells it has no line break."""
    return ", ".join(
        result.graph.engine.joined(f"CASE WHEN {test} THEN line END", "\n") + f" AS {name}"
        for name, test in (("asserted", "NOT is_inferred"), ("inferred", "is_inferred"))
    )


def _bucketed(buckets: int, batch: pa.RecordBatch) -> pa.Table:
    """A subject's bucket is `token(subject) % buckets`, which a reader can have Cassandra work out."""
    tokens = np.fromiter((murmur3(text.encode()) for text in batch["subject"].to_pylist()), np.int64, len(batch))
    return pa.Table.from_arrays([*batch.columns, to_arrow(np.fmod(tokens, buckets))], schema=_SUBJECTS)


def _lines(text: str | None) -> list[str]:
    return text.split("\n") if text else []


def _insert(connection: Connection, generation: UUID, table: str, group: pa.Table) -> None:
    """Write one partition, whose last two columns are the lists."""
    insert = f"INSERT INTO {{keyspace}}.{table} (generation, {', '.join(group.column_names)})"
    *keys, asserted, inferred = (column.to_pylist() for column in group.columns)
    rows = zip([generation] * len(group), *keys, map(_lines, asserted), map(_lines, inferred), strict=True)
    connection.write(f"{insert} VALUES (?{', ?' * group.num_columns})", rows)
