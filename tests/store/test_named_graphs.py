"""Asserted triples stay in their graphs."""

import random

import pyoxigraph as ox
import pytest

import graphscale
from tests.support import EX, PREFIXES, cli, turtle, write

DATA = ':A rdfs:subClassOf :B . :y a :B . :g1 { :x a :A . :y a :B } :g2 { :x a :A ; :says "a <b>" } _:g { :z :p _:g }'


def dataset(quads):
    found = ox.Dataset(quads)
    found.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, found))


def trig(body):
    return dataset(ox.parse(PREFIXES + body, ox.RdfFormat.TRIG))


@pytest.mark.parametrize("name", ["out.nq", "out.trig", "out.jsonld"])
@pytest.mark.parametrize("syntax", [ox.RdfFormat.TRIG, ox.RdfFormat.N_QUADS, ox.RdfFormat.JSON_LD], ids=str)
def test_graphs_are_written_as_they_were_read(tmp_path, capsys, syntax, name):
    text = ox.serialize(ox.parse(PREFIXES + DATA, ox.RdfFormat.TRIG), format=syntax)
    run = cli(capsys, write(tmp_path / f"in.{syntax.file_extension}", text), "-o", tmp_path / name)
    assert run.status == 0 and "warning" not in run.err and "5 facts in" in run.err
    inferred = ":x a :B ." if name == "out.jsonld" else "<urn:graphscale:inferred> { :x a :B }"
    assert dataset(ox.parse(path=tmp_path / name)) == trig(f"{DATA} {inferred}")


def test_a_syntax_without_graphs_gets_their_union_and_a_warning(tmp_path, capsys):
    run = cli(capsys, turtle(tmp_path / "in.trig", DATA))
    assert len(run.out.splitlines()) == len(set(run.out.splitlines())) == 6
    assert "named graphs are written as their union" in run.err


@pytest.mark.parametrize("seed", range(6))
def test_graphs_are_kept_across_files_and_additions(tmp_path, seed):
    rng, files, expected = random.Random(seed), [], set()
    for number in range(4):
        graphs = rng.choice([[""], ["", f"<{EX}g>"], [f"<{EX}g>", f"<{EX}h>"]])
        lines = "".join(f"<{EX}s{rng.randrange(5)}> <{EX}p> <{EX}o> {rng.choice(graphs)} .\n" for _ in range(4))
        files.append(write(tmp_path / f"{number}.nq", lines))
        expected |= set(map(str, ox.parse(lines, ox.RdfFormat.N_QUADS)))
    with graphscale.materialize(*files[:2], store=tmp_path / "store") as kb:
        kb.add(files[2])
        kb.add(files[3])
    with graphscale.open(tmp_path / "store") as kb:
        kb.export(tmp_path / "out.nq")
    assert sorted(map(str, ox.parse(path=tmp_path / "out.nq"))) == sorted(expected)
