"""The user's part of the graph as triples."""

import logging
import os
from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from itertools import chain
from typing import Any
from urllib.parse import quote

from graphscale.rdf.terms import Triple, is_blank
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.neo4j.connection import Connection, quoted
from graphscale.store.neo4j.hints import TYPING
from graphscale.store.neo4j.marks import RESOURCE, URI, Found
from graphscale.store.neo4j.naming import MARK, SETTINGS, Kind, Naming, as_iri
from graphscale.store.neo4j.values import Values

log = logging.getLogger(__name__)

# The driver takes ten times as long for a record as for a value in it, so each record holds a batch of nodes.
_NODES_A_BATCH = 2000
_BATCHES = "MATCH (n) WITH collect(n) AS nodes UNWIND range(0, size(nodes) - 1, $size) AS first"
_NODES = f"{_BATCHES} RETURN [n IN nodes[first..first + $size] | [elementId(n), labels(n), properties(n)]]"
_RELATIONSHIPS = f"""{_BATCHES} WITH nodes[first..first + $size] AS batch
    CALL {{
        WITH batch UNWIND batch AS a MATCH (a)-[r]->(b)
        RETURN type(r) AS name, collect(elementId(a)) AS starts, collect(elementId(b)) AS ends,
            coalesce(r.{MARK} = true, false) AS is_ours, collect(CASE WHEN r.{MARK} = true THEN elementId(r) END) AS ids
    }}
    RETURN starts, ends, name, ids"""


def typing(connection: Connection, naming: Naming) -> Iterator[Triple]:
    """The hints of an ontology that is in the graph itself."""
    for (name,) in list(connection.rows("CALL db.relationshipTypes()")):
        if (predicate := naming.term(Kind.TYPE, name)) in TYPING:
            query = (
                f"MATCH (a:{RESOURCE})-[r:{quoted(name)}]->(b:{RESOURCE}) WHERE r.{MARK} IS NULL RETURN a.uri, b.uri"
            )
            yield from ((f"<{s}>", predicate, f"<{o}>") for s, o in connection.rows(query))


class Reading:
    """One pass over the graph. Afterwards it knows the node of each term, and what earlier runs have left."""

    def __init__(self, connection: Connection, naming: Naming, values: Values) -> None:
        self._connection, self._naming, self._values = connection, naming, values
        self._terms: dict[str, str] = {}  # by element id
        self._nodes: dict[str, str] = {}  # the other way round
        self._blank = f"n{os.urandom(4).hex()}n"  # starts our labels, before which the reader puts its own
        self.keys: dict[str, frozenset[str]] = {}  # of the user's properties, by node
        self.found, self._unread = Found(), Counter[str]()

    def node(self, term: str) -> str | None:
        if (node := self._nodes.get(term)) or not is_blank(term):
            return node
        return self._nodes.get(f"_:{term[max(0, term.find(self._blank)) :]}")

    def warnings(self) -> list[str]:
        return [f"{count:,} {what}" for what, count in self._unread.items()]

    def triples(self) -> Iterator[Triple]:
        yield from self._of_nodes()
        yield from self._of_relationships()

    def _of_nodes(self) -> Iterator[Triple]:
        classes, keys = (cache(partial(self._naming.term, kind)) for kind in (Kind.LABEL, Kind.KEY))
        literal, shared = self._values.literal, dict[frozenset[str], frozenset[str]]()
        for node, labels, properties in chain.from_iterable(row[0] for row in self._rows("nodes", "()", _NODES)):
            if not SETTINGS.isdisjoint(labels):
                continue
            labels, term = self.found.take(node, labels, properties), None
            if RESOURCE in labels and isinstance(uri := properties.get(URI), str):
                # Some releases of neosemantics give a blank node's label bare.
                is_unnamed = uri.startswith(("bnode://", "genid-"))
                term = f"_:{self._blank}{uri.encode().hex()}" if is_unnamed else as_iri(uri)
                if term or self._naming.settings:
                    del properties[URI]
                    labels.remove(RESOURCE)
            if not term or term in self._nodes:
                namesake, term = term, f"<urn:graphscale:node:{quote(node, ':')}>"
                if namesake:
                    yield term, OWL.sameAs, namesake
            self._terms[node], self._nodes[term] = term, node
            own_keys = frozenset(properties)
            self.keys[node] = shared.setdefault(own_keys, own_keys)
            if node in self.found.made and not (labels or properties):
                self.found.bare.add(node)
            for label in labels:
                yield term, RDF.type, classes(label)
            for key, held in properties.items():
                predicate = keys(key)
                for value in held if isinstance(held, list) else (held,):
                    if spelt := literal(predicate, value):
                        yield term, predicate, spelt
                    else:
                        self._unread[f"values of {key} are not read: RDF has no {type(value).__name__}"] += 1

    def _of_relationships(self) -> Iterator[Triple]:
        terms, links, bare = self._terms, self.found.inferred.links, self.found.bare
        for starts, ends, name, ours in self._rows("relationships", "()-->()", _RELATIONSHIPS):
            if ours:
                for start, end, id in zip(starts, ends, ours, strict=True):
                    if links.setdefault((start, name, end), id) != id:
                        self.found.repeated_links.append(id)
                continue
            bare.difference_update(starts, ends)
            if name.endswith(("SCO_RESTRICTION", "EQC_RESTRICTION")):
                self._unread["restrictions of n10s.onto.import are not read; give the ontology as a file"] += len(ends)
            predicate = self._naming.term(Kind.TYPE, name)
            for start, end in zip(starts, ends, strict=True):
                if start in terms and end in terms:
                    yield terms[start], predicate, terms[end]

    def _rows(self, what: str, pattern: str, query: str) -> Iterator[Any]:
        done, [(total,)] = 0, self._connection.rows(f"MATCH {pattern} RETURN count(*)")
        for row in self._connection.rows(query, size=_NODES_A_BATCH):
            yield row
            done += len(row[0])
            log.info("reading Neo4j: %s of %s %s", f"{done:,}", f"{total:,}", what, extra={"passing": True})
