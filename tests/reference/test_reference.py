"""The reference itself, on cases small enough to work out by reading."""

import pytest
from rdflib import Graph
from rdflib.compare import isomorphic

from tests.reference.__main__ import shrink
from tests.reference.bounds import Bounds, bounds
from tests.reference.chase import INCONSISTENT, chase
from tests.reference.checks import seeds
from tests.reference.generator import generate
from tests.reference.syntax import TRAITS, is_dl, tagged
from tests.reference.turtle import PREFIXES, compact

ONE, ALSO_ONE, TWO = ("lit", "1", "int"), ("lit", "01.0", "decimal"), ("lit", "2", "integer")
ENDLESS = [("sub", "A", ("some", "p", "A")), ("type", "a", "A")]


def at_least(bound):
    return ("range", "integer", ("minInclusive", bound))


def at_most(bound):
    return ("range", "integer", ("maxInclusive", bound))


def facts(text):
    triples = [fact.split() for fact in text.split(",") if fact]
    return frozenset((s, p, int(o) if o.isdigit() else o) for s, p, o in triples)


ENTAILMENTS = {
    "an existential meets a functional role": (
        [("type", "a", ("some", "p", "B")), ("sub_role", "p", "q"), ("functional", "q"), ("edge", "a", "q", "b")],
        "a p b, a q b, b type B",
    ),
    "at-most-1 spares a neighbour outside its class": (
        [("type", "a", ("and", ("some", "p", "B"), ("max", "p", "B", 1))), ("edge", "a", "p", "b")],
        "a p b",
    ),
    "a chain returns through an unnamed individual": (
        [("type", "a", ("some", "p", "Thing")), ("chain", "q", "p", ("inv", "p"))],
        "a q a",
    ),
    "an unnamed individual meets a named one at a nominal": (
        [("type", "a", ("some", "p", ("value", "q", "c"))), ("inverse_functional", "q"), ("edge", "b", "q", "c")],
        "a p b, b q c",
    ),
    "a key compares literals by value": (
        [("key", "Thing", "u"), ("data", "a", "u", ONE), ("data", "b", "u", ALSO_ONE)],
        "a u 1, b u 1, a same b, b same a",
    ),
    "a key ignores a blank member": (
        [("key", "Thing", "u"), ("data", "a", "u", ONE), ("data", "x", "u", ONE), ("type", "x", "A")],
        "a u 1",
    ),
    "a key ignores a blank value": ([("key", "Thing", "p"), ("edge", "a", "p", "x"), ("edge", "b", "p", "x")], ""),
    "facets leave one value": (
        [("type", "a", ("data_some", "u", at_least(3))), ("data_range", "u", at_most(3))],
        "a u 3",
    ),
    "an unknown value passes only the tests that it must": (
        [
            ("type", "a", ("data_some", "u", at_least(3))),
            ("sub", ("data_some", "u", at_least(2)), "A"),
            ("sub", ("data_some", "u", at_least(4)), "B"),
        ],
        "a type A",
    ),
}
CLASHES = {
    "two successors in a nominal": [("type", "a", ("min", "p", "B", 2)), ("sub", "B", ("one", "b"))],
    "two values": [("functional_data", "u"), ("data", "a", "u", ONE), ("data", "b", "u", TWO), ("same", "a", "b")],
    "an unnamed loop": [("type", "a", ("some", "p", ("self", "q"))), ("asymmetric", "q")],
    "a denied value": [("data", "a", "u", ONE), ("sub_data", "u", "v"), ("no_data", "a", "v", ALSO_ONE)],
    "down an endless path": [*ENDLESS, ("type", "a", ("all", "p", ("all", "p", ("not", "A"))))],
}


@pytest.mark.parametrize(("axioms", "expected"), ENTAILMENTS.values(), ids=ENTAILMENTS)
def test_entailments(axioms, expected):
    assert chase(axioms) == (facts(expected), True)


@pytest.mark.parametrize("axioms", CLASHES.values(), ids=CLASHES)
def test_every_axiom_of_a_clash_is_needed(axioms):
    assert chase(axioms).facts == INCONSISTENT
    assert shrink([("type", "f", "F"), *axioms], lambda fewer: chase(fewer).facts == INCONSISTENT) == axioms


def test_an_endless_chase_is_cut_and_a_finite_model_settles_it():
    axioms = [*ENDLESS, ("transitive", "p"), ("sub", ("some", "p", "A"), "B")]
    assert chase(axioms) == (facts("a type A, a type B"), False)
    assert bounds(axioms).exact


def test_no_upper_bound_without_a_finite_model():
    axioms = [*ENDLESS, ("inverse_functional", "p"), ("type", "a", ("max", ("inv", "p"), "Thing", 0))]
    assert bounds(axioms) == (facts("a type A"), INCONSISTENT)


def test_a_case_split_on_a_value_is_not_called_finished():
    either_way = [("sub", ("data_some", "u", half), "A") for half in (at_least(3), at_most(3))]
    axioms = [("type", "a", ("data_some", "u", ("range", "integer"))), *either_way]
    assert not chase(axioms).finished
    assert not bounds(axioms).faults(facts("a type A"))


def test_faults():
    between = Bounds(facts("a p b"), facts("a p b, a p c"))
    assert between.faults(facts("a p b, a p c")) == {}
    assert between.faults(facts("a p d")) == {"missing": "a p b", "extra": "a p d"}
    assert list(between.faults(INCONSISTENT)) == ["false clash"]
    assert list(Bounds(INCONSISTENT, INCONSISTENT).faults(facts(""))) == ["missed clash"]


def test_global_restrictions():
    assert is_dl([("chain", "q", "q", "p"), ("chain", "r", "q", "r"), ("functional", "p")])
    assert not is_dl([("chain", "q", "p", "q", "p")])
    assert not is_dl([("chain", "q", "p", "r"), ("sub_role", "q", ("inv", "p"))])
    assert not is_dl([("transitive", "p"), ("sub_role", "p", "q"), ("sub", "A", ("some", "r", ("self", "q")))])


def test_turtle_follows_the_w3c_mapping():
    written = compact([("sub", "A", ("max", ("inv", "p"), "B", 1))])
    expected = """:A rdfs:subClassOf _:r . _:r a owl:Restriction ; owl:onProperty _:i ; owl:onClass :B ;
        owl:maxQualifiedCardinality "1"^^xsd:nonNegativeInteger . _:i owl:inverseOf :p ."""
    assert isomorphic(*(Graph().parse(data=PREFIXES + text, format="turtle") for text in (written, expected)))


def test_seeds(monkeypatch):
    monkeypatch.setenv("SOME_SEEDS", "7,40:42")
    assert seeds("SOME_SEEDS", "0:1") == [7, 40, 41]


def test_random_ontologies_are_worth_testing_on():
    ontologies = [generate(seed) for seed in range(150)]
    assert all(any(tagged(axioms, tag) for axioms in ontologies) for tag in (*TRAITS, "key", "chain", "disjoint_data"))
    found = [bounds(axioms) for axioms in ontologies]
    assert sum(b.exact for b in found) >= 140
    consistent = [(axioms, b.lower) for axioms, b in zip(ontologies, found, strict=True) if b.lower != INCONSISTENT]
    assert 100 <= len(consistent) <= 140
    assert sum(len(lower) > len(tagged(axioms, "type", "edge", "data")) for axioms, lower in consistent) >= 80
