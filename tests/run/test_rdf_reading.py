"""--semantics rdf. GRAPHSCALE_RDF_SEEDS=0:1000 compares more random graphs with owlrl."""

import gzip
import subprocess
import sys

import pytest
import rdflib

import graphscale
from tests.reference import checks
from tests.reference.rl_rules import Collapse, by_owlrl, is_noise, parsed, random_graph
from tests.services import shared
from tests.support import EX, cli, facts, graph, inferred, turtle
from tests.view.test_view import scene_in, view

# The input, and all that is inferred.
CASES = {
    "a label": (
        ":pref a owl:AnnotationProperty ; rdfs:subPropertyOf rdfs:label . :x :pref 'x'@en .",
        ":x rdfs:label 'x'@en .",
    ),
    "a domain of an annotation": (
        "rdfs:comment rdfs:domain :Noted . :A a owl:Class ; rdfs:comment 'a' .",
        ":A a :Noted .",
    ),
    "a type": (":is rdfs:subPropertyOf rdf:type . :A rdfs:subClassOf :B . :x :is :A .", ":x a :A, :B ."),
    "types are read": (
        "rdf:type owl:inverseOf :has . :A rdfs:subClassOf :B . :x a :A .",
        ":x a :B . :A :has :x . :B :has :x .",
    ),
    "a chain into types": (
        "rdf:type owl:propertyChainAxiom (:model rdf:type) . :x :model :m . :m a :A .",
        ":x a :A .",
    ),
    "subclasses are read": (
        "rdfs:subClassOf rdfs:subPropertyOf :under . :A rdfs:subClassOf :B . :B rdfs:subClassOf :C .",
        ":A :under :B, :C ; rdfs:subClassOf :C . :B :under :C .",
    ),
    "twice promoted": (
        ":sub rdfs:subPropertyOf rdfs:subPropertyOf . :is :sub rdf:type . :x :is :A .",
        ":is rdfs:subPropertyOf rdf:type . :x a :A .",
    ),
    "a metaclass": (
        ":Mutual rdfs:subClassOf owl:SymmetricProperty . :p a :Mutual . :x :p :y .",
        ":p a owl:SymmetricProperty . :y :p :x .",
    ),
    "equal classes": (
        ":A owl:sameAs :B ; a owl:Class ; rdfs:label 'a' . :x a :B .",
        ":B owl:sameAs :A ; a owl:Class ; rdfs:label 'a' . :x a :A .",
    ),
    "another name for a built-in": (":is owl:sameAs rdf:type . :x :is :A .", "rdf:type owl:sameAs :is . :x a :A ."),
    "a container": (":bag rdf:_1 :x ; rdf:_12 'y' .", ":bag rdfs:member :x, 'y' ."),
    "both kinds of value": (
        """:author a owl:ObjectProperty ; rdfs:subPropertyOf :creator ; rdfs:domain :Work ; rdfs:range :Agent .
        :x :author :ann . :y :author 'Bob' .""",
        ":x a :Work ; :creator :ann . :y a :Work ; :creator 'Bob' . :ann a :Agent .",
    ),
    "a chain that ends in a literal": (
        ":pref owl:propertyChainAxiom (:xl :form) ; rdfs:subPropertyOf rdfs:label . :x :xl :l . :l :form 01 .",
        ":x :pref 01 ; rdfs:label 01 .",
    ),
    "a literal in a list": (":head owl:propertyChainAxiom (:list rdf:first) . :x :list (1 2) .", ":x :head 1 ."),
    "an inverse with a literal": (":p owl:inverseOf :q . :q rdfs:range :A . :x :p 'v', :y .", ":x a :A . :y :q :x ."),
    "a name for a literal": (":p a owl:FunctionalProperty . :x :p 'v', :y . :z :p :y .", ":z :p 'v' ."),
    "a datatype as a range": (":p rdfs:range xsd:string . :x :p :y, 'v' .", ":y a xsd:string ."),
}


@pytest.mark.parametrize("case", CASES)
def test_what_is_inferred(tmp_path, case):
    given, expected = CASES[case]
    with graphscale.materialize(turtle(tmp_path / "a.ttl", given), semantics="rdf", store=tmp_path / "store") as kb:
        assert facts(kb, inferred_only=True) == graph(expected) and facts(kb) == graph(given + expected)
        report = kb.report
        assert len(list(kb.triples(inferred_only=True))) == report["inferred"] == len(graph(expected))
        assert report["complete"] and not report["ignored"] and not report["warnings"]
    with graphscale.open(tmp_path / "store") as kb:
        assert len(kb.query("SELECT * { ?s ?p ?o }")) == report["asserted"] + report["inferred"]
        for s, p, o in kb.triples(inferred_only=True):
            assert kb.query(f"ASK {{ {s.n3()} {p.n3()} {o.n3()} }}").askAnswer
        kinds = {premise.kind for premise in kb.explain(s, p, o).premises}
        assert kinds and "note" not in kinds


@pytest.mark.parametrize("case", ["types are read", "equal classes", "a name for a literal"])
def test_the_viewer(tmp_path, case):
    graphscale.materialize(turtle(tmp_path / "a.ttl", CASES[case][0]), semantics="rdf", store=tmp_path / "kb").close()
    assert view(tmp_path / "kb", tmp_path / "page.html") == 0
    assert "x" in [individual["name"] for individual in scene_in(tmp_path / "page.html")["individuals"]]


def test_a_gap_in_what_would_be_promoted_leaves_every_name_open(tmp_path):
    body = """:is rdfs:subPropertyOf rdf:type . :A rdfs:subClassOf :B . :x a :N .
        :N rdfs:subClassOf [ owl:unionOf (:P :Q) ] .
        :P rdfs:subClassOf :R . :Q rdfs:subClassOf [ owl:onProperty :q ; owl:someValuesFrom :S ] . :q rdfs:domain :R .
        :R rdfs:subClassOf [ owl:onProperty :is ; owl:hasValue :A ] ."""
    data = turtle(tmp_path / "a.ttl", body)
    triples, report = inferred(data, semantics="rdf", prover="horn")
    assert graph(":x a :B .") <= triples or f"<{EX}B>" in report["open"]["classes"]
    triples, report = inferred(data, semantics="rdf")
    assert graph(":x a :B .") <= triples and report["complete"]


def test_a_store_remembers_its_reading(tmp_path):
    axioms = ":pref rdfs:subPropertyOf rdfs:label . :is rdfs:subPropertyOf rdf:type . :A rdfs:subClassOf :B ."
    parts = [
        axioms + ":x :pref 'x' .",
        ":y :pref 'y' .",
        ":x owl:sameAs :z .",
        ":y :is :A .",
        ":w :is :A ; :pref 'w' .",
    ]
    files = [turtle(tmp_path / f"{number}.ttl", part) for number, part in enumerate(parts)]
    graphscale.materialize(files[0], semantics="rdf", store=tmp_path / "store").close()
    for count in range(2, len(files) + 1):
        with graphscale.open(tmp_path / "store") as kb, graphscale.materialize(files[:count], semantics="rdf") as whole:
            kb.add(files[count - 1])
            assert facts(kb) == facts(whole) and kb.report["inferred"] == whole.report["inferred"]
            expected = facts(whole, inferred_only=True)
    assert inferred(store=tmp_path / "store")[0] == expected


def test_additions_of_plain_facts_are_refined_in_place(tmp_path):
    data = turtle(tmp_path / "a.ttl", ":pref rdfs:subPropertyOf rdfs:label . :x :pref 'x' ; rdfs:comment 'c' .")
    with graphscale.materialize(data, semantics="rdf") as kb:
        for body in (":x owl:sameAs :y .", ":y rdfs:seeAlso :z ."):
            kb.add(turtle(tmp_path / "b.ttl", body))
            assert not kb.report["warnings"]
        expected = (
            ":x rdfs:label 'x' ; rdfs:seeAlso :z . :y owl:sameAs :x ; :pref 'x' ; rdfs:label 'x' ; rdfs:comment 'c' ."
        )
        assert facts(kb, inferred_only=True) == graph(expected) and kb.report["inferred"] == 6


def test_an_explanation_has_only_what_was_asserted(tmp_path, monkeypatch):
    monkeypatch.setattr("graphscale.explain.questions._SECONDS", 600)  # the machine may be busy
    body = ":is rdfs:subPropertyOf rdf:type . :A rdfs:subClassOf :B . :C rdfs:subClassOf :D . :x :is :A, :C ."
    with graphscale.materialize(turtle(tmp_path / "a.ttl", body), semantics="rdf") as kb:
        premises = {premise.text for premise in kb.explain("x", "a", "B").premises}
    assert premises == {"ex:x ex:is ex:A", "ex:is SubPropertyOf rdf:type", "ex:A SubClassOf ex:B"}
    with pytest.raises(graphscale.InconsistentError, match="keep_going") as caught:
        graphscale.materialize(turtle(tmp_path / "a.ttl", body + ":B owl:disjointWith :C ."), semantics="rdf")
    assert "ex:x ex:is ex:C  [asserted]" in str(caught.value.explanation)


@pytest.mark.parametrize(
    ("body", "axiom"),
    [
        (CASES["a label"][0], "ex:pref rdfs:subPropertyOf rdfs:label"),
        (CASES["a domain of an annotation"][0], "rdfs:comment rdfs:domain ex:Noted"),
        (CASES["a type"][0], "ex:is rdfs:subPropertyOf rdf:type"),
        (CASES["a metaclass"][0], "ex:Mutual rdfs:subClassOf owl:SymmetricProperty"),
        ("rdfs:member rdfs:range :A . :bag rdf:_1 :x .", "rdfs:member rdfs:range ex:A"),
        (":A owl:sameAs :B . :A rdfs:subClassOf :C . :x a :A .", "ex:A owl:sameAs ex:B"),
    ],
)
def test_the_direct_reading_names_the_axiom_and_the_flag(tmp_path, capsys, body, axiom):
    assert (
        f"{axiom} would apply to this data only under --semantics rdf"
        in cli(capsys, turtle(tmp_path / "a.ttl", body)).err
    )


def test_the_direct_reading_does_not_warn_of_an_axiom_that_no_data_meets(tmp_path):
    triples, report = inferred(turtle(tmp_path / "a.ttl", ":pref rdfs:subPropertyOf rdfs:label . :x rdfs:label 'x' ."))
    assert not triples and not report["warnings"]


def test_expand_reads_by_rdf_unless_told_otherwise():
    data = parsed(CASES["a label"][0])
    assert graphscale.expand(data, semantics="direct")["inferred"] == 0
    graphscale.expand(data)
    assert data.value(rdflib.URIRef(EX + "x"), rdflib.RDFS.label) == rdflib.Literal("x", lang="en")


def lacking(data, theirs):
    with graphscale.materialize(data, semantics="rdf", hierarchy=True, prover="horn") as kb:
        ours = list(kb.triples(inferred_only=True))
    assert len(ours) == len(set(ours) - set(data)) == kb.report["inferred"]
    return sorted(triple for triple in theirs.difference(ours) if not is_noise(triple, data))


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_RDF_SEEDS", "12:30"))
def test_all_of_owlrl_s_triples_on_random_graphs(seed):
    data = parsed(random_graph(seed))
    try:
        theirs = by_owlrl(data, most=500)
    except Collapse:
        pytest.skip("nearly all terms are equal")
    assert theirs is not None and not lacking(data, theirs), random_graph(seed)


def test_all_of_owlrl_s_triples_on_skos():
    text = gzip.decompress(shared("published", "publisher", "qudt", "skos.rdf.gz").read_bytes())
    data = rdflib.Graph().parse(data=text, format="xml") + parsed("""
        @prefix skos: <http://www.w3.org/2004/02/skos/core#> .
        :oak skos:prefLabel 'oak'@en ; skos:broader :tree ; skos:exactMatch :quercus ; skos:topConceptOf :plants .
        :tree skos:broadMatch :plant ; skos:definition 'tall' ; owl:sameAs :baum .""")
    assert not lacking(data, by_owlrl(data))


@pytest.mark.slow
def test_the_field_cases():
    command = [
        sys.executable,
        shared("field", "check"),
        "--match",
        "vocabulary-",
        "--",
        sys.executable,
        "-m",
        "graphscale",
    ]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "16 of 16 right\n"
