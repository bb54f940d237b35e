"""The one row that says which generation is finished, and who may write the next.

A writer shows that it lives by counting `pulse` up. One that has stopped is succeeded after a wait, which needs no
clocks to agree. Should it wake up again it does no harm: it writes to a generation of its own, and cannot publish it.
"""

import logging
import time
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from threading import Event, Thread
from typing import NamedTuple, Self
from uuid import UUID, uuid4

from graphscale.errors import GraphscaleError
from graphscale.store.cassandra.connection import Connection, Row
from graphscale.store.cassandra.schema import PARTITION_KEYS

log = logging.getLogger(__name__)

_PULSE_SECONDS = 1
_MISSED_PULSES = 10


class State(NamedTuple):
    generation: UUID | None = None
    writer: UUID | None = None
    pulse: int | None = None


def read_state(connection: Connection, serial: bool = False) -> State:
    select = "SELECT generation, writer, pulse FROM {keyspace}.graphscale WHERE name = 'state'"
    return State(*next(iter(connection.run(select, serial=serial)), ()))


class Lease:
    def __init__(self, connection: Connection) -> None:
        self.generation = uuid4()  # which also names the writer
        self._connection = connection
        self._pulses = count()
        self._ended = Event()
        self._heart = Thread(target=self._beat, daemon=True)

    def __enter__(self) -> Self:
        seen = self.state()
        if seen.writer:
            log.info("waiting to see whether an earlier run is still writing")
            for _ in range(_MISSED_PULSES):
                time.sleep(_PULSE_SECONDS)
                if (now := self.state()) != seen:
                    seen = now._replace(writer=None)  # which holds only if that run has ended by itself
                    break
        self._update("writer = ?, pulse = 0", "writer = ? AND pulse = ?", self.generation, seen.writer, seen.pulse)
        # The answer to a repeated request does not tell whether the first one was applied.
        if self.state().writer != self.generation:
            raise GraphscaleError(f"{self._connection.address}: another run is writing to this store")
        self._heart.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        with suppress(GraphscaleError):  # then the next writer waits
            self._update("writer = null", "writer = ?", self.generation)
        self._heart.join()

    def state(self) -> State:
        return read_state(self._connection, serial=True)

    def publish(self, buckets: int) -> None:
        """Make our generation the one that readers see."""
        self._update("generation = ?, buckets = ?", "writer = ?", self.generation, buckets, self.generation)
        if self.state().generation != self.generation:
            raise self._lost()

    def partitions(self, table: str) -> list[Row]:
        """Their keys. None is that of a successor."""
        select = f"SELECT DISTINCT {', '.join(PARTITION_KEYS[table])} FROM {{keyspace}}.{table}"
        partitions = list(self._connection.pages(select, size=500))
        if self.state().writer != self.generation:
            raise self._lost()
        return partitions

    def delete(self, table: str, partitions: Iterable[Row]) -> None:
        key = " AND ".join(f"{column} = ?" for column in PARTITION_KEYS[table])
        for partition in partitions:
            self._connection.run(f"DELETE FROM {{keyspace}}.{table} WHERE {key}", *partition)

    def sweep(self, spared: UUID | None = None) -> None:
        """Delete all but the finished generation, and the chunks of a `spared` one."""
        finished = self.state().generation
        for table in PARTITION_KEYS:
            kept = (finished, spared if table == "chunks" else None)
            self.delete(table, (key for key in self.partitions(table) if key[0] not in kept))

    def _beat(self) -> None:
        while not self._ended.wait(_PULSE_SECONDS):
            with suppress(GraphscaleError):  # the run itself will notice
                self._update("pulse = ?", "writer = ?", next(self._pulses) + 1, self.generation)

    def _update(self, change: str, condition: str, *values: object) -> None:
        self._connection.run(
            f"UPDATE {{keyspace}}.graphscale SET {change} WHERE name = 'state' IF {condition}", *values
        )

    def _lost(self) -> GraphscaleError:
        return GraphscaleError(
            f"{self._connection.address}: this run fell silent, and another has taken the store over"
        )
