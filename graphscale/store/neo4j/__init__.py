"""Neo4j as the data store: its graph is read, and the inferred facts are written into it, marked as ours."""

from graphscale.store.neo4j.store import Neo4jStore

__all__ = ["Neo4jStore"]
