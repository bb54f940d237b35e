"""Documents cut into pieces that other machines read, and the account of their reading put together again."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from graphscale.errors import InputError
from graphscale.rdf.documents import Document
from graphscale.rdf.lines import Block
from graphscale.rdf.reader import SHOWN
from graphscale.rdf.streams import CHUNK, LONGEST_LINE, content, whole_lines
from graphscale.rdf.syntax import detect


@dataclass
class Piece(Document):
    """A whole document, or some lines of one. Its line numbers count from its own start."""

    number: int = 0  # of the document
    size: int = 0  # of the file
    span: tuple[int, int] | None = None  # in bytes
    quads: bool = False
    error: InputError | None = None  # which ended the reading

    def blocks(self, allow_network: bool = False) -> Iterator[Block]:
        path = self.source.path
        if not (os.access(path, os.R_OK) and path.stat().st_size == self.size):
            raise InputError(self.source.name, f"an executor does not find this same file at {path}")
        if not self.span:
            yield from super().blocks(allow_network)
            return
        with path.open("rb") as file:
            file.seek(self.span[0])
            data = file.read(self.span[1] - self.span[0])
        yield from (Block(lines, self.quads) for lines in whole_lines([data]))


def cut(document: Document, number: int) -> list[Piece]:
    """Only plain N-Triples and N-Quads can be entered in the middle."""
    source = replace(document.source, path=document.source.path.absolute())
    size = source.path.stat().st_size
    whole = [Piece(source, number=number, size=size)]
    if size <= CHUNK:
        return whole
    head = next(content(source))
    with source.path.open("rb") as file:
        if file.read(len(head)) != head or (syntax := detect(source, head)) not in ("ntriples", "nquads"):
            return whole
        cuts = [0]
        while cuts[-1] < size:
            file.seek(cuts[-1] + CHUNK)
            if len(file.readline(LONGEST_LINE - CHUNK)) == LONGEST_LINE - CHUNK:
                return whole
            cuts.append(min(file.tell(), size))
    return [Piece(source, number=number, size=size, span=span, quads=syntax == "nquads") for span in pairwise(cuts)]


def account(document: Document, piece: Piece) -> None:
    """Add to a document what was found in its next piece. Raises the error that the piece met."""

    def placed(error: InputError) -> InputError:
        return InputError(error.source, error.reason, error.line and error.line + document.lines, error.column)

    if piece.error:
        raise placed(piece.error)
    document.first_skipped = [*document.first_skipped, *map(placed, piece.first_skipped)][:SHOWN]
    document.prefixes |= piece.prefixes
    document.names |= piece.names
    document.imports |= piece.imports
    document.lines += piece.lines
    document.triples += piece.triples
    document.has_graphs |= piece.has_graphs
    document.skipped += piece.skipped
    document.unmapped += piece.unmapped
