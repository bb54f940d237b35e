"""Triples with their abbreviations and property paths, and the patterns that they stand for."""

from collections.abc import Iterator
from typing import NamedTuple

from graphscale.query.sparql.algebra import Call, Closure, Filter, Pattern, Triple, Union, hidden, join
from graphscale.query.sparql.syntax.tokens import NUMERALS, Tokens
from graphscale.rdf.vocabulary import RDF

STARTS = ("variable", "iri", "name", "blank", "string", "TRUE", "FALSE", "[", "(", *NUMERALS)
_VERBS = ("variable", "iri", "name", "a", "^", "!", "(")


class Path(NamedTuple):
    operator: str  # one of | / ^ ! ? * +
    parts: tuple["str | Path", ...]


Statement = tuple[str, str | Path, str]


class TriplesParser:
    """Blank nodes come out as terms."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._found: list[Statement] = []
        self._block: object = None
        self._owners: dict[str, object] = {}  # the block that each label of a blank node belongs to

    def block(self, owner: object) -> list[Statement]:
        """Triples with dots between them. `owner` is their basic graph pattern, or None in a template."""
        self._found, self._block = [], owner
        while self._tokens.sees(*STARTS):
            before = len(self._found)
            subject = self._node()
            if len(self._found) == before or self._tokens.sees(*_VERBS):
                self._properties(subject)
            if not self._tokens.take("."):
                if self._tokens.sees(*STARTS):
                    self._tokens.miss("'.' between triples")
                break
        return self._found

    def _properties(self, subject: str) -> None:
        tokens = self._tokens
        while True:
            if not tokens.sees(*_VERBS):
                tokens.miss("a predicate")
            start = tokens.ahead
            verb = tokens.variable() if tokens.sees("variable") else self._choice()
            if self._block is None and (isinstance(verb, Path) or start.kind == "("):
                tokens.fail("a template cannot hold a property path", start)
            while True:
                place = len(self._found)
                self._found.insert(place, (subject, verb, self._node()))
                if not tokens.take(","):
                    break
            if not tokens.sees(";"):
                return
            while tokens.take(";"):
                pass
            if not tokens.sees(*_VERBS):
                return

    def _node(self) -> str:
        tokens = self._tokens
        if tokens.sees("variable"):
            return tokens.variable()
        if token := tokens.take("blank"):
            if self._block is not None and self._owners.setdefault(token.text, self._block) is not self._block:
                tokens.fail(f"{token.text} is used in another basic graph pattern; use a variable", token)
            return token.text
        if tokens.take("["):
            node = f"_:{hidden()}"
            if not tokens.sees("]"):
                self._properties(node)
            tokens.expect("]")
            return node
        if not tokens.take("("):
            return tokens.constant("a term or a variable")
        items, rest = [], RDF.nil
        while not tokens.take(")"):
            items.append(self._node())
        for item in reversed(items):
            node = f"_:{hidden()}"
            self._found += (node, RDF.first, item), (node, RDF.rest, rest)
            rest = node
        return rest

    def _choice(self, operator: str = "|") -> str | Path:
        parts: list[str | Path] = []
        while not parts or self._tokens.take(operator):
            parts.append(self._choice("/") if operator == "|" else self._element())
        return Path(operator, tuple(parts)) if parts[1:] else parts[0]

    def _element(self) -> str | Path:
        tokens = self._tokens
        inverse = tokens.take("^")
        if tokens.take("("):
            path = self._choice()
            tokens.expect(")")
        else:
            path = self._negated() if tokens.take("!") else self._property()
        if modifier := tokens.take("?", "*", "+"):
            path = Path(modifier.kind, (path,))
        return Path("^", (path,)) if inverse else path

    def _negated(self) -> Path:
        tokens = self._tokens
        forward: list[str] = []
        backward: list[str] = []
        bracket = tokens.take("(")
        if not (bracket and tokens.take(")")):
            while not (forward or backward) or (bracket and tokens.take("|")):
                (backward if tokens.take("^") else forward).append(self._property())
            if bracket:
                tokens.expect(")")
        there, back = Path("!", tuple(forward)), Path("^", (Path("!", tuple(backward)),))
        return Path("|", (there, back)) if forward and backward else back if backward else there

    def _property(self) -> str:
        return RDF.type if self._tokens.take("a") else self._tokens.iri()


def patterns(statements: list[Statement]) -> Iterator[Pattern]:
    """A blank node in a pattern is a variable that cannot be selected."""
    for s, path, o in statements:
        s, o = (f"?#{term}" if term.startswith("_:") else term for term in (s, o))
        yield _pattern(s, path, o)


def _pattern(s: str, path: str | Path, o: str) -> Pattern:
    if isinstance(path, str):
        return Triple(s, path, o)
    operator, parts = path
    if operator == "^":
        return _pattern(o, parts[0], s)
    if operator == "|":
        return Union(tuple(_pattern(s, part, o) for part in parts))
    if operator == "/":
        stops = [s, *(hidden() for _ in parts[1:]), o]
        return join(map(_pattern, stops, parts, stops[1:]))
    if operator == "!":
        p = hidden()
        excluded = tuple(Call("SAMETERM", (p, str(iri))) for iri in parts)
        return Filter(Triple(s, p, o), Call("!", (Call("||", excluded),)))
    tail, head = hidden(), hidden()
    return Closure(s, o, _pattern(tail, parts[0], head), tail, head, _may_be_empty(path), operator != "?")


def _may_be_empty(path: str | Path) -> bool:
    """Whether it leads from any term to itself. A sequence does not: the terms within it must be in the graph."""
    if isinstance(path, str) or path.operator in "!/":
        return False
    return path.operator in "?*" or any(map(_may_be_empty, path.parts))
