"""What `graphscale view` puts in its page, and where it writes it."""

import json
import os
import re
from collections import Counter

import pytest

import graphscale
from graphscale.cli.main import execute
from graphscale.view import page, scene
from graphscale.view.replay import MOST_ROUNDS
from tests.support import PETS, ROOT, turtle

EXAMPLES = ROOT / "examples"
DEMO = EXAMPLES / "ontology.ttl", EXAMPLES / "data.ttl"


def view(store, output):
    return execute(["view", "--store", str(store), "-o", str(output)])


def page_of(folder, *inputs, prover="horn"):
    """An input is a path, or Turtle without its prefixes."""
    paths = [turtle(folder / "input.ttl", each) if isinstance(each, str) else each for each in inputs]
    graphscale.materialize(*paths, store=folder / "kb", prover=prover).close()
    assert view(folder / "kb", folder / "page.html") == 0
    return folder / "page.html"


def scene_in(path):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', path.read_text("utf-8"))[1])


def star_of(shown, name, round=-1):
    position = [individual["name"] for individual in shown["individuals"]].index(name)
    return shown["stars"][shown["rounds"][round]["starOf"][position]]


def some(role, filler):
    return f"[ a owl:Restriction ; owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


def crowd(size):
    """Owners with a pet each, of which every tenth is a cat; and one fish that has no link."""
    pets = (f":owner{n} :owns :pet{n} . :pet{n} a {':Dog' if n % 10 else ':Cat'} ." for n in range(size))
    return f"{some(':owns', ':Cat')} rdfs:subClassOf :CatOwner . :nemo a :Fish . {' '.join(pets)}"


@pytest.fixture
def store(tmp_path):
    graphscale.materialize(turtle(tmp_path / "pets.ttl", PETS), store=tmp_path / "kb").close()
    return tmp_path / "kb"


def test_rounds_show_when_each_class_is_found(tmp_path):
    shown = scene_in(page_of(tmp_path, *DEMO))
    titles = [[star_of(shown, name, round)["title"] for name in ("patient1", "surgery1")] for round in range(3)]
    assert titles == [
        [["Patient"], ["Surgery"]],
        [["BleedingRisk", "Patient"], ["Surgery"]],
        [["BleedingRisk", "Patient"], ["NeedsBloodTest", "Surgery"]],
    ]
    assert star_of(shown, "heparin")["leaves"] == [{"property": "takes", "incoming": True, "tells": ["BleedingRisk"]}]


def test_the_last_round_agrees_with_the_store(tmp_path):
    shown = scene_in(page_of(tmp_path, EXAMPLES / "showcase"))
    with graphscale.open(tmp_path / "kb") as kb:
        assert (len(shown["individuals"]), len(shown["rounds"])) == (kb.report["individuals"], len(kb.report["rounds"]))
        for individual in shown["individuals"]:
            classes = individual["asserted"] + individual["inferred"]
            assert {shown["classes"][n]["iri"] for n in classes} == set(map(str, kb.types(individual["iri"])))
            assert sorted(classes) == sorted(star_of(shown, individual["name"])["classes"])


def test_large_data_is_sampled_with_true_counts(tmp_path):
    shown = scene_in(page_of(tmp_path, crowd(1000)))
    assert 200 < len(shown["individuals"]) < 400
    assert len(shown["links"]) > 100
    first, last = shown["rounds"]
    sizes = [
        {", ".join(shown["stars"][group["star"]]["title"]): group["members"] for group in round["groups"]}
        for round in (first, last)
    ]
    assert sizes == [
        {"": 1000, "Dog": 900, "Cat": 100, "Fish": 1},
        {"": 900, "CatOwner": 100, "Dog": 900, "Cat": 100, "Fish": 1},
    ]
    assert last["moved"] == 100
    assert set(last["starOf"]) == {group["star"] for group in last["groups"]}


def test_what_is_left_out_is_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(scene, "MOST_LINKS", 50)
    facts = (f":x{n} a :C{n} ; :next :x{n + 1} ." for n in range(900))
    shown = scene_in(page_of(tmp_path, " ".join(facts)))
    [round] = shown["rounds"]
    assert len(round["groups"]) < round["allStars"] == 901
    assert set(round["starOf"]) <= {group["star"] for group in round["groups"]}
    assert len(shown["links"]) == 50 < shown["allLinks"]


def test_a_long_run_keeps_its_first_rounds_and_its_last(tmp_path):
    # Each merge gives the class that sets off the next one.
    merges = " ".join(
        f":a{n} a :A{n}; :f :a{n + 1}, :b{n + 1} . :b{n} a :B{n} . [owl:intersectionOf (:A{n} :B{n})] "
        "rdfs:subClassOf [a owl:Restriction; owl:onProperty :f; owl:maxCardinality 1] ."
        for n in range(21)
    )
    shown = scene_in(page_of(tmp_path, f"{merges} :a0 owl:sameAs :b0 ."))
    numbers = [round["number"] for round in shown["rounds"]]
    assert numbers[:-1] == list(range(1, MOST_ROUNDS))
    assert numbers[-1] > MOST_ROUNDS
    assert star_of(shown, "b20")["title"] == ["A20", "B20"]


def test_each_name_of_an_individual_is_a_member_and_literals_are_not(tmp_path):
    body = ":age a owl:FunctionalProperty . :a a :A ; :age 3 ; owl:sameAs :b . :b a :B . [] a :C ."
    shown = scene_in(page_of(tmp_path, body))
    assert star_of(shown, "a")["title"] == star_of(shown, "b")["title"] == ["A", "B"]
    for round in shown["rounds"]:
        assert {group["star"]: group["members"] for group in round["groups"]} == Counter(round["starOf"])
    assert [(group["members"], group["asserted"]) for group in shown["rounds"][-1]["groups"]] == [(2, [1, 1]), (1, [1])]


def test_helpers_are_spelt_in_the_users_vocabulary(tmp_path):
    adult = "[ a rdfs:Datatype ; owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 18 ]) ]"
    body = f"""
        :age a owl:DatatypeProperty .
        [ owl:intersectionOf ({some(":owns", ":Cat")} {some(":age", adult)} :Vet) ] rdfs:subClassOf :Expert .
        :ann a :Person ; :owns :tom . :bob a :Person ; :age 40 . :cy a :Person ; :age 4 . :tom a :Cat ."""
    shown = scene_in(page_of(tmp_path, body))
    conditions = [star_of(shown, name)["conditions"] for name in ("ann", "bob", "cy")]
    assert conditions == [["owns some Cat"], ["age some xsd:integer[>= 18]"], []]


def test_prefixes_tell_namesakes_apart(tmp_path):
    shown = scene_in(page_of(tmp_path, "@prefix zoo: <urn:zoo#> . :a a :Cat, zoo:Cat ."))
    assert star_of(shown, "ex:a")["title"] == ["ex:Cat", "zoo:Cat"]


def test_english_labels_come_first(tmp_path):
    shown = scene_in(page_of(tmp_path, ':a a :A ; rdfs:label "Kater"@de, "Tom"@en-GB . :b a :A ; rdfs:label " " .'))
    assert [individual["name"] for individual in shown["individuals"]] == ["Tom", "b"]


def test_the_page_goes_to_standard_output_with_its_licences(store, capsys):
    assert execute(["view", "--store", str(store)]) == 0
    out = capsys.readouterr().out
    assert out.startswith("<!doctype html>")
    assert "Permission to use, copy, modify" in out
    assert "Redistribution and use in source and binary forms" in out


def test_the_store_is_never_overwritten(store, capsys):
    before = store.read_bytes()
    os.link(store, hard := store.with_name("hard.html"))
    (soft := store.with_name("soft.html")).symlink_to(store)
    assert [view(store, output) for output in (store, soft, hard)] == [2, 2, 1]
    assert len(capsys.readouterr().err.splitlines()) == 3
    assert view(store, store.with_name("page.html")) == 0
    assert store.read_bytes() == before


def test_a_failure_leaves_the_old_page(store, monkeypatch, capsys):
    (output := store.with_name("page.html")).write_text("old")
    before = set(store.parent.iterdir())
    assert view(store.with_name("missing"), output) == 1
    assert "missing: cannot be opened as a store" in capsys.readouterr().err
    monkeypatch.setattr(page, "_render", lambda _: "cannot be encoded: \ud800")
    assert view(store, output) == 1
    assert (output.read_text(), set(store.parent.iterdir())) == ("old", before)
