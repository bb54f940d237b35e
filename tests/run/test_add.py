"""Adding facts to a result, in any order and grouping, gives what one run gives."""

import random

import pytest

import graphscale
from graphscale.cli.main import execute
from tests.reference import checks
from tests.reference.generator import generate
from tests.reference.turtle import PREFIXES, compact, document
from tests.support import PETS, facts, graph, result, turtle, write

ANEW = "materialised anew"


def _is_plain_fact(axiom):
    """One that is a single triple without a blank node, so that it can stand in any file."""
    text = compact([axiom])
    structure = ("[", "(", "_:", "rdfs:", "Property", "owl:equivalent", "owl:disjoint", "owl:inverse", "owl:property")
    return not any(mark in text for mark in structure)


def _counts(report):
    return {key: report[key] for key in ("asserted", "inferred", "individuals", "complete")}


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_SEEDS", "0:30"))
def test_any_grouping_equals_one_run(seed, tmp_path):
    rng, axioms = random.Random(seed), generate(seed)
    parts = [[], [], [], []]
    for axiom in axioms:
        (rng.choice(parts) if _is_plain_fact(axiom) else parts[0]).append(axiom)
    texts = [PREFIXES + compact(part) for part in parts]
    texts[0] = document(axioms).removesuffix(compact(axioms) + "\n") + compact(parts[0])
    paths = [write(tmp_path / f"{number}.ttl", text) for number, text in enumerate(texts)]

    def outcome(steps):
        try:
            with steps() as kb:
                written = facts(kb, inferred_only=True)
                assert len(written) == kb.report["inferred"]
                return {triple for triple in written if "_:" not in triple}, _counts(kb.report)
        except graphscale.InconsistentError:
            return "inconsistent"

    def stepwise():
        store = tmp_path / "kb" if seed % 3 == 0 else None
        kb = graphscale.materialize(paths[0], store=store, prover="horn")
        for path in paths[1:]:
            kb.add(path)
            assert not any("ontology" in warning and ANEW in warning for warning in kb.report["warnings"])
            if store:
                kb.close()
                kb = graphscale.open(store)
        return kb

    assert outcome(stepwise) == outcome(lambda: graphscale.materialize(*paths, prover="horn"))


@pytest.fixture
def store(tmp_path):
    ontology = f"{PETS} :Cat owl:disjointWith :Dog . :owns rdfs:subPropertyOf :has . :ann :owns :tom ."
    graphscale.materialize(turtle(tmp_path / "pets.ttl", ontology), store=tmp_path / "kb").close()
    return tmp_path / "kb"


def test_new_facts_and_new_names_need_no_full_run(store, tmp_path):
    with graphscale.open(store) as kb:
        kb.add(turtle(tmp_path / "more.ttl", "<> a owl:Ontology . :kit a :Cat, :Tiny ; :chases :tom ."))
        assert not kb.report["warnings"]
        assert (kb.count("Animal"), kb.count("Tiny")) == (2, 1)


def test_new_axioms_trigger_a_full_run_and_say_so(store, tmp_path, capsys):
    more = turtle(tmp_path / "more.ttl", ":Animal rdfs:subClassOf :Being .")
    assert execute(["add", str(more), "--store", str(store)]) == 0
    assert ANEW in capsys.readouterr().err
    with graphscale.open(store) as kb:
        assert kb.count("Being") == 1


def test_an_inferred_fact_becomes_asserted(store, tmp_path):
    with graphscale.open(store) as kb:
        kb.add(turtle(tmp_path / "more.ttl", ":ann :has :tom ."))
        assert facts(kb, inferred_only=True) == graph(":tom a :Animal .")


def test_blank_nodes_of_an_addition_are_new(store, tmp_path):
    stray = turtle(tmp_path / "stray.ttl", "_:x a :Cat .")
    for cats in (2, 3):
        with graphscale.open(store) as kb:
            kb.add(stray)
            assert kb.count("Animal") == cats


@pytest.mark.parametrize(
    ("addition", "status"), [(":tom a :Dog .", 3), (":Animal rdfs:subClassOf :Dog .", 3), (":a :b", 1)]
)
def test_a_refused_addition_changes_nothing(store, tmp_path, addition, status):
    more = turtle(tmp_path / "more.ttl", f":kit a :Cat . {addition}")
    assert execute(["add", str(more), "--store", str(store)]) == status
    with graphscale.open(store) as kb:
        with pytest.raises(graphscale.GraphscaleError):
            kb.add(more)
        assert facts(kb) == result(tmp_path / "pets.ttl")
        kb.add(turtle(tmp_path / "fine.ttl", ":kit a :Cat ."))
        assert kb.count("Animal") == 2


def test_a_refused_addition_is_explained(store, tmp_path):
    with graphscale.open(store) as kb, pytest.raises(graphscale.InconsistentError) as caught:
        kb.add(turtle(tmp_path / "more.ttl", ":tom a :Dog ."))
    given = {premise.text.replace("ex:", "") for premise in caught.value.explanation.premises}
    assert given == {"tom Type Cat", "tom Type Dog", "Cat DisjointWith Dog"}


def test_another_release_numbers_its_clauses_differently(store, tmp_path, monkeypatch):
    monkeypatch.setattr("graphscale.run.checkpoint._LOOP_VERSION", 0)
    with graphscale.open(store) as kb:
        kb.add(turtle(tmp_path / "more.ttl", ":kit a :Cat ."))
        assert ANEW in kb.report["warnings"][0]
        assert kb.count("Animal") == 2


def test_an_added_import_closes_the_gap(tmp_path):
    data = turtle(tmp_path / "data" / "data.ttl", "<> owl:imports <urn:pets> . :kit a :Cat .")
    with graphscale.materialize(data) as kb:
        assert not kb.report["complete"]
        kb.add(turtle(tmp_path / "pets.ttl", f"<urn:pets> a owl:Ontology . {PETS}"))
        assert kb.report["complete"]
        assert kb.count("Animal") == 2
