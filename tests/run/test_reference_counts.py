"""LUBM and UOBM against their reference counts. LUBM(80) is checked by the benchmark."""

import tarfile

import pyarrow as pa
import pytest

import graphscale
from benchmarks.counts import count_facts, differences, read_expected
from tests.services import shared

pytestmark = pytest.mark.slow


def materialise(output, *names, **options):
    with graphscale.materialize(*(shared("benchmarks", name) for name in names), prover="horn", **options) as kb:
        kb.export(output)
        return kb.report


@pytest.mark.parametrize(
    ("data", "column", "limit"), [("lubm1.nt.gz", "lubm1", None), ("lubm10.nt.zst", "lubm10", "256MB")]
)
def test_lubm(tmp_path, data, column, limit):
    report = materialise(tmp_path / "out.nt", "univ-bench.owl", data, memory_limit=limit)
    assert report["complete"]
    expected = read_expected(shared("benchmarks", "lubm-counts.tsv"), column)
    assert not differences(count_facts([tmp_path / "out.nt"]), expected)
    with pa.input_stream(tmp_path / "out.nt") as written:
        assert written.read().count(b"\n") == report["asserted"] + report["inferred"]


def test_uobm(tmp_path):
    report = materialise(tmp_path / "out.nt", "univ-bench-dl.owl", "uobm1.nt.zst")
    assert not report["complete"]
    assert any("WomanCollege" in gap["axiom"] for gap in report["unhandled"])
    found, table = count_facts([tmp_path / "out.nt"]), shared("benchmarks", "uobm1-counts.tsv")
    assert not differences(found, read_expected(table, "at_least"), at_least=True)
    assert all(found.get(key, 0) <= most for key, most in read_expected(table, "konclude").items())


def test_lubm_as_rdfxml_gives_the_same_facts(tmp_path):
    with tarfile.open(shared("benchmarks", "lubm1-rdfxml.tar.gz")) as archive:
        archive.extractall(tmp_path / "xml", filter="data")
    assert materialise(tmp_path / "xml.nt", "univ-bench.owl", tmp_path / "xml")["complete"]
    materialise(tmp_path / "lines.nt", "univ-bench.owl", "lubm1.nt.gz")
    xml, lines = (
        {line for line in (tmp_path / name).read_text().splitlines() if line.startswith("<http") and " _:" not in line}
        for name in ("xml.nt", "lines.nt")
    )
    assert len(xml) > 100_000
    assert xml == lines
