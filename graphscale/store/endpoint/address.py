"""What the URL of an endpoint store and the environment say."""

import os
import re
import string
from base64 import b64encode
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import quote, unquote, urljoin, urlsplit, urlunsplit

import pyoxigraph as ox

from graphscale.errors import UsageError
from graphscale.rdf.writers import INFERRED_GRAPH

OURS = "urn:graphscale:"  # graphs named so are never the user's
DEFAULT = "default"

_OPTIONS = ("update", "inferred", "graph", "user", "page")


@dataclass(frozen=True)
class Address:
    query: str = field(repr=False)
    update: str = field(repr=False)
    inferred: str  # the graph, as a term
    graphs: tuple[str, ...]  # those to read, as terms or DEFAULT; none for all of the user's
    page: int | None  # the most rows to ask for at once
    authorization: str = field(repr=False)
    secrets: tuple[str, ...] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> Self:
        """No message quotes the URL, which may hold a password."""
        query = _checked(url.partition("+")[2], "the endpoint's URL")
        parts = urlsplit(query)
        pairs = [pair.partition("=") for pair in parts.query.split("&") if pair]
        options = {name: unquote(value) for name, _, value in pairs if name in _OPTIONS}
        others = "&".join("".join(pair) for pair in pairs if pair[0] not in _OPTIONS)  # are the server's own
        query = urlunsplit((parts.scheme, parts.netloc.rpartition("@")[2], parts.path, others, ""))
        update = _checked(options.get("update", ""), "the update URL", base=query)
        if "@" in urlsplit(update).netloc:
            raise UsageError(
                "the update URL takes the user and the password of the endpoint's URL, and none of its own"
            )
        if not re.fullmatch(r"[1-9][0-9]{0,8}", options.get("page", "1")):
            raise UsageError("the endpoint's page must be a positive number of rows")
        inferred = _graph(options["inferred"], "the inferred graph") if "inferred" in options else INFERRED_GRAPH
        names = (unquote(value) for name, _, value in pairs if name == "graph")
        graphs = tuple(name if name == DEFAULT else _graph(name, "a graph to read") for name in names)
        if any(graph == inferred or graph.startswith(f"<{OURS}") for graph in graphs):
            raise UsageError("a graph to read cannot be one that graphscale writes")
        user = options.get("user") or unquote(parts.username or "")
        password = unquote(parts.password or "") or os.environ.get("GRAPHSCALE_SPARQL_PASSWORD", "")
        token = os.environ.get("GRAPHSCALE_SPARQL_TOKEN", "").strip()
        if not re.fullmatch(r"[!-~]*", token):
            raise UsageError("GRAPHSCALE_SPARQL_TOKEN holds a character that no token has")
        basic = b64encode(f"{user}:{password}".encode(errors="surrogateescape")).decode() if user else ""
        authorization = f"Basic {basic}" if user else token and f"Bearer {token}"
        page = int(options["page"]) if "page" in options else None
        secrets = tuple(filter(None, (basic, password, token)))
        return cls(query, update, inferred, graphs, page, authorization, secrets)


def shown(url: str) -> str:
    """A URL for messages, without its parameters, which may hold a key."""
    return url.partition("?")[0]


def _graph(iri: str, what: str) -> str:
    try:
        return str(ox.NamedNode(iri))
    except ValueError as error:
        raise UsageError(f"the name of {what} is not an absolute IRI: {error}") from None


def _checked(url: str, what: str, base: str = "") -> str:
    try:
        url = urljoin(base, quote(url, safe=string.punctuation))
        parts = urlsplit(url)
        # After an unescaped / or ? in a password, the rest of it would pass for the path.
        astray = "@" in parts.path or ("@" in parts.query and ":" in parts.netloc and not parts.path)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not astray and "#" not in url:
            return url
    except ValueError:
        pass
    raise UsageError(f"{what} is not like http://HOST:PORT/PATH; in a password or a name, percent-encode / ? # and @")
