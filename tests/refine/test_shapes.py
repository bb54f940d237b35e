"""Long and wide inputs take few rounds. Their times are measured in benchmarks/."""

import pytest

import graphscale
from graphscale.rdf import ids
from tests.support import PETS, graph, inferred, turtle

N = 1500


def some(role, filler):
    return f"[ owl:onProperty {role} ; owl:someValuesFrom {filler} ]"


def only(role, filler):
    return f"[ owl:onProperty {role} ; owl:allValuesFrom {filler} ]"


def path(predicate, length=N):
    return "".join(f":n{i} {predicate} :n{i + 1} .\n" for i in range(length))


@pytest.mark.parametrize(
    ("axioms", "members"),
    [
        (f":A rdfs:subClassOf {only(':r', ':A')} . :n0 a :A .", N + 1),
        (f":A rdfs:subClassOf {only(':r', ':B')} . :B rdfs:subClassOf {only(':r', ':A')} . :n0 a :A .", N // 2 + 1),
        (f"{some(':r', ':A')} rdfs:subClassOf :A . :n{N} a :A .", N + 1),
        (f":r a owl:FunctionalProperty . :A rdfs:subClassOf {some(':r', ':A')} . :n0 a :A .", N + 1),
        (
            f"[ owl:intersectionOf (:A :Open) ] rdfs:subClassOf {only(':r', ':A')} . :n0 a :A ."
            + "".join(f":n{i} a :Open ." for i in range(N) if i != 1000),
            1001,
        ),
    ],
    ids=["forwards", "alternating", "backwards", "merging unnamed into named", "stopping at a condition"],
)
def test_a_class_travels_down_a_path_in_few_rounds(tmp_path, axioms, members):
    with graphscale.materialize(turtle(tmp_path / "path.ttl", axioms + path(":r"))) as kb:
        assert kb.count("A") == members
        assert len(kb.report["rounds"]) < 20


def test_equal_names_are_counted_without_being_expanded(tmp_path):
    with graphscale.materialize(turtle(tmp_path / "same.ttl", ":n0 a :A ." + path("owl:sameAs", 20_000))) as kb:
        assert kb.count("A") == 20_001
        assert kb.report["inferred"] == 20_001 * 20_000


@pytest.mark.parametrize(("kinds", "pairs"), [("", 301 * 300 // 2), (", owl:SymmetricProperty", 301 * 301)])
def test_a_transitive_path(tmp_path, kinds, pairs):
    axiom = f":t a owl:TransitiveProperty {kinds} ."
    with graphscale.materialize(turtle(tmp_path / "path.ttl", axiom + path(":t", 300))) as kb:
        assert kb.report["inferred"] == pairs - 300


@pytest.mark.parametrize("classes", [62, 63, 64, 252, 253, 700])
def test_signatures_wider_than_a_word(tmp_path, classes):
    members = "".join(f":x{i} a :n{i}, :n{min(i + 70, classes - 1)} .\n" for i in range(classes))
    with graphscale.materialize(turtle(tmp_path / "deep.ttl", path("rdfs:subClassOf", classes) + members)) as kb:
        assert kb.report["stars"] == classes
        assert kb.count(f"n{classes // 2}") == classes // 2 + 1


@pytest.mark.parametrize("files", [1, 2])
def test_terms_whose_ids_collide_stay_apart(tmp_path, monkeypatch, files):
    def digest(text, seed, real=ids.digest):
        return real(text.replace(b"/rex>", b"/tom>") if seed == 0 else text, seed)

    monkeypatch.setattr(ids, "digest", digest)
    parts = [PETS, ":rex a :Dog ."] if files == 2 else [f"{PETS} :rex a :Dog ."]
    found, _ = inferred(*(turtle(tmp_path / f"{number}.ttl", part) for number, part in enumerate(parts)))
    assert found == graph(":tom a :Animal .")
