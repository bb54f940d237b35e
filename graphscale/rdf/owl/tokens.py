"""The tokens of the functional and Manchester syntaxes."""

import re
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from graphscale.rdf.owl.spelling import literal
from graphscale.rdf.owl.tree import Fault, Node

# An IRI does not start like a number, so that the facets in xsd:int[<5,>1] are not taken for one.
_TOKEN = re.compile(
    r"""(?:\s++|\#[^\r\n]*+)*+(?:
        (?P<iri><(?![=\d+-])[^<>"\s]*+>)
      | (?P<string>"(?:[^"\\]++|\\.)*+")
      | (?P<label>'[^'\r\n]++')
      | (?P<language>@[\w-]++)
      | (?P<word>(?!'|->)(?:[^\s()\[\]{},<>"^@=?\\]++|\\\S)++)
      | (?P<sign>\^\^|->|[<>]=|.)
      | (?P<end>\Z))""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(r'\\(["\\])')  # the only two; any other backslash stands for itself


class Token(NamedTuple):
    kind: str
    text: str
    at: int


class Tokens:
    """A cursor over the tokens of a text. The last token has the kind `end`."""

    def __init__(self, text: str) -> None:
        self.all: list[Token] = []
        for match in _TOKEN.finditer(text):
            kind = match.lastgroup or ""
            self.all.append(Token(kind, match[kind], match.start(kind)))
            if match[kind] == '"':
                raise Fault("this string is never closed", match.start(kind))
        self._index = 0
        self.next = self.all[0]

    def peek(self, ahead: int) -> Token:
        return self.all[min(self._index + ahead, len(self.all) - 1)]

    def take(self) -> Token:
        token = self.next
        if token.kind != "end":
            self._index += 1
            self.next = self.all[self._index]
        return token

    def accept(self, text: str) -> bool:
        return self.next.text == text and bool(self.take())

    def expect(self, text: str) -> None:
        if not self.accept(text):
            self.fail(f"'{text}'")

    def fail(self, expected: str) -> NoReturn:
        found = "the end of the text" if self.next.kind == "end" else repr(self.next.text[:80])
        if self.next.text == "<":
            found += " (an IRI ends with '>' and holds no blanks)"
        raise Fault(f"expected {expected}, found {found}", self.next.at)

    def quoted_literal(self, expand: Callable[[str, int], str]) -> Node:
        """The literal that starts at the next token, a string."""
        _, text, at = self.take()
        lexical = _ESCAPE.sub(r"\1", text[1:-1])
        if self.next.kind == "language":
            return literal(lexical, at, language=self.take().text[1:])
        if not self.accept("^^"):
            return literal(lexical, at)
        if self.next.kind not in ("iri", "word"):
            self.fail("a datatype")
        datatype = self.take()
        return literal(lexical, at, expand(datatype.text, datatype.at))

    def prefix_name(self) -> str:
        if self.next.kind != "word" or self.next.text.find(":") != len(self.next.text) - 1:
            self.fail("a prefix name that ends with ':'")
        return self.take().text[:-1]

    def full_iri(self) -> str:
        if self.next.kind != "iri":
            self.fail("an IRI in angle brackets")
        return self.take().text
