"""A document in any syntax, as blocks of lines for the bulk path."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import IO, cast

import pyoxigraph as ox

from graphscale.errors import InputError
from graphscale.rdf import spread
from graphscale.rdf.lines import TRIPLE_TERMS, Block, has_triple_term, reason_of
from graphscale.rdf.parallel import WORKERS
from graphscale.rdf.parsers import TRIPLES_A_BLOCK
from graphscale.rdf.passages import Miscut
from graphscale.rdf.rdfxml import PlainXml
from graphscale.rdf.sources import PARQUET, Source
from graphscale.rdf.streams import ChunkFile, content, decoded, short_lines, unix_lines, whole_lines
from graphscale.rdf.syntax import Syntax, detect

_LEAST_SPREAD = 4 << 20
_NESTED_TRIPLE_TERMS = re.compile(rb"<<\((?:\s*+\S++\s++\S++\s++<<\(){100}")
# TriG includes Turtle, so one parser serves both whatever the extension says.
_FORMATS = {
    "turtle": ox.RdfFormat.TRIG,
    "n3": ox.RdfFormat.N3,
    "rdfxml": ox.RdfFormat.RDF_XML,
    "jsonld": ox.RdfFormat.JSON_LD,
}


@dataclass
class Document:
    """A source, and what reading it has found."""

    source: Source
    prefixes: dict[str, str] = field(default_factory=dict)
    names: set[str] = field(default_factory=set)  # its ontology and version IRIs
    imports: set[str] = field(default_factory=set)
    syntax: Syntax | None = None
    lines: int = 0
    triples: int = 0
    has_graphs: bool = False  # named ones
    skipped: int = 0  # lines that are not valid
    first_skipped: list[InputError] = field(default_factory=list)
    unmapped: int = 0  # JSON-LD statements that have no RDF form

    def blocks(self, allow_network: bool = False) -> Iterator[Block]:
        self.prefixes.update(self.source.prefixes)
        if self.source.rows:
            yield from self.source.rows.blocks()
            return
        chunks = content(self.source)
        head = next(chunks, b"")
        if head.startswith(PARQUET):
            from graphscale.rdf.parquet import Parquet

            yield from Parquet(self.source).blocks()
            return
        syntax, chunks = detect(self.source, head), chain([head], chunks)
        self.syntax = syntax
        if syntax in ("ntriples", "nquads"):
            for data in whole_lines(short_lines(chunks, self.source)):
                yield Block(data, quads=syntax == "nquads")
        elif syntax == "owlxml" or syntax == "functional" or syntax == "manchester":
            from graphscale.rdf.owl import parse_owl

            text = "".join(decoded(chunks, self.source))
            triples, self.prefixes = parse_owl(text, syntax, self.source.name, self.source.base)
            yield from map(Block, whole_lines([triples.encode()]))
        elif syntax == "jsonld":
            yield from self._jsonld(allow_network)
        else:
            yield from self._nested(chunks, head, syntax)

    def _nested(self, chunks: Iterator[bytes], head: bytes, syntax: Syntax) -> Iterator[Block]:
        """In passages as far as that works. One parser then starts over, and gives the rest or the error."""

        def guarded(chunks: Iterator[bytes]) -> Iterator[bytes]:
            return chunks if syntax == "rdfxml" else self._shallow(unix_lines(chunks, head))

        done = 0
        if syntax != "n3" and WORKERS > 1 and len(head) >= _LEAST_SPREAD:
            with suppress(Miscut):
                for batch in spread.batches(guarded(chunks), self.source, syntax == "rdfxml", self.prefixes):
                    yield Block(b"", batch=batch)
                    done += batch.lines
                return
            chunks = content(self.source)
        whole = PlainXml(chunks, self.source, self.prefixes) if syntax == "rdfxml" else guarded(chunks)
        yield from self._parsed(whole, syntax, done)

    def _shallow(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Triple terms are refused anyway, but deeply nested ones would overflow the parser's stack first."""
        line = 1
        for chunk in chunks:
            if found := _NESTED_TRIPLE_TERMS.search(chunk):
                raise InputError(self.source.name, TRIPLE_TERMS, line + chunk.count(b"\n", 0, found.start()), 1)
            line += chunk.count(b"\n")
            yield chunk

    def _jsonld(self, allow_network: bool) -> Iterator[Block]:
        from graphscale.rdf.jsonld import self_contained

        data, kept = self_contained(self.source, allow_network), 0
        for block in self._parsed([data], "jsonld"):
            kept += block.data.count(b"\n")
            yield block
        # JSON-LD drops a key or value that is no IRI without a word; the lenient parser keeps them.
        with suppress(SyntaxError):
            stated = sum(1 for _ in ox.parse(data, ox.RdfFormat.JSON_LD, base_iri=self.source.base, lenient=True))
            self.unmapped = max(0, stated - kept)

    def _parser(self, chunks: Iterable[bytes], syntax: Syntax) -> ox.QuadParser:
        # A graph in N3 is a quoted formula, whose triples are not asserted.
        file = cast(IO[bytes], ChunkFile(chunks))
        return ox.parse(file, _FORMATS[syntax], base_iri=self.source.base, without_named_graphs=syntax == "n3")

    def _parsed(self, chunks: Iterable[bytes], syntax: Syntax, skipped: int = 0) -> Iterator[Block]:
        parser = self._parser(chunks, syntax)
        try:
            deque(islice(parser, skipped), 0)
            while data := ox.serialize(islice(parser, TRIPLES_A_BLOCK), format=ox.RdfFormat.N_QUADS):
                if has_triple_term(data):
                    raise SyntaxError(TRIPLE_TERMS)
                yield Block(data, quads=syntax in ("turtle", "jsonld"), checked=True)
        except SyntaxError as error:
            if syntax == "jsonld":
                place = self._locate_in_json(error)
            else:
                place = (error.lineno, error.offset) if error.lineno and syntax != "rdfxml" else self._locate(syntax)
            reason = reason_of(error)
            if syntax == "n3" and not error.lineno:
                reason = f"N3 rules and formulas are not read ({reason})"
            raise InputError(self.source.name, reason, *place) from None
        except MemoryError:
            raise InputError(
                self.source.name, "a term is longer than the parser's 16 MB", *self._locate(syntax)
            ) from None
        self.prefixes.update(parser.prefixes)

    def _locate_in_json(self, fault: SyntaxError) -> tuple[int | None, int | None]:
        """The parser reads ahead to each object's end. Its streaming form does not, but needs keys in order."""
        lines = _Lines(self.source)
        try:
            for _ in ox.parse(
                cast(IO[bytes], ChunkFile(lines)), ox.RdfFormat.STREAMING_JSON_LD, base_iri=self.source.base
            ):
                pass
        except SyntaxError as error:
            if error.msg == fault.msg:
                return lines.number, 1
        return None, None

    def _locate(self, syntax: Syntax) -> tuple[int | None, int | None]:
        """Where the parser fails without saying where: feed it again in small pieces, and see how far it gets."""
        if syntax == "jsonld":
            return None, None
        xml, lines = PlainXml(content(self.source), self.source, {}, trace=True), _Lines(self.source)
        with suppress(SyntaxError, MemoryError):
            for quad in self._parser(xml if syntax == "rdfxml" else lines, syntax):
                if isinstance(quad.object, ox.Triple):
                    break
        return xml.position if syntax == "rdfxml" else (lines.number, 1)


class _Lines:
    """A document line by line, with the number of the last one given out."""

    def __init__(self, source: Source) -> None:
        self.number, self._source = 0, source

    def __iter__(self) -> Iterator[bytes]:
        for block in whole_lines(content(self._source)):
            for line in block.splitlines(keepends=True):
                self.number += 1
                yield line
