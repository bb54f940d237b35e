"""Inferred triples as labels, relationships and properties."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, partial
from typing import Any

from graphscale.rdf.terms import Triple, is_iri, is_literal
from graphscale.rdf.vocabulary import RDF
from graphscale.store.neo4j.marks import Inferred
from graphscale.store.neo4j.naming import Kind, Naming
from graphscale.store.neo4j.reading import Reading
from graphscale.store.neo4j.values import Values

_LABELS, _NODES, _BOTH = range(3)  # neosemantics' `handleRDFTypes`


class Spelling:
    def __init__(self, naming: Naming, values: Values, reading: Reading) -> None:
        self._values, self._reading = values, reading
        self._label, self._type, self._key = (cache(partial(naming.name, kind)) for kind in Kind)
        self._classes_as = naming.settings.get("_handleRDFTypes", _LABELS)
        self._literals = defaultdict[tuple[str, str], list[str]](list)  # by node and property
        self._added: dict[str, str] = {}  # the nodes that we made and still need, by term
        self._wanted = Inferred()

    def add(self, s: str, p: str, o: str) -> bool:
        """False if a node is missing for it. Adding it again does no harm."""
        if not (node := self._node(s)):
            return False
        if is_literal(o):
            self._literals[node, p].append(o)
            return True
        if p == RDF.type and self._classes_as != _NODES:
            self._wanted.labels.setdefault(node, set()).add(self._label(o))
            if self._classes_as == _LABELS:
                return True
        if end := self._node(o):
            self._wanted.links[node, self._type(p), end] = ""
        return bool(end)

    def neighbours(self, triples: Iterable[Triple]) -> set[str]:
        """The IRIs without a node of the user's that these triples link to one."""
        links = ((s, o) for s, p, o in triples if p != RDF.type or self._classes_as != _LABELS)
        return {a for ends in links for a, b in (ends, ends[::-1]) if is_iri(a) and not self._node(a) and self._node(b)}

    def admit(self, nodes: dict[str, str]) -> None:
        self._added = nodes

    def finish(self) -> tuple[Inferred, int]:
        """With the number of values that were left out, because a list holds values of one type."""
        left_out = 0
        for (node, predicate), terms in self._literals.items():
            values = list({repr(value): value for value in map(self._values.value, sorted(terms))}.values())
            if isinstance(values[0], bytes | bytearray):  # which no list holds
                alike, is_list = values[:1], False
            else:
                alike = [value for value in values if _kind(value) == _kind(values[0])]
                is_list = len(alike) > 1 or self._values.is_list(predicate)
            self._wanted.values[node, self._key(predicate)] = alike if is_list else alike[0]
            left_out += len(values) - len(alike)
        return self._wanted, left_out

    def _node(self, term: str) -> str | None:
        node = self._reading.node(term)
        return node if node and node not in self._reading.found.bare else self._added.get(term)


def _kind(value: Any) -> object:
    return type(value), getattr(value, "tzinfo", None) is None, getattr(value, "srid", None)
