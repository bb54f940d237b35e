"""The embedded store is whole, is never replaced silently, and leaves other files alone."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import duckdb
import pytest

import graphscale
from graphscale.cli.main import execute
from tests.support import PETS, cli, facts, graph, result, turtle, write


@pytest.fixture
def pets(tmp_path):
    return turtle(tmp_path / "pets.ttl", PETS)


@pytest.fixture
def store(tmp_path, pets):
    path = tmp_path / "it's a store"
    graphscale.materialize(pets, store=path).close()
    return path


def held(store):
    with graphscale.open(store) as kb:
        return facts(kb)


def test_a_store_is_one_file_and_takes_the_place_of_the_output(tmp_path, pets, capsys):
    run = cli(capsys, pets, "--store", tmp_path / "kb")
    assert (run.status, run.out) == (0, "")
    assert sorted(os.listdir(tmp_path)) == ["kb", "pets.ttl"]
    assert execute(["export", "--store", str(tmp_path / "kb"), "--inferred-only"]) == 0
    assert capsys.readouterr().out.endswith("<http://example.org/Animal> .\n")


def test_reading_changes_nothing_and_may_be_shared(store, pets):
    before = store.read_bytes()
    with graphscale.open(store) as one, graphscale.open(store) as other:
        assert facts(one) == facts(other) == result(pets)
        assert one.report["inferred"] == 1
    assert store.read_bytes() == before


def test_replacing_needs_the_flag(store, pets, tmp_path, capsys):
    dogs = turtle(tmp_path / "dogs.ttl", ":rex a :Dog .")
    run = cli(capsys, dogs, "--store", store)
    assert run.status == 1 and "--replace" in run.err
    assert held(store) == result(pets)
    assert cli(capsys, dogs, "--store", store, "--replace").status == 0
    assert held(store) == graph(":rex a :Dog .")


def test_without_inputs_it_materialises_what_it_holds(store, pets, capsys):
    assert cli(capsys, "--store", store).status == 0
    assert held(store) == result(pets)


@pytest.mark.parametrize(
    ("body", "flags", "status"),
    [(":a a owl:Nothing .", [], 3), (":A owl:complementOf :B .", ["--require-complete", "--prover", "horn"], 4)],
)
def test_a_refused_result_is_not_kept(store, pets, tmp_path, capsys, body, flags, status):
    assert cli(capsys, turtle(tmp_path / "bad.ttl", body), "--store", store, "--replace", *flags).status == status
    assert held(store) == result(pets)


@pytest.mark.parametrize("kind", ["text", "database", "newer", "cut short"])
def test_other_files_are_refused_and_left_alone(store, pets, capsys, kind):
    if kind == "text":
        write(store, "notes")
    elif kind == "cut short":
        write(store, store.read_bytes()[:20_000])
    else:
        with duckdb.connect(str(store)) as connection:
            connection.execute("UPDATE graphscale SET format = 99" if kind == "newer" else "DROP TABLE graphscale")
    before = store.read_bytes()
    for command in (["export"], ["add", str(pets)], ["materialize", str(pets), "--replace"]):
        assert execute([*command, "--store", str(store)]) == 1
        error = capsys.readouterr().err
        assert error.count("\n") == 1 and str(store) in error and ("format 99" in error) == (kind == "newer")
    assert store.read_bytes() == before


def test_the_store_is_no_output(store, pets):
    assert execute(["export", "--store", str(store), "-o", str(store)]) in (1, 2)
    assert held(store) == result(pets)


def child(code, *arguments):
    prelude = "import os, sys, graphscale\ndef die(*_): os.kill(os.getpid(), 9)\nstore, more = sys.argv[1:]\n"
    return subprocess.run([sys.executable, "-c", prelude + code, *map(str, arguments)], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("code", "is_added"),
    [
        ("import pathlib; pathlib.Path.replace = die; graphscale.materialize(more, store=store, replace=True)", False),
        ("import graphscale.store.file as f; f.FileStore.note = die; graphscale.open(store).add(more)", False),
        ("kb = graphscale.open(store); kb.add(more); die()", True),
    ],
    ids=["while replacing", "while adding", "after adding"],
)
def test_a_crash_leaves_a_whole_state(store, pets, tmp_path, code, is_added):
    more = turtle(tmp_path / "more.ttl", ":kit a :Cat .")
    assert child(code, store, more).returncode == -signal.SIGKILL
    assert held(store) == (result(pets, more) if is_added else result(pets))
    graphscale.materialize(more, store=store, replace=True).close()
    assert held(store) == result(more)


def test_a_second_writer_is_refused(store, pets, tmp_path):
    more = turtle(tmp_path / "more.ttl", ":kit a :Cat .")
    with graphscale.open(store) as kb:
        kb.add(more)
        for code in ("graphscale.open(store).add(more)", "graphscale.materialize(more, store=store, replace=True)"):
            assert "is in use" in child(code, store, pets).stderr
    assert held(store) == result(pets, more)


def test_a_reader_in_this_process_keeps_a_writer_out(store, pets, tmp_path):
    more = turtle(tmp_path / "more.ttl", ":kit a :Cat .")
    with graphscale.open(store) as reader, graphscale.open(store) as writer:
        with pytest.raises(graphscale.GraphscaleError, match="is in use"):
            writer.add(more)
        assert facts(reader) == facts(writer) == result(pets)


@pytest.mark.parametrize("event", ["second reader", "refused writer", "refused replacement", "backup"])
@pytest.mark.parametrize("holder", ["reader", "writer"])
def test_nothing_else_in_this_process_drops_the_lock(store, pets, tmp_path, holder, event):
    more = turtle(tmp_path / "more.ttl", ":kit a :Cat .")
    with graphscale.open(store) as kb:
        if holder == "writer":
            kb.add(more)
        with suppress(graphscale.GraphscaleError):
            if event == "backup":
                store.read_bytes()
            elif event == "refused replacement":
                graphscale.materialize(more, store=store)
            else:
                with graphscale.open(store) as other:
                    if event == "refused writer":
                        other.add(more)
        assert not may_lock(store, "LOCK_EX")
        assert may_lock(store, "LOCK_SH") == (holder == "reader")
    assert may_lock(store, "LOCK_EX")


def may_lock(store, kind):
    """As DuckDB does in another process."""
    code = f"import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'r+b'), fcntl.{kind} | fcntl.LOCK_NB)"
    return subprocess.run([sys.executable, "-S", "-c", code, store], capture_output=True).returncode == 0


@pytest.mark.parametrize("name", ["locked", "caf\udce9"], ids=ascii)
def test_a_damaged_file_is_called_so(store, name):
    data = store.read_bytes()
    damaged = write(store.with_name(name), data[:12_288] + bytes(byte ^ 1 for byte in data[12_288:]))
    for _ in range(2):
        with pytest.raises(graphscale.GraphscaleError, match="is damaged"):
            graphscale.open(damaged)
        write(damaged, data[:20_000])


@pytest.mark.parametrize("name", ["back\\slash", "caf\udce9", "a\\b/caf\udce9/kb", "what?x=[1]*"], ids=ascii)
def test_any_path_will_do(pets, tmp_path, name):
    store, more = tmp_path / "stores" / name, turtle(tmp_path / "more.ttl", ":kit a :Cat .")
    store.parent.mkdir(parents=True)
    for _ in range(2):
        graphscale.materialize(pets, store=store, replace=True).close()
    assert child("kb = graphscale.open(store); kb.add(more); die()", store, more).returncode == -signal.SIGKILL
    with graphscale.open(store) as kb:
        assert facts(kb) == result(pets, more)
        assert "is in use" in child("graphscale.open(store).add(more)", store, more).stderr
    graphscale.materialize(store=store).close()
    assert os.listdir(store.parent) == [store.name] and held(store) == result(pets, more)


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="needs /proc")
def test_no_open_file_is_replaced(store, pets, monkeypatch):
    """Windows would refuse."""
    rename, were_open = Path.replace, []

    def watched(draft, target):
        were_open.append({os.path.realpath(fd) for fd in Path("/proc/self/fd").iterdir()} & {str(draft), target})
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", watched)
    graphscale.materialize(pets, store=store, replace=True).close()
    graphscale.materialize(store=store).close()
    assert were_open == [set(), set()]
