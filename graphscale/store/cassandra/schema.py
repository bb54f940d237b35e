"""The stored format. Every row belongs to a generation: the output of one run, written once and never changed."""

import re

from graphscale.engine.table import Table
from graphscale.errors import GraphscaleError
from graphscale.store.base import FORMAT, check_format
from graphscale.store.cassandra.connection import Connection
from graphscale.store.result import ALIASES, TABLES

# The tables of a result that `chunks` keeps, with their columns. All but `text` are 64-bit integers.
KEPT = {str(table): tuple(table.columns.split(", ")) for table in TABLES if isinstance(table, Table)}
KEPT[ALIASES] = ("x", "representative")  # as format 1 has them
# A key has at most 65,535 bytes. Longer terms are cut, and told apart by their ids.
KEY_CHARACTERS = 8000

# Its comment marks the keyspace as ours. Unlike a row, that comes into being together with the table.
_COMMENT = f"comment = 'graphscale format {FORMAT}'"
_STATE = "graphscale (name text PRIMARY KEY, generation uuid, buckets bigint, writer uuid, pulse bigint)"
# Each table's partition key, its clustering columns, and all columns but the generation.
_DATA = {
    "chunks": ("generation, name, number", "slice", "name text, number bigint, slice int, data blob"),
    "facts": (
        "generation, bucket, part",
        "subject, id",
        """bucket bigint, part bigint, subject text, id bigint, parts bigint,
           asserted frozen<list<text>>, inferred frozen<list<text>>""",
    ),
    "instances": (
        "generation, class, page",
        "id",
        """class text, page bigint, id bigint, pages bigint,
           asserted frozen<list<text>>, inferred frozen<list<text>>""",
    ),
}
PARTITION_KEYS = {table: key.split(", ") for table, (key, _, _) in _DATA.items()}


def is_set_up(connection: Connection) -> bool:
    """False for a keyspace that is missing or has no tables. Fails for one that is not ours."""
    if not (tables := _tables(connection)):
        return False
    address = connection.address
    if not (mark := re.fullmatch(r"graphscale format (\d+)", tables.get("graphscale", ""))):
        raise GraphscaleError(f"{address}: is not a graphscale store, and is left as it is")
    check_format(int(mark[1]), address)
    return True


def set_up(connection: Connection) -> None:
    """Create as much as a writer needs to claim the keyspace."""
    address = connection.address
    [(partitioner,)] = connection.run("SELECT partitioner FROM system.local")
    if not partitioner.endswith(".Murmur3Partitioner"):
        raise GraphscaleError(f"{address}: the cluster must use Murmur3Partitioner, and not {partitioner}")
    # Even with IF NOT EXISTS, this takes a permission that the user of a ready-made keyspace may lack.
    if not connection.run(
        "SELECT durable_writes FROM system_schema.keyspaces WHERE keyspace_name = ?", address.keyspace
    ):
        factors = address.replication if ":" in address.replication else f"replication_factor:{address.replication}"
        replication = {"class": "NetworkTopologyStrategy", **dict(each.split(":") for each in factors.split(","))}
        connection.define(f"CREATE KEYSPACE IF NOT EXISTS {{keyspace}} WITH replication = {replication}")
    connection.define(f"CREATE TABLE IF NOT EXISTS {{keyspace}}.{_STATE} WITH {_COMMENT}")


def upgrade(connection: Connection) -> None:
    """Keep out the releases that would pass over a part of the next generation. Any earlier one still reads."""
    if _tables(connection)["graphscale"] != f"graphscale format {FORMAT}":
        connection.define(f"ALTER TABLE {{keyspace}}.graphscale WITH {_COMMENT}")


def create_data_tables(connection: Connection) -> None:
    for table in sorted(_DATA.keys() - _tables(connection).keys()):
        key, clustering, columns = _DATA[table]
        definition = f"generation uuid, {columns}, PRIMARY KEY (({key}), {clustering})"
        connection.define(f"CREATE TABLE IF NOT EXISTS {{keyspace}}.{table} ({definition})")


def _tables(connection: Connection) -> dict[str, str]:
    select = "SELECT table_name, comment FROM system_schema.tables WHERE keyspace_name = ?"
    return dict(connection.run(select, connection.address.keyspace))
