"""The only place that reads a document from the network. Callers ask for the user's leave first."""

import string
from pathlib import Path

from graphscale.errors import InputError
from graphscale.rdf.sources import Source, spool

ONTOLOGY_TYPES = "text/turtle, application/rdf+xml, application/owl+xml, application/n-triples, */*;q=0.1"
_TIMEOUT = 60


def is_remote(iri: str) -> bool:
    return iri.lower().startswith(("http://", "https://"))


def fetch(iri: str, accept: str, scratch: Path) -> Source:
    from http.client import HTTPException
    from urllib.parse import quote
    from urllib.request import Request, urlopen

    try:
        url = quote(iri, safe=string.punctuation)  # an IRI may hold any letter, but a request only ASCII
        with urlopen(Request(url, headers={"Accept": accept, "User-Agent": "graphscale"}), timeout=_TIMEOUT) as reply:
            source = spool(iri, reply, reply.url, scratch)
            if reply.length:
                raise OSError("the reply was cut short")
            return source
    except (OSError, ValueError, HTTPException) as error:
        raise InputError(iri, f"cannot be fetched: {getattr(error, 'reason', error)}") from None


def local_path(iri: str) -> Path | None:
    """The file that a `file:` IRI names on this machine."""
    if not iri.startswith("file:"):
        return None
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    parts = urlsplit(iri)
    return Path(url2pathname(parts.path)) if parts.netloc in ("", "localhost") else None
