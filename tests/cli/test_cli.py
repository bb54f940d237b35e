"""Exit statuses, the report, and what the command says."""

import json
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

import pytest

import graphscale
from graphscale.cli.main import execute
from tests.support import EX, PETS, RDF, cli, turtle, write

ANIMAL = f"<{EX}tom> <{RDF}type> <{EX}Animal> .\n"
NOT_HORN = PETS + ":Animal rdfs:subClassOf [ owl:unionOf (:Wild :Tame) ] . :Wild rdfs:subClassOf :Free ."


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GRAPHSCALE_DEBUG", raising=False)
    turtle(tmp_path / "a.ttl", PETS)


def report():
    with open("report.json") as file:
        return json.load(file)


def test_done(capsys):
    run = cli(capsys, "a.ttl", "--inferred-only", "--report", "report.json", "--require-complete")
    assert (run.status, run.out) == (0, ANIMAL)
    assert re.fullmatch(r"2 facts in, 1 inferred\n1 individual in 1 star, \d rounds?, .* s\ncomplete\n", run.err)
    assert report().keys() == graphscale.Report.__required_keys__
    assert [report()[key] for key in ("consistent", "complete", "asserted", "inferred")] == [True, True, 2, 1]
    assert report()["rounds"][0].keys() == {"signatures", "new_facts", "seconds"}


def test_quiet_and_the_other_spelling(capsys):
    assert execute(["materialise", "-q", "a.ttl", "--inferred-only", "a.ttl"]) == 0
    assert capsys.readouterr() == (ANIMAL, "")


def test_a_report_in_the_input_folder_may_be_written_again(capsys):
    assert [cli(capsys, ".", "--report", "report.json").status for _ in range(2)] == [0, 0]


def test_a_name_may_start_with_a_dash(capsys):
    os.rename("a.ttl", "-a.ttl")
    assert cli(capsys, "--inferred-only", "--", "-a.ttl").out == ANIMAL


def test_inconsistent(tmp_path, capsys):
    turtle(tmp_path / "b.ttl", ":Animal owl:disjointWith :Plant . :tom a :Plant .")
    run = cli(capsys, "a.ttl", "b.ttl", "-o", "out.nt", "--report", "report.json")
    assert run.status == 3 and not os.path.exists("out.nt") and not report()["consistent"]
    verdict, root, *tree = run.err.splitlines()
    assert re.fullmatch(rf"graphscale: error: inconsistent: <{EX}tom> .*Animal DisjointWith \S*Plant", verdict)
    assert root == "a contradiction" and any(re.search(r"tom Type \S*Plant  \[asserted]", line) for line in tree)


def test_incomplete(tmp_path, capsys):
    turtle(tmp_path / "a.ttl", NOT_HORN)
    horn = "a.ttl", "--prover", "horn"
    run = cli(capsys, *horn, "--inferred-only")
    assert (run.status, run.out) == (0, ANIMAL) and re.search(r"incomplete.*\n.*Wild or \S*Tame", run.err)
    assert "may be incomplete" in cli(capsys, *horn, "-q").err
    assert cli(capsys, *horn, "--require-complete", "-o", "out.nt", "--report", "report.json").status == 4
    assert not os.path.exists("out.nt") and report()["consistent"] and not report()["complete"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["none.ttl"], 1, "none.ttl: No such file"),
        ([""], 1, "name of an input is empty"),
        (["empty"], 1, "empty: this folder holds no file"),
        (["http://127.0.0.1/a.ttl"], 1, "download it first"),
        (["x" * 300], 1, "too long"),
        (["-o", "none/out.nt"], 1, "none/out.nt: cannot be written"),
        (["-o", "a.ttl/out.nt"], 1, "cannot be written"),
        (["-o", "x" * 300], 1, "cannot be written"),
        (["-o", "empty"], 1, "it is a folder"),
        (["--report", "none/report.json"], 1, "none/report.json: cannot be written"),
        (["-o", "out.csv"], 2, "cannot write .csv files"),
        (["-o", "out.nt", "--report", "./out.nt"], 2, "different destinations"),
        (["--report", "-"], 2, "different destinations"),
        (["--memory-limit", "lots"], 2, "not a size"),
        (["--memory-limit", "1kB"], 2, "at least"),
        (["--master", "local"], 2, "spark"),
    ],
    ids=lambda value: " ".join(value)[:30] if isinstance(value, list) else "",
)
def test_a_mistake_is_one_line_before_any_work(tmp_path, capsys, arguments, status, message):
    os.mkdir("empty")
    write(tmp_path / "a.ttl", "reading this would be another error")
    run = cli(capsys, "a.ttl", *arguments)
    assert (run.status, run.out, run.err.count("\n")) == (status, "", 1) and message in run.err
    assert sorted(os.listdir()) == ["a.ttl", "empty"]


@pytest.mark.parametrize("arguments", [[], ["a.ttl", "--inferred"], ["a.ttl", "--engine", "steam"]])
def test_wrong_usage(capsys, arguments):
    run = cli(capsys, *arguments)
    assert run.status == 2 and run.err.splitlines()[-1].count("error: ") == 1 and not run.out


def test_a_syntax_error_is_one_line_that_cannot_steer_the_terminal(tmp_path, capsys):
    run = cli(capsys, turtle(tmp_path / "b\x1b[2J\n.ttl", ":a :p ."), "-o", "out.nt", "--report", "report.json")
    assert run.status == 1 and run.err[:-1].isprintable() and ".ttl:4:7: " in run.err
    assert not os.path.exists("out.nt") and not os.path.exists("report.json")


def test_a_fault_of_ours_is_one_line(capsys, monkeypatch):
    monkeypatch.setattr("graphscale.run.job.run", lambda *_, **__: 1 / 0)
    run = cli(capsys, "a.ttl")
    assert run.status == 1 and run.err.count("\n") == 1 and "GRAPHSCALE_DEBUG" in run.err
    monkeypatch.setenv("GRAPHSCALE_DEBUG", "1")
    with pytest.raises(ZeroDivisionError):
        cli(capsys, "a.ttl")


@pytest.mark.parametrize("quiet", [False, True])
def test_progress_on_a_terminal(monkeypatch, quiet):
    ours, theirs = pty.openpty()
    with open(theirs, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        assert execute(["materialize", "a.ttl", "-o", "out.nt", *["-q"] * quiet]) == 0
    shown = b""
    with open(ours, "rb", buffering=0) as screen, suppress(OSError):
        while data := screen.read(4096):
            shown += data
    assert re.fullmatch(
        b"" if quiet else rb"(?s)reading.*read 2 triples.*round 1.*writing.*\x1b\[K2 facts in.*complete\r\n", shown
    )


def test_help_imports_nothing_heavy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "graphscale", "--help"], capture_output=True, text=True
    )
    assert run.returncode == 0 and "Exit status" in run.stdout
    assert not re.search(r"\b(duckdb|pyarrow|numpy|rdflib)\b", run.stderr)
