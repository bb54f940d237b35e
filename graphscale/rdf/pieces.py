"""Documents cut into pieces that other machines read, and the account of their reading put together again."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import IO

from graphscale.errors import InputError
from graphscale.rdf.documents import Document
from graphscale.rdf.lines import Block
from graphscale.rdf.reader import SHOWN
from graphscale.rdf.sources import PARQUET, Source
from graphscale.rdf.storage import reason_of
from graphscale.rdf.streams import LONGEST_LINE, content, whole_lines
from graphscale.rdf.syntax import detect

SPAN = 16 << 20  # the longer, the fewer terms are in several pieces
_HEAD = 1 << 17  # enough to tell N-Triples and N-Quads from other syntaxes


@dataclass
class Piece(Document):
    """A whole document, or some lines or rows of one. Its line numbers count from its own start."""

    number: int = 0  # of the document
    size: int | None = None  # of the file
    span: tuple[int, int] | None = None  # in bytes; it has the lines that start there
    quads: bool = False
    error: InputError | None = None  # which ended the reading

    def blocks(self, allow_network: bool = False) -> Iterator[Block]:
        source = self.source
        if self.size is not None and (found := _size(source)) != self.size:
            why = f": {found}" if isinstance(found, str) and source.stored else ""
            raise InputError(
                source.name, f"an executor does not find this same file at {source.stored or source.path}{why}"
            )
        if not self.span:
            yield from super().blocks(allow_network)
            return
        try:
            with source.open() as file:
                data = self._lines(file, *self.span)
        except OSError as error:
            raise InputError(source.name, reason_of(error)) from None
        yield from (Block(lines, self.quads) for lines in whole_lines([data]))

    def _lines(self, file: IO[bytes], start: int, end: int) -> bytes:
        file.seek(max(0, start - 1))
        data = file.read(end - file.tell())
        if start:
            data = data.partition(b"\n")[2]
        if data and not data.endswith(b"\n"):
            data += file.readline(LONGEST_LINE)
            if len(data) - data.rfind(b"\n", 0, -1) > LONGEST_LINE:
                line = 1 + data.count(b"\n", 0, -1)
                raise InputError(self.source.name, f"this line is longer than {LONGEST_LINE >> 20} MB", line, 1)
        return data


def _size(source: Source) -> int | str:
    """Or why there is none."""
    try:
        return source.size()
    except OSError as error:
        return reason_of(error)


def cut(document: Document, number: int) -> list[Piece]:
    """Only tables, and plain N-Triples, N-Quads and Parquet, can be entered in the middle."""
    source = replace(document.source, path=document.source.path.absolute())
    if source.rows:
        source.rows.digest = 0
        return [Piece(replace(source, rows=rows), number=number) for rows in source.rows.cut()]
    if isinstance(size := _size(source), str):
        raise InputError(source.name, size)
    whole = Piece(source, number=number, size=size)
    if size <= SPAN:
        return [whole]
    head = next(content(source, _HEAD))
    with suppress(OSError), source.open() as file:  # the executor will say what fails
        if file.read(len(head)) != head:
            return [whole]
        if head.startswith(PARQUET):
            from graphscale.rdf.parquet import Parquet

            return [Piece(replace(source, rows=rows), number=number, size=size) for rows in Parquet(source).cut()]
        if b"\n" in head and (syntax := detect(source, head)) in ("ntriples", "nquads"):
            spans = ((start, min(start + SPAN, size)) for start in range(0, size, SPAN))
            return [Piece(source, number=number, size=size, span=span, quads=syntax == "nquads") for span in spans]
    return [whole]


def account(document: Document, piece: Piece) -> None:
    """Add to a document what was found in its next piece. Raises the error that the piece met."""

    def placed(error: InputError) -> InputError:
        return InputError(error.source, error.reason, error.line and error.line + document.lines, error.column)

    if piece.error:
        raise placed(piece.error)
    document.first_skipped = [*document.first_skipped, *map(placed, piece.first_skipped)][:SHOWN]
    if (rows := document.source.rows) and piece.source.rows:
        rows.digest = (rows.digest or 0) + (piece.source.rows.digest or 0)
    document.prefixes |= piece.prefixes
    document.names |= piece.names
    document.imports |= piece.imports
    document.lines += piece.lines
    document.triples += piece.triples
    document.has_graphs |= piece.has_graphs
    document.skipped += piece.skipped
    document.unmapped += piece.unmapped
