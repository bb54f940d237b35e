"""NORA's loop: apply the rules until a round writes nothing. It leaves two tables, asserted facts included:

nora_types(name, s)
nora_edges(name, s, o)    owl:sameAs is a property here
"""

import logging
import time
from typing import NamedTuple

from graphscale.engine.base import among
from graphscale.nora.flatten import flatten
from graphscale.nora.hierarchy import add_hierarchy
from graphscale.nora.joins import COLUMNS, TABLES, Join, joins
from graphscale.nora.written import Written, written_facts
from graphscale.ontology.axioms import Ontology, Usage
from graphscale.ontology.expressions import Property
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import is_reported
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.run.split import split
from graphscale.store.graph import TRIPLES, Graph

log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    rounds: int
    rows: int  # that the rules wrote, those of helper classes and owl:Thing included
    skipped_axioms: int


def apply_rules(graph: Graph, cache: str | None = None) -> Outcome:
    found = split(graph)
    ontology = found.ontology(graph)
    tables, skipped = flatten(ontology, graph.ids)
    add_hierarchy(tables, ontology, graph.ids)
    with written_facts(cache) as written:
        loop = _Loop(graph, joins(tables, graph.ids(OWL.sameAs)), written)
        loop.start(ontology, found.usage)
        return Outcome(*loop.run(), skipped)


def inferred(graph: Graph) -> str:
    """A step for the triples (s, p, o) that the rules have added, without those of helper classes and owl:Thing."""
    types = f"SELECT s, {graph.ids(RDF.type)} AS p, name AS o FROM nora_types WHERE name < 0"
    facts = f"{types} UNION ALL SELECT s, name, o FROM nora_edges"
    return f"SELECT s, p, o FROM ({facts}) facts ANTI JOIN {TRIPLES} USING (s, p, o)"


class _Loop:
    """Semi-naive: after the first round, a join reads only what is new on one of its sides."""

    def __init__(self, graph: Graph, joins: list[Join], written: Written | None) -> None:
        self._engine, self._ids, self._joins, self._written = graph.engine, graph.ids, joins, written
        self._same = graph.ids(OWL.sameAs)
        self._known: dict[int, set[int]] = {}
        self._new: dict[int, set[int]] = {}

    def start(self, ontology: Ontology, usage: Usage) -> None:
        engine, ids, same = self._engine, self._ids, self._same
        classes = {ids(term) for term in ontology.classes if is_reported(term)}
        properties = {
            ids(term)
            for term, data, _ in ontology.properties & usage.properties.keys()
            if not data and is_reported(term) and term in ontology.vocabulary
        }
        used = {name for join in self._joins for row in join.rows for name in row}
        has_same = Property(OWL.sameAs) in usage.properties
        if not has_same and same not in used:  # equality would copy facts of any kind
            classes, properties = classes & used, properties & used
        types = f"SELECT o AS name, s FROM {TRIPLES} WHERE p = {ids(RDF.type)} AND {among('o', classes)}"
        edges = f"SELECT p AS name, s, o FROM {TRIPLES} WHERE {among('p', properties)} AND o < {LITERALS}"
        if has_same:
            stated = f"FROM {TRIPLES} WHERE p = {same} AND o < {LITERALS} AND s <> o"
            edges += f" UNION ALL (SELECT p, s, o {stated} UNION SELECT p, o, s {stated})"
            properties.add(same)
        for arity, select, names in ((1, types, classes), (2, edges, properties)):
            engine.table(TABLES[arity], select)
            self._known[arity] = names
            if self._written:
                self._written.note(engine, TABLES[arity])
        for join in self._joins:
            if join.rows:
                engine.put(join.table, ", ".join(f"n{n}" for n in range(len(join.shape.atoms))), join.rows)

    def run(self) -> tuple[int, int]:
        """Returns the number of rounds and of rows written."""
        rounds = total = 0
        while True:
            start = time.perf_counter()
            # Property assertions first, so that the rules for classes see them in the same round.
            rows = sum(self._derive(arity, first=not rounds) for arity in (2, 1))
            rounds, total = rounds + 1, total + rows
            log.info("NORA round %d: %s new rows, %.2f s", rounds, f"{rows:,}", time.perf_counter() - start)
            if not rows:
                return rounds, total

    def _derive(self, arity: int, first: bool) -> int:
        engine, table, columns = self._engine, TABLES[arity], ("name", *COLUMNS[arity])
        steps = [
            step
            for join in self._joins
            if len(join.shape.atoms[0]) == arity
            for step in join.select(self._known, None if first else self._new, self._same)
        ]
        self._new[arity] = set()
        if not steps:
            return 0
        concluded = f"SELECT DISTINCT * FROM ({' UNION ALL '.join(select for select, _ in steps)}) concluded"
        if self._written:
            concluded = self._written.skip(engine, concluded, columns)
        old = among("name", self._known[arity] & {name for _, names in steps for name in names})
        rows = engine.table(
            f"{table}_new",
            f"""SELECT * FROM ({concluded}) c
                ANTI JOIN (SELECT * FROM {table} WHERE {old}) k USING ({", ".join(columns)})""",
        )
        if rows:
            engine.insert(table, f"SELECT * FROM {table}_new")
            self._new[arity] = {name for (name,) in engine.rows(f"SELECT DISTINCT name FROM {table}_new")}
            self._known[arity] |= self._new[arity]
            if self._written:
                self._written.note(engine, f"{table}_new")
        return rows
