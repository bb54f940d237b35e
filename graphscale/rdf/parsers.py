"""Parses passages in other processes, because pyoxigraph and expat hold the interpreter's lock."""

import pickle
import subprocess
import sys
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import IO, NamedTuple, cast

import pyoxigraph as ox

from graphscale.rdf.passages import Miscut
from graphscale.rdf.rdfxml import PlainXml
from graphscale.rdf.sources import Source

TRIPLES_A_BLOCK = 40_000
# Not `multiprocessing`, which would run the user's main module again, or fork a process that has threads.
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Scope(NamedTuple):
    """What a passage leaves in force for the next."""

    base: str
    prefixes: dict[str, str]


class Parsed(NamedTuple):
    blocks: list[bytes]  # of N-Quads
    scope: Scope


def parse(text: bytes, source: Source, scope: Scope, is_xml: bool) -> Parsed:
    """Raises `Miscut` if the passage is no valid document."""
    prefixes: dict[str, str] = {}
    try:
        if is_xml:
            parser = ox.parse(b"".join(PlainXml([text], source, prefixes)), ox.RdfFormat.RDF_XML, base_iri=scope.base)
        else:
            declared = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in scope.prefixes.items()).encode()
            parser = ox.parse(declared + text, ox.RdfFormat.TRIG, base_iri=scope.base)
        blocks = list(iter(lambda: ox.serialize(islice(parser, TRIPLES_A_BLOCK), format=ox.RdfFormat.N_QUADS), b""))
    except Exception:
        raise Miscut from None
    scope = Scope(scope.base, prefixes) if is_xml else Scope(parser.base_iri or scope.base, parser.prefixes)
    return Parsed(cast(list[bytes], blocks), scope)


def serve() -> None:
    """What each process does, until its input ends."""
    while True:
        try:
            answer = parse(*pickle.load(sys.stdin.buffer))
        except Miscut:
            answer = None
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


class Parsers:
    """Starts a process whenever all are busy."""

    def __init__(self) -> None:
        self._all: list[subprocess.Popen[bytes]] = []
        self._idle = SimpleQueue[subprocess.Popen[bytes]]()

    def parse(self, text: bytes, source: Source, scope: Scope, is_xml: bool) -> Parsed | None:
        """None if the passage does not parse, or no process can parse it."""
        try:
            process = self._borrow()
            pickle.dump((text, source, scope, is_xml), questions := cast(IO[bytes], process.stdin))
            questions.flush()
            parsed: Parsed | None = pickle.load(cast(IO[bytes], process.stdout))
        except Exception:  # unpickling raises all kinds
            return None
        self._idle.put(process)
        return parsed

    def close(self) -> None:
        for process in self._all:
            with suppress(OSError), process:
                process.kill()

    def _borrow(self) -> subprocess.Popen[bytes]:
        with suppress(Empty):
            return self._idle.get_nowait()
        if getattr(sys, "frozen", False):
            raise OSError("the executable is not Python")
        command, pipe = [sys.executable, "-c", _PROGRAM, *map(str, sys.path)], subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
        self._all.append(process)
        return process
