"""An S3 server on loopback, from moto."""

import sys
from contextlib import closing
from importlib.util import find_spec
from itertools import count
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from tests.services import need
from tests.services.servers import Server

# With these, no SDK looks for credentials or a region anywhere else. Each test adds its server's address.
S3_ENVIRONMENT = {
    "AWS_ACCESS_KEY_ID": "for-tests",
    "AWS_SECRET_ACCESS_KEY": "for-tests",
    "AWS_REGION": "us-east-1",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_ENDPOINT_URL": "http://127.0.0.1:1",
    "AWS_ENDPOINT_URL_S3": "http://127.0.0.1:1",
    "AWS_EC2_METADATA_DISABLED": "true",
}
_buckets = count()


class S3(Server):
    def command(self) -> list[str]:
        settings = [f"{name}={value}" for name, value in S3_ENVIRONMENT.items()]
        return ["env", *settings, sys.executable, "-m", "moto.server", "--host", self.address, "--port", str(self.port)]

    def request(self, method: str, path: str, data: bytes | None = None) -> bytes:
        headers = {"Content-Type": "application/octet-stream", "x-amz-acl": "public-read-write"}
        request = Request(f"http://{self.address}:{self.port}/{path}", data, headers, method=method)
        with build_opener(ProxyHandler({})).open(request) as answer:
            return bytes(answer.read())


@pytest.fixture(scope="session")
def s3_server(tmp_path_factory):
    need(find_spec("moto"), "moto, of the `dev` extra")
    with closing(S3(tmp_path_factory.mktemp("s3")).start()) as server:
        yield server


@pytest.fixture
def bucket(s3_server, monkeypatch):
    """The URL of a new bucket, with the environment that reaches it."""
    endpoint = f"http://{s3_server.address}:{s3_server.port}"
    for name, value in S3_ENVIRONMENT.items():
        monkeypatch.setenv(name, endpoint if "ENDPOINT" in name else value)
    s3_server.request("PUT", name := f"bucket-{next(_buckets)}")
    return f"s3://{name}"
