"""A run writes a new generation beside the finished one, and then publishes it in one step."""

import json
import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from uuid import UUID

from graphscale.engine import Engine
from graphscale.errors import GraphscaleError
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.sources import Source
from graphscale.store.base import LATER_TABLES, Store
from graphscale.store.cassandra import address, listings, schema
from graphscale.store.cassandra.chunks import Chunks, Extent
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.lazy import LazyEngine
from graphscale.store.cassandra.lease import Lease, read_state
from graphscale.store.export import announce_expansion
from graphscale.store.graph import ASSERTED, Graph
from graphscale.store.result import Result

log = logging.getLogger(__name__)

_MANIFEST = "manifest", 0  # the chunk that holds JSON and not a table


class CassandraStore(Store):
    def __init__(self, url: str, options: Options) -> None:
        super().__init__(url, options)
        self._address = address.parse(url)

    @contextmanager
    def claim(self, fresh: bool) -> Iterator[None]:
        with closing(Connection(self._address)) as self._connection:
            if not schema.is_set_up(self._connection):
                if not fresh:
                    raise self._unfinished()
                schema.set_up(self._connection)
            with Lease(self._connection) as self._lease:
                self._finished = self._lease.state().generation
                if not (fresh or self._finished):
                    raise self._unfinished()
                if fresh and self._finished and not self.options.replace:
                    raise GraphscaleError(
                        f"{self._address}: this store exists; extend it with `add`, or pass --replace"
                    )
                schema.create_data_tables(self._connection)
                self._lease.sweep()
                yield

    def load(self, engine: Engine, ids: Ids, inputs: Sequence[Source] = ()) -> Graph:
        chunks, extents, metadata = self._manifest(self._connection, self._finished)
        for name in ASSERTED:
            chunks.scan(engine, name, extents[name])
        return Result.restore(engine, metadata).graph

    def save(self, result: Result) -> None:
        start, connection, generation = time.perf_counter(), self._connection, self._lease.generation
        announce_expansion(result)
        log.info("writing to %s", self._address, extra={"passing": True})
        chunks = Chunks(connection, generation)
        extents = {name: extent._asdict() for name, extent in chunks.save(result.graph.engine).items()}
        buckets = listings.write_facts(connection, generation, result)
        listings.write_instances(connection, generation, result)
        metadata = json.loads(replace(result, checkpoint=None).metadata())
        chunks.put(*_MANIFEST, json.dumps({"tables": extents, "result": metadata}).encode())
        schema.upgrade(connection)
        self._lease.publish(buckets)
        log.info("wrote to %s, %.2f s", self._address, time.perf_counter() - start)
        try:
            if self._finished:
                self._lease.sweep()
        except GraphscaleError as error:
            log.warning("the result is stored, but the previous one takes up room until the next run: %s", error)

    def open(self) -> Result:
        with ExitStack() as unless_opened:
            connection = unless_opened.enter_context(closing(Connection(self._address)))
            generation = read_state(connection).generation if schema.is_set_up(connection) else None
            chunks, extents, metadata = self._manifest(connection, generation)
            engine = LazyEngine(self.options.memory_limit, chunks, extents)
            unless_opened.pop_all()
        return Result.restore(engine, metadata)

    def _manifest(self, connection: Connection, generation: UUID | None) -> tuple[Chunks, dict[str, Extent], str]:
        if generation is None:
            raise self._unfinished()
        chunks = Chunks(connection, generation)
        try:
            manifest = json.loads(chunks.get(*_MANIFEST))
        except ValueError:
            raise chunks.missing() from None
        extents = {str(table): Extent() for table in LATER_TABLES}
        extents |= {name: Extent(**extent) for name, extent in manifest["tables"].items()}
        return chunks, extents, json.dumps(manifest["result"])

    def _unfinished(self) -> GraphscaleError:
        return GraphscaleError(f"{self._address}: holds no finished result; run `materialize` with inputs first")
