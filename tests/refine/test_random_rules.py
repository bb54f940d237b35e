"""Random rules beside random axioms. GRAPHSCALE_RULE_SEEDS=0:2000 and GRAPHSCALE_HERMIT_SEEDS=0:100 try more."""

import random

import pytest

import graphscale
from graphscale.explain import explain
from tests.reference import checks, oracle, product
from tests.reference.bounds import Bounds, bounds
from tests.reference.chase import INCONSISTENT, chase
from tests.reference.generator import generate_with_rules
from tests.reference.syntax import BLANKS, names
from tests.reference.turtle import NAMESPACE, PREFIXES, compact, document
from tests.support import facts, write

SEEDS = checks.seeds("GRAPHSCALE_RULE_SEEDS", "0:40")


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_the_chase(seed, tmp_path):
    axioms = generate_with_rules(seed)
    answer = product.run(axioms, tmp_path)
    assert not bounds(axioms).faults(answer.facts), compact(axioms)
    assert all("over data values" in why for why in answer.reasons) or not chase(axioms).finished


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3])
def test_adding_facts_equals_one_run(seed, tmp_path):
    axioms = generate_with_rules(seed, unique_names=False)
    later = [axiom for axiom in axioms if axiom[0] in ("edge", "data", "same") and not names([axiom], BLANKS)]
    random.Random(seed).shuffle(later)
    first = document(axioms).removesuffix(compact(axioms) + "\n") + compact([a for a in axioms if a not in later])
    texts = [first, *(PREFIXES + compact(later[n::2]) for n in range(2))]
    paths = [write(tmp_path / f"{n}.ttl", text) for n, text in enumerate(texts)]

    def outcome(at_once):
        try:
            with graphscale.materialize(*paths[:at_once], prover="horn") as kb:
                for path in paths[at_once:]:
                    kb.add(path)
                return {fact for fact in facts(kb, inferred_only=True) if "_:" not in fact}, kb.report["complete"]
        except graphscale.InconsistentError:
            return INCONSISTENT

    assert outcome(1) == outcome(3)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 5])
def test_what_only_rules_give_is_explained_with_one(seed, tmp_path):
    axioms = generate_with_rules(seed)
    plain, whole = (chase(each) for each in ([axiom for axiom in axioms if axiom[0] != "rule"], axioms))
    if INCONSISTENT in (plain.facts, whole.facts) or not plain.finished:
        return
    words = {
        "type": "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>",
        "same": "<http://www.w3.org/2002/07/owl#sameAs>",
    }
    with graphscale.materialize(write(tmp_path / "in.ttl", document(axioms)), prover="horn") as kb:
        for fact in sorted(fact for fact in whole.facts - plain.facts if str(fact[2]).isalpha())[:2]:
            tree = str(explain(kb._result, *(words.get(term, f"<{NAMESPACE}{term}>") for term in fact)))
            assert "Rule: " in tree or fact[0] not in names([a for a in axioms if a[0] != "rule"], fact[:1]), tree


@pytest.mark.slow
@pytest.mark.skipif(oracle.why_unavailable() is not None, reason=str(oracle.why_unavailable()))
@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_HERMIT_SEEDS", "0:6"))
def test_agrees_with_hermit_or_pellet(seed, tmp_path):
    """Each of them throws or errs on some rules, so one that agrees is enough."""
    axioms = generate_with_rules(seed, unique_names=False, blanks=False)
    answer, found = product.run(axioms, tmp_path), {}
    for reasoner in ("pellet", "hermit"):
        if (truth := oracle.ask(axioms, tmp_path, reasoner)) is not None:
            found[reasoner] = Bounds(truth if answer.complete else frozenset(), truth).faults(answer.facts)
            if not found[reasoner]:
                return
    if not found:
        pytest.skip("both reasoners throw")
    pytest.fail(checks.describe(found, axioms), pytrace=False)
