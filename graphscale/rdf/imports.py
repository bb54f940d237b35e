"""Finds the documents that `owl:imports` names: among the inputs, by a Protégé catalog, then beside the importer."""

import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice
from pathlib import Path
from urllib.parse import urljoin

from graphscale.errors import InputError
from graphscale.rdf.documents import Document
from graphscale.rdf.marks import is_output
from graphscale.rdf.network import ONTOLOGY_TYPES, fetch, is_remote, local_path
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import CATALOG, Source, is_document
from graphscale.rdf.vocabulary import STANDARD_PREFIXES

log = logging.getLogger(__name__)

_XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"


def _key(iri: str) -> str:
    """Ontology IRIs are written with and without the namespace's last character."""
    return iri.rstrip("#/")


class Imports:
    def __init__(self, allow_network: bool, scratch: Path, known: Iterable[str] = ()) -> None:
        self.unresolved: dict[str, str] = {}  # the IRI, and why
        self._allow_network, self._scratch = allow_network, scratch
        self._settled = set(map(_key, (*STANDARD_PREFIXES.values(), *known)))
        self._names = cache(_names)
        self._failed: dict[str, InputError] = {}  # so that a dead server is waited for once
        self._announced: set[str] = set()
        self._outputs: dict[str, Path] = {}  # by IRI, an earlier result that holds the ontology

    def is_settled(self, iri: str) -> bool:
        return _key(iri) in self._settled

    def missing(self, documents: list[Document]) -> list[Source]:
        """The next sources to read, or none once every import of these documents is read or given up."""
        self._settled.update(_key(name) for document in documents for name in (*document.names, document.source.base))
        read = {document.source.path.resolve() for document in documents}
        wanted = [(iri, d.source) for d in documents for iri in sorted(d.imports) if _key(iri) not in self._settled]
        self.unresolved = {}
        holders = {_key(name): d.source for d in reversed(documents) for name in d.names}
        for iri in sorted(iri for d in documents for iri in d.imports if _key(iri) in holders):
            self._announce(iri, holders[_key(iri)])
        # What lies on disk may satisfy the other imports too, so the network is asked last.
        for find in (self._on_disk, self._on_network):
            for iri, importer in wanted:
                if source := find(iri, importer, read):
                    self._settled.add(_key(iri))
                    self._announce(iri, source)
                    return self.missing(documents) if source.path.resolve() in read else [source]
        return []

    def _announce(self, iri: str, source: Source) -> None:
        if _key(iri) not in self._announced:
            self._announced.add(_key(iri))
            log.info("the import <%s> is read from %s", iri, source.name, extra={"notice": True})

    def _on_disk(self, iri: str, importer: Source, read: set[Path]) -> Source | None:
        if is_remote(importer.base):  # a document from the network never gets to name a local file
            return None
        for location in _locations(iri, importer):
            if (path := local_path(location)) and os.path.isfile(path):
                return Source.of_file(path)
            if importer.stored and (file := importer.stored.named_by(location)):
                return Source.of_stored(file)
        if (folder := importer.folder) is None:
            return None
        try:
            beside = [path for path in folder.iterdir() if is_document(path) and path.is_file()]
        except OSError:
            return None
        stem = _key(iri).rpartition("/")[2].partition(".")[0]
        for path in sorted(beside, key=lambda path: (not path.name.startswith(stem), path.stat().st_size, path.name)):
            if path.resolve() not in read and _key(iri) in self._names(path):
                if not (is_output(path) or _imports(path, iri)):
                    return Source.of_file(path)
                self._outputs[iri] = path
        return None

    def _on_network(self, iri: str, importer: Source, read: set[Path]) -> Source | None:
        reason = f"{importer.name} imports it, but it is not among the inputs, in a catalog or beside that file"
        if iri in self._outputs:
            reason += f" ({self._outputs[iri].name} names it, but is an earlier output or imports it itself)"
        urls = list(filter(is_remote, _locations(iri, importer)))
        if urls and not self._allow_network:
            reason += "; give it as an input, or pass --allow-network"
        for url in urls if self._allow_network else ():
            if url not in self._failed:
                try:
                    source = fetch(url, ONTOLOGY_TYPES, self._scratch)
                    next(Reader(allow_network=True).read([Document(source)]), None)
                    return source
                except InputError as error:
                    self._failed[url] = error
            reason = f"{importer.name} imports it: {self._failed[url]}"
        self.unresolved.setdefault(iri, reason)
        return None


def _locations(iri: str, importer: Source) -> list[str]:
    return [*(_catalog(importer.folder / CATALOG, iri) if importer.folder else ()), iri]


def _names(path: Path) -> set[str]:
    """The ontology and version IRIs near the start of a file. One that cannot be read is not the import."""
    document = Document(Source.of_file(path))
    with suppress(InputError):
        for _ in islice(Reader(skip_invalid=True).read([document]), 1):
            pass
    return set(map(_key, document.names))


def _imports(path: Path, iri: str) -> bool:
    """A file that both declares and imports an ontology is not that ontology. It is a result, with stale facts."""
    document = Document(Source.of_file(path))
    with suppress(InputError):
        for _ in Reader(skip_invalid=True).read([document]):
            if _key(iri) in map(_key, document.imports):
                return True
    return False


def _catalog(path: Path, iri: str) -> Iterator[str]:
    """The locations that an OASIS catalog gives for an IRI."""
    if not path.is_file():
        return
    from xml.etree import ElementTree

    def search(elements: Iterable[ElementTree.Element], base: str) -> Iterator[str]:
        for element in elements:
            here = urljoin(base, element.get(_XML_BASE, ""))
            # Protégé marks an ontology that it found in several files.
            if _key(element.get("name", "").removeprefix("duplicate:")) == _key(iri):
                yield urljoin(here, element.get("uri", ""))
            elif (start := element.get("uriStartString")) and iri.startswith(start):
                yield urljoin(here, element.get("rewritePrefix", "") + iri.removeprefix(start))
            yield from search(element, here)

    try:
        yield from search([ElementTree.parse(path).getroot()], path.as_uri())
    except ElementTree.ParseError as error:
        line, column = error.position
        raise InputError(str(path), str(error).partition(": line")[0], line, column + 1) from None
    except (OSError, ValueError, LookupError) as error:
        raise InputError(str(path), f"the catalog cannot be read: {error}") from None
