"""The part that Redis has in NORA: it knows which facts are written, so that they are skipped."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from uuid import uuid4

import numpy as np
import pyarrow as pa

from graphscale.engine import Engine

log = logging.getLogger(__name__)

_PREFIX = "graphscale:nora:"
_EXPIRY = 24 * 3600  # seconds, for the set of a run that was killed
_SECONDS = 5
_NOTHING = pa.schema([("name", pa.int64())])


@dataclass(frozen=True)
class Written:
    """One set for each run. Asking and noting are separate steps, so a task that runs twice loses no fact.

    A server that fails or forgets only lets more facts through to the engine's own test.
    """

    url: str
    key: str

    def note(self, engine: Engine, table: str) -> None:
        engine.transform("nora_noted", f"SELECT * FROM {table}", self._add, _NOTHING)

    def skip(self, engine: Engine, select: str, columns: tuple[str, ...]) -> str:
        """A step for those of the step's facts that are not written yet."""
        engine.transform("nora_unseen", select, self._unseen, pa.schema([(name, pa.int64()) for name in columns]))
        return "SELECT * FROM nora_unseen"

    def _add(self, batch: pa.RecordBatch) -> pa.Table:
        with _client(self.url) as client:
            client.pipeline().sadd(self.key, *_members(batch)).expire(self.key, _EXPIRY).execute()
        return _NOTHING.empty_table()

    def _unseen(self, batch: pa.RecordBatch) -> pa.Table:
        with _client(self.url) as client:
            batch = batch.filter(pa.array([not seen for seen in client.smismember(self.key, _members(batch))]))
        return pa.Table.from_batches([batch])


@contextmanager
def written_facts(url: str | None) -> Iterator[Written | None]:
    written = None
    if url:
        with _client(url) as client:
            client.ping()
            written = Written(url, _PREFIX + uuid4().hex)
        if not written:
            log.warning("the cache cannot be used, so the NORA rules ran without it")
    try:
        yield written
    finally:
        if written:
            with _client(written.url) as client:
                client.unlink(written.key)


@contextmanager
def _client(url: str) -> Iterator[Any]:
    from redis import Redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    limits: dict[str, Any] = {"socket_timeout": _SECONDS, "socket_connect_timeout": _SECONDS}
    # A server that is not Redis makes the client raise errors of all kinds.
    with suppress(Exception), Redis.from_url(url, retry=Retry(NoBackoff(), 0), **limits) as client:
        yield client


def _members(batch: pa.RecordBatch) -> list[bytes]:
    rows = np.stack([np.from_dlpack(column) for column in batch.columns], axis=1)
    members: list[bytes] = rows.view(f"V{8 * batch.num_columns}").ravel().tolist()
    return members
