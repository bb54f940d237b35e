"""--keep-going: every contradiction is listed, its triples are set aside, and the rest is reasoned with."""

import json

import pyoxigraph as ox
import pytest

import graphscale
from graphscale.cli.main import execute
from graphscale.ontology.schema import is_schema_class, is_schema_predicate
from graphscale.rdf.vocabulary import RDF, XSD
from tests.reference import checks
from tests.reference.generator import generate
from tests.reference.turtle import document
from tests.services import shared
from tests.support import EX, canonical, cli, facts, graph, result, turtle

DISJOINT = ":A owl:disjointWith :B . :A rdfs:subClassOf :C . "
INNOCENT = ' :K rdfs:subClassOf :L . :x a :K ; :name "x" . :z a :K .'
NEGATIVE = "[] a owl:NegativePropertyAssertion ; owl:sourceIndividual :x ; owl:assertionProperty :p ; "
RULE = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :v a swrl:Variable . :n a swrl:Variable .
    [] a swrl:Imp ; swrl:head ( [ a swrl:ClassAtom ; swrl:classPredicate owl:Nothing ; swrl:argument1 :v ] ) ;
    swrl:body ( [ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :age ; swrl:argument1 :v ; swrl:argument2 :n ]
      [ a swrl:BuiltinAtom ; swrl:builtin <http://www.w3.org/2003/11/swrlb#lessThan> ; swrl:arguments ( :n 0 ) ] ) ."""

# What stays, and then the triples of each conflict.
CASES = {
    "bad values": (":n rdfs:range xsd:integer . :z :n 3 ; :m '3' .", ":x :n '3' .", ":y :n '4' .", ":w :n '3' ."),
    "two bad values of one individual": (":n rdfs:range xsd:double . :x :n 1e0 .", ":x :n 10 .", ":x :n 'ten' ."),
    "a language tag": (":n rdfs:range xsd:string . :m rdfs:subPropertyOf :n .", ":x :n 'a'@en .", ":y :m 'a'@en ."),
    "a facet": (
        ":n rdfs:range [ owl:onDatatype xsd:integer ; owl:withRestrictions ([ xsd:minInclusive 0 ]) ] . :z :n 0 .",
        *(":x :n -1 .", ":y :n -02 ."),
    ),
    "disjoint classes": (DISJOINT + ":z a :A .", ":x a :A, :B .", ":y a :A, :B ."),
    "a class before a domain": (DISJOINT + ":p rdfs:domain :A . :x :p :z . :z a :B .", ":x a :A, :B ."),
    "a range": (DISJOINT + ":p rdfs:range :A . :x :p :z .", ":x :p :y . :y a :B ."),
    "an empty class": (":A rdfs:subClassOf owl:Nothing .", ":x a :A .", ":y a :A ."),
    "functional values": (":n a owl:FunctionalProperty . :z :n 1, 01 .", ":x :n 1, 2, 3 .", ":y :n 4, 5 ."),
    "a value that the axioms name": (
        ":n a owl:FunctionalProperty . :A rdfs:subClassOf [ owl:onProperty :n ; owl:hasValue 5 ] . :z a :A ; :n 05 .",
        *(":x a :A ; :n 6 .", ":y a :A ; :n 7 ."),
    ),
    "a neighbour": (
        DISJOINT + ":D rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :A ] . :v a :D ; :p :z .",
        *(":x a :D ; :p :y . :y a :B .", ":u a :D ; :p :w . :w a :B ."),
    ),
    "a merge": (DISJOINT + ":k a owl:InverseFunctionalProperty .", ":x a :A ; :k :c . :y a :B ; :k :c ."),
    "a key binds only names": (
        DISJOINT + ":K owl:hasKey (:k) . :u a :K, :A ; :k 2 . [] a :K, :B ; :k 2 .",
        ":v a :K, :A ; :k 1 . :w a :K, :B ; :k 1 .",
    ),
    "different": ("", ":x owl:sameAs :y ; owl:differentFrom :y .", ":u owl:sameAs :v ; owl:differentFrom :v ."),
    "all different": ("[] a owl:AllDifferent ; owl:members (:x :y) . :u owl:sameAs :v .", ":x owl:sameAs :y ."),
    "a negative assertion": (NEGATIVE + "owl:targetValue 1 . :x :p 2 . :y :p 1 .", ":x :p 1 ."),
    "a loop": (":p a owl:IrreflexiveProperty . :x :p :y .", ":x :p :x .", ":y :p :y ."),
    "asymmetry": (":p a owl:AsymmetricProperty . :x :p :z .", ":x :p :y . :y :p :x .", ":u :p :v . :v :p :u ."),
    "a long way": (
        DISJOINT + ":A rdfs:subClassOf [ owl:onProperty :p ; owl:allValuesFrom :A ] .",
        ":n0 a :A . :n20 a :B . " + " ".join(f":n{n} :p :n{n + 1} ." for n in range(20)),
    ),
    "a nominal": (
        DISJOINT + ":D rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :o ] . :p rdfs:range :A . :w a :B .",
        ":x a :D . :o a :B .",
    ),
    "a rule": (RULE + ":z :age 3 . :x :age 5 .", ":x :age -1 .", ":y :age -7 ."),
    "a triangle in two colours": (
        """:N rdfs:subClassOf [ owl:unionOf (:R :G) ] . :R owl:disjointWith :G . :e rdfs:domain :N .
        :R rdfs:subClassOf [ owl:onProperty :e ; owl:allValuesFrom :G ] .
        :G rdfs:subClassOf [ owl:onProperty :e ; owl:allValuesFrom :R ] . :u :e :v . :v :e :u .""",
        ":a :e :b . :b :e :c . :c :e :a .",
    ),
    "cases": (
        ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :D owl:disjointWith :B, :C . :z a :A .",
        *(":x a :A, :D .", ":y a :A, :D ."),
    ),
}


def set_aside(clash):
    return canonical(ox.parse("\n".join(clash["set_aside"]), ox.RdfFormat.N_TRIPLES))


@pytest.mark.parametrize("case", CASES)
def test_each_conflict_is_set_aside_and_nothing_else(tmp_path, case):
    kept, *conflicts = CASES[case]
    with graphscale.materialize(
        turtle(tmp_path / "a.ttl", kept + INNOCENT + " ".join(conflicts)), keep_going=True
    ) as kb:
        assert sorted(map(sorted, map(set_aside, kb.report["clashes"]))) == sorted(map(sorted, map(graph, conflicts)))
        assert facts(kb) == result(turtle(tmp_path / "b.ttl", kept + INNOCENT))
        assert not kb.report["consistent"] and kb.report["clash"]["axiom"] == kb.report["clashes"][0]["axiom"]
        for clash in kb.report["clashes"]:
            assert clash["individuals"] and all(term in " ".join(clash["set_aside"]) for term in clash["individuals"])


def test_one_triple_in_several_conflicts(tmp_path):
    body = ":A owl:disjointWith :B, :C . :x a :A, :B, :C ."
    with graphscale.materialize(turtle(tmp_path / "a.ttl", body), keep_going=True) as kb:
        assert [(clash["axiom"], set_aside(clash)) for clash in kb.report["clashes"]] == [
            ("ex:A DisjointWith ex:B", graph(":x a :A, :B .")),
            ("ex:A DisjointWith ex:C", graph(":x a :A, :C .")),
        ]


def test_a_conflict_by_way_of_a_built_in_property(tmp_path):
    kept = DISJOINT + ":kind rdfs:subPropertyOf rdf:type . :z :kind :A . :w :kind :K ; a :B ."
    data = turtle(tmp_path / "a.ttl", kept + ":x :kind :A ; a :B . :y :kind :A ; a :B .")
    with graphscale.materialize(data, keep_going=True, semantics="rdf") as kb:
        assert [clash["individuals"] for clash in kb.report["clashes"]] == [[f"<{EX}x>"], [f"<{EX}y>"]]
        assert facts(kb) == result(turtle(tmp_path / "b.ttl", kept), semantics="rdf")


def test_the_terminal_has_one_line_for_each_axiom(tmp_path, capsys):
    bad = " ".join(f':x{n} :n "{n}" .' for n in range(2000))
    data = turtle(tmp_path / "a.ttl", f"{DISJOINT} :n rdfs:range xsd:integer . :y a :A, :B . :z a :A . {bad}")
    run = cli(capsys, data, "--keep-going", "--inferred-only", "--report", tmp_path / "report.json")
    assert run.status == 3 and canonical(ox.parse(run.out, ox.RdfFormat.N_TRIPLES)) == graph(":z a :C .")
    lines = run.err.splitlines()
    assert len(lines) < 8 and "2,001 contradictions" in lines[-3]
    assert lines[-2].startswith("  2,000 against ex:n Range xsd:integer: ex:x0")
    assert lines[-1] == "  1 against ex:A DisjointWith ex:B: ex:y"
    assert len(json.loads((tmp_path / "report.json").read_text())["clashes"]) == 2001


def test_consistent_input_is_not_affected(tmp_path, capsys):
    data = turtle(tmp_path / "a.ttl", DISJOINT + ":z a :A .")
    assert cli(capsys, data, "--keep-going")[:2] == (0, cli(capsys, data).out)


def test_the_error_mentions_the_option(tmp_path, capsys):
    data = turtle(tmp_path / "a.ttl", DISJOINT + ":x a :A, :B .")
    run = cli(capsys, data)
    assert (run.status, run.out) == (3, "") and "--keep-going" in run.err
    with pytest.raises(graphscale.InconsistentError, match="keep_going=True"):
        graphscale.materialize(data)


@pytest.mark.parametrize("flags", [[], ["--keep-going"]])
@pytest.mark.parametrize("axioms", ["owl:Thing rdfs:subClassOf :A, :B .", ":A owl:oneOf (:o) . :B owl:oneOf (:o) ."])
def test_contradictory_axioms(tmp_path, capsys, axioms, flags):
    run = cli(capsys, turtle(tmp_path / "a.ttl", DISJOINT + axioms + INNOCENT), *flags)
    assert (run.status, run.out) == (3, "") and "the axioms alone are contradictory" in run.err
    assert "--keep-going" not in run.err


def test_additions_are_judged_together_with_what_was_set_aside(tmp_path, capsys):
    first = turtle(tmp_path / "a.trig", DISJOINT + ":B owl:disjointWith :D . :g { :x a :A, :B . :z a :A }")
    second, store = turtle(tmp_path / "b.ttl", ":x a :D . :y a :A ."), tmp_path / "store"
    assert cli(capsys, first, "--store", store, "--keep-going").status == 3
    assert execute(["add", str(second), "--store", str(store)]) == 3
    with graphscale.open(store) as kept, graphscale.materialize(first, second, keep_going=True) as whole:
        assert kept.report["clashes"] == whole.report["clashes"] and len(whole.report["clashes"]) == 2
        assert set(kept.to_graph().quads()) == set(whole.to_graph().quads())
    assert execute(["explain", "x", "a", "C", "--store", str(store)]) == 0
    assert "were set aside" in capsys.readouterr().out
    assert execute(["view", "--store", str(store), "-o", str(tmp_path / "page.html")]) == 0
    # Without the axioms, the triples come back, in their graph.
    axioms = turtle(tmp_path / "c.ttl", ":B owl:disjointWith :A, :D .")
    with graphscale.materialize(store=store, without=axioms) as kb:
        assert kb.report["consistent"] and len(kb.to_graph().graph(EX + "g")) == 3


def test_an_addition_may_be_the_first_to_keep_going(tmp_path):
    with graphscale.materialize(turtle(tmp_path / "a.ttl", DISJOINT + ":x a :A . :z a :A .")) as kb:
        with pytest.raises(graphscale.InconsistentError):
            kb.add(turtle(tmp_path / "b.ttl", ":x a :B ."))
        kb.add(tmp_path / "b.ttl", keep_going=True)
        assert facts(kb, inferred_only=True) == graph(":z a :C .") and len(kb.report["clashes"]) == 1


def test_qudt_has_a_result_and_names_its_bad_descriptions():
    with graphscale.materialize(shared("published", "publisher", "qudt"), keep_going=True, prover="horn") as kb:
        assert kb.report["inferred"] > 500 and kb.report["clashes"]
        for clash in kb.report["clashes"]:
            [triple] = clash["set_aside"]
            assert "description Range xs" in clash["axiom"] and "/dc/terms/description> " in triple


def is_fact(triple):
    p, o = str(triple.predicate), str(triple.object)
    return not (is_schema_class(o) if p == RDF.type else is_schema_predicate(p) or p in RDF or p in XSD)


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_CONFLICT_SEEDS", "7:10"))
def test_random_ontologies(seed):
    """Two of them together are often inconsistent."""
    text = document([*generate(2 * seed), *generate(2 * seed + 1)])
    triples = {quad.triple for quad in ox.parse(text, ox.RdfFormat.TURTLE)}
    schema = [triple for triple in triples if not is_fact(triple)]
    try:
        kb = graphscale.materialize(triples, keep_going=True, prover="horn")
    except graphscale.InconsistentError as error:
        assert "axioms alone" in str(error)
        with pytest.raises(graphscale.InconsistentError):
            graphscale.materialize(schema, prover="horn")
        return
    with kb:
        for clash in kb.report["clashes"]:
            conflict = {quad.triple for quad in ox.parse("\n".join(clash["set_aside"]), ox.RdfFormat.N_TRIPLES)}
            triples -= conflict
            with pytest.raises(graphscale.InconsistentError):
                graphscale.materialize(schema, conflict, prover="horn")
        assert facts(kb) == result(triples, prover="horn")
