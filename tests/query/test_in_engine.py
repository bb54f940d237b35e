"""How much work a query makes, counted in statements and terms."""

import re
from collections import Counter

import pytest

import graphscale
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.query.sparql import answer, workspace
from graphscale.query.sparql.values.functions import FUNCTIONS
from tests.query import queries as mixed
from tests.query.test_query_random import ours
from tests.support import turtle, write

SIZE = 20_000


@pytest.fixture(scope="module")
def kb(tmp_path_factory):
    folder = tmp_path_factory.mktemp("many")
    facts = "\n".join(f":x{n} a :{'AB'[n % 2]} ; :digit {n % 10} ; :name 'n{n}' ." for n in range(SIZE))
    axioms = ":A a owl:Class ; rdfs:subClassOf :C . :B a owl:Class . :D a owl:Class . :x0 a [ owl:unionOf (:A :B) ] ."
    graphscale.materialize(turtle(folder / "in.ttl", axioms + facts), store=folder / "kb", prover="horn").close()
    with graphscale.open(folder / "kb", memory_limit="256MB") as kb:
        yield kb


@pytest.fixture
def measured(monkeypatch):
    """The terms that STRLEN is asked about."""
    seen, function = [], FUNCTIONS["STRLEN"]
    monkeypatch.setitem(FUNCTIONS, "STRLEN", lambda term: seen.append(term) or function(term))
    return seen


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?c (COUNT(?x) AS ?n) { ?x a ?c FILTER(isIRI(?c)) } GROUP BY ?c",
        "SELECT ?c (COUNT(DISTINCT ?x) AS ?n) (COUNT(*) AS ?m) { ?x a ?c } GROUP BY ?c",
        "SELECT (COUNT(*) AS ?n) { ?x a :A, :C }",
        "SELECT (COUNT(*) AS ?n) { ?x a :D }",
        "SELECT ?c (COUNT(?x) AS ?n) (COUNT(*) AS ?m) { VALUES ?c { :A :D } OPTIONAL { ?x a ?c } } GROUP BY ?c",
        "SELECT DISTINCT ?c { ?x a ?c }",
    ],
)
def test_counting_by_class_reads_no_fact(kb, query, monkeypatch):
    listed = Counter(ours(kb, query.replace("?x a", "VALUES ?p { rdf:type } ?x ?p")))
    statements = []
    for name in ("_run", "batches"):
        method = getattr(DuckDBEngine, name)
        monkeypatch.setattr(DuckDBEngine, name, lambda e, sql, run=method: statements.append(sql) or run(e, sql))
    assert Counter(ours(kb, query)) == listed
    assert statements and not re.search(r"\b(triples|implied|individuals|terms)\b", " ".join(statements))


def test_a_member_of_two_classes_is_distinct_once(kb):
    assert [int(row.n) for row in kb.query("SELECT (COUNT(DISTINCT ?x) AS ?n) { ?x a ?c FILTER(?c IN (:A, :C)) }")] == [
        SIZE // 2
    ]


def test_an_expression_is_worked_out_once_for_each_term(kb, measured):
    assert len(kb.query("SELECT * { ?x :digit ?d FILTER(STRLEN(STR(?d)) = 1) }")) == SIZE
    assert sorted(measured) == list("0123456789")


def test_a_comparison_works_out_each_side_apart(kb, measured):
    query = "SELECT * { VALUES ?a { 'a' 'bb' 'ccc' } VALUES ?b { 'd' 'ee' 'fff' } FILTER(STRLEN(?a) < STRLEN(?b)) }"
    assert len(kb.query(query)) == 3 and len(measured) == 6


def test_limits_and_filters_are_pushed_down(kb, measured):
    assert len(kb.query("SELECT * { ?x :name ?n FILTER(STRLEN(?n) > 1) } LIMIT 5")) == 5
    assert len(measured) < SIZE / 10
    measured.clear()
    assert len(kb.query("SELECT * { ?x :name ?n BIND(STRLEN(?n) AS ?l) FILTER(?x = :x7) }")) == len(measured) == 1
    # These would not end if all pairs were tried.
    assert len(kb.query("SELECT * { ?a :name ?b . ?c :name ?d . ?e :name ?f } LIMIT 5")) == 5
    assert len(kb.query("SELECT * { ?a :name ?b . ?c :name ?d FILTER(UCASE(?b) = UCASE(?d)) }")) == SIZE


@pytest.mark.parametrize(
    "query",
    [
        "SELECT * { ?x :name ?n FILTER(STRENDS(?n, '77')) }",
        "SELECT DISTINCT ?n { ?x :digit 3 ; :name ?n OPTIONAL { ?x a ?c } FILTER(STRENDS(?n, '33')) }",
        "SELECT ?n (COUNT(*) AS ?c) { ?x :name ?n FILTER(STRENDS(?n, '55')) } GROUP BY ?n",
    ],
)
def test_pages_fit_together(kb, query):
    pages = [f"{query} {page}" for page in ("LIMIT 5", "LIMIT 70 OFFSET 5", "OFFSET 75")]
    assert Counter(row for page in pages for row in kb.query(page)) == Counter(kb.query(query))


def test_rows_are_streamed_and_tables_freed(kb):
    batches = answer(kb._result, "SELECT * { ?a :name ?b . ?c :name ?d }").batches
    assert 0 < len(next(batches)) < SIZE**2 / 100
    batches.close()
    assert not kb._result.graph.engine.rows("SELECT 1 FROM duckdb_tables() WHERE table_name LIKE 'query%'")


def test_a_large_answer_is_spelt_as_a_small_one(kb, monkeypatch):
    query = "SELECT * { ?x :digit ?d OPTIONAL { ?x ?p :C } BIND(?d + 5 AS ?e) } ORDER BY DESC(?e) ?x"
    small = list(kb.query(query))
    monkeypatch.setattr(workspace, "_CELLS_A_PASS", 0)
    monkeypatch.setattr("graphscale.engine.duckdb._BATCH", 4096)
    assert list(kb.query(query)) == small and len(small) == SIZE


def test_long_queries(kb):
    names = [f":x{n}" for n in range(1500)]
    assert len(kb.query(f"SELECT * {{ ?x :name ?n FILTER(?x IN ({', '.join(names)})) }}")) == 1500
    assert len(kb.query(f"SELECT * {{ ?x :digit ?d FILTER(?d IN ({', '.join(map(str, range(9, 1500)))})) }}")) == 2000
    assert len(kb.query(f"SELECT * {{ VALUES ?x {{ {' '.join(names)} }} ?x :name ?n }}")) == 1500
    assert len(kb.query(f"SELECT * {{ {' UNION '.join(f'{{ {name} :name ?n }}' for name in names[:100])} }}")) == 100
    assert (
        len(kb.query(f"SELECT * {{ :x1 :name ?n {' '.join(f'OPTIONAL {{ :x1 :digit ?d{n} }}' for n in range(40))} }}"))
        == 1
    )


@pytest.mark.slow
@pytest.mark.xdist_group("cluster")
@pytest.mark.parametrize(
    "query",
    [
        """SELECT ?g ?s (SUM(?n) AS ?t) (MAX(?n) AS ?m) (COUNT(DISTINCT *) AS ?c) {
            GRAPH ?g { ?s :p* ?o } OPTIONAL { ?o :n ?n FILTER(?n > 0) } MINUS { ?s :q :a }
            FILTER NOT EXISTS { ?o :n ?k FILTER(?k > ?n) } } GROUP BY ?g ?s ORDER BY ?g DESC(?s) LIMIT 5""",
        """SELECT DISTINCT ?s (isBlank(BNODE()) AS ?b) { { ?s a ?c } UNION { VALUES (?s ?c) { (:z UNDEF) } }
            ?x a ?c FILTER(REGEX(STR(?s), "[a-z]$")) } LIMIT 100""",
    ],
    ids=["groups", "limit"],
)
def test_spark_answers_alike(query, spark_session, tmp_path):
    path = write(tmp_path / "in.trig", mixed.data(0))
    with graphscale.materialize(path) as embedded, graphscale.materialize(path, engine=spark_session) as distributed:
        expected = Counter(ours(embedded, query))
        assert expected and Counter(ours(distributed, query)) == expected
