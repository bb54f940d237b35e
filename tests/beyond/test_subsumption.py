"""The hierarchy by cases."""

import pytest
from rdflib import OWL, RDF, RDFS, BNode

import graphscale
from graphscale import api
from graphscale.knowledge_base import services
from tests.reference.checks import seeds
from tests.reference.choices import generate
from tests.reference.syntax import CLASSES, names
from tests.reference.turtle import NAMESPACE, document
from tests.support import turtle, write

TOP = """:d rdfs:subPropertyOf :f . :e rdfs:subPropertyOf :f . :f a owl:DatatypeProperty, owl:FunctionalProperty .
    :d a owl:DatatypeProperty ; rdfs:domain [ owl:unionOf (:A :B) ] . :e a owl:DatatypeProperty .
    :A rdfs:subClassOf :C . :B rdfs:subClassOf :C . """


@pytest.mark.parametrize(("needing", "complete"), [(":C", False), (":Other", True)])
def test_a_data_property_that_may_be_below_another_by_cases_is_a_gap(tmp_path, needing, complete):
    body = f"{TOP} {needing} rdfs:subClassOf [ owl:onProperty :e ; owl:someValuesFrom xsd:int ] ."
    with graphscale.materialize(turtle(tmp_path / "in.ttl", body), hierarchy=True, prover="builtin") as kb:
        assert kb.report["complete"] == complete


def test_a_subsumption_by_cases_is_explained(tmp_path):
    body = (
        ":P rdfs:subClassOf [ owl:unionOf (:A :B) ] . :A rdfs:subClassOf :C . :B rdfs:subClassOf :C . :Q a owl:Class ."
    )
    with graphscale.materialize(turtle(tmp_path / "in.ttl", body), hierarchy=True, prover="builtin") as kb:
        assert [each.kind for each in kb.explain("P", "rdfs:subClassOf", "C").premises] == ["axiom"] * 3


@pytest.mark.parametrize("seed", seeds("GRAPHSCALE_CASE_SEEDS", "0:8"))
def test_a_class_is_below_what_any_member_of_it_would_be(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(api, "services", lambda: services()._replace(explain_clash=lambda *_: None))

    def triples(axioms, **options):
        try:
            path = write(tmp_path / "in.ttl", document(axioms))
            with graphscale.materialize(path, prover="builtin", **options) as kb:
                assert kb.report["complete"]
                return {each for each in kb.triples() if each[2].startswith(NAMESPACE) or each[2] == OWL.Nothing}
        except graphscale.InconsistentError:
            return None

    axioms = generate(seed)
    hierarchy = triples(axioms, hierarchy=True)
    assert (hierarchy is None) == (triples(axioms) is None)
    for name in names(axioms, CLASSES) if hierarchy else ():
        above = {str(o) for s, p, o in hierarchy if (str(s), p) == (NAMESPACE + name, RDFS.subClassOf)}
        facts = triples([*axioms, ("type", "x", name)])
        if facts is None:
            assert str(OWL.Nothing) in above
        else:
            classes = {str(o) for s, p, o in facts if p == RDF.type and isinstance(s, BNode)}
            assert above | {NAMESPACE + name} == classes
