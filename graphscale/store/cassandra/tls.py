"""TLS to a cluster. The host of the URL must prove that name, and each node that it tells of must prove its own."""

import ipaddress
import socket
import ssl
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from cassandra.connection import DefaultEndPoint, DefaultEndPointFactory

from graphscale.errors import GraphscaleError
from graphscale.store.cassandra.address import Address

_TIMEOUT = 5


def settings(address: Address) -> dict[str, Any]:
    """For the driver's `Cluster`."""
    try:
        context = ssl.create_default_context(cafile=address.ca_file)
        if address.certificate_file:
            context.load_cert_chain(address.certificate_file)
    except OSError as error:
        files = " or ".join(filter(None, (address.ca_file, address.certificate_file)))
        raise GraphscaleError(f"{files}: cannot be used for TLS: {error.strerror}") from None
    peers = _Peers(address, context)
    return {
        "contact_points": [address.host, *(_Peer(*node, peers) for node in address.peers)],
        "ssl_context": context,
        "ssl_options": {"server_hostname": address.host},
        "endpoint_factory": peers,
    }


class _Peers(DefaultEndPointFactory):  # type: ignore[misc]
    def __init__(self, cluster: Address, context: ssl.SSLContext) -> None:
        super().__init__(cluster.port)
        self._url, self._context = cluster, context
        self._proven: dict[tuple[str, int], str] = {}

    def create(self, row: Any) -> DefaultEndPoint:
        plain = super().create(row)
        return _Peer(plain.address, plain.port, self)

    def name_of(self, node: tuple[str, int]) -> str:
        """The name that the node's certificate is checked against. A handshake takes one, so each is tried."""
        if node not in self._proven:
            for name in self._names(node[0]):
                try:
                    with socket.create_connection(node, _TIMEOUT) as plain:
                        self._context.wrap_socket(plain, server_hostname=name).close()
                except ssl.SSLCertVerificationError:
                    continue
                except OSError:
                    break  # the driver will say why
                self._proven[node] = name
                break
        return self._proven.get(node, node[0])

    def _names(self, address: str) -> Iterator[str]:
        yield address
        try:
            ipaddress.ip_address(self._url.host)
        except ValueError:
            yield self._url.host  # which may be the whole cluster's
        # Whoever forges a DNS reply can get a certificate for that name from a public authority, but not from ours.
        if self._url.ca_file:
            with suppress(OSError):
                yield socket.gethostbyaddr(address)[0]


class _Peer(DefaultEndPoint):  # type: ignore[misc]
    def __init__(self, address: str, port: int, peers: _Peers) -> None:
        super().__init__(address, port)
        self._peers = peers

    @property
    def ssl_options(self) -> dict[str, str]:
        return {"server_hostname": self._peers.name_of((self.address, self.port))}
