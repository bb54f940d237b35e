"""The one row that says which generation is finished, and who may write the next.

A writer shows that it lives by counting `pulse` up. One that has stopped is succeeded after a wait, which needs no
clocks to agree. Should it wake up again it does no harm: it writes to a generation of its own, and cannot publish it.
"""

import logging
import time
from contextlib import suppress
from itertools import count
from threading import Event, Thread
from typing import NamedTuple, Self
from uuid import UUID, uuid4

from graphscale.errors import GraphscaleError
from graphscale.store.cassandra.connection import Connection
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

    def sweep(self) -> None:
        """Delete all but the finished generation: what it has replaced, and what killed runs have left."""
        for table, key in PARTITION_KEYS.items():
            partitions = list(
                self._connection.pages(f"SELECT DISTINCT {', '.join(key)} FROM {{keyspace}}.{table}", size=500)
            )
            # In this order, no partition on the list can be a successor's.
            if (state := self.state()).writer != self.generation:
                raise self._lost()
            delete = f"DELETE FROM {{keyspace}}.{table} WHERE {' AND '.join(f'{column} = ?' for column in key)}"
            for partition in partitions:
                if partition[0] != state.generation:
                    self._connection.run(delete, *partition)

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
