"""What the URL of a Neo4j store and the environment say."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self
from urllib.parse import unquote, urlsplit

import pyoxigraph as ox

from graphscale.errors import GraphscaleError, UsageError

PASSWORD = "GRAPHSCALE_NEO4J_PASSWORD"
_OPTIONS = ("vocabulary", "user", "password_file")


@dataclass(frozen=True)
class Address:
    server: str
    database: str | None
    vocabulary: str | None
    credentials: tuple[str, str] | None = field(repr=False)

    def __str__(self) -> str:
        return f"{self.server}/{self.database}" if self.database else self.server

    @classmethod
    def parse(cls, url: str) -> Self:
        """No message quotes the URL, which may hold a password.

        >>> address = Address.parse("bolt://ann:secret@db/films?vocabulary=http://example.org/films#")
        >>> str(address), address.vocabulary
        ('bolt://db:7687/films', 'http://example.org/films#')
        """
        try:
            parts = urlsplit(url, allow_fragments=False)
            host, port, database = parts.hostname, parts.port, unquote(parts.path.strip("/"))
        except ValueError:
            host = None
        if not host or "/" in database or "@" in database:
            raise UsageError("a Neo4j store is bolt://HOST:PORT[/DATABASE]; in a password, percent-encode / ? # and @")
        pairs = (pair.partition("=") for pair in parts.query.split("&") if pair)
        options = {name: unquote(value) for name, _, value in pairs}
        if options.keys() - set(_OPTIONS):
            raise UsageError(f"the Neo4j URL has an unknown option; choose from {', '.join(_OPTIONS)}")
        if (vocabulary := options.get("vocabulary")) is not None:
            _check(vocabulary)
        user = options.get("user") or unquote(parts.username or "")
        password = unquote(parts.password or "") or _password(options.get("password_file"))
        server = f"{parts.scheme}://{f'[{host}]' if ':' in host else host}:{port or 7687}"
        return cls(server, database or None, vocabulary, (user or "neo4j", password) if user or password else None)


def _check(vocabulary: str) -> None:
    try:
        ox.NamedNode(f"{vocabulary}Name")
    except ValueError as error:
        raise UsageError(f"the vocabulary is not an absolute IRI: {error}") from None
    if vocabulary[-1].isalnum():
        raise UsageError("the vocabulary is put before each name as it is, so give it with its last # or /")


def _password(file: str | None) -> str:
    try:
        return Path(file).read_text(encoding="utf-8-sig").rstrip("\r\n") if file else os.environ.get(PASSWORD, "")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", "it is not UTF-8")
        raise GraphscaleError(f"{file}: cannot be read as a password: {reason}") from None
