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
from graphscale.rdf import ids, streams
from graphscale.rdf.documents import Document
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import Source
from tests.support import EX, RDF, facts, refusal, turtle, write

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


@pytest.mark.parametrize("longest_run", [2, 1000])
@pytest.mark.parametrize("limit", [None, "1GB"])
def test_a_triple_in_several_blocks_counts_once(tmp_path, monkeypatch, longest_run, limit):
    monkeypatch.setattr(streams, "CHUNK", 200)
    monkeypatch.setattr("graphscale.store.intake._TRIPLES_AN_INSERT", 7)
    monkeypatch.setattr("graphscale.store.intake._LONGEST_RUN", longest_run)
    monkeypatch.setattr("graphscale.store.intake._Seen.nbytes", property(lambda seen: len(seen._runs) << 29))
    lines = [f'<{EX}s{n % 5}> <{EX}p> "{n % 7}" .\n' for n in range(100)]
    with graphscale.materialize(write(tmp_path / "a.nt", "".join(lines)), memory_limit=limit) as kb:
        assert kb.report["asserted"] == len(list(kb.triples())) == 35


def test_terms_in_different_blocks_do_not_collide_unseen(tmp_path, monkeypatch):
    monkeypatch.setattr(streams, "CHUNK", 200)
    monkeypatch.setattr("graphscale.store.intake._TRIPLES_AN_INSERT", 7)
    real = ids.digest
    monkeypatch.setattr(ids, "digest", lambda text, seed: real(b'"0"' if (text, seed) == (b'"99"', 0) else text, seed))
    lines = [f'<{EX}s> <{EX}p> "{n}" .\n' for n in range(100)]
    with graphscale.materialize(write(tmp_path / "a.nt", "".join(lines))) as kb:
        assert sorted(int(o) for _, _, o in kb.triples()) == list(range(100))


@pytest.mark.parametrize("folder", ["plain", "odd [*] 'name'", "x=1"])
@pytest.mark.parametrize("options", [{}, {"keep_going": True}, {"semantics": "rdf"}])
def test_tables_that_went_to_files_behave_like_any_other(tmp_path, monkeypatch, folder, options):
    axioms = ":p rdfs:domain :A ; rdfs:subPropertyOf rdfs:subClassOf, :q . :A owl:disjointWith :B ."
    axioms += " :s1 a :B ." * ("keep_going" in options)
    data = write(tmp_path / "a.nt", "".join(f"<{EX}s{n % 31}> <{EX}p> <{EX}o{n % 7}> .\n" for n in range(60)))
    inputs, more = [data, turtle(tmp_path / "a.ttl", axioms)], turtle(tmp_path / "b.ttl", ":new :p :o1 .")

    def outcomes():
        with graphscale.materialize(*inputs, **options) as kb:
            spooled = bool(kb._result.graph.engine._spooled)
            kb.export(tmp_path / "out.nt")
            kb.add(more)
            return sorted((tmp_path / "out.nt").read_text().splitlines()), facts(kb), spooled

    expected = outcomes()[:2]
    (tmp_path / folder).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / folder))
    monkeypatch.setattr(streams, "CHUNK", 500)
    monkeypatch.setattr("graphscale.store.intake._TRIPLES_AN_INSERT", 20)
    for name in ("_MOST_HELD", "_LEAST_SPOOLED"):
        monkeypatch.setattr(f"graphscale.engine.duckdb.{name}", 0)
    assert outcomes() == (*expected, "*" not in folder)


def test_lines_are_the_same_when_the_terms_do_not_fit_in_memory(tmp_path, monkeypatch):
    path = turtle(tmp_path / "a.ttl", ':p rdfs:domain :A ; owl:inverseOf :q . :a :p :b, [] ; :d "é\\n"@en .')
    with graphscale.materialize(path, memory_limit="1GB") as kb:
        kb.export(tmp_path / "held.nq")
        monkeypatch.setattr("graphscale.store.lexicon._BYTES_A_TERM", 1 << 30)
        kb.export(tmp_path / "joined.nq")
    held, joined = (sorted((tmp_path / name).read_text().splitlines()) for name in ("held.nq", "joined.nq"))
    assert held == joined and len(held) == 8
