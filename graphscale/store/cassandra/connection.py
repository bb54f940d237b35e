"""Runs CQL, and tries again while Cassandra may only be busy. Every statement of ours is safe to repeat."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from cassandra import AuthenticationFailed, ConsistencyLevel, DriverException, OperationTimedOut, Timeout, Unavailable
from cassandra.auth import PlainTextAuthProvider
from cassandra.cluster import EXEC_PROFILE_DEFAULT, Cluster, ExecutionProfile, NoHostAvailable
from cassandra.connection import ConnectionException, DefaultEndPoint
from cassandra.policies import ConstantReconnectionPolicy, DCAwareRoundRobinPolicy, TokenAwarePolicy
from cassandra.protocol import ErrorMessage, RequestExecutionException
from cassandra.query import BatchStatement, BatchType, BoundStatement, tuple_factory

from graphscale.errors import GraphscaleError
from graphscale.store.cassandra import tls
from graphscale.store.cassandra.address import Address

Row = tuple[Any, ...]
Partition = Iterable[Sequence[bytes]]  # its rows, whose values are encoded already
_Answer = TypeVar("_Answer")

_PAUSES = (0.25, 0.5, 1, 2, 4, 8)  # seconds before each new try
_PASSING = (NoHostAvailable, ConnectionException, OperationTimedOut, Timeout, Unavailable, RequestExecutionException)
_FAILURES = (*_PASSING, DriverException, ErrorMessage, AuthenticationFailed, OSError)
_BYTES_A_BATCH = 1 << 20
_BATCHES_UNDER_WAY = 8
_MOST_PEERS = 8


class Connection:
    """`{keyspace}` in a statement stands for ours. Pickled, this becomes the receiving process's own connection."""

    def __init__(self, address: Address) -> None:
        self._statements: dict[str, Any] = {}
        nearest = DCAwareRoundRobinPolicy(address.datacenter)
        plain = {"contact_points": [address.host, *(DefaultEndPoint(*node) for node in address.peers)]}
        profile = ExecutionProfile(
            TokenAwarePolicy(nearest),
            consistency_level=ConsistencyLevel.name_to_value[address.consistency.upper()],
            serial_consistency_level=ConsistencyLevel.SERIAL,
            request_timeout=60,
            row_factory=tuple_factory,
        )
        try:
            self._cluster = Cluster(
                port=address.port,
                protocol_version=4,
                execution_profiles={EXEC_PROFILE_DEFAULT: profile},
                auth_provider=PlainTextAuthProvider(address.user, address.password()) if address.user else None,
                reconnection_policy=ConstantReconnectionPolicy(1, max_attempts=None),
                connect_timeout=30,
                control_connection_timeout=30,
                schema_metadata_enabled=False,
                **(tls.settings(address) if address.tls else plain),
            )
            self._session = self._cluster.connect()
            self._cluster.refresh_keyspace_metadata(address.keyspace, max_schema_agreement_wait=0)  # for routing
        except _FAILURES as error:
            raise GraphscaleError(f"{address}: cannot connect: {_reason(error)}") from None
        nodes = [host.endpoint for host in self._cluster.metadata.all_hosts() if host.datacenter == nearest.local_dc]
        self.address = replace(address, peers=tuple((node.address, node.port) for node in nodes[:_MOST_PEERS]))

    def __reduce__(self) -> tuple[Any, ...]:
        return of_this_process, (self.address,)

    def define(self, cql: str) -> None:
        """Change the schema."""
        self._patiently(lambda: self._session.execute(self._spelt(cql)))

    def run(self, cql: str, *values: Any, serial: bool = False) -> list[Row]:
        """A `serial` read settles any conditional write that is under way."""
        statement = self._prepared(cql).bind(values)
        if serial:
            statement.consistency_level = ConsistencyLevel.SERIAL
        return self._patiently(lambda: list(self._session.execute(statement)))

    def pages(self, cql: str, *values: Any, size: int) -> Iterator[Row]:
        statement, place = self._prepared(cql).bind(values), None
        statement.fetch_size = size
        while True:
            page = self._patiently(lambda: self._session.execute(statement, paging_state=place))
            yield from page.current_rows
            if not (place := page.paging_state):
                return

    def write(self, cql: str, partitions: Iterable[Partition]) -> None:
        """A batch keeps to one partition, so it is one mutation, and exempt from the limit on batches."""
        insert, under_way = BoundStatement(self._prepared(cql)), deque[tuple[BatchStatement, Any]]()
        for batch in (batch for rows in partitions for batch in _batches(insert, rows)):
            if len(under_way) == _BATCHES_UNDER_WAY:
                self._confirm(*under_way.popleft())
            under_way.append((batch, self._session.execute_async(batch)))
        for sent in under_way:
            self._confirm(*sent)

    def close(self) -> None:
        self._cluster.shutdown()

    def _confirm(self, batch: BatchStatement, answer: Any) -> None:
        answers = [answer]
        self._patiently(lambda: (answers.pop() if answers else self._session.execute_async(batch)).result())

    def _spelt(self, cql: str) -> str:
        return cql.replace("{keyspace}", f'"{self.address.keyspace}"')

    def _prepared(self, cql: str) -> Any:
        if cql not in self._statements:
            self._statements[cql] = self._patiently(lambda: self._session.prepare(self._spelt(cql)))
        return self._statements[cql]

    def _patiently(self, request: Callable[[], _Answer]) -> _Answer:
        pauses = iter(_PAUSES)
        while True:
            try:
                return request()
            except _FAILURES as error:
                if not isinstance(error, _PASSING) or (pause := next(pauses, None)) is None:
                    raise GraphscaleError(f"{self.address}: Cassandra failed: {_reason(error)}") from None
            time.sleep(pause)


def _batches(insert: BoundStatement, rows: Partition) -> Iterator[BatchStatement]:
    batch, size = BatchStatement(BatchType.UNLOGGED), 0
    for row in rows:
        length = sum(map(len, row))
        if size and size + length > _BYTES_A_BATCH:
            yield batch
            batch, size = BatchStatement(BatchType.UNLOGGED), 0
        insert.values = row
        batch.add(insert)
        size += length
    if size:
        yield batch


@cache
def of_this_process(address: Address) -> Connection:
    return Connection(address)


def _reason(error: BaseException) -> str:
    if isinstance(error, NoHostAvailable):
        causes = list(error.errors.values()) if isinstance(error.errors, dict) else []
        return _reason(causes[0]) if causes else "no node is up in the data centre"
    if isinstance(error, AuthenticationFailed):
        return "the user or the password is missing or wrong"
    return str(error).partition("\n")[0][:300] or type(error).__name__
