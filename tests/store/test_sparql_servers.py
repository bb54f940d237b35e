"""Each kind of real SPARQL server is left with exactly the embedded result."""

import re
from urllib.parse import quote

import pytest

import graphscale
from graphscale.store.endpoint import client
from tests.services import shared, thorough
from tests.services.sparql import Virtuoso, proxy_to
from tests.support import EX, PREFIXES, turtle

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("servers")]

INFERRED = "urn:graphscale:inferred"
PROLOGUE = re.sub(r"@(prefix \S+ \S+) \.", r"\1", PREFIXES)
SCHEMA = """:Cat rdfs:subClassOf :Animal . :nick rdfs:subPropertyOf :name . :nick a owl:DatatypeProperty .
    [ a owl:Restriction ; owl:onProperty :owns ; owl:someValuesFrom :Cat ] rdfs:subClassOf :CatOwner ."""
DOUBLES = "0.12345678901234568 0.30000000000000004 1e-20 -3.3333333333333335e100 1.7976931348623157e308 5e-324 INF"
VALUES = [
    *(f'"{number}"^^xsd:double' for number in DOUBLES.split()),
    *('"1.2345678"^^xsd:float', "0.12345678901234567", "9007199254740993", "true"),
    *('"2020-01-01T10:00:00Z"^^xsd:dateTime', '"Köln 東京 😀"', '"grüß"@de', r'"\" } ; DROP ALL\n\\ #"', '"é"^^:t'),
    f'"{"long " * 5000}"',
]


@pytest.fixture
def server(sparql_server, monkeypatch):
    monkeypatch.setattr(client, "_PAUSES", (0, 0, 0))
    yield sparql_server
    for graph in graphs(sparql_server):
        sparql_server.update(f"DROP SILENT GRAPH <{graph}>")


def graphs(server):
    names = (
        row["g"]["value"] for row in server.select("SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g")
    )
    return {name for name in names if name.startswith((EX, "urn:graphscale:"))}


def insert(server, statements, graph=":data"):
    for start in range(0, len(statements), 100):
        data = f"{{ GRAPH {graph} {{ {' '.join(statements[start : start + 100])} }} }}"
        needs_where = isinstance(server, Virtuoso) and "[" in data
        server.update(PROLOGUE + (f"INSERT {data} WHERE {{}}" if needs_where else f"INSERT DATA {data}"))


def count(server, pattern):
    return int(
        server.select(f"{PROLOGUE} SELECT (COUNT(*) AS ?n) {{ GRAPH <{INFERRED}> {{ {pattern} }} }}")[0]["n"]["value"]
    )


def run(url, *inputs, **options):
    with graphscale.materialize(*inputs, store=url, **options) as kb:
        return kb.report


def cats(number):
    return [f":p{n} :owns :ké{n} . :ké{n} a :Cat ." for n in range(number)]


def losing_each_kind_of_reply_once(server):
    seen = set()

    def handle(operation, text, headers):
        reply, kind = server.send(operation, text), (text.split()[0], len(text) > 1000)
        if operation == "query" or kind in seen:
            return reply
        seen.add(kind)

    return handle, seen


@pytest.mark.parametrize("loses_replies", [False, True])
def test_five_runs_each_leave_the_embedded_result(server, loses_replies, tmp_path):
    statements = [SCHEMA, *cats(1000), *(f":v{n} :nick {value} ." for n, value in enumerate(VALUES))]
    insert(server, statements)
    with graphscale.materialize(turtle(tmp_path / "all.ttl", " ".join(statements))) as kb:
        report = kb.report
        links = {tuple(map(str, triple)) for triple in kb.triples(inferred_only=True) if str(triple[1]) != f"{EX}name"}
    assert len(links) == 2000
    for _ in range(5):
        with proxy_to(server) as proxy:
            proxy.handle, lost = losing_each_kind_of_reply_once(server)
            found = run(proxy.store if loses_replies else server.store)
        assert len(lost) == 4 * loses_replies  # the mark, a batch, the copy and the drop
        assert (found["asserted"], found["inferred"], found["complete"]) == (
            report["asserted"],
            report["inferred"],
            True,
        )
        rows = server.select(f"SELECT * {{ GRAPH <{INFERRED}> {{ ?s ?p ?o FILTER(isIRI(?o)) }} }}")
        assert {tuple(row[name]["value"] for name in "spo") for row in rows} == links
        # The server compares the values, since its answers may be rounded.
        assert count(server, "?s ?p ?o") == 2000 + len(VALUES)
        for n, value in enumerate(VALUES):
            spelt = 'xsd:double("INF")' if "INF" in value else value  # which Blazegraph cannot parse in a query
            assert count(server, f":v{n} :name ?o FILTER(?o = {spelt})") == 1, value
        assert graphs(server) == {f"{EX}data", INFERRED}


def test_values_are_read_exactly(server, tmp_path):
    statements = [f":v{n} :nick {value} ." for n, value in enumerate(VALUES)]
    insert(server, statements)
    with graphscale.materialize(store=f"{server.store}{'&' if '?' in server.store else '?'}page=5") as kb:
        found = {s: o.toPython() for s, _, o in kb.triples()}
    with graphscale.materialize(turtle(tmp_path / "all.ttl", " ".join(statements))) as kb:
        assert found == {s: o.toPython() for s, _, o in kb.triples()}


def test_what_has_lost_its_premise_goes(server):
    insert(server, [SCHEMA, *cats(3), ':a :nick "0.12345678901234568"^^xsd:double, 1.50, "01"^^xsd:int .'])
    assert run(server.store)["inferred"] == count(server, "?s ?p ?o") == 9
    server.update(f"DROP SILENT GRAPH <{EX}data>")
    insert(server, [SCHEMA, *cats(1)])
    assert run(server.store)["inferred"] == count(server, "?s ?p ?o") == 2


def test_the_graphs_to_read_are_named_in_the_url(server):
    for name, statement in (("schema", SCHEMA), ("a&b", ":tom a :Cat ."), ("other", ":kit a :Cat .")):
        insert(server, [statement], f"<{EX}{name}>")
    names = "&".join(f"graph={quote(EX + name)}" for name in ("schema", "a&b", "typo"))
    report = run(f"{server.store}{'&' if '?' in server.store else '?'}{names}")
    assert count(server, "?s ?p ?o") == count(server, ":tom a :Animal") == 1
    assert f"the graph <{EX}typo> holds no triples" in report["warnings"]


def test_beyond_the_limits_on_rows_and_updates(server):
    """More triples, and more with blank nodes, than Virtuoso gives, sorts or changes at once."""
    if not isinstance(server, Virtuoso):
        pytest.skip("has no such limits")
    unnamed = [f':q{n} :owns [ a :Cat ] ; :nick "{n}.1234567"^^xsd:double .' for n in range(10_500)]
    insert(server, [SCHEMA, *cats(11_000), *unnamed, f':q0 :nick "{"long " * 5000}" . [] :nick "{"long " * 5000}" .'])
    for _ in range(2):
        assert run(server.store)["inferred"] == 2 * 11_000 + 3 * 10_500 + 2
        assert count(server, "?s ?p ?o") == 2 * 11_000 + 2 * 10_500 + 1


def test_an_invalid_iri(server):
    insert(server, [SCHEMA, ":tom a :Cat ."])
    if server.send("update", f"INSERT DATA {{ GRAPH <{EX}data> {{ <{EX}100%> a <{EX}Cat> }} }}")[0] >= 300:
        pytest.skip("holds none")
    with pytest.raises(graphscale.InputError, match=f"{EX}100%"):
        run(server.store)
    assert run(server.store, skip_invalid=True)["skipped_lines"] == 1
    assert count(server, "?s ?p ?o") == 1


@thorough
def test_lubm_from_files(server):
    report = run(server.store, shared("benchmarks", "univ-bench.owl"), shared("benchmarks", "lubm1.nt.gz"))
    assert count(server, "?s ?p ?o") == report["inferred"] > 0
