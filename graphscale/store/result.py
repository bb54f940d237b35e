"""A finished materialisation. It is kept compressed, and expanded only when someone reads it."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Self

import pyarrow as pa

from graphscale.engine import Engine
from graphscale.engine.base import among
from graphscale.engine.table import Table
from graphscale.rdf.ids import Ids
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.report import Report
from graphscale.store.graph import DEFAULT_GRAPH, QUADS, SET_ASIDE, TERMS, TRIPLES, Graph, Provenance
from graphscale.store.implied import CLIQUE_MEMBERS, IMPLIED, SUPERS, Implied

_WRITERS = ("refine.compress", "refine.assertions", "run.hierarchy", "run.settling")
INDIVIDUALS = Table("individuals", "x, star", _WRITERS)  # every name of every individual
STAR_SIZES = Table("star_sizes", "star, members", _WRITERS)
STAR_CLASSES = Table("star_classes", "star, class", _WRITERS)  # the named classes of a star's members
ALIASES = Table("aliases", "representative, x", _WRITERS)  # the names of each individual that has more than one
SHARED = Table("shared", "s, p, o", _WRITERS)  # the property assertions of those individuals, between representatives
VOCABULARY = Table("vocabulary", "id, text", _WRITERS)  # their classes and properties, to spare a join with all terms

HAS_ALIAS = f"(s IN (SELECT x FROM {ALIASES}) OR o IN (SELECT x FROM {ALIASES}))"
COLUMNS = "s.text AS s, p.text AS p, o.text AS o"

# All that a store keeps, each with the order in which look-ups are quickest. The last three are the loop's own.
TABLES: dict[str, str] = {
    TERMS: "id",
    TRIPLES: "p, s",
    QUADS: "g, p, s",
    SET_ASIDE: "s",
    INDIVIDUALS: "x",
    STAR_SIZES: "star",
    STAR_CLASSES: "class",
    ALIASES: "x",
    SHARED: "p, s",
    IMPLIED: "p, s",
    SUPERS: "p",
    CLIQUE_MEMBERS: "p, x",
    VOCABULARY: "id",
    "nodes": "x",
    "edges": "r",
    "same": "x",
}


@dataclass
class Result:
    graph: Graph
    report: Report
    classes: set[str]
    expansion: int  # how many of the inferred triples come from having several names
    checkpoint: dict[str, Any] | None = None  # with which the loop can go on
    _other_types: dict[str, int] | None = field(default=None, init=False)

    @cached_property
    def implied(self) -> Implied:
        # Without an expansion, all that holds of an individual with several names is asserted.
        return Implied(self.graph.engine, f"NOT {HAS_ALIAS}" if self.expansion else "TRUE")

    def other_types(self) -> dict[str, int]:
        """How many members each class has that no star holds, such as owl:Class. A store remembers that."""
        if self._other_types is None:
            is_rdf = self.graph.provenance.semantics == "rdf"
            tables = [TRIPLES, *(f"({select}) d" for select, _, _ in list(self.derived())[1:] if is_rdf)]
            typed = (f"SELECT o FROM {table} WHERE p = {self.graph.ids(RDF.type)}" for table in tables)
            counts = f"SELECT o, count(*) AS n FROM ({' UNION ALL '.join(typed)}) t GROUP BY o"
            others = dict(
                self.graph.engine.rows(f"SELECT o, n FROM ({counts}) c ANTI JOIN {STAR_CLASSES} ON o = class")
            )
            self._other_types = dict(sorted((text, others[o]) for o, text in self.graph.texts(others).items()))
        return self._other_types

    def metadata(self) -> str:
        """All but the tables, as JSON."""
        self._other_types = None  # the tables may have changed in place
        return json.dumps({**self.outline(), "other_types": self.other_types()})

    def outline(self) -> dict[str, Any]:
        """As much of that as is known without reading a table."""
        graph = {"seed": self.graph.ids.seed, "size": self.graph.size, "provenance": asdict(self.graph.provenance)}
        result = {"report": self.report, "classes": sorted(self.classes), "expansion": self.expansion}
        return {**graph, **result, "checkpoint": self.checkpoint}

    @classmethod
    def restore(cls, engine: Engine, metadata: str) -> Self:
        """The result whose tables are in the engine."""
        kept = json.loads(metadata)
        graph = Graph(engine, Ids(kept["seed"]), kept["size"], Provenance(**kept["provenance"]))
        kept["report"].setdefault("clashes", [])
        result = cls(graph, kept["report"], set(kept["classes"]), kept["expansion"], kept["checkpoint"])
        result._other_types = kept.get("other_types")
        if "open" not in kept["report"]:  # format 1 has one verdict for all names
            names = ((), ()) if result.report["complete"] else (result.classes, result.properties())
            result.report["open"] = {"classes": sorted(names[0]), "properties": sorted(names[1])}
        return result

    def properties(self) -> set[str]:
        """Those whose facts are derived, with owl:sameAs."""
        return (
            {text for (text,) in self.graph.engine.rows(f"SELECT text FROM {VOCABULARY}")} - self.classes - {RDF.type}
        )

    def triples(self, inferred: bool, columns: str = COLUMNS, order: bool = False) -> Iterator[pa.RecordBatch]:
        """The inferred or the asserted triples, as text. `columns` spells them from the tables s, p and o."""
        for step in self.spelt_triples(inferred, columns, order):
            yield from self.graph.engine.batches(step)

    def quads(self, columns: str, order: bool = False) -> Iterator[pa.RecordBatch]:
        """The asserted triples, once for each graph that they are in. In the default graph, `g.text` is null."""
        return self.graph.engine.batches(self.spelt_quads(columns, order))

    def spelt_triples(self, inferred: bool, columns: str, order: bool) -> Iterator[str]:
        for select, predicates, objects in self.steps(inferred):
            yield f"""
                SELECT {columns} FROM ({select}) t
                JOIN {TERMS} s ON t.s = s.id JOIN {predicates} p ON t.p = p.id JOIN {objects} o ON t.o = o.id
                {"ORDER BY s.text, p.text, o.text" if order else ""}"""

    def spelt_quads(self, columns: str, order: bool) -> str:
        select = f"SELECT s, p, o, {DEFAULT_GRAPH} AS g FROM {TRIPLES}"
        if self.graph.provenance.quads:
            select += f" ANTI JOIN {QUADS} USING (s, p, o) UNION ALL SELECT s, p, o, g FROM {QUADS}"
        return f"""
            SELECT {columns} FROM ({select}) t
            JOIN {TERMS} s ON t.s = s.id JOIN {TERMS} p ON t.p = p.id JOIN {TERMS} o ON t.o = o.id
            LEFT JOIN {TERMS} g ON t.g = g.id {"ORDER BY g.text, s.text, p.text, o.text" if order else ""}"""

    def steps(self, inferred: bool) -> Iterator[tuple[str, str, str]]:
        """Steps that select those triples, each with the tables that spell its predicates and its objects."""
        if not inferred:
            yield f"SELECT s, p, o FROM {TRIPLES}", TERMS, TERMS
            return
        only = self.graph.provenance.only
        for select, predicates, objects in self.derived():
            yield (
                select if only is None else f"SELECT s, p, o FROM ({select}) d WHERE {self._about(only)}",
                predicates,
                objects,
            )

    def restrict(self, only: list[str] | None) -> None:
        """From now on, write the inferred facts of these classes and properties alone."""
        self.graph.provenance.only = only
        if only is not None:
            counts = (self.graph.engine.value(f"SELECT count(*) FROM ({step}) c") for step, _, _ in self.steps(True))
            self.report["inferred"] = sum(counts)

    def _about(self, terms: list[str]) -> str:
        ids = list(map(self.graph.ids, terms))
        return f"{among('p', ids)} OR (p = {self.graph.ids(RDF.type)} AND {among('o', ids)})"

    def derived(self) -> Iterator[tuple[str, str, str]]:
        """The steps of all inferred triples, whether or not they are to be written."""
        a, same_as = self.graph.ids(RDF.type), self.graph.ids(OWL.sameAs)
        types = f"""
            SELECT x AS s, {a} AS p, class AS o FROM {INDIVIDUALS} JOIN {STAR_CLASSES} USING (star)
            ANTI JOIN (SELECT s, o FROM {TRIPLES} WHERE p = {a}) t ON s = x AND o = class"""
        yield types, VOCABULARY, VOCABULARY
        yield self.implied.select(), VOCABULARY, TERMS
        if self.expansion:
            expanded = f"""
                SELECT coalesce(a.x, s) AS s, p, coalesce(b.x, o) AS o FROM {SHARED}
                LEFT JOIN {ALIASES} a ON s = a.representative LEFT JOIN {ALIASES} b ON o = b.representative
                UNION ALL
                SELECT a.x, {same_as}, b.x FROM {ALIASES} a JOIN {ALIASES} b USING (representative) WHERE a.x <> b.x"""
            yield f"SELECT s, p, o FROM ({expanded}) e ANTI JOIN {TRIPLES} USING (s, p, o)", VOCABULARY, TERMS
