"""RDF/XML reduced to the plain XML that pyoxigraph reads correctly.

pyoxigraph takes a file that was cut short for a whole one, keeps CRLF in literals, and rejects CDATA and most
DTDs. So expat reads the document first, and its elements and text are written out again.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.parsers import expat

from graphscale.errors import InputError
from graphscale.rdf.sources import Source

_PIECE = 1 << 16
_DEEPEST = 10_000  # pyoxigraph's time grows with the square of the depth
_NESTED_ENTITIES = 1000  # expat may expand them recursively, and overflow its stack
_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_ATTRIBUTE = _TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
START_TAG = re.compile(rb"""<(?:[^>"']|"[^"]*"|'[^']*')*+""")
_REFERENCE = re.compile(r"&([^#;\s]+);")


class PlainXml:
    """Iterates over the plain document. With `trace`, it does so event by event and keeps `position` up to date."""

    def __init__(self, chunks: Iterable[bytes], source: Source, prefixes: dict[str, str], trace: bool = False) -> None:
        self.position = (1, 1)
        self._chunks, self._source, self._prefixes, self._trace = chunks, source, prefixes, trace
        self._events: list[str] = []
        self._positions: list[tuple[int, int]] = []
        self._emit = self._traced if trace else self._events.append
        self._depth = self._nested_entities = 0
        self._identifiers: set[str] = set()
        self._blank_lines = 0
        self._entities = dict.fromkeys(("amp", "lt", "gt", "quot", "apos"), "")
        self._dtd_is_partial = False
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = not trace
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = lambda text: self._emit(text.translate(_TEXT))
        parser.ExternalEntityRefHandler = lambda _context, _base, system, _public: self._refuse(system or "")
        parser.SkippedEntityHandler = lambda name, _is_parameter: self._refuse(name)
        parser.EntityDeclHandler = self._entity
        parser.NotStandaloneHandler = self._partial_dtd

    def __iter__(self) -> Iterator[bytes]:
        started = False
        for chunk in self._chunks:
            if not started:  # XML allows nothing before its declaration
                self._blank_lines = chunk.count(b"\n", 0, len(chunk) - len(chunk.lstrip()))
                chunk, started = chunk.lstrip(), True
            for start in range(0, len(chunk), _PIECE):
                yield from self._feed(chunk[start : start + _PIECE])
        yield from self._feed(b"")

    def _feed(self, piece: bytes) -> Iterator[bytes]:
        try:
            self._parser.Parse(piece, not piece)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code) if piece else "the document ends before its last closing tag"
            if "invalid token" in reason and "\ufffd" in piece.decode(errors="replace")[1:-1]:
                reason = "this is not valid UTF-8; save the file as UTF-8 or declare its encoding"
            elif "amplification" in reason:
                reason = "its entities expand to more than 100 times the size of the document"
            raise InputError(self._source.name, reason, error.lineno + self._blank_lines, error.offset + 1) from None
        if self._trace:
            for event, self.position in zip(self._events, self._positions, strict=True):  # noqa: B020
                yield event.encode()
        else:
            yield "".join(self._events).encode()
        self._events.clear()
        self._positions.clear()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._dtd_is_partial and (tag := START_TAG.match(self._parser.GetInputContext() or b"")):
            self._check_references(tag[0].decode(errors="replace"))
        self._depth += 1
        if self._depth > _DEEPEST:
            raise InputError(self._source.name, f"the XML is nested more than {_DEEPEST:,} deep", *self._here())
        if self._depth == 1:
            self._prefixes.update((key[6:], iri) for key, iri in attributes.items() if key.split(":")[0] == "xmlns")
        if (identifier := attributes.get("rdf:ID")) in self._identifiers and "rdf:about" not in attributes:
            # RDF/XML forbids repeating an ID, but published ontologies do it to say more about the same thing.
            attributes["rdf:about"] = f"#{attributes.pop('rdf:ID')}"
        elif identifier:
            self._identifiers.add(identifier)
        for key, value in attributes.items():
            name += f' {key}="{value.translate(_ATTRIBUTE)}"'
        self._emit(f"<{name}>")

    def _end(self, name: str) -> None:
        self._depth -= 1
        self._emit(f"</{name}>")

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if not is_parameter and value is not None:
            self._entities.setdefault(name, value)
            self._nested_entities += "&" in value
        if self._nested_entities > _NESTED_ENTITIES:
            reason = f"more than {_NESTED_ENTITIES:,} entities are defined by other entities"
            raise InputError(self._source.name, reason, *self._here())

    def _partial_dtd(self) -> int:
        self._dtd_is_partial = True
        return 1

    def _check_references(self, tag: str) -> None:
        """Where part of the DTD is not read, expat drops an unknown entity from an attribute without a word."""
        names, seen = set(_REFERENCE.findall(tag)), set()
        while names:
            seen.add(name := names.pop())
            if name not in self._entities:
                self._refuse(name)
            names |= set(_REFERENCE.findall(self._entities[name])) - seen

    def _traced(self, event: str) -> None:
        self._events.append(event)
        self._positions.append(self._here())

    def _here(self) -> tuple[int, int]:
        return self._parser.CurrentLineNumber + self._blank_lines, self._parser.CurrentColumnNumber + 1

    def _refuse(self, entity: str) -> NoReturn:
        raise InputError(self._source.name, f"the external entity {entity} is not read", *self._here())
