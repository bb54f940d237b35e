"""One real Cassandra node on loopback, from Maven's `cassandra-all`. Run as a module, it serves until interrupted."""

import json
import signal
import socket
import sys
import tempfile
import time
from contextlib import closing, suppress
from itertools import count
from pathlib import Path

import pytest

from tests.services.servers import Server, free_port, maven, need_maven

VERSION = "5.0.9"

_LOGGING = """<configuration>
  <appender name="out" class="ch.qos.logback.core.ConsoleAppender">
    <encoder><pattern>%level %date %msg%n</pattern></encoder>
  </appender>
  <root level="WARN"><appender-ref ref="out"/></root>
</configuration>"""
_EXPORTS = """java.base/jdk.internal.misc java.base/java.lang.ref java.rmi/sun.rmi.registry java.rmi/sun.rmi.server
    java.management/com.sun.jmx.remote.security java.management.rmi/com.sun.jmx.remote.internal.rmi java.sql/java.sql
    jdk.unsupported/sun.misc"""
_OPENS = """java.base/java.io java.base/java.nio java.base/java.util java.base/java.lang java.base/java.lang.module
    java.base/java.lang.reflect java.base/sun.nio.ch java.base/jdk.internal.loader java.base/jdk.internal.ref
    java.base/jdk.internal.reflect java.base/jdk.internal.math java.base/jdk.internal.module
    java.base/jdk.internal.util.jar jdk.management/com.sun.management.internal"""
_keyspaces = count()


class Node(Server):
    """`settings` go into cassandra.yaml."""

    # Tests write little, which the quick compiler alone serves best. It checks text several times slower.
    java: tuple[str, ...] = ("-Xmx1g", "-XX:TieredStopAtLevel=1")

    def __init__(self, folder: Path, port: int | None = None, address: str = "127.0.0.1", **settings: object) -> None:
        super().__init__(folder, port)
        self.address = address
        seeds = {
            "class_name": "org.apache.cassandra.locator.SimpleSeedProvider",
            "parameters": [{"seeds": "127.0.0.1"}],
        }
        settings = {
            "cluster_name": "graphscale",
            "partitioner": "org.apache.cassandra.dht.Murmur3Partitioner",
            "endpoint_snitch": "SimpleSnitch",
            "num_tokens": 1,
            "listen_address": address,
            "rpc_address": address,
            "storage_port": free_port(),
            "native_transport_port": self.port,
            "seed_provider": [seeds],
            # A lone node that syncs its log only now and then forgets acknowledged writes when it is killed.
            "commitlog_sync": "batch",
            "auto_snapshot": False,
            **settings,
        }
        (folder / "cassandra.yaml").write_text(json.dumps(settings))
        (folder / "logback.xml").write_text(_LOGGING)

    def url(self, keyspace: str | None = None) -> str:
        return f"cassandra://127.0.0.1:{self.port}/{keyspace or f'test_{next(_keyspaces)}'}"

    def command(self) -> list[str]:
        jars = maven(f"org.apache.cassandra:cassandra-all:{VERSION}")
        properties = {
            "cassandra-foreground": "yes",
            "cassandra.config": (self.folder / "cassandra.yaml").as_uri(),
            "cassandra.storagedir": self.folder,
            "cassandra.skip_wait_for_gossip_to_settle": 0,
            "cassandra.superuser_setup_delay_ms": 0,
            "logback.configurationFile": self.folder / "logback.xml",
            "jdk.attach.allowAttachSelf": "true",
            "io.netty.tryReflectionSetAccessible": "true",
        }
        return [
            *("java", *self.java, "-XX:+UseParallelGC"),
            f"-javaagent:{next(jars.glob('jamm-*.jar'))}",
            *(f"--add-exports={package}=ALL-UNNAMED" for package in _EXPORTS.split()),
            *(f"--add-opens={package}=ALL-UNNAMED" for package in _OPENS.split()),
            *(f"-D{name}={value}" for name, value in properties.items()),
            *("-cp", f"{jars}/*", "org.apache.cassandra.service.CassandraDaemon"),
        ]


def await_nodes(url: str, nodes: int) -> None:
    from graphscale.store.cassandra.address import parse
    from graphscale.store.cassandra.connection import Connection

    with closing(Connection(parse(url))) as cql:
        deadline = time.monotonic() + 120

        def knows_the_others(host):
            peers = cql._session.execute("SELECT tokens, schema_version FROM system.peers_v2", host=host)
            return sum(map(all, peers)) == nodes - 1

        while len(hosts := cql._session.get_pool_state()) < nodes or not all(map(knows_the_others, hosts)):
            assert time.monotonic() < deadline, "the nodes have not all met"
            time.sleep(0.5)


def need_cassandra() -> None:
    need_maven("Cassandra")


@pytest.fixture(scope="session")
def cassandra_node(tmp_path_factory):
    need_cassandra()
    with closing(Node(tmp_path_factory.mktemp("cassandra")).start()) as node:
        yield node


@pytest.fixture
def cassandra_url(cassandra_node):
    """The URL of a keyspace that does not exist yet."""
    return cassandra_node.url()


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    port = int(sys.argv[1]) if sys.argv[1:] else 9042
    print("Starting Cassandra; the first time, Maven fetches it.", flush=True)
    with (
        suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="graphscale-cassandra-") as folder,
        socket.create_server(("127.0.0.1", port)) as reserved,  # fails if another server has the port
    ):
        reserved.close()
        node = Node(Path(folder), port)
        node.java = ("-Xmx2g",)
        with closing(node.start()):
            print(f"Use --store {node.url('demo')}. Ctrl-C stops the node and deletes its data.", flush=True)
            signal.pause()


if __name__ == "__main__":
    main()
