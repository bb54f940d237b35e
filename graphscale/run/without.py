"""Leaves out of a graph what some documents state.

A blank node has no name that two documents share. So a class expression or a list is recognised by its structure.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import repeat

from graphscale.engine.base import among
from graphscale.rdf.documents import Document
from graphscale.rdf.ids import UNNAMED
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import Source
from graphscale.rdf.terms import Names, Quad, Triple, is_blank
from graphscale.rdf.vocabulary import OWL, RDF, RDFS
from graphscale.store import withdrawal
from graphscale.store.graph import TRIPLES, Graph

_SYMMETRIC = (
    *(OWL.equivalentClass, OWL.disjointWith, OWL.equivalentProperty, OWL.propertyDisjointWith, OWL.inverseOf),
    *(OWL.sameAs, OWL.differentFrom),
)
_SETS = (OWL.unionOf, OWL.intersectionOf, OWL.oneOf, OWL.members, OWL.distinctMembers, OWL.disjointUnionOf, OWL.hasKey)
_NEEDLESS_TYPES = (OWL.Restriction, OWL.Class, RDFS.Class, RDFS.Datatype, RDF.List)  # of a blank node
_DECLARATIONS = (
    *(OWL.Class, RDFS.Datatype, OWL.NamedIndividual),
    *(OWL.ObjectProperty, OWL.DatatypeProperty, OWL.AnnotationProperty),
)
_DEEPEST = 120


def leave_out(graph: Graph, sources: list[Source], reader: Reader) -> None:
    """Warns of statements that the graph does not hold, since they may be misspelt."""
    for source in sources:
        stated = {quad[:3] for quad in statements(Document(source), reader) if quad[1:3] != (RDF.type, OWL.Ontology)}
        held, absent, total = alike(graph, stated)
        graph.engine.put("unwanted", "s, p, o", (tuple(map(graph.ids, triple)) for triple in held))
        withdrawal.remove(graph, "unwanted")
        graph.files.append(source.path)
        if absent:
            example = " ".join(map(Names(graph.prefixes), absent[0]))
            count = f"{len(absent):,} of its {total:,} statements"
            graph.warnings.append(f"{source.name}: the input does not have {count}, such as {example}")


def alike(graph: Graph, triples: set[Triple]) -> tuple[set[Triple], list[Triple], int]:
    """The graph's triples that state the same, the statements that it lacks, and how many statements there are."""
    unwanted = dict(_Statements(triples).keyed())
    held = _Statements(_candidates(graph, triples))
    same = held.triples & triples  # graphs in memory can share their blank nodes
    keys = set(unwanted.values())
    found = {root: key for root, key in held.keyed() if key in keys}
    keys.difference_update(found.values())
    absent = sorted(root for root, key in unwanted.items() if key in keys and root not in same)
    return same | held.only_in(found), absent, len(unwanted)


def statements(document: Document, reader: Reader) -> set[Quad]:
    """Without the header and the declarations that an OWL syntax has to have. Imports are not followed."""
    quads = set[Quad]()
    for batch in reader.read([document]):
        text = dict(zip(batch.ids.tolist(), batch.terms.to_pylist(), strict=True))
        graphs = repeat("") if batch.graphs is None else map(text.get, batch.graphs.tolist(), repeat(""))
        quads.update((text[s], text[p], text[o], g) for (s, p, o), g in zip(batch.triples.T.tolist(), graphs))  # noqa: B905
    kinds = (OWL.Ontology, *_DECLARATIONS) if document.syntax in ("owlxml", "functional", "manchester") else ()
    return {quad for quad in quads if quad[1] != RDF.type or quad[2] not in kinds}


def _candidates(graph: Graph, stated: set[Triple]) -> set[Triple]:
    """Those of the graph's triples that may state the same, with all about their blank nodes and all uses of those."""
    engine, ids = graph.engine, graph.ids
    turned = {(o, p, s) for s, p, o in stated if p in _SYMMETRIC}
    engine.put("stated", "s, p, o", (tuple(map(ids, triple)) for triple in stated | turned))
    select = f"SELECT s, p, o FROM {TRIPLES} SEMI JOIN stated USING (s, p, o)"
    if predicates := {ids(p) for s, p, o in stated if is_blank(s) or is_blank(o)}:
        blank = f"BETWEEN 0 AND {UNNAMED}"
        ends = (f"SELECT {end} AS s FROM {TRIPLES} WHERE {among('p', predicates)} AND {end} {blank}" for end in "so")
        engine.table("blanks", " UNION ".join(ends))
        select += "".join(f" UNION SELECT s, p, o FROM {TRIPLES} WHERE {end} IN (SELECT s FROM blanks)" for end in "so")
    rows = engine.rows(select)
    text = graph.texts({id for row in rows for id in row})
    return {(text[s], text[p], text[o]) for s, p, o in rows}


class _Statements:
    """A statement is a triple that is no part of another, together with all about its blank nodes."""

    def __init__(self, triples: set[Triple]) -> None:
        self.triples = triples
        self._about = defaultdict[str, list[Triple]](list)
        for triple in triples:
            if is_blank(triple[0]):
                self._about[triple[0]].append(triple)
        self._keys: dict[tuple[str, str], Hashable] = {}
        objects = {o for _, _, o in triples}
        self._roots = {triple for triple in triples if not (is_blank(triple[0]) and triple[0] in objects)}

    def keyed(self) -> Iterator[tuple[Triple, Hashable]]:
        """Each statement's triple, with a key that is the same wherever it is stated."""
        for s, p, o in self._roots:
            ends = self._key(s, RDF.type), self._key(o, p)
            if not (is_blank(s) and p == RDF.type and o in _NEEDLESS_TYPES):
                yield (s, p, o), (p, frozenset(ends) if p in _SYMMETRIC else ends)

    def only_in(self, chosen: Iterable[Triple]) -> set[Triple]:
        """The triples of these statements that no other one needs."""
        chosen = set(chosen)
        chosen.update(triple for s, _, _ in list(chosen) for triple in self._about.get(s, ()))
        return self._with_parts(chosen) - self._with_parts(self._roots - chosen)

    def _with_parts(self, roots: set[Triple]) -> set[Triple]:
        found, todo = set(roots), list(roots)
        while todo:
            more = set(self._about.get(todo.pop()[2], ())) - found
            found |= more
            todo += more
        return found

    def _key(self, term: str, predicate: str, depth: int = 0) -> Hashable:
        if not is_blank(term) or depth > _DEEPEST:
            return term
        if (term, predicate) not in self._keys:
            self._keys[term, predicate] = term  # a node that contains itself is like no other
            self._keys[term, predicate] = self._structure(term, predicate, depth)
        return self._keys[term, predicate]

    def _structure(self, term: str, predicate: str, depth: int) -> Hashable:
        if items := self._items(term):
            keys = [self._key(item, RDF.first, depth + 1) for item in items]
            return frozenset(keys) if predicate in _SETS else tuple(keys)
        about = self._about.get(term, ())
        parts = ((p, o) for _, p, o in about if p != RDF.type or o not in _NEEDLESS_TYPES)
        return frozenset((p, self._key(o, p, depth + 1)) for p, o in parts)

    def _items(self, cell: str) -> list[str]:
        items: dict[str, str] = {}
        while cell not in items and RDF.first in (about := {p: o for _, p, o in self._about.get(cell, ())}):
            items[cell], cell = about[RDF.first], about.get(RDF.rest, RDF.nil)
        return list(items.values())
