"""Random histories of a store on disk, by streams, `remove` and `add` in turn."""

import io

import pyoxigraph as ox
import pytest

import graphscale
from graphscale.api import open_with
from graphscale.errors import InconsistentError
from graphscale.knowledge_base import services
from graphscale.options import Options
from graphscale.rdf import patch
from graphscale.run.update.stream import Stream
from graphscale.store.result import COLUMNS
from tests.reference import checks
from tests.run.update.histories import COUNTS, History, iris, listed, outcome, replay, rows_of

GRAPHS = ["", *iris(["g", "h"])]


def parsed(quads):
    return list(ox.parse("".join(f"{' '.join(quad)} .\n" for quad in sorted(quads)), ox.RdfFormat.N_QUADS))


class Followed:
    """A store, with what it should hold."""

    def __init__(self, seed, path):
        self.history = history = History(seed)
        self.options, self._graphs = (
            Options(store=str(path), prover=history.prover),
            GRAPHS[: 3 if seed % 3 == 1 else 1],
        )
        self.quads = {(*triple, "") for triple in history.triples}
        if expected := history.fresh(history.triples):
            graphscale.materialize(parsed(self.quads), store=path, prover=history.prover, **history.settings).close()
        self.expected = expected

    def edit(self):
        """Quads to add and to remove. A triple may leave only some of its graphs."""
        rng, (added, removed) = self.history.random, self.history.next()
        gone = {quad for quad in sorted(self.quads) if quad[:3] in removed and rng.random() < 0.9}
        return {(*triple, rng.choice(self._graphs)) for triple in sorted(added)}, gone

    def expect(self, added, removed):
        """Returns whether the edit is consistent."""
        quads = self.quads - removed | added
        triples = {quad[:3] for quad in quads}
        if expected := self.history.fresh(triples):
            self.quads, self.history.triples, self.expected = quads, triples, expected
        return bool(expected)

    def stream(self, kb, length):
        inferred = set(self.expected[0])
        with Stream(kb._result, self.options, services(), "stream") as stream:
            for _ in range(length):
                added, removed = self.edit()
                [transaction], output = patch.read(rows_of(added, removed).splitlines(), "stream"), io.BytesIO()
                assert (stream.apply(transaction, output, False) is None) == self.expect(added, removed)
                assert replay(inferred, output.getvalue()) == self.expected[0], (added, removed)
                assert {key: stream.report[key] for key in COUNTS} == self.expected[1], (added, removed)
            kb._result = stream.finish()

    def call(self, kb):
        added, removed = self.edit()
        self.expect(set(), removed)
        kb.remove(parsed(removed))
        self.check(kb)
        if self.expect(added, set()):
            kb.add(parsed(added))
        else:
            with pytest.raises(InconsistentError):
                kb.add(parsed(added))

    def check(self, kb):
        assert outcome(kb._result) == self.expected
        assert sorted(listed(kb._result.quads(f"{COLUMNS}, coalesce(g.text, '') AS g"))) == sorted(self.quads)


@pytest.mark.parametrize("seed", checks.seeds("GRAPHSCALE_STORE_SEEDS", "1,4,19"))
def test_the_store_equals_a_fresh_run(seed, tmp_path, monkeypatch):
    monkeypatch.setattr("graphscale.run.update.editor._LONGEST_JOURNAL", 3000)
    store = Followed(seed, tmp_path / "kb")
    for is_stream in (seed % 2, not seed % 2) if store.expected else ():
        with open_with(store.options) as kb:
            store.check(kb)
            store.stream(kb, 5) if is_stream else store.call(kb)
            store.check(kb)
