"""A run writes a new generation beside the finished one, and then publishes it in one step."""

import json
import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from uuid import UUID

from graphscale.engine import Engine
from graphscale.errors import GraphscaleError, InconsistentError
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.sources import Source
from graphscale.store.base import LATER_TABLES, Store
from graphscale.store.cassandra import address, schema
from graphscale.store.cassandra.chunks import Chunks, Extent
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.drafts import MANIFEST, Draft
from graphscale.store.cassandra.lazy import LazyEngine
from graphscale.store.cassandra.lease import Lease, read_state
from graphscale.store.cassandra.listings import Listings
from graphscale.store.export import announce_expansion
from graphscale.store.graph import ASSERTED, Graph
from graphscale.store.result import Result

log = logging.getLogger(__name__)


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
                self.progress = self._draft = Draft(self._connection, self._lease)
                self._is_published = False
                try:
                    yield
                except InconsistentError:  # then there is nothing to go on with
                    self._clear()
                    raise
                if not self._is_published:
                    self._clear()

    def load(self, engine: Engine, ids: Ids, inputs: Sequence[Source] = ()) -> Graph:
        chunks, extents, metadata = self._manifest(self._connection, self._finished)
        for name in ASSERTED:
            chunks.fetch(engine, name, extents[name])
        return Result.restore(engine, metadata).graph

    def save(self, result: Result) -> None:
        start, connection, generation = time.perf_counter(), self._connection, self._lease.generation
        announce_expansion(result)
        log.info("writing to %s", self._address, extra={"passing": True})
        self._draft.complete(result)
        listings = Listings(connection, generation, result)
        listings.write(result)
        schema.upgrade(connection)
        self._lease.publish(listings.buckets)
        self._is_published = True
        log.info("wrote to %s, %.2f s", self._address, time.perf_counter() - start)
        try:
            self._draft.tidy()
            self._draft.forget()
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

    def _clear(self) -> None:
        if self._draft.is_begun:
            with suppress(GraphscaleError):  # the next run does it
                self._lease.sweep()

    def _manifest(self, connection: Connection, generation: UUID | None) -> tuple[Chunks, dict[str, Extent], str]:
        if generation is None:
            raise self._unfinished()
        chunks = Chunks(connection, generation)
        try:
            manifest = json.loads(chunks.get(*MANIFEST))
        except ValueError:
            raise chunks.missing() from None
        extents = {str(table): Extent() for table in LATER_TABLES}
        extents |= {name: Extent(**extent) for name, extent in manifest["tables"].items()}
        return chunks, extents, json.dumps(manifest["result"])

    def _unfinished(self) -> GraphscaleError:
        return GraphscaleError(f"{self._address}: holds no finished result; run `materialize` with inputs first")
