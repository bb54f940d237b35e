"""A Redis server of the tests' own."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

import pytest

from tests.services import need


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serving(command, port, folder):
    """Run a server until the block ends."""
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            for _ in range(600):
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert server.poll() is None, f"{command[0]} did not start"
                time.sleep(0.05)
            yield
        finally:
            server.kill()


@pytest.fixture(scope="session")
def redis_url(tmp_path_factory):
    need(shutil.which("redis-server"), "redis-server")
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with serving(command, port, tmp_path_factory.mktemp("redis")):
        yield f"redis://127.0.0.1:{port}/0"
