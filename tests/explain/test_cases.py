"""A proof by cases is shown as its cases."""

import pytest

import graphscale
from tests.support import turtle

PETS = """:Pet rdfs:subClassOf [ owl:unionOf (:Cat :Dog) ] . :Cat rdfs:subClassOf :Furry . :tom a :Pet .
    :Fish rdfs:subClassOf :Pet . :nemo a :Fish . """
OWNERS = f"""{PETS} :Dog rdfs:subClassOf :Furry .
    [ owl:onProperty :owns ; owl:someValuesFrom :Furry ] rdfs:subClassOf :Sneezer . """
CASES = {
    "a common superclass": (
        PETS + ":Dog rdfs:subClassOf :Furry .",
        ("tom", "a", "Furry"),
        """tom Type Furry
├─ tom Type Cat or Dog
│  ├─ tom Type Pet  [asserted]
│  └─ Pet SubClassOf Cat or Dog  [axiom]
├─ case tom Type Cat
│  └─ Cat SubClassOf Furry  [axiom]
└─ case tom Type Dog
   └─ Dog SubClassOf Furry  [axiom]""",
    ),
    "a case that is ruled out": (
        PETS + ":Dog owl:disjointWith :Purring . :tom a :Purring .",
        ("tom", "a", "Cat"),
        ["case tom Type Cat", "case tom Type Dog", "a contradiction", "tom Type Purring  [asserted]"],
    ),
    "the cases of a neighbour": (
        OWNERS + ":ann :owns :tom .",
        ("ann", "a", "Sneezer"),
        ["case tom Type Cat", "case tom Type Dog", "ann owns tom  [asserted]"],
    ),
    "the cases of an unnamed individual": (
        OWNERS + ":ann a [ owl:onProperty :owns ; owl:someValuesFrom :Pet ] .",
        ("ann", "a", "Sneezer"),
        ["case ann Type owns some Cat", "case ann Type owns some Dog"],
    ),
    "what to merge": (
        """:a a [ owl:onProperty :r ; owl:maxCardinality 2 ] ; :r :b, :c, :d .
        :B owl:disjointWith :C . :b a :B . :c a :C . :d a :C .""",
        ("c", "owl:sameAs", "d"),
        ["are the same", "case ", "SameAs", "a contradiction"],
    ),
    "a complement on the left": (
        "[ owl:complementOf :A ] rdfs:subClassOf :B . :A rdfs:subClassOf :B . :x a :C .",
        ("x", "a", "B"),
        ["case x Type A", "case x Type not A"],
    ),
}


@pytest.mark.parametrize(("body", "fact", "expected"), CASES.values(), ids=CASES)
def test_the_cases_are_shown(tmp_path, body, fact, expected):
    with graphscale.materialize(turtle(tmp_path / "in.ttl", body), prover="builtin") as kb:
        tree = str(kb.explain(*fact)).replace("ex:", "").replace(":", "")
    assert tree == expected if isinstance(expected, str) else all(line in tree for line in expected), tree
    assert "Fish" not in tree


def test_a_contradiction_by_cases_is_shown_as_them(tmp_path):
    body = PETS + ":Dog rdfs:subClassOf :Furry . :Bald owl:disjointWith :Furry . :tom a :Bald ."
    with pytest.raises(graphscale.InconsistentError) as caught:
        graphscale.materialize(turtle(tmp_path / "in.ttl", body), prover="builtin")
    assert caught.value.report["clash"]["individuals"] == ["<http://example.org/tom>"]
    assert "DisjointWith" in caught.value.report["clash"]["axiom"]
    assert [each.kind for each in caught.value.explanation.premises] == ["inferred", "case", "case"]
