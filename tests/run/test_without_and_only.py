"""--without leaves statements out of the input, and --only leaves inferred facts out of the output."""

import pyoxigraph as ox
import pytest

import graphscale
from graphscale.cli.main import execute
from tests.support import EX, canonical, cli, facts, graph, inferred, result, turtle, write

SOME = "[ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom {} ]"
KEPT = f""":A rdfs:subClassOf :B, {SOME.format(":B")} . {SOME.format(":B")} rdfs:subClassOf :C .
    :x a :A ; :p :y ; :note 'n' ."""


@pytest.mark.parametrize(
    ("stated", "unwanted"),
    [
        (":note rdfs:domain :Dataset .",) * 2,
        (":y a :A ; :age 3 .",) * 2,
        (":A owl:disjointWith :B .", ":B owl:disjointWith :A ."),
        (
            f":A rdfs:subClassOf {SOME.format(':C')} .",
            ":A rdfs:subClassOf [ owl:someValuesFrom :C ; owl:onProperty :p ] .",
        ),
        (f"{SOME.format(':B')} rdfs:subClassOf :D .",) * 2,
        (":D owl:equivalentClass [ owl:unionOf (:A :E) ] .", ":D owl:equivalentClass [ owl:unionOf (:E :A) ] ."),
        ("[] a owl:AllDisjointClasses ; owl:members (:A :B :E) .",) * 2,
        (":q owl:propertyChainAxiom (:p [ owl:inverseOf :p ]) .",) * 2,
        (":g { :y a :A }", ":y a :A ."),
    ],
)
def test_what_is_left_out(tmp_path, stated, unwanted):
    data, left_out = turtle(tmp_path / "a.ttl", KEPT + stated), turtle(tmp_path / "b.ttl", unwanted)
    with graphscale.materialize(data, without=left_out, prover="horn") as kb:
        assert facts(kb) == result(turtle(tmp_path / "c.ttl", KEPT)) and not kb.report["warnings"]
        assert len(kb.to_graph()) == kb.report["asserted"] + kb.report["inferred"]


def test_an_expression_stays_for_the_axioms_that_share_it(tmp_path):
    kept = "_:r owl:onProperty :p ; owl:hasValue :v . :A rdfs:subClassOf _:r . :x a :A . :y a :B ."
    unwanted = turtle(tmp_path / "b.ttl", ":B rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :v ] .")
    data = turtle(tmp_path / "a.ttl", kept + ":B rdfs:subClassOf _:r .")
    assert result(data, without=[unwanted]) == graph(kept + ":x :p :v .")


def test_an_owl_syntax_does_not_take_its_declarations_along(tmp_path, capsys):
    data = turtle(tmp_path / "a.ttl", ":p a owl:ObjectProperty ; rdfs:domain :A . :A a owl:Class . :x :p :y .")
    text = f"Prefix: : <{EX}> Ontology: <urn:mine> Class: A ObjectProperty: p Domain: A"
    run = cli(capsys, data, "--without", write(tmp_path / "b.omn", text))
    assert canonical(ox.parse(run.out, ox.RdfFormat.N_TRIPLES)) == graph(
        ":p a owl:ObjectProperty . :A a owl:Class . :x :p :y ."
    )
    assert "does not have" not in run.err


def test_a_statement_that_is_not_there_gets_a_warning(tmp_path, capsys):
    unwanted = turtle(tmp_path / "b.ttl", ":A rdfs:subClassOf :B, :Typo .")
    run = cli(capsys, turtle(tmp_path / "a.ttl", KEPT), "--without", unwanted)
    assert "b.ttl: the input does not have 1 of its 2 statements, such as ex:A rdfs:subClassOf ex:Typo" in run.err
    assert cli(capsys, tmp_path / "a.ttl", "--without", tmp_path / "missing.ttl").status == 1
    assert "also an input" in cli(capsys, tmp_path / "a.ttl", "--without", unwanted, "-o", unwanted).err


ZOO = """:A rdfs:subClassOf :B . :B rdfs:subClassOf :C ; rdfs:label 'bee' . :p owl:inverseOf :q .
    :x a :A ; :p :y ; owl:sameAs :z ."""


@pytest.mark.parametrize(
    ("only", "expected"),
    [
        ("C", ":x a :C . :z a :C ."),
        (["bee", "ex:q"], ":x a :B . :z a :B . :y :q :x, :z ."),
        (["owl:sameAs"], ":z owl:sameAs :x ."),
        (["rdf:type"], ":x a :B, :C . :z a :A, :B, :C ."),
    ],
)
def test_only(tmp_path, only, expected):
    triples, report = inferred(turtle(tmp_path / "a.ttl", ZOO), only=only)
    assert triples == graph(expected) and report["inferred"] == len(triples)


def test_a_store_remembers_only_and_still_answers_about_the_rest(tmp_path, capsys):
    store = tmp_path / "store"
    assert cli(capsys, turtle(tmp_path / "a.ttl", ZOO), "--only", "C", "--only", "p", "--store", store).status == 0
    assert execute(["add", str(turtle(tmp_path / "b.ttl", ":w a :A .")), "--store", str(store)]) == 0
    with graphscale.open(store) as kb:
        assert facts(kb, inferred_only=True) == graph(":x a :C . :z a :C ; :p :y . :w a :C .")
        assert kb.report["inferred"] == 4 and kb.count("B") == 3


def test_only_with_an_unknown_name(tmp_path, capsys):
    run = cli(capsys, turtle(tmp_path / "a.ttl", ":Cat rdfs:subClassOf :Animal ."), "--only", "Animel")
    assert (run.status, run.out) == (1, "") and f"did you mean <{EX}Animal>" in run.err
