"""The tokens of a query, and the terms that they spell."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import NamedTuple, NoReturn

from graphscale.errors import InputError
from graphscale.ontology.datatypes.values import NAME_START
from graphscale.query.sparql.values.terms import resolved
from graphscale.rdf.terms import Literal, printable
from graphscale.rdf.vocabulary import XSD

_IN_VARIABLES = rf"{NAME_START}0-9\xb7\u0300-\u036f\u203f\u2040"
_OTHER = r"%[0-9A-Fa-f]{2}|\\[_~.\-!$&'()*+,;=/?\#@%]"
_TOKEN = re.compile(
    r"""(?P<space> [ \t\r\n]+ | \#[^\r\n]* )
    | (?P<iri> <[^<>"{}|^`\\\x00-\x20]*> )
    | (?P<string> "{3}(?:[^\\]|\\.)*?"{3} | '{3}(?:[^\\]|\\.)*?'{3}
        | "(?:[^"\\\r\n]|\\.)*" | '(?:[^'\\\r\n]|\\.)*' )
    | (?P<language> @[a-zA-Z]+(?:-[a-zA-Z0-9]+)* )
    | (?P<double> [+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+ )
    | (?P<decimal> [+-]?[0-9]*\.[0-9]+ )
    | (?P<integer> [+-]?[0-9]+ )"""
    # A class of all the letters that names may have takes milliseconds to compile, so `_NAMES` checks those later.
    rf"""| (?P<variable> [?$][^\x00-/:-@\[-^`{{-\x7f]+ )
    | (?P<blank> _:(?![.-])(?:\.*[^\x00-,./:-@\[-^`{{-\x7f])+ )
    | (?P<name> (?:(?![0-9_.-])(?:\.*[^\x00-,./:-@\[-^`{{-\x7f])+)?
        : (?:(?![.-])(?:\.*(?:[^\x00-,./;-@\[-^`{{-\x7f]|{_OTHER}))+)? )
    | (?P<word> [A-Za-z][A-Za-z0-9_]* )
    | (?P<mark> \^\^ | && | \|\| | [<>!]= | . )""",
    re.VERBOSE | re.DOTALL,
)
_NAMES = rf"[\x00-\x7f{_IN_VARIABLES}]*"
_CODE_POINT = re.compile(r"\\\\|\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}")
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_KEPT_ESCAPED = {_ESCAPED[letter]: f"\\{letter}" for letter in "nr\"'\\"}
NUMERALS = ("integer", "decimal", "double")


class Token(NamedTuple):
    kind: str  # a group of `_TOKEN`; for a mark or `a` its text; for a keyword its capitals; "" at the end
    text: str
    at: int


class Tokens:
    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        self.prefixes, self.base = dict(prefixes), ""
        self.now = Literal(datetime.now(UTC).isoformat().replace("+00:00", "Z"), XSD.dateTime).term()  # one a query
        self._written, self._next = text, 0
        self._shortened: list[tuple[int, int]] = []  # where an escape was replaced, and how much shorter that is
        if text != text.encode(errors="replace").decode():
            raise InputError("query", "it is not valid Unicode")
        text = _CODE_POINT.sub(self._character, text)
        self.tokens = [self._token(match) for match in _TOKEN.finditer(text) if match.lastgroup != "space"]
        self.tokens.append(Token("", "", len(text.rstrip())))

    @property
    def ahead(self) -> Token:
        return self.tokens[self._next]

    def sees(self, *kinds: str) -> bool:
        return self.tokens[self._next].kind in kinds

    def take(self, *kinds: str) -> Token | None:
        if not self.sees(*kinds):
            return None
        self._next += 1
        return self.tokens[self._next - 1]

    def expect(self, kind: str, what: str = "") -> Token:
        return self.take(kind) or self.miss(what or f"'{kind}'")

    def miss(self, what: str) -> NoReturn:
        token = self.ahead
        found = f"found {printable(token.text[:40])}" if token.kind else "the query ends"
        if token.kind == "iri" and "&&" in token.text:
            found += ", which reads as an IRI; put a space after <"
        self.fail(f"expected {what}, but {found}")

    def fail(self, reason: str, token: Token | None = None) -> NoReturn:
        at = (token or self.ahead).at
        before = self._written[: at + sum(less for place, less in self._shortened if place < at)]
        raise InputError("query", reason, before.count("\n") + 1, len(before) - before.rfind("\n"))

    def variable(self) -> str:
        return "?" + self.expect("variable", "a variable").text[1:]

    def iri(self) -> str:
        token = self.take("iri", "name") or self.miss("an IRI")
        iri = token.text[1:-1]
        if token.kind == "name":
            prefix, _, local = token.text.partition(":")
            if prefix not in self.prefixes:
                self.fail(f"the prefix {prefix}: is not declared", token)
            iri = self.prefixes[prefix] + local.replace("\\", "")
        return resolved(iri, self.base) or self.fail(f"<{printable(iri)}> is not a valid absolute IRI", token)

    def string(self) -> str:
        token = self.expect("string", "a string")
        quotes = 3 if token.text.startswith(token.text[0] * 3) else 1
        return re.sub(
            r"(?s)\\(.)",
            lambda match: _ESCAPED.get(match[1]) or self.fail(f"{printable(match[0])} is not an escape", token),
            token.text[quotes:-quotes],
        )

    def constant(self, what: str) -> str:
        """An IRI or a literal, spelt as it was written."""
        if token := self.take(*NUMERALS):
            return Literal(token.text, getattr(XSD, token.kind)).term()
        if token := self.take("TRUE", "FALSE"):
            return Literal(token.kind.lower(), XSD.boolean).term()
        if not self.sees("string"):
            return self.iri() if self.sees("iri", "name") else self.miss(what)
        lexical = self.string()
        if token := self.take("language"):
            return Literal(lexical, language=token.text[1:]).term()
        return Literal(lexical, self.iri() if self.take("^^") else XSD.string).term()

    def _character(self, match: re.Match[str]) -> str:
        """Escapes of code points are replaced before anything else, but never end a string."""
        if len(match[0]) == 2:
            return match[0]
        code, at = int(match[0][2:], 16), match.start() - sum(less for _, less in self._shortened)
        if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            self.fail(f"{match[0]} is not a character", Token("", "", at))
        text = _KEPT_ESCAPED.get(chr(code), chr(code))
        self._shortened.append((at, len(match[0]) - len(text)))
        return text

    def _token(self, match: re.Match[str]) -> Token:
        kind, text = match.lastgroup or "", match[0]
        if kind in ("mark", "word"):
            kind = text if text == "a" or kind == "mark" else text.upper()
        token = Token(kind, text, match.start())
        if kind in ("variable", "blank", "name") and not text.isascii() and not re.fullmatch(_NAMES, text):
            self.fail(f"{text!a} has a character that no name may have", token)
        return token
