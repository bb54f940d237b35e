"""Named graphs, the RDF reading, --keep-going, --without and --only give on Spark what they give on DuckDB."""

import pyoxigraph as ox
import pytest

import graphscale
from tests.services import THOROUGH
from tests.support import turtle

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]


def both(folder, spark, *inputs, **options):
    for engine in (spark, "duckdb"):
        with graphscale.materialize(*inputs, engine=engine, prover="horn", **options) as kb:
            kb.export(folder / "out.nq")
            keys = ("asserted", "inferred", "individuals", "clashes", "warnings")
            yield sorted(map(str, ox.parse(path=folder / "out.nq"))), [kb.report[key] for key in keys]


@pytest.mark.skipif(not THOROUGH, reason="each of its runs takes Spark half a minute; set GRAPHSCALE_THOROUGH=1")
def test_the_rdf_reading(tmp_path, spark_session):
    body = """:is rdfs:subPropertyOf rdf:type . :p owl:inverseOf :q . :q rdfs:range :A . :A owl:sameAs :B .
        :x :is :C ; :p 'v' ; owl:sameAs :y ; rdfs:label 'x' ; rdfs:lable 'y' ."""
    ours, expected = both(tmp_path, spark_session, turtle(tmp_path / "a.ttl", body), semantics="rdf")
    assert ours == expected and ours[1][1] == 13


def test_dirty_data_in_named_graphs(tmp_path, spark_session):
    body = """:n rdfs:range xsd:integer ; rdfs:domain :A . :A1 rdfs:label 'one' ; owl:disjointWith :B .
        :A rdfs:subClassOf :C, [ owl:onProperty :p ; owl:hasValue :v ] .
        :g { :x :n 'a' . :y :n 'b' . :z :n 1 . :w a :A1, :B } :z :n 1 ."""
    unwanted = turtle(tmp_path / "b.ttl", ":A rdfs:subClassOf [ owl:onProperty :p ; owl:hasValue :v ] .")
    data = turtle(tmp_path / "a.trig", body)
    ours, expected = both(tmp_path, spark_session, data, keep_going=True, without=unwanted, only=["C", "one"])
    assert ours == expected and ours[1][1] == 1 and len(ours[1][3]) == 3
