"""A real SPARQL server on loopback, and a proxy in front of it that misbehaves as other servers do."""

import shutil
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import parse_qsl, urlencode
from urllib.request import Request, urlopen

import pyoxigraph as ox
import pytest

from tests.services import need


class Oxigraph:
    def __init__(self, port):
        self.root = f"http://127.0.0.1:{port}"
        self.store = f"sparql+{self.root}/query?update=/update"

    def send(self, operation, text):
        """The status and the body of the reply."""
        form, headers = urlencode({operation: text}).encode(), {"Accept": "application/sparql-results+json"}
        try:
            with urlopen(Request(f"{self.root}/{operation}", form, headers)) as reply:
                return reply.status, reply.read()
        except HTTPError as error:
            with error:
                return error.code, error.read()

    def update(self, text):
        status, body = self.send("update", text)
        assert status < 300, body

    def graphs(self):
        """The triples of each graph that has some, by its IRI, or None for the default graph."""
        found = {}
        with urlopen(Request(f"{self.root}/store", headers={"Accept": "application/n-quads"})) as reply:
            for quad in ox.parse(reply.read(), ox.RdfFormat.N_QUADS):
                found.setdefault(getattr(quad.graph_name, "value", None), set()).add(quad.triple)
        return found


@contextmanager
def _serving(*options):
    program = shutil.which("oxigraph", path=Path(sys.executable).parent) or shutil.which("oxigraph")
    need(program, "the oxigraph server")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with subprocess.Popen([program, "serve", "--bind", f"127.0.0.1:{port}", *options]) as process:
        try:
            while True:
                assert process.poll() is None, "oxigraph did not start"
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.02)
            yield Oxigraph(port)
        finally:
            process.kill()


@pytest.fixture
def oxigraph():
    """An empty server, in memory."""
    with _serving() as server:
        yield server


@pytest.fixture
def union_oxigraph():
    """One whose default graph is the union of all graphs."""
    with _serving("--union-default-graph") as server:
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


@pytest.fixture
def sparql_proxy(oxigraph):
    """One URL for queries and updates. A test sets `handle`, which gives a status and a body, or None to hang up."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Relay) as proxy:
        proxy.store, proxy.requests = f"sparql+http://127.0.0.1:{proxy.server_port}/sparql", []
        proxy.handle = lambda operation, text, headers: oxigraph.send(operation, text)
        threading.Thread(target=proxy.serve_forever, args=(0.02,), daemon=True).start()
        yield proxy
        proxy.shutdown()
