"""`expand` takes another engine for a few triples, and gives the same."""

import pytest
import rdflib
from rdflib.compare import isomorphic

import graphscale
from graphscale.engine import duckdb
from graphscale.run import small
from tests.run.test_rdf_reading import CASES
from tests.support import PREFIXES

BODIES = [given for given, _ in CASES.values()] + [
    ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D . :x a :A .",
    ":p a owl:TransitiveProperty, owl:SymmetricProperty . :f a owl:FunctionalProperty . :x :p :y ; :f :y, :z .",
]


def expanded(body, **options):
    graph = rdflib.Graph().parse(data=PREFIXES + body, format="turtle")
    report = graphscale.expand(graph, **options)
    return graph, {key: report[key] for key in ("asserted", "inferred", "complete", "warnings")}


@pytest.mark.parametrize("body", BODIES, ids=range(len(BODIES)))
def test_both_engines_give_the_same(body, monkeypatch):
    expected, report = expanded(body, engine="duckdb", hierarchy=True)
    monkeypatch.delattr(duckdb, "DuckDBEngine")
    graph, found = expanded(body, hierarchy=True)
    assert isomorphic(graph, expected) and found == report


def test_few_triples_that_entail_many_go_to_duckdb(monkeypatch):
    monkeypatch.setattr(small, "_MOST_INSTRUCTIONS", 10_000)
    started, engine = [], duckdb.DuckDBEngine
    monkeypatch.setattr(duckdb, "DuckDBEngine", lambda limit: started.append(limit) or engine(limit))
    _, report = expanded(":p a owl:TransitiveProperty ." + "".join(f" :n{n} :p :n{n + 1} ." for n in range(60)))
    assert report["inferred"] == 60 * 59 // 2 and started
