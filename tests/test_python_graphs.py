"""Graphs and triples of other libraries, in and out."""

import pyoxigraph as ox
import pytest
import rdflib
from rdflib import OWL, RDF, RDFS, BNode, Literal, URIRef
from rdflib.compare import isomorphic

import graphscale
from tests.support import EX, PETS, PREFIXES, graph, inferred, turtle

NS = rdflib.Namespace(EX)
BOTH = ":Both owl:equivalentClass [ owl:intersectionOf (:A :C) ] . :A rdfs:subClassOf :B ."


def parsed(body):
    return rdflib.Graph().parse(data=PREFIXES + body, format="turtle")


@pytest.mark.parametrize("label", [None, "x", "a b", "", "é.", "a..b", "a:b", "-1", "007", "escaped-61_", "½"])
def test_a_blank_node_comes_back_as_it_went_in(label):
    node = BNode(label)
    data = parsed(BOTH).add((node, RDF.type, NS.A))
    with graphscale.materialize(data) as kb:
        assert set((data + kb.to_graph()).subjects(RDF.type, NS.A)) == {node}
        assert kb.types(node) == [NS.A, NS.B] and kb.instances("B") == [node]
        assert [row[0] for row in kb.query(f"SELECT ?x {{ ?x a <{NS.B}> }}")] == [node]
        assert kb.explain(node, "a", "B")
        kb.add(rdflib.Graph().add((node, RDF.type, NS.C)))
        assert kb.instances("Both") == [node]


@pytest.mark.parametrize("label", ["x", "é·1"])
def test_a_blank_node_of_a_file_can_be_added_to_also_in_a_store(tmp_path, label):
    graphscale.materialize(turtle(tmp_path / "a.ttl", f"{BOTH} _:{label} a :A ."), store=tmp_path / "store").close()
    with graphscale.open(tmp_path / "store") as kb:
        [node] = kb.instances("A")
        kb.add([(node, RDF.type, NS.C)])
        assert kb.instances("Both") == [node]


def test_blank_nodes_of_different_runs_are_different(tmp_path):
    path, nodes = turtle(tmp_path / "a.ttl", "_:x a :A ."), set()
    for given in (path, path, parsed("[] a :A ."), parsed("[] a :A .")):
        with graphscale.materialize(given) as kb:
            nodes.update(kb.instances("A"))
    assert len(nodes) == 4


def oxigraph(kind):
    store = kind()
    for quad in ox.parse(PREFIXES + PETS, ox.RdfFormat.TURTLE):
        store.add(quad)
    return store


@pytest.mark.parametrize(
    "make",
    [
        lambda _: oxigraph(ox.Store),
        lambda _: oxigraph(ox.Dataset),
        lambda _: ox.parse(PREFIXES + PETS, ox.RdfFormat.TURTLE),
        lambda _: [quad.triple for quad in oxigraph(ox.Store)],
        lambda _: list(parsed(PETS)),
        lambda _: (triple for triple in parsed(PETS)),
        lambda _: parsed(PETS).query("CONSTRUCT WHERE { ?s ?p ?o }"),
        lambda folder: [str(folder / "a.ttl"), folder / "b.ttl"],
        lambda folder: (folder / "a.ttl", folder / "b.ttl", folder / "b.ttl"),
        lambda folder: folder.glob("*.ttl"),
        lambda folder: [folder / "a.ttl", (NS.tom, RDF.type, NS.Cat, NS.g)],
    ],
)
def test_kinds_of_input(tmp_path, make):
    turtle(tmp_path / "a.ttl", ":Cat rdfs:subClassOf :Animal .")
    turtle(tmp_path / "b.ttl", ":tom a :Cat .")
    triples, report = inferred(make(tmp_path))
    assert triples == graph(":tom a :Animal .") and not report["warnings"]


def test_a_pyoxigraph_store_keeps_its_blank_nodes_and_graphs():
    store, node = oxigraph(ox.Store), ox.BlankNode()
    store.add(ox.Quad(node, ox.NamedNode(RDF.type), ox.NamedNode(NS.Cat), ox.NamedNode(NS.g)))
    with graphscale.materialize(store) as kb:
        assert set(kb.to_graph().graph(NS.g)) == {(BNode(node.value), RDF.type, NS.Cat)}
        assert kb.types(node) == [NS.Animal, NS.Cat]


def dataset():
    data = rdflib.Dataset()
    data.add((NS.Cat, RDFS.subClassOf, NS.Animal))
    data.graph(NS.g).add((NS.tom, RDF.type, NS.Cat))
    data.graph(NS.h).add((NS.tom, RDF.type, NS.Cat))
    return data


def test_a_dataset_keeps_its_graphs_and_still_serves_as_their_union():
    with graphscale.materialize(dataset()) as kb:
        found = kb.to_graph()
    assert isinstance(found, rdflib.Dataset)
    assert set(found.quads()) == {*dataset().quads(), (NS.tom, RDF.type, NS.Animal, URIRef("urn:graphscale:inferred"))}
    union = parsed(PETS + ":tom a :Animal .")
    assert sorted(found) == sorted(union) and len(found) == 3 and set(found + union) == set(union)
    assert isomorphic(rdflib.Graph().parse(data=found.serialize()), union)


def test_expand_adds_to_the_default_graph_of_a_dataset():
    data = dataset()
    graphscale.expand(data)
    assert set(data.quads()) == set(dataset().add((NS.tom, RDF.type, NS.Animal)).quads())


def test_expand_takes_more_inputs_and_adds_only_what_is_inferred(tmp_path):
    data = parsed("[] a :Cat .")
    [node] = data.subjects()
    report = graphscale.expand(data, turtle(tmp_path / "a.ttl", ":Cat rdfs:subClassOf :Animal ."))
    assert set(data) == {(node, RDF.type, NS.Cat), (node, RDF.type, NS.Animal)}
    assert report["complete"] and report["inferred"] == 1


def test_expand_uses_the_terms_of_the_graph():
    subject, value = URIRef("relative"), Literal("v", datatype=rdflib.XSD.string)
    data = parsed(":p rdfs:subPropertyOf :q .").add((subject, NS.p, value))
    graphscale.expand(data)
    assert (subject, NS.q, value) in data and len(data) == 3


def test_expand_changes_nothing_if_it_fails():
    data = parsed(PETS).add((NS.Cat, OWL.disjointWith, NS.Animal))
    with pytest.raises(graphscale.InconsistentError):
        graphscale.expand(data)
    assert len(data) == 3
    with pytest.raises(TypeError, match="rdflib graph"):
        graphscale.expand("a.ttl")
