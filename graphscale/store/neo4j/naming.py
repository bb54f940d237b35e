"""Labels, relationship types and property keys as IRIs, and back: in a plain graph, or as neosemantics has it."""

import re
from collections.abc import Collection, Mapping
from enum import Enum
from typing import Any
from urllib.parse import quote, unquote

import pyoxigraph as ox

from graphscale.rdf.terms import split_iri
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, XSD
from graphscale.store.neo4j.connection import Connection

MARK = "_graphscale"  # the keys that start so are ours
# The nodes in which neosemantics keeps its settings.
SETTINGS = frozenset(("_GraphConfig", "_NsPrefDef", "_MapDef", "_MapNs", "_n10sValidatorConfig"))
UNNAMED = "neo4j://graph.schema#"  # neosemantics' namespace for names that have none

_SHORTEN, _SHORTEN_STRICT, _IGNORE, _MAP, _KEEP = range(5)  # its `handleVocabUris`
_STANDARD = {"owl": OWL.iri, "rdf": RDF.iri, "rdfs": RDFS.iri, "xsd": XSD.iri}
_AXIOMS = {"SCO": RDFS.subClassOf, "SPO": RDFS.subPropertyOf, "DOMAIN": RDFS.domain, "RANGE": RDFS.range}
_IS_IRI = re.compile(r"[A-Za-z][\w+.-]*://|urn:")


class Kind(Enum):
    LABEL = 1
    TYPE = 2
    KEY = 3


class Naming:
    def __init__(self, connection: Connection, known: Collection[str]) -> None:
        """`known` are the ontology's IRIs, by which names that have lost their namespace are found."""
        self._connection, self._vocabulary = connection, connection.address.vocabulary
        self.settings: Mapping[str, Any] = self._properties("_GraphConfig")
        if not (self.settings or self._vocabulary):
            raise connection.fault(
                "neosemantics has not imported this graph, so add ?vocabulary=IRI, the namespace of its names"
            )
        self._mode = self.settings.get("_handleVocabUris")
        self._is_local = self._mode in (_IGNORE, _MAP)
        self.prefixes = _STANDARD | self._properties("_NsPrefDef")
        self._prefix = {iri: prefix for prefix, iri in self.prefixes.items()}
        mappings = "MATCH (m:_MapDef)-[:_IN]->(n:_MapNs) RETURN n._ns + m._local, m._key"
        self._mapped = {f"<{iri}>": name for iri, name in connection.rows(mappings)} if self._mode == _MAP else {}
        self._known: dict[tuple[Kind, str], list[str]] = {}
        for term in sorted({*known, OWL.sameAs, OWL.differentFrom, RDF.type}) if self._is_local else ():
            for kind in Kind:
                self._known.setdefault((kind, self._local(kind, term)), []).append(term)
        self._terms: dict[tuple[Kind, str], str] = {}
        self.unprefixed: set[str] = set()  # namespaces that were written in full, though others are shortened

    def term(self, kind: Kind, name: str) -> str:
        if (term := self._terms.get((kind, name))) is None:
            term = self._terms[kind, name] = self._term(kind, name)
        return term

    def name(self, kind: Kind, term: str) -> str:
        """One that is read back as this term. Where no short one is, that is the IRI."""
        iri, (namespace, local) = term[1:-1], _split(term)
        names = [self._local(kind, term)] if self._is_local else []
        if namespace in self._prefix and self._mode != _KEEP:
            names.append(f"{self._prefix[namespace]}__{local}")
        if iri.startswith(base := self._vocabulary or UNNAMED):
            names.append(unquote(iri.removeprefix(base)))
        for name in names:
            if name and "\0" not in name and not name.startswith(MARK) and self._meanings(kind, name) == [term]:
                return name
        if self._mode in (_SHORTEN, _SHORTEN_STRICT):
            self.unprefixed.add(namespace)
        return iri

    def _term(self, kind: Kind, name: str) -> str:
        first, *others = self._meanings(kind, name)
        if others:
            raise self._connection.fault(f"{name} may be {first} or {others[0]}; choose with ?vocabulary=IRI")
        return first

    def _meanings(self, kind: Kind, name: str) -> list[str]:
        prefix, separator, local = name.partition("__")
        if mapped := [term for term, each in self._mapped.items() if each == name]:
            return mapped
        # What `n10s.onto.import` makes of axioms.
        axiom = name.removeprefix(UNNAMED).removeprefix("n4sch__")
        if self.settings and kind == Kind.TYPE and axiom in _AXIOMS and (kind, name) not in self._known:
            return [_AXIOMS[axiom]]
        if separator and prefix in self.prefixes:
            return [as_iri(self.prefixes[prefix] + local) or _within(self.prefixes[prefix], local)]
        if (_IS_IRI.match(name) or self._mode == _KEEP) and (term := as_iri(name)):
            return [term]
        known = self._known.get((kind, name), [])
        chosen = [term for term in known if term[1:].startswith(self._vocabulary or "")]
        return chosen or known or [_within(self._vocabulary or UNNAMED, name)]

    def _local(self, kind: Kind, term: str) -> str:
        local = _split(term)[1]
        if term in self._mapped or not self.settings.get("_applyNeo4jNaming"):
            return str(self._mapped.get(term, local))
        if kind == Kind.TYPE:
            return local.upper()
        return (local[:1].upper() if kind == Kind.LABEL else local[:1].lower()) + local[1:]

    def _properties(self, label: str) -> dict[str, Any]:
        return next(
            (dict(row[0]) for row in list(self._connection.rows(f"MATCH (n:{label}) RETURN properties(n)"))), {}
        )


def as_iri(text: str) -> str | None:
    try:
        return str(ox.NamedNode(text))
    except ValueError:
        return None


def _within(namespace: str, name: str) -> str:
    """
    >>> _within("urn:zoo:", "Große Katze 100%")
    '<urn:zoo:Große%20Katze%20100%25>'
    """
    return f"<{namespace}" + "".join(c if c not in "%#" and as_iri(f"a:b{c}") else quote(c) for c in name) + ">"


def _split(term: str) -> tuple[str, str]:
    """As neosemantics does: at the #, else at the last slash, else at the last colon."""
    for separator in "#/":
        if separator in term:
            namespace, _, local = term[1:-1].rpartition(separator)
            return namespace + separator, local
    return split_iri(term)
