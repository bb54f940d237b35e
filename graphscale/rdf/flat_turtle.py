"""The bulk path for Turtle without brackets, comments and long strings, as most writers of large data spell it.

A passage is cut into words, and only its distinct words are read. If any word is unusual, or out of its place, the
passage is left to the full parser.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graphscale.rdf.arrays import first_bytes, slices, strings, to_arrow, to_numpy
from graphscale.rdf.lines import Batch, batch_of, unusual_lines
from graphscale.rdf.vocabulary import RDF, XSD

_LETTER = r"\w:%\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{37F}-\x{1FFF}\x{3001}-\x{D7FF}"
_NAME = rf'^(?P<text>(?:".*"\^\^)?)(?P<prefix>(?:[A-Za-z][\w-]*)?):(?P<local>(?:[{_LETTER}][{_LETTER}.-]*)?)$'
_BARE = {
    "a": RDF.type,
    r"[+-]?\d+": rf'"\0"^^{XSD.integer}',
    r"[+-]?\d*\.\d+": rf'"\0"^^{XSD.decimal}',
    r"[+-]?(?:\d+\.?\d*|\.\d+)[eE][+-]?\d+": rf'"\0"^^{XSD.double}',
    "true|false": rf'"\0"^^{XSD.boolean}',
}
_MARKS = ",;."  # after which one, two and three terms come


def split(text: bytes, prefixes: Mapping[str, str], scope: str) -> Batch | None:
    encoded = pc.dictionary_encode(slices(text, _word_offsets(text)))
    try:
        encoded.dictionary.validate(full=True)
    except pa.ArrowInvalid:  # not UTF-8
        return None
    marked = pc.ascii_rtrim(encoded.dictionary, " \t\r\n")
    words = pc.ascii_rtrim(marked, _MARKS)
    lengths = to_numpy(pc.binary_length(words))
    if (to_numpy(pc.binary_length(marked)) > lengths + 1).any():
        return None
    marks = sum(number * to_numpy(pc.ends_with(marked, mark)) for number, mark in enumerate(_MARKS, 1))
    if (rows := _triples(to_numpy(encoded.indices), lengths > 0, np.asarray(marks))) is None:
        return None
    rows = (np.cumsum(lengths > 0) - 1).take(rows)
    words = words.take(to_arrow(np.flatnonzero(lengths)))
    tokens, is_a = _tokens(words, prefixes), to_numpy(pc.match_substring_regex(words, "^a$"))
    if is_a[rows[:, ::2]].any() or (first_bytes(tokens) == ord('"'))[rows[:, 0]].any():
        return None
    return None if len(unusual_lines(tokens, rows, False)) else batch_of(tokens, rows, False, scope, len(rows))


def _word_offsets(text: bytes) -> NDArray[Any]:
    """A word has the blanks after it. Quotes are paired by guess, since each word is checked in the end."""
    unescaped = text.replace(b"\\\\", b"..").replace(b'\\"', b"..") if b"\\" in text else text
    content = np.frombuffer(unescaped, np.uint8)
    is_blank = (content == 32) | (content == 10) | (content == 9) | (content == 13)
    starts = np.flatnonzero(is_blank[:-1] > is_blank[1:]) + 1
    starts = starts[np.flatnonzero(content == ord('"')).searchsorted(starts) & 1 == 0]
    return np.concatenate([np.flatnonzero(~is_blank[:1]), starts, [len(text)]])


def _triples(words: NDArray[Any], is_term: NDArray[np.bool_], marks: NDArray[Any]) -> NDArray[Any] | None:
    """A row of three words for each object, which is a term with a mark after it."""
    has_term, all_marks = is_term.take(words), marks.take(words)
    terms, places = words[has_term], np.flatnonzero(all_marks)
    objects, after = has_term.cumsum().take(places) - 1, all_marks.take(places)
    is_idle = np.append((objects[:-1] == objects[1:]) & (after[:-1] == 2) & (after[1:] > 1), False)[: len(after)]
    objects, after = objects[~is_idle], after[~is_idle]  # a semicolon may be followed by another, or by a full stop
    if not len(objects) or after[-1] != 3 or objects[-1] != len(terms) - 1:
        return None
    if ((before := np.roll(after, 1)) != np.diff(objects, prepend=-1)).any():
        return None
    subjects, predicates = (np.maximum.accumulate((objects - back) * (before > back)) for back in (2, 1))
    return terms.take(np.stack([subjects, predicates, objects], axis=1))


def _tokens(words: pa.Array, prefixes: Mapping[str, str]) -> pa.Array:
    """Each word as the end of an N-Triples line. One that is no term stays as it is."""
    nothing, end, opening, closing = strings(["", " .\n", "<", ">"])
    is_short = ~(to_numpy(pc.ends_with(words, ">")) | to_numpy(pc.ends_with(words, '"')))
    short = words.take(to_arrow(np.flatnonzero(is_short)))
    text, prefix, local = pc.extract_regex(short, _NAME).flatten()
    namespace = strings(list(prefixes.values())).take(pc.index_in(prefix, strings(list(prefixes))))
    spelt = pc.coalesce(pc.binary_join_element_wise(text, opening, namespace, local, closing, nothing), short)
    for pattern, term in _BARE.items():
        spelt = pc.replace_substring_regex(spelt, f"^(?:{pattern})$", term)
    places = np.where(is_short, len(words) + is_short.cumsum() - 1, np.arange(len(words)))
    return pc.binary_join_element_wise(pa.concat_arrays([words, spelt]).take(to_arrow(places)), end, nothing)
