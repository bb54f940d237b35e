"""Reads all triples that match a pattern, from a server that may silently cap its replies."""

import logging
from array import array
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from graphscale.rdf.terms import Triple, is_blank
from graphscale.store.endpoint import rounding
from graphscale.store.endpoint.client import Client
from graphscale.store.endpoint.results import Invalid, term

log = logging.getLogger(__name__)

TRIPLE = "?a ?b ?c"
# Equal values may be different terms, so their spelling breaks ties. Virtuoso sorts no long string.
_ORDER = "ORDER BY ?a ?b ?c SUBSTR(STR(?c), 1, 200) LANG(?c) DATATYPE(?c)"
_HAS_BLANK = "isBlank(?a) || isBlank(?c)"
_MOST_SORTED = 20_000
_UNSTEADY = "the data changed while it was read, or the server does not keep to its order; try again"

_Fetch = Callable[[str, str], Iterator[Triple]]  # given a query and a window


class Sink(Protocol):
    def begin(self) -> None:
        """Forget what was given since `end`."""

    def add(self, triple: Triple) -> None: ...

    def end(self) -> None: ...


class Triples:
    def __init__(self, client: Client) -> None:
        self._client = client

    @cached_property
    def _rounds(self) -> bool:
        return rounding.rounds(self._client)

    def read(self, pattern: str, sink: Sink) -> int:
        """Give the sink each triple that a pattern over `TRIPLE` matches. Returns their number."""
        # The label of a blank node holds within one reply only, so those triples are asked for all at once.
        named = self._read(f"{pattern} FILTER(!({_HAS_BLANK}))", sink, blank=False)
        return named + self._read(f"{pattern} FILTER({_HAS_BLANK})", sink, blank=True)

    def _read(self, pattern: str, sink: Sink, blank: bool, page: int | None = None) -> int:
        client, query, is_part = self._client, f"SELECT DISTINCT {TRIPLE} WHERE {{ {pattern} }}", bool(page)
        total, page = client.count(query), None if blank else page or client.address.page
        if not total:
            return 0
        rows = partial(self._rows, self._rounds and client.holds(f"{pattern} FILTER({rounding.MAY_BE_ROUNDED})"))
        if not page or total <= page:
            page = len(_pour(rows(query), sink))
            if page == total:
                sink.end()
                return total
            if not 0 < page < total:
                raise client.fault(f"it counts {total:,} triples but gives {page:,}: {_UNSTEADY}")
        if total > _MOST_SORTED and not (blank or is_part):
            given = found = sum(self._read(part, sink, blank, page) for part in self._parts(pattern, page))
        else:
            pages = _pages(rows, query, total, page)
            hashes = _pour(self._with_lasting_labels(rows, query, list(pages)) if blank else pages, sink)
            given, found = len(hashes), len(np.unique(hashes))
        if not found == given == total == client.count(query):
            raise client.fault(f"its pages hold {found:,} of {total:,} triples: {_UNSTEADY}")
        sink.end()
        return total

    def _parts(self, pattern: str, page: int) -> list[str]:
        """The server sorts anew for each page, so each of the commonest predicates is read on its own."""
        query = f"SELECT ?b (COUNT(*) AS ?n) WHERE {{ {pattern} }} GROUP BY ?b ORDER BY DESC(?n) LIMIT 200"
        counts = ((term(found["b"]), found["n"]["value"]) for found in self._client.select(query, "b", "n"))
        common = [p for p, n in counts if not isinstance(p, Invalid) and n.isdecimal() and int(n) > page / 4]
        rest = f" FILTER(?b NOT IN ({', '.join(common)}))" * bool(common)
        return [*(f"{pattern} FILTER(?b = {p})" for p in common), pattern + rest]

    def _rows(self, rounded: bool, query: str, window: str = "") -> Iterator[Triple]:
        """The window is outside the query, since Virtuoso refuses one that lies deep in a sorted result."""
        outer = f"SELECT {TRIPLE} {rounding.DIGITS * rounded} WHERE {{ {{ {query} }} }} {window}"
        for found in self._client.select(outer, "a", "b", "c"):
            yield term(found["a"]), term(found["b"]), term(rounding.exact(found) if rounded else found["c"])

    def _with_lasting_labels(self, fetch: _Fetch, query: str, rows: list[Triple]) -> list[Triple]:
        """The rows of several pages, if the server calls a blank node the same in each. Else they join wrongly."""
        labels = {each for row in rows for each in row if is_blank(each)}
        ends = " UNION ".join(f"{{ {{ {query} }} BIND(?{end} AS ?x) }}" for end in "ac")
        lasting = len(labels) == self._client.count(f"SELECT DISTINCT ?x WHERE {{ {ends} FILTER(isBlank(?x)) }}")
        if lasting and len(labels) > 1:
            # A server that numbers them anew gives the first blank node of every reply the same label.
            firsts = [next(filter(is_blank, row)) for row in rows]
            place = next((place for place, label in enumerate(firsts) if label != firsts[0]), len(rows) - 1)
            lasting = list(fetch(f"{query} {_ORDER}", f"LIMIT 1 OFFSET {place}")) == [rows[place]]
        if not lasting:
            raise self._client.fault(
                f"its {len(rows):,} triples with blank nodes exceed its cap on rows, and it labels them anew in each "
                "reply; raise the cap, or give those triples as a file instead"
            )
        return rows


def _pages(fetch: _Fetch, query: str, total: int, page: int) -> Iterator[Triple]:
    """A page may be shorter than was asked, so the count says when they end."""
    done, before = 0, -1
    while before < done < total:
        before = done
        for row in fetch(f"{query} {_ORDER}", f"LIMIT {page} OFFSET {done}"):
            done += 1
            yield row
        log.info("reading the endpoint: %s of %s triples", f"{done:,}", f"{total:,}", extra={"passing": True})


def _pour(rows: Iterable[Triple], sink: Sink) -> "array[int]":
    hashes = array("q")
    sink.begin()
    for row in rows:
        sink.add(row)
        hashes.append(hash(row))
    return hashes
