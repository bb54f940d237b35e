"""`graphscale compare`, on each engine and store."""

import csv
import gzip
import json
from pathlib import Path

import pytest

import graphscale
from graphscale.cli.main import execute
from graphscale.nora import joins, rules
from graphscale.nora.comparison import compare
from graphscale.options import Options
from tests.services import SHARED, shared
from tests.services.redis import free_port
from tests.support import EX, PETS, facts, turtle, write

# The rules find all but the transitive edge, and the edge that ends at the second name of :b.
BODY = """
:p a owl:TransitiveProperty ; rdfs:domain :A . :f a owl:FunctionalProperty .
:B owl:equivalentClass [ owl:intersectionOf (:A [ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :A ]) ] .
:a :p :b . :b :p :c . :x :f :b , :b2 .
"""
COUNTS = {"both": 7, "only_graphscale": 2, "only_nora": 0}


def counts(comparison):
    return {key: comparison[key] for key in COUNTS}


@pytest.fixture
def data(tmp_path):
    return turtle(tmp_path / "data.ttl", BODY)


def test_the_command_prints_and_reports_both_sides(data, tmp_path, capsys):
    assert execute(["compare", str(data), "--report", str(tmp_path / "report.json")]) == 0
    report = json.loads((tmp_path / "report.json").read_text())
    assert counts(report) == COUNTS
    assert {name: each["both"] for name, each in report["classes"].items()} == {f"<{EX}A>": 3, f"<{EX}B>": 1}
    edges = report["properties"][f"<{EX}p>"]["examples_graphscale"]
    assert sorted(edges) == [[f"<{EX}a>", f"<{EX}{end}>"] for end in ("b2", "c")]
    assert report["nora"]["rows_written"] == 8  # with one member of a helper class
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["facts", "inferred", "9", "7"] in lines
    assert ["all", "7", "2", "0"] in lines
    assert ["ex:p(ex:a,", "ex:b2)"] in lines


def test_a_fact_that_only_the_rules_find_is_shown(tmp_path, monkeypatch):
    monkeypatch.setattr(joins, "RULES", [rules._parse("8  A(x) :- sub(A,B), B(x)")])  # unsound, to make one
    comparison, _ = compare([turtle(tmp_path / "data.ttl", PETS + ":rex a :Animal .")], Options())
    assert counts(comparison) == {"both": 0, "only_graphscale": 1, "only_nora": 1}
    assert comparison["classes"][f"<{EX}Cat>"]["examples_nora"] == [[f"<{EX}rex>"]]


def test_bad_input_ends_with_a_status_and_one_line(tmp_path, capsys):
    clash = turtle(tmp_path / "clash.ttl", ":A owl:disjointWith :B . :a a :A , :B .")
    for arguments, status in (([], 2), ([tmp_path / "missing.ttl"], 1), ([clash], 3)):
        assert execute(["compare", *map(str, arguments)]) == status
        out, err = capsys.readouterr()
        assert (out, err.count("\n")) == ("", 1)


def test_a_new_store_gets_the_result_and_an_existing_one_is_only_read(data, tmp_path):
    options = Options(store=str(store := tmp_path / "kb"))
    assert counts(compare([data], options)[0]) == COUNTS
    with graphscale.open(store) as kb:
        assert len(facts(kb, inferred_only=True)) == 9
    before = store.read_bytes()
    assert counts(compare([], options)[0]) == COUNTS
    assert compare([turtle(tmp_path / "pets.ttl", PETS)], options)[0]["both"] == 8
    assert store.read_bytes() == before


def test_a_file_that_is_no_store_is_left_alone(data, tmp_path):
    notes = write(tmp_path / "notes", "mine")
    with pytest.raises(graphscale.GraphscaleError, match="not a graphscale store"):
        compare([data], Options(store=str(notes)))
    assert notes.read_text() == "mine"


@pytest.mark.slow
def test_redis_skips_written_facts_and_keeps_other_keys(data, redis_url, monkeypatch):
    import redis

    from graphscale.nora.written import Written

    skipped, unseen = [], Written._unseen

    def watched(self, batch):
        skipped.append(len(batch) - len(rest := unseen(self, batch)))
        return rest

    monkeypatch.setattr(Written, "_unseen", watched)
    with redis.Redis.from_url(redis_url) as client:
        client.set("theirs", "kept")
        assert counts(compare([data], Options(cache=redis_url))[0]) == COUNTS
        assert (client.getdel("theirs"), client.keys("graphscale:nora:*")) == (b"kept", [])
    assert sum(skipped)


def test_a_cache_that_is_down_costs_a_warning(data, caplog):
    assert counts(compare([data], Options(cache=f"redis://127.0.0.1:{free_port()}"))[0]) == COUNTS
    assert "the NORA rules ran without it" in caplog.text


@pytest.mark.slow
@pytest.mark.xdist_group("cluster")
def test_spark_over_cassandra_with_redis(data, spark_session, cassandra_url, redis_url):
    with graphscale.materialize(data, store=cassandra_url) as kb:
        before = facts(kb)
    options = Options(store=cassandra_url, engine="spark", session=spark_session, cache=redis_url)
    assert counts(compare([], options)[0]) == COUNTS
    with graphscale.open(cassandra_url) as kb:
        assert facts(kb) == before


def horn_cases():
    if not SHARED.is_dir():
        return [None]
    with (SHARED / "corpus" / "manifest.tsv").open() as lines:
        rows = csv.DictReader(lines, delimiter="\t")
        return [
            pytest.param(row["inputs"], id=row["case"])
            for row in rows
            if (row["verdict"], row["fragment"]) == ("consistent", "horn")
        ]


@pytest.mark.slow
@pytest.mark.parametrize("inputs", horn_cases())
def test_the_rules_find_nothing_more_on_a_horn_case(inputs, tmp_path):
    corpus, files = shared("corpus"), []
    for name in inputs.replace(",", " ").split():
        packed = name.endswith(".gz")
        files.append(
            write(tmp_path / Path(name).stem, gzip.decompress((corpus / name).read_bytes()))
            if packed
            else corpus / name
        )
    comparison, _ = compare(files, Options())
    found = {**comparison["classes"], **comparison["properties"]}
    assert {name: each["examples_nora"] for name, each in found.items() if each["only_nora"]} == {}
