"""A run reads the whole graph, and writes back the difference to what the last one left."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from graphscale.engine import Engine
from graphscale.errors import GraphscaleError
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import Source
from graphscale.rdf.terms import Triple
from graphscale.store import loading
from graphscale.store.base import Store, warn
from graphscale.store.export import announce_expansion
from graphscale.store.graph import Graph
from graphscale.store.neo4j import writing
from graphscale.store.neo4j.address import Address
from graphscale.store.neo4j.connection import Connection
from graphscale.store.neo4j.hints import datatypes, hints_of
from graphscale.store.neo4j.marks import MORE
from graphscale.store.neo4j.naming import Naming
from graphscale.store.neo4j.reading import Reading, typing
from graphscale.store.neo4j.spelling import Spelling
from graphscale.store.neo4j.values import Values
from graphscale.store.result import Result


class Neo4jStore(Store):
    holds_input = True

    def __init__(self, url: str, options: Options) -> None:
        self._address = Address.parse(url)
        super().__init__(str(self._address), options)

    @contextmanager
    def claim(self, fresh: bool) -> Iterator[None]:
        with closing(Connection(self._address)) as self._connection, self._connection.alone():
            yield

    def load(self, engine: Engine, ids: Ids, inputs: Sequence[Source] = ()) -> Graph:
        connection, reader = self._connection, Reader(ids, self.options.skip_invalid, self.options.allow_network)
        with tempfile.TemporaryDirectory(prefix="graphscale-") as scratch:
            hints = hints_of(inputs, reader, Path(scratch))
            self._naming = Naming(connection, hints.names)
            self._values = Values(self._naming, datatypes([*hints.typing, *typing(connection, self._naming)]))
            self._reading = Reading(connection, self._naming, self._values)
            path = Path(scratch, "neo4j.nt")
            with path.open("w", encoding="utf-8", newline="\n") as file:
                file.writelines(f"{s} {p} {o} .\n" for s, p, o in self._reading.triples())
            source = Source(self.url, path, self.url, prefixes=tuple(self._naming.prefixes.items()))
            graph = loading.load(engine, [source], reader, Path(scratch))
        graph.warnings += self._reading.warnings()
        return graph

    def save(self, result: Result) -> None:
        announce_expansion(result)
        connection, reading = self._connection, self._reading
        spelling = Spelling(self._naming, self._values, reading)
        outside = [triple for triple in _inferred(result) if not spelling.add(*triple)]
        made = {term: reading.node(term) or "" for term in spelling.neighbours(outside)}
        spelling.admit(made | writing.make_nodes(connection, sorted(term for term in made if not made[term])))
        left_out = sum(not spelling.add(*triple) for triple in outside)
        wanted, unlike = spelling.finish()
        gone = writing.write(connection, reading.found, wanted)
        beside = sum(key in reading.keys.get(node, ()) for node, key in wanted.values)
        for count, what in (
            (left_out, "inferred facts are about things that have no node, and are not written; -o has them"),
            (unlike, "inferred values are not written, since a list in Neo4j has one type; -o has them"),
            (beside, f"properties are yours and stay as they are; their inferred values are in {MORE}KEY"),
            (gone, "changes were not made, since the graph changed meanwhile; run again"),
        ):
            if count:
                warn(result, f"{count:,} {what}")
        if spaces := ", ".join(sorted(self._naming.unprefixed)):
            warn(result, f"names in {spaces} are written in full; n10s.nsprefixes.add gives them a prefix")

    def open(self) -> Result:
        raise GraphscaleError(
            f"{self.url}: Neo4j keeps no index of ours, so query it with Cypher; "
            "to add or remove facts, change the graph and run materialize again"
        )


def _inferred(result: Result) -> Iterator[Triple]:
    for batch in result.triples(inferred=True):
        yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)
