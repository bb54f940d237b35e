"""The inferred graph is built under another name, and one MOVE puts it in place."""

import logging
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from graphscale.engine import Engine
from graphscale.errors import GraphscaleError
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import Source
from graphscale.rdf.terms import is_blank, is_iri
from graphscale.store import loading
from graphscale.store.base import Store
from graphscale.store.endpoint.address import Address, shown
from graphscale.store.endpoint.client import Client
from graphscale.store.endpoint.reading import TRIPLE, check_size, download, solutions
from graphscale.store.graph import Graph
from graphscale.store.result import Result

log = logging.getLogger(__name__)

_OURS = "urn:graphscale:"  # graphs named so are never the user's
_DRAFT = f"{_OURS}draft:"
_WRITTEN_BY = f"<{_OURS}writtenBy>"
_BACKSLASH = re.compile(r"\\\\([uU])?")
_CHARACTERS_AN_UPDATE = 500_000  # percent-encoded, this stays below the common limit of 1 or 2 MB


class EndpointStore(Store):
    holds_input = True

    def __init__(self, url: str, options: Options) -> None:
        self._client = Client(Address.parse(url))
        super().__init__(shown(self._client.address.query), options)
        self._target = self._client.address.inferred
        self._draft = f"<{_DRAFT}{os.urandom(8).hex()}>"
        # Tells a draft's target, and tells an inferred graph that the user has named from the user's own graphs.
        self._mark = f'{self._target} {_WRITTEN_BY} "graphscale"'
        self._needs_mark = not self._target.startswith(f"<{_OURS}")

    @contextmanager
    def claim(self, fresh: bool) -> Iterator[None]:
        """SPARQL has no locks. A run drops the drafts of others, which may have crashed; if not, they fail."""
        client, marked = self._client, self._marked()
        is_users = self._needs_mark and (self._target, self._target) not in marked
        if is_users and client.holds(f"GRAPH {self._target} {{ ?s ?p ?o }}"):
            raise client.fault(f"the graph {self._target} was not written by graphscale; choose another, or drop it")
        for graph, target in marked:
            if graph.startswith(f"<{_DRAFT}") and target == self._target:
                client.update(f"DROP SILENT GRAPH {graph}")
        self._insert([self._mark])
        try:
            if not self._has_draft():
                raise client.fault(
                    "an update had no effect on it; do the query URL and the update URL belong together?"
                )
            yield
        finally:
            with suppress(GraphscaleError):  # else the next run drops it
                client.update(f"DROP SILENT GRAPH {self._draft}")

    def load(self, engine: Engine, ids: Ids) -> Graph:
        client = self._client
        inferred = {self._target, *(graph for graph, target in self._marked() if graph == target)}
        named = f"""GRAPH ?g {{ {TRIPLE} }}
            FILTER(?g NOT IN ({", ".join(sorted(inferred))}) && (isBlank(?g) || !STRSTARTS(STR(?g), "{_OURS}")))"""
        # Where the draft shows in the default graph, that is the union of all graphs, with the inferred one.
        is_union = client.holds(f"{self._target} {_WRITTEN_BY} ?name")
        default = TRIPLE + f" FILTER NOT EXISTS {{ GRAPH ?any {{ {TRIPLE} }} }}" * is_union
        with tempfile.TemporaryDirectory(prefix="graphscale-") as scratch:
            path = Path(scratch, "endpoint.nt")
            with path.open("wb") as file:
                expected = download(client, f"{{ {default} }} UNION {{ {named} }}", file)
            reader = Reader(ids, self.options.skip_invalid, self.options.allow_network)
            graph = loading.load(engine, [Source(self.url, path, self.url)], reader, Path(scratch))
        if graph.provenance.documents == 1 and not graph.provenance.skipped_lines:
            check_size(client, expected, graph.size)
        return graph

    def save(self, result: Result) -> None:
        client, held, size, written, left_out = self._client, [], 0, 0, 0
        for batch in result.triples(inferred=True):
            for s, p, o in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                if is_blank(s) or is_blank(o):
                    left_out += 1
                    continue
                held.append(f"{s} {p} {_unambiguous(o)}")
                if (size := size + len(held[-1])) >= _CHARACTERS_AN_UPDATE:
                    self._insert(held)
                    held, size, written = [], 0, written + len(held)
                    log.info("writing to the endpoint: %s triples", f"{written:,}", extra={"passing": True})
        if held:
            self._insert(held)
        if not self._has_draft():
            raise client.fault(f"another run has begun to write {self._target}, so this one leaves it alone")
        # A second MOVE, of a draft that is gone, might empty the target.
        client.update(f"MOVE GRAPH {self._draft} TO GRAPH {self._target}", is_done=lambda: not self._has_draft())
        if not self._needs_mark:
            client.update(f"DELETE DATA {{ GRAPH {self._target} {{ {self._mark} }} }}")
        if left_out:
            warning = (
                f"SPARQL cannot name blank nodes, so the endpoint lacks {left_out:,} inferred triples; -o has them"
            )
            result.report["warnings"].append(warning)
            log.warning("%s", warning)

    def open(self) -> Result:
        raise self._client.fault(
            f"an endpoint keeps no index, so query it directly, with the graph {self._target}; "
            "to add facts, put them in its graphs and run materialize again"
        )

    def _marked(self) -> list[tuple[str, ...]]:
        """Each draft or marked graph, with the name that it has when it is finished."""
        query = f"SELECT DISTINCT ?graph ?target WHERE {{ GRAPH ?graph {{ ?target {_WRITTEN_BY} ?name }} }}"
        rows = solutions(self._client, query, "?graph ?target", self._client.count(query), None)
        return [row for row in rows if all(map(is_iri, row))]

    def _has_draft(self) -> bool:
        return self._client.holds(f"GRAPH {self._draft} {{ {self._target} {_WRITTEN_BY} ?name }}")

    def _insert(self, triples: list[str]) -> None:
        lines = " .\n".join(triples)
        self._client.update(f"INSERT DATA {{ GRAPH {self._draft} {{\n{lines}\n}} }}")


def _unambiguous(term: str) -> str:
    r"""SPARQL may replace \u0022 before it parses, even after an escaped backslash. So no backslash stays before a u.

    >>> print(_unambiguous(r'"\\u0022"'))
    "\\\u00750022"
    """
    return _BACKSLASH.sub(lambda match: rf"\\\u{ord(match[1]):04X}" if match[1] else match[0], term)
