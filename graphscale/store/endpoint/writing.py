"""The inferred graph is built as a draft, checked, copied into place by one update, and checked again.

Each update may be repeated, and may arrive late. MOVE would not do: Fuseki's TDB2 loses triples in it, and Blazegraph
empties the target if the draft is gone.
"""

import logging
import os
import re
import string
from collections.abc import Callable, Iterable, Iterator

from graphscale.ontology.datatypes.values import value_of
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import XSD
from graphscale.store.endpoint.address import OURS
from graphscale.store.endpoint.client import Client, Refusal
from graphscale.store.endpoint.graphs import WRITTEN_BY, marked
from graphscale.store.endpoint.reading import TRIPLE, Triples
from graphscale.store.endpoint.results import Invalid

log = logging.getLogger(__name__)

_DRAFT = f"{OURS}draft:"
_BYTES_AN_UPDATE = 500_000  # as sent; halved whenever a server refuses that much
_BYTES_FOR_ANY_SERVER = 50_000
_TOO_LARGE = (400, 413, 414)
_UNESCAPED = f"{string.ascii_letters}{string.digits}_.-~ ".encode()
_BACKSLASH = re.compile(r"\\\\([uU])?")
_DECIMAL = re.compile(rf'"([+-]?[0-9]*\.[0-9]{{16,}})"\^\^{re.escape(XSD.decimal)}')


class Draft:
    def __init__(self, client: Client, triples: Triples) -> None:
        self._client, self._triples, self._limit = client, triples, _BYTES_AN_UPDATE
        self._name, self._target = f"<{_DRAFT}{os.urandom(8).hex()}>", client.address.inferred
        self._exists = f"GRAPH {self._name} {{ {self._target} {WRITTEN_BY} ?name }}"
        self._keeps_mark = not self._target.startswith(f"<{OURS}")

    def begin(self) -> None:
        """SPARQL has no locks. A run drops the drafts of others, which may have crashed; if not, they fail."""
        client, target = self._client, self._target
        graphs = marked(client, f"?target = {target}")
        if self._keeps_mark and target not in graphs and client.holds(f"GRAPH {target} {{ ?s ?p ?o }}"):
            raise client.fault(f"the graph {target} was not written by graphscale; choose another, or drop it")
        for graph in graphs:
            if graph.startswith(f"<{_DRAFT}"):
                client.update(f"DROP SILENT GRAPH {graph}")
        self._insert([f'{target} {WRITTEN_BY} "graphscale"'])
        if not client.holds(self._exists):
            raise client.fault("an update had no effect on it; do the query URL and the update URL belong together?")

    def drop(self) -> None:
        self._client.update(f"DROP SILENT GRAPH {self._name}")

    def publish(self, triples: Callable[[], Iterable[Triple]]) -> None:
        """Make the target hold exactly these triples, or fail."""
        expected, written = _Contents(), 0
        for batch in self._batches(expected.noted(triples())):
            self._insert(batch)
            written += len(batch)
            log.info("writing to the endpoint: %s triples", f"{written:,}", extra={"passing": True})
        self._check(self._name, expected, triples, f"{self._target} is left as it was")
        self._copy()
        self._check(self._target, expected, triples, f"{self._target} is not right; run again")

    def _batches(self, lines: Iterable[str]) -> Iterator[list[str]]:
        held, size = list[str](), 0
        for line in lines:
            if (size := size + (length := _size(line))) > self._limit and held:
                yield held
                held, size = [], length
            held.append(line)
        if held:
            yield held

    def _insert(self, lines: list[str]) -> None:
        request = f"INSERT DATA {{ GRAPH {self._name} {{\n" + " .\n".join(lines) + "\n} }"
        size = _size(request)
        # Some servers answer too long a request with 500, or hang up.
        is_doubtful = len(lines) > 1 and size > _BYTES_FOR_ANY_SERVER
        try:
            self._client.update(request, final=(None, 500) if is_doubtful else ())
        except Refusal as refusal:
            if len(lines) == 1 or refusal.status not in _TOO_LARGE + (None, 500) * is_doubtful:
                raise
            self._limit = min(self._limit, size // 2)
            for batch in self._batches(lines):
                self._insert(batch)

    def _copy(self) -> None:
        """Without the draft's mark this does nothing, so it cannot undo itself or a later run."""
        client, target, exists = self._client, self._target, self._exists
        old = f"GRAPH {target} {{ ?s ?p ?o }}"
        new = f"GRAPH {self._name} {{ {TRIPLE} }}" + f" FILTER(?b != {WRITTEN_BY})" * (not self._keeps_mark)
        delete, insert = f"DELETE {{ {old} }}", f"INSERT {{ GRAPH {target} {{ {TRIPLE} }} }}"
        request = f"{delete} {insert} WHERE {{ {exists} {{ {old} }} UNION {{ {new} }} }}"
        try:
            client.update(request, final=(500,))
        except Refusal as refusal:
            if refusal.status != 500:
                raise
            if "SR325" not in str(refusal):
                return client.update(request)
            log.warning("the result exceeds Virtuoso's TransactionAfterImageLimit, so readers may see a part of it")
            # The mark stays, so that the next run still knows the graph if this one is killed.
            kept = f"FILTER(?p != {WRITTEN_BY})" * self._keeps_mark
            client.update(f"DEFINE sql:log-enable 3 {delete} WHERE {{ {exists} {old} {kept} }}")
            client.update(f"DEFINE sql:log-enable 3 {insert} WHERE {{ {exists} {new} }}")

    def _check(self, graph: str, expected: "_Contents", triples: Callable[[], Iterable[Triple]], outcome: str) -> None:
        """Triples with literals are read back, since servers round them, and merge those that they find alike."""
        client, found, facts = self._client, _Contents(), f"GRAPH {graph} {{ {TRIPLE} }} FILTER(?b != {WRITTEN_BY})"
        links = client.count(f"SELECT {TRIPLE} WHERE {{ {facts} FILTER(!isLiteral(?c)) }}")
        self._triples.read(f"{facts} FILTER(isLiteral(?c))", found)
        if not client.holds(self._exists):
            raise client.fault(f"another run has begun to write {self._target}, so this one gives way")
        if lost := expected.values - found.values:
            example = " ".join(next(row for row in triples() if is_literal(row[2]) and _by_value(row) in lost))
            raise client.fault(f"it has changed or lost {len(lost):,} values, such as {example[:500]}; {outcome}")
        if (held := links + len(found.values)) != (written := expected.links + len(expected.values)):
            raise client.fault(f"it holds {held:,} triples where {written:,} were written; {outcome}")


class _Contents:
    """Of a graph: a hash of each triple with a literal, which the server may respell, and the number of the others."""

    def __init__(self) -> None:
        self.links, self.values = 0, set[int]()

    def noted(self, triples: Iterable[Triple]) -> Iterator[str]:
        """The triples, as SPARQL."""
        for triple in triples:
            s, p, o = triple
            if is_literal(o):
                self.add(triple)
                o = _spelt(o)
            else:
                self.links += 1
            yield f"{s} {p} {o}"

    def add(self, triple: Triple) -> None:
        self.values.add(hash(triple) if isinstance(triple[2], Invalid) else _by_value(triple))

    def begin(self) -> None:
        """What is read twice is kept once."""

    end = begin


def _by_value(triple: Triple) -> int:
    return hash((*triple[:2], value_of(triple[2])))


def _size(text: str) -> int:
    """Once it is percent-encoded, with a separator."""
    data = text.encode()
    return len(data) + 2 * len(data.translate(None, _UNESCAPED)) + 5


def _spelt(literal: str) -> str:
    r"""SPARQL may replace \u0022 before it parses, even after an escaped backslash. So no backslash stays before a u.

    >>> print(_spelt(r'"\\u0022"'))
    "\\\u00750022"
    """
    if decimal := _DECIMAL.fullmatch(literal):  # Virtuoso keeps more of its places if it is not quoted
        return decimal[1]
    return _BACKSLASH.sub(lambda match: rf"\\\u{ord(match[1]):04X}" if match[1] else match[0], literal)
