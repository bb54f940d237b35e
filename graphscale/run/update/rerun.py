"""Runs the loop on a region, in a small engine, and says which rows of the result that changes.

The neighbours of the region take part with the stars that they have. If the run changes one of them, the region was
too small, and the run is repeated on a larger one.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import chain

from graphscale.abstraction.grouping import NODES, Abstraction
from graphscale.abstraction.stars import Signature
from graphscale.engine import Engine
from graphscale.ontology.axioms import Usage
from graphscale.ontology.expressions import Property
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.assertions import put_assertions
from graphscale.refine.edges import EDGES, Edges, Origin
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.fresh import Fresh
from graphscale.refine.loop import unheard
from graphscale.refine.representatives import SAME, Representatives
from graphscale.refine.state import State
from graphscale.run.update.region import Region, arcs_of
from graphscale.run.update.theory import Anew
from graphscale.store.changes import Changes, Row, put_rows
from graphscale.store.edits import new_terms
from graphscale.store.graph import TERMS, TRIPLES, Graph
from graphscale.store.implied import CLIQUE_MEMBERS, IMPLIED, SUPERS
from graphscale.store.lookup import Tables
from graphscale.store.result import ALIASES, INDIVIDUALS, SHARED


class _Excerpt(Graph):
    """A part of a graph, with few of its terms. A message may name any."""

    def __init__(self, whole: Graph, tables: Tables, engine: Engine) -> None:
        super().__init__(engine, whole.ids, whole.size, whole.provenance)
        self._tables = tables

    def texts(self, ids: Iterable[int], terms: str = TERMS) -> dict[int, str]:
        ids = set(ids)
        return super().texts(ids, terms) | self._tables.texts(ids)


class Rerun:
    fixpoint: Fixpoint

    def __init__(self, region: Region, graph: Graph, engine: Engine, changed: Collection[Row]) -> None:
        """`changed` are the triples that came or went."""
        self._region, self._theory, self._tables = region, region.theory, region.tables
        self._graph, self._engine = _Excerpt(graph, region.tables, engine), engine
        # The asserted edges that may differ: one for an individual, and all of its property for a literal.
        self._restated = {_key(s, role, o) for s, p, o in changed if (role := region.role_of(s, p, o)) is not None}

    def run(self) -> Changes:
        """Raises `InconsistentError` if the graph has become inconsistent."""
        region, theory, engine = self._region, self._theory, self._engine
        region.grow()
        while True:
            if region.has_nominals:
                theory.learn([])
            with unheard():
                self._loop()
            if len(theory.clauses.nominals) > theory.nominal_count:
                raise Anew("the change calls for an unnamed individual that all stars share")
            stars = self.fixpoint.state.abstraction.stars
            signatures = {x: stars[n].signature for x, n in engine.rows(f"SELECT x, star FROM {NODES}") if x != UNNAMED}
            merged = dict(engine.rows(f"SELECT x, representative FROM {SAME}"))
            edges = list(filter(self._is_redone, engine.rows(f"SELECT s, r, o, origin FROM {EDGES}")))
            region.note(signatures, merged, edges)
            if not region.grow():
                break
        if self.fixpoint.state.doubts:
            raise Anew("the change calls for reasoning by cases")
        changes = Changes()
        self._note_individuals(changes, signatures, merged)
        self._note_edges(changes, edges, merged)
        return changes

    def _is_redone(self, edge: Row) -> bool:
        s, r, o = edge[:3]
        return self._touches_rewired(edge) or _key(s, r, o) in self._restated

    def _touches_rewired(self, row: Row) -> bool:
        return row[0] in self._region.rewired or (row[2] in self._region.rewired and row[2] < LITERALS)

    def _loop(self) -> None:
        region, theory, engine, graph = self._region, self._theory, self._engine, self._graph
        triples, edges = self._triples(), self._edges()
        around = {x for row in chain(triples, edges) for x in (row[0], row[2]) if x < UNNAMED}
        around = around.union(theory.stated, theory.nominals) - region.floors.keys()
        values = {o for _, _, o, _ in edges if o >= LITERALS}
        groups = region.groups(around)
        told = region.floors | region.signatures(around | values)
        self._tables.spend(len(told) + len(triples) + len(edges))

        literals = {o for _, _, o in triples if o >= LITERALS} | (values if theory.clauses.joins else set())
        put_rows(engine, TERMS, TERMS, self._tables.find(TERMS, "id", literals))
        engine.put(TRIPLES, TRIPLES.columns, triples)
        abstraction = Abstraction(engine, theory.prover.prove, False)
        held = Edges(graph, theory.clauses, abstraction, theory.prover.literals, Fresh(engine, theory.clauses, False))
        same = Representatives(graph, theory.clauses, False)
        if engine.put("known_same", SAME.columns, groups):
            same.merge("known_same")
        state = State(graph, theory.clauses, theory.automaton, theory.prover, abstraction, held, same, {}, False)
        # The floors and the stars bring the classes.
        self.fixpoint = fixpoint = Fixpoint(state, replace(theory.ontology, classes=set()), self._usage(triples))

        abstraction.tell(f"SELECT x, feature FROM {fixpoint.facts.start()}")
        feature = {signature: abstraction.feature(*signature) for signature in set(told.values())}
        engine.put("known_news", "x, feature", ((x, feature[each]) for x, each in told.items() if each.classes))
        abstraction.tell(same.represented("SELECT x, feature FROM known_news", "x, feature", "x"))
        if engine.put("known_arcs", "x, role, y", {edge[:3] for edge in edges}):
            held.add("SELECT x, role, y FROM known_arcs", Origin.ASSERTED)
        pairs = fixpoint.facts.pairs(OWL.sameAs)
        with fixpoint.reporting_clashes():
            fixpoint.loop.go_on(pairs and same.represented(pairs, "x, y", "x", "y"))

    def _triples(self) -> set[Row]:
        """The asserted ones that the run reads anew. No class assertion is among them."""
        region, theory, found = self._region, self._theory, set()
        arriving = self._tables.find(TRIPLES, "o", (x for x in region.rewired if x < LITERALS))
        for s, p, o in chain(self._tables.find(TRIPLES, "s", region.floors), arriving):
            if p in (theory.same_as, theory.different_from) or (
                (role := region.role_of(s, p, o)) is not None and self._is_redone((s, role, o))
            ):
                found.add((s, p, o))
        return found

    def _edges(self) -> list[Row]:
        """The stored ones that stand and may matter. Of a needy individual's neighbours, one of each kind will do."""
        region, find = self._region, self._tables.find
        inside = [edge for edge in find(EDGES, "s", region.floors) if edge[2] in region.floors or edge[2] >= LITERALS]
        needy, leaves = region.needy - region.rewired, self._theory.leaf_roles
        around = [
            edge
            for edge in chain(find(EDGES, "s", needy), find(EDGES, "o", needy))
            if edge[2] < LITERALS and not (edge[0] in region.floors and edge[2] in region.floors)
        ]
        arcs = [(arc, edge) for edge in around for arc in arcs_of([edge]) if arc[0] in needy]
        star = self._tables.values(NODES, "x", (y for (_, role, y), _ in arcs if role ^ 1 in leaves))
        sample = {(x, role, role ^ 1 in leaves and star[y]): edge for (x, role, y), edge in arcs}
        return [edge for edge in chain(inside, sample.values()) if not self._is_redone(edge)]

    def _usage(self, triples: set[Row]) -> Usage:
        theory, usage = self._theory, Usage()
        special = {theory.same_as: OWL.sameAs, theory.different_from: OWL.differentFrom}
        for (p, data), count in Counter((p, o >= LITERALS) for _, p, o in triples).items():
            role = theory.roles.get((p, data))
            usage.properties[Property(special[p], data) if role is None else theory.clauses.roles.property(role)] = (
                count
            )
        return usage

    def _note_individuals(self, changes: Changes, signatures: dict[int, Signature], merged: dict[int, int]) -> None:
        region, find, number = self._region, self._tables.find, self._region.stars.number
        names, rewired = region.floors.keys(), region.rewired
        star = {x: number(signatures[x]) for x in names & signatures.keys()}
        # A value keeps what it was ever told, since it passes none of that on.
        values = region.signatures(x for x in signatures if x >= LITERALS)
        for x, (classes, roles) in values.items():
            both = Signature(classes | signatures[x].classes, roles | signatures[x].roles)
            star[x] = number(self._theory.star(both).signature)
        changes.replace(NODES, find(NODES, "x", chain(names, values)), star.items())
        named = ((x, star[merged.get(x, x)]) for x in names if merged.get(x, x) in star)
        changes.replace(INDIVIDUALS, find(INDIVIDUALS, "x", names), named)
        changes.replace(SAME, find(SAME, "x", rewired), (row for row in merged.items() if row[0] in rewired))
        changes.replace(ALIASES, find(ALIASES, "x", rewired), (row for row in _aliases(merged) if row[1] in rewired))

    def _note_edges(self, changes: Changes, edges: list[Row], merged: dict[int, int]) -> None:
        find, engine = self._tables.find, self._engine
        rewired = {x for x in self._region.rewired if x < LITERALS}
        stored = chain(find(EDGES, "s", self._region.floors), find(EDGES, "o", rewired))
        changes.replace(EDGES, filter(self._is_redone, stored), edges)

        engine.put(ALIASES, ALIASES.columns, _aliases(merged))
        put_assertions(self.fixpoint.state, self.fixpoint.facts, False)
        properties = self._theory.property_ids | self._region.lapsed  # the hierarchy has rows there too
        for table in (IMPLIED, SHARED) if rewired else ():
            old = (row for end in "so" for row in find(table, end, rewired) if row[1] in properties)
            changes.replace(table, old, filter(self._touches_rewired, engine.rows(f"SELECT s, p, o FROM {table}")))
        members = engine.rows(f"SELECT {CLIQUE_MEMBERS.columns} FROM {CLIQUE_MEMBERS}")
        changes.replace(CLIQUE_MEMBERS, find(CLIQUE_MEMBERS, "x", rewired), (m for m in members if m[2] in rewired))
        supers = set(engine.rows(f"SELECT {SUPERS.columns} FROM {SUPERS}"))
        changes.came[SUPERS] = supers.difference(find(SUPERS, "sub", (row[0] for row in supers)))
        values = {edge[2] for edge in changes.came[EDGES] if edge[2] >= LITERALS}
        made = {(id, text) for id, text in engine.rows(f"SELECT id, text FROM {TERMS}") if id in values}
        changes.came[TERMS] = new_terms(self._tables, made)


def _key(s: int, role: int, o: int) -> Row:
    return s, role, min(o, LITERALS)


def _aliases(merged: dict[int, int]) -> set[Row]:
    return {(representative, name) for x, representative in merged.items() for name in (x, representative)}
