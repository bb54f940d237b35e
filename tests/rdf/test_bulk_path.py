"""The bulk path and pyoxigraph's strict parser give the same triples, or both reject the input.

The bulk path differs on purpose in two ways: it resolves relative IRIs, and drops a byte-order mark that starts a line.
"""

import gzip
import random
import re

import pyoxigraph as ox
import pytest

import graphscale
from graphscale import InputError
from graphscale.rdf import streams
from graphscale.rdf.documents import Document
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import Source
from tests.support import EX, RDF, refusal, write

XSD = "http://www.w3.org/2001/XMLSchema#"
FORMATS = {"nt": ox.RdfFormat.N_TRIPLES, "nq": ox.RdfFormat.N_QUADS}
IRIS = [f"<{EX}{rest}>" for rest in ("a", "b.", "é", "\\u00E9", "😀", "a%20b", "?q=1#f", "a/../b", "it's")]
IRIS += ["<urn:x:y>", "<http://[::1]:80/>", "<http://u@h/>", "<a:>", "<file:///a>", "<HTTP://h:8>"]
BLANKS = ["_:a", "_:a.b", "_:1", "_:é", "_:a-", "_:_"]
PIECES = [*"a .#<>@^'é😀\t\x7f\x01\u2028\ufeff", "\\n", '\\"', "\\\\", "\\'", "\\u0041", "_:a", " <urn:g>", "\\u000A"]
SUFFIXES = ["", "", "", "@en", "@EN-gb", "@de-1996", "@en--ltr", f"^^<{XSD}string>", f"^^<{XSD}int>", "^^<urn:t>"]
NOISE = [
    *(bytes([byte]) for byte in b' \t\r\n\0"\\<>.#_:@^-%/?[|{1aZ\xff\xc3'),
    b"\\u",
    b"\xc2\xa0",
    b"\xef\xbf\xbe",
    b"",
]


def line(rng, quads):
    def gap():
        return rng.choice([" "] * 12 + ["\t", "  "])

    if rng.random() < 0.04:
        return rng.choice(["\n", "# a <b> c .\n", " \r\n"])
    literal = '"' + "".join(rng.choices(PIECES, k=rng.randrange(4))) + '"' + rng.choice(SUFFIXES)
    terms = [rng.choice(IRIS + BLANKS), rng.choice(IRIS), rng.choice([literal, rng.choice(IRIS + BLANKS)])]
    terms += [rng.choice(IRIS + BLANKS)] * (quads and rng.random() < 0.6)
    end = rng.choice([" .\n"] * 8 + [".\n", " .\r\n", " . \n", " . # note\n", " .\r"])
    return terms[0] + "".join(gap() + term for term in terms[1:]) + end


def mutated(rng, data):
    at = rng.randrange(len(data))
    return data[:at] + rng.choice(NOISE) + data[at + rng.choice([0, 1, 1, 3]) :]


def strict(data, extension):
    """The triples, or why there are none."""
    try:
        text = ox.serialize((q.triple for q in ox.parse(data, FORMATS[extension])), format=FORMATS["nt"])
    except SyntaxError as error:
        return error.msg
    return {tuple(row.removesuffix(" .").split(" ", 2)) for row in text.decode().split("\n")[:-1]}


def bulk(path):
    triples = set()
    try:
        for batch in Reader().read([Document(Source.of_file(path))]):
            terms = (re.sub("^_:b[0-9a-f]+_", "_:", term) for term in batch.terms.to_pylist())
            text = dict(zip(batch.ids.tolist(), terms, strict=True))
            triples.update(tuple(map(text.get, row)) for row in batch.triples.T.tolist())
    except InputError as error:
        return str(error)
    return triples


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("chunk", [None, 1000, 257])
@pytest.mark.parametrize("extension", FORMATS)
def test_generated_lines(tmp_path, monkeypatch, extension, chunk, packed):
    rng = random.Random(f"{extension} {chunk} {packed}")
    data = "".join(line(rng, extension == "nq") for _ in range(500 if chunk else 5000)).encode()
    if chunk:
        monkeypatch.setattr(streams, "CHUNK", chunk)
    expected = strict(data, extension)
    assert isinstance(expected, set) and len(expected) > 400
    assert bulk(write(tmp_path / f"a.{extension}", gzip.compress(data) if packed else data)) == expected


@pytest.mark.parametrize("extension", FORMATS)
def test_mutated_lines(tmp_path, extension):
    rng, outcomes = random.Random(extension), set()
    first = f"<{EX}s> <{EX}p> <{EX}o> .\n".encode()
    for _ in range(1500):
        data = first + mutated(rng, "".join(line(rng, extension == "nq") for _ in range(2)).encode())
        expected, found = strict(data, extension), bulk(write(tmp_path / f"a.{extension}", data))
        outcomes.add(type(expected))
        if isinstance(expected, set):
            assert found == expected, data
        elif isinstance(found, set):
            assert re.search(rb"<(?![A-Za-z][A-Za-z0-9+.-]*:)", data) and "scheme" in expected, data
    assert outcomes == {set, str}


@pytest.mark.parametrize(
    "term",
    [f'"x"^^<{RDF}langString>', '"x"@toolonglanguage', '"\\uD800"', "<http://h:port/>", "<a:%zz>", "<a:#b#c>", "_:a.."],
)
def test_terms_that_only_look_right(tmp_path, term):
    assert refusal(write(tmp_path / "a.nt", f"<{EX}s> <{EX}p> {term} .\n")).line == 1


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("chunk", [None, 300])
def test_lines_are_counted_across_blocks(tmp_path, monkeypatch, chunk, end):
    if chunk:
        monkeypatch.setattr(streams, "CHUNK", chunk)
    text = "".join(f'<{EX}s> <{EX}p> "{n}" .{end}# note{end}{end}' for n in range(40)) + f"oops{end}"
    assert refusal(write(tmp_path / "a.nt.gz", gzip.compress(text.encode()))).line == 121


@pytest.mark.parametrize("most_sorted", [0, 1000])
def test_a_triple_in_several_blocks_counts_once(tmp_path, monkeypatch, most_sorted):
    monkeypatch.setattr(streams, "CHUNK", 200)
    monkeypatch.setattr("graphscale.store.loading._MOST_SORTED", most_sorted)
    lines = [f'<{EX}s{n % 5}> <{EX}p> "{n % 7}" .\n' for n in range(100)]
    with graphscale.materialize(write(tmp_path / "a.nt", "".join(lines))) as kb:
        assert kb.report["asserted"] == len(list(kb.triples())) == 35
