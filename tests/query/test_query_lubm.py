"""The 14 queries of LUBM have their published numbers of answers."""

import gzip

import pytest

import graphscale
from tests.services import shared
from tests.support import write

pytestmark = pytest.mark.slow

PUBLISHED = [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916]


def answer_counts(store, folder):
    lines = gzip.decompress(shared("benchmarks", "lubm1.nt.gz").read_bytes()).splitlines(keepends=True)
    facts = write(folder / "lubm1.nt", b"".join(line for line in lines if not line.startswith(b"<> ")))
    graphscale.materialize(shared("benchmarks", "univ-bench.owl"), facts, store=store).close()
    with graphscale.open(store) as kb:
        assert kb.count("Student") == len(kb.instances("Student")) == PUBLISHED[5]
        return [
            len(list(kb.query(path.read_text()))) for path in sorted(shared("benchmarks", "lubm-queries").iterdir())
        ]


def test_embedded(tmp_path):
    assert answer_counts(tmp_path / "kb", tmp_path) == PUBLISHED


@pytest.mark.xdist_group("cluster")
def test_on_cassandra(cassandra_url, tmp_path):
    assert answer_counts(cassandra_url, tmp_path) == PUBLISHED
