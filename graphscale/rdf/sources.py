"""What the user names as input, turned into a list of documents."""

from __future__ import annotations

import logging
import mmap
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

from graphscale.errors import InputError
from graphscale.rdf.marks import is_made_from

log = logging.getLogger(__name__)

COMPRESSIONS = (".gz", ".bz2", ".xz", ".zst")
EXTENSIONS = (
    *(".nt", ".ntriples", ".nq", ".nquads", ".ttl", ".turtle", ".trig", ".n3", ".jsonld", ".json"),
    *(".rdf", ".rdfs", ".xml", ".owl", ".owx", ".ofn", ".omn"),
)
CATALOG = "catalog-v001.xml"
# Most JSON and XML files are not RDF. Those that are hold one of these, with zeros between the bytes in UTF-16.
_SIGNS = {
    ".json": (b'"@context"', b'"@id"', b'"@graph"', b'"@type"'),
    ".xml": (b"22-rdf-syntax-ns", b"2002/07/owl"),
}


@dataclass(frozen=True)
class Source:
    """One document, in a file that can be read more than once."""

    name: str
    path: Path
    base: str
    folder: Path | None = None  # where its imports may lie
    prefixes: tuple[tuple[str, str], ...] = ()  # of a graph in memory
    found_in: Path | None = None  # the folder that the user named
    # It goes before the labels of blank nodes, so that no other document of any run shares them.
    scope: str = field(default_factory=lambda: f"b{os.urandom(7).hex()}_")

    @classmethod
    def of_file(cls, path: Path) -> Source:
        absolute = Path(os.path.abspath(path))
        return cls(str(path), path, absolute.as_uri(), absolute.parent)


def extension(name: str | Path) -> str:
    """The extension that names the syntax.

    >>> extension("data.NT.gz")
    '.nt'
    """
    path = Path(str(name).lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSIONS else path.suffix


def is_document(path: Path) -> bool:
    """Whether a file that the user did not name is worth reading."""
    if extension(path) not in EXTENSIONS or path.name.startswith(".") or path.name == CATALOG:
        return False
    return path.suffix.lower() not in _SIGNS or _may_be_rdf(path)


def _may_be_rdf(path: Path) -> bool:
    signs = (rb"\x00{0,3}".join(re.escape(bytes([byte])) for byte in sign) for sign in _SIGNS[path.suffix.lower()])
    try:
        if not path.is_file() or not path.stat().st_size:
            return False
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            return bool(re.search(b"|".join(signs), data))
    except OSError:
        return True  # whoever reads it says why that fails


def files_of(name: str | os.PathLike[str], announce: bool = False) -> list[Path]:
    """The file of this name, or the documents below this folder. Fails unless they can all be read."""
    if name == "":  # an unset shell variable, which Path would take for the current folder
        raise InputError('""', "the name of an input is empty")
    path = Path(name)
    try:
        files = sorted(_walk(path)) if path.is_dir() else [path]
        if path.is_dir() and (outputs := [file for file in files if is_made_from(file, path)]):
            files = [file for file in files if file not in outputs]
            for output in outputs if announce else ():
                log.info("%s is an earlier output, and is not read", output, extra={"notice": True})
        for file in files:
            # Opening a pipe just to try it would use it up.
            if file.is_file() or not file.exists():
                file.open("rb").close()
    except OSError as error:
        hint = "; download it first" if "://" in str(name) else ""
        raise InputError(str(name if hint else error.filename), f"{error.strerror}{hint}") from None
    if not files:
        raise InputError(str(name), "this folder holds no file with an RDF or OWL extension")
    return files


def _walk(folder: Path) -> Iterator[Path]:
    def fail(error: OSError) -> None:
        raise error

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=fail, followlinks=True):
        seen.add(os.path.realpath(parent))
        folders[:] = [f for f in folders if f[0] != "." and os.path.realpath(Path(parent, f)) not in seen]
        yield from filter(is_document, (Path(parent, name) for name in names))


def gather(inputs: Iterable[Any], scratch: Path) -> list[Source]:
    """The documents of these inputs, each once. Streams and graphs in memory are first written to `scratch`."""
    sources: dict[Path, Source] = {}
    for given in inputs:
        for source in _sources(given, scratch):
            sources.setdefault(source.path.resolve(), source)
    return list(sources.values())


def _sources(given: Any, scratch: Path) -> Iterator[Source]:
    if not isinstance(given, str | os.PathLike):
        yield from _in_memory(given, scratch)
    elif given == "-":
        yield spool("standard input", sys.stdin.buffer, (Path.cwd() / "stdin").as_uri(), scratch)
    else:
        for path in files_of(given, announce=True):
            if path.is_file():
                yield replace(Source.of_file(path), found_in=None if path == Path(given) else Path(given))
            else:
                with path.open("rb") as pipe:
                    yield spool(str(path), pipe, Source.of_file(path).base, scratch)


def _in_memory(given: Any, scratch: Path) -> Iterator[Source]:
    """A graph, or an iterable of triples, quads and other inputs."""
    from graphscale.rdf import graphs

    others: list[Any] = []

    def statements() -> Iterator[Any]:
        for item in given:
            if graphs.is_statement(item):
                yield item
            else:
                others.append(item)

    is_collection = isinstance(given, Iterable) and not (isinstance(given, bytes | Mapping) or hasattr(given, "read"))
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
        if graphs.is_graph(given):
            written = graphs.write_graph(given, copy)
        elif is_collection:
            graphs.write_statements(statements(), copy)
            written = graphs.Written("the given triples")
        else:
            kinds = "a graph of rdflib, pyoxigraph or owlready2, or an iterable of those or of triples"
            raise TypeError(f"expected a path, {kinds}, not {type(given).__name__}")
        is_empty = not copy.tell()
    if not (is_empty and others):
        source = Source(written.name, Path(copy.name), Path.cwd().as_uri() + "/", None, tuple(written.prefixes.items()))
        yield replace(source, scope="") if written.keeps_labels else source
    for other in others:
        yield from _sources(other, scratch)


def spool(name: str, stream: IO[bytes], base: str, scratch: Path) -> Source:
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
        shutil.copyfileobj(stream, copy)
    return Source(name, Path(copy.name), base)
