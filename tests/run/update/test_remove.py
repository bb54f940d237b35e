"""`remove`, case by case."""

import socket

import pytest
import rdflib

import graphscale
from graphscale.cli.main import execute
from tests.run.update.histories import COUNTS
from tests.support import EX, PETS, PREFIXES, facts, turtle, write

RULE = """
    @prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable . :y a swrl:Variable .
    [] a swrl:Imp ;
        swrl:body ([ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :p ; swrl:argument1 :x ; swrl:argument2 :y ]
            [ a swrl:ClassAtom ; swrl:classPredicate :A ; swrl:argument1 :y ]) ;
        swrl:head ([ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :q ;
            swrl:argument1 :y ; swrl:argument2 :x ]) .
"""
ONLY = ":A rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :A ] ."
# What stays, what goes, the options, and why that takes a full run.
CASES = {
    "a cycle that supports itself": (f"{ONLY} :a :p :b . :b :p :c . :c :p :a .", ":a a :A .", {}, None),
    "another support": (f"{ONLY} :a a :A ; :p :b . :b :p :c . :d :p :c .", ":d a :A . :b a :A .", {}, None),
    "a key": (":A owl:hasKey (:id) . :a a :A ; :id 1 ; :p :c . :b a :A . :d a :A ; :id 01 .", ":b :id 1 .", {}, None),
    "an equality that supports itself": (
        ":p a owl:FunctionalProperty . :a :p :a ; a :A . :b :p :b . :c owl:sameAs :d .",
        ":a owl:sameAs :b .",
        {},
        None,
    ),
    "the last triple of a property": (":a owl:sameAs :b . :c :q :d .", ":a :p :c .", {}, None),
    "a path": (":p a owl:TransitiveProperty . :a :p :b . :c :p :d . :d :p :a .", ":b :p :c .", {}, None),
    "a rule": (f"{RULE} :a :p :b , :c . :c a :A .", ":b a :A .", {}, None),
    "a hierarchy": (f"{PETS} :Animal rdfs:subClassOf :Being .", ":kit a :Cat .", {"hierarchy": True}, None),
    "only": (f"{PETS} :Cat rdfs:subClassOf :Pet .", ":kit a :Cat .", {"only": "Pet"}, None),
    "an axiom": (f"{PETS} :a a :A ; :p :b .", ONLY, {"hierarchy": True}, "alters the ontology"),
    "cases": (
        ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :D owl:disjointWith :B . :a a :A , :D . :b a :A .",
        ":b a :D .",
        {},
        "reasoning by cases",
    ),
    "a contradiction": (f"{PETS} :Cat owl:disjointWith :Dog .", ":tom a :Dog .", {"keep_going": True}, "set aside"),
}


@pytest.mark.parametrize(("stays", "goes", "options", "cause"), CASES.values(), ids=CASES)
def test_it_equals_a_run_over_the_rest(stays, goes, options, cause, tmp_path):
    rest, removed = turtle(tmp_path / "rest.ttl", stays), turtle(tmp_path / "removed.ttl", goes)
    with graphscale.materialize(rest, removed, **options) as kb, graphscale.materialize(rest, **options) as fresh:
        before = facts(kb, inferred_only=True)
        kb.remove(removed)
        assert facts(kb) == facts(fresh)
        assert facts(kb, inferred_only=True) != before
        assert [kb.report[key] for key in (*COUNTS, "clashes")] == [fresh.report[key] for key in (*COUNTS, "clashes")]
        assert [cause in each for each in kb.report["warnings"] if "anew" in each] == [True] * bool(cause)


@pytest.mark.parametrize("rows", [0, 1000], ids=["in a full run", "in a step"])
def test_the_command_warns_of_what_is_not_asserted(rows, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("graphscale.run.update.editor._ROWS_IN_ANY_STORE", rows)
    store = str(tmp_path / "kb")
    given = write(tmp_path / "in.trig", f"{PREFIXES} {PETS} :kit a :Cat . :g {{ :kit a :Cat . :pip a :Cat }}")
    graphscale.materialize(given, store=store).close()
    removed = turtle(tmp_path / "out.ttl", ":tom a :Animal , :Dog . :kit a :Cat . :pip a :Cat .")
    assert execute(["remove", str(removed), "--store", store]) == 0
    warnings = capsys.readouterr().err.replace("ex:", "")
    assert ("a large part of the data" in warnings) == (not rows)
    assert "tom rdf:type Animal is not asserted but inferred" in warnings
    assert "tom rdf:type Dog is not asserted, so" in warnings
    assert "pip rdf:type Cat is not asserted in the default graph" in warnings
    with graphscale.open(store) as kb:
        assert kb.count("Animal") == 3
        kb.remove(write(tmp_path / "out.trig", f"{PREFIXES} :g {{ :kit a :Cat }}"))
        assert kb.count("Animal") == 2
        assert kb.explain("tom", "a", "Animal")
        with pytest.raises(graphscale.GraphscaleError):
            kb.types("kit")
        with pytest.raises(graphscale.InputError):
            kb.remove(turtle(tmp_path / "good.ttl", ":tom a :Cat ."), turtle(tmp_path / "bad.ttl", ":tom a"))
        assert kb.count("Animal") == 2


def test_a_class_may_lose_its_last_member_before_an_addition(tmp_path):
    rex = turtle(tmp_path / "rex.ttl", ":rex a :Dog ; :bites :bob .")
    with graphscale.materialize(turtle(tmp_path / "in.ttl", PETS), rex) as kb:
        kb.remove(rex)
        kb.add(turtle(tmp_path / "kit.ttl", ":kit a :Cat ."))
        assert (kb.count("Animal"), kb.report["individuals"], kb.report["warnings"]) == (2, 2, [])


def test_blank_nodes_go_by_label_or_by_structure(tmp_path):
    graph, described = rdflib.Graph(), turtle(tmp_path / "described.ttl", ":ann :owns [ a :Cat ] .")
    graph.add((rdflib.BNode(), rdflib.RDF.type, rdflib.URIRef(f"{EX}Cat")))
    with graphscale.materialize(turtle(tmp_path / "in.ttl", PETS), graph, described) as kb:
        for removed, left in ((graph, 2), (described, 1)):
            kb.remove(removed)
            assert (kb.count("Animal"), kb.report["warnings"]) == (left, [])


@pytest.mark.parametrize("command", ["remove", "patch"])
@pytest.mark.parametrize("url", ["bolt://127.0.0.1:{}", "sparql+http://127.0.0.1:{}/query"])
def test_stores_of_the_users_own_data_say_what_to_do(command, url, tmp_path, capsys):
    with socket.create_server(("127.0.0.1", 0)) as unused:
        status = execute([command, str(write(tmp_path / "in.nt", "")), "--store", url.format(unused.getsockname()[1])])
    assert (status, "to add or remove facts, change" in capsys.readouterr().err) == (1, True)
