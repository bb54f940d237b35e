"""A real Neo4j as the store."""

import gzip
import signal
import subprocess
import sys
from urllib.parse import quote

import pyoxigraph as ox
import pytest

import graphscale
from benchmarks.counts import read_expected
from benchmarks.property_graph import count_through_cypher, load_plain
from graphscale.cli.main import execute
from graphscale.options import Options
from graphscale.store.locate import locate
from graphscale.store.neo4j import connection, writing
from tests.services import shared, thorough
from tests.services.neo4j import PASSWORD
from tests.services.servers import free_port
from tests.support import EX, PREFIXES, cli, turtle

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("servers")]

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"
ALLOWED = "$'()/"  # in an IRI
PETS = """:Cat rdfs:subClassOf :Animal . :owns owl:inverseOf :ownedBy . :nick rdfs:subPropertyOf :called .
    [ a owl:Restriction ; owl:onProperty :owns ; owl:someValuesFrom :Cat ] rdfs:subClassOf :CatOwner ."""


@pytest.fixture
def run(neo4j, tmp_path):
    def run(axioms=PETS, options=f"?vocabulary={EX}"):
        inputs = [turtle(tmp_path / "ontology.ttl", axioms)] if axioms else []
        with graphscale.materialize(*inputs, store=neo4j.url + options) as kb:
            return kb.report

    return run


def snapshot(neo4j, users=False):
    """Everything by element id, or only what has no mark of ours."""
    found = {}
    for id, labels, held in neo4j.run("MATCH (n) RETURN elementId(n), labels(n), properties(n)"):
        if users:
            labels = set(labels) - set(held.get("_graphscale_labels", ()))
            ours = {key for key in held if repr(held.get(f"_graphscale_copy_{key}")) == repr(held[key])}
            held = {key: held[key] for key in held.keys() - ours if not key.startswith("_graphscale")}
        found[id] = set(labels), repr(sorted(held.items()))
    for id, *link in neo4j.run("MATCH (a)-[r]->(b) RETURN elementId(r), elementId(a), type(r), elementId(b), r{.*}"):
        if not (users and "_graphscale" in link[-1]):
            found[id] = link
    return found


def last_transaction(neo4j):
    return neo4j.driver.execute_query("SHOW DATABASE neo4j YIELD lastCommittedTxn", database_="system").records[0][0]


def names(neo4j, pattern):
    return sorted(name for (name,) in neo4j.run(f"MATCH {pattern} RETURN coalesce(n.name, n.uri)"))


def test_facts_come_and_go_with_their_premises(neo4j, run):
    neo4j.run("""CREATE (:Person {name: 'ann'})-[:owns {since: 2020}]->(:Cat {name: 'tom', nick: 'Töm 😀'}),
        (:Cat:Animal {name: 'kit'})-[:ownedBy]->({name: 'bob'})""")
    before = snapshot(neo4j)
    report = run()
    assert (report["inferred"], report["complete"], report["warnings"]) == (6, True, [])
    assert names(neo4j, "(n:CatOwner)") == names(neo4j, "(:Animal)-[:ownedBy]->(n)") == ["ann", "bob"]
    assert names(neo4j, "(n {called: 'Töm 😀'})") == ["tom"]
    assert snapshot(neo4j, users=True) == before

    transaction = last_transaction(neo4j)
    assert run()["asserted"] == report["asserted"] and last_transaction(neo4j) == transaction

    neo4j.run("MATCH (n:Cat) REMOVE n:Cat, n.nick")
    run()
    assert names(neo4j, "(n:Animal)") == ["kit"] and not names(neo4j, "(n) WHERE n:CatOwner OR n.called IS NOT NULL")
    neo4j.run("MATCH (:Person)-[r:owns]->() DELETE r")
    run()
    assert names(neo4j, "()-[:ownedBy]->(n)") == ["bob"]
    run("")
    assert snapshot(neo4j) == snapshot(neo4j, users=True)


def test_what_the_user_changes_is_theirs_and_what_they_remove_comes_back(neo4j, run):
    neo4j.run("CREATE (a {name: 'ann', nick: 'a'})-[:owns]->(:Cat {name: 'tom', nick: 't', called: 'Thomas'})")
    assert "1 properties are yours" in run()["warnings"][0]
    assert names(neo4j, "(n {called: 'Thomas', _graphscale_more_called: 't'})") == ["tom"]
    neo4j.run("""MATCH (tom)-[r:ownedBy]->(ann) REMOVE tom:Animal, tom.called SET ann.called = 'Ann'
        CREATE (tom)-[:ownedBy]->(ann)""")
    before = snapshot(neo4j, users=True)
    run()
    assert snapshot(neo4j, users=True) == before
    assert names(neo4j, "(:Animal {called: 't'})-[:ownedBy]->(n {called: 'Ann'})") == ["ann"]
    run("")
    assert snapshot(neo4j) == before


def test_what_the_user_sets_during_a_run_is_kept(neo4j, run, monkeypatch):
    neo4j.run("CREATE (:Cat {nick: 't'}), (:Cat {name: 'kit'})")
    write = writing.write

    def late(*arguments):
        neo4j.run("MATCH (n {nick: 't'}) SET n:Animal, n.called = 'Thomas' WITH n MATCH (k {name: 'kit'}) DELETE k")
        return write(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(writing, "write", late)
        assert "changed meanwhile" in run()["warnings"][-1]
    run("")
    assert neo4j.run("MATCH (n:Animal) RETURN n{.*}") == [[{"nick": "t", "called": "Thomas"}]]


def test_equal_nodes_are_linked_and_not_merged(neo4j, run):
    neo4j.run("CREATE (:Cat {name: 'tom', chip: 7}), (:Cat:Stray {name: 'thomas', chip: 7, age: 3})-[:likes]->(:Fish)")
    before = snapshot(neo4j)
    run(":Cat owl:hasKey ( :chip ) .")
    assert names(neo4j, "(n:Stray {age: 3})-[:owl__sameAs]->()-[:likes]->(:Fish)") == ["thomas", "tom"]
    assert snapshot(neo4j, users=True) == before


def test_names_stay_text(neo4j, run):
    texts = ["a` DETACH DELETE n //", r"b\u0060) DELETE n //", "Große Katze #1 100%", "c\\", "$rows\n'\""]
    texts += ["http://elsewhere.example/Agent", "owl_sameAs"]
    term = {text: f"<{EX}{quote(text, safe=ALLOWED).replace('%C3%9F', 'ß')}>" for text in texts}
    term[texts[-2]] = f"<{texts[-2]}>"
    neo4j.run("CREATE (n:Cat {nick: 't'})-[:owns]->(n)")
    before = snapshot(neo4j)
    for axiom, query in (
        (":Cat rdfs:subClassOf {} .", "MATCH (n) UNWIND labels(n) AS name"),
        (":owns rdfs:subPropertyOf {} .", "MATCH ()-[r]->() WITH type(r) AS name"),
        (":nick rdfs:subPropertyOf {} .", "MATCH (n) UNWIND keys(n) AS name"),
    ):
        run(" ".join(map(axiom.format, term.values())))
        assert set(texts) <= {name for (name,) in neo4j.run(f"{query} RETURN name")}
    run("")
    assert snapshot(neo4j) == before
    neo4j.run("UNWIND $texts AS text CREATE (:$(text))", texts=texts)
    run(" ".join(f"{each} rdfs:subClassOf :Odd ." for each in term.values()))
    assert neo4j.run("MATCH (n:Odd) RETURN count(n)") == [[len(texts)]]


def test_a_copied_value_is_the_same_value(neo4j, run):
    values = """true, -9223372036854775808, 0.1 + 0.2, 1.0, 1e300, 0.0 / 0.0, -1.0 / 0.0, '', 'a"\\n@en',
        [1, 2], ['a', 'b'],
        date('2020-02-29'), datetime('2020-01-01T10:00:00.123456789[Europe/Berlin]'), localdatetime('2020-01-01T10:00'),
        time('10:00+01:00'), localtime('10:00:01.5'), duration('P1Y2M3DT4.5S'), duration('P1M-1D'),
        point({x: 1, y: 2}), point({latitude: 1.5, longitude: 2}), $bytes"""
    neo4j.run(f"UNWIND [{values}] AS value CREATE ({{nick: value}})", bytes=b"\0\xff")
    assert run(":nick rdfs:subPropertyOf :called .")["warnings"] == []
    for nick, called, is_same_type in neo4j.run(
        "MATCH (n) RETURN n.nick, n.called, valueType(n.nick) = valueType(n.called)"
    ):
        assert repr(nick) == repr(called) and is_same_type
    transaction = last_transaction(neo4j)
    run(":nick rdfs:subPropertyOf :called .")
    assert last_transaction(neo4j) == transaction


def test_the_ontology_says_which_datatype_a_value_has(neo4j, run):
    neo4j.run("CREATE ({name: 'pen', net: 9.99, mass: 5, page: 'http://a.example/', made: '2020-01-01'})")
    run(""":net rdfs:subPropertyOf :price . :price rdfs:range xsd:decimal . :mass rdfs:range xsd:double .
        :page rdfs:range xsd:anyURI . :made rdfs:range xsd:date .
        [ owl:onProperty :price ; owl:hasValue 9.99 ] rdfs:subClassOf :Cheap ,
            [ owl:onProperty :until ; owl:hasValue "2030-01-01"^^xsd:date ] .""")
    assert names(neo4j, "(n:Cheap {price: 9.99, until: date('2030-01-01')})") == ["pen"]


def test_an_individual_of_the_ontology_gets_a_node_while_it_is_linked(neo4j, run):
    neo4j.run("CREATE (:Cat {name: 'tom'})")
    before = snapshot(neo4j)
    axioms = """:Cat rdfs:subClassOf [ owl:onProperty :eats ; owl:hasValue :fish ] . :eats rdfs:range :Food .
        :rex a :Dog . :Dog rdfs:subClassOf :Animal ."""
    for _ in range(2):
        assert run(axioms)["warnings"] == [
            "1 inferred facts are about things that have no node, and are not written; -o has them"
        ]
        assert names(neo4j, "(:Cat)-[:eats]->(n:Food)") == names(neo4j, "(n:Resource)") == [f"{EX}fish"]
    run(":fish a :Fish . :Fish rdfs:subClassOf :Food .")
    assert snapshot(neo4j) == before


@pytest.mark.parametrize(
    ("settings", "pattern"),
    [
        ({}, "(n:ns0__CatOwner)<-[:ns0__ownedBy]-(:ns0__Animal {ns0__called: 'Tom'})"),
        ({"handleVocabUris": "KEEP"}, f"(n:`{EX}CatOwner`)<-[:`{EX}ownedBy`]-({{`{EX}called`: 'Tom'}})"),
        ({"handleVocabUris": "IGNORE"}, "(n:CatOwner)<-[:ownedBy]-(:Animal {called: 'Tom'})"),
        ({"handleVocabUris": "MAP", "applyNeo4jNaming": True}, "(n:CatOwner)<-[:OWNEDBY]-(:Animal {called: 'Tom'})"),
        ({"handleMultival": "ARRAY", "keepLangTag": True}, "(n)-->({ns0__called: ['Tom@en']})"),
        ({"handleRDFTypes": "NODES"}, f"(n)-[:rdf__type]->({{uri: '{EX}CatOwner'}}) WHERE size(labels(n)) = 1"),
        ({"handleRDFTypes": "LABELS_AND_NODES"}, f"(n:ns0__CatOwner)-[:rdf__type]->({{uri: '{EX}CatOwner'}})"),
    ],
    ids=str,
)
def test_the_conventions_of_neosemantics(neo4j, run, settings, pattern):
    neo4j.import_rdf(PREFIXES + ':ann :owns [ a :Cat ; :nick "Tom"@en ] .', **settings)
    before = snapshot(neo4j)
    for _ in range(2):
        report = run(options="")
        assert (report["inferred"], report["warnings"]) == (4, [])
        assert names(neo4j, pattern) == [f"{EX}ann"]
    run("", options="")
    assert snapshot(neo4j) == before


def test_an_ontology_that_neosemantics_has_imported(neo4j, run):
    facts = ':ann :owns :tom . :tom a :Cat ; :nick "7"^^:code ; :mass 4.5 . :mass rdfs:range xsd:decimal .'
    neo4j.import_rdf(PREFIXES + PETS + facts, keepCustomDataTypes=True)
    neo4j.run(
        "CALL n10s.onto.import.inline($text, 'Turtle')",
        text=PREFIXES + ":Animal a owl:Class ; rdfs:subClassOf :Being . :Being a owl:Class .",
    )
    assert run("", options="")["complete"]
    assert names(neo4j, "(n:ns0__CatOwner)-->(:ns0__Being {ns0__called: '7^^ns0__code'})") == [f"{EX}ann"]


def test_a_failed_run_changes_nothing(neo4j, run, monkeypatch, capsys):
    neo4j.run("CREATE (:Cat:Dog)")
    run()
    before = snapshot(neo4j)
    with pytest.raises(graphscale.InconsistentError):
        run(":Cat owl:disjointWith :Dog .")
    for options, message in (("", "add .vocabulary=IRI"), (f"/other?vocabulary={EX}", "other")):
        with pytest.raises(graphscale.GraphscaleError, match=message):
            run(options=options)
    monkeypatch.setattr(connection, "_PATIENCE", 0)
    with locate(neo4j.url, Options()).claim(False), pytest.raises(graphscale.GraphscaleError, match="another run"):
        run("")
    assert execute(["instances", "Cat", "--store", neo4j.url]) == 1 and "with Cypher" in capsys.readouterr().err
    assert snapshot(neo4j) == before
    assert "mentions none" in run(options=f"?vocabulary={EX}typo#")["warnings"][0]


def test_credentials_and_routing(neo4j, monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("GRAPHSCALE_NEO4J_PASSWORD", "hunter2")
    url, secret = f"{neo4j.url}/neo4j?vocabulary={UB}", tmp_path / "secret"
    refused = cli(capsys, "--store", url)
    assert refused.status == 1 and "password is missing or wrong" in refused.err and "hunter2" not in refused.err
    secret.write_text(f"{PASSWORD}\n")
    assert cli(capsys, "--store", f"{url}&user=neo4j&password_file={secret}").status == 0
    assert cli(capsys, "--store", url.replace("bolt://", f"neo4j://neo4j:{quote(PASSWORD, safe='')}@")).status == 0


@pytest.mark.parametrize(
    ("rest", "status"),
    [
        ("me:hunter2@{}", 1),
        ("me:hunter2/x@{}", 2),
        ("me:hunter2?x@{}", 2),
        ("{}?password=hunter2", 2),
        ("{}?vocabulary=hunter2", 2),
        ("{}?vocabulary=http://hunter2", 2),
    ],
)
def test_no_message_holds_the_password(capsys, rest, status):
    failed = cli(capsys, "--store", "bolt://" + rest.format(f"127.0.0.1:{free_port()}"))
    assert failed.status == status and "hunter2" not in failed.err and failed.err.count("\n") <= 2


def test_after_a_kill_the_same_command_puts_it_right(neo4j, run, tmp_path):
    neo4j.run("UNWIND range(1, 300) AS n CREATE ({name: n})-[:owns]->(:Cat {nick: n})")
    before = snapshot(neo4j)
    run(":Cat rdfs:subClassOf :Old . :owns rdfs:subPropertyOf :had . :nick rdfs:subPropertyOf :was .")
    script = """if True:
        import itertools, os, sys, neo4j, graphscale, graphscale.store.neo4j.writing as writing
        writing._ROWS_A_BATCH, batches, run = 100, itertools.count(), neo4j.ManagedTransaction.run
        def dying(*arguments):
            result = run(*arguments)
            return os.kill(os.getpid(), 9) if next(batches) == 5 else result
        neo4j.ManagedTransaction.run = dying
        graphscale.materialize(sys.argv[1], store=sys.argv[2])"""
    command = [sys.executable, "-c", script, turtle(tmp_path / "o.ttl", PETS), f"{neo4j.url}?vocabulary={EX}"]
    statuses = []
    while len(statuses) < 6 and 0 not in statuses:
        statuses.append(subprocess.run(command).returncode)
        assert snapshot(neo4j, users=True) == before
    assert statuses == [-signal.SIGKILL] * 4 + [0]
    assert names(neo4j, "(n:CatOwner)<-[:ownedBy]-(:Animal {called: n.name})") == list(range(1, 301))
    assert not names(neo4j, "(n) WHERE n:Old OR n.was IS NOT NULL OR (n)-[:had]->()")


@pytest.mark.parametrize("kind", ["plain", pytest.param("neosemantics", marks=thorough)])
def test_lubm_has_the_reference_counts(neo4j, kind):
    lines = gzip.decompress(shared("benchmarks", "lubm1.nt.gz").read_bytes()).decode().splitlines(keepends=True)
    text = "".join(line for line in lines if not line.startswith("<>"))
    if kind == "plain":
        load_plain(neo4j, ox.parse(text, ox.RdfFormat.N_TRIPLES), UB)
    else:
        neo4j.import_rdf(text)
    url, transactions = neo4j.url + f"?vocabulary={UB}" * (kind == "plain"), []
    for _ in range(2):
        with graphscale.materialize(shared("benchmarks", "univ-bench.owl"), store=url) as kb:
            assert kb.report["complete"]
        transactions.append(last_transaction(neo4j))
    assert transactions[0] == transactions[1]
    expected = read_expected(shared("benchmarks", "lubm-counts.tsv"), "lubm1")
    found = count_through_cypher(neo4j, UB, "" if kind == "plain" else "ns0__")
    assert {key: found.get(key, 0) for key in expected} == expected


@thorough
def test_on_spark(neo4j, spark_session, tmp_path):
    neo4j.run("CREATE ({name: 'ann'})-[:owns]->(:Cat)")
    graphscale.materialize(
        turtle(tmp_path / "o.ttl", PETS), store=f"{neo4j.url}?vocabulary={EX}", engine=spark_session
    ).close()
    assert names(neo4j, "(n:CatOwner)<-[:ownedBy]-(:Animal)") == ["ann"]
