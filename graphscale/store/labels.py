"""The labels of terms, for people to look a name up by and to read beside one that tells them nothing."""

from collections.abc import Iterable

import pyarrow as pa

from graphscale.engine.base import among
from graphscale.rdf.arrays import strings
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Literal, Names, is_iri, parse_literal, split_iri
from graphscale.rdf.vocabulary import RDFS, is_reserved
from graphscale.store.graph import TERMS, TRIPLES, Graph

# The best first.
_PREDICATES = ("<http://www.w3.org/2004/02/skos/core#prefLabel>", RDFS.label)
_LONGEST = 60


def is_opaque(term: str) -> bool:
    """Whether an IRI's local name looks like a code.

    >>> is_opaque("<http://purl.obolibrary.org/obo/GO_0008150>"), is_opaque("<http://example.org/v1#Pump>")
    (True, False)
    """
    return is_iri(term) and not is_reserved(term) and any(map(str.isdigit, split_iri(term)[1]))


def labels(graph: Graph, terms: Iterable[str]) -> dict[str, str]:
    """One label for each of these terms that has any: if possible in English or in no language."""
    wanted = {graph.ids(term): term for term in terms}
    if not wanted:
        return {}
    rank = {graph.ids(predicate): number for number, predicate in enumerate(_PREDICATES)}
    graph.engine.put("labelled", "s", ((id,) for id in wanted))
    rows = graph.engine.rows(f"""
        SELECT s, p, o FROM {TRIPLES} SEMI JOIN labelled USING (s) WHERE {among("p", rank)} AND o >= {LITERALS}""")
    text = graph.texts({o for _, _, o in rows}) if rows else {}
    found = ((s, rank[p], parse_literal(text[o])) for s, p, o in rows)
    worst_first = sorted(found, key=lambda row: (row[2].language[:2] not in ("", "en"), *row[1:]), reverse=True)
    return {wanted[s]: label.lexical.strip() for s, _, label in worst_first}


def with_label(graph: Graph, label: str) -> list[str]:
    """The terms that have this label, in any language. Case counts only if some label matches exactly."""
    engine, start = graph.engine, Literal(label).term()
    engine.load("sought", pa.Table.from_arrays([strings([start])], ["start"]))
    predicates = among("p", map(graph.ids, _PREDICATES))
    rows = engine.rows(f"""
        SELECT s, text FROM {TRIPLES} JOIN {TERMS} ON o = id CROSS JOIN sought
        WHERE {predicates} AND o >= {LITERALS} AND lower(substr(text, 1, {len(start)})) = lower(start)""")
    subjects = {s for s, text in rows if text.startswith(start)} or {s for s, _ in rows}
    return sorted(graph.texts(subjects).values())


class LabelledNames(Names):
    """Short forms, each with its label if it is opaque, as in `C_01 (pump)`."""

    def __init__(self, graph: Graph, prefixed: bool = True) -> None:
        super().__init__(graph.prefixes if prefixed else None)
        self._graph, self._labels = graph, dict[str, str]()

    def __call__(self, term: str) -> str:
        return self.beside(self.plain(term), term)

    def plain(self, term: str) -> str:
        return super().__call__(term)

    def beside(self, name: str, term: str) -> str:
        self.look_up([term])
        return f"{name} ({label})" if (label := self._labels[term]) else name

    def look_up(self, terms: Iterable[str]) -> None:
        """Quicker than one by one."""
        unknown = set(terms).difference(self._labels)
        self._labels |= dict.fromkeys(unknown, "")
        for term, label in labels(self._graph, filter(is_opaque, unknown)).items():
            if label != split_iri(term)[1]:
                label = " ".join(label.split())
                self._labels[term] = label if len(label) <= _LONGEST else f"{label[: _LONGEST - 3]}..."
