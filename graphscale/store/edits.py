"""Statements to assert and to retract, as changes to the asserted graph."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain

from graphscale.engine.table import Table
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Quad, Triple
from graphscale.store.changes import Changes, Row
from graphscale.store.graph import DEFAULT_GRAPH, QUADS, TERMS, TRIPLES, Collision, Graph
from graphscale.store.lookup import Tables


@dataclass
class Edit:
    added: set[Quad] = field(default_factory=set)
    removed: set[Quad] = field(default_factory=set)  # none of which is added
    prefixes: Mapping[str, str | None] = field(default_factory=dict)  # None for one that goes
    optional: set[Quad] = field(default_factory=set)  # those of the removed that need not be there


@dataclass
class Edited:
    graph: Graph  # as it is once the changes are written
    changes: Changes
    added: set[Triple]  # to the union of all graphs
    removed: set[Triple]
    absent: set[Quad]  # were to be removed, but are not asserted
    elsewhere: set[Triple]  # those of them that another graph has


def resolve(graph: Graph, edit: Edit, tables: Tables | None = None) -> Edited:
    """Without `tables`, it asks the graph's engine. Raises `Collision` if a new term has the id of another."""
    ids = {term: graph.ids(term) for term in set(chain(*edit.added, *edit.removed)) if term} | {"": DEFAULT_GRAPH}
    triples: dict[Row, Triple] = {(ids[s], ids[p], ids[o]): (s, p, o) for s, p, o, _ in chain(edit.added, edit.removed)}
    before = defaultdict[Triple, set[int]](set)
    for s, p, o, g in _stating(graph, tables, QUADS, triples) if graph.provenance.quads else ():
        before[triples[s, p, o]].add(g)
    for row in _stating(graph, tables, TRIPLES, triples):
        before.setdefault(triples[row], {DEFAULT_GRAPH})
    after = {triple: set(before[triple]) for triple in triples.values()}
    absent = {quad for quad in edit.removed - edit.optional if ids[quad[3]] not in before[quad[:3]]}
    for quad in edit.removed:
        after[quad[:3]].discard(ids[quad[3]])
    for quad in edit.added:
        after[quad[:3]].add(ids[quad[3]])

    changes = Changes()
    changes.replace(TRIPLES, *({row for row, t in triples.items() if graphs[t]} for graphs in (before, after)))
    changes.replace(
        QUADS,
        *(
            {(*row, g) for row, t in triples.items() if graphs[t] != {DEFAULT_GRAPH} for g in graphs[t]}
            for graphs in (before, after)
        ),
    )
    terms = {(ids[term], term) for term in chain(*edit.added) if term}
    changes.came[TERMS] = new_terms(tables or Tables(graph.engine), terms)
    prefixes = {name: iri for name, iri in {**graph.prefixes, **edit.prefixes}.items() if iri is not None}
    quads = graph.provenance.quads + len(changes.came[QUADS]) - len(changes.gone[QUADS])
    added, removed = ({triples[row] for row in rows[TRIPLES]} for rows in (changes.came, changes.gone))
    provenance = replace(graph.provenance, quads=quads, prefixes=prefixes)
    graph = replace(graph, size=graph.size + len(added) - len(removed), provenance=provenance, warnings=[])
    return Edited(graph, changes, added, removed, absent, {quad[:3] for quad in absent if after[quad[:3]]})


def _stating(graph: Graph, tables: Tables | None, table: Table, triples: Collection[Row]) -> list[Row]:
    if not tables:
        graph.engine.put("sought", "s, p, o", triples)
        return graph.engine.rows(f"SELECT {table.columns} FROM {table} SEMI JOIN sought USING (s, p, o)")
    ends = {end for s, _, o in triples for end in (s, o) if end < LITERALS}  # a step needs the triples of both
    return [row for row in tables.find(table, "s", ends) if row[:3] in triples]


def new_terms(tables: Tables, terms: set[tuple[int, str]]) -> set[tuple[int, str]]:
    """Those of the rows (id, text) that the dictionary lacks. Raises `Collision`."""
    known = set(tables.find(TERMS, "id", (id for id, _ in terms)))
    if len({id for id, _ in terms | known}) < len(terms | known):
        raise Collision
    return terms - known
