"""S3 as input and output, and outputs in parts."""

import gzip
import json

import pytest

import graphscale
from graphscale.rdf import pieces
from graphscale.rdf.storage import Location
from tests.services import shared, thorough
from tests.support import EX, PETS, PREFIXES, cli, graph, refusal, result, turtle, write

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]

BLANK = f"{PETS} _:x a :Cat ; :knows :tom, _:y . _:y a :Cat . :knows a owl:SymmetricProperty ."


@pytest.fixture
def put(s3_server, bucket):
    def put(key, content):
        data = content.encode() if isinstance(content, str) else content
        s3_server.request("PUT", f"{bucket.removeprefix('s3://')}/{key.replace(' ', '%20')}", data)
        return f"{bucket}/{key}"

    return put


def names(folder):
    return sorted(file.name for file in Location.of(folder).files())


@pytest.mark.parametrize("engine", ["duckdb", pytest.param("spark", marks=thorough)])
def test_lubm_gives_the_reference_counts(request, bucket, put, engine, monkeypatch):
    monkeypatch.setattr(pieces, "SPAN", 4 << 20)
    put("in/ontology.owl", shared("benchmarks", "univ-bench.owl").read_bytes())
    put("in/data/lubm.nt", gzip.decompress(shared("benchmarks", "lubm1.nt.gz").read_bytes()))
    session = request.getfixturevalue("spark_as_it_is") if engine == "spark" else engine
    with graphscale.materialize(f"{bucket}/in", engine=session) as kb:
        assert [kb.count(name) for name in ("Student", "Chair")] == [7790, 15]
        if engine == "spark":
            monkeypatch.setattr("graphscale.engine.spark.SparkEngine.batches", None)
        kb.export(f"{bucket}/out.parquet")
        report = kb.report
    assert ("_SUCCESS" in names(bucket)) == (engine == "spark")
    with graphscale.materialize(f"{bucket}/out.parquet") as kb:
        assert (kb.report["asserted"], kb.report["inferred"]) == (report["asserted"] + report["inferred"], 0)


def test_the_command_line_reads_a_prefix_and_writes_files(tmp_path, capsys, bucket, put):
    put("in put/a.ttl.gz", gzip.compress((PREFIXES + BLANK).encode()))
    for other in ("in put/notes.txt", "in put/.hidden/b.nt", "in put/b.json", "in putter/b.nt"):
        put(other, "[1]")
    run = cli(capsys, f"{bucket}/in put/", "-o", f"{bucket}/out.ttl.zst", "--report", f"{bucket}/report.json")
    assert run.status == 0
    assert result(f"{bucket}/out.ttl.zst") == result(turtle(tmp_path / "a.ttl", BLANK))
    with Location.of(f"{bucket}/report.json").open() as file:
        assert json.loads(file.read())["inferred"] == 5
    assert not [name for name in names(bucket) if name.endswith(".part")]


def test_an_import_in_the_same_bucket(tmp_path, put):
    put("in/axioms.ttl", PREFIXES + ":Cat rdfs:subClassOf :Animal .")
    with graphscale.materialize(put("in/a.ttl", PREFIXES + ":o owl:imports <axioms.ttl> . :tom a :Cat .")) as kb:
        assert kb.report["complete"] and kb.count("Animal") == 1


def test_errors_name_the_object(capsys, bucket, put):
    path = put("in/a.nt", f"<{EX}a> <{EX}p> <{EX}b> .\nbroken\n")
    assert str(refusal(path)).startswith(f"{path}:2:")
    assert str(refusal(f"{bucket}/none.nt")) == f"{bucket}/none.nt: No such file or directory"
    for arguments, status, message in (
        ([path, "-o", path], 1, "is also an input"),
        ([f"{bucket}/in", "-o", f"{bucket}/in/out.nt"], 1, "lies in a folder of inputs"),
        ([path, "-o", f"{bucket}-none/out.nt"], 1, "cannot be written"),
        ([path.replace("//", "//me:hunter2@")], 2, "credentials"),
    ):
        run = cli(capsys, *arguments)
        assert run.status == status and message in run.err and "hunter2" not in run.err


@pytest.mark.parametrize("name", ["out", "out.nq.gz", "out.ttl", "out.parquet"])
def test_parts_are_one_document_and_replace_earlier_ones(tmp_path, name):
    path, folder = turtle(tmp_path / "a.ttl", BLANK), tmp_path / name
    for given in (turtle(tmp_path / "b.ttl", ":a a :B ."), path):
        with graphscale.materialize(given) as kb:
            kb.export(f"{folder}/")
    assert len(names(folder)) == 2 and result(folder) == result(path)


def test_executors_read_pieces_and_write_parts(tmp_path, spark_as_it_is, bucket, put, monkeypatch):
    monkeypatch.setattr(pieces, "SPAN", 200)
    path, folder = turtle(tmp_path / "a.ttl", BLANK), f"{bucket}/out.nt.gz"
    given = put("a.nt", "".join(f"{line} .\n" for line in graph(BLANK)))
    with graphscale.materialize(given, engine=spark_as_it_is) as kb:
        monkeypatch.setattr("graphscale.engine.spark._ON_DRIVER", 0)
        monkeypatch.setattr("graphscale.engine.spark.SparkEngine.batches", None)
        kb.export(folder)
    assert len(names(folder)) > 2 and result(folder) == result(path)


def test_only_a_whole_folder_of_parts_is_read_and_no_other_is_written(tmp_path, capsys):
    path, folder = turtle(tmp_path / "in/a.ttl", PETS), tmp_path / "in/out"
    for _ in range(2):  # the second run does not read the first one's output
        cli(capsys, path.parent, "-o", f"{folder}/", "--report", tmp_path / "report.json")
        assert json.loads((tmp_path / "report.json").read_text())["asserted"] == 2
    [part] = folder.glob("part-*")
    write(folder / "part-graphscale-00000000-000000000000.nt", "left by a run that was killed")
    assert result(folder) == result(path)
    part.unlink()
    assert "is missing" in refusal(folder).reason
    (folder / "_SUCCESS").unlink()
    assert "has not finished" in refusal(folder).reason
    mine = write(folder / "notes.txt", "mine")
    run = cli(capsys, path, "-o", f"{folder}/")
    assert run.status == 1 and "holds notes.txt" in run.err and mine.exists()
