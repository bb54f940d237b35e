"""The Cassandra store, on the embedded engine."""

import re
import subprocess
import sys
from contextlib import closing

import pytest

import graphscale
from graphscale import GraphscaleError
from graphscale.options import Options
from graphscale.store.cassandra import chunks, listings
from graphscale.store.cassandra.address import parse
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.schema import PARTITION_KEYS
from graphscale.store.locate import locate
from tests.services import shared
from tests.services.cassandra import Node, free_port, need_cassandra
from tests.support import EX, PETS, ROOT, cli, facts, result, turtle

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]

MANUAL = ROOT / "docs" / "cluster.md"


@pytest.fixture
def pets(tmp_path):
    return turtle(tmp_path / "pets.ttl", f"{PETS} :Cat owl:disjointWith :Dog .")


@pytest.fixture
def cql(cassandra_url):
    with closing(Connection(parse(cassandra_url))) as connection:
        yield connection


def stored(url):
    with graphscale.open(url) as kb:
        return facts(kb)


def generations(cql):
    return {row[0] for table in PARTITION_KEYS for row in cql.run(f"SELECT generation FROM {{keyspace}}.{table}")}


def documented(cql, number, **values):
    """Run a statement of the manual, with other values for its examples."""
    statement = re.findall(r"^SELECT [^;]*", MANUAL.read_text(), re.MULTILINE)[number].replace("clinic.", "{keyspace}.")
    for name, value in values.items():
        statement = re.sub(rf"(?<={name} = )\S+|(?<={name}\()[^)]+", str(value), statement)
    return cql.run(statement)


def test_the_documented_statements_list_facts_and_instances(tmp_path, cassandra_url, cql, monkeypatch):
    limits = {"_FACTS_A_BUCKET": 50, "_CHARACTERS_A_PART": 1000, "_MEMBERS_A_PAGE": 20, "_CHARACTERS_A_SHARE": 9000}
    for name, limit in limits.items():
        monkeypatch.setattr(listings, name, limit)
    names = [f"<{EX}{'käté€' * (n % 5)}{n}>" for n in range(60)]
    body = "".join(f"{name} a :Cat . :tom :knows {name} ." for name in names)
    path = turtle(tmp_path / "in.ttl", rf'{PETS} {body} :rex a :Animal; :says "it\'s\n\"; DROP" .')
    with graphscale.materialize(path, store=cassandra_url) as kb:
        asserted, inferred = (
            {tuple(batch[c][n].as_py() for c in "spo") for batch in kb._result.triples(flag) for n in range(len(batch))}
            for flag in (False, True)
        )
    found, most_parts = (set(), set()), 0
    for subject in {s for s, _, _ in asserted}:
        [(generation, bucket)] = documented(cql, 0, token=f"'{subject}'")
        key = {"generation": generation, "bucket": bucket, "subject": f"'{subject}'"}
        [(parts, _, _)] = documented(cql, 1, part=0, **key)
        most_parts = max(most_parts, parts)
        for _, *lists in (row for part in range(parts) for row in documented(cql, 1, part=part, **key)):
            for triples, listed in zip(found, lists, strict=True):
                triples.update((subject, *fact.split(" ", 1)) for fact in listed)
    assert found == (asserted, inferred) and most_parts > 1
    key = {"generation": generation, "class": f"'<{EX}Animal>'"}
    [(pages, _, _)] = documented(cql, 2, page=0, **key)
    rows = [row for page in range(pages) for row in documented(cql, 2, page=page, **key)]
    assert pages > 1
    assert [name for row in rows for name in row[1]] == [f"<{EX}rex>"]
    assert sorted(name for row in rows for name in row[2]) == sorted([*names, f"<{EX}tom>"])


def test_terms_longer_than_a_key_or_a_slice_and_no_terms_at_all(tmp_path, cassandra_url, cql):
    long, noise = "x" * 70_000, "".join(f"{n * n * 2654435761 % 2**32:x}" for n in range(300_000))
    path = turtle(tmp_path / "in.ttl", f':{long}1 a :{long}A; :p "{noise}" . :{long}2 a :{long}B .')
    graphscale.materialize(path, store=cassandra_url).close()
    assert stored(cassandra_url) == result(path)
    assert len(cql.run("SELECT id FROM {keyspace}.facts")) >= 2
    assert sum(len(row[0]) for row in cql.run("SELECT asserted FROM {keyspace}.instances")) == 2
    graphscale.materialize(turtle(tmp_path / "empty.ttl", ""), store=cassandra_url, replace=True).close()
    assert stored(cassandra_url) == set()


def test_a_result_is_replaced_only_on_request_and_only_by_a_whole_one(tmp_path, cassandra_url, cql, pets):
    for attempt in (graphscale.open, lambda url: graphscale.materialize(store=url)):
        with pytest.raises(GraphscaleError, match="no finished result"):
            attempt(cassandra_url)
    graphscale.materialize(pets, store=cassandra_url).close()
    with pytest.raises(GraphscaleError, match="--replace"):
        graphscale.materialize(pets, store=cassandra_url)
    more = turtle(tmp_path / "more.ttl", ":felix a :Cat . [] a :Cat .")
    with graphscale.open(cassandra_url) as kb, graphscale.open(cassandra_url) as overtaken:
        with pytest.raises(graphscale.InconsistentError):
            kb.add(turtle(tmp_path / "clash.ttl", ":tom a :Dog ."))
        assert stored(cassandra_url) == result(pets)
        kb.add(more)
        assert kb.count("Animal") == 3
        for _ in range(2):
            with pytest.raises(GraphscaleError, match="open it again"):
                overtaken.count("Animal")
    assert stored(cassandra_url) == result(pets, more) == result(store=cassandra_url)
    graphscale.materialize(more, store=cassandra_url, replace=True).close()
    assert stored(cassandra_url) == result(more)
    assert len(generations(cql)) == 1


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("facts (name text PRIMARY KEY)", "not a graphscale store"),
        ("graphscale (name text PRIMARY KEY)", "not a graphscale store"),
        ("graphscale (name text PRIMARY KEY) WITH comment = 'graphscale format 99'", "upgrade graphscale"),
    ],
)
def test_a_foreign_or_newer_keyspace_is_left_alone(cassandra_url, cql, pets, table, message):
    cql.define("CREATE KEYSPACE {keyspace} WITH replication = {'class': 'SimpleStrategy', 'replication_factor': 1}")
    cql.define(f"CREATE TABLE {{keyspace}}.{table}")
    for attempt in (graphscale.open, lambda url: graphscale.materialize(pets, store=url, replace=True)):
        with pytest.raises(GraphscaleError, match=message):
            attempt(cassandra_url)
    [(name,)] = cql.run("SELECT table_name FROM system_schema.tables WHERE keyspace_name = ?", cql.address.keyspace)
    assert not cql.run(f"SELECT * FROM {{keyspace}}.{name}")


def test_a_second_writer_is_refused_and_a_succeeded_one_cannot_publish(tmp_path, cassandra_url, cql, pets):
    first = locate(cassandra_url, Options())
    with first.claim(fresh=True), graphscale.materialize(turtle(tmp_path / "late.ttl", ":a a :B .")) as late:
        with pytest.raises(GraphscaleError, match="another run is writing"):
            graphscale.materialize(pets, store=cassandra_url)
        cql.run("UPDATE {keyspace}.graphscale SET writer = null WHERE name = 'state' IF EXISTS")
        graphscale.materialize(pets, store=cassandra_url).close()
        with pytest.raises(GraphscaleError, match="taken the store over"):
            first.save(late._result)
    assert stored(cassandra_url) == result(pets)


def test_lubm_questions_read_little_and_start_no_spark(cassandra_url, monkeypatch):
    monkeypatch.setattr(chunks, "_BYTES_A_CHUNK", 100_000)
    inputs = shared("benchmarks", "univ-bench.owl"), shared("benchmarks", "lubm1.nt.gz")
    student = "http://www.Department0.University0.edu/GraduateStudent1"
    with graphscale.materialize(*inputs, store=cassandra_url) as kb:
        types, report = kb.types(student), kb.report
    read, get = set(), chunks.Chunks.get
    monkeypatch.setattr(chunks.Chunks, "get", lambda self, *key: read.add(key) or get(self, *key))
    with graphscale.open(cassandra_url) as kb:
        assert kb.count("Student") == 7790
        assert {name for name, _ in read} == {"manifest", "star_sizes", "star_classes"}
        assert kb.types(student) == types
        assert len(read) == 5  # with the vocabulary, and one chunk of the individuals
        assert len(kb.instances("Student")) == 7790
        queries = sorted(shared("benchmarks", "lubm-queries").iterdir())
        counts = [len(list(kb.query(query.read_text()))) for query in queries]
    assert counts == [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916]
    with graphscale.materialize(store=cassandra_url) as kb:  # which scans many token ranges
        assert (kb.report["asserted"], kb.report["inferred"]) == (report["asserted"], report["inferred"])
    script = "import sys; sys.modules['pyspark'] = None; import graphscale.cli as c; c.main()"
    command = [sys.executable, "-c", script, "instances", "Chair", "--count", "--store", cassandra_url]
    assert subprocess.check_output(command) == b"15\n"


def test_options_reach_the_cluster(cassandra_url, cql, pets, monkeypatch):
    with pytest.raises(GraphscaleError, match="no node is up in the data centre"):
        graphscale.open(f"{cassandra_url}?datacenter=elsewhere")
    monkeypatch.setenv("GRAPHSCALE_CASSANDRA_REPLICATION", "datacenter1:1")
    graphscale.materialize(pets, store=f"{cassandra_url}?datacenter=datacenter1&consistency=ALL").close()
    select = "SELECT replication FROM system_schema.keyspaces WHERE keyspace_name = ?"
    assert cql.run(select, cql.address.keyspace)[0][0]["datacenter1"] == "1"
    monkeypatch.setattr("graphscale.store.cassandra.connection._PAUSES", (0,))
    with pytest.raises(GraphscaleError, match="consistency level TWO"):
        graphscale.open(f"{cassandra_url}?consistency=two")


@pytest.mark.parametrize(
    "rest",
    [
        "me:hunter2@127.0.0.1:1/k",
        "me:hunter2?@127.0.0.1:1/k",
        "127.0.0.1:1/k?password=hunter2",
        "127.0.0.1:1/k?pwd=hunter2",
        "127.0.0.1:1/k?replication=1'hunter2",
        "127.0.0.1:1/k?consistency=any",
        '127.0.0.1:1/k";hunter2',
        "127.0.0.1:1",
        "/k",
    ],
)
def test_a_bad_url_is_wrong_usage_and_is_not_repeated(capsys, pets, rest):
    run = cli(capsys, pets, "--store", f"cassandra://{rest}")
    assert run.status == 2 and "Cassandra" in run.err and "hunter2" not in run.err


def test_no_server(capsys, pets):
    run = cli(capsys, pets, "--store", f"cassandra://127.0.0.1:{free_port()}/k")
    assert run.status == 1 and "cannot connect" in run.err and len(run.err.splitlines()) == 1


def test_tls_and_a_password(tmp_path, capsys, pets, monkeypatch):
    need_cassandra()
    keys, authority, secret = tmp_path / "keys.p12", tmp_path / "node.pem", tmp_path / "secret"
    keytool = ["keytool", "-keystore", keys, "-storepass", "for-tests", "-alias", "node"]
    subprocess.run(
        [*keytool, "-genkeypair", "-keyalg", "RSA", "-dname", "CN=node", "-ext", "san=ip:127.0.0.1"], check=True
    )
    subprocess.run([*keytool, "-exportcert", "-rfc", "-file", authority], check=True)
    encryption = {"enabled": True, "optional": False, "keystore": str(keys), "keystore_password": "for-tests"}
    with closing(Node(tmp_path, authenticator="PasswordAuthenticator", client_encryption_options=encryption)) as node:
        url = f"{node.start().url()}?ca_file={authority}"
        monkeypatch.setenv("GRAPHSCALE_CASSANDRA_PASSWORD", "hunter2")
        for wrong, message in (
            (f"{url}&user=cassandra", "password is missing or wrong"),
            (url, "password is missing or wrong"),
            (f"{node.url()}?tls=true", "certificate"),
        ):
            run = cli(capsys, pets, "--store", wrong)
            assert run.status == 1 and message in run.err and "hunter2" not in run.err
        secret.write_text("cassandra\n")  # that of a new node's first user
        assert cli(capsys, pets, "--store", f"{url}&user=cassandra&password_file={secret}").status == 0
        monkeypatch.setenv("GRAPHSCALE_CASSANDRA_PASSWORD", "cassandra")
        assert stored(f"{url}&user=cassandra") == result(pets)
