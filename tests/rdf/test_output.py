"""Every format reads back to the same triples, and a file appears whole or not at all."""

import bz2
import gzip
import lzma
import os
import resource
import signal
import stat
import subprocess
import sys

import pyarrow as pa
import pyarrow.parquet as pq
import pyoxigraph as ox
import pytest
import rdflib

import graphscale
from tests.support import COMMAND, EX, PETS, canonical, cli, graph, rdfxml, turtle, write

ASSERTED = rf"""
    {PETS} :owns owl:inverseOf :ownedBy . :name rdfs:subPropertyOf :called .
    :tom owl:sameAs :thomas, :tom ; :name "T\"\n\t\\ é😀"@en . :thomas a :Animal .
    _:x :owns :tom ; a owl:Thing . :Cat rdfs:subClassOf [ owl:onProperty :eats ; owl:someValuesFrom :Food ] .
    <{EX}a.> :odd "01"^^xsd:integer, "1"^^xsd:boolean, "1."^^xsd:decimal, "x"^^xsd:double, <{EX}-a/b(c)%20>, <{EX}> .
"""
INFERRED = r"""
    :tom a :Animal ; :ownedBy _:x ; :called "T\"\n\t\\ é😀"@en . _:x :owns :thomas .
    :thomas a :Cat ; owl:sameAs :tom ; :ownedBy _:x ; :name "T\"\n\t\\ é😀"@en ; :called "T\"\n\t\\ é😀"@en .
"""
UNPACK = {
    "": bytes,
    ".gz": gzip.decompress,
    ".bz2": bz2.decompress,
    ".xz": lzma.decompress,
    ".zst": lambda data: pa.CompressedInputStream(pa.BufferReader(data), "zstd").read(),
}


@pytest.fixture(scope="module")
def kb(tmp_path_factory):
    with graphscale.materialize(turtle(tmp_path_factory.mktemp("in") / "a.ttl", ASSERTED)) as kb:
        yield kb


def read(data, extension):
    if extension == "parquet":
        rows = pq.ParquetFile(pa.BufferReader(data)).read().to_pylist()
        data, extension = "".join("{subject} {predicate} {object} .\n".format(**row) for row in rows), "nt"
    return list(ox.parse(data, ox.RdfFormat.from_extension(extension)))


@pytest.mark.parametrize("inferred_only", [False, True])
@pytest.mark.parametrize("packing", UNPACK)
@pytest.mark.parametrize("extension", ["nt", "nq", "ttl", "trig", "rdf", "jsonld", "parquet"])
def test_each_triple_is_written_once(kb, tmp_path, extension, packing, inferred_only):
    path = tmp_path / f"out.{extension}{packing}"
    kb.export(path, inferred_only)
    written, expected = (
        read(UNPACK[packing](path.read_bytes()), extension),
        graph(INFERRED + ASSERTED * (not inferred_only)),
    )
    assert canonical(written) == expected
    assert len(written) == len(expected) == kb.report["inferred"] + kb.report["asserted"] * (not inferred_only)
    assert list(tmp_path.iterdir()) == [path]


def test_nquads_and_parquet_tell_the_inferred_facts_apart(kb, tmp_path):
    kb.export(tmp_path / "out.nq")
    named = [quad for quad in ox.parse(path=tmp_path / "out.nq") if quad.graph_name != ox.DefaultGraph()]
    assert canonical(named) == graph(INFERRED)
    assert {quad.graph_name.value for quad in named} == {"urn:graphscale:inferred"}
    kb.export(tmp_path / "out.parquet")
    assert sum(pq.ParquetFile(tmp_path / "out.parquet").read()["inferred"].to_pylist()) == len(named)


def test_turtle_has_the_prefixes_that_turtle_allows(tmp_path, capsys):
    text = rdfxml(f'<ex:Cat rdf:about="{EX}tom"/>').replace(" xmlns:ex", ' xmlns:_x="urn:x:" xmlns:ex')
    cli(capsys, write(tmp_path / "a.rdf", text), "-o", tmp_path / "out.ttl")
    assert "ex:tom a ex:Cat" in (tmp_path / "out.ttl").read_text()
    assert len(rdflib.Graph().parse(tmp_path / "out.ttl")) == 1


@pytest.mark.parametrize("extension", ["nt", "ttl", "parquet"])
def test_an_empty_result_is_a_valid_file(tmp_path, capsys, extension):
    path = tmp_path / f"out.{extension}.zst"
    cli(capsys, turtle(tmp_path / "a.ttl", ":a :p :b ."), "--inferred-only", "-o", path)
    assert read(UNPACK[".zst"](path.read_bytes()), extension) == []


def test_a_replaced_file_keeps_its_mode_and_its_links(kb, tmp_path):
    target, link = write(tmp_path / "old.nt", "old"), tmp_path / "link.nt"
    target.chmod(0o640)
    link.symlink_to(target)
    kb.export(link)
    assert link.is_symlink() and "tom" in target.read_text() and stat.S_IMODE(target.stat().st_mode) == 0o640


@pytest.mark.parametrize("option", ["-o", "--report"])
@pytest.mark.parametrize("way", ["itself", "folder", "symlink", "hardlink"])
def test_an_input_is_never_overwritten(tmp_path, capsys, option, way):
    path = turtle(tmp_path / "in/a.ttl", PETS)
    before, target = path.read_bytes(), tmp_path / "link.nt" if way.endswith("link") else path
    if target != path:
        (os.symlink if way == "symlink" else os.link)(path, target)
    run = cli(capsys, path.parent if way == "folder" else path, option, target)
    assert run.status == 1 and "not overwritten" in run.err and path.read_bytes() == before


def test_a_file_on_standard_input_is_not_overwritten(tmp_path):
    path = turtle(tmp_path / "a.ttl", PETS)
    with path.open() as file:
        run = subprocess.run([*COMMAND, "-", "-o", path], stdin=file, capture_output=True, text=True)
    assert run.returncode == 1 and "not overwritten" in run.stderr


@pytest.mark.parametrize("name", ["out.nt", "out.ttl", "out.parquet", "out.nt.gz", "out.nt.zst", "out.ttl.xz"])
@pytest.mark.parametrize("names", [3, 3000])
def test_a_full_disk_leaves_the_old_file(tmp_path, name, names):
    path = write(tmp_path / "out" / name, "old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with graphscale.materialize(
        turtle(tmp_path / "a.ttl", PETS + "".join(f":c{n} a :Cat ." for n in range(names)))
    ) as kb:
        resource.setrlimit(resource.RLIMIT_FSIZE, (50, limits[1]))
        try:
            with pytest.raises(graphscale.GraphscaleError, match=f"{name}: cannot be written: File too large$"):
                kb.export(path)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_one_line(tmp_path):
    with open("/dev/full", "w") as full:
        run = subprocess.run(
            [*COMMAND, turtle(tmp_path / "a.ttl", PETS)], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert (run.returncode, run.stderr) == (
        1,
        "graphscale: error: standard output: cannot be written: No space left on device\n",
    )


# The signal comes when part of the output is written, however fast the machine is.
STOPPED = """
import signal, sys
from graphscale.cli import main
from graphscale.rdf import writers

number = int(sys.argv.pop(1))

def stop(file, suffix):
    file.write(b"part")
    file.flush()
    signal.raise_signal(number)

signal.signal(number, signal.SIG_DFL)
writers.compressed = stop
main()
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_nothing_behind(tmp_path, number):
    path, scratch = write(tmp_path / "out/out.nt", "old"), tmp_path / "scratch"
    scratch.mkdir()
    command = [
        sys.executable,
        "-c",
        STOPPED,
        str(number.value),
        "materialize",
        turtle(tmp_path / "a.ttl", PETS),
        "-o",
        path,
    ]
    run = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"TMPDIR": str(scratch)})
    assert (run.returncode, run.stderr) == (128 + number, "graphscale: error: interrupted\n")
    assert path.read_text() == "old" and [*path.parent.iterdir(), *scratch.iterdir()] == [path]


def test_a_reader_that_stops_early_causes_no_message(tmp_path):
    command = [*COMMAND, turtle(tmp_path / "a.ttl", PETS)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 1)
