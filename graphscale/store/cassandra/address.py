"""Where a keyspace is and how to reach it, from its URL and the environment."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from graphscale.errors import GraphscaleError, UsageError

_ENVIRONMENT = "GRAPHSCALE_CASSANDRA_"
_DATA_CENTRE = r"[\w.-]+"
# Each option, with the values that it may have and their description.
_OPTIONS = {
    "replication": (rf"[1-9]\d*|{_DATA_CENTRE}:\d+(,{_DATA_CENTRE}:\d+)*", "a number, or a list such as dc1:3,dc2:2"),
    "consistency": (
        "(?i)one|two|three|quorum|all|local_one|local_quorum|each_quorum",
        "a level such as local_quorum, quorum or all",
    ),
    "datacenter": (".+", "a name"),
    "tls": ("true|false", "true or false"),
    "ca_file": (".+", "a file"),
    "certificate_file": (".+", "a file"),
    "user": (".+", "a name"),
    "password_file": (".+", "a file"),
}


@dataclass(frozen=True)
class Address:
    """It holds no secret, so it may be sent to executors. Each of them looks the password up for itself."""

    host: str
    port: int
    keyspace: str
    replication: str = "1"
    consistency: str = "local_quorum"
    datacenter: str = ""
    tls: bool = False
    ca_file: str | None = None
    certificate_file: str | None = None
    user: str | None = None
    password_file: str | None = None
    # Other nodes that the driver has heard of, for an executor that connects when the host is down.
    peers: tuple[tuple[str, int], ...] = field(default=(), compare=False)

    def __str__(self) -> str:
        return f"cassandra://{f'[{self.host}]' if ':' in self.host else self.host}:{self.port}/{self.keyspace}"

    def password(self) -> str:
        if self.password_file:
            try:
                return Path(self.password_file).read_text(encoding="utf-8").rstrip("\r\n")
            except (OSError, ValueError) as error:
                reason = getattr(error, "strerror", "it is not UTF-8")
                raise GraphscaleError(f"{self.password_file}: cannot be read as a password: {reason}") from None
        if (password := os.environ.get(f"{_ENVIRONMENT}PASSWORD")) is None:
            raise GraphscaleError(f"{self}: a user needs password_file or {_ENVIRONMENT}PASSWORD, on executors too")
        return password


def parse(url: str, also: Sequence[str] = ()) -> Address:
    """No error quotes the URL, which may hold a password by mistake. The caller has taken the options `also` out.

    >>> print(parse("cassandra://db/Pets?consistency=all"))
    cassandra://db:9042/pets
    """
    if "@" in url.partition("?")[0] or re.search(r"(?i)[?&]password=", url):
        raise UsageError(
            f"a Cassandra URL holds no password; use ?user=NAME&password_file=FILE or {_ENVIRONMENT}PASSWORD"
        )
    try:
        parts = urlsplit(url, allow_fragments=False)
        host, port, given = parts.hostname, parts.port, dict(parse_qsl(parts.query, keep_blank_values=True))
    except ValueError:
        host = None
    if not (host and re.fullmatch(r"/[A-Za-z]\w{0,47}", parts.path, re.ASCII)):
        form = "input is cassandra://HOST:PORT/KEYSPACE/TABLE" if also else "store is cassandra://HOST:PORT/KEYSPACE"
        raise UsageError(f"a Cassandra {form}; a keyspace is a letter and up to 47 of A-Z, 0-9 and _")
    if given.keys() - _OPTIONS.keys():
        raise UsageError(f"the Cassandra URL has an unknown option; choose from {', '.join([*also, *_OPTIONS])}")
    options = {name: value for name in _OPTIONS if (value := os.environ.get(_ENVIRONMENT + name.upper()))} | given
    for name, value in options.items():
        pattern, description = _OPTIONS[name]
        if not re.fullmatch(pattern, value):
            raise UsageError(f"the Cassandra option {name} must be {description}")
        if name.endswith("_file"):
            options[name] = os.path.abspath(value)
    tls = options.pop("tls", None) == "true" or "ca_file" in options or "certificate_file" in options
    return Address(host, port or 9042, parts.path[1:].lower(), tls=tls, peers=(), **options)
