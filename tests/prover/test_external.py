"""External reasoners as the prover of stars. GRAPHSCALE_THOROUGH=1 runs the whole `horn` suite with each."""

import os
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

import graphscale
from graphscale.prover import external
from graphscale.prover.reasoners import java as launcher
from graphscale.prover.reasoners.owllink import Konclude
from graphscale.prover.reasoners.processes import Processes
from tests import corpus
from tests.services import THOROUGH, shared
from tests.services.konclude import SERVER, owllink_server
from tests.services.redis import free_port
from tests.support import COMMAND, PETS, cli, graph, inferred, turtle, write

pytestmark = pytest.mark.slow

NEEDS = {"hermit": "java", "pellet": "java", "konclude": "konclude", SERVER: "konclude"}
# The reasoner's own faults, which end the run with an error. The manual has the evidence.
WRONG = {"hermit": set(), "pellet": {"horn/self"}, "konclude": set(), SERVER: {"horn/clash-at-least-two"}}
SAMPLE = "" if THOROUGH else "nominal-s"
CHAIN = """:A rdfs:subClassOf [ owl:onProperty :r ; owl:allValuesFrom :B ] .
    :B rdfs:subClassOf [ owl:onProperty :r ; owl:allValuesFrom :C ] . :C rdfs:subClassOf :D .
    :a a :A ; :r :b . :b :r :c ."""


@pytest.fixture(params=NEEDS)
def prover(request):
    """The prover's name, and what to put before a command that uses it."""
    request.getfixturevalue(NEEDS[request.param])
    return request.param, request.getfixturevalue("beside_konclude") if request.param == SERVER else []


@pytest.fixture
def pets(tmp_path):
    return turtle(tmp_path / "pets.ttl", PETS)


@pytest.fixture
def started(monkeypatch):
    commands, start = [], Processes.start
    monkeypatch.setattr(Processes, "start", lambda self, *given: commands.append(given[0]) or start(self, *given))
    return commands


def fake_programs(monkeypatch, folder, script):
    for program in ("java", "Konclude"):
        write(folder / "bin" / program, f"#!/bin/sh\n{script}\n").chmod(0o755)
    monkeypatch.setenv("JAVA_HOME", str(folder))
    monkeypatch.setenv("PATH", f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}")


def is_running(pid):
    for _ in range(200):
        status = Path(f"/proc/{pid}/stat")
        if not status.exists() or ") Z " in status.read_text():
            return False
        time.sleep(0.05)
    return True


def test_lubm_is_as_with_the_built_in_prover(prover):
    inputs = shared("benchmarks", "univ-bench.owl"), shared("benchmarks", "lubm1.nt.gz")

    def run(name, before):
        command = [*before, *COMMAND, *inputs, "--inferred-only", "--skip-invalid", "--prover", name]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert f"{name.partition(':')[0]} prover" in done.stderr
        return set(done.stdout.splitlines())

    assert run(*prover) == run("horn", []) != set()


def test_horn_suite(prover):
    name, before = prover
    outcomes = corpus.check("--suite", "horn", f"--match={SAMPLE}", "--flags", f"--prover {name}", before=before)
    assert outcomes.keys() == {case for case in WRONG[name] if SAMPLE in case}, outcomes
    assert all("graphscale: error" in why for _, why in outcomes.values())


def test_one_hermit_process_serves_every_round(java, started, tmp_path):
    facts, report = inferred(turtle(tmp_path / "in.ttl", CHAIN), prover="hermit")
    assert facts == graph(":b a :B . :c a :C, :D .")
    assert len(report["rounds"]) > 2
    assert len(started) == 1


def test_batches_give_the_same_result(konclude, started, monkeypatch, tmp_path):
    monkeypatch.setattr(external, "_BATCH", 1)
    facts, report = inferred(turtle(tmp_path / "in.ttl", CHAIN), prover="konclude")
    assert facts == graph(":b a :B . :c a :C, :D .")
    assert len(started) > len(report["rounds"])


def test_a_clash_names_its_axiom(konclude, tmp_path):
    with pytest.raises(graphscale.InconsistentError, match="D DisjointWith"):
        inferred(turtle(tmp_path / "in.ttl", f"{CHAIN} :D owl:disjointWith :E . :c a :E ."), prover="konclude")


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [(":Cat", ":Dog", "misses <http://example.org/Animal>"), (":Dog", ":Cat", "derives <http://example.org/Pet>")],
)
def test_a_wrong_answer_is_refused(konclude, tmp_path, old, new, complaint):
    """The server is told an ontology in which one axiom has the other's subclass."""
    source = turtle(tmp_path / "in.ttl", f"{PETS} :Dog rdfs:subClassOf :Pet .")

    def respond(message):
        cat, dog = re.findall(rb"<owl:SubClassOf>(<owl:Class [^>]*>)", message)[2:4]
        told = {":Cat": b"<owl:SubClassOf>" + cat, ":Dog": b"<owl:SubClassOf>" + dog}
        with Konclude() as real:
            return real.exchange(message.replace(told[old], told[new]), time.monotonic() + 60)

    with owllink_server(respond) as name, pytest.raises(graphscale.GraphscaleError, match=complaint):
        inferred(source, prover=name)


@pytest.mark.parametrize("name", ["hermit", "pellet", "konclude"])
@pytest.mark.parametrize(
    ("script", "complaint"),
    [("exit 0", "failed: "), ("echo Error: out of memory; exit 9", "status 9: Error: out of memory")],
    ids=["silent", "dies"],
)
def test_no_answer_is_an_error(java, monkeypatch, capsys, tmp_path, pets, name, script, complaint):
    fake_programs(monkeypatch, tmp_path, script)
    status, out, err = cli(capsys, pets, "--prover", name)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert name in err
    assert complaint in err


@pytest.mark.parametrize("name", ["hermit", "pellet", "konclude"])
def test_a_reasoner_that_hangs_is_ended_with_its_children(java, monkeypatch, tmp_path, pets, name):
    fake_programs(monkeypatch, tmp_path, f"sleep 600 & echo $$ $! >> {tmp_path}/pids; wait")
    with pytest.raises(graphscale.GraphscaleError, match=f"{name} gave no answer in 1.5 s"):
        inferred(pets, prover=name, prover_timeout=1.5)
    assert not any(map(is_running, (tmp_path / "pids").read_text().split()))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ties a process to its parent")
def test_a_reasoner_does_not_outlive_a_killed_run(java, monkeypatch, tmp_path, pets):
    os.mkfifo(tmp_path / "pid")
    fake_programs(monkeypatch, tmp_path, f"echo $$ > {tmp_path}/pid; exec sleep 600")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with subprocess.Popen([*COMMAND, pets, "--prover", "hermit"]) as run:
        pid = (tmp_path / "pid").read_text().strip()
        run.kill()
    assert not is_running(pid)


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        (b"", "not XML"),
        (b"<ResponseMessage/>", "answered 0 of 5"),
        (b'<ResponseMessage><Error error="no licence"/></ResponseMessage>', "no licence"),
        (b'<R><KB/><OK/><BooleanResponse result="true"/><ClassHierarchy/><OK/></R>', "lacks what the question states"),
    ],
)
def test_a_server_without_an_answer_is_an_error(pets, body, complaint):
    with owllink_server(lambda _: body) as name, pytest.raises(graphscale.GraphscaleError, match=complaint):
        inferred(pets, prover=name)


def test_a_server_that_hangs_or_is_absent_is_an_error(pets):
    done = threading.Event()
    with owllink_server(lambda _: done.wait() and b"") as name:
        with pytest.raises(graphscale.GraphscaleError, match="gave no answer"):
            inferred(pets, prover=name, prover_timeout=0.2)
        done.set()
    with pytest.raises(graphscale.GraphscaleError, match=r"127\.0\.0\.1.*refused"):
        inferred(pets, prover=f"owllink:http://127.0.0.1:{free_port()}")


@pytest.mark.parametrize(
    ("name", "packages", "advice"),
    [("hermit", [], "[reasoners]"), ("pellet", ["owlready2"], "[java]"), ("konclude", [], "apt install konclude")],
)
def test_a_missing_reasoner_says_what_to_install(monkeypatch, capsys, tmp_path, pets, name, packages, advice):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    monkeypatch.setattr(launcher, "_package", dict.fromkeys(packages, tmp_path).get)
    status, _, err = cli(capsys, pets, "--prover", name)
    assert (status, err.count("\n")) == (1, 1)
    assert advice in err
