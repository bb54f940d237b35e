"""The usual mistakes get a warning that names the cause, and clean input gets none."""

import json

import pytest

from tests.support import EX, PETS, inferred, turtle, write


def warnings(tmp_path, body):
    return inferred(turtle(tmp_path / "a.ttl", body))[1]["warnings"]


def test_clean_input_has_none(tmp_path):
    assert warnings(tmp_path, PETS + ' :tom rdfs:label "Tom" ; <urn:other:age> 7 ; a :Unknown .') == []


def test_no_axioms(tmp_path):
    [warning] = warnings(tmp_path, ":Cat a owl:Class . :tom a :Cat .")
    assert "no axioms" in warning


@pytest.mark.parametrize(
    ("used", "meant"),
    [
        ("https://example.org/zoo#", "http://example.org/zoo#"),
        ("http://example.org/zoo/", "http://example.org/zoo#"),
        ("http://www.example.org/Zoo#", "http://example.org/zoo#"),
        ("http://example.org/zoo", "http://example.org/zoo#"),
    ],
)
def test_a_near_miss_of_the_namespace(tmp_path, used, meant):
    [warning] = warnings(tmp_path, f"<{meant}Cat> rdfs:subClassOf <{meant}Animal> . :tom a <{used}Cat> .")
    assert f"<{used}Cat>" in warning and f"namespace <{meant}>" in warning


def test_a_near_miss_of_a_standard_namespace(tmp_path):
    found = warnings(tmp_path, ":Cat <https://www.w3.org/2000/01/rdf-schema#subClassOf> :Animal . :tom a :Cat .")
    assert "namespace <http://www.w3.org/2000/01/rdf-schema#>" in found[-1]


def test_data_that_the_ontology_never_mentions(tmp_path):
    [warning] = warnings(tmp_path, ":Cat rdfs:subClassOf :Animal . :herbie a <urn:cars:Car> .")
    assert "mentions none" in warning and "<urn:cars:Car>" in warning


@pytest.mark.parametrize("value", ['"n/a"', "<mailto:none>"])
def test_a_large_group_is_traced_to_the_shared_value(tmp_path, value):
    people = "".join(f":p{n} :mail {value} ." for n in range(120))
    [warning] = warnings(tmp_path, ":mail a owl:InverseFunctionalProperty ." + people)
    assert "120 names" in warning and f"share {value} through <{EX}mail>" in warning


def test_many_small_groups_are_not_suspicious(tmp_path):
    assert warnings(tmp_path, PETS + "".join(f":a{n} owl:sameAs :b{n} ." for n in range(120))) == []


@pytest.mark.parametrize("name", ["empty.nt", "empty.ttl", "empty.owl"])
def test_an_empty_file(tmp_path, name):
    _, report = inferred(turtle(tmp_path / "a.ttl", PETS), write(tmp_path / name, ""))
    assert report["warnings"] == [f"{tmp_path / name} holds no triples"]


def test_jsonld_keys_that_the_context_does_not_map(tmp_path):
    path = write(tmp_path / "a.jsonld", json.dumps({"@id": EX + "tom", "@type": EX + "Cat", "name": "Tom", "age": 7}))
    [warning] = inferred(turtle(tmp_path / "a.ttl", PETS), path)[1]["warnings"]
    assert "2 statements are left out" in warning


@pytest.mark.parametrize(
    ("statement", "meant"),
    [
        (":A rdfs:subclassOf :B", "rdfs:subClassOf"),
        (":p rdfs:Domain :B", "rdfs:domain"),
        (":p rdfs:subpropertyOf :q", "rdfs:subPropertyOf"),
        (":p rdf:range :B", "rdfs:range"),
        (":x rdfs:type :B", "rdf:type"),
        (":A owl:subClassOf :B", "rdfs:subClassOf"),
        (":p a owl:TransativeProperty", "owl:TransitiveProperty"),
        (":x rdfs:lable 'x'", "rdfs:label"),
        (":p rdfs:range xsd:datetime", "xsd:dateTime"),
        (":x :p '1'^^xsd:interger", "xsd:integer"),
    ],
)
def test_a_misspelt_standard_term(tmp_path, statement, meant):
    [warning] = warnings(tmp_path, f"{PETS} {statement} .")
    assert warning.endswith(f"did you mean {meant}?")


def test_no_standard_term_is_taken_for_a_misspelling(tmp_path):
    from rdflib import OWL, RDF, RDFS, XSD

    terms = [term for namespace in (OWL, RDF, RDFS) for term in dir(namespace)]
    terms += [RDF["_12"], XSD.gYear, XSD.minInclusive, XSD.NCName, str(OWL)]
    assert len(terms) > 100 and warnings(tmp_path, PETS + " ".join(f":x :likes <{term}> ." for term in terms)) == []


def test_an_ignored_axiom_is_named_and_still_is_an_axiom(tmp_path):
    _, report = inferred(turtle(tmp_path / "a.ttl", ":title rdfs:subPropertyOf rdfs:label . :x :title 'T' ."))
    [warning], [note] = report["warnings"], report["ignored"]
    assert "--semantics rdf" in warning and note.startswith("ex:title rdfs:subPropertyOf rdfs:label")


def test_shapes_are_not_taken_for_the_data(tmp_path):
    shape = (
        "@prefix sh: <http://www.w3.org/ns/shacl#> . :S a sh:NodeShape ; sh:property [ sh:path :p ; sh:minCount 1 ] ."
    )
    [warning] = warnings(tmp_path, shape + ":B rdfs:subClassOf :C . :x a :A .")
    assert warning.endswith(f"such as <{EX}A>")
