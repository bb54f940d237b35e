"""In a cluster, each node's certificate is checked against a name of that node."""

import socket
import ssl
import subprocess
import threading
from contextlib import ExitStack, closing, suppress
from types import SimpleNamespace

import pytest
from cassandra.policies import IdentityTranslator

import graphscale
from graphscale.store.cassandra import tls
from graphscale.store.cassandra.address import parse
from tests.services import thorough
from tests.services.cassandra import Node, await_nodes, need_cassandra
from tests.services.servers import free_port
from tests.support import PETS, facts, result, turtle

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]


def certify(folder, names):
    """A PEM file with a key, and its certificate, which joins those of `authorities.pem`."""
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", f"/O={names}"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run([*request, "-addext", f"subjectAltName={names}", *files], check=True, capture_output=True)
    with (folder / "authorities.pem").open("a") as authorities:
        authorities.write(certificate.read_text())
    both = folder / f"{names}.pem"
    both.write_text(key.read_text() + certificate.read_text())
    return both


@pytest.mark.parametrize(
    ("host", "names", "is_accepted"),
    [
        ("127.0.0.1", "IP:127.0.0.2", True),
        ("127.0.0.1", "DNS:second.test", True),
        ("cluster.test", "DNS:cluster.test", True),
        ("127.0.0.1", "IP:127.0.0.1", False),
        ("cluster.test", "DNS:third.test", False),
    ],
)
def test_the_names_that_a_peer_may_have(tmp_path, monkeypatch, host, names, is_accepted):
    monkeypatch.setattr(socket, "gethostbyaddr", lambda address: ("second.test", [], [address]))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certify(tmp_path, names))
    settings = tls.settings(parse(f"cassandra://{host}/k?ca_file={tmp_path}/authorities.pem"))
    peers = settings["endpoint_factory"].configure(SimpleNamespace(address_translator=IdentityTranslator()))

    def serve():
        with suppress(OSError):
            while connection := listener.accept()[0]:
                with connection, suppress(OSError):
                    context.wrap_socket(connection, server_side=True).close()

    with socket.create_server(("127.0.0.2", 0)) as listener, ExitStack() as stack:
        threading.Thread(target=serve, daemon=True).start()
        stack.callback(listener.shutdown, socket.SHUT_RDWR)
        peer = peers.create({"native_address": "127.0.0.2", "native_port": listener.getsockname()[1]})
        options = peer.ssl_options
        if not is_accepted:
            stack.enter_context(pytest.raises(ssl.SSLCertVerificationError, match="mismatch"))
        with socket.create_connection(peer.resolve()) as plain:
            settings["ssl_context"].wrap_socket(plain, **options).close()


@thorough
def test_two_nodes_with_certificates_of_their_own(tmp_path):
    need_cassandra()
    port, storage_port, pets = free_port(), free_port(), turtle(tmp_path / "pets.ttl", PETS)
    with ExitStack() as stack:
        for number, address in enumerate(["127.0.0.1", "127.0.0.2"]):
            keys = {"keystore": str(certify(tmp_path, f"IP:{address}"))}
            keys["ssl_context_factory"] = {"class_name": "org.apache.cassandra.security.PEMBasedSslContextFactory"}
            (tmp_path / address).mkdir()
            node = Node(
                tmp_path / address,
                port,
                address=address,
                storage_port=storage_port,
                initial_token=str(number << 62),
                auto_bootstrap=False,
                client_encryption_options={"enabled": True, "optional": False, **keys},
            )
            stack.enter_context(closing(node.start()))
        url = f"cassandra://127.0.0.1:{port}/k?ca_file={tmp_path}/authorities.pem&replication=2"
        await_nodes(url, 2)
        graphscale.materialize(pets, store=url).close()
        with graphscale.open(url) as kb:
            assert facts(kb) == result(pets)
