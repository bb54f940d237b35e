"""A user's own Cassandra table is an input, on both engines."""

import gzip
from contextlib import closing

import pytest

import graphscale
from graphscale.store.cassandra.address import parse
from graphscale.store.cassandra.connection import Connection
from tests.services import shared, thorough
from tests.support import EX, PETS, RDF, cli, facts, refusal, result, turtle

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]


@pytest.fixture(scope="module")
def cql(cassandra_node):
    with closing(Connection(parse(cassandra_node.url()))) as cql:
        cql.define("CREATE KEYSPACE {keyspace} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}")
        yield cql


@pytest.fixture(params=["duckdb", "spark"])
def engine(request):
    return request.getfixturevalue("spark_as_it_is") if request.param == "spark" else "duckdb"


@pytest.fixture(scope="module")
def lubm(cql):
    cql.define(
        "CREATE TABLE {keyspace}.lubm (bucket ascii, subject text, predicate text, object text, "
        "PRIMARY KEY (bucket, subject, predicate, object))"
    )
    lines = gzip.decompress(shared("benchmarks", "lubm1.nt.gz").read_bytes()).splitlines()
    rows = [line.rstrip(b" .").split(b" ", 2) for line in lines]
    for n in range(100):
        insert = "INSERT INTO {keyspace}.lubm (bucket, subject, predicate, object) VALUES (?, ?, ?, ?)"
        cql.write(insert, [[(b"%d" % n, *row) for row in rows[n::100]]])
    return f"{cql.address}/lubm"


@pytest.fixture(scope="module")
def untidy(cql):
    cql.define('CREATE TABLE {keyspace}."Untidy" (id int, "From" text, p ascii, o text, n int, PRIMARY KEY (id))')
    rows = [
        (f"{EX}tom", f"{RDF}type", f"<{EX}Cat>"),
        ("_:b", f"{EX}says", '"it\'s é"@EN'),
        ("_:b", f"{RDF}type", f"{EX}Cat"),
        (f"{EX}tom", f"{EX}says", "two words"),
        (f"{EX}tom", f"{EX}says", None),
    ]
    for number, row in enumerate(rows):
        cql.run('INSERT INTO {keyspace}."Untidy" (id, "From", p, o) VALUES (?, ?, ?, ?)', number, *row)
    return f"{cql.address}/Untidy?subject=From&predicate=p&object=O"


@pytest.mark.parametrize("engine", ["duckdb", pytest.param("spark", marks=thorough)], indirect=True)
def test_lubm_gives_the_reference_counts(lubm, engine):
    ontology = shared("benchmarks", "univ-bench.owl")
    with (
        graphscale.materialize(ontology, lubm, engine=engine) as kb,
        graphscale.materialize(ontology, shared("benchmarks", "lubm1.nt.gz")) as expected,
    ):
        keys = ("asserted", "inferred", "individuals", "complete")
        assert [kb.report[key] for key in keys] == [expected.report[key] for key in keys]
        assert [kb.count(name) for name in ("Student", "Chair")] == [7790, 15]


def test_other_columns_bare_iris_and_bad_rows(tmp_path, cql, untidy, engine):
    axioms, select = turtle(tmp_path / "axioms.ttl", PETS), 'SELECT id, o, writetime(p) FROM {keyspace}."Untidy"'
    before = cql.run(select)
    assert "?iris=bare" in refusal(untidy, engine=engine).reason
    error = refusal(f"{untidy}&iris=bare", engine=engine)
    assert error.source == f"{cql.address}/Untidy"
    assert error.reason.startswith(("the row with id = 3: its object", "the row with id = 4: it has no object"))
    with graphscale.materialize(axioms, f"{untidy}&iris=bare", engine=engine, skip_invalid=True) as kb:
        assert facts(kb) == result(turtle(tmp_path / "b.ttl", f'{PETS} [] a :Cat; :says "it\'s é"@en .'))
        assert not kb.report["complete"] and sum("the row with id" in each for each in kb.report["warnings"]) == 2
    assert cql.run(select) == before


def test_a_table_is_added_to_a_store(tmp_path, untidy):
    with graphscale.materialize(turtle(tmp_path / "a.ttl", PETS), store=tmp_path / "kb") as kb:
        kb.add(f"{untidy}&iris=bare", skip_invalid=True)
        assert kb.count("Animal") == 2


@pytest.mark.parametrize(
    ("rest", "status", "message"),
    [
        ("", 2, "KEYSPACE/TABLE"),
        ("/missing", 1, "no such table"),
        ("/Untidy", 1, "no text column subject; name one with ?subject=COLUMN"),
        ("/Untidy?subject=From&predicate=p&object=n", 1, "no text column n"),
        ("/Untidy?iris=naked", 2, "iris must be bare"),
        ("/Untidy?password=hunter2", 2, "holds no password"),
        ("/Untidy?subjects=s", 2, "unknown option"),
    ],
)
def test_what_is_wrong_with_a_url(capsys, cql, untidy, rest, status, message):
    run = cli(capsys, f"{cql.address}{rest}")
    assert run.status == status and message in run.err and "hunter2" not in run.err
