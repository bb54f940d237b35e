"""JSON-LD with its contexts written in place, because pyoxigraph loads none."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import urljoin

from graphscale.errors import InputError
from graphscale.rdf.network import fetch, is_remote, local_path
from graphscale.rdf.sources import Source
from graphscale.rdf.streams import content, decoded

_DEEPEST = 200


def self_contained(source: Source, allow_network: bool) -> bytes:
    inliner = _Inliner(allow_network)
    text = "".join(decoded(content(source), source))
    document = inliner.within(_load(text, source), source, ())
    return (json.dumps(document) if inliner.loaded else text).encode()


def _load(text: str, source: Source) -> Any:
    def refuse(word: str) -> NoReturn:
        at = next(match.start() for match in re.finditer(rf'"(?:[^"\\]|\\.)*+"|{word}', text) if match[0] == word)
        raise json.JSONDecodeError(f"{word} is not JSON", text, at)

    try:
        document = json.loads(text, parse_constant=refuse)
        level: list[Any] = [[document]]
        for _ in range(_DEEPEST + 1):
            containers = (item.values() if isinstance(item, dict) else item for item in level)
            level = [part for parts in containers for part in parts if isinstance(part, dict | list)]
        if level:
            raise RecursionError
        return document
    except RecursionError:
        raise InputError(source.name, f"the JSON is nested more than {_DEEPEST} deep") from None
    except json.JSONDecodeError as error:
        raise InputError(source.name, error.msg, error.lineno, error.colno) from None
    except ValueError:
        raise InputError(source.name, "a number has too many digits") from None


class _Inliner:
    def __init__(self, allow_network: bool) -> None:
        self.allow_network = allow_network
        self.loaded: dict[str, Any] = {}

    def within(self, value: Any, source: Source, loading: tuple[str, ...]) -> Any:
        if isinstance(value, list):
            return [self.within(item, source, loading) for item in value]
        if not isinstance(value, dict) or "@value" in value:
            return value
        return {
            key: (self.context if key == "@context" else self.within)(item, source, loading)
            for key, item in value.items()
        }

    def context(self, value: Any, source: Source, loading: tuple[str, ...]) -> Any:
        if isinstance(value, list):
            parts = [self.context(item, source, loading) for item in value]
            return [item for part in parts for item in (part if isinstance(part, list) else [part])]
        if isinstance(value, str):
            try:
                iri = urljoin(source.base, value)
            except ValueError:
                raise InputError(source.name, f"the JSON-LD context <{value}> is not a valid IRI") from None
            return self.load(iri, source, loading)
        value = self.within(value, source, loading)
        if isinstance(value, dict) and isinstance(value.get("@import"), str):
            imported = self.context(value.pop("@import"), source, loading)
            if not isinstance(imported, dict):
                raise InputError(source.name, "@import must name a single context")
            return imported | value
        return value

    def load(self, iri: str, user: Source, loading: tuple[str, ...]) -> Any:
        if iri in loading:
            raise InputError(user.name, f"the context <{iri}> includes itself")
        if iri not in self.loaded:
            with tempfile.TemporaryDirectory() as scratch:
                source = self.locate(iri, user, Path(scratch))
                document = _load("".join(decoded(content(source), source)), source)
            if not isinstance(document, dict) or "@context" not in document:
                raise InputError(source.name, "is used as a JSON-LD context but has no @context")
            self.loaded[iri] = self.context(document["@context"], source, (*loading, iri))
        return self.loaded[iri]

    def locate(self, iri: str, user: Source, scratch: Path) -> Source:
        # A document from the network never gets to name a local file.
        if (path := local_path(iri)) and not is_remote(user.base):
            if not path.is_file():
                raise InputError(user.name, f"its JSON-LD context {path} is not a file")
            return Source.of_file(path)
        if is_remote(iri) and self.allow_network:
            return fetch(iri, "application/ld+json, application/json", scratch)
        hint = "pass --allow-network to fetch it" if is_remote(iri) else "it cannot be loaded"
        raise InputError(user.name, f"the JSON-LD context <{iri}> is not in the document; {hint}")
