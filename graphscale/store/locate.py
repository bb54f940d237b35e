"""Chooses a store by its URL."""

from graphscale.errors import GraphscaleError, UsageError
from graphscale.options import Options
from graphscale.store.base import Store


def locate(url: str, options: Options) -> Store:
    scheme = url.partition("://")[0].lower() if "://" in url else ""
    if scheme == "cassandra":
        try:
            from graphscale.store.cassandra import CassandraStore
        except ModuleNotFoundError:
            raise GraphscaleError("a Cassandra store needs its driver; install graphscale's `cluster` extra") from None
        return CassandraStore(url, options)
    if scheme in ("sparql+http", "sparql+https"):
        from graphscale.store.endpoint import EndpointStore

        return EndpointStore(url, options)
    if scheme in ("bolt", "bolt+s", "neo4j", "neo4j+s"):
        try:
            from graphscale.store.neo4j import Neo4jStore
        except ModuleNotFoundError:
            raise GraphscaleError("a Neo4j store needs its driver; install graphscale's `neo4j` extra") from None
        return Neo4jStore(url, options)
    if scheme:
        raise UsageError(f"a store is a path, cassandra://…, bolt://… or sparql+http://…, and not {scheme}://…")
    from graphscale.store.file import FileStore

    return FileStore(url, options)
