"""RDF terms. A term is its canonical N-Triples text, so equal terms are equal strings."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from graphscale.rdf.vocabulary import RDF, STANDARD_PREFIXES, TRIVIAL, XSD, is_reserved

if TYPE_CHECKING:
    import rdflib.term

Triple = tuple[str, str, str]
Quad = tuple[str, str, str, str]  # the last is the graph, or "" for the default one

_ESCAPE = re.compile(r"\\(u[0-9A-F]{4}|.)")
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "\\": "\\"}
_ESCAPES = {code: f"\\u{code:04X}" for code in (*range(32), 0x7F, 0xFFFE, 0xFFFF)} | {
    ord(character): f"\\{letter}" for letter, character in _ESCAPED.items()
}
# The labels of blank nodes in N-Triples.
_LETTER = (
    r"A-Za-z0-9_\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF"
    r"\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\U00010000-\U000EFFFF"
)
_LABEL = rf"[{_LETTER}][{_LETTER}\xB7\u0300-\u036F\u203F\u2040.-]*(?<!\.)"
_ESCAPED_LABEL = re.compile(r"escaped-((?:[0-9a-f]{2})*)_")


class Literal(NamedTuple):
    lexical: str
    datatype: str = XSD.string
    language: str = ""

    def term(self) -> str:
        quoted = f'"{self.lexical.translate(_ESCAPES)}"'
        if self.language:
            return f"{quoted}@{self.language.lower()}"
        return quoted if self.datatype == XSD.string else f"{quoted}^^{self.datatype}"


def is_iri(term: str) -> bool:
    return term[0] == "<"


def is_blank(term: str) -> bool:
    return term[0] == "_"


def is_reported(term: str) -> bool:
    """Whether facts about this class or property are the user's to see."""
    return is_iri(term) and not is_reserved(term)


def is_named(term: str) -> bool:
    """Like `is_reported`, but also for the built-in classes and properties that tell something."""
    return is_iri(term) and term not in TRIVIAL


def is_literal(term: str) -> bool:
    return term[0] == '"'


def parse_literal(term: str) -> Literal:
    r"""The parts of a literal.

    >>> parse_literal(r'"a\"b"@en').lexical
    'a"b'
    """
    lexical, _, suffix = term[1:].rpartition('"')
    if "\\" in lexical:
        lexical = _ESCAPE.sub(lambda match: _ESCAPED.get(match[1]) or chr(int(match[1][1:], 16)), lexical)
    if suffix.startswith("@"):
        return Literal(lexical, RDF.langString, suffix[1:])
    return Literal(lexical, suffix[2:] or XSD.string)


def split_iri(term: str) -> tuple[str, str]:
    """The namespace and the local name.

    >>> split_iri("<http://example.org/zoo#Cat>")
    ('http://example.org/zoo#', 'Cat')
    """
    cut = max(term.rfind("#"), term.rfind("/"), term.rfind(":"), 0) + 1
    return term[1:cut], term[cut:-1]


class Names:
    """Short forms of terms for messages: a declared prefix where there is one, else the local name."""

    def __init__(self, prefixes: Mapping[str, str] | None = None) -> None:
        self._prefix = {iri: name for name, iri in {**(prefixes or {}), **STANDARD_PREFIXES}.items()}

    def __call__(self, term: str) -> str:
        if is_blank(term):
            return "[]"
        if is_literal(term):
            quoted, marker, datatype = term.rpartition('"^^')
            return f"{quoted}{marker}{self(datatype)}" if term.endswith(">") else term
        namespace, name = split_iri(term)
        if not name:
            return term
        return f"{prefix}:{name}" if (prefix := self._prefix.get(namespace)) else name


def blank_node(label: str) -> str:
    """The term for an rdflib blank node, whose label may be any text. `to_rdflib` gives that label back.

    >>> blank_node("N12ab"), blank_node("a b")
    ('_:N12ab', '_:escaped-612062_')
    """
    if re.fullmatch(_LABEL, label) and ".." not in label and not _ESCAPED_LABEL.fullmatch(label):
        return f"_:{label}"
    return f"_:escaped-{label.encode(errors='surrogatepass').hex()}_"


def to_rdflib(term: str) -> rdflib.term.Identifier:
    import rdflib

    if is_iri(term):
        return rdflib.URIRef(term[1:-1])
    if is_blank(term):
        escaped = _ESCAPED_LABEL.fullmatch(term, 2)
        return rdflib.BNode(bytes.fromhex(escaped[1]).decode(errors="surrogatepass") if escaped else term[2:])
    lexical, datatype, language = parse_literal(term)
    if language:
        return rdflib.Literal(lexical, lang=language.partition("--")[0])
    # Left alone, rdflib would respell "01" as "1", which is another term.
    return rdflib.Literal(lexical, datatype=None if datatype == XSD.string else datatype[1:-1], normalize=False)


def printable(text: str) -> str:
    r"""Text from the input must not steer the terminal.

    >>> print(printable("red\x1b[31m"))
    red\x1b[31m
    """
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
