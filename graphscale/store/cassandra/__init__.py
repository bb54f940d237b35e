"""A knowledge base in a Cassandra keyspace."""

from graphscale.store.cassandra.store import CassandraStore

__all__ = ["CassandraStore"]
