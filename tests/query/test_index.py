"""`instances`, `count` and `types` agree with the exported facts."""

import logging
import random

import pytest
from rdflib import OWL, RDF, URIRef

import graphscale
from graphscale.cli.main import execute
from graphscale.query.names import find_term
from tests.reference import checks
from tests.reference.generator import generate
from tests.reference.turtle import document
from tests.support import EX, turtle, write

ZOO = """:Cat rdfs:subClassOf :Pet . :Pet rdfs:subClassOf :Animal . :Animal owl:equivalentClass :Beast .
    :Hunter owl:equivalentClass [ owl:onProperty :eats ; owl:someValuesFrom :Animal ] .
    :Cat rdfs:subClassOf [ owl:onProperty :eats ; owl:someValuesFrom :Mouse ] . :Mouse rdfs:subClassOf :Animal .
    :tom a :Cat, :Grey ; :chases :jerry ; owl:sameAs :thomas ; :age 3 . :jerry a :Mouse . :nessie a :Beast .
    :tom1 a <http://other.example/Grey> ."""


def names(terms):
    return [term.removeprefix(EX) for term in terms]


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zoo")
    graphscale.materialize(turtle(folder / "zoo.ttl", ZOO), store=folder / "kb").close()
    return str(folder / "kb")


@pytest.fixture
def zoo(store):
    with graphscale.open(store) as kb:
        yield kb


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_SEEDS", "0:30"))
def test_the_index_agrees_with_the_exported_facts(seed, tmp_path):
    try:
        kb = graphscale.materialize(write(tmp_path / "in.ttl", document(generate(seed))), prover="horn")
    except graphscale.InconsistentError as error:
        assert error.report["clash"]
        return
    with kb:
        graph, rng, everyone = kb.to_graph(), random.Random(seed), kb.instances(OWL.Thing)
        classes = sorted(URIRef(term[1:-1]) for term in kb._result.classes)
        properties = sorted({p for x in everyone for p, o in graph.predicate_objects(x) if o in everyone})
        properties = [p for p in properties if "w3.org" not in p]
        for cls in classes:
            assert sorted(kb.instances(cls)) == sorted(graph.subjects(RDF.type, cls))
            assert kb.count(cls) == len(set(graph.subjects(RDF.type, cls)))
        for x in everyone:
            types = {o for o in graph.objects(x, RDF.type) if isinstance(o, URIRef) and o not in OWL}
            assert kb.types(x) == sorted(types)
        direct = kb.types(x, direct=True)
        assert set(direct) <= types and bool(direct) == bool(types)

        def expression(depth):
            word = rng.choice(["and", "or", *["some", "inverse"] * bool(properties)]) if depth else None
            if not word:
                cls = rng.choice(classes)
                return cls.n3(), set(graph.subjects(RDF.type, cls))
            text, members = expression(rng.randrange(depth))
            if word in ("and", "or"):
                more, others = expression(depth - 1)
                return f"({text} {word} {more})", members & others if word == "and" else members | others
            p = rng.choice(properties)
            if word == "some":
                return f"({p.n3()} some {text})", {s for s, o in graph.subject_objects(p) if o in members}
            return f"(inverse {p.n3()} some {text})", {o for s, o in graph.subject_objects(p) if s in members}

        for text, members in (expression(3) for _ in range(4 if classes else 0)):
            assert (sorted(kb.instances(text)), kb.count(text)) == (sorted(members), len(members)), text


def test_a_count_reads_the_signatures_alone(zoo, caplog):
    with caplog.at_level(logging.DEBUG, "graphscale.engine.duckdb"):
        assert (zoo.count("Animal"), zoo.count("Cat and (:Grey or Mouse)")) == (4, 2)
    assert "star_sizes" in caplog.text
    assert not any(table in caplog.text for table in ("individuals", "triples", "implied", "terms"))


def test_some_sees_the_data_and_says_where_the_ontology_implies_more(zoo, caplog):
    assert names(zoo.instances("Cat and chases some Animal")) == ["thomas", "tom"]
    assert names(zoo.instances("inverse chases some owl:Thing")) == ["jerry"]
    assert not caplog.records
    assert zoo.instances("eats some Mouse") == []
    assert "the ontology may imply others" in caplog.text


@pytest.mark.parametrize("checkpoint", [True, False])
def test_direct_types_follow_the_entailed_hierarchy(zoo, checkpoint):
    if not checkpoint:
        zoo._result.checkpoint = None
    assert names(zoo.types("thomas")) == ["Animal", "Beast", "Cat", "Grey", "Hunter", "Pet"]
    assert names(zoo.types("thomas", direct=True)) == ["Cat", "Grey"]
    assert names(zoo.types("nessie", direct=True)) == ["Animal", "Beast"]


def test_direct_types_use_what_is_known_of_nominals(tmp_path):
    text = """:Roman rdfs:subClassOf [ owl:onProperty :in ; owl:hasValue :rome ] . :rome a :City . :x a :Roman .
        [ owl:onProperty :in ; owl:someValuesFrom :City ] rdfs:subClassOf :Urban ."""
    with graphscale.materialize(turtle(tmp_path / "in.ttl", text)) as kb:
        assert (names(kb.types("x")), names(kb.types("x", direct=True))) == (["Roman", "Urban"], ["Roman"])


@pytest.mark.parametrize(
    ("arguments", "out"),
    [
        (["instances", "ex:Cat"], f"{EX}thomas\n{EX}tom\n"),
        (["instances", f"{EX}Animal", "--count"], "4\n"),
        (["instances", "Mouse or Cat", "--count"], "3\n"),
        (["instances", "owl:Nothing"], ""),
        (["types", "jerry"], f"{EX}Animal\n{EX}Beast\n{EX}Mouse\n"),
        (["types", f"<{EX}jerry>", "--direct"], f"{EX}Mouse\n"),
    ],
)
def test_commands(arguments, out, store, capsys):
    assert execute([*arguments, "--store", store]) == 0
    assert capsys.readouterr() == (out, "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["instances", "Anmal"], f"there is no class Anmal; did you mean <{EX}Animal>"),
        (["instances", "Grey"], "ambiguous"),
        (["instances", ""], "there is no class"),
        (["instances", "x'; DROP TABLE terms"], "at character"),
        (["instances", "chase some Cat"], f"there is no property chase; did you mean <{EX}chases>"),
        (["instances", "Cat and"], "at character 8: expected a class"),
        (["instances", "Cat and not Pet"], "at character 9: only class names"),
        (["instances", "age some Cat"], "is a data property"),
        (["types", "jery"], f"there is no individual jery; did you mean <{EX}jerry>"),
        (["types", "Cat"], "there is no individual Cat"),
        (["types", "\udcff"], "not valid Unicode"),
    ],
)
def test_errors(arguments, message, store, capsys):
    assert execute([*arguments, "--store", store]) == 1
    out, err = capsys.readouterr()
    assert not out and message in err and err.count("\n") == 1


@pytest.mark.parametrize("command", [["instances", "A"], ["types", "x"], ["query", "ASK { ?x a ?c }"]])
def test_an_incomplete_result_says_so(command, tmp_path, capsys):
    path = turtle(tmp_path / "in.ttl", ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :x a :A .")
    graphscale.materialize(path, store=tmp_path / "kb", prover="horn").close()
    assert execute([*command, "--store", str(tmp_path / "kb")]) == 0
    assert "may be incomplete" in capsys.readouterr().err


def test_any_term_is_found(zoo):
    integer = "^^<http://www.w3.org/2001/XMLSchema#integer>"
    expected = {"a": RDF.type.n3(), "sameAs": OWL.sameAs.n3(), "tom": f"<{EX}tom>", ":age": f"<{EX}age>"}
    expected |= {"03": f'"03"{integer}', '"3"^^xsd:integer': f'"3"{integer}', "'a\"'@EN": r'"a\""@en'}
    assert {name: find_term(zoo._result, name) for name in expected} == expected
    for name in ("nobody", '"open', '"a", "b"'):
        with pytest.raises(graphscale.GraphscaleError, match=r"no term|not a literal"):
            find_term(zoo._result, name)
