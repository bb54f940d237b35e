"""The embedded store is whole, is never replaced silently, and leaves other files alone."""

import gzip
import os
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import graphscale
from graphscale.cli.main import execute
from tests.support import PETS, cli, facts, graph, result, turtle, write

STORES = Path(__file__).parent / "fixtures"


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


@pytest.mark.parametrize("fixture", sorted(STORES.glob("format-*.gz")), ids=lambda path: path.name)
def test_released_formats_still_open(tmp_path, fixture):
    """Each fixture was written from stores/input.ttl by the release that introduced its format. Never rewrite one."""
    store = write(tmp_path / "kb", gzip.decompress(fixture.read_bytes()))
    assert held(store) == result(STORES / "input.ttl")
    more = turtle(tmp_path / "more.ttl", ":kit a :Cat ; :partOf :litter ; :chip 7 .")
    with graphscale.open(store) as kb:
        assert kb.count("Animal") == 2
        kb.add(more)
    assert held(store) == result(STORES / "input.ttl", more)
