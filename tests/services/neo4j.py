"""A real Neo4j Community server on loopback, with the neosemantics plug-in."""

import shutil
from contextlib import closing
from typing import Any

import pytest

from tests.services.servers import QUICK_START, Server, maven, need_maven

NEO4J = "org.neo4j:neo4j:5.26.30"
NEOSEMANTICS = "org.neo4j:neosemantics:5.1.0.0"
PASSWORD = "for the tests/#1"


class Neo4j(Server):
    java_options: tuple[str, ...] = (*QUICK_START, "-Xmx2g")

    @property
    def url(self) -> str:
        return f"bolt://127.0.0.1:{self.port}"

    def command(self) -> list[str]:
        need_maven("Neo4j")
        shutil.copytree(maven(NEOSEMANTICS, alone=True), self.folder / "plugins", dirs_exist_ok=True)
        settings = {
            "server.bolt.enabled": "true",
            "server.bolt.listen_address": f"127.0.0.1:{self.port}",
            "server.bolt.advertised_address": f"127.0.0.1:{self.port}",
            "server.http.enabled": "false",
            "server.memory.pagecache.size": "1g",
            "db.tx_log.preallocate": "false",
            "dbms.security.auth_enabled": "true",
            "dbms.security.auth_max_failed_attempts": "0",
            "dbms.usage_report.enabled": "false",
        }
        (self.folder / "neo4j.conf").write_text("".join(f"{name}={value}\n" for name, value in settings.items()))
        opens = (f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in ("java.nio", "java.io", "sun.nio.ch"))
        java = ("java", *self.java_options, *opens, "-cp", f"{maven(NEO4J)}/*:plugins/*")
        return [
            *java,
            "org.neo4j.server.CommunityEntryPoint",
            f"--home-dir={self.folder}",
            f"--config-dir={self.folder}",
            "--console-mode",
        ]

    def probe(self) -> None:
        from neo4j import GraphDatabase

        super().probe()
        with GraphDatabase.driver(self.url, auth=("neo4j", "neo4j")) as first:
            change = "ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $password"
            first.execute_query(change, password=PASSWORD, database_="system")
        self.driver = GraphDatabase.driver(self.url, auth=("neo4j", PASSWORD), notifications_min_severity="OFF")

    def run(self, statement: str, **parameters: Any) -> list[list[Any]]:
        with self.driver.session(database="neo4j") as session:
            return session.run(statement, parameters).values()

    def clear(self) -> None:
        self.run("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 20000 ROWS")
        self.run("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF 20000 ROWS")

    def import_rdf(self, ntriples_or_turtle: str, **settings: Any) -> None:
        """With neosemantics."""
        self.run("CREATE CONSTRAINT n10s_unique_uri IF NOT EXISTS FOR (r:Resource) REQUIRE r.uri IS UNIQUE")
        self.run("CALL n10s.graphconfig.init($settings)", settings=settings)
        call = "CALL n10s.rdf.import.inline($text, 'Turtle') YIELD terminationStatus, extraInfo RETURN *"
        [[reason, status]] = self.run(call, text=ntriples_or_turtle)
        assert status == "OK", reason

    def close(self) -> None:
        if hasattr(self, "driver"):
            self.driver.close()
        super().close()


@pytest.fixture(scope="module")
def neo4j_server(tmp_path_factory):
    with closing(Neo4j(tmp_path_factory.mktemp("neo4j")).start()) as server:
        yield server


@pytest.fixture
def neo4j(neo4j_server, monkeypatch):
    """An empty database, whose password is in the environment."""
    monkeypatch.setenv("GRAPHSCALE_NEO4J_PASSWORD", PASSWORD)
    neo4j_server.clear()
    return neo4j_server
