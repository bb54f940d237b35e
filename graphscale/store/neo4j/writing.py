"""Brings our part of the graph from what was found to what is wanted. Only the difference is sent.

Each batch is a transaction that leaves the marks true, so a run may end anywhere.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from graphscale.store.neo4j.connection import Connection, quoted
from graphscale.store.neo4j.marks import COPY, LABELS, MORE, RESOURCE, STALE, URI, Found, Inferred
from graphscale.store.neo4j.naming import MARK

log = logging.getLogger(__name__)

_ROWS_A_BATCH = 10_000
_BYTES_A_BATCH = 4 << 20
_WORTH_A_STATEMENT = 500  # nodes that get the same labels
_NODE = "UNWIND $rows AS row MATCH (n) WHERE elementId(n) = row"


class Change(NamedTuple):
    statement: str
    rows: Sequence[Any]
    labels: Sequence[str] = ()


def make_nodes(connection: Connection, terms: Sequence[str]) -> dict[str, str]:
    """For individuals that only an input file names. Returns their element ids."""
    create = f"UNWIND $rows AS row CREATE (n:{RESOURCE} {{{URI}: row, {MARK}: true}}) RETURN row, elementId(n)"
    batches = _batches([term[1:-1] for term in terms])
    return {f"<{iri}>": node for rows in batches for iri, node in connection.write(create, rows=rows)}


def write(connection: Connection, found: Found, wanted: Inferred) -> int:
    """What has lost its premise goes first. Returns how many rows met a node that is gone."""
    changes = [*_removals(found, wanted), *_values(found, wanted), *_additions(found, wanted)]
    done, matched, total = 0, 0, sum(len(change.rows) for change in changes)
    for statement, rows, labels in changes:
        for batch in _batches(rows):
            matched += connection.write(f"{statement} RETURN count(*)", rows=batch, labels=list(labels))[0][0]
            done += len(batch)
            log.info("writing to Neo4j: %s of %s changes", f"{done:,}", f"{total:,}", extra={"passing": True})
    linked = {node for start, _, end in wanted.links for node in (start, end)} if found.bare else ()
    bare = f"NOT (n)--() AND size(labels(n)) = 1 AND size(keys(n)) = 2 AND n.{MARK}"
    for batch in _batches(sorted(found.bare.difference(linked))):
        connection.write(f"{_NODE} AND {bare} DELETE n", rows=batch)
    return total - matched


def _removals(found: Found, wanted: Inferred) -> Iterator[Change]:
    links = [id for link, id in found.inferred.links.items() if link not in wanted.links] + found.repeated_links
    yield Change(f"UNWIND $rows AS row MATCH ()-[r]->() WHERE elementId(r) = row AND r.{MARK} DELETE r", links)
    nodes = defaultdict(list)
    for node, labels in found.inferred.labels.items():
        for label in labels.difference(wanted.labels.get(node, ())):
            nodes[label].append(node)
    for label, rows in nodes.items():
        statement = f"""{_NODE} AND $labels[0] IN n.{LABELS}
            WITH n, [label IN n.{LABELS} WHERE label <> $labels[0]] AS kept
            REMOVE n:{quoted(label)} SET n.{LABELS} = CASE WHEN size(kept) > 0 THEN kept END"""
        yield Change(statement, rows, [label])


def _values(found: Found, wanted: Inferred) -> Iterator[Change]:
    """The server decides whose a property is, since the user may have set it by now."""
    before, rows = found.inferred.values, defaultdict(list)
    for node, key in before.keys() - wanted.values.keys():
        rows[key].append([node, None])
    for (node, key), value in wanted.values.items():
        if repr(before.get((node, key), STALE)) != repr(value):
            rows[key].append([node, value])
    for key in rows:
        own, copy, more = (f"n.{quoted(prefix + key)}" for prefix in ("", COPY, MORE))
        statement = f"""{_NODE}[0]
            WITH n, row[1] AS value,
                coalesce({own} IS NULL OR {own} = {copy} OR ({own} <> {own} AND {copy} <> {copy}), false) AS is_free
            FOREACH (once IN CASE WHEN is_free THEN [1] ELSE [] END | SET {own} = value)
            SET {copy} = CASE WHEN is_free THEN value END, {more} = CASE WHEN NOT is_free THEN value END"""
        yield Change(statement, rows[key])


def _additions(found: Found, wanted: Inferred) -> Iterator[Change]:
    for labels, nodes in _by_new_labels(found, wanted.labels).items():
        statement = f"""{_NODE}
            WITH n, coalesce(n.{LABELS}, []) AS marked, labels(n) AS held
            WITH n, marked + [label IN $labels WHERE NOT label IN held AND NOT label IN marked] AS ours
            SET n:{":".join(map(quoted, labels))}, n.{LABELS} = CASE WHEN size(ours) > 0 THEN ours END"""
        yield Change(statement, nodes, labels)
    pairs = defaultdict(list)
    for start, name, end in wanted.links.keys() - found.inferred.links.keys():
        pairs[name].append([start, end])
    for name, rows in pairs.items():
        ends = f"{_NODE}[0] MATCH (m) WHERE elementId(m) = row[1]"
        yield Change(f"{ends} CREATE (n)-[:{quoted(name)} {{{MARK}: true}}]->(m)", sorted(rows))


def _by_new_labels(found: Found, wanted: Mapping[str, set[str]]) -> dict[tuple[str, ...], list[str]]:
    """A node gets all its labels at once, unless few others get the same: each statement has to be planned."""
    nodes, empty = defaultdict(list), set[str]()
    for node, labels in wanted.items():
        held = found.inferred.labels.get(node, empty) - found.missing_labels.get(node, empty)
        if new := labels - held:
            nodes[tuple(sorted(new))].append(node)
    for group in [group for group in nodes if len(group) > 1 and len(nodes[group]) < _WORTH_A_STATEMENT]:
        for label in group:
            nodes[label,] += nodes[group]
        del nodes[group]
    return nodes


def _batches(rows: Sequence[Any]) -> Iterator[Sequence[Any]]:
    for start in range(0, len(rows), _ROWS_A_BATCH):
        yield from _halved(rows[start : start + _ROWS_A_BATCH])


def _halved(rows: Sequence[Any]) -> Iterator[Sequence[Any]]:
    if len(rows) > 1 and len(repr(rows)) > _BYTES_A_BATCH:
        yield from _halved(rows[: len(rows) // 2])
        yield from _halved(rows[len(rows) // 2 :])
    else:
        yield rows
