"""Explanations of chosen facts and contradictions, and the command."""

import logging

import pytest

import graphscale
from graphscale.cli.main import execute
from graphscale.explain import explain, questions, trial
from graphscale.rdf.vocabulary import OWL, RDF, XSD
from tests.explain.test_explain_random import nodes
from tests.support import EX, PETS, ROOT, facts, turtle

EXAMPLES = ROOT / "examples"
SPREADS = ":A rdfs:subClassOf [ owl:onProperty :r ; owl:allValuesFrom :A ] . "


def terms(fact):
    words = {"a": RDF.type, "=": OWL.sameAs}
    return [words.get(word, word if word[0] in '"<' else f"<{EX}{word}>") for word in fact.split()]


def leaves(tree):
    return {node.text.replace("ex:", "") for node in nodes(tree) if node.kind in ("asserted", "axiom")}


def path(length, link=":r"):
    return " ".join(f":n{i} {link} :n{i + 1} ; a :Node ." for i in range(length))


@pytest.fixture
def why(tmp_path):
    def ask(body, fact):
        with graphscale.materialize(turtle(tmp_path / "in.ttl", body)) as kb:
            return explain(kb._result, *terms(fact))

    return ask


@pytest.fixture
def why_not(tmp_path):
    def ask(body):
        source = turtle(tmp_path / "in.ttl", body)
        with pytest.raises(graphscale.InconsistentError) as caught:
            graphscale.materialize(source)
        return caught.value.explanation

    return ask


@pytest.fixture
def trials(monkeypatch):
    """The number of premises in each run of the loop."""
    sizes, gives = [], trial.Trials.gives

    def counted(self, premises, goal):
        sizes.append(len(premises))
        return gives(self, premises, goal)

    monkeypatch.setattr(trial.Trials, "gives", counted)
    return sizes


CASES = {
    "a key, with values spelt differently": (
        ':P owl:hasKey (:id) . :x a :P, :B ; :id 1 . :y a :P ; :id "01"^^xsd:int . :z a :P ; :id 2 .',
        "y a B",
        {"P HasKey id", "x Type P", "x Type B", "y Type P", 'x id "1"^^xsd:integer', 'y id "01"^^xsd:int'},
    ),
    "a nominal that learns from an unconnected individual": (
        """:A rdfs:subClassOf [ owl:onProperty :r ;
        owl:someValuesFrom [ owl:intersectionOf (:B [ owl:oneOf (:o) ]) ] ] . :x a :A . :o a :C .""",
        "o a B",
        {"A SubClassOf r some (B and {o})", "x Type A"},
    ),
    "an asserted class expression": (
        ":x a [ owl:onProperty :r ; owl:allValuesFrom :B ] ; :r :y, :z .",
        "y a B",
        {"x Type r only B", "x r y"},
    ),
    "a class of everything": (
        "owl:Thing rdfs:subClassOf :A . :x :r :y .",
        "y a A",
        {"owl:Thing SubClassOf A", "x r y"},
    ),
    "the top property": (
        ":A rdfs:subClassOf [ owl:onProperty owl:topObjectProperty ; owl:allValuesFrom :B ] . :x a :A . :y a :C .",
        "y a B",
        {"A SubClassOf owl:topObjectProperty only B", "x Type A", "y Type C"},
    ),
    "a value, asked for in another spelling": (
        ":A rdfs:subClassOf [ owl:onProperty :v ; owl:hasValue 7 ] . :x a :A .",
        f'x v "07"^^{XSD.int}',
        {'A SubClassOf v value "7"^^xsd:integer', "x Type A"},
    ),
    "the alternative that is left": (
        ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :x a :A, [ owl:complementOf :C ] .",
        "x a B",
        {"A SubClassOf B or C", "x Type A", "x Type not C"},
    ),
    "a circle that supports itself": (
        SPREADS + ":x :r :y . :y :r :x . :z :r :y ; a :A .",
        "x a A",
        {"A SubClassOf r only A", "z Type A", "z r y", "y r x"},
    ),
    "two terms with one local name": (
        "<urn:one:A> rdfs:subClassOf <urn:two:A> . :x a <urn:one:A> .",
        "x a <urn:two:A>",
        {"<urn:one:A> SubClassOf <urn:two:A>", "x Type <urn:one:A>"},
    ),
    "an asserted fact": (PETS, "tom a Cat", {"tom Type Cat"}),
}


@pytest.mark.parametrize("case", CASES)
def test_premises(case, why):
    body, fact, expected = CASES[case]
    assert leaves(why(body, fact)) == expected


def test_a_blank_node_keeps_its_label(why):
    tree = why(SPREADS + ":x a :A ; :r [ :r :y ] .", "y a A")
    [blank] = {node.triple[0] for node in nodes(tree) if node.triple and node.triple[0].startswith("_:")}
    assert leaves(tree) == {"A SubClassOf r only A", "x Type A", f"x r {blank}", f"{blank} r y"}


def test_an_individual_does_not_make_a_class_name_ambiguous(tmp_path):
    with graphscale.materialize(turtle(tmp_path / "in.ttl", f"{PETS} <urn:other:Animal> a :Cat .")) as kb:
        assert kb.explain("tom", "a", "Animal").triple == tuple(terms("tom a Animal"))


def test_a_fact_that_is_used_twice_is_explained_once(why):
    body = """:A rdfs:subClassOf :B . :B rdfs:subClassOf :C, :D . [ owl:intersectionOf (:P :Q) ] rdfs:subClassOf :R .
        [ owl:intersectionOf (:C :D :R) ] rdfs:subClassOf :E . :x a :A, :P, :Q ."""
    kinds = [node.kind for node in nodes(why(body, "x a E")) if node.triple == tuple(terms("x a B"))]
    assert kinds == ["inferred", "repeated"]


def test_a_path_is_walked_without_detours(why):
    tree = why(":r a owl:TransitiveProperty, owl:SymmetricProperty ." + path(8), "n8 r n0")
    assert sorted(node.text for node in nodes(tree) if node.kind == "asserted") == [
        f"ex:n{i} ex:r ex:n{i + 1}" for i in range(8)
    ]
    assert all(node.kind != "repeated" for node in nodes(tree))


@pytest.mark.parametrize("fact", ["tom a Dog", "tom = rex", "tom r rex", "nobody a Animal", 'tom v "1"'])
def test_a_fact_that_does_not_hold(fact, why):
    assert why(PETS + ':rex a :Dog ; :r :tom ; :v "1" .', fact) is None


def test_a_kind_of_fact_that_is_never_derived_is_not_denied(why):
    with pytest.raises(graphscale.GraphscaleError, match="is not asserted, and only memberships"):
        why(PETS + ":Cat owl:disjointWith :Dog . :rex a :Dog .", f"tom {OWL.differentFrom} rex")


def test_a_hub_is_sampled(why, trials):
    spokes = " ".join(f":hub :r :n{i} ." for i in range(5000))
    tree = why(f"{SPREADS} :r a owl:SymmetricProperty . :n777 a :A . {spokes}", "n5 a A")
    assert leaves(tree) == {"A SubClassOf r only A", "Symmetric: r", "n777 Type A", "hub r n777", "hub r n5"}
    assert max(trials) < 20


def test_a_hub_is_widened_when_its_neighbours_look_alike(why):
    spokes = " ".join(f":hub :r :n{i} . :n{i} :r :m{i} ." for i in range(60))
    tree = why(f"{SPREADS} :r a owl:SymmetricProperty . :m7 a :A . {spokes}", "hub a A")
    assert leaves(tree) == {"A SubClassOf r only A", "Symmetric: r", "m7 Type A", "n7 r m7", "hub r n7"}


@pytest.mark.parametrize(
    ("body", "fact", "link", "others"),
    [
        (SPREADS + ":n0 a :A .", "n300 a A", ":r", {"A SubClassOf r only A", "n0 Type A"}),
        (":r a owl:TransitiveProperty . :n5 :r :n2 .", "n0 r n300", ":r", {"Transitive: r"}),
        (":n0 a :A .", "n300 a A", "owl:sameAs", {"n0 Type A"}),
        ("", "n300 = n0", "owl:sameAs", set()),
    ],
)
def test_a_long_path_takes_few_trials(body, fact, link, others, why, trials):
    word = "r" if link == ":r" else "SameAs"
    assert leaves(why(body + path(300, link), fact)) == others | {f"n{i} {word} n{i + 1}" for i in range(300)}
    assert len(trials) < 40


def test_a_fact_of_an_external_reasoner_gets_no_tree(tmp_path):
    body = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D . :x a :A ."
    with graphscale.materialize(turtle(tmp_path / "in.ttl", body), prover="horn") as kb:
        result = kb._result
        x, a, d = terms("x a D")
        result.graph.engine.insert("star_classes", f"SELECT star, {result.graph.ids(d)} FROM individuals")
        result.report["prover"] = "hermit"
        [note] = explain(result, x, a, d).premises
    assert (note.kind, "hermit" in note.text) == ("note", True)


def test_explaining_changes_nothing_and_reports_no_rounds(tmp_path, caplog):
    with graphscale.materialize(turtle(tmp_path / "in.ttl", PETS)) as kb:
        before = facts(kb)
        kb._result.checkpoint = None
        with caplog.at_level(logging.INFO, "graphscale"):
            assert len(leaves(explain(kb._result, *terms("tom a Animal")))) == 2
        assert (facts(kb), caplog.messages) == (before, [])


CLASHES = {
    "merged but different": (
        ":f a owl:FunctionalProperty . :x :f :y, :z, :w . :y owl:differentFrom :z .",
        {"Functional: f", "x f y", "x f z", "y DifferentFrom z"},
    ),
    "out of range": (':v rdfs:range xsd:integer . :x :v 1, "one" .', {"v Range xsd:integer", 'x v "one"'}),
    "no individuals": ("owl:Thing rdfs:subClassOf owl:Nothing .", {"owl:Thing SubClassOf owl:Nothing"}),
    "the empty class": (PETS + ":x a owl:Nothing .", {"x Type owl:Nothing"}),
    "the empty property": (
        ":r rdfs:subPropertyOf owl:bottomObjectProperty . :x :r :y .",
        {"r SubPropertyOf owl:bottomObjectProperty", "x r y"},
    ),
}


@pytest.mark.parametrize("case", CLASHES)
def test_premises_of_a_contradiction(case, why_not):
    body, expected = CLASHES[case]
    assert leaves(why_not(body)) == expected


def test_the_search_for_a_contradiction_gives_up(why_not, monkeypatch):
    monkeypatch.setattr(questions, "_SECONDS", -1)
    assert why_not(":x a owl:Nothing .") is None


def test_the_command(tmp_path, capsys):
    store = tmp_path / "store"
    graphscale.materialize(EXAMPLES / "ontology.ttl", EXAMPLES / "data.ttl", store=store).close()
    assert execute(["explain", "surgery1", "a", "NeedsBloodTest", "--store", str(store)]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "surgery1 Type NeedsBloodTest",
        "├─ patient1 Type BleedingRisk",
        "│  ├─ patient1 takes heparin  [asserted]",
        "│  ├─ heparin Type Anticoagulant  [asserted]",
        "│  └─ takes some Anticoagulant SubClassOf BleedingRisk  [axiom]",
        "├─ surgery1 operatesOn patient1  [asserted]",
        "└─ operatesOn some BleedingRisk SubClassOf NeedsBloodTest  [axiom]",
    ]
    assert execute(["explain", "surgery3", "a", "NeedsBloodTest", "--store", str(store)]) == 0
    assert "does not hold" in capsys.readouterr().out
    assert execute(["explain", "surgery9", "a", "NeedsBloodTest", "--store", str(store)]) == 1
    assert "surgery9" in capsys.readouterr().err


def test_the_command_denies_nothing_of_an_incomplete_result(tmp_path, capsys):
    source = turtle(tmp_path / "in.ttl", ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :x a :A .")
    graphscale.materialize(source, store=tmp_path / "store", prover="horn").close()
    assert execute(["explain", "x", "a", "B", "--store", str(tmp_path / "store")]) == 0
    assert capsys.readouterr().out.startswith("x a B is not derived; the result is incomplete")
