"""`--bounds`: no exact answer has more facts than it calls possible."""

import gzip
from collections import Counter

import pytest

import graphscale
from tests import corpus
from tests.services import SHARED, shared
from tests.support import EX, PETS, RDF, cli, inferred, turtle

CASES = """:Pet rdfs:subClassOf :Animal, [ owl:unionOf (:Cat :Dog) ] . :Cat owl:disjointWith :Dog .
    :tom a :Pet, :Cat . :rex a :Pet . :ann :owns :tom ."""
EXACT = [
    pytest.param(case, id=case["case"])
    for case in (corpus.cases() if SHARED.is_dir() else ())
    if (case["fragment"], case["verdict"], case["reference"]) == ("non-horn", "consistent", "exact")
    and case["facts"] != "0"
]


@pytest.fixture
def bounds(tmp_path):
    def of(body):
        source = turtle(tmp_path / "in.ttl", body)
        found, report = inferred(source, prover="horn", bounds=True)
        assert found == inferred(source, prover="horn")[0]
        both = report["bounds"]["classes"] | report["bounds"]["properties"]
        return {term.removeprefix(f"<{EX}")[:-1]: (each["certain"], each["possible"]) for term, each in both.items()}

    return of


def test_what_no_case_forces_is_not_possible(bounds):
    found = bounds(CASES)
    assert [found[name] for name in ("Animal", "Cat", "Dog", "owns")] == [(2, 2), (1, 1), (0, 0), (1, 1)]


def test_a_complete_result_is_exact(bounds):
    assert bounds(PETS)["Animal"] == (1, 1)


@pytest.mark.parametrize(
    ("body", "term", "entailed"),
    [
        (
            """:a a [ owl:onProperty :r ; owl:maxCardinality 2 ] ; :r :b, :c, :d .
            :b owl:differentFrom :c, :d . :c a :C .""",
            "C",
            2,
        ),
        (
            """[ owl:onProperty :r ; owl:minCardinality 2 ] rdfs:subClassOf :Many . :Many owl:disjointWith :A .
            :a a :A ; :r :b, :c . :b a :B .""",
            "B",
            2,
        ),
        (
            """[ owl:complementOf :A ] rdfs:subClassOf :B . :A rdfs:subClassOf :B .
            [] a owl:AllDifferent ; owl:members (:a :b) .""",
            "B",
            2,
        ),
        (
            """:a a [ owl:onProperty :d ; owl:someValuesFrom xsd:boolean ] .
            [ owl:onProperty :d ; owl:hasValue true ] rdfs:subClassOf :B .
            [ owl:onProperty :d ; owl:hasValue false ] rdfs:subClassOf :B .""",
            "B",
            1,
        ),
        (
            """:A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :E . :C rdfs:subClassOf :E .
            :d rdfs:domain :D . :E rdfs:subClassOf [ owl:onProperty :d ; owl:someValuesFrom xsd:int ] . :a a :A .""",
            "D",
            1,
        ),
    ],
    ids=["at-most-two", "at-least-two-on-the-left", "complement", "cases-over-values", "domain-of-a-needed-value"],
)
def test_what_follows_by_cases_is_possible(bounds, body, term, entailed):
    certain, possible = bounds(body)[term]
    assert certain < entailed == possible


def test_unread_input_leaves_no_bound(bounds):
    assert bounds(f"{CASES} <urn:o> owl:imports <urn:absent> .")["Animal"] == (2, None)


def test_the_summary_shows_them(capsys, tmp_path):
    _, _, err = cli(
        capsys,
        turtle(tmp_path / "in.ttl", f"{CASES} :rex a [ owl:unionOf (:Cat :Cub) ] . :Cub rdfs:subClassOf :Cat ."),
        "--prover",
        "horn",
        "--bounds",
    )
    assert "4 of 5 classes" in err
    assert f"<{EX}Cat>: 1 certain, 2 possible" in err


@pytest.mark.slow
@pytest.mark.parametrize("case", EXACT)
def test_the_exact_references_lie_within_them(case):
    def read(name):
        plain = shared("corpus", case["case"], name)
        return (
            plain.read_text()
            if plain.exists()
            else gzip.decompress(plain.with_name(f"{name}.gz").read_bytes()).decode()
        )

    triples = [line.split()[:3] for line in read("expected.nt").splitlines()]
    entailed = Counter(("classes", o) if p == f"<{RDF}type>" else ("properties", p) for _, p, o in triples)
    inputs = (shared("corpus", path) for path in case["inputs"].split(","))
    with graphscale.materialize(*inputs, prover="horn", bounds=True) as kb:
        bounds, found = kb.report["bounds"], {tuple(term.n3() for term in triple) for triple in kb.triples()}
    for (kind, term), count in entailed.items():
        possible = bounds[kind][term]["possible"]
        assert possible is None or count <= possible, term
    for s, p, o in triples:
        bound = bounds["classes"][o] if p == f"<{RDF}type>" else bounds["properties"][p]
        assert (s, p, o) in found or not bound["exact"]
