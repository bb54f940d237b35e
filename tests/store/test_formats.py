"""Stores of format 1 open whole, and become format 2 with their first change.

Each fixture was written from fixtures/input.ttl by the release that introduced its format. Never rewrite one.
"""

import gzip
import json
import re
from contextlib import closing
from pathlib import Path

import duckdb
import pytest

import graphscale
from graphscale.cli.main import execute
from graphscale.store.cassandra.address import parse
from graphscale.store.cassandra.connection import Connection
from tests.support import EX, PREFIXES, facts, result, turtle, write

FIXTURES = Path(__file__).parent / "fixtures"
INPUT = FIXTURES / "input.ttl"


class File:
    def __init__(self, request):
        released = gzip.decompress((FIXTURES / "format-1.gz").read_bytes())
        self.url = write(request.getfixturevalue("tmp_path") / "kb", released)

    def format(self):
        with duckdb.connect(str(self.url), read_only=True) as connection:
            return connection.execute("SELECT format FROM graphscale").fetchone()[0]


class Keyspace:
    """The fixture has each table's `DESCRIBE` and its `SELECT JSON *`."""

    def __init__(self, request):
        self.url = request.getfixturevalue("cassandra_url")
        with closing(Connection(parse(self.url))) as cql:
            cql.define(
                "CREATE KEYSPACE {keyspace} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}"
            )
            for name, table in json.loads(gzip.decompress((FIXTURES / "cassandra-1.json.gz").read_bytes())).items():
                cql.define(table["definition"])
                for row in table["rows"]:
                    cql.run(f"INSERT INTO {{keyspace}}.{name} JSON ?", row)

    def format(self):
        select = "SELECT comment FROM system_schema.tables WHERE keyspace_name = ? AND table_name = 'graphscale'"
        with closing(Connection(parse(self.url))) as cql:
            return int(cql.run(select, cql.address.keyspace)[0][0].split()[-1])


@pytest.fixture(params=[File, pytest.param(Keyspace, marks=[pytest.mark.slow, pytest.mark.xdist_group("cluster")])])
def old(request):
    return request.param(request)


def quads(kb, folder):
    kb.export(folder / "out.nq")
    return sorted(re.sub(r"_:\w+", "[]", (folder / "out.nq").read_text()).splitlines())


def test_reading_and_a_failed_addition_leave_it_as_it_is(old, tmp_path):
    with graphscale.open(old.url) as kb, graphscale.materialize(INPUT) as anew:
        assert kb.report.keys() >= graphscale.Report.__required_keys__
        assert kb.count("Animal") == 2
        assert kb.explain("tom", "a", "Animal")
        assert len(kb.query("SELECT * { ?cat :partOf :farm }")) == 4
        with pytest.raises(graphscale.InconsistentError):
            kb.add(turtle(tmp_path / "clash.trig", ":g { :tom a owl:Nothing }"))
        assert quads(kb, tmp_path) == quads(anew, tmp_path)
    assert old.format() == 1


def test_it_takes_named_graphs(old, tmp_path):
    more = write(tmp_path / "more.trig", PREFIXES + ":g { :kit a :Cat ; :chip 7 . :tom a :Cat } :rex a :Cat .")
    last = turtle(tmp_path / "last.ttl", ":kit a :Cat . :pip a :Cat .")
    for inputs in ([INPUT, more], [INPUT, more, last]):
        with graphscale.open(old.url) as kb:
            kb.add(inputs[-1])
        assert old.format() == 2
        with graphscale.open(old.url) as kb, graphscale.materialize(*inputs) as anew:
            assert quads(kb, tmp_path) == quads(anew, tmp_path)
            assert sum(line.endswith(f"<{EX}g> .") for line in quads(kb, tmp_path)) == 3
    with graphscale.materialize(store=old.url) as kb, graphscale.materialize(*inputs) as anew:
        assert quads(kb, tmp_path) == quads(anew, tmp_path)


def test_it_is_materialised_again(old):
    graphscale.materialize(store=old.url).close()
    with graphscale.open(old.url) as kb:
        assert facts(kb) == result(INPUT)
    assert old.format() == 2


@pytest.mark.parametrize("first", ["remove", "patch"])
def test_it_takes_removals_and_patches(old, first, tmp_path, capsys):
    chip, link = f"<{EX}thomas> <{EX}chip> 7 .", f"<{EX}colony> <{EX}partOf> <{EX}farm> ."
    inputs = {"remove": write(tmp_path / "chip.ttl", chip), "patch": write(tmp_path / "link", f"TX .\nD {link}\nTC .")}
    for command in sorted(inputs, key=lambda name: name != first):
        output = ["-o", str(tmp_path / "changes")] if command == "patch" else []
        assert execute([command, str(inputs[command]), "--store", str(old.url), *output]) == 0
        assert old.format() == 2
    assert capsys.readouterr().err.count("warning") == (1 if isinstance(old, File) else 2)  # of a full run
    assert f"D <{EX}tom> <{EX}partOf> <{EX}farm> .\n" in (tmp_path / "changes").read_text()
    with graphscale.open(old.url) as kb:
        assert facts(kb) == result(INPUT, without=write(tmp_path / "both.ttl", f"{chip} {link}"))
