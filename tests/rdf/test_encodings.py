"""The ways in which editors and generators save the same triples."""

import codecs
import gzip

import pytest

import graphscale
from graphscale.rdf import streams
from tests.support import EX, PREFIXES, facts, graph, rdfxml, refusal, result, write

TWIN = graph(':zoë :says "café\\n€ 😀"@fr .')
DOCUMENTS = {
    "nt": f'# note\n<{EX}zoë> <{EX}says> "café\\n€ 😀"@fr .\n',
    "ttl": PREFIXES + '# note\n:zoë :says """café\n€ 😀"""@fr .\n',
    "rdf": rdfxml(
        f'<rdf:Description rdf:about="{EX}zoë"><ex:says xml:lang="fr">café\n€ 😀</ex:says></rdf:Description>'
    ),
    "jsonld": f'{{"@id": "{EX}zoë",\n"{EX}says": {{"@value": "café\\n€ 😀", "@language": "fr"}}}}\n',
}
SAVED = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16-le with a mark": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16-be with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-32-be": lambda text: text.encode("utf-32-be"),
    "compressed utf-16 with crlf": lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16")),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "blank lines around": lambda text: f"\n \n{text}\n\n".encode(),
    "upper-case language": lambda text: text.replace("@fr", "@FR").replace('"fr"', '"FR"').encode(),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("extension", DOCUMENTS)
def test_saved_another_way(tmp_path, extension, way):
    assert result(write(tmp_path / f"a.{extension}", SAVED[way](DOCUMENTS[extension]))) == TWIN


@pytest.mark.parametrize("extension", DOCUMENTS)
def test_a_character_may_span_two_chunks(tmp_path, monkeypatch, extension):
    monkeypatch.setattr(streams, "CHUNK", 101)
    data = gzip.compress(f"\n{DOCUMENTS[extension]}".replace("\n", "\r\n").encode("utf-16"))
    assert result(write(tmp_path / f"a.{extension}", data)) == TWIN


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        ("ISO-8859-1", "latin-1"),
        ("windows-1252", "cp1252"),
        ("Shift_JIS", "sjis"),
        ("UTF-16", "utf-8"),
        ("UTF-8", "utf-16"),
    ],
)
def test_the_encoding_that_xml_declares(tmp_path, declared, actual):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n{DOCUMENTS["rdf"]}'
    assert result(write(tmp_path / "a.rdf", text.encode(actual, "xmlcharrefreplace"))) == TWIN


@pytest.mark.parametrize("declared", ["klingon", "hex"])
def test_an_unknown_encoding_is_named(tmp_path, declared):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n{DOCUMENTS["rdf"]}'
    assert refusal(write(tmp_path / "a.rdf", text)).reason == f"unknown encoding {declared}"


@pytest.mark.parametrize(("extension", "line"), [("nt", 2), ("ttl", 5), ("rdf", 2), ("jsonld", 1)])
def test_a_code_page_is_not_guessed(tmp_path, extension, line):
    error = refusal(write(tmp_path / f"a.{extension}", DOCUMENTS[extension].encode("cp1252", "replace")))
    assert "save the file as UTF-8" in error.reason and error.line == line


def test_a_carriage_return_in_a_literal_of_a_unix_file_is_kept(tmp_path):
    assert result(write(tmp_path / "a.ttl", PREFIXES + ':a :p """x\r\ny""" .')) == graph(':a :p "x\\r\\ny" .')


@pytest.mark.parametrize("extension", ["nt", "nq", "ttl"])
def test_spellings_of_one_triple_are_one_triple(tmp_path, extension):
    s, p = f"<{EX}é>", f"<{EX}p>"
    lines = [
        f'{s} {p} "é" .',
        f'  {s}\t{p}   "é"\t.  # note',
        f'{s}{p}"é".',
        f'<{EX}\\u00e9> {p} "\\U000000E9" .',
        f'{s} {p} "é"^^<http://www.w3.org/2001/XMLSchema#string> .',
    ]
    for end in ("\n", "\r"):
        with graphscale.materialize(write(tmp_path / f"a.{extension}", end.join(lines))) as kb:
            assert (facts(kb), kb.report["asserted"]) == (graph(':é :p "é" .'), 1)


@pytest.mark.parametrize("extension", ["nt", "ttl"])
def test_relative_iris_are_resolved_against_the_file(tmp_path, extension):
    path = write(tmp_path / f"a b.{extension}", f'<> <{EX}p> <#x> .\n<y> <{EX}p> "<>" .\n')
    here = path.as_uri()
    assert result(path) == graph(f'<{here}> :p <{here}#x> . <{tmp_path.as_uri()}/y> :p "<>" .')


def test_ntriples_files_with_marks_may_be_joined(tmp_path):
    data = DOCUMENTS["nt"].encode("utf-8-sig") + f"<{EX}a> <{EX}p> <{EX}b> .".encode("utf-8-sig")
    assert result(write(tmp_path / "a.nt", data)) == TWIN | graph(":a :p :b .")
