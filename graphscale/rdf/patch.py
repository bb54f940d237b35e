"""RDF Patch, as Jena and rdflib write it: rows that add or delete a statement, grouped into transactions."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import IO

import pyoxigraph as ox

from graphscale.errors import InputError
from graphscale.rdf.lines import TRIPLE_TERMS, reason_of
from graphscale.rdf.sources import Source
from graphscale.rdf.streams import content, whole_lines
from graphscale.rdf.terms import Quad, Triple, blank_node, is_iri, is_literal, parse_literal

_STRING = r"""(?:"(?:[^"\\]++|\\.)*+"|'(?:[^'\\]++|\\.)*+')"""
_WORD = r"""(?:[^\s<>"'#.]++|\.++(?=[^\s<>"'#.]))++"""
_TOKEN = re.compile(rf"#.*|<<|<[^<>]*+>|{_STRING}(?:\^\^(?:<[^<>]*+>|{_WORD})|@[\w-]++)?|{_WORD}|\S")
_DEFAULT_GRAPHS = ("<urn:x-arq:DefaultGraph>", "<urn:x-arq:DefaultGraphNode>", "<urn:x-rdflib:default>")
_CUT_OFF = "the input ends within this transaction"


@dataclass
class Transaction:
    line: int  # where it starts
    added: set[Quad] = field(default_factory=set)
    removed: set[Quad] = field(default_factory=set)  # of two rows for one statement, the later counts
    undone: set[Quad] = field(default_factory=set)  # those of them that it had added itself
    prefixes: dict[str, str | None] = field(default_factory=dict)  # None for one that is deleted
    fault: InputError | None = None  # it is malformed, and must not be applied
    is_marked: bool = False  # by TX


class _Malformed(Exception):
    pass


def lines_of(path: Path) -> Iterator[bytes]:
    """A file may be compressed or in UTF-16. A pipe is read as it comes."""
    if path.is_file():
        for block in whole_lines(content(Source.of_file(path))):
            yield from block.splitlines(keepends=True)
    else:
        with path.open("rb") as pipe:
            yield from pipe


def read(lines: Iterable[bytes], name: str) -> Iterator[Transaction]:
    """Each transaction as soon as it is committed, or as soon as it turns out malformed. Aborted ones are left out.

    Rows outside TX and TC count as one transaction, up to the next TX or the end.

    >>> [each.added for each in read([b"TX .", b"A <a:s> <a:p> 1 .", b"TA .", b"A <_:x> <a:p> 'b' ."], "text")]
    [{('_:x', '<a:p>', '"b"', '')}]
    """
    current: Transaction | None = None
    for number, row in _rows(lines):
        code, is_whole = row[0], row[-1] == "."
        is_bound = code in ("TX", "TB", "TC", "TA") and row[1:] == ["."]
        if is_bound and code in ("TX", "TB"):
            if current and current.is_marked and not current.fault:
                current.fault = InputError(name, f"TX within the transaction of line {current.line}", number)
                yield current
            elif current and not current.fault:
                yield current
            current = Transaction(number, is_marked=True)
        elif is_bound:
            current = current or Transaction(number)
            if not current.fault:
                if not current.is_marked:
                    current.fault = InputError(name, f"{code} without TX", number)
                if current.fault or code == "TC":
                    yield current
            current = None
        elif not (code in ("H", "Z") and _is_remark(row)):
            current = current or Transaction(number)
            try:
                if not current.fault:
                    _take(current, code, row[1:-1], is_whole)
            except _Malformed as fault:
                current.fault = InputError(name, _CUT_OFF if row[-1] == "cut" else str(fault), number)
                yield current
    if current and not current.fault:
        current.fault = InputError(name, _CUT_OFF, current.line) if current.is_marked else None
        yield current


def write(file: IO[bytes], changes: Iterable[tuple[bool, Triple]]) -> None:
    """One transaction, of the triples that come and of those that do not. It is flushed."""
    file.write(b"TX .\n")
    file.writelines(f"{'A' if comes else 'D'} {s} {p} {o} .\n".encode() for comes, (s, p, o) in changes)
    file.write(b"TC .\n")
    file.flush()


def _rows(lines: Iterable[bytes]) -> Iterator[tuple[int, list[str]]]:
    """The tokens of each row. The last is its dot, or "" at the end of a line, or "cut" at the end of the input."""
    for number, line in enumerate(lines, 1):
        row: list[str] = []
        for token in _TOKEN.findall(line.decode(errors="surrogateescape").removeprefix("\ufeff")):
            row += [token] if token[0] != "#" else []
            if token == ".":
                yield number, row
                row = []
        if row:
            yield number, [*row, "" if line.endswith((b"\n", b"\r")) else "cut"]


def _is_remark(row: list[str]) -> bool:
    """A header or the mark of a segment. rdflib leaves out the dot after one header."""
    return len(row) == (4 if row[0] == "H" else 2)


def _take(transaction: Transaction, code: str, tokens: list[str], is_whole: bool) -> None:
    sizes = {"A": (3, 4), "D": (3, 4), "PA": (2, 3), "PD": (1, 2, 3), "H": (2,)}.get(code)
    if not sizes:
        raise _Malformed(
            f"a row starts with TX, TC, TA, A, D, PA, PD or H, and TX, TC and TA stand alone; not {code[:60]}"
        )
    if "<<" in tokens:
        raise _Malformed(TRIPLE_TERMS)
    if code in "AD":
        terms = list(map(_term, tokens))
    if len(tokens) not in sizes or not is_whole:
        raise _Malformed(f"{code} takes {' or '.join(map(str, sizes))} terms on its line, and then a dot")
    if code in ("PA", "PD"):
        prefix = parse_literal(_term(tokens[0])).lexical if tokens[0][0] in "\"'" else tokens[0].removesuffix(":")
        iri = _term(tokens[1]) if code == "PA" else None
        transaction.prefixes[prefix] = iri and (parse_literal(iri).lexical if is_literal(iri) else iri[1:-1])
        return
    s, p, o, graph = *terms[:3], "".join(term for term in terms[3:] if term not in _DEFAULT_GRAPHS)
    if is_literal(s) or not is_iri(p) or graph.startswith('"'):
        raise _Malformed("a predicate must be an IRI, and only an object can be a literal")
    quad = s, p, o, graph
    if code == "D" and quad in transaction.added:
        transaction.undone.add(quad)
    (transaction.added if code == "A" else transaction.removed).add(quad)
    (transaction.removed if code == "A" else transaction.added).discard(quad)


@lru_cache(maxsize=4096)
def _term(token: str) -> str:
    """Read as Turtle, since Jena writes numbers bare. A blank node keeps its label."""
    if token.startswith(("_:", "<_:")):
        return blank_node(token[2:] if token[0] == "_" else token[3:-1])
    try:
        parsed = ox.parse(f"<a:> <a:> {token} .".encode(errors="surrogateescape"), ox.RdfFormat.TURTLE)
        line = (ox.serialize(parsed, format=ox.RdfFormat.N_TRIPLES) or b"").decode()
    except (SyntaxError, MemoryError) as error:
        reason = reason_of(error) if isinstance(error, SyntaxError) else "it is longer than the parser's 16 MB"
        raise _Malformed(f"{token[:60]} is not a term of N-Triples: {reason}") from None
    if line.count("\n") != 1 or token[0] in "[(":
        raise _Malformed(f"{token[:60]} is not a term of N-Triples")
    return line.removeprefix("<a:> <a:> ").removesuffix(" .\n")
