"""Spark gives exactly what the embedded engine gives.

GRAPHSCALE_THOROUGH=1 adds UOBM, and runs whole suites of cases in place of samples.
"""

import gc
import gzip
import os
import random
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pyarrow as pa
import pyoxigraph as ox
import pyspark
import pytest
from py4j.java_gateway import JavaObject
from pyspark.sql.classic.dataframe import DataFrame

import graphscale
from graphscale.beyond import cases
from graphscale.engine import doubling, spark
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.engine.spark import SparkEngine
from graphscale.rdf import pieces
from graphscale.rdf.sources import gather
from graphscale.run.job import without_garbage_collection
from tests.beyond.test_builtin import TOM
from tests.services import SHARED, THOROUGH, shared, thorough
from tests.support import EX, PETS, canonical, refusal, turtle, write

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]

HORN = sorted(path.name for path in SHARED.glob("corpus/horn/*"))[:: 1 if THOROUGH else 18]
CASES = sorted([*SHARED.glob("by-cases/*/*/input.*"), *SHARED.glob("field/*/input.*")])[:: 1 if THOROUGH else 13]
FLAGS = {"hierarchy": {"hierarchy": True}, "vocabulary": {"semantics": "rdf"}}
BENCHMARKS = [("univ-bench.owl", "lubm1.nt.gz"), ("univ-bench-dl.owl", "uobm1.nt.zst")][: 2 if THOROUGH else 1]


def lines(kb, folder):
    """The export, with canonical labels for blank nodes."""
    kb.export(folder / "out.nt")
    written = (folder / "out.nt").read_text().splitlines()
    assert len(written) == kb.report["asserted"] + kb.report["inferred"]
    blank = canonical(ox.parse("\n".join(line for line in written if "_:" in line), ox.RdfFormat.N_TRIPLES))
    return sorted([*blank, *(line for line in written if "_:" not in line)])


def verdict(report):
    return report | {"rounds": [(each["signatures"], each["new_facts"]) for each in report["rounds"]]}


def outcome(folder, *inputs, store=None, prover="horn", **options):
    """The report and the triples, as a later reader of the store finds them."""
    try:
        with graphscale.materialize(*inputs, store=store, prover=prover, **options) as kb:
            if not store:
                return verdict(kb.report), lines(kb, folder)
    except graphscale.InconsistentError as error:
        return verdict(error.report), None
    with graphscale.open(store) as kb:
        return verdict(kb.report), lines(kb, folder)


@pytest.fixture
def cluster(spark_session, cassandra_node):
    return {"engine": spark_session, "store": cassandra_node.url("of_spark"), "replace": True}


@pytest.mark.parametrize("case", HORN)
def test_horn_suite(tmp_path, cluster, case):
    path = shared("corpus", "horn", case, "input.ttl")
    assert outcome(tmp_path, path, **cluster) == outcome(tmp_path, path)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.parent.name)
@pytest.mark.parametrize("steps", ["spark_as_it_is", pytest.param("spark_session", marks=thorough)])
def test_reasoning_by_cases_and_field_cases(request, tmp_path, steps, path):
    options = {"prover": "builtin", **FLAGS.get(path.parent.name.partition("-")[0], {})}
    (report, triples), (expected_report, expected) = (
        outcome(tmp_path, path, engine=engine, **options) for engine in (request.getfixturevalue(steps), "duckdb")
    )
    assert triples == expected
    assert all(report[key] == expected_report[key] for key in ("consistent", "complete", "unhandled", "open"))


@pytest.mark.parametrize("carried", [[], ["s"]], ids=["alone", "carrying"])
@pytest.mark.parametrize("shape", ["path", "cycle", "tangle"])
def test_doubling_finds_what_single_hops_find_in_few_steps(monkeypatch, shape, carried):
    rng, hops = random.Random(1), [(n, n + 1) for n in range(1000)]
    hops += {"path": [], "cycle": [(1000, 7)], "tangle": [rng.sample(range(1000), 2) for _ in range(300)]}[shape]
    with closing(DuckDBEngine()) as engine:
        engine.put("hops", "x, y", hops)
        walk = f"SELECT {'x AS s, ' * len(carried)}x FROM hops WHERE x IN (0, 5, 600)", "hops", {"x": "y"}, carried
        size, steps, table = engine.walk("plain", *walk), [], engine.table
        monkeypatch.setattr(engine, "table", lambda *given: steps.append(given) or table(*given))
        assert doubling.walk(engine, "doubled", *walk) == size > 1000
        assert sorted(engine.rows("SELECT * FROM doubled")) == sorted(engine.rows("SELECT * FROM plain"))
    assert len(steps) < 100


@pytest.mark.skipif(pyspark.__version__.startswith("4.0."), reason="Unix sockets need Spark 4.1")
def test_local_workers_talk_over_private_unix_sockets(spark_session):
    context = spark_session.sparkContext
    folder = Path(context.getConf().get("spark.python.unix.domain.socket.dir"))
    assert context.range(1).map(lambda _: os.environ.get("PYTHON_UNIX_DOMAIN_ENABLED")).first().lower() == "true"
    assert any(path.is_socket() for path in folder.iterdir()) and folder.stat().st_mode & 0o077 == 0


def test_plans_do_not_grow_from_step_to_step(spark_session):
    with closing(SparkEngine(spark_session)) as engine:
        engine.put("t", "x", [(1,), (2,)])
        lengths = []
        for _ in range(5):
            engine.table("t", "SELECT x FROM t a JOIN t b USING (x)")
            plan = engine._plan("SELECT x FROM t")._jdf.queryExecution().executedPlan()
            shown = spark_session._jvm.org.apache.spark.sql.execution.SparkPlanInfo.fromSparkPlan(plan)
            lengths.append(nodes(shown))
        assert len(set(lengths)) == 1 and sorted(engine.rows("SELECT x FROM t")) == [(1,), (2,)]


def test_the_jvm_need_not_hold_the_plans_of_earlier_steps(spark_session):
    def handles():
        return sum(type(each) is JavaObject for each in gc.get_objects())

    with without_garbage_collection():
        with closing(SparkEngine(spark_session)) as engine:
            engine.put("t", "x", [(1,), (2,)])
            counts = []
            for _ in range(2):
                for _ in range(16):
                    engine.table("t", "SELECT x + 1 AS x FROM t")
                counts.append(handles())
        assert handles() < counts[1] < counts[0] + 16


def nodes(plan):
    children = plan.children()
    return 1 + sum(nodes(children.apply(n)) for n in range(children.size()))


def test_long_paths_on_the_executors(tmp_path, spark_as_it_is, monkeypatch):
    monkeypatch.setattr(spark, "_ON_DRIVER", 300)
    path = turtle(
        tmp_path / "in.ttl", ":r a owl:TransitiveProperty ." + "".join(f":n{n} :r :n{n + 1} ." for n in range(40))
    )
    found = outcome(tmp_path, path, engine=spark_as_it_is)
    assert found == outcome(tmp_path, path) and found[0]["inferred"] == 780


def test_reasoning_by_cases_on_a_summary_and_on_parts(tmp_path, spark_session, monkeypatch):
    monkeypatch.setattr(cases, "FEW", 0)
    body = f"{TOM} :A rdfs:subClassOf [ owl:onProperty :r ; owl:maxCardinality 2 ] . "
    body += "".join(f":a{n} a :A ; :r :b{n}, :c{n}, :d{n} . :b{n} owl:differentFrom :c{n}, :d{n} . " for n in range(9))
    path = turtle(tmp_path / "in.ttl", body)
    report, triples = outcome(tmp_path, path, prover="builtin", engine=spark_session)
    assert (report["complete"], report["inferred"]) == (True, 20)
    assert triples == outcome(tmp_path, path, prover="builtin")[1]


@pytest.mark.parametrize("names", BENCHMARKS, ids=str)
def test_benchmark_data_stays_off_the_driver(tmp_path, cluster, monkeypatch, names):
    passed = []
    monkeypatch.setattr(spark, "_ON_DRIVER", 2000)
    rows, load = SparkEngine.rows, SparkEngine.load
    monkeypatch.setattr(SparkEngine, "rows", lambda *given: passed.append(found := rows(*given)) or found)
    monkeypatch.setattr(SparkEngine, "load", lambda *given, **more: passed.append(given[2]) or load(*given, **more))
    fetch = DataFrame.toArrow
    monkeypatch.setattr(DataFrame, "toArrow", lambda frame: passed.append(found := fetch(frame)) or found)
    monkeypatch.setattr(SparkEngine, "batches", None)
    inputs = [shared("benchmarks", name) for name in names]
    (report, triples), (expected_report, expected) = outcome(tmp_path, *inputs, **cluster), outcome(tmp_path, *inputs)
    assert report == expected_report
    assert pa.array(triples).equals(pa.array(expected))  # which pytest does not try to explain line by line
    assert 0 < max(map(len, passed)) < report["individuals"]


def test_spark_works_on_what_the_keyspace_holds_and_answers_questions(tmp_path, spark_session, cassandra_url):
    path = turtle(tmp_path / "pets.ttl", f'{PETS} :tom :name "Tom"; owl:sameAs :thomas .')
    expected = outcome(tmp_path, path, store=cassandra_url)
    with graphscale.materialize(store=cassandra_url, engine=spark_session, prover="horn") as kb:
        assert (verdict(kb.report), lines(kb, tmp_path)) == expected
        assert kb.count("Animal") == 2
        assert list(map(str, kb.instances("Animal"))) == [f"{EX}thomas", f"{EX}tom"]
        assert list(map(str, kb.types("thomas"))) == [f"{EX}Animal", f"{EX}Cat"]
        assert [str(row[0]) for row in kb.query("SELECT ?n { :thomas a :Animal; :name ?n }")] == ["Tom"]
        kb.export(tmp_path / "out.ttl")
    assert outcome(tmp_path, tmp_path / "out.ttl")[1] == expected[1]
    with pytest.raises(graphscale.GraphscaleError, match="closed"):
        kb.count("Animal")
    assert not spark_session.catalog.listTables()


@thorough
def test_a_removal_runs_on_spark_if_there_is_a_store(tmp_path, spark_session, cassandra_url):
    rest, kit = turtle(tmp_path / "rest.ttl", PETS), turtle(tmp_path / "kit.ttl", ":kit a :Cat , :Animal .")
    refused = pytest.raises(graphscale.GraphscaleError, match="only if it has a store")
    with graphscale.materialize(rest, engine=spark_session) as kb, refused:
        kb.remove(kit)
    with graphscale.materialize(rest, kit, store=cassandra_url, engine=spark_session) as kb:
        kb.remove(kit)
        assert lines(kb, tmp_path) == outcome(tmp_path, rest)[1]


def test_many_features_with_a_graph_in_memory_and_a_file_store(tmp_path, spark_session):
    import rdflib

    axioms = turtle(tmp_path / "axioms.ttl", "".join(f":A{n} rdfs:subClassOf :B{n % 7} ." for n in range(300)))
    data = rdflib.Graph().parse(turtle(tmp_path / "data.ttl", "".join(f":x{n % 90} a :A{n} ." for n in range(300))))
    found = outcome(tmp_path, axioms, data, engine=spark_session, store=tmp_path / "kb")
    assert found == outcome(tmp_path, axioms, data)


def test_big_files_are_read_in_pieces(tmp_path, spark_session, monkeypatch):
    monkeypatch.setattr(pieces, "SPAN", 500)
    monkeypatch.chdir(tmp_path)
    rows = [f'_:b{n % 9} <{EX}p> "é{n % 70}" .\n' for n in range(100)]
    rows[60] = rows[90] = "broken\n"
    inputs = [write(tmp_path / "a.nt", "".join(rows).rstrip()).name]
    inputs.append(write(tmp_path / "b.nt.gz", gzip.compress("".join(rows[:50]).encode(), 0)))
    inputs.append(write(tmp_path / "c.nq", "".join(rows[:50]).replace(" .", f" <{EX}g> .")))
    counts = [len(pieces.cut(pieces.Document(source), 0)) for source in gather(inputs, tmp_path)]
    assert counts[0] > 5 and counts[1] == 1 and counts[2] > 2
    assert refusal(*inputs, engine=spark_session).line == 61
    found = outcome(tmp_path, *inputs, engine=spark_session, skip_invalid=True)
    assert found == outcome(tmp_path, *inputs, skip_invalid=True)


def test_an_engine_that_is_no_session_is_refused(tmp_path):
    with pytest.raises(ValueError, match="SparkSession"):
        graphscale.materialize(turtle(tmp_path / "pets.ttl", PETS), engine=object())


@pytest.mark.parametrize("option", [["--engine", "spark"], ["--store", "cassandra://127.0.0.1:1/k"]], ids=str)
def test_without_the_extra_one_line_says_so(tmp_path, option):
    script = "import sys; sys.modules.update(pyspark=None, cassandra=None); import graphscale.cli as c; c.main()"
    command = [sys.executable, "-c", script, "materialize", turtle(tmp_path / "pets.ttl", PETS), *option]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 1
    assert len(run.stderr.splitlines()) == 1 and "`cluster` extra" in run.stderr
