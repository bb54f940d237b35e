"""A SPARQL server as the store."""

import json
import re
from base64 import b64encode
from io import BytesIO

import pyoxigraph as ox
import pytest

import graphscale
from graphscale.cli.main import execute
from graphscale.store.endpoint import client, reading, results, writing
from tests.support import EX, PREFIXES, canonical, cli, graph, inferred, turtle

pytestmark = pytest.mark.slow

INFERRED = "urn:graphscale:inferred"
SCHEMA = """:Cat rdfs:subClassOf :Animal .
    [ a owl:Restriction ; owl:onProperty :owns ; owl:someValuesFrom :Cat ] rdfs:subClassOf :CatOwner .
    [ a owl:Restriction ; owl:onProperty :owns ; owl:someValuesFrom :Dog ] rdfs:subClassOf :DogOwner ."""
FACTS = " ".join(f":p{n} :owns :c{n} . :c{n} a :Cat ." for n in range(12))
EXPECTED = graph(" ".join(f":p{n} a :CatOwner . :c{n} a :Animal ." for n in range(12)))


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(client, "_PAUSES", (0, 0, 0))


def change(server, request):
    server.update(re.sub(r"@(prefix \S+ \S+) \.", r"\1", PREFIXES) + request)


def fill(server):
    change(server, f"INSERT DATA {{ {FACTS} GRAPH :schema {{ {SCHEMA} }} }}")
    return server.graphs()


def run(url, *inputs):
    with graphscale.materialize(*inputs, store=url) as kb:
        return kb.report


def assert_written(server, before, expected=EXPECTED):
    after = server.graphs()
    assert canonical(after.pop(INFERRED, ())) == expected
    assert after == before


def capped(server, rows, relabel=None):
    def handle(operation, text, headers):
        status, body = server.send(operation, text)
        if operation == "query":
            reply, labels = json.loads(body), {}
            del reply["results"]["bindings"][rows:]
            for term in (term for row in reply["results"]["bindings"] for term in row.values()):
                if relabel and term["type"] == "bnode":
                    term["value"] = labels.setdefault(term["value"], relabel(len(labels)))
            body = json.dumps(reply).encode()
        return status, body

    return handle


@pytest.mark.parametrize("kind", ["oxigraph", "union_oxigraph"])
def test_a_rerun_replaces_the_inferred_graph_and_never_reads_it(kind, request):
    server = request.getfixturevalue(kind)
    before = fill(server)
    assert run(server.store)["asserted"] == sum(map(len, before.values()))
    assert_written(server, before)
    change(server, "DELETE WHERE { ?cat a :Cat } ; INSERT DATA { GRAPH :more { :c0 a :Dog } }")
    before = {name: triples for name, triples in server.graphs().items() if name != INFERRED}
    assert run(server.store)["asserted"] == sum(map(len, before.values()))
    assert_written(server, before, graph(":p0 a :DogOwner ."))


def test_a_fact_that_was_inferred_and_is_now_asserted_is_read(oxigraph):
    change(oxigraph, "INSERT DATA { :A rdfs:subClassOf :B . :x a :A }")
    run(oxigraph.store)
    change(oxigraph, "DELETE DATA { :x a :A } ; INSERT DATA { :x a :B . :B rdfs:subClassOf :C }")
    run(oxigraph.store)
    assert canonical(oxigraph.graphs()[INFERRED]) == graph(":x a :C .")


def test_the_command_with_an_ontology_file(oxigraph, tmp_path, capsys):
    change(oxigraph, f"INSERT DATA {{ {FACTS} }}")
    before = oxigraph.graphs()
    done = cli(capsys, turtle(tmp_path / "o.ttl", SCHEMA), "--store", oxigraph.store)
    assert (done.status, done.out) == (0, "") and "24 inferred" in done.err
    assert_written(oxigraph, before)
    assert execute(["instances", "Cat", "--store", oxigraph.store]) == 1
    assert "query it directly" in capsys.readouterr().err


def test_an_empty_server(oxigraph):
    assert run(oxigraph.store)["asserted"] == 0
    assert oxigraph.graphs() == {}


def test_a_graph_of_the_users_is_never_the_target(union_oxigraph):
    server, before = union_oxigraph, fill(union_oxigraph)
    with pytest.raises(graphscale.GraphscaleError, match="was not written by graphscale"):
        run(f"{server.store}&inferred={EX}schema")
    assert server.graphs() == before
    for name in ("one", "one", "two"):
        assert run(f"{server.store}&inferred={EX}{name}")["inferred"] == len(EXPECTED)
    after = server.graphs()
    assert canonical(triple for triple in after[f"{EX}two"] if triple.subject.value != f"{EX}two") == EXPECTED
    assert after.keys() == {*before, f"{EX}one", f"{EX}two"}


def test_an_inconsistent_run_changes_nothing(oxigraph):
    fill(oxigraph)
    run(oxigraph.store)
    change(oxigraph, "INSERT DATA { :Cat owl:disjointWith :Animal }")
    before = oxigraph.graphs()
    with pytest.raises(graphscale.InconsistentError):
        run(oxigraph.store)
    assert oxigraph.graphs() == before


def test_literals_stay_text(oxigraph, tmp_path):
    texts = ['" } } ; DROP ALL #', "\\u0022 \\\\U00000022", "tab\t\r\n\x01 é \U0001f600 + & %41", ""]
    facts = " ".join(f":x :nick {ox.Literal(text)}, {ox.Literal(text, language='en')} ." for text in texts)
    change(oxigraph, "INSERT DATA { :nick rdfs:subPropertyOf :name ; a owl:DatatypeProperty }")
    before = oxigraph.graphs()
    run(oxigraph.store, turtle(tmp_path / "d.ttl", facts))
    assert_written(oxigraph, before, graph(facts.replace(":nick", ":name")))
    oxigraph.update(f"MOVE <{INFERRED}> TO <{EX}names>")
    run(oxigraph.store, turtle(tmp_path / "d.ttl", ":name rdfs:subPropertyOf :called ."))
    assert canonical(oxigraph.graphs()[INFERRED]) == graph(facts.replace(":nick", ":called"))


def test_facts_about_blank_nodes_are_used_and_those_left_out_are_counted(oxigraph):
    change(oxigraph, f"INSERT DATA {{ GRAPH :a {{ :ann :owns _:c }} GRAPH :b {{ _:c a :Cat }} {SCHEMA} }}")
    before = oxigraph.graphs()
    written, report = inferred(store=oxigraph.store)
    assert written == graph(":ann a :CatOwner . [] a :Animal .")
    assert "lacks 1 inferred" in report["warnings"][-1]
    assert_written(oxigraph, before, graph(":ann a :CatOwner ."))


@pytest.mark.parametrize("rows", [1, 5, 8, 24, 25])
def test_a_silent_cap(rows, oxigraph, sparql_proxy):
    before = fill(oxigraph)
    sparql_proxy.handle = capped(oxigraph, rows)
    run(sparql_proxy.store)
    assert_written(oxigraph, before)


def test_pages_of_a_given_size(oxigraph, sparql_proxy):
    before = fill(oxigraph)
    sparql_proxy.handle = capped(oxigraph, 100, relabel="b{}".format)
    run(f"{sparql_proxy.store}?page=10")
    assert sum("LIMIT 10 OFFSET" in text for text in sparql_proxy.requests) == 3
    assert_written(oxigraph, before)


@pytest.mark.parametrize("rows", [1, 3, 4, 5, 7])
def test_blank_nodes_are_not_joined_across_replies_that_label_them_anew(rows, oxigraph, sparql_proxy):
    before = fill(oxigraph)
    sparql_proxy.handle = capped(oxigraph, rows, relabel="b{}".format)
    with pytest.raises(graphscale.GraphscaleError, match="labels them anew"):
        run(sparql_proxy.store)
    assert oxigraph.graphs() == before


@pytest.mark.parametrize("offset", ["OFFSET 0", "OFFSET 1000"])
def test_pages_that_do_not_add_up_are_an_error(offset, oxigraph, sparql_proxy):
    before, handle = fill(oxigraph), capped(oxigraph, 5)
    sparql_proxy.handle = lambda operation, text, headers: handle(operation, text.replace("OFFSET 10", offset), headers)
    with pytest.raises(graphscale.GraphscaleError, match="does not keep to its order"):
        run(sparql_proxy.store)
    assert oxigraph.graphs() == before


def test_every_request_may_fail_and_lose_its_reply(oxigraph, sparql_proxy):
    before, attempts = fill(oxigraph), []

    def handle(operation, text, headers):
        attempts.append(text)
        if attempts.count(text) % 3 == 1:
            return 503, b"busy"
        reply = oxigraph.send(operation, text)
        return None if attempts.count(text) % 3 == 2 else reply

    sparql_proxy.handle = handle
    run(sparql_proxy.store)
    assert sum(text.startswith("DELETE") for text in attempts) == 3
    assert_written(oxigraph, before)


def test_readers_see_the_old_graph_or_the_new_one(oxigraph, sparql_proxy, monkeypatch):
    monkeypatch.setattr(writing, "_BYTES_AN_UPDATE", 500)
    before, seen = fill(oxigraph), set()
    change(oxigraph, f"INSERT DATA {{ GRAPH <{INFERRED}> {{ :old a :Fact }} }}")

    def handle(operation, text, headers):
        seen.add(frozenset(canonical(oxigraph.graphs()[INFERRED])))
        return oxigraph.send(operation, text)

    sparql_proxy.handle = handle
    run(sparql_proxy.store)
    assert sum(text.startswith("INSERT") for text in sparql_proxy.requests) > 4
    assert seen == {frozenset(graph(":old a :Fact .")), frozenset(EXPECTED)}
    assert_written(oxigraph, before)


def test_a_server_that_goes_away_keeps_the_old_graph_and_the_next_run_cleans_up(oxigraph, sparql_proxy):
    before = fill(oxigraph)
    run(oxigraph.store)
    sparql_proxy.handle = lambda operation, text, _: (
        (500, b"disk full") if text.startswith(("DELETE", "DROP")) else oxigraph.send(operation, text)
    )
    with pytest.raises(graphscale.GraphscaleError, match=r"500.*disk full"):
        run(sparql_proxy.store)
    assert canonical(oxigraph.graphs()[INFERRED]) == EXPECTED and len(oxigraph.graphs()) == len(before) + 2
    assert run(oxigraph.store)["inferred"] == len(EXPECTED)
    assert_written(oxigraph, before)


def test_the_later_of_two_runs_wins(oxigraph, sparql_proxy):
    before = fill(oxigraph)

    def handle(operation, text, headers):
        if "CatOwner" in text:
            run(oxigraph.store)
        return oxigraph.send(operation, text)

    sparql_proxy.handle = handle
    with pytest.raises(graphscale.GraphscaleError, match="another run"):
        run(sparql_proxy.store)
    assert_written(oxigraph, before)


def test_a_copy_that_arrives_late_does_nothing(oxigraph, sparql_proxy):
    before = fill(oxigraph)
    run(sparql_proxy.store)
    oxigraph.update(next(text for text in sparql_proxy.requests if text.startswith("DELETE")))
    assert_written(oxigraph, before)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (f"<{EX}c3> <", f"<{EX}c4> <", "holds 24 triples where 25"),
        ('"1.25"', '"1.2"', 'lost 1 values, such as .*"1.25"'),
    ],
)
def test_a_draft_that_the_server_changes_is_not_published(right, wrong, message, oxigraph, sparql_proxy):
    fill(oxigraph)
    run(oxigraph.store)
    change(oxigraph, "INSERT DATA { :c0 :mass 1.25 . :mass rdfs:subPropertyOf :size }")
    before = oxigraph.graphs()
    sparql_proxy.handle = lambda operation, text, _: oxigraph.send(operation, text.replace(right, wrong))
    with pytest.raises(graphscale.GraphscaleError, match=f"{message}.* left as it was"):
        run(sparql_proxy.store)
    assert oxigraph.graphs() == before


def test_a_copy_that_loses_triples_is_no_success(oxigraph, sparql_proxy):
    def handle(operation, text, headers):
        if text.startswith("DELETE"):
            text += f"; DELETE WHERE {{ GRAPH <{INFERRED}> {{ <{EX}c3> ?p ?o }} }}"
        return oxigraph.send(operation, text)

    fill(oxigraph)
    sparql_proxy.handle = handle
    with pytest.raises(graphscale.GraphscaleError, match="holds 23 triples where 24"):
        run(sparql_proxy.store)


@pytest.mark.parametrize("refusal", [(400, b""), (413, b""), (500, b""), None])
def test_updates_shrink_until_the_server_takes_them(refusal, oxigraph, sparql_proxy, tmp_path):
    facts, sizes = " ".join(f':x{n} :nick "{"字" * 300}" .' for n in range(300)), []

    def handle(operation, text, headers):
        sizes.append(int(headers["Content-Length"]))
        return refusal if sizes[-1] > 100_000 else oxigraph.send(operation, text)

    sparql_proxy.handle = handle
    run(sparql_proxy.store, turtle(tmp_path / "d.ttl", f"{facts} :nick rdfs:subPropertyOf :name ."))
    assert 400_000 < max(sizes) < 501_000 and sum(size > 100_000 for size in sizes) <= 4
    assert_written(oxigraph, {}, graph(facts.replace(":nick", ":name")))


@pytest.mark.parametrize("rows", [1, 5])
def test_much_data_is_paged_by_predicate(rows, oxigraph, sparql_proxy, monkeypatch):
    monkeypatch.setattr(reading, "_MOST_SORTED", 10)
    before = fill(oxigraph)
    sparql_proxy.handle = capped(oxigraph, rows)
    assert run(sparql_proxy.store)["asserted"] == sum(map(len, before.values()))
    assert any("FILTER(?b = " in text for text in sparql_proxy.requests)
    assert_written(oxigraph, before)


@pytest.mark.parametrize(
    "wrong",
    [
        {"type": "uri", "value": f"{EX}a> <{EX}b> <{EX}c> .\n<{EX}d"},
        {"type": "uri", "value": "relative"},
        {"type": "literal", "value": "a", "datatype": f"{EX}a b"},
        {"type": "literal", "value": "a", "xml:lang": "en_GB"},
        {"type": "literal", "value": "\ud800"},
        {"type": "triple", "value": {}},
    ],
)
def test_an_invalid_term_is_named_or_skipped(wrong, oxigraph, sparql_proxy):
    change(oxigraph, "INSERT DATA { :p0 :sees :wrong }")
    before, handle = fill(oxigraph), capped(oxigraph, 10)

    def spoil(*request):
        status, body = handle(*request)
        return status, body.replace(
            json.dumps({"type": "uri", "value": f"{EX}wrong"}).encode(), json.dumps(wrong).encode()
        )

    sparql_proxy.handle = spoil
    with pytest.raises(graphscale.InputError, match=f"in <{EX}p0> <{EX}sees> …; --skip-invalid"):
        run(sparql_proxy.store)
    with graphscale.materialize(store=sparql_proxy.store, skip_invalid=True) as kb:
        assert (kb.report["skipped_lines"], kb.report["complete"]) == (1, False)
    assert_written(oxigraph, before)


@pytest.mark.parametrize("syntax", ["JSON", "XML"])
def test_results_are_read_as_pyoxigraph_reads_them(syntax, monkeypatch):
    monkeypatch.setattr(results, "_CHARACTERS_A_READ", 60)
    query = r"""SELECT ?o { VALUES ?o { <urn:é> "" " a\"]\n<&\U0001F600" "a"@en-gb "b"@ar--rtl 1.5 "x"^^<urn:t> } }"""
    kind = getattr(ox.QueryResultsFormat, syntax)
    reply, read = ox.Store().query(query).serialize(format=kind), results.READERS[kind.media_type]
    assert [results.term(found["o"]) for found in read(BytesIO(reply))] == [str(o) for (o,) in ox.Store().query(query)]
    for length in range(len(reply) - 2):
        with pytest.raises((ValueError, SyntaxError)):
            list(read(BytesIO(reply[:length])))


def test_credentials(oxigraph, sparql_proxy, monkeypatch, capsys):
    before, url = fill(oxigraph), sparql_proxy.store
    accepted = ("Basic " + b64encode(b"ann:s3cr/t").decode(), "Bearer t0ken")
    sparql_proxy.handle = lambda operation, text, headers: (
        oxigraph.send(operation, text) if headers["Authorization"] in accepted else (401, b"")
    )
    assert "GRAPHSCALE_SPARQL_PASSWORD" in cli(capsys, "--store", url).err
    run(url.replace("//", "//ann:s3cr%2Ft@"))
    monkeypatch.setenv("GRAPHSCALE_SPARQL_PASSWORD", "s3cr/t")
    run(f"{url}?user=ann")
    monkeypatch.setenv("GRAPHSCALE_SPARQL_TOKEN", "t0ken")
    run(url)
    assert_written(oxigraph, before)


@pytest.mark.parametrize("status", [200, 302, 400, 401, 500])
def test_no_message_holds_the_password(status, sparql_proxy, capsys):
    sparql_proxy.handle = lambda operation, text, headers: (status, f"s3cret {headers['Authorization']}".encode())
    failed = cli(capsys, "--store", sparql_proxy.store.replace("//", "//ann:s3cret@") + "?key=s3cret")
    assert failed.status == 1 and failed.err.count("\n") == 1 and "/sparql: " in failed.err
    assert "s3cret" not in failed.err and b64encode(b"ann:s3cret").decode() not in failed.err


@pytest.mark.parametrize(
    "rest",
    [
        "ann:s3cret/x@{}/",
        "ann:s3cret#@{}/",
        "{}/?page=0",
        "{}/?inferred=a b",
        "{}/?graph=a",
        f"{{}}/?graph={INFERRED}",
        "{}/?update=file:///s3cret",
        "/s3cret",
    ],
)
def test_a_bad_url_is_wrong_usage(rest, sparql_proxy, capsys):
    failed = cli(capsys, "--store", "sparql+http://" + rest.format(f"127.0.0.1:{sparql_proxy.server_port}"))
    assert failed.status == 2 and "s3cret" not in failed.err and not sparql_proxy.requests


def test_a_missing_update_url_is_found_before_any_work(oxigraph):
    with pytest.raises(graphscale.GraphscaleError, match=r"add \?update=URL"):
        run(oxigraph.store.partition("?")[0])
