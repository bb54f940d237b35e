"""RDF/XML that other parsers read back as the same graph, or an error; and OBO, which is not read."""

import pytest
import rdflib
from rdflib.compare import isomorphic

from tests.support import cli, refusal, turtle, write


@pytest.mark.parametrize("name", ["out.rdf", "out.owl"])
def test_awkward_terms_come_back(tmp_path, capsys, name):
    body = r"""@prefix xmlish: <urn:x:> . :x a <urn:class/1> ; xmlish:p " a\r\n<b> & ]]> ", ""@en, "<i>"^^:markup ;
        <urn:other/1a?b&c=d> _:1, <urn:a&b'> ; :é "" . _:1 rdf:_1 _:1 ."""
    assert cli(capsys, data := turtle(tmp_path / "a.ttl", body), "-o", tmp_path / name).status == 0
    assert isomorphic(rdflib.Graph().parse(tmp_path / name, format="xml"), rdflib.Graph().parse(data))


@pytest.mark.parametrize("body", [":x <urn:p/1> :y .", ":x rdf:li :y .", r':x :p "\u0001" .'])
def test_what_xml_cannot_hold_is_an_error(tmp_path, capsys, body):
    run = cli(capsys, turtle(tmp_path / "a.ttl", body), "-o", tmp_path / "out.rdf")
    assert run.status == 1 and "RDF/XML has no way to write" in run.err and not (tmp_path / "out.rdf").exists()


@pytest.mark.parametrize("name", ["demo.obo", "demo.txt"])
@pytest.mark.parametrize("start", ["format-version: 1.2\n\n", "\ufeff! note\r\nformat-version: 1.4\r\n", ""])
def test_obo_is_named_with_the_way_to_convert_it(tmp_path, name, start):
    error = refusal(write(tmp_path / name, start + "[Term]\nid: GO:1\nname: one\n"))
    assert "OBO" in error.reason and "robot convert" in error.reason
