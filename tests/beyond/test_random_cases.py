"""Reasoning by cases on random ontologies. GRAPHSCALE_CASE_SEEDS=0:1000 tries more of them."""

from collections import defaultdict

import pytest

import graphscale
from graphscale import api
from graphscale.beyond import budget, cases, originals, summary
from graphscale.beyond.search import decide
from graphscale.knowledge_base import services
from tests.reference import oracle, product
from tests.reference.chase import INCONSISTENT
from tests.reference.checks import seeds
from tests.reference.choices import generate, repeated
from tests.reference.models import Interpretation
from tests.reference.panel import Panel
from tests.reference.syntax import DATA_PROPERTIES, INDIVIDUALS, names
from tests.reference.turtle import NAMESPACE, compact, document

SEEDS = seeds("GRAPHSCALE_CASE_SEEDS", "0:30")


@pytest.fixture(autouse=True)
def brief(monkeypatch):
    monkeypatch.setattr(api, "services", lambda: services()._replace(explain_clash=lambda *_: None))
    monkeypatch.setattr(budget, "STEPS", 150_000)


def run(axioms, folder, seen=lambda kb: None):
    """The facts, whether they are said to be all, and the names that are said to be open."""
    (path := folder / "in.ttl").write_text(document(axioms))
    try:
        with graphscale.materialize(path, prover="builtin") as kb:
            seen(kb)
            local = {str(term): term.removeprefix(NAMESPACE) for triple in kb.triples() for term in triple}
            facts = product.facts_of(kb.triples(), {iri: name for iri, name in local.items() if iri != name})
            unsure = {term[1:-1].removeprefix(NAMESPACE) for found in kb.report["open"].values() for term in found}
            return frozenset(facts), kb.report["complete"], {"same" if "sameAs" in each else each for each in unsure}
    except graphscale.InconsistentError:
        return INCONSISTENT, True, set()


def fits(answer, reference):
    facts, complete, unsure = answer
    if complete or INCONSISTENT in (facts, reference):
        return facts == reference or not complete
    return facts <= reference and all((o if p == "type" else p) in unsure for _, p, o in reference - facts)


@pytest.fixture(scope="module")
def panel(tmp_path_factory):
    if why := oracle.why_unavailable():
        pytest.skip(why)
    yield (panel := Panel(tmp_path_factory.mktemp("panel")))
    panel.close()


@pytest.mark.slow
@pytest.mark.xdist_group("panel")
@pytest.mark.parametrize("seed", SEEDS)
def test_two_reasoners_agree(konclude, panel, seed, tmp_path):
    axioms = generate(seed)
    answer, agreeing, others = run(axioms, tmp_path), [], {}
    for reasoner, reference in panel.answers(axioms):
        if fits(answer, reference):
            agreeing.append(reasoner)
        else:
            others[reasoner] = reference if INCONSISTENT in (reference, answer[0]) else reference ^ answer[0]
        if len(agreeing) == 2:
            return
    # Each reasoner is wrong on some input, so one voice against one decides nothing.
    assert len(others) < 2 or (agreeing and len(set(others.values())) == 2), f"{compact(axioms)}\n{agreeing} {others}"
    pytest.skip(f"no two reasoners agree: for {agreeing}, against {others}")


@pytest.mark.parametrize("seed", SEEDS)
def test_the_models_are_models_and_lack_all_other_facts(seed, tmp_path, monkeypatch):
    axioms, models, ids = generate(seed), [], {}
    note = decide._Decider._note
    monkeypatch.setattr(decide._Decider, "_note", lambda self, news: models.append(news.model) or note(self, news))
    individuals = names(axioms, INDIVIDUALS)
    facts, complete, _ = run(
        axioms, tmp_path, lambda kb: ids.update({a: kb._result.graph.ids(f"<{NAMESPACE}{a}>") for a in individuals})
    )
    if facts == INCONSISTENT or not models:
        assert complete or not models
        return
    same, shared = defaultdict(list), None
    for a, _, b in (fact for fact in facts if fact[1] == "same"):
        same[a].append(b)
    for model in models:
        interpretation = Interpretation.unfold(model, ids, same)
        interpretation.close(axioms)
        assert not list(filter(interpretation.violates, axioms)), compact(axioms)
        shared = interpretation.facts() & (interpretation.facts() if shared is None else shared)
    assert not complete or shared <= {fact for fact in facts if fact[1] not in DATA_PROPERTIES}, compact(axioms)


@pytest.mark.parametrize("way", ["summary", "refined summary", "parts"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_ways_for_large_data_agree_with_the_whole(seed, way, tmp_path, monkeypatch):
    axioms = repeated(generate(seed), seed)
    reference, complete, _ = run(axioms, tmp_path)
    if not complete:
        pytest.skip("the whole is not decided")
    monkeypatch.setattr(cases, "FEW", 0)
    monkeypatch.setattr(cases, "_WORTH_IT", 99)
    monkeypatch.setattr(originals, "whole", lambda *_: None)
    if way == "parts":
        monkeypatch.setattr(cases, "_PASSES", 0)
        monkeypatch.setattr(originals, "_BUSY", 3 if seed % 2 else 100)
    else:
        monkeypatch.setattr(originals, "one_of_each_shape", lambda *_: None)
        monkeypatch.setattr(cases, "_PASSES", 3)
        monkeypatch.setattr(summary, "_MOST_SINGLED_OUT", 0 if way == "summary" else 8)
    answer = run(axioms, tmp_path)
    assert fits(answer, reference), compact(axioms)
