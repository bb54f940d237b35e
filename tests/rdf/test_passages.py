"""A large Turtle or RDF/XML document is read in passages, and gives what one parser gives."""

import random
from collections import Counter

import pyoxigraph as ox
import pytest
from rdflib import RDF, Graph
from rdflib.compare import isomorphic

from graphscale import InputError
from graphscale.rdf import documents, flat_turtle, passages, streams
from graphscale.rdf.documents import Document
from graphscale.rdf.ids import Ids
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import gather
from tests.support import EX, write

STATEMENTS = [
    ":s{n} a :A ;\n  :p :o{n}, <rel{n}> .\n",
    ':s{n} :p [ :q "{n}"@EN-us ; :r ( 1 2.0 ) ], _:shared .\n',
    ':s{n} :p """one.\n:a :b :c .\ntwo""" .\n',
    ":s{n} :p :a ;\n# That is all.\n  :q :b .\n",
    ':s{n} :p "\\u00e9 {{" .\n',
    "@prefix : <http://example.org/{n}/> .\n",
    "BASE <http://example.org/base{n}/>\n",
]
ELEMENTS = [
    '<A rdf:about="&ex;s{n}">\n<p rdf:resource="#o{n}"/>\n</A>\n',
    '<A rdf:ID="s{n}"><p><B><q>{n} &lt;b&gt;</q></B></p><p rdf:nodeID="shared"/></A>',
    '<!-- <A rdf:about="not{n}"/> -->\n',
    '<A rdf:about="s{n}"><p rdf:parseType="Collection"><B rdf:about="a"/></p><q><![CDATA[{n}]]></q></A>\n',
]
ROOT = f"""<?xml version="1.0"?>\n<!DOCTYPE rdf:RDF [<!ENTITY ex "{EX}">]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="{EX}" xml:base="{EX}doc" xml:lang="de">\n"""


def document(suffix, middle=""):
    choose = random.Random(0).choice
    parts = {"ttl": STATEMENTS, "rdf": ELEMENTS, "trig": [":g{n} {{\n:s :p :o{n} .\n:s :q {n} .\n}}\n"]}[suffix]
    first, second = ("".join(choose(parts).format(n=n + half) for n in range(60)) for half in (0, 60))
    start, end = (ROOT, "</rdf:RDF>\n<!-- end -->") if suffix == "rdf" else (f"@prefix : <{EX}> .\n", "")
    return start + first + middle + second + end


def read(path):
    """The graph, the document, and whether one parser was needed."""
    found, lines, whole = Document(*gather([path], path.parent)), [], []
    parsed = found._parsed
    found._parsed = lambda *arguments: whole.append(True) or parsed(*arguments)
    for batch in Reader(Ids(0)).read([found]):
        texts = dict(zip(batch.ids.tolist(), batch.terms.to_pylist(), strict=True))
        lines += (" ".join(map(texts.get, triple)) + " .\n" for triple in batch.triples.T.tolist())
    return Graph().parse(data="".join(lines), format="nt"), found, bool(whole)


@pytest.fixture
def cut_small(monkeypatch):
    def start():
        monkeypatch.setattr(documents, "WORKERS", 2)
        monkeypatch.setattr(documents, "_LEAST_SPREAD", 0)
        monkeypatch.setattr(passages, "SIZE", 640)
        monkeypatch.setattr(streams, "CHUNK", 2000)

    return start


@pytest.mark.parametrize(
    ("suffix", "middle", "is_miscut"),
    [
        ("ttl", "", False),
        ("trig", "", False),
        ("rdf", "", False),
        ("ttl", ":s :p '''\n" + ":a :b :c .\n" * 200 + "''' .\n", True),
        ("trig", ":g {\n" + ":a :b :c .\n" * 900 + "}\n", True),
        (
            "rdf",
            "<!-- </A>" + '<A rdf:about="not"/>' * 99 + "-->" + "<A><p><B>" + "<q>x</q>" * 99 + "</B></p></A>",
            True,
        ),
    ],
    ids=lambda value: str(value)[:12],
)
def test_passages_give_the_triples_of_the_whole(tmp_path, cut_small, suffix, middle, is_miscut):
    path = write(tmp_path / f"a.{suffix}", document(suffix, middle))
    expected, whole, _ = read(path)
    cut_small()
    graph, found, needed_one_parser = read(path)
    assert len(graph) > 100 and isomorphic(graph, expected)
    assert (found.prefixes, found.has_graphs, needed_one_parser) == (whole.prefixes, whole.has_graphs, is_miscut)


@pytest.mark.parametrize(
    ("suffix", "fault"),
    [
        ("ttl", ":s :p .\n"),
        ("ttl", ":s unknown:p :o .\n"),
        ("ttl", ":s :p <http://example.org/a b> .\n"),
        ("ttl", ":s :p <http://a.org/\\u003E\\u0020\\u003Chttp://g.org/> .\n"),
        ("ttl", ':s :p "a"@toolongalanguage .\n'),
        ("ttl", ":s :p <<( :a :b :c )>> .\n"),
        ("rdf", "<A></B>"),
        ("rdf", '<A rdf:about="a b"/>'),
    ],
)
def test_an_error_keeps_its_place(tmp_path, cut_small, suffix, fault):
    path = write(tmp_path / f"a.{suffix}", document(suffix, fault))
    with pytest.raises(InputError) as expected:
        read(path)
    cut_small()
    with pytest.raises(InputError) as found:
        read(path)
    assert str(found.value) == str(expected.value) and found.value.line > 40


def test_a_document_that_is_cut_short_is_refused(tmp_path, cut_small):
    cut_small()
    with pytest.raises(InputError, match="ends before its last closing tag"):
        read(write(tmp_path / "a.rdf", document("rdf").partition("</rdf:RDF>")[0]))


@pytest.mark.parametrize("python", ["missing", "false"])
def test_it_is_read_where_no_python_can_be_started(tmp_path, cut_small, monkeypatch, python):
    path = write(tmp_path / "a.trig", document("trig"))
    cut_small()
    monkeypatch.setattr("sys.executable", python)
    assert len(read(path)[0]) == 240


NODES = [":a", ":", "x:b.c", "x:1", "x:é%20", "x:a:b", f"<{EX}a>", "_:b1"]
VALUES = ['"a b"', '"a\\" ; \\\\"', '"x"@en', '"1"^^x:t', '"s"^^xsd:string', '"a"^^<x:t>', '""', '"."', '"^^x:t"']
VALUES += ["1", "-01", "+.5", "1.50", "1e3", "1.E-3", "true"]
STRAYS = [
    *"a;,.[]#'\"\x0c{",
    "y:a",
    "<a>",
    "x:-a",
    "x:%2",
    "x:a\\.",
    '"""a"""',
    '"a"@EN',
    "True",
    "1.",
    "@en",
    "..",
    "_:",
]
STRAYS += [
    '"a\nb"',
    '"a"^^rdf:langString',
    '"a"^^1',
    "x:\xb5",
    "<x:a><x:b>",
    ":a,:b",
    '"a"^^x:t"^^x:t',
    "GRAPH",
    "\x00",
]
NAMESPACES = {"": EX, "x": "x:", "xsd": "http://www.w3.org/2001/XMLSchema#", "rdf": str(RDF)}


def test_flat_turtle_is_read_as_the_parser_reads_it_or_not_at_all():
    declared, taken = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in NAMESPACES.items()), Counter()
    for seed in range(1500):
        choose, words, mark = random.Random(seed).choice, [], "."
        for last in [False] * choose(range(4)) + [True]:
            words += [choose(NODES), choose([*NODES[:-1], "a"]), choose(NODES + VALUES)][".;,".index(mark) :]
            words += [";"] * ((mark := "." if last else choose(".;,")) != "," and not choose(range(5))) + [mark]
        if is_spoilt := seed % 3 > 0:
            place = choose(range(len(words)))
            words[place : place + choose([0, 1])] = [choose(STRAYS + VALUES + NODES)] * choose([0, 1, 1, 1])
        text = "".join(choose([" ", "\n\t", *[""] * (word in ";,")]) + word for word in words).replace(";;", "; ;")
        if batch := flat_turtle.split(text.encode(), NAMESPACES, ""):
            terms = batch.terms.to_pylist()
            expected = {tuple(map(str, quad.triple)) for quad in ox.parse(declared + text, ox.RdfFormat.TURTLE)}
            assert {tuple(terms[n] for n in row) for row in batch.triples.T} == expected, text
        assert batch or is_spoilt, text
        taken[is_spoilt] += bool(batch)
    assert 50 < taken[True] < 500
