"""Reads the user's graphs, and replaces the inferred one."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from graphscale.engine import Engine
from graphscale.errors import GraphscaleError, InputError
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.reader import SHOWN, Reader
from graphscale.rdf.sources import Source
from graphscale.rdf.terms import Triple, is_blank
from graphscale.store import loading
from graphscale.store.base import Store, warn
from graphscale.store.endpoint.address import Address, shown
from graphscale.store.endpoint.client import Client
from graphscale.store.endpoint.graphs import users_data
from graphscale.store.endpoint.reading import Triples
from graphscale.store.endpoint.results import Invalid
from graphscale.store.endpoint.writing import Draft
from graphscale.store.graph import Graph
from graphscale.store.result import Result


class EndpointStore(Store):
    holds_input = True

    def __init__(self, url: str, options: Options) -> None:
        self._client = Client(Address.parse(url))
        super().__init__(shown(self._client.address.query), options)
        self._triples = Triples(self._client)
        self._draft = Draft(self._client, self._triples)

    @contextmanager
    def claim(self, fresh: bool) -> Iterator[None]:
        self._draft.begin()
        try:
            yield
        finally:
            with suppress(GraphscaleError):  # else the next run drops it
                self._draft.drop()

    def load(self, engine: Engine, ids: Ids, inputs: Sequence[Source] = ()) -> Graph:
        pattern, warnings = users_data(self._client)
        with tempfile.TemporaryDirectory(prefix="graphscale-") as scratch:
            path = Path(scratch, "endpoint.nt")
            with path.open("wb") as file:
                copy = _Copy(file, self.url, self.options.skip_invalid)
                self._triples.read(pattern, copy)
            reader = Reader(ids, self.options.skip_invalid, self.options.allow_network)
            graph = loading.load(engine, [Source(self.url, path, self.url)], reader, Path(scratch))
        if skipped := copy.skipped:
            counts = graph.provenance.skipped_lines
            counts[self.url] = counts.get(self.url, 0) + len(skipped)
            warnings += (f"skipped a triple of {self.url}: {reason}" for reason in skipped[:SHOWN])
        graph.warnings += warnings
        return graph

    def save(self, result: Result) -> None:
        left_out = 0

        def triples() -> Iterator[Triple]:
            nonlocal left_out
            for batch in result.triples(inferred=True):
                for s, p, o in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                    if is_blank(s) or is_blank(o):
                        left_out += 1
                    else:
                        yield s, p, o

        self._draft.publish(triples)
        if left_out:
            lack = f"the endpoint lacks {left_out:,} inferred triples"
            warn(result, f"SPARQL cannot name blank nodes, so {lack}; -o has them")

    def open(self) -> Result:
        raise self._client.fault(
            f"an endpoint keeps no index, so query it directly, with the graph {self._client.address.inferred}; "
            "to add or remove facts, change its graphs and run materialize again"
        )


class _Copy:
    """The valid triples, as N-Triples, and what is wrong with each of the others."""

    def __init__(self, file: IO[bytes], source: str, skip_invalid: bool) -> None:
        self._file, self._source, self._skip_invalid = file, source, skip_invalid
        self.skipped: list[str] = []
        self.end()

    def begin(self) -> None:
        self._file.seek(self._bytes)
        self._file.truncate()
        del self.skipped[self._skips :]

    def add(self, triple: Triple) -> None:
        if Invalid not in map(type, triple):
            self._file.write("{} {} {} .\n".format(*triple).encode())
            return
        place = " ".join("…" if isinstance(term, Invalid) else term[:200] for term in triple)
        reason = f"{next(term for term in triple if isinstance(term, Invalid))[:300]}, in {place}"
        if not self._skip_invalid:
            raise InputError(self._source, f"{reason}; --skip-invalid passes over such triples")
        self.skipped.append(reason)

    def end(self) -> None:
        self._bytes, self._skips = self._file.tell(), len(self.skipped)
