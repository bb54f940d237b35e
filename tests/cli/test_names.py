"""Labels find a term and stand beside it, and the output suits the terminal."""

import os
import subprocess
import sys

import pytest
import rdflib

import graphscale
from graphscale.cli.main import execute
from tests.support import EX, cli, turtle
from tests.view.test_view import page_of, scene_in

NS = rdflib.Namespace(EX)
PLANT = """:C_01 rdfs:label "Pumpe"@de, "pump"@en ; rdfs:subClassOf :C_02 . :C_02 rdfs:label "device" .
    :C_03 rdfs:label "spare part" . :i_01 a :C_01 ; rdfs:label "Zoë's pump" ; :P1 :i_02 .
    :P1 <http://www.w3.org/2004/02/skos/core#prefLabel> "feeds" ; rdfs:range :C_03 . :Tank rdfs:label "vessel" ."""


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plant")
    graphscale.materialize(turtle(folder / "a.ttl", PLANT), store=folder / "store").close()
    return folder / "store"


def test_labels_find_terms(store):
    with graphscale.open(store) as kb:
        assert kb.instances("device") == kb.instances("Pumpe") == kb.instances("PUMP") == [NS.i_01]
        assert kb.instances("spare part") == kb.instances("'spare part'") == [NS.i_02]
        assert kb.instances("device and feeds some 'spare part'") == [NS.i_01]
        assert kb.types("Zoë's pump") == [NS.C_01, NS.C_02]
        assert kb.explain("Zoë's pump", "feeds", "i_02").kind == "asserted"


def test_a_name_comes_before_a_label_and_a_shared_label_is_ambiguous(tmp_path):
    body = ":x a :Cat . :y a :C1 . :z a :C2 . :C1 rdfs:label 'Cat', 'pet' . :C2 rdfs:label 'pet' ."
    with graphscale.materialize(turtle(tmp_path / "a.ttl", body)) as kb:
        assert kb.instances("Cat") == [NS.x]
        with pytest.raises(graphscale.GraphscaleError, match="ambiguous"):
            kb.instances("pet")


def test_an_explanation_shows_labels(store):
    with graphscale.open(store) as kb:
        assert "ex:C_01 (pump) SubClassOf ex:C_02 (device)" in str(kb.explain("i_01", "a", "C_02"))


@pytest.mark.parametrize("flags", [[], ["--keep-going"]])
def test_a_clash_shows_labels(tmp_path, capsys, flags):
    run = cli(capsys, turtle(tmp_path / "a.ttl", PLANT + ":C_02 owl:disjointWith :Tank . :i_01 a :Tank ."), *flags)
    assert "ex:C_02 (device) DisjointWith ex:Tank" in run.err and "ex:i_01 (Zoë's pump)" in run.err
    assert "vessel" not in run.err


def test_the_viewer_shows_labels(tmp_path):
    shown = scene_in(page_of(tmp_path, PLANT))
    assert "C_01 (pump)" in [each["name"] for each in shown["classes"]] and shown["properties"] == ["P1 (feeds)"]


def test_a_is_rdf_type_only_as_the_predicate(tmp_path, capsys):
    data = turtle(
        tmp_path / "a.ttl", ":Dataset rdfs:subClassOf :Work . :a a :Dataset . :p owl:inverseOf :q . :a :p :b ."
    )
    cli(capsys, data, "--store", tmp_path / "store")
    for fact, line in (("a a Work", "ex:a Type ex:Work"), ("b q a", "ex:b ex:q ex:a")):
        assert execute(["explain", *fact.split(), "--store", str(tmp_path / "store")]) == 0
        assert capsys.readouterr().out.startswith(line)


def test_a_terminal_that_is_not_utf_8(store):
    command = [sys.executable, "-m", "graphscale", "explain", "i_01", "a", "device", "--store", store]
    run = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert run.returncode == 0 and rb"`- ex:C_01 (pump) SubClassOf" in run.stdout and rb"Zo\xeb" in run.stdout
