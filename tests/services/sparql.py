"""Real SPARQL servers on loopback, and a proxy in front of them that misbehaves."""

import json
import os
import shutil
import sys
import threading
import zipfile
from collections.abc import Sequence
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import parse_qsl, urlencode
from urllib.request import Request, urlopen

import pyoxigraph as ox
import pytest

from tests.services import THOROUGH, need
from tests.services.servers import QUICK_START, Server, cached, free_port, maven, need_maven, run

JENA = "org.apache.jena:jena-fuseki-server:5.6.0"
BLAZEGRAPH = "com.blazegraph:bigdata-war:2.1.4:war"
JETTY = "org.eclipse.jetty:jetty-runner:9.4.57.v20241219"


class SparqlServer(Server):
    paths = ("/sparql", "/sparql")  # for queries and for updates
    java_options: Sequence[str] = QUICK_START

    @property
    def root(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    @property
    def store(self) -> str:
        query, update = self.paths
        return f"sparql+{self.root}{query}" + f"?update={update}" * (update != query)

    def probe(self) -> None:
        if self.send("query", "ASK {}")[0] != 200:
            raise ConnectionError

    def send(self, operation: str, text: str) -> tuple[int, bytes]:
        """The status and the body of the reply."""
        form = urlencode({operation: text}).encode()
        headers = {
            "Accept": "application/sparql-results+json" if operation == "query" else "*/*",
            "Content-Type": "application/x-www-form-urlencoded; charset=UTF-8",
        }
        try:
            with urlopen(Request(self.root + self.paths[operation == "update"], form, headers)) as reply:
                return reply.status, reply.read()
        except HTTPError as error:
            with error:
                return error.code, error.read()

    def update(self, text: str) -> None:
        status, body = self.send("update", text)
        assert status < 300, body

    def select(self, query: str) -> list[dict[str, dict[str, str]]]:
        status, body = self.send("query", query)
        assert status == 200, body
        return list(json.loads(body)["results"]["bindings"])


class Oxigraph(SparqlServer):
    paths = ("/query", "/update")
    options: Sequence[str] = ()

    def command(self) -> list[str]:
        program = shutil.which("oxigraph", path=Path(sys.executable).parent) or shutil.which("oxigraph")
        need(program, "the oxigraph server")
        return [str(program), "serve", "--bind", f"127.0.0.1:{self.port}", *self.options]

    def graphs(self) -> dict[str | None, set[ox.Triple]]:
        """The triples of each graph that has some, by its IRI, or None for the default graph."""
        found: dict[str | None, set[ox.Triple]] = {}
        with urlopen(Request(f"{self.root}/store", headers={"Accept": "application/n-quads"})) as reply:
            for quad in ox.parse(reply.read(), ox.RdfFormat.N_QUADS):
                found.setdefault(getattr(quad.graph_name, "value", None), set()).add(quad.triple)
        return found


class UnionOxigraph(Oxigraph):
    options = ("--union-default-graph",)


class Fuseki(SparqlServer):
    """With TDB2."""

    paths = ("/ds", "/ds")

    def command(self) -> list[str | Path]:
        need_maven("Fuseki")
        (self.folder / "tdb2").mkdir(exist_ok=True)
        java = ("java", *self.java_options, "-cp", f"{maven(JENA, alone=True)}/*")
        options = ("--localhost", "--port", str(self.port), "--quiet", "--tdb2", "--loc", "tdb2", "--update", "/ds")
        return [*java, "org.apache.jena.fuseki.main.cmds.FusekiMainCmd", *options]


def blazegraph_application() -> Path:
    [war] = maven(BLAZEGRAPH, alone=True).iterdir()
    return cached(f"{war.stem}-unpacked", lambda folder: zipfile.ZipFile(war).extractall(folder))


class Blazegraph(SparqlServer):
    """As it is shipped: with named graphs, and without inference."""

    def command(self) -> list[str | Path]:
        need_maven("Blazegraph")
        application, [jetty] = blazegraph_application(), maven(JETTY, alone=True).iterdir()
        shutil.copy(application / "WEB-INF" / "RWStore.properties", self.folder)
        java = ("java", *self.java_options, f"-Djava.io.tmpdir={self.folder}", "-jar", jetty)
        return [*java, "--host", "127.0.0.1", "--port", str(self.port), application]


class Virtuoso(SparqlServer):
    """From Debian's packages, which are unpacked and not installed, so that no service starts."""

    def command(self) -> list[str | Path]:
        need(shutil.which("apt-get") and shutil.which("dpkg"), "Debian's apt, for Virtuoso")
        root, self._sql_port = cached("virtuoso-7", self._unpack), free_port()
        # The cap on rows is that of the configuration that Virtuoso ships. A transaction's limit is a fiftieth.
        (self.folder / "virtuoso.ini").write_text(
            f"[Parameters]\nServerPort = 127.0.0.1:{self._sql_port}\nDisableUnixSocket = 1\nNumberOfBuffers = 20000\n"
            "TransactionAfterImageLimit = 1000000\n"
            f"[HTTPServer]\nServerPort = 127.0.0.1:{self.port}\nServerThreads = 10\n"
            "[SPARQL]\nResultSetMaxRows = 10000\n"
        )
        libraries = os.pathsep.join(sorted({str(path.parent) for path in root.rglob("lib*.so*")}))
        self._program = ("env", f"LD_LIBRARY_PATH={libraries}")
        self._programs = root / "usr" / "bin"
        return [*self._program, self._programs / "virtuoso-t", "-f", "-c", "virtuoso.ini"]

    def probe(self) -> None:
        super().probe()
        self.sql("""GRANT SPARQL_UPDATE TO "SPARQL"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7);""")

    def sql(self, statements: str) -> None:
        """As the first user of a new database."""
        client = (*self._program, self._programs / "isql-vt", f"127.0.0.1:{self._sql_port}", "dba", "dba")
        run([*client, f"exec={statements}"], self.folder)

    @staticmethod
    def _unpack(folder: Path) -> None:
        run(["apt-get", "download", "virtuoso-opensource-7-bin", "libminizip1", "libpcre3"], folder.parent)
        for package in folder.parent.glob("*.deb"):
            run(["dpkg", "-x", package, folder], folder)


@pytest.fixture
def oxigraph(tmp_path_factory):
    """An empty server, in memory."""
    with closing(Oxigraph(tmp_path_factory.mktemp("oxigraph")).start()) as server:
        yield server


@pytest.fixture
def union_oxigraph(tmp_path_factory):
    """One whose default graph is the union of all graphs."""
    with closing(UnionOxigraph(tmp_path_factory.mktemp("oxigraph")).start()) as server:
        yield server


@pytest.fixture(scope="module", params=[Oxigraph, Fuseki, Blazegraph, Virtuoso], ids=lambda kind: kind.__name__.lower())
def sparql_server(request, tmp_path_factory):
    """Each kind of server in turn. A module's tests share it."""
    if request.param in (Blazegraph, Virtuoso) and not THOROUGH:
        pytest.skip("runs with GRAPHSCALE_THOROUGH=1")
    with closing(request.param(tmp_path_factory.mktemp("server")).start()) as server:
        yield server


class _Relay(BaseHTTPRequestHandler):
    def do_POST(self):
        [(operation, text)] = parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.server.requests.append(text)
        if reply := self.server.handle(operation, text, self.headers):
            status, body = reply
            self.send_response(status)
            self.send_header("Content-Type", "application/sparql-results+json")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def proxy_to(server):
    """One URL for queries and updates. A test sets `handle`, which gives a status and a body, or None to hang up."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Relay) as proxy:
        proxy.store, proxy.requests = f"sparql+http://127.0.0.1:{proxy.server_port}/sparql", []
        proxy.handle = lambda operation, text, headers: server.send(operation, text)
        threading.Thread(target=proxy.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()


@pytest.fixture
def sparql_proxy(oxigraph):
    with proxy_to(oxigraph) as proxy:
        yield proxy
