"""Input outside OWL 2 DL: what has a meaning is used, the rest is listed, and every triple passes through."""

import random

import pytest

import graphscale
from tests.support import PETS, facts, graph, inferred, turtle

SWRL = "@prefix swrl: <http://www.w3.org/2003/11/swrl#> ."
SHACL = "@prefix sh: <http://www.w3.org/ns/shacl#> ."


def run(tmp_path, body):
    with graphscale.materialize(turtle(tmp_path / "a.ttl", body)) as kb:
        assert kb.report["asserted"] == len(graph(body))
        assert {triple for triple in graph(body) if "_:" not in triple} <= facts(kb)
        return facts(kb, inferred_only=True), kb.report


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f"{PETS} :Cat a owl:Class, :Species . :Species rdfs:subClassOf :Taxon .", ":tom a :Animal . :Cat a :Taxon ."),
        (":p rdfs:subPropertyOf :q . :p rdfs:subClassOf :C . :p :p :p ; a :p .", ":p :q :p ; a :C ."),
        (':p rdfs:subPropertyOf :q ; rdfs:domain :C . :a :p :b . :c :p "x" .', ':a :q :b ; a :C . :c :q "x" ; a :C .'),
        (":p a rdf:Property ; rdfs:range :C . :C a rdfs:Class . :a :p :b .", ":b a :C ."),
        (':p a rdf:Property ; rdfs:range rdfs:Literal ; rdfs:domain :C . :a :p "x" .', ":a a :C ."),
        (":p rdfs:range rdfs:Resource ; rdfs:domain :C . :a :p :b, 1 .", ":a a :C ."),
        (':p rdfs:domain :C . :a :p "many"^^xsd:integer .', ":a a :C ."),
        ("[] owl:inverseOf :p, :q . :a :p :b . :c :q :d .", ":a :q :b . :c :p :d ."),
        (":A owl:intersectionOf (:B :C) . :a a :B, :C .", ":a a :A ."),
        (':id a owl:InverseFunctionalProperty . :a :id "1" . :b :id "1" .', ":a owl:sameAs :b . :b owl:sameAs :a ."),
        (f'{PETS} :tom rdfs:label "T"@en . [] a owl:Axiom ; owl:annotatedSource :Cat ; :by :me .', ":tom a :Animal ."),
        (f"{PETS} :tom :likes (1 :fish) ; a rdf:Bag ; rdf:_1 :fish .", ":tom a :Animal ."),
    ],
)
def test_what_has_a_meaning_is_used(tmp_path, body, expected):
    triples, report = run(tmp_path, body)
    assert triples == graph(expected) and report["complete"]


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (":A owl:equivalentClass [ owl:intersectionOf [ rdf:first :Cat ] ] .", "list is broken"),
        (":A owl:equivalentClass [ owl:unionOf _:l ] . _:l rdf:first :Cat ; rdf:rest _:l .", "list is broken"),
        (":Cat rdfs:subClassOf [ a owl:Restriction ; owl:someValuesFrom :B ] .", "no onProperty"),
        (":Cat rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :p ] .", "no filler"),
        (':Cat rdfs:subClassOf [ owl:onProperty :p ; owl:maxCardinality "one" ] .', "whole number"),
        (":Cat rdfs:subClassOf _:x . _:x owl:complementOf _:x .", "contains itself"),
        (':Cat rdfs:subClassOf "Pet" .', "a literal stands"),
        (":Cat owl:subClassOf :Pet .", "no such property"),
        (":p a owl:Transitive .", "no such class"),
        (":p owl:propertyChainAxiom () .", "empty"),
        (":isA rdfs:subPropertyOf rdf:type .", "outside OWL 2 DL"),
        (':p a owl:ObjectProperty ; rdfs:domain :C . :a :p "x" .', "declared an object property"),
        (":p a owl:DatatypeProperty ; rdfs:domain :C . :a :p :b .", "declared a data property"),
        (f"{SWRL} [] a swrl:Imp ; swrl:body ([ a swrl:ClassAtom ; swrl:classPredicate :Cat ]) .", "no argument1"),
        (":A rdfs:subClassOf " + "[ owl:onProperty :p ; owl:someValuesFrom " * 400 + ":B" + "]" * 400 + ".", "nested"),
        (
            ":p rdfs:range :T0 ."
            + "".join(f":T{n} a rdfs:Datatype ; owl:equivalentClass :T{n + 1} ." for n in range(1100)),
            "nested",
        ),
    ],
    ids=lambda value: value[:40],
)
def test_what_cannot_be_read_is_listed(tmp_path, body, reason):
    triples, report = inferred(turtle(tmp_path / "a.ttl", PETS + body))
    assert triples == graph(":tom a :Animal .") and not report["complete"]
    assert any(reason in gap["reason"] for gap in report["unhandled"])


@pytest.mark.parametrize(
    ("body", "note"),
    [
        (":note a owl:AnnotationProperty ; rdfs:domain :C . :a :note :b .", "annotation"),
        (':name rdfs:subPropertyOf rdfs:label . :a :name "A" .', "annotation"),
        (f"{SHACL} :S a sh:NodeShape ; sh:targetClass :Cat ; sh:property [ sh:path :p ; sh:minCount 1 ] .", "SHACL"),
        (':tom a "Cat" .', "literal"),
    ],
)
def test_what_has_no_meaning_is_noted(tmp_path, body, note):
    triples, report = run(tmp_path, PETS + body)
    assert triples == graph(":tom a :Animal .") and report["complete"]
    assert note in report["ignored"][0]


TERMS = [":A", ":B", ":p", ":q", ":a", "_:x", "_:y", "_:z"]
OBJECTS = [*TERMS * 3, "1", '"x"', "true", '"1x"^^xsd:int', "()", "(:A)", "(:p :q)", "(_:x :B)", "(1 2)", "(_:y)"]
OBJECTS += ["xsd:int", "rdfs:Literal", "owl:Thing", "owl:Nothing", "owl:topObjectProperty", "owl:bottomDataProperty"]
PREDICATES = """a :p :q rdfs:subClassOf rdfs:subPropertyOf rdfs:domain rdfs:range rdf:first rdf:rest xsd:minInclusive
    owl:equivalentClass owl:equivalentProperty owl:inverseOf owl:onProperty owl:someValuesFrom owl:allValuesFrom
    owl:hasValue owl:hasSelf owl:maxCardinality owl:qualifiedCardinality owl:onClass owl:unionOf owl:intersectionOf
    owl:oneOf owl:complementOf owl:onDatatype owl:withRestrictions owl:hasKey owl:propertyChainAxiom owl:members
    owl:disjointUnionOf owl:sameAs owl:differentFrom owl:distinctMembers owl:propertyDisjointWith owl:imports"""
KINDS = """Class ObjectProperty DatatypeProperty AnnotationProperty FunctionalProperty InverseFunctionalProperty
    TransitiveProperty ReflexiveProperty AllDifferent AllDisjointClasses AllDisjointProperties Restriction DataRange"""


def soup(rng):
    def statement():
        subject, predicate = rng.choice(TERMS), rng.choice(PREDICATES.split())
        if rng.random() < 0.15:
            return f"{subject} a owl:{rng.choice(KINDS.split())} ."
        if rng.random() < 0.3:
            link = rng.choice(["a", "rdfs:subClassOf", "owl:equivalentClass", "rdfs:range"])
            return f"{subject} {link} [ owl:onProperty {rng.choice(TERMS)} ; {predicate} {rng.choice(OBJECTS)} ] ."
        return f"{subject} {predicate} {rng.choice(OBJECTS)} ."

    return "\n".join(statement() for _ in range(25)) + ":a a :A ; :p :b ; :q 1 ."


@pytest.mark.parametrize("seed", range(25))
def test_any_use_of_the_vocabulary_gives_legal_rdf_or_a_clash(tmp_path, seed):
    try:
        with graphscale.materialize(turtle(tmp_path / "a.ttl", soup(random.Random(seed)))) as kb:
            written = len(list(kb.triples()))
            assert written == len(facts(kb)) == kb.report["asserted"] + kb.report["inferred"]
    except graphscale.InconsistentError as error:
        assert error.report["clash"]["axiom"] in str(error)
