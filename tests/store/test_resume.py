"""The same command after a failure goes on from the last finished phase, and any other starts over."""

import logging
import os
from contextlib import closing

import pytest

import graphscale
from graphscale import GraphscaleError
from graphscale.run import job
from graphscale.store.cassandra.address import parse
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.listings import Listings
from tests.store.test_cassandra import generations, stored
from tests.support import EX, PETS, RDF, result, turtle

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]

PHASES = {"reading": (job, "read"), "reasoning": (job, "reason"), "writing": (Listings, "write")}


@pytest.fixture(scope="module")
def cql(cassandra_node):
    with closing(Connection(parse(cassandra_node.url()))) as connection:
        yield connection


@pytest.fixture
def run(cql, monkeypatch, caplog):
    """Runs with some phases out of order. Returns the log, or None if the run came to one of those."""

    def fail(*_):
        raise GraphscaleError("out of order")

    def run(*inputs, broken=(), **options):
        caplog.clear()
        with monkeypatch.context() as patch, caplog.at_level(logging.INFO, "graphscale"):
            for phase in broken:
                patch.setattr(*PHASES[phase], fail)
            try:
                graphscale.materialize(*inputs, store=str(cql.address), replace=True, **options).close()
            except GraphscaleError as error:
                assert str(error) == "out of order"
                return None
        return caplog.text

    return run


@pytest.fixture
def pets(tmp_path):
    turtle(tmp_path / "axioms.ttl", ":Animal rdfs:subClassOf :Being . :owns owl:inverseOf :ownedBy .")
    return turtle(tmp_path / "pets.trig", f"{PETS} <> owl:imports <axioms.ttl> . :g {{ [] :owns :tom }}")


def test_each_phase_is_done_once(run, cql, pets):
    assert not run(pets, broken=["reasoning"])
    assert not run(pets, broken=["reading", "writing"])
    assert "with the same inputs, after its reasoning" in run(pets, broken=["reading", "reasoning"])
    assert stored(str(cql.address)) == result(pets) and len(generations(cql)) == 1
    assert "earlier run" not in run(pets)


@pytest.mark.parametrize("change", ["input", "import", "option", "loss"])
def test_after_a_change_it_starts_over(run, cql, pets, change):
    assert not run(pets, broken=["writing"])
    options = {"hierarchy": change == "option"}
    if change == "loss":
        for key in cql.run("SELECT DISTINCT generation, name, number FROM {keyspace}.chunks"):
            if key[1] == "triples":
                cql.run("DELETE FROM {keyspace}.chunks WHERE generation = ? AND name = ? AND number = ?", *key)
    elif change != "option":  # with the same size and time
        status = (path := pets if change == "input" else pets.with_name("axioms.ttl")).stat()
        path.write_text(path.read_text().replace(":Animal", ":Mammal"))
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "starting over" in run(pets, **options)
    assert stored(str(cql.address)) == result(pets, **options) and len(generations(cql)) == 1


def test_a_table_is_compared_by_its_rows(run, cql, cassandra_url, pets):
    with closing(Connection(parse(cassandra_url))) as own:
        own.define("CREATE KEYSPACE {keyspace} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}")
        own.define("CREATE TABLE {keyspace}.t (subject text PRIMARY KEY, predicate text, object text)")
        insert = f"INSERT INTO {{keyspace}}.t (subject, predicate, object) VALUES ('<{EX}rex>', '<{RDF}type>', ?)"
        own.run(insert, f"<{EX}Dog>")
        inputs = pets, f"{cassandra_url}/t"
        assert not run(*inputs, broken=["writing"])
        own.run(insert, f"<{EX}Cat>")
        assert not run(*inputs, broken=["reading"])
        assert not run(*inputs, broken=["reasoning"])
        assert "after its reading" in run(*inputs, broken=["reading"])
        assert stored(str(cql.address)) == result(*inputs)
