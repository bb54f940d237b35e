"""The bulk path: blocks of N-Triples or N-Quads lines to batches, without a Python object for each triple.

A block is cut into three tokens a line, and only its distinct tokens are checked. A line takes this path only if
its terms are valid and already spelt canonically. Every other line goes to the full parser, which has the last word.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from urllib.parse import urljoin

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyoxigraph as ox
from numpy.typing import NDArray

from graphscale.rdf.arrays import concatenated, first_bytes, slices, to_arrow, to_numpy
from graphscale.rdf.vocabulary import RDF, XSD

_HOST = r"(?:[\w.~!$&'()*+,;=-]|%[0-9A-Fa-f]{2})*"
_CHARACTER = r"[\w.~!$&'()*+,;=:@\x{A0}-\x{D7FF}-]|%[0-9A-Fa-f]{2}"
_REST = rf"(?:{_CHARACTER}|[/?])*"
_IRI = (
    rf"<[A-Za-z][A-Za-z0-9+.-]*:(?://{_HOST}(?::\d*)?(?:[/?]{_REST})?|/?(?:(?:{_CHARACTER}|\?){_REST})?)(?:#{_REST})?>"
)
_BLANK = r"_:\w(?:[\w.-]*[\w-])?"
_QUOTED = r'"(?:[^"\\\x00-\x1F\x7F\x{FFFE}\x{FFFF}]|\\[tbnrf"\\])*"'
_LITERAL = rf"{_QUOTED}(?:\^\^{_IRI}|@[a-z]{{2,3}}(?:-[a-z]{{2}})?)?"
_END = r"[ \t]*\.[ \t]*\r?\n"
# A subject or predicate with the blank after it, or an object with the rest of its line.
_USUAL = {
    False: rf"^(?:(?:{_IRI}|{_BLANK})[ \t]|(?:{_IRI}|{_BLANK}|{_LITERAL}){_END})$",
    True: rf"^(?:(?:{_IRI}|{_BLANK})[ \t]|(?:{_IRI}|{_BLANK}|{_LITERAL})(?:[ \t]+(?:{_IRI}|{_BLANK}))?{_END})$",
}
_GRAPH = r'^(.*)[ \t](<[^\s">]*>|_:[^\s"]*)$'
_TOKENS = re.compile(rb'<<|"(?:[^"\\\r\n]|\\.)*+"|<[^<>\s]*>|#[^\r\n]*')
_BITS = 21
_MASK = (1 << _BITS) - 1
_RELATIVE = re.compile(rb'"(?:[^"\\]|\\.)*"|<(?![^/?#<>]*:)([^<>\s\\]*)>')


class Block(NamedTuple):
    data: bytes  # whole lines
    quads: bool = False
    checked: bool = False  # written by the full parser
    blame: Callable[[int, str], str] | None = None  # for a table's rows: from a bad line and its reason, the message
    batch: "Batch | None" = None  # in place of the data, if it is split already


class BadLine(NamedTuple):
    line: int  # within its block
    column: int
    reason: str


@dataclass
class Batch:
    """Triples, as three arrays of positions in `terms`. Without `graphs` they are distinct, and sorted by subject."""

    terms: pa.Array
    triples: NDArray[Any]
    lines: int = 0
    bad_lines: list[BadLine] = field(default_factory=list)
    graphs: NDArray[Any] | None = None  # if any is named: the position of each triple's, or -1 for the default graph


def split(block: Block, base: str, scope: str) -> Batch:
    """The triples of a block. `scope` goes before each blank node's label, to keep documents apart."""
    if block.batch:
        return block.batch
    offsets = _token_offsets(block.data)
    tokens, rows = _encode(block.data, offsets)
    lines, bad_lines = len(rows), list[BadLine]()
    unusual = np.empty(0, np.int64) if block.checked else unusual_lines(tokens, rows, block.quads)
    if len(unusual):
        starts = offsets[::3]
        texts = {n + 1: block.data[starts[n] : starts[n + 1]] for n in unusual.tolist()}
        parsed = _parse(texts, block.quads, base, bad_lines)
        more_tokens, more_rows = _encode(parsed, _token_offsets(parsed))
        used, rows = np.unique(np.vstack([np.delete(rows, unusual, 0), more_rows + len(tokens)]), return_inverse=True)
        tokens, rows = pa.concat_arrays([tokens, more_tokens]).take(to_arrow(used)), rows.reshape(-1, 3)
    return replace(batch_of(tokens, rows, block.quads, scope, lines), bad_lines=bad_lines)


def batch_of(tokens: pa.Array, rows: NDArray[Any], quads: bool, scope: str, lines: int) -> Batch:
    """From rows of three tokens that are valid and canonical."""
    spelt, named = _terms(tokens, quads, scope)
    terms = pc.dictionary_encode(spelt)
    positions = to_numpy(terms.indices)
    if not len(named):
        return Batch(terms.dictionary, _distinct(positions.take(rows), len(terms.dictionary)), lines)
    graphs = np.full(len(tokens), -1)
    graphs[named] = positions[len(tokens) :]
    return Batch(terms.dictionary, positions.take(rows).T, lines, [], graphs.take(rows[:, 2]))


def _distinct(rows: NDArray[Any], terms: int) -> NDArray[Any]:
    """The distinct rows, as three columns. Sorting one number for each row is far quicker than sorting rows."""
    if terms >> _BITS:
        return np.unique(rows, axis=0).T
    keys = rows[:, 0].astype(np.int64) << _BITS | rows[:, 1]
    keys <<= _BITS
    keys |= rows[:, 2]
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.stack([keys >> 2 * _BITS, keys >> _BITS & _MASK, keys & _MASK])


def _token_offsets(data: bytes) -> NDArray[np.int32]:
    """Where each token starts: a line is cut after its first two blanks."""
    content = np.frombuffer(data, np.uint8)
    blanks = np.flatnonzero(content <= 32)
    last = np.flatnonzero(content[blanks] == 10)
    first = np.concatenate(([0], last + 1))[:-1]
    offsets = np.zeros(3 * len(last) + 1, np.int32)
    offsets[1::3] = blanks[first] + 1
    offsets[2::3] = blanks[np.minimum(first + 1, last)] + 1
    offsets[3::3] = blanks[last] + 1
    return offsets


def _encode(data: bytes, offsets: NDArray[np.int32]) -> tuple[pa.Array, NDArray[Any]]:
    encoded = pc.dictionary_encode(slices(data, offsets))
    return encoded.dictionary, to_numpy(encoded.indices).reshape(-1, 3)


def unusual_lines(tokens: pa.Array, rows: NDArray[Any], quads: bool) -> NDArray[Any]:
    try:
        tokens.validate(full=True)
    except pa.ArrowInvalid:  # not UTF-8
        return np.arange(len(rows))
    usual = to_numpy(pc.match_substring_regex(tokens, _USUAL[quads]))
    content = np.frombuffer(concatenated(tokens), np.uint8)
    if (content == ord("^")).any():  # these datatypes are valid only with a language tag
        usual &= ~to_numpy(pc.match_substring_regex(tokens, rf"\^\^<{RDF.iri}(dirL|l)ang"))
    iri = to_numpy(pc.starts_with(tokens, "<"))
    if usual.all():
        return np.flatnonzero(~iri[rows[:, 1]])
    return np.flatnonzero(~(usual[rows].all(axis=1) & iri[rows[:, 1]]))


def _terms(tokens: pa.Array, quads: bool, scope: str) -> tuple[pa.Array, NDArray[Any]]:
    """The term of each token, followed by the graph names; and the tokens that hold those."""
    terms, named = pc.ascii_rtrim(tokens, " \t\r\n."), np.empty(0, np.int64)
    if quads:
        named = np.flatnonzero(to_numpy(pc.match_substring_regex(terms, _GRAPH)))
    if len(named):
        objects = pc.ascii_rtrim(pc.replace_substring_regex(terms, _GRAPH, r"\1"), " \t")
        terms = pa.concat_arrays([objects, pc.replace_substring_regex(terms.take(to_arrow(named)), _GRAPH, r"\2")])
    if to_numpy(pc.ends_with(terms, f'"^^{XSD.string}')).any():
        terms = pc.replace_substring_regex(terms, rf'"\^\^{re.escape(XSD.string)}$', '"')
    if scope and (first_bytes(terms) == ord("_")).any():
        terms = pc.replace_substring_regex(terms, "^_:", f"_:{scope}")
    return terms, named


def _parse(lines: dict[int, bytes], quads: bool, base: str, bad_lines: list[BadLine]) -> bytes:
    """The lines as the full parser spells them. Those that it rejects are added to `bad_lines`."""
    syntax = ox.RdfFormat.N_QUADS if quads else ox.RdfFormat.N_TRIPLES

    def respell(text: bytes) -> bytes:
        # Refused before parsing, because deep nesting would overflow the parser's stack.
        for token in _TOKENS.finditer(text) if b"<<" in text else ():
            if token[0] == b"<<":
                raise SyntaxError(TRIPLE_TERMS, (None, 1, token.start() + 1, None))
        return ox.serialize(ox.parse(text, syntax), format=syntax) or b""

    def resolve(match: re.Match[bytes]) -> bytes:
        return match[0] if match[1] is None else b"<%s>" % urljoin(base, match[1].decode()).encode()

    try:
        return respell(b"".join(lines.values()))
    except SyntaxError:
        pass
    good = []
    for number, line in lines.items():
        # Files that were joined with `cat` have byte-order marks inside.
        line = line.removeprefix(b"\xef\xbb\xbf").rstrip(b"\r\n")
        try:
            good.append(respell(line))
        except SyntaxError as error:
            try:  # Relative IRIs are not N-Triples, but generators write them.
                good.append(respell(_RELATIVE.sub(resolve, line)))
            except (SyntaxError, ValueError):
                bad_lines.append(BadLine(number, error.offset or 1, reason_of(error)))
    return b"".join(good)


TRIPLE_TERMS = "RDF 1.2 triple terms have no meaning in OWL 2 and are not read"


def has_triple_term(written: bytes) -> bool:
    return b" <<( " in written and bool(re.search(rb"(?m)^\S+ \S+ <<\( ", written))


def reason_of(error: SyntaxError) -> str:
    """The full parser's message without the position, which is given apart."""
    reason = re.sub(r"^Parser error (at|between) line [^:]*: ", "", error.msg)
    return "this is not valid UTF-8; save the file as UTF-8" if "Invalid UTF-8" in reason else reason
