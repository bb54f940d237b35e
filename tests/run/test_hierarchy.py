"""`--hierarchy`, and the methods that ask about it. GRAPHSCALE_THOROUGH=1 compares every shared ontology."""

import csv
import logging
from collections import defaultdict

import pytest
from rdflib import OWL, RDF, RDFS, Literal, URIRef

import graphscale
from graphscale.ontology.expressions import Class, Property
from graphscale.ontology.owlxml import NOTHING, Unwritable
from graphscale.prover.reasoners.base import ReasonerError, new_document
from graphscale.prover.reasoners.panel import installed, reasoner_named
from graphscale.rdf import vocabulary
from graphscale.rdf.terms import is_literal, is_reported
from graphscale.run.split import split
from tests.reference import checks
from tests.reference.bounds import bounds
from tests.reference.chase import INCONSISTENT
from tests.reference.generator import generate
from tests.reference.syntax import CLASSES, ROLES, names
from tests.reference.turtle import compact, document
from tests.services import SHARED, THOROUGH
from tests.support import EX, cli, facts, graph, inferred, turtle, write


def some(property, filler):
    return f"[ owl:onProperty {property} ; owl:someValuesFrom {filler} ]"


def value(property, target):
    return f"[ owl:onProperty {property} ; owl:hasValue {target} ]"


SHOPS = f""":Shop rdfs:subClassOf :Store . :Store rdfs:subClassOf :Shop, :Business . :Business rdfs:subClassOf :Agent .
    :Kiosk rdfs:subClassOf {some(":sells", ":Paper")} . :sells rdfs:domain :Shop .
    :Stall rdfs:subClassOf :Kiosk, :Paper . :Paper owl:disjointWith :Agent . :k :sells :p ."""

# The input, and all that is inferred.
CASES = {
    "domains and ranges": (
        ":p rdfs:subPropertyOf :q . :q rdfs:domain :A ; owl:inverseOf :r . :r rdfs:domain :B . :A rdfs:subClassOf :C .",
        ":p rdfs:domain :A, :C ; rdfs:range :B . :q rdfs:domain :C ; rdfs:range :B . :r rdfs:range :A, :C .",
    ),
    "datatypes": (
        ":d rdfs:subPropertyOf :e . :e rdfs:range xsd:date, rdfs:Literal ; rdfs:domain owl:Thing .",
        ":d rdfs:range xsd:date .",
    ),
    "a sub-property by a chain": (
        ":q owl:propertyChainAxiom (:p :r) . :p rdfs:range [ owl:onProperty :r ; owl:hasSelf true ] .",
        ":p rdfs:subPropertyOf :q .",
    ),
    "a sub-property by a cardinality": (
        f""":f a owl:FunctionalProperty, owl:DatatypeProperty . :d rdfs:subPropertyOf :f . :e rdfs:subPropertyOf :f .
        :d rdfs:domain {some(":e", "rdfs:Literal")} .""",
        ":d rdfs:subPropertyOf :e .",
    ),
    "a property that relates nothing": (
        ":p rdfs:range :A, :B . :A owl:disjointWith :B .",
        ":p rdfs:subPropertyOf owl:bottomObjectProperty .",
    ),
    "above everything": ("owl:Thing rdfs:subClassOf :A . :B a owl:Class .", ":B rdfs:subClassOf :A ."),
    "by the classes of a nominal": (
        f":A rdfs:subClassOf {value(':p', ':o')} . {some(':p', ':B')} rdfs:subClassOf :C . :o a :B .",
        ":A rdfs:subClassOf :C .",
    ),
    "by way of the data, and not for others": (
        f""":A rdfs:subClassOf {value(":p", ":o")}, [ owl:onProperty :p ; owl:allValuesFrom :Hot ] .
        :B rdfs:subClassOf {value(":p", ":o")} . :o :q :n . :n a :Cold .
        :Hot rdfs:subClassOf [ owl:onProperty :q ; owl:allValuesFrom [ owl:complementOf :Cold ] ] .""",
        ":A rdfs:subClassOf owl:Nothing .",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_what_is_written(tmp_path, case):
    body, expected = CASES[case]
    found, report = inferred(turtle(tmp_path / "in.ttl", body), hierarchy=True, prover="horn")
    assert found == graph(expected) and report["complete"] and report["inferred"] == len(found)


@pytest.mark.parametrize("case", CASES)
def test_each_triple_is_explained_by_what_gives_it(tmp_path, case):
    with graphscale.materialize(turtle(tmp_path / "in.ttl", CASES[case][0]), hierarchy=True, prover="horn") as kb:
        for triple in list(kb.triples(inferred_only=True)):
            tree = kb.explain(*triple)
            assert tree.premises and "axiom" in {each.kind for each in tree.premises}, tree


@pytest.mark.slow
@pytest.mark.xdist_group("cluster")
def test_on_spark(tmp_path, spark_session):
    path = turtle(tmp_path / "in.ttl", SHOPS + CASES["by the classes of a nominal"][0])
    options = {"hierarchy": True, "prover": "horn"}
    assert inferred(path, engine=spark_session, **options)[0] == inferred(path, **options)[0]


def test_a_store_is_queried_explained_and_added_to(tmp_path):
    nominal = f":A rdfs:subClassOf {value(':p', ':o')} . {some(':p', ':B')} rdfs:subClassOf :C ."
    paths = turtle(tmp_path / "a.ttl", SHOPS + nominal), turtle(tmp_path / "b.ttl", ":o a :B . :k owl:sameAs :l .")
    graphscale.materialize(paths[0], hierarchy=True, store=tmp_path / "kb").close()
    with graphscale.open(tmp_path / "kb") as kb:
        assert local(row.c for row in kb.query("SELECT ?c { :Kiosk rdfs:subClassOf ?c FILTER isIRI(?c) }")) == {
            *("Agent", "Business", "Shop", "Store")
        }
        assert [each.text.replace("ex:", "") for each in kb.explain("Kiosk", "rdfs:subClassOf", "Store").premises] == [
            "Kiosk SubClassOf sells some Paper",
            "sells Domain Shop",
            "Shop SubClassOf Store",
        ]
        assert kb.explain("Agent", "rdfs:subClassOf", "Shop") is None
        assert kb.superclasses("A") == []
        kb.add(paths[1])
        assert local(kb.superclasses("A")) == {"C"}
        expected, report = inferred(*paths, hierarchy=True)
        assert facts(kb, inferred_only=True) == expected and kb.report["inferred"] == report["inferred"]


def test_the_summary_names_unsatisfiable_classes(tmp_path, capsys):
    run = cli(capsys, turtle(tmp_path / "in.ttl", SHOPS), "--hierarchy")
    assert run.status == 0 and "1 class is unsatisfiable, and so below owl:Nothing: ex:Stall" in run.err


def test_gaps_count(tmp_path):
    union = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D ."
    odd = f""":A rdfs:subClassOf {value(":d", '"1"^^:odd')} . {some(":d", "xsd:int")} rdfs:subClassOf :B ."""
    for body in (union, odd):
        _, report = inferred(turtle(tmp_path / "in.ttl", body), hierarchy=True, prover="horn")
        assert not report["complete"] and report["unhandled"] and RDFS.subClassOf.n3() in report["open"]["properties"]
    assert inferred(turtle(tmp_path / "in.ttl", odd), prover="horn")[1]["complete"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D .",
            ":A rdfs:subClassOf :D .",
        ),
        (
            ":p rdfs:range [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D .",
            ":p rdfs:range :D .",
        ),
        (
            f":A rdfs:subClassOf {some(':p', '[ owl:unionOf (:B :C) ]')} . :p rdfs:range :D ."
            ":D owl:disjointWith :B, :C .",
            ":A rdfs:subClassOf owl:Nothing .",
        ),
        (":A owl:oneOf (:a :b) . :a a :B . :b a :B, :C .", ":A rdfs:subClassOf :B . :a a :A . :b a :A ."),
    ],
)
def test_by_cases(tmp_path, body, expected):
    found, report = inferred(turtle(tmp_path / "in.ttl", body), hierarchy=True, prover="builtin")
    assert found == graph(expected) and report["complete"]


def local(terms):
    return {term.rpartition("/")[2].rpartition("#")[2] for term in terms}


@pytest.mark.parametrize("hierarchy", [False, True])
def test_superclasses_and_subclasses(tmp_path, hierarchy, caplog):
    with graphscale.materialize(turtle(tmp_path / "in.ttl", SHOPS), hierarchy=hierarchy) as kb:
        caplog.clear()
        assert kb.superclasses("Kiosk") == [URIRef(EX + name) for name in ("Agent", "Business", "Shop", "Store")]
        assert local(kb.superclasses("Kiosk", direct=True)) == {"Shop", "Store"}
        assert local(kb.superclasses("Shop")) == {"Store", "Business", "Agent"}
        assert local(kb.superclasses("Shop", direct=True)) == {"Business"}
        assert local(kb.subclasses("Business")) == {"Shop", "Store", "Kiosk"}
        assert local(kb.subclasses("Business", direct=True)) == {"Shop", "Store"}
        assert local(kb.subclasses("Shop", direct=True)) == {"Kiosk"}
        assert local(kb.subclasses("owl:Thing", direct=True)) == {"Agent", "Paper"}
        assert kb.superclasses("Stall") == [OWL.Nothing] and local(kb.subclasses("owl:Nothing")) == {"Stall"}
        assert local(kb.types("k", direct=True)) == {"Shop", "Store"}
        assert not [record for record in caplog.records if record.levelno >= logging.WARNING]
        with pytest.raises(graphscale.GraphscaleError, match="Kiosk"):
            kb.subclasses("Kiosc")


def test_to_networkx(tmp_path):
    with graphscale.materialize(turtle(tmp_path / "in.ttl", SHOPS + ":k :size 3 . :z a owl:NamedIndividual .")) as kb:
        network = kb.to_networkx()
    k, sells = URIRef(EX + "k"), URIRef(EX + "sells")
    assert {(s, p, o): data["inferred"] for s, o, p, data in network.edges(keys=True, data=True)} == {
        (k, sells, URIRef(EX + "p")): False,
        (k, URIRef(EX + "size"), Literal(3)): False,
        **{(k, RDF.type, URIRef(EX + name)): True for name in ("Agent", "Business", "Shop", "Store")},
    }
    assert URIRef(EX + "z") in network


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_SEEDS", "0:40"))
def test_agrees_with_the_chase_on_a_new_member(seed, tmp_path):
    """Keys would bind the members, e and f, since they have names."""
    axioms = [axiom for axiom in generate(seed) if axiom[0] != "key" and not names([axiom], "ef")]
    try:
        kb = graphscale.materialize(write(tmp_path / "in.ttl", document(axioms)), hierarchy=True, prover="horn")
    except graphscale.InconsistentError:
        assert bounds(axioms).upper == INCONSISTENT
        return
    with kb:
        written = {tuple(local([term]).pop() for term in t) for t in kb.triples() if isinstance(t[2], URIRef)}

    def check(term, assertion, bottom, read):
        lower, upper = bounds([*axioms, assertion])
        if (term, *bottom) in written:
            assert upper == INCONSISTENT, compact(axioms)
            return
        ours = {(p, o) for s, p, o in written if s == term and o in CLASSES + ROLES and o != term}
        ours = {(p, o) for p, o in ours if p in ("subClassOf", "subPropertyOf", "domain", "range")}
        assert upper == INCONSISTENT or ours <= set(map(read, upper)), compact(axioms)
        if kb.report["complete"]:
            assert lower != INCONSISTENT, compact(axioms)
            assert {found for found in map(read, lower) if found and found[1] != term} <= ours, compact(axioms)

    def of_class(fact):
        return fact[:2] == ("e", "type") and ("subClassOf", fact[2])

    def of_role(fact):
        if fact[1] == "type":
            return fact[0] in "ef" and ("domain" if fact[0] == "e" else "range", fact[2])
        return fact[::2] == ("e", "f") and fact[1] in ROLES and ("subPropertyOf", fact[1])

    for c in names(axioms, CLASSES):
        check(c, ("type", "e", c), ("subClassOf", "Nothing"), of_class)
    for r in names(axioms, ROLES):
        check(r, ("edge", "e", r, "f"), ("subPropertyOf", "bottomObjectProperty"), of_role)


def shared_ontologies():
    for folder in ("published", "corpus"):
        if (manifest := SHARED / folder / "manifest.tsv").exists():
            rows = csv.DictReader(manifest.read_text(encoding="utf-8").splitlines(), delimiter="\t")
            for number, row in enumerate(row for row in rows if row["verdict"] == "consistent"):
                if THOROUGH or (number % 60 == 0 if folder == "corpus" else row["case"] == "generated/gist"):
                    yield pytest.param([manifest.parent / name for name in row["inputs"].split(",")], id=row["case"])


def as_document(result):
    """With the facts, if nominals can make them matter."""
    ontology, question = split(result.graph).ontology(result.graph), new_document()
    for statement in (each for axiom in ontology.axioms for each in axiom.statements):
        if type(statement).__name__ != "Rule":
            question.add(statement)
    for batch in result.triples(inferred=False) if question.names("i") else ():
        for s, p, o in zip(*(column.to_pylist() for column in batch.columns), strict=True):
            if p == vocabulary.RDF.type and o in ontology.classes and o in ontology.vocabulary:
                question.assert_class(s, Class(o)) if is_reported(o) or o[0] == "_" else None
            elif p == vocabulary.OWL.sameAs and s != o:
                question.assert_same([s, o])
            elif (used := Property(p, is_literal(o))) in ontology.properties and p in ontology.vocabulary:
                question.assert_property(s, used, o)
    return question


@pytest.mark.slow
@pytest.mark.parametrize("inputs", list(shared_ontologies()))
def test_agrees_with_two_reasoners(inputs):
    """Each of them is wrong somewhere, so it takes two that agree."""
    with graphscale.materialize(*inputs, hierarchy=True, prover="builtin") as kb:
        ours = {(s.n3(), o.n3()) for s, p, o in kb.triples() if p == RDFS.subClassOf}
        try:
            question = as_document(kb._result)
        except Unwritable:
            pytest.skip("it has datatypes or axioms that the reasoners do not take")
    terms = {name: term for name, term in question.names("c").items() if is_reported(term)}
    terms[NOTHING] = vocabulary.OWL.Nothing

    def compared(pairs):
        pairs = {(sub, sup) for sub, sup in pairs if sub != sup and sub != terms[NOTHING]}
        empty = {sub for sub, sup in pairs if sup == terms[NOTHING]}
        return frozenset(pair for pair in pairs if pair[0] not in empty or pair[1] == terms[NOTHING])

    votes = defaultdict(list)
    for name in (name for name in ("konclude", "hermit", "pellet") if name in installed()):
        try:
            with reasoner_named(name) as reasoner:
                found = reasoner.ask(question, False, 30) or ()
        except ReasonerError:
            continue
        votes[answer := compared((terms[a], terms[b]) for a, _, b in found if a in terms and b in terms)].append(name)
        if len(votes[answer]) == 2:
            known = set(terms.values())
            ours = compared(pair for pair in ours if known.issuperset(pair))
            empty = {sub for sub, sup in answer if sup == terms[NOTHING]}
            assert not {pair for pair in ours - answer if pair[0] not in empty}
            assert ours == answer or not kb.report["complete"], sorted(answer - ours)[:5]
            print(f"{len(ours)} of {len(answer)} subsumptions, complete: {kb.report['complete']}")
            return
    pytest.skip("no two reasoners finish and agree")
