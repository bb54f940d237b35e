"""What the user names as input, turned into a list of documents."""

from __future__ import annotations

import logging
import mmap
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from graphscale.errors import InputError
from graphscale.rdf import parts
from graphscale.rdf.marks import is_made_from
from graphscale.rdf.storage import Location, is_stored, reason_of

if TYPE_CHECKING:
    from graphscale.rdf.rows import Rows

log = logging.getLogger(__name__)

COMPRESSIONS = (".gz", ".bz2", ".xz", ".zst")
EXTENSIONS = (
    *(".nt", ".ntriples", ".nq", ".nquads", ".ttl", ".turtle", ".trig", ".n3", ".jsonld", ".json"),
    *(".rdf", ".rdfs", ".xml", ".owl", ".owx", ".ofn", ".omn", ".parquet"),
)
PARQUET = b"PAR1"  # how such a file starts
CATALOG = "catalog-v001.xml"
# Most JSON, XML and Parquet files are not RDF. Those that are hold one of these, with zeros between in UTF-16.
_SIGNS = {
    ".json": (b'"@context"', b'"@id"', b'"@graph"', b'"@type"'),
    ".xml": (b"22-rdf-syntax-ns", b"2002/07/owl"),
    ".parquet": (),  # by their columns
}
_NO_DOCUMENT = "this folder holds no file with an RDF or OWL extension"


@dataclass(frozen=True)
class Source:
    """One document or table, which can be read more than once."""

    name: str
    path: Path  # if it is no file of this machine, that only tells it from others
    base: str
    folder: Path | None = None  # where its imports may lie
    prefixes: tuple[tuple[str, str], ...] = ()  # of a graph in memory
    found_in: Path | None = None  # the folder that the user named
    # It goes before the labels of blank nodes, so that no other document of any run shares them.
    scope: str = field(default_factory=lambda: f"b{os.urandom(7).hex()}_")
    stored: Location | None = None  # in S3 or HDFS
    rows: Rows | None = None  # of a database

    @classmethod
    def of_file(cls, path: Path) -> Source:
        absolute = Path(os.path.abspath(path))
        return cls(str(path), path, absolute.as_uri(), absolute.parent)

    @classmethod
    def of_stored(cls, file: Location) -> Source:
        return cls(str(file), file.path, file.iri, stored=file)

    def open(self) -> IO[bytes]:
        return self.stored.open() if self.stored else self.path.open("rb")

    def open_for_arrow(self) -> Any:
        import pyarrow as pa

        return pa.PythonFile(self.open(), "r") if self.stored else pa.OSFile(os.fsencode(self.path))

    def size(self) -> int:
        with self.open() as file:
            return file.seek(0, os.SEEK_END)


def extension(name: str | Path) -> str:
    """The extension that names the syntax.

    >>> extension("data.NT.gz")
    '.nt'
    """
    path = Path(str(name).lower())
    return Path(path.stem).suffix if path.suffix in COMPRESSIONS else path.suffix


def is_document(path: Path) -> bool:
    """Whether a file that the user did not name is worth reading."""
    return _is_document(path.name, Source.of_file(path))


def _is_document(name: str, source: Source) -> bool:
    if extension(name) not in EXTENSIONS or name.startswith(".") or name == CATALOG:
        return False
    suffix = Path(name).suffix.lower()
    try:
        return suffix not in _SIGNS or bool(parts.run_of(name)) or _may_be_rdf(source, suffix)
    except (OSError, ValueError):
        return True  # whoever reads it says why that fails


def _may_be_rdf(source: Source, suffix: str) -> bool:
    if not (source.stored or source.path.is_file()) or not source.size():
        return False
    if suffix == ".parquet":
        import pyarrow.parquet as pq

        with source.open_for_arrow() as file:
            return {"subject", "predicate", "object"} <= set(pq.read_schema(file).names)
    signs = b"|".join(rb"\x00{0,3}".join(re.escape(bytes([byte])) for byte in sign) for sign in _SIGNS[suffix])
    with source.open() as file:
        if source.stored:
            chunks = iter(lambda: file.read(1 << 20) + file.readline(1 << 10), b"")
            return any(re.search(signs, chunk) for chunk in chunks)
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            return bool(re.search(signs, data))


def is_table(name: object) -> bool:
    return isinstance(name, str) and name.lower().startswith("cassandra://")


def files_of(name: str | os.PathLike[str], announce: bool = False) -> list[Path]:
    """The file of this name, or the documents below this folder. Fails unless they can all be read."""
    if name == "":  # an unset shell variable, which Path would take for the current folder
        raise InputError('""', "the name of an input is empty")
    path = Path(name)
    try:
        files = sorted(_walk(path)) if path.is_dir() else [path]
        if path.is_dir():
            finished = set(_finished(list(map(Location.of, files))))
            files = [file for file in files if Location.of(file) in finished]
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
        raise InputError(str(name), _NO_DOCUMENT)
    return files


def _stored(url: str) -> list[Source]:
    """The same for S3 and HDFS."""
    given = Location.of(url)
    try:
        if given.key and given.is_file():
            return [Source.of_stored(given)]
        below = sorted(given.files(), key=str)
        if not (below or given.is_folder()):
            raise FileNotFoundError
        shown = (file for file in below if "/." not in file.key.removeprefix(given.key))
        files = _finished([file for file in shown if _is_document(file.name, Source.of_stored(file))])
    except OSError as error:
        raise InputError(str(given), reason_of(error)) from None
    if not files:
        raise InputError(str(given), _NO_DOCUMENT)
    return [replace(Source.of_stored(file), found_in=given.path) for file in files]


def _finished(files: list[Location]) -> list[Location]:
    """Without the parts that an unfinished run has left beside those of a finished one."""
    folders: dict[Location, set[str]] = {}
    for file in files:
        if parts.run_of(file.name):
            folders.setdefault(file.parent, set()).add(file.name)
    for folder, present in folders.items():
        try:
            folders[folder] = parts.listed(folder, present)
        except OSError as error:
            raise InputError(str(folder), reason_of(error)) from None
    return [file for file in files if not parts.run_of(file.name) or file.name in folders[file.parent]]


def _walk(folder: Path) -> Iterator[Path]:
    def fail(error: OSError) -> None:
        raise error

    seen = set()
    for parent, folders, names in os.walk(folder, onerror=fail, followlinks=True):
        seen.add(os.path.realpath(parent))
        folders[:] = [f for f in folders if f[0] != "." and os.path.realpath(Path(parent, f)) not in seen]
        yield from filter(is_document, (Path(parent, name) for name in names))


def gather(inputs: Iterable[Any], scratch: Path, table: Callable[[str], Source] | None = None) -> list[Source]:
    """The documents of these inputs, each once. Streams and graphs in memory are first written to `scratch`.

    `table` makes the source for a database's URL.
    """
    sources: dict[Path, Source] = {}
    scopes: dict[str, str] = {}  # the parts of one output share their blank nodes
    for given in inputs:
        for found in _sources(given, scratch):
            if isinstance(found, str):
                assert table
                found = table(found)
            if run := parts.run_of(found.path.name):
                found = replace(found, scope=scopes.setdefault(run, found.scope))
            sources.setdefault(found.path.resolve(), found)
    return list(sources.values())


def _sources(given: Any, scratch: Path) -> Iterator[Source | str]:
    if not isinstance(given, str | os.PathLike):
        yield from _in_memory(given, scratch)
    elif is_table(given):
        yield str(given)
    elif is_stored(given):
        yield from _stored(str(given))
    elif given == "-":
        yield spool("standard input", sys.stdin.buffer, (Path.cwd() / "stdin").as_uri(), scratch)
    else:
        for path in files_of(given, announce=True):
            if path.is_file():
                yield replace(Source.of_file(path), found_in=None if path == Path(given) else Path(given))
            else:
                with path.open("rb") as pipe:
                    yield spool(str(path), pipe, Source.of_file(path).base, scratch)


def _in_memory(given: Any, scratch: Path) -> Iterator[Source | str]:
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
