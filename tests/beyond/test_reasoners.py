"""`--prover auto` where reasoning by cases has no budget, so that the external reasoners are asked."""

import pytest

import graphscale
from graphscale.beyond import budget
from graphscale.beyond.search import decide
from graphscale.ontology.owlxml import Document
from graphscale.prover.reasoners import panel
from graphscale.prover.reasoners.base import IS_A
from graphscale.prover.reasoners.owllink import Konclude
from graphscale.prover.reasoners.processes import Processes
from graphscale.run import inference
from tests.beyond.test_builtin import ABOUT_TOM, DECIDED, TOM
from tests.support import EX, PETS, facts, graph, inferred, turtle

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def no_budget(monkeypatch):
    monkeypatch.setattr(budget, "STEPS", 0)


@pytest.fixture
def run(tmp_path):
    return lambda body, **options: inferred(turtle(tmp_path / "in.ttl", body), **options)


def only(monkeypatch, **reasoners):
    monkeypatch.setattr(panel, "REASONERS", reasoners)


def faulty(label, fault):
    """Konclude, with its answers changed."""

    class Faulty(Konclude):
        name, is_thorough = label, True

        def run(self, document, realise, deadline):
            return fault(super().run(document, realise, deadline), document)

    return Faulty


TWINS = {"konclude": Konclude, "other": faulty("other", lambda found, _: found)}


def inventing(label, term):
    return faulty(label, lambda found, d: found | {(d.name("i", f"<{EX}tom>"), IS_A, d.name("c", f"<{EX}{term}>"))})


@pytest.mark.parametrize(
    "case", ["classes", "equality", "properties", "values", "keys need names", "all values of a range"]
)
def test_small_data_is_decided_whole(java, run, case):
    body, expected = DECIDED[case]
    found, report = run(body)
    assert found == graph(expected)
    assert (report["complete"], report["unhandled"], report["inferred"]) == (True, [], len(found))
    assert report["prover"].count("+") == 2


def test_a_contradiction_by_cases_is_found(java, run):
    with pytest.raises(graphscale.InconsistentError, match="as found by"):
        run(f"{TOM} :tom a [ owl:complementOf :Furry ] .")


def test_parts_of_one_shape_are_decided_once(java, run, monkeypatch):
    told, assert_property = set(), Document.assert_property
    monkeypatch.setattr(Document, "assert_property", lambda d, s, *rest: told.add(s) or assert_property(d, s, *rest))
    schema = ":A rdfs:subClassOf [ owl:onProperty :r ; owl:maxCardinality 2 ] . "
    # The two shapes have the same stars, and differ in one triple.
    body = "".join(f":a{n} a :A ; :r :b{n}, :c{n}, :d{n} . :b{n} owl:differentFrom :c{n} . " for n in range(1000))
    body += "".join(f":b{n} owl:differentFrom :d{n} . " for n in range(0, 1000, 2))
    found, report = run(schema + body)
    assert found == graph("".join(f":c{n} owl:sameAs :d{n} . :d{n} owl:sameAs :c{n} . " for n in range(0, 1000, 2)))
    assert report["complete"]
    assert len(told) == 2


def test_they_are_asked_only_about_the_parts_in_doubt(konclude, run, monkeypatch):
    def stuck(self, batch):
        self._tried.update(batch)

    told, assert_class = set(), Document.assert_class
    monkeypatch.setattr(Document, "assert_class", lambda d, s, *rest: told.add(s) or assert_class(d, s, *rest))
    monkeypatch.setattr(budget, "STEPS", 100_000)
    monkeypatch.setattr(decide._Decider, "_refute", stuck)
    only(monkeypatch, **TWINS)
    found, report = run(f"{TOM} :bob :owns :car .")
    assert (found, report["complete"], told) == (ABOUT_TOM, True, {f"<{EX}tom>", f"<{EX}ann>"})


@pytest.mark.parametrize(
    "more",
    [
        "<urn:o> owl:imports <urn:absent> .",
        "[] a <http://www.w3.org/2003/11/swrl#Imp> .",
        ":A rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :r ] .",
        ":t a owl:TransitiveProperty . :A rdfs:subClassOf [ owl:onProperty :t ; owl:maxCardinality 2 ] .",
        ':d a owl:FunctionalProperty . :tom :d "1"^^:odd, "2"^^:odd .',
    ],
    ids=["import", "swrl", "malformed", "not-dl", "unknown-datatype"],
)
def test_other_gaps_stay_open(konclude, run, monkeypatch, more):
    only(monkeypatch, **TWINS)
    found, report = run(f"{TOM} {more}")
    assert found == ABOUT_TOM
    assert not report["complete"]


def test_a_reasoner_that_derives_too_much_is_outvoted(konclude, run, monkeypatch):
    only(monkeypatch, liar=inventing("liar", "Cat"), **TWINS)
    found, report = run(TOM)
    assert (found, report["complete"], report["prover"]) == (ABOUT_TOM, True, "builtin+konclude+other")


def test_without_a_majority_only_shared_facts_count(konclude, run, monkeypatch):
    only(monkeypatch, one=inventing("one", "Cat"), two=inventing("two", "Dog"))
    found, report = run(TOM)
    assert (found, report["complete"]) == (ABOUT_TOM, False)
    assert any("one and two disagree" in warning for warning in report["warnings"])


def test_a_reasoner_alone_proves_no_completeness(konclude, run, monkeypatch):
    only(monkeypatch, konclude=Konclude)
    found, report = run(TOM)
    assert (found, report["complete"], report["prover"]) == (ABOUT_TOM, False, "builtin+konclude")


def test_reasoners_that_miss_facts_prove_no_completeness_together(konclude, run, monkeypatch):
    only(monkeypatch, konclude=Konclude, twin=type("Twin", (Konclude,), {"name": "twin"}))
    found, report = run(TOM)
    assert (found, report["complete"]) == (ABOUT_TOM, False)


def test_one_vote_for_a_contradiction_is_not_enough(konclude, run, monkeypatch):
    only(monkeypatch, liar=faulty("liar", lambda *_: None), konclude=Konclude)
    assert not run(TOM)[1]["complete"]


@pytest.mark.parametrize("fault", [lambda *_: set(), lambda found, _: {f for f in found if f[0][0] != "i"}])
def test_half_an_answer_is_a_warning(konclude, run, monkeypatch, fault):
    only(monkeypatch, lazy=faulty("lazy", fault))
    _, report = run(TOM)
    assert not report["complete"]
    assert any("lazy failed" in warning for warning in report["warnings"])


def test_running_out_of_time_is_a_warning(java, run, monkeypatch):
    monkeypatch.setattr(inference, "AUTO_SECONDS", 0.001)
    found, report = run(TOM)
    assert (found, report["complete"], report["prover"]) == (set(), False, "builtin")
    assert any("gave no answer" in warning for warning in report["warnings"])


def test_without_a_reasoner_there_is_a_hint(run, monkeypatch):
    only(monkeypatch)
    found, report = run(TOM)
    assert (found, report["complete"], report["prover"]) == (set(), False, "builtin")
    assert any("graphscale[java]" in warning for warning in report["warnings"])


@pytest.mark.parametrize(
    "body",
    [PETS, f"{PETS} <urn:o> owl:imports <urn:absent> .", ':d a owl:FunctionalProperty . :a :d "1"^^:x, "2"^^:x .'],
)
def test_horn_input_starts_no_reasoner(run, monkeypatch, body):
    monkeypatch.setattr(Processes, "folder", lambda _: pytest.fail("a reasoner was asked"))
    _, report = run(body)
    assert "+" not in report["prover"]
    assert not any("DL reasoner" in warning for warning in report["warnings"])


def test_an_addition_asks_the_reasoners_again(konclude, monkeypatch, tmp_path):
    only(monkeypatch, **TWINS)
    with graphscale.materialize(turtle(tmp_path / "in.ttl", TOM)) as kb:
        kb.add(turtle(tmp_path / "more.ttl", ":rex a :Pet ."))
        assert facts(kb, inferred_only=True) == ABOUT_TOM | graph(":rex a :Furry .")
        assert kb.report["complete"]
