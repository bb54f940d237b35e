"""Konclude, as a program and as an OWLlink server on loopback."""

import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.services import need

# Konclude's own server listens on every interface. So it runs with a network of its own, which has loopback only.
_ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child"]
_SERVE_AND_RUN = """
import fcntl, socket, struct, subprocess, sys, time
fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 1))  # SIOCSIFFLAGS, IFF_UP
subprocess.Popen(["Konclude", "owllinkserver", "-w", "2", "-p", "8080"], stdout=subprocess.DEVNULL)
while socket.socket().connect_ex(("127.0.0.1", 8080)):
    time.sleep(0.05)
sys.exit(subprocess.call(sys.argv[1:]))
"""
SERVER = "owllink:http://127.0.0.1:8080"


@pytest.fixture(scope="session")
def konclude():
    need(shutil.which("Konclude"), "Konclude")


@pytest.fixture(scope="session")
def beside_konclude(konclude):
    """What to put before a command, so that it finds Konclude's server at `SERVER`."""
    if not shutil.which("unshare") or subprocess.run([*_ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("needs leave to make a network namespace, to keep Konclude's server off the network")
    return [*_ISOLATED, sys.executable, "-c", _SERVE_AND_RUN]


@contextmanager
def owllink_server(respond):
    """A server on loopback that answers each message with `respond(message)`. Gives the prover's name."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = respond(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"owllink:http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
