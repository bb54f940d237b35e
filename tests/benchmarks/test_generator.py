"""The benchmarks' generator, and the page that the harness writes."""

import pyarrow as pa

import graphscale
from benchmarks import counts, generator, page
from benchmarks.model import Result

SIZE = 140_000  # more than one institution


def test_the_stated_counts_are_those_of_the_data_and_of_its_materialisation(tmp_path):
    data, output = tmp_path / "data.nt", tmp_path / "inferred.nt"
    generator.write(SIZE, data)
    assert SIZE <= data.read_bytes().count(b"\n") < SIZE + 8000
    assert counts.count_facts([data]) == generator.counts(SIZE, asserted=True)
    with graphscale.materialize(generator.ONTOLOGY, data) as kb:
        kb.export(output, inferred_only=True)
        assert (kb.report["complete"], kb.report["inferred"]) == (True, generator.inferred(SIZE))
    assert counts.count_facts([data, output]) == generator.counts(SIZE)


def test_a_compressed_file_holds_the_same_lines(tmp_path):
    for name in ("data.nt", "data.nt.zst"):
        generator.write(1, tmp_path / name)
    with pa.input_stream(tmp_path / "data.nt.zst", "zstd") as packed:
        assert packed.read() == (tmp_path / "data.nt").read_bytes()


def test_a_suite_replaces_its_own_section_and_nothing_else(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "PAGE", path := tmp_path / "benchmarks.md")
    path.write_text("Before.\n<!-- begin one -->\nstale\n<!-- end one -->\nAfter.\n")
    results = {("case", "graphscale"): Result("done", 1, 1), ("case", "a<b"): Result("timeout", 9, 1)}
    for name, tables in (("one", "first"), ("two", "other"), ("one", "second")):
        page.publish(name, "Title", tables, {}, results)
    kept = [
        line for line in path.read_text().split() if line in ("Before.", "stale", "first", "second", "After.", "other")
    ]
    assert kept == ["Before.", "second", "After.", "other"]
    assert "stopped after 9 s" in (picture := (tmp_path / "benchmarks-one.svg").read_text())
    assert "a&lt;b" in picture
