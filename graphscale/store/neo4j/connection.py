"""Runs Cypher through the official driver."""

import logging
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import neo4j
from neo4j.exceptions import AuthError, DriverError, Neo4jError

from graphscale.errors import GraphscaleError
from graphscale.store.neo4j.address import PASSWORD, Address

logging.getLogger("neo4j").addHandler(logging.NullHandler())  # else it prints the errors that it also raises

_PATIENCE = 10  # seconds, for the transactions of a killed run to end
_FAILURES = (Neo4jError, DriverError, OSError)


class Connection:
    def __init__(self, address: Address) -> None:
        self.address, self._tag = address, {"graphscale": os.urandom(8).hex()}
        with self._translated():
            self._driver = neo4j.GraphDatabase.driver(
                address.server,
                auth=address.credentials,
                notifications_min_severity="OFF",
                max_transaction_retry_time=15,
            )

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Keep other runs out. A run shows as an open transaction, which leaves nothing behind if it is killed."""
        others = """SHOW TRANSACTIONS YIELD database, metaData
            WHERE database = $database AND metaData.graphscale <> $graphscale RETURN database"""
        session = self._session()
        try:
            with self._translated():
                database = session.begin_transaction(self._tag).run("RETURN 1").consume().database
            deadline = time.monotonic() + _PATIENCE
            while list(self.rows(others, database=database, **self._tag)):
                if time.monotonic() > deadline:
                    raise self.fault("another run is writing to this database")
                time.sleep(0.2)
            yield
        finally:
            with suppress(*_FAILURES):
                session.close()

    def rows(self, query: str, **parameters: Any) -> Iterator[neo4j.Record]:
        """Fetched in batches, from the member of a cluster that takes the writes, which is never behind."""
        with self._translated(), self._session() as session:
            yield from session.run(query, parameters)

    def write(self, statement: str, **parameters: Any) -> list[list[Any]]:
        """One transaction. The driver repeats it only if it is known to have failed."""

        @neo4j.unit_of_work(self._tag)
        def work(transaction: neo4j.ManagedTransaction) -> list[list[Any]]:
            return transaction.run(statement, parameters).values()

        with self._translated(), self._session() as session:
            return session.execute_write(work)

    def fault(self, reason: str) -> GraphscaleError:
        return GraphscaleError(f"{self.address}: {reason}")

    def close(self) -> None:
        self._driver.close()

    def _session(self) -> neo4j.Session:
        return self._driver.session(database=self.address.database)

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except AuthError:
            raise self.fault(f"the user or the password is missing or wrong; give user=NAME, and {PASSWORD}") from None
        except _FAILURES as error:
            said = error.message if isinstance(error, Neo4jError) else str(error)
            raise self.fault(f"Neo4j failed: {' '.join((said or type(error).__name__).split())[:400]}") from None


def quoted(name: str) -> str:
    r"""A label, a type or a key. Cypher replaces \u0060 before it parses, so no backslash stays as it is.

    >>> print(quoted(r"a`b\u0060"))
    `a``b\u005Cu0060`
    """
    return "`" + name.replace("`", "``").replace("\\", r"\u005C") + "`"
