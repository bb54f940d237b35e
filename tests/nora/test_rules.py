"""Each of NORA's rules on a small case, with all that the rules infer from it."""

import re
from contextlib import closing

import pytest

from graphscale.nora import joins
from graphscale.nora.baseline import apply_rules
from graphscale.nora.rules import RULES
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.sources import gather
from graphscale.rdf.terms import split_iri
from graphscale.rdf.vocabulary import OWL
from graphscale.run.job import read, start_engine
from tests.support import turtle

_WORDS = {
    "sub": "rdfs:subClassOf",
    "eq": "owl:equivalentClass",
    "not": "owl:complementOf",
    "and": "owl:intersectionOf",
    "or": "owl:unionOf",
    "some": "a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom",
    "all": "a owl:Restriction ; owl:onProperty :p ; owl:allValuesFrom",
    "max": "a owl:Restriction ; owl:onProperty :p ; owl:maxCardinality",
    "min": "a owl:Restriction ; owl:onProperty :p ; owl:minCardinality",
}
FUNCTIONAL = ":p a owl:FunctionalProperty ."

CASES = {
    1: (":A eq [not :B] . :B eq [not :C] . :a a :A .", "C(a)"),
    2: (":A sub :B . :M eq [not :A] . :N eq [not :B] . :a a :N .", "M(a)"),
    3: (":A owl:disjointWith :B . :B eq [not :C] . :a a :A .", "C(a)"),
    4: (":p rdfs:domain :C . :a :p :b .", "C(a)"),
    5: (":p owl:inverseOf :q , :r . :a :p :b .", "q(b,a) r(b,a)"),
    6: (":p rdfs:range :C . :a :p :b .", "C(b)"),
    7: (":p rdfs:subPropertyOf :q . :q rdfs:subPropertyOf :r . :a :p :b .", "q(a,b) r(a,b)"),
    8: (":A sub :B . :B sub :C . :a a :A .", "B(a) C(a)"),
    9: (":A sub [all :B] . :a a :A ; :p :b . :c :p :d .", "B(b)"),
    10: (":A sub [and (:B [all :C])] . :a a :A ; :p :b .", "B(a) C(b)"),
    11: (FUNCTIONAL + ":A sub [some :B] . :a a :A ; :p :b . :c a :A ; :p :d . :e :p :f .", "B(b) B(d)"),
    12: (":A sub [or (:B :C)] . :M eq [not :B] . :N eq [not :C] . :a a :A , :M . :b a :A , :N .", "C(a) B(b)"),
    13: (":A eq [all :B] . :a a :A ; :p :b . :c :p :b .", "B(b)"),
    14: (":A eq :B . :a a :A . :b a :B .", "A(b)"),  # NORA keeps one direction
    15: (":A eq [and (:B [all :C])] . :a a :A ; :p :b .", "B(a) C(b)"),
    16: (":A eq [and (:B :C :D)] . :a a :B , :C , :D . :b a :B , :C .", "A(a)"),
    17: (":A eq [some :B] . :a :p :b . :c :p :d . :e :p :f . :b a :B . :d a :B .", "A(a) A(c)"),
    18: (FUNCTIONAL + ":A eq [some :B] . :a a :A ; :p :b . :c a :A ; :p :d .", "B(b) B(d)"),
    19: (":A eq [or (:B [some :C])] . :a a :B . :b :p :c . :c a :C .", "A(a) A(b)"),
    20: (":A eq [or (:B :C)] . :M eq [not :B] . :N eq [not :C] . :a a :A , :M . :b a :A , :N .", "C(a) B(b)"),
    21: (":A eq [max 1] . :a a :A ; :p :b , :c . :d :p :e , :f .", "sameAs(b,c) sameAs(c,b)"),
    22: (":A eq [and (:B [min 1])] . :p rdfs:range :C . :a a :B ; :p :b .", "A(a) C(b)"),
    23: (FUNCTIONAL + ":a :p :b , :c . :d :p :e .", "sameAs(b,c) sameAs(c,b)"),
    24: (":p a owl:InverseFunctionalProperty . :a :p :c . :b :p :c .", "sameAs(a,b) sameAs(b,a)"),
    25: (":a a :C ; owl:sameAs :b . :b owl:sameAs :c .", "C(b) C(c) sameAs(b,a) sameAs(c,b)"),
    26: (":a :p :c ; owl:sameAs :b . :d :p :a .", "p(b,c) sameAs(b,a)"),
}


def infer(folder, body):
    body = re.sub(rf"(?<![:\w])({'|'.join(_WORDS)})\b", lambda word: _WORDS[word[1]], body)
    sources = gather([turtle(folder / "input.ttl", ":p a owl:ObjectProperty . " + body)], folder)
    with closing(start_engine(Options())) as engine:
        graph = read(engine, None, sources, Options(), folder, Ids())
        outcome = apply_rules(graph)
        name = {id: split_iri(text)[1] for id, text in engine.rows("SELECT id, text FROM terms")}
        name[graph.ids(OWL.sameAs)] = "sameAs"
        asserted = set(engine.rows("SELECT p, s, o FROM triples"))
        types = set(engine.rows("SELECT name, s FROM nora_types WHERE name < 0")) - {(o, s) for _, s, o in asserted}
        edges = set(engine.rows("SELECT name, s, o FROM nora_edges")) - asserted
    return {f"{name[first]}({','.join(map(name.get, rest))})" for first, *rest in types | edges}, outcome


@pytest.mark.parametrize("number", sorted({rule.number for rule in RULES} | CASES.keys()))
def test_rule(tmp_path, monkeypatch, number):
    body, expected = CASES[number]
    assert infer(tmp_path, body)[0] == set(expected.split())
    # The precomputed hierarchy draws the conclusions of the first three as well.
    if number <= 3:
        monkeypatch.setattr("graphscale.nora.baseline.add_hierarchy", lambda *_: None)
        assert infer(tmp_path, body)[0] == set(expected.split())
    monkeypatch.setattr(joins, "RULES", [rule for rule in RULES if rule.number != number])
    assert infer(tmp_path, body)[0] < set(expected.split())


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        pytest.param(
            """:Airport sub :Place . :p rdfs:domain :Airport ; owl:inverseOf :servedBy .
            :Hub eq [and (:Airport [some :Capital])] . :barajas :p :madrid . :madrid a :Capital . :agp :p :malaga .""",
            """Airport(barajas) Place(barajas) Hub(barajas) servedBy(madrid,barajas)
            Airport(agp) Place(agp) servedBy(malaga,agp)""",
            id="airports",
        ),
        pytest.param(
            """:Parent eq [and (:Person [some :Person])] . :Woman sub :Person . :Mother eq [and (:Parent :Woman)] .
            :ann a :Woman ; :p :bob . :bob a :Person ; :p :cy . :cy a :Woman .""",
            "Person(ann) Person(cy) Parent(ann) Parent(bob) Mother(ann)",
            id="parents",
        ),
        pytest.param(":p owl:equivalentProperty :q . :q rdfs:domain :C . :a :p :b .", "C(a)", id="no false inverse"),
        pytest.param(":p a owl:TransitiveProperty , owl:SymmetricProperty . :a :p :b . :b :p :c .", "", id="no rule"),
        pytest.param(":A sub [some :B] . :p rdfs:domain :C . :a a :A .", "C(a)", id="classified beforehand"),
        pytest.param(":A sub [some :B] . :a a :A ; :p :b .", "", id="not functional"),
        pytest.param(
            ":A sub :B . :B sub [all :A] . :a a :A ; :p :b . :b :p :c .", "B(a) A(b) B(b) A(c) B(c)", id="loop"
        ),
    ],
)
def test_rules_together(tmp_path, body, expected):
    assert infer(tmp_path, body)[0] == set(expected.split())


def test_an_axiom_without_a_table_is_skipped_whole_and_the_others_apply(tmp_path):
    value = "[a owl:Restriction ; owl:onProperty :p ; owl:hasValue :v]"
    facts, outcome = infer(tmp_path, f":A sub [and ([all :C] {value})] , :B . :a a :A ; :p :b .")
    assert (facts, outcome.skipped_axioms, outcome.rows, outcome.rounds) == ({"B(a)"}, 1, 1, 2)
