"""The Python API."""

import pickle

import pytest
import rdflib
from rdflib import RDF, RDFS, XSD, BNode, Literal, URIRef

import graphscale
from tests.support import EX, PETS, PREFIXES, graph, inferred, refusal, turtle

NS = rdflib.Namespace(EX)


@pytest.fixture(scope="module")
def kb(tmp_path_factory):
    body = PETS + ':tom owl:sameAs :thomas ; :age "07"^^xsd:integer . [] a :Animal . :Dog a owl:Class .'
    body += ":Pet a owl:Class . <urn:other:Pet> a owl:Class ."
    with graphscale.materialize(turtle(tmp_path_factory.mktemp("in") / "a.ttl", body)) as kb:
        yield kb


@pytest.mark.parametrize("name", [NS.Cat, EX + "Cat", f"<{EX}Cat>", "ex:Cat", ":Cat", "Cat"])
def test_instances(kb, name):
    assert (kb.instances(name), kb.count(name)) == ([NS.thomas, NS.tom], 2)


def test_a_class_without_members(kb):
    assert (kb.instances("Dog"), kb.count("Dog")) == ([], 0)


@pytest.mark.parametrize("name", [NS.thomas, "ex:thomas", "thomas"])
def test_types(kb, name):
    assert kb.types(name) == [NS.Animal, NS.Cat]


def test_a_blank_node_that_was_returned_can_be_asked_about(kb):
    [node] = (member for member in kb.instances("Animal") if isinstance(member, BNode))
    assert kb.types(node) == [NS.Animal]


@pytest.mark.parametrize(
    ("method", "name", "message"),
    [
        ("instances", "Catt", f"did you mean <{EX}Cat>"),
        ("count", "Pet", "ambiguous"),
        ("types", "x' OR '1'='1", "no individual"),
        ("types", "", "no individual"),
    ],
)
def test_a_name_that_is_not_known(kb, method, name, message):
    with pytest.raises(graphscale.GraphscaleError, match=message):
        getattr(kb, method)(name)


def test_triples_and_graph(kb):
    triples, new = list(kb.triples()), set(kb.triples(inferred_only=True))
    assert len(triples) == len(set(triples)) == kb.report["asserted"] + len(new)
    assert (NS.thomas, NS.age, Literal("07", datatype=XSD.integer, normalize=False)) in new
    assert set(kb.to_graph()) == set(triples) and set(kb.to_graph(inferred_only=True)) == new
    assert URIRef(EX) in dict(kb.to_graph().namespaces()).values()


def test_questions_may_be_asked_while_iterating(kb):
    assert [kb.count("Cat") for _ in kb.triples()] == [2] * (kb.report["asserted"] + kb.report["inferred"])


def test_a_closed_knowledge_base_says_so(tmp_path):
    with graphscale.materialize(turtle(tmp_path / "a.ttl", PETS)) as kb:
        pass
    kb.close()
    assert kb.report["inferred"] == 1
    with pytest.raises(graphscale.GraphscaleError, match="closed"):
        kb.count("Cat")


def test_an_rdflib_graph_keeps_its_terms_and_prefixes(tmp_path):
    data = rdflib.Graph()
    data.bind("zoo", EX)
    data += [
        (NS.tom, RDF.type, NS.Cat),
        (NS.tom, NS.says, Literal('"\r\n\\ \0é', lang="fr")),
        (NS.Cat, RDFS.subClassOf, NS.Animal),
    ]
    with graphscale.materialize(data) as kb:
        assert set(kb.triples()) == {*data, (NS.tom, RDF.type, NS.Animal)} and len(data) == 3
        assert kb.instances("zoo:Animal") == [NS.tom]


def test_an_rdflib_dataset_is_read_as_its_union():
    data = rdflib.Dataset()
    data.graph(NS.g).add((NS.tom, RDF.type, NS.Cat))
    data.graph(NS.h).parse(data=PREFIXES + ":Cat rdfs:subClassOf :Animal .", format="turtle")
    assert inferred(data)[0] == graph(":tom a :Animal .")


@pytest.mark.parametrize("term", [URIRef(EX + "a> <b"), Literal("\ud800")], ids=["iri", "surrogate"])
def test_an_rdflib_graph_that_is_not_rdf(term):
    assert refusal(rdflib.Graph().add((NS.tom, NS.p, term))).source == "rdflib graph"


def test_an_owlready2_ontology_with_its_imports():
    owlready2 = pytest.importorskip("owlready2")
    world = owlready2.World()
    base, data = world.get_ontology(EX), world.get_ontology("urn:data#")
    with base:
        cat = type("Cat", (type("Animal", (owlready2.Thing,), {}),), {})
    data.imported_ontologies.append(base)
    cat("tom", namespace=data)
    triples, report = inferred(data)
    assert triples == graph("<urn:data#tom> a :Animal .") and report["complete"]


def test_errors_carry_their_facts_also_between_processes(tmp_path):
    error = pickle.loads(pickle.dumps(refusal(turtle(tmp_path / "a.ttl", ":a :p ."))))
    assert (error.source, error.line, error.column) == (str(tmp_path / "a.ttl"), 4, 7)
    with pytest.raises(graphscale.InconsistentError) as caught:
        graphscale.materialize(turtle(tmp_path / "a.ttl", PETS + ":Animal owl:disjointWith :Cat ."))
    assert pickle.loads(pickle.dumps(caught.value)).report["clash"]["individuals"] == [f"<{EX}tom>"]


@pytest.mark.parametrize(
    ("inputs", "options", "kind"),
    [
        ((), {}, TypeError),
        (([("a", "b", "c")],), {}, TypeError),
        ((b"a.ttl",), {}, TypeError),
        (("a.ttl",), {"engine": "steam"}, ValueError),
    ],
)
def test_wrong_arguments(inputs, options, kind):
    with pytest.raises(kind):
        graphscale.materialize(*inputs, **options)
