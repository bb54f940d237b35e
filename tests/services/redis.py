"""A Redis server of the tests' own."""

import shutil
from contextlib import closing

import pytest

from tests.services import need
from tests.services.servers import Server, free_port

__all__ = ["free_port"]


class Redis(Server):
    def command(self):
        need(shutil.which("redis-server"), "redis-server")
        return ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]


@pytest.fixture(scope="session")
def redis_url(tmp_path_factory):
    with closing(Redis(tmp_path_factory.mktemp("redis")).start()) as server:
        yield f"redis://127.0.0.1:{server.port}/0"
