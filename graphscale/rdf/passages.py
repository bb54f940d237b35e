"""Turtle and RDF/XML cut into passages that can be parsed apart.

A cut is a guess, which was right if the passage before it parses. So no guess needs to be safe, only likely.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from xml.parsers import expat

from graphscale.rdf.rdfxml import START_TAG

SIZE = 2 << 20
_FIRST = 32  # times smaller, since all others wait for its prefixes
_LONGEST = 8  # times the size
_TRIES = 100


class Miscut(Exception):
    """The rest must be read in one piece, which will also tell whether it is valid."""


def of_turtle(chunks: Iterable[bytes]) -> Iterator[bytes]:
    return (text for text, _ in _cut(chunks, _statement_end))


def of_rdfxml(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Each is a whole document, with the DTD and the root element of the original."""
    first = next(chunks).lstrip()
    start, name = _root(first)
    for text, is_last in _cut(chain([first[start:]], chunks), _element_end):
        yield b"".join((first[:start], text, b"" if is_last else b"</%s>" % name))


def _cut(chunks: Iterable[bytes], last_end: Callable[[bytes], int]) -> Iterator[tuple[bytes, bool]]:
    rest, size = b"", SIZE // _FIRST
    for chunk in chunks:
        start = 0
        while start < len(chunk):
            rest += chunk[start : start + size]
            start, size = start + size, SIZE
            if end := last_end(rest):
                yield rest[:end], False
                rest = rest[end:]
            elif len(rest) > _LONGEST * SIZE:
                raise Miscut
    yield rest, True


def _statement_end(text: bytes) -> int:
    """After the last line that seems to end a statement, or in TriG a graph."""
    mark, end = b"}\n" if b"{" in text and b"{\n" in text else b".\n", len(text)
    for _ in range(_TRIES):
        if (end := text.rfind(mark, 0, end)) < 0:
            break
        is_comment = re.compile(rb"\s*#").match(text, text.rfind(b"\n", 0, end) + 1)
        if not is_comment and text.count(b'"""', 0, end) % 2 == 0:
            return end + len(mark)
    return 0


def _element_end(text: bytes) -> int:
    """Before the last tag that seems to lie in no element.

    >>> _element_end(b"<a><b/></a><!-- c --> <a><b>text</b><b")
    22
    """

    def descent(start: int, end: int) -> int:
        tags, closing, *neutral = (text.count(sign, start, end) for sign in (b"<", b"</", b"/>", b"<!", b"<?"))
        return tags - 2 * closing - sum(neutral)

    end = max(0, text.rfind(b"<"))
    depth = descent(0, end)
    while depth > 0 and end > 0:
        start = max(0, text.rfind(b"<", 0, end))
        depth, end = depth - descent(start, end), start
    comment = text.rfind(b"<!--", 0, end)
    return 0 if depth else comment if comment > text.rfind(b"-->", 0, end) else end


def _root(text: bytes) -> tuple[int, bytes]:
    """Where the content of `rdf:RDF` starts, and how its name is spelt."""
    parser, found = expat.ParserCreate("utf-8"), list[tuple[int, str]]()

    def start(name: str, _attributes: object) -> None:
        found.append((parser.CurrentByteIndex, name))
        raise Miscut

    parser.StartElementHandler = start
    with suppress(Miscut, expat.ExpatError):
        parser.Parse(text[:SIZE])
    if not (found and found[0][1].rpartition(":")[2] == "RDF" and (tag := START_TAG.match(text, found[0][0]))):
        raise Miscut
    return tag.end() + 1, found[0][1].encode()
