"""`graphscale patch`, as a command and in a pipe."""

import random
import subprocess
import sys
import time

import pytest

import graphscale
from graphscale.cli.main import execute
from graphscale.rdf.vocabulary import OWL, RDF, RDFS
from tests.reference import checks
from tests.run.update.histories import iris, outcome, replay, rows_of, spelt
from tests.support import PETS, facts, turtle, write

KIT, PIP, TOM, CAT, DOG, ANIMAL = iris(["kit", "pip", "tom", "Cat", "Dog", "Animal"])
COMMAND = [sys.executable, "-m", "graphscale", "patch", "-", "-o", "-", "-q", "--store"]


def adding(*triples):
    return rows_of(triples, ())


@pytest.fixture
def store(tmp_path):
    pets = turtle(tmp_path / "in.ttl", f"{PETS} :Cat owl:disjointWith :Dog .")
    graphscale.materialize(pets, store=tmp_path / "kb").close()
    return tmp_path / "kb"


@pytest.fixture
def apply(store, tmp_path, capsys):
    def apply(rows, *options):
        """The status, the messages and the animals."""
        given, output = write(tmp_path / "in.rdfp", rows), tmp_path / "out.rdfp"
        status = execute(["patch", str(given), "--store", str(store), "-o", str(output), *options])
        with graphscale.open(store) as kb:
            assert replay({(TOM, RDF.type, ANIMAL)}, output.read_bytes()) == spelt(kb._result)
            return status, capsys.readouterr().err, {each.n3() for each in kb.instances("Animal")}

    return apply


@pytest.mark.parametrize("options", [(), ("--keep-going",)])
@pytest.mark.parametrize(
    ("bad", "status", "message"),
    [
        (adding((TOM, RDF.type, DOG), ("_:x", RDF.type, CAT)), 3, "in.rdfp:4: inconsistent"),
        (adding((ANIMAL, OWL.disjointWith, CAT)), 3, "in.rdfp:4: inconsistent"),
        (adding(("_:x", RDF.type, CAT), ("_:y", RDF.type, "Cat")), 1, "in.rdfp:6: Cat is not a term"),
    ],
    ids=["a fact", "an axiom", "syntax"],
)
def test_a_refused_transaction_changes_nothing(apply, bad, status, message, options):
    found = apply(adding((KIT, RDF.type, CAT)) + bad + adding((PIP, RDF.type, CAT)), *options)
    assert (found[0], found[2]) == (status, {TOM, KIT, *[PIP] * len(options)})
    assert message in found[1]


def test_a_transaction_that_is_cut_off_is_not_applied(apply):
    status, messages, animals = apply(adding((KIT, RDF.type, CAT)) + adding((PIP, RDF.type, CAT))[:-5])
    assert (status, animals) == (1, {TOM, KIT})
    assert "in.rdfp:4: the input ends within" in messages


def test_labels_hold_across_the_stream_and_a_full_run(apply):
    status, messages, animals = apply(
        adding(("_:a", RDF.type, CAT), ("_:b", RDF.type, DOG))
        + adding((DOG, RDFS.subClassOf, ANIMAL))
        + rows_of((), [("<_:a>", RDF.type, CAT)])
    )
    assert (status, animals) == (0, {TOM, "_:b"})
    assert "in.rdfp:5: the change alters the ontology" in messages


def test_the_changes_keep_another_store_in_step(store, tmp_path):
    graphscale.materialize(write(tmp_path / "copy.nt", f"{TOM} {RDF.type} {ANIMAL} ."), store=tmp_path / "copy").close()
    with (
        subprocess.Popen([*COMMAND, store], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first,
        subprocess.Popen([*COMMAND, tmp_path / "copy"], stdin=first.stdout, stdout=subprocess.PIPE) as second,
    ):
        first.stdin.write(rows_of([(KIT, RDF.type, CAT)], [(TOM, RDF.type, CAT)]))
        first.stdin.flush()
        assert second.stdout.read(10) == b"TX .\nTC .\n"  # while the input is still open
        first.stdin.close()
    with graphscale.open(tmp_path / "copy") as kb:
        assert spelt(kb._result, inferred=False) == {(KIT, RDF.type, ANIMAL)}


@pytest.mark.slow
@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_KILL_SEEDS", "0:2"))
def test_a_killed_stream_leaves_a_prefix(seed, tmp_path):
    """The journal is short, and some transactions take a full run, so that the kill may fall into any kind of write."""
    rng, store, (p, key, step) = random.Random(seed), tmp_path / "kb", iris(["p", "id", "step"])
    given = turtle(tmp_path / "in.ttl", f"{PETS} :p a owl:TransitiveProperty . :Cat owl:hasKey (:id) . :tom :id 0 .")
    graphscale.materialize(given, store=store).close()
    names, states, rows = iris(f"n{n}" for n in range(12)), [set()], b""
    for n in range(400):
        x, y = rng.sample(names, 2)
        news = {rng.choice([(x, p, y), (x, RDF.type, CAT), (x, key, f'"{n % 5}"')]), (TOM, step, f'"{n + 1}"')}
        news |= {(ANIMAL, RDFS.subClassOf, DOG)} if n % 20 == 7 else set()
        kept = {each for each in sorted(states[-1]) if each[1] != step and rng.random() < 0.95}
        states.append(kept | news)
        rows += rows_of(states[-1] - states[-2], states[-2] - states[-1])
    script = (
        "import graphscale.run.update.editor as e; e._LONGEST_JOURNAL = 20_000; "
        "from graphscale.cli.main import main; main()"
    )
    command = [sys.executable, "-c", script, "patch", write(tmp_path / "in.rdfp", rows), *COMMAND[5:], store]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        written = b""
        for _ in range(rng.randrange(1, 60)):
            written += child.stdout.readline()
        time.sleep(rng.random() ** 2)
        child.kill()
        written += child.stdout.read()
    assert child.returncode < 0
    with graphscale.open(store) as kb:
        [done] = [int(o[1:-1]) for _, p, o in spelt(kb._result, inferred=False) if p == step]
        assert done - written.count(b"TC .\n") in (0, 1)
        for _ in ("as it was left", "once it has been written to"):
            prefix = write(tmp_path / "prefix.nt", "".join(f"{' '.join(each)} .\n" for each in states[done]))
            with graphscale.materialize(given, prefix) as fresh:
                assert (facts(kb), outcome(kb._result)) == (facts(fresh), outcome(fresh._result))
            kb.remove(prefix)
            done = 0
