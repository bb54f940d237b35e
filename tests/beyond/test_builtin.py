"""`--prover builtin` on input that is not Horn."""

import logging

import pytest

import graphscale
from graphscale.beyond import budget, cases, originals
from graphscale.cli.main import execute
from graphscale.prover.reasoners.processes import Processes
from tests.support import EX, PETS, cli, facts, graph, inferred, turtle

CASES = """:Pet rdfs:subClassOf [ owl:unionOf (:Cat :Dog) ] . :Cat rdfs:subClassOf :Furry .
    :Dog rdfs:subClassOf :Furry .
    [ owl:onProperty :owns ; owl:someValuesFrom :Furry ] rdfs:subClassOf :Sneezer . """
TOM = f"{CASES} :tom a :Pet . :ann :owns :tom ."
ABOUT_TOM = graph(":tom a :Furry . :ann a :Sneezer .")
MANY = "[ owl:onProperty :r ; owl:minCardinality 2 ] rdfs:subClassOf :Many . "
BROKEN = "[ a owl:Restriction ; owl:onProperty :weighs ; owl:someValuesFrom :Gram, :Pound ]"
SWRL = "@prefix swrl: <http://www.w3.org/2003/11/swrl#> . :x a swrl:Variable . "

DECIDED = {
    "classes": (TOM, ":tom a :Furry . :ann a :Sneezer ."),
    "equality": (
        """:A rdfs:subClassOf [ owl:onProperty :r ; owl:maxCardinality 2 ] . :B owl:disjointWith :C .
        :a a :A ; :r :b, :c, :d . :b a :B . :c a :C . :d a :C .""",
        ":c owl:sameAs :d . :d owl:sameAs :c .",
    ),
    "properties": (
        """:r rdfs:subPropertyOf :t . :s rdfs:subPropertyOf :t . :t owl:inverseOf :u .
        :a a [ owl:unionOf ([ owl:onProperty :r ; owl:hasValue :b ] [ owl:onProperty :s ; owl:hasValue :b ]) ] .""",
        ":a :t :b . :b :u :a .",
    ),
    "a path through either of two individuals": (
        """:t a owl:TransitiveProperty . :b :t :d . :c :t :d .
        :a a [ owl:onProperty :t ; owl:someValuesFrom [ owl:oneOf (:b :c) ] ] .""",
        ":a :t :d .",
    ),
    "a value that either of two individuals has": (
        ':a a [ owl:oneOf (:b :c) ] . :b :name 1 . :c :name 01 . :b :other "x" .',
        ":a :name 1 .",
    ),
    "values": (
        """:A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf [ owl:onProperty :d ; owl:hasValue 4 ] .
        :C rdfs:subClassOf [ owl:onProperty :d ; owl:hasValue 4 ] . :a a :A . :b a :A ; :d 04 .""",
        ":a :d 4 .",
    ),
    "a choice among values": (
        """:a a [ owl:onProperty :d ; owl:someValuesFrom xsd:boolean ] .
        [ owl:onProperty :d ; owl:hasValue true ] rdfs:subClassOf :B .
        [ owl:onProperty :d ; owl:hasValue false ] rdfs:subClassOf :B .""",
        ":a a :B .",
    ),
    "all values of a range": (
        """:A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :a a :A .
        [ owl:unionOf (:B :C) ] rdfs:subClassOf [ owl:onProperty :d ; owl:minCardinality 4 ] .
        :d rdfs:range [ owl:onDatatype xsd:int ;
            owl:withRestrictions ([ xsd:minInclusive 1 ] [ xsd:maxInclusive 4 ]) ] .""",
        ":a :d 1, 2, 3, 4 .",
    ),
    "keys need names": (
        f"""{CASES} :Furry owl:hasKey (:chip) . :tom a :Pet ; :chip 1 . :tim a :Pet ; :chip 1 .
        [] a :Pet, :Furry, :Stray ; :chip 1 .""",
        ":tom a :Furry ; owl:sameAs :tim . :tim a :Furry ; owl:sameAs :tom .",
    ),
    "neighbours that may be one": (
        f"{MANY} :a :r :b, :c . :d :r :e, :f . :e owl:differentFrom :f .",
        ":d a :Many .",
    ),
    "only on the left": (
        """[ owl:onProperty :eats ; owl:allValuesFrom :Plant ] rdfs:subClassOf :Vegan . :eats a owl:FunctionalProperty .
        :ann :eats :kale . :kale a :Plant . :bob :eats :ham .""",
        ":ann a :Vegan .",
    ),
    "a rule in each case": (
        f"""{SWRL} :Pet rdfs:subClassOf [ owl:unionOf (:Cat :Dog) ] . :Dog rdfs:subClassOf :Fed . :tom a :Pet .
        [] a swrl:Imp ; swrl:body ([ a swrl:ClassAtom ; swrl:classPredicate :Cat ; swrl:argument1 :x ]) ;
            swrl:head ([ a swrl:ClassAtom ; swrl:classPredicate :Fed ; swrl:argument1 :x ]) .""",
        ":tom a :Fed .",
    ),
}


@pytest.fixture
def run(tmp_path):
    return lambda body, prover="builtin", **more: inferred(turtle(tmp_path / "in.ttl", body), prover=prover, **more)


@pytest.mark.parametrize("prover", ["builtin", "auto"])
@pytest.mark.parametrize(("body", "expected"), DECIDED.values(), ids=DECIDED)
def test_it_is_decided_without_a_reasoner(run, monkeypatch, body, expected, prover):
    monkeypatch.setattr(Processes, "folder", lambda _: pytest.fail("a reasoner was asked"))
    found, report = run(body, prover)
    assert found == graph(expected)
    assert (report["complete"], report["unhandled"], report["inferred"]) == (True, [], len(found))
    assert (report["prover"], report["open"]) == ("builtin", {"classes": [], "properties": []})


def test_horn_input_pays_nothing(run, monkeypatch):
    monkeypatch.setattr(cases.Cases, "run", lambda _: pytest.fail("it reasoned by cases"))
    assert [run(PETS, prover)[1]["prover"] for prover in ("builtin", "auto")] == ["builtin", "horn"]


def ring(size, name="n"):
    return "".join(f":{name}{n} a :Node ; :next :{name}{(n + 1) % size} . " for n in range(size))


COLOURING = """:Node rdfs:subClassOf [ owl:unionOf (:Red :Blue) ] . :Red owl:disjointWith :Blue .
    :Red rdfs:subClassOf [ owl:onProperty :next ; owl:allValuesFrom :Blue ] .
    :Blue rdfs:subClassOf [ owl:onProperty :next ; owl:allValuesFrom :Red ] . """


def test_members_of_a_star_may_need_different_choices(run):
    found, report = run(COLOURING + ring(400))
    assert (found, report["complete"]) == (set(), True)
    with pytest.raises(graphscale.InconsistentError):
        run(COLOURING + ring(400) + ring(5, "odd"))


def test_the_work_follows_the_variety_of_the_data(run, monkeypatch):
    sizes, decide = [], cases.decide
    monkeypatch.setattr(cases, "decide", lambda data, *rest: sizes.append(len(data.vertices)) or decide(data, *rest))
    chain = "".join(f":p{n} a :Pet . :o{n} :owns :p{n}, :p{n + 1} ; :r :p{n}, :p{n + 1} . " for n in range(2000))
    _, report = run(CASES + MANY + chain)
    assert (report["complete"], report["inferred"]) == (True, 4000)
    assert max(sizes) < 10


def test_parts_of_one_shape_are_decided_once(run, monkeypatch):
    sizes, decide = [], cases.decide
    monkeypatch.setattr(cases, "decide", lambda data, *rest: sizes.append(len(data.vertices)) or decide(data, *rest))
    schema = ":A rdfs:subClassOf [ owl:onProperty :r ; owl:maxCardinality 2 ] . "
    # The two shapes have the same stars, and differ in one triple.
    body = "".join(f":a{n} a :A ; :r :b{n}, :c{n}, :d{n} . :b{n} owl:differentFrom :c{n} . " for n in range(1000))
    body += "".join(f":b{n} owl:differentFrom :d{n} . " for n in range(0, 1000, 2))
    found, report = run(schema + body)
    assert found == graph("".join(f":c{n} owl:sameAs :d{n} . :d{n} owl:sameAs :c{n} . " for n in range(0, 1000, 2)))
    assert report["complete"]
    assert max(sizes) < 20


def test_copies_that_each_choose_a_nominal_stay_apart(run, monkeypatch):
    monkeypatch.setattr(originals, "whole", lambda *_: None)
    body = ":Size rdfs:subClassOf [ owl:oneOf (:small :large) ] . :small :unit :cm . :large :unit :cm . "
    found, report = run(body + "".join(f":shirt{n} :size :s{n} . :s{n} a :Size . " for n in range(200)))
    assert (found, report["complete"]) == (graph("".join(f":s{n} :unit :cm . " for n in range(200))), True)


def pigeons(holes):
    every = " ".join(f":h{n}" for n in range(holes))
    birds = " ".join(f":b{n}" for n in range(holes + 1))
    members = "".join(f":b{n} a :Bird . " for n in range(holes + 1))
    return f":Bird rdfs:subClassOf [ owl:oneOf ({every}) ] . [] a owl:AllDifferent ; owl:members ({birds}) . {members}"


def test_it_ends_at_its_budget_with_what_it_has_proved(run, monkeypatch, caplog):
    monkeypatch.setattr(budget, "STEPS", 30_000)
    with caplog.at_level(logging.INFO, "graphscale"):
        found, report = run(TOM + pigeons(14))
    assert (found, report["complete"]) == (ABOUT_TOM, False)
    assert f"<{EX}Bird>" in report["open"]["classes"]
    assert any("--prover-timeout" in warning for warning in report["warnings"])
    assert "steps of at most 30,000" in caplog.text


def test_it_ends_at_the_time_out(run):
    found, report = run(TOM + pigeons(14), prover_timeout=0.5)
    assert found <= ABOUT_TOM
    assert not report["complete"]


@pytest.mark.parametrize(
    ("more", "classes", "properties"),
    [
        (f":Whale rdfs:subClassOf {BROKEN} .", set(), set()),
        (
            f":Pet rdfs:subClassOf {BROKEN} . :weighs rdfs:domain :Body .",
            {"Pet", "Body", "Cat", "Dog", "Furry", "Sneezer"},
            {"weighs"},
        ),
    ],
    ids=["without members", "with members"],
)
def test_a_malformed_restriction_opens_only_what_it_can_reach(run, more, classes, properties):
    found, report = run(f"{TOM} {more} :Car rdfs:subClassOf :Vehicle . :car a :Car .")
    assert found == ABOUT_TOM | graph(":car a :Vehicle .")
    assert not report["complete"]
    assert ["cannot be read" in each["reason"] for each in report["unhandled"]] == [True]
    assert {term[len(EX) + 1 : -1] for term in report["open"]["classes"]} == classes
    assert {term[len(EX) + 1 : -1] for term in report["open"]["properties"]} == properties


@pytest.mark.parametrize("expression", ["Cat or Dog", "owns some Cat"])
def test_a_class_expression_warns_of_members_by_cases(tmp_path, caplog, expression):
    with graphscale.materialize(turtle(tmp_path / "in.ttl", TOM)) as kb:
        assert kb.instances(expression) == []
    assert "' finds " in caplog.text


def test_an_unread_import_opens_everything(run):
    found, report = run(f"{TOM} <urn:o> owl:imports <urn:absent> .")
    assert (found, len(report["open"]["classes"]), len(report["open"]["properties"])) == (ABOUT_TOM, 5, 2)


def test_a_question_warns_only_if_it_touches_what_is_open(tmp_path, capsys):
    source, store = turtle(tmp_path / "in.ttl", f"{TOM} :Car rdfs:subClassOf :Vehicle ."), tmp_path / "kb.db"
    summary = cli(capsys, source, "--store", store, "--prover", "horn").err
    assert "open: 5 of 7 classes and 0 of 2 properties may lack facts" in summary
    for question, warns in [
        (["instances", "Vehicle"], False),
        (["instances", "Sneezer"], True),
        (["instances", "Car and (owns some Furry)"], True),
        (["types", "tom"], True),
        (["query", "SELECT * { ?x :owns ?y . ?x a :Car }"], False),
        (["query", "SELECT * { ?x a ?class }"], True),
    ]:
        assert execute([*question, "--store", str(store)]) == 0
        assert ("may be incomplete" in capsys.readouterr().err) == warns, question


@pytest.mark.parametrize(
    ("first", "more", "expected"),
    [
        (TOM, ":rex a :Pet .", ":tom a :Furry . :ann a :Sneezer . :rex a :Furry ."),
        (
            """:A rdfs:subClassOf [ owl:onProperty :d ; owl:someValuesFrom xsd:boolean ] . :x a :Other .
            [ owl:onProperty :d ; owl:hasValue true ] rdfs:subClassOf :B .
            [ owl:onProperty :d ; owl:hasValue false ] rdfs:subClassOf :B .""",
            ":a a :A .",
            ":a a :B .",
        ),
    ],
    ids=["not Horn", "a first choice"],
)
def test_an_addition_keeps_the_verdict_true(tmp_path, first, more, expected):
    graphscale.materialize(turtle(tmp_path / "in.ttl", first), store=tmp_path / "kb.db").close()
    with graphscale.open(tmp_path / "kb.db") as kb:
        kb.add(turtle(tmp_path / "more.ttl", more))
        assert (facts(kb, inferred_only=True), kb.report["complete"]) == (graph(expected), True)
