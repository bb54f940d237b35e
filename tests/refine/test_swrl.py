"""Chosen SWRL rules. They are written in Manchester syntax, beside facts and axioms in Turtle."""

import logging
import re
import subprocess
import sys

import pytest

import graphscale
from graphscale.refine.local import swrl
from tests.services import THOROUGH, shared
from tests.support import EX, facts, graph, inferred, turtle, write

HEADER = f"""Prefix: : <{EX}> Prefix: swrlb: <http://www.w3.org/2003/11/swrlb#>
Ontology: <{EX}rules> DataProperty: d DataProperty: e DataProperty: f ObjectProperty: p ObjectProperty: q
ObjectProperty: r Class: A Class: B Class: C
"""
SIBLINGS = "p(?x, ?z), p(?y, ?z), DifferentFrom(?x, ?y) -> q(?x, ?y)"
COUNTER = "d(?x, ?n), swrlb:add(?m, ?n, 1) -> d(?x, ?m)"

# The rules, the rest of the input, and all that is inferred.
CASES = {
    "blank nodes": ("p(?x, ?y), A(?y) -> B(?x)", ":a :p [ a :A ] .", ":a a :B ."),
    "no unnamed individuals": (
        "p(?x, ?y) -> B(?x)",
        ":a a [ owl:onProperty :p ; owl:someValuesFrom :A ] .",
        "",
    ),
    "but class expressions see them": (
        "(p some A)(?x) -> (q some C)(?x), (r only B)(?x)",
        ":a a [ owl:onProperty :p ; owl:someValuesFrom :A ] ; :r :b . :q rdfs:domain :D .",
        ":a a :D . :b a :B .",
    ),
    "paths": (
        "p(?x, ?x) -> A(?x)",
        ":p a owl:TransitiveProperty . :q rdfs:subPropertyOf :p . :a :p :b . :b :q :a .",
        ":a a :A ; :p :a . :b a :A ; :p :a, :b .",
    ),
    "an individual under another name": (
        "p(?x, c) -> q(d1, ?x)",
        ":a :p :b . :b owl:sameAs :c .",
        ":a :p :c . :c owl:sameAs :b . :d1 :q :a .",
    ),
    "parts that share nothing": ("A(?x), B(?y) -> p(?x, ?y)", ":a a :A . :b a :B . :c a :B .", ":a :p :b, :c ."),
    "no body": (" -> A(a)", "", ":a a :A ."),
    "joins compare values": (
        "d(?x, ?v), e(?y, ?v) -> p(?x, ?y)",
        ':a :d 1 . :b :e "01.0"^^xsd:decimal . :c :e 1e0 .',
        ":a :p :b .",
    ),
    "a computed value that is also stored": (
        "d(?x, ?v), d(?y, ?w), swrlb:add(?w, ?v, 1) -> p(?x, ?y)",
        ":a :d 1 . :b :d 2e0 . :c :d 4 .",
        ":a :p :b .",
    ),
    "an asserted value is not spelt anew": (
        "d(?x, ?v), swrlb:add(?w, ?v, 1) -> e(?x, ?w)",
        ':a :d 1 ; :e "02"^^xsd:int . :b :d 1.5 .',
        ":b :e 2.5 .",
    ),
    "built-ins in any order": (
        "swrlb:lessThan(?w, 9), swrlb:multiply(?w, ?u, 2), swrlb:stringLength(?u, ?v), d(?x, ?v) -> e(?x, ?w)",
        ':a :d "abc", "abcde", 7 .',
        ":a :e 6 .",
    ),
    "data ranges": ("d(?x, ?v), xsd:integer[> 3](?v) -> A(?x)", ":a :d 4 . :b :d 3, 4.5 .", ":a a :A ."),
    "dates": (
        "d(?x, ?b), e(?x, ?n), swrlb:subtractDates(?t, ?n, ?b), swrlb:date(?b, ?y, ?m, ?z) -> f(?x, ?t), f(?x, ?y)",
        ':a :d "2024-02-28"^^xsd:date ; :e "2024-03-01"^^xsd:date .',
        ':a :f "P2D"^^xsd:duration, 2024 .',
    ),
    "a copy needs no value": ("d(?x, ?v) -> e(?x, ?v)", ':a :d "?"^^:odd .', ':a :e "?"^^:odd .'),
    "counting to an end": (COUNTER.replace(" ->", ", swrlb:lessThan(?m, 4) ->"), ":a :d 0 .", ":a :d 1, 2, 3 ."),
    "all different": (
        SIBLINGS,
        ":a :p :c . :b :p :c . [] a owl:AllDifferent ; owl:members (:a :b :c) .",
        ":a :q :b . :b :q :a .",
    ),
    "different by class": (
        SIBLINGS,
        ":a a :A ; :p :c . :b a :B ; :p :c . :A owl:disjointWith :B .",
        ":a :q :b . :b :q :a .",
    ),
    "different by rule": (
        f"{SIBLINGS} Rule: r(?x, ?y) -> DifferentFrom(?x, ?y)",
        ":a :p :c ; :r :b . :b :p :c .",
        ":a :q :b . :b :q :a .",
    ),
    "a class along a long path": (
        "A(?x), p(?x, ?y), B(?y) -> A(?y)",
        ":n0 a :A . :n30 :p :end ." + "".join(f":n{n} :p :n{n + 1} . :n{n + 1} a :B ." for n in range(30)),
        "".join(f":n{n + 1} a :A ." for n in range(30)),
    ),
    "a property along a long path": (
        "p(?x, ?y), q(?y, ?z) -> q(?x, ?z)",
        ":n30 :q :end ." + "".join(f":n{n} :p :n{n + 1} ." for n in range(30)),
        "".join(f":n{n} :q :end ." for n in range(30)),
    ),
    "a constraint that holds": ("d(?x, ?v) -> swrlb:lessThan(?v, 5)", ":a :d 4 .", ""),
}


def inputs(folder, rules, rest):
    return write(folder / "rules.omn", f"{HEADER}Rule: {rules}\n"), turtle(folder / "rest.ttl", rest)


@pytest.mark.parametrize("case", CASES)
def test_what_follows(tmp_path, case):
    rules, rest, expected = CASES[case]
    found, report = inferred(*inputs(tmp_path, rules, rest), prover="horn")
    assert found == graph(expected) and report["complete"] and len(report["rounds"]) < 8


@pytest.mark.slow
@pytest.mark.xdist_group("cluster")
@pytest.mark.parametrize("case", CASES if THOROUGH else ["counting to an end", "different by class"])
def test_on_spark(tmp_path, spark_session, case):
    rules, rest, expected = CASES[case]
    found, report = inferred(*inputs(tmp_path, rules, rest), prover="horn", engine=spark_session)
    assert found == graph(expected) and report["complete"]


@pytest.mark.parametrize(
    ("rules", "rest"),
    [
        ("A(?x), B(?x) -> ", ":a a :A, :B ."),
        ("d(?x, ?v) -> swrlb:lessThan(?v, 5)", ":a :d 5 ."),
        ("d(?x, ?v) -> xsd:string(?v)", ":a :d 5 ."),
        ("p(?x, ?y) -> DifferentFrom(?x, ?y)", ":a :p :b . :q a owl:FunctionalProperty . :c :q :a, :b ."),
    ],
)
def test_a_clash_names_the_rule_and_is_explained(tmp_path, rules, rest):
    with pytest.raises(graphscale.InconsistentError) as caught:
        graphscale.materialize(*inputs(tmp_path, rules, rest), prover="horn")
    assert caught.value.report["clash"]["axiom"].replace("ex:", "") == f"Rule: {rules}".strip().replace(
        "5)", '"5"^^xsd:integer)'
    )
    assert "Rule: " in str(caught.value.explanation)


@pytest.mark.parametrize(
    ("rule", "rest", "reason"),
    [
        ("d(?x, ?v), swrlb:member(?v, ?v) -> C(?x)", "", "swrlb#member> is unknown"),
        ("d(?x, ?v), swrlb:subtract(?v, 1) -> C(?x)", "", "does not take 2 arguments"),
        ("A(?x) -> p(?x, ?y)", "", "does not bind ?y"),
        ("A(?x), swrlb:lessThan(?v, 1) -> C(?x)", "", "does not bind ?v"),
        ("p(?x, ?y), swrlb:notEqual(?x, ?y) -> C(?x)", "", "?x stands both for an individual and for a value"),
        ("(p only C)(?x) -> C(?x)", "", "a universal restriction on the left"),
        ("A(?x) -> (C or (p some C))(?x)", "", "a union on the right"),
        (SIBLINGS, ":a :p :c . :b :p :c .", "not known to differ"),
        ("d(?x, ?v), swrlb:lessThan(?v, 1) -> C(?x)", ':a :d "0"^^:odd .', "unknown datatype"),
        ("d(?x, ?v), e(?x, ?v) -> C(?x)", ':a :d "0"^^:odd ; :e 0 .', "unknown datatype"),
        ('d(?x, ?v), swrlb:matches(?v, "(") -> C(?x)', ':a :d "0" .', "a pattern"),
        ("d(?x, ?v) -> C(?x)", ":a a [ owl:onProperty :d ; owl:someValuesFrom xsd:boolean ] .", "over data values"),
    ],
)
def test_a_rule_that_falls_short_is_named_and_the_others_run(tmp_path, rule, rest, reason):
    found, report = inferred(*inputs(tmp_path, f"{rule} Rule: A(?x) -> B(?x)", f":a a :A . {rest}"), prover="horn")
    assert found == graph(":a a :B .") and not report["complete"]
    assert all(gap["axiom"].startswith("Rule: ") for gap in report["unhandled"])
    assert any(reason in gap["reason"] for gap in report["unhandled"])


@pytest.mark.parametrize(
    ("rules", "rest", "limit"),
    [
        (COUNTER, ":a :d 0 .", "20 values for one individual"),
        ("d(?x, ?n), d(?x, ?k), swrlb:add(?m, ?n, ?k) -> d(?x, ?m)", ":a :d 1 .", "20 values for one individual"),
        (
            "d(?x, ?n), swrlb:add(?m, ?n, 1) -> e(?x, ?m) Rule: f(?x, ?n), p(?x, ?y) -> d(?y, ?n)",
            ":e rdfs:subPropertyOf :f . :a :d 0 ; :p :b . :b :p :c . :c :p :a .",
            "30 passes",
        ),
        ("d(?x, ?n), swrlb:multiply(?m, ?n, ?n) -> d(?x, ?m)", ":a :d 2 .", "1,000 digits"),
        ("d(?x, ?n), swrlb:stringConcat(?m, ?n, ?n, ?n) -> d(?x, ?m)", ':a :d "ab" .', "1,000,000 characters"),
    ],
)
def test_values_without_end_stop_at_a_limit(tmp_path, monkeypatch, rules, rest, limit):
    monkeypatch.setattr(swrl, "MOST_VALUES", 20)
    monkeypatch.setattr(swrl, "MOST_REPEATS", 30)
    with pytest.raises(graphscale.GraphscaleError, match=rf"{limit}.*Rule: (ex:)?d\(\?x, \?n\)"):
        graphscale.materialize(*inputs(tmp_path, rules, rest), prover="horn")


def test_a_long_path_is_within_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(swrl, "MOST_REPEATS", 5)
    rest = ":n0 :d 0 . " + "".join(f":n{n} :p :n{n + 1} ." for n in range(12))
    found, _ = inferred(*inputs(tmp_path, "d(?x, ?n), p(?x, ?y), swrlb:add(?m, ?n, 1) -> d(?y, ?m)", rest))
    assert found == graph("".join(f":n{n} :d {n} ." for n in range(1, 13)))


def test_add_matches_only_the_new_facts(tmp_path, caplog):
    rule = "d(?x, ?v), swrlb:lessThan(?v, 5), p(?x, ?y) -> A(?y)"
    given = inputs(tmp_path, rule, ':a :d 1 ; :p :b . :z :d "?"^^:odd ; :p :z .')
    graphscale.materialize(*given, store=tmp_path / "kb", prover="horn").close()
    with graphscale.open(tmp_path / "kb") as kb, caplog.at_level(logging.DEBUG, "graphscale.engine"):
        kb.add(turtle(tmp_path / "more.ttl", ":a :p :c ."))
        assert facts(kb, inferred_only=True) == graph(":b a :A . :c a :A .")
        assert not kb.report["complete"] and not kb.report["warnings"]
    matches = [record.message for record in caplog.records if re.search(r"TABLE \S+matches_0 AS", record.message)]
    assert len(matches) == 1 and "fresh_edges" in matches[0]


def test_explain_follows_a_join_on_values(tmp_path):
    rule = "d(?x, ?v), e(?y, ?w), swrlb:lessThan(?v, ?w), A(?y) -> B(?x)"
    with graphscale.materialize(*inputs(tmp_path, rule, ":a :d 1 . :b :e 2 ; a :A . :c :e 0 ; a :A .")) as kb:
        tree = kb.explain("ex:a", "a", "B")
    assert {each.text.replace("ex:", "") for each in tree.premises} == {
        'a d "1"^^xsd:integer',
        'b e "2"^^xsd:integer',
        "b Type A",
        f"Rule: {rule}",
    }


def test_explain_follows_a_long_path(tmp_path):
    with graphscale.materialize(*inputs(tmp_path, *CASES["a property along a long path"][:2])) as kb:
        tree = str(kb.explain("n20", "q", "end"))
    assert tree.count("[asserted]") == 11 and "Rule: " in tree


def test_properties_need_no_declaration(tmp_path):
    text = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable . :v a swrl:Variable . :a :d 1 .
        [] a swrl:Imp ;
        swrl:body ([ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :d ;
            swrl:argument1 :x ; swrl:argument2 :v ]) ;
        swrl:head ([ a swrl:DatavaluedPropertyAtom ; swrl:propertyPredicate :e ;
            swrl:argument1 :x ; swrl:argument2 :v ]) ."""
    found, report = inferred(turtle(tmp_path / "in.ttl", text))
    assert found == graph(":a :e 1 .") and report["complete"] and report["individuals"] == 1


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["swrl-", "datatype-", "hierarchy-"])
def test_field_cases(kind):
    command = [sys.executable, shared("field", "check"), "--match", kind, "--", sys.executable, "-m", "graphscale"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert re.fullmatch(r"(\d+) of \1 right\n", run.stdout), run.stdout + run.stderr
