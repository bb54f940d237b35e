"""Reads all solutions of a query from a server that may silently cap its replies."""

import logging
from collections.abc import Iterator
from typing import IO

from graphscale.rdf.terms import is_blank
from graphscale.store.endpoint.client import Client

log = logging.getLogger(__name__)

# A client sorts the variables by name. Equal values may be different terms, so their spelling breaks ties.
TRIPLE = "?a ?b ?c"
_ORDER = "?a ?b ?c STR(?c) LANG(?c) DATATYPE(?c)"
_HAS_BLANK = "isBlank(?a) || isBlank(?c)"
_UNSTEADY = "the data changed while it was read, or the server does not keep to its order; try again"


def solutions(client: Client, query: str, order: str, total: int, page: int | None) -> Iterator[tuple[str, ...]]:
    """Page by page. A page may be shorter than was asked, so the count alone says when they end."""
    done = 0
    while done < total:
        before = done
        for row in client.select(f"{query} ORDER BY {order} LIMIT {page or total} OFFSET {done}"):
            done += 1
            yield row
        if done == before or done > total:
            raise client.fault(f"it counts {total:,} rows but gives {done:,}: {_UNSTEADY}")
        log.info("reading the endpoint: %s of %s rows", f"{done:,}", f"{total:,}", extra={"passing": True})


def download(client: Client, pattern: str, file: IO[bytes]) -> int | None:
    """Write what a pattern over `TRIPLE` matches as N-Triples. Returns how many must be distinct, if it was paged."""
    size, paged = 0, False
    # The label of a blank node holds within one reply only, so those triples are asked for all at once.
    for test, page in ((f"!({_HAS_BLANK})", client.address.page), (_HAS_BLANK, None)):
        query = f"SELECT DISTINCT {TRIPLE} WHERE {{ {pattern} FILTER({test}) }}"
        total, start = client.count(query), file.tell()
        size += total
        if not page or total <= page:
            if (given := _write(client.select(query), file)) == total:
                continue
            if given > total:
                raise client.fault(f"it counts {total:,} triples but gives {given:,}: {_UNSTEADY}")
            page = given
            file.seek(start)
            file.truncate()
        rows, paged = solutions(client, query, _ORDER, total, page), True
        _write(_with_lasting_labels(client, query, list(rows)) if test == _HAS_BLANK else rows, file)
        if client.count(query) != total:
            raise client.fault(_UNSTEADY)
    return size if paged else None


def check_size(client: Client, expected: int | None, size: int) -> None:
    if expected not in (None, size):
        raise client.fault(f"its pages hold {size:,} of {expected:,} triples: {_UNSTEADY}")


def _write(rows: Iterator[tuple[str, ...]], file: IO[bytes]) -> int:
    written = 0
    for s, p, o in rows:
        file.write(f"{s} {p} {o} .\n".encode())
        written += 1
    return written


def _with_lasting_labels(client: Client, query: str, rows: list[tuple[str, ...]]) -> Iterator[tuple[str, ...]]:
    """The rows of several pages, if the server calls a blank node the same in each. Else they would join wrongly."""
    labels = {term for row in rows for term in row if is_blank(term)}
    ends = " UNION ".join(f"{{ {{ {query} }} BIND(?{end} AS ?x) }}" for end in "ac")
    lasting = len(labels) == client.count(f"SELECT DISTINCT ?x WHERE {{ {ends} FILTER(isBlank(?x)) }}")
    if lasting and len(labels) > 1:
        # A server that numbers them anew gives the first blank node of every reply the same label.
        firsts = [next(filter(is_blank, row)) for row in rows]
        place = next((place for place, label in enumerate(firsts) if label != firsts[0]), len(rows) - 1)
        lasting = list(client.select(f"{query} ORDER BY {_ORDER} LIMIT 1 OFFSET {place}")) == [rows[place]]
    if not lasting:
        raise client.fault(
            f"its {len(rows):,} triples with blank nodes exceed its cap on rows, and it labels them anew in each "
            "reply; raise the cap, or give those triples as a file instead"
        )
    return iter(rows)
