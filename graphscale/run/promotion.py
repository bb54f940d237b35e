"""The RDF reading. Derived triples with a meaning in the language join the input, and the loop runs again.

    :kindOf rdfs:subPropertyOf rdfs:subClassOf .  :Cello :kindOf :Strings .

The first run derives `:Cello rdfs:subClassOf :Strings` as a property assertion, and the second reads it as an axiom.
Most inputs promote nothing, and take one run.
"""

import logging
from collections.abc import Iterator
from functools import partial

import pyarrow as pa

from graphscale.engine.base import among
from graphscale.errors import InconsistentError
from graphscale.ontology.built_ins import HIERARCHY, METACLASSES, REFLEXIVE, BuiltIns, with_stand_ins
from graphscale.options import Options
from graphscale.rdf.arrays import strings, to_arrow
from graphscale.rdf.ids import LITERALS, Ids
from graphscale.rdf.terms import is_iri
from graphscale.rdf.vocabulary import OWL, RDF, RDFS
from graphscale.run.inference import infer
from graphscale.run.settling import PROMOTED, STAND_INS, settle, spell_out
from graphscale.run.split import Split, split
from graphscale.store.graph import TERMS, TRIPLES, Graph
from graphscale.store.implied import IMPLIED
from graphscale.store.result import ALIASES, INDIVIDUALS, SHARED, STAR_CLASSES, VOCABULARY, Result

log = logging.getLogger(__name__)

_STAND_INS = pa.schema([("literal", pa.int64()), ("id", pa.int64()), ("text", pa.string())])


def infer_rdf(graph: Graph, options: Options) -> Result:
    """Like `infer`. The graph holds the asserted triples again at the end, also after an `InconsistentError`."""
    promotion, hierarchy = _Promotion(graph), graph.provenance.hierarchy
    try:
        while True:
            found = split(graph)
            promotion.read(found)
            if promotion.promote(None):
                continue
            graph.provenance.hierarchy = hierarchy or not HIERARCHY.isdisjoint(promotion.built_ins.read)
            result = infer(graph, options, found)
            if not promotion.promote(result):
                break
    except InconsistentError:
        promotion.withdraw()
        raise
    finally:
        graph.provenance.hierarchy = hierarchy
    return promotion.finish(result)


def resume_rdf(result: Result, found: Split) -> Result | None:
    """Finish the result of a resumed loop. None if there is something to promote, which takes a full run."""
    promotion = _Promotion(result.graph)
    promotion.read(found)
    if promotion.promote(None) or promotion.promote(result):
        promotion.withdraw()
        return None
    return promotion.finish(result)


class _Promotion:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._engine, self._ids = graph, graph.engine, graph.ids
        self._promoted = self._stand_ins = 0
        self._engine.put(PROMOTED, PROMOTED.columns, [])
        self._engine.put(STAND_INS, STAND_INS.columns, [])

    def read(self, found: Split) -> None:
        self._found, self.built_ins = found, BuiltIns.of(found.schema)
        self._mixed = with_stand_ins(found.schema, found.usage)

    def promote(self, result: Result | None) -> int:
        """Add to the graph what follows from its own triples, or from a result. Returns how many triples are new."""
        engine = self._engine
        steps = [*(self._derived(result) if result else self._tautologies()), *self._values(result)]
        offered = " UNION ALL ".join(f"SELECT s, p, o FROM ({step}) t" for step in steps)
        new = f"SELECT DISTINCT s, p, o FROM ({offered}) n ANTI JOIN {TRIPLES} USING (s, p, o)"
        if not (steps and (count := engine.table("promoting", new))):
            return 0
        log.info("%s derived triples join the input", f"{count:,}")
        self._graph.put_terms("new_terms", [OWL.sameAs, *REFLEXIVE])
        for terms in ("new_terms", VOCABULARY) if result else ("new_terms",):
            self._graph.add_terms(terms)
        for table in (TRIPLES, PROMOTED):
            engine.insert(table, "SELECT s, p, o FROM promoting")
        self._promoted += count
        return count

    def withdraw(self) -> None:
        if self._promoted:
            self._engine.table(TRIPLES, f"SELECT s, p, o FROM {TRIPLES} ANTI JOIN {PROMOTED} USING (s, p, o)")
        if self._stand_ins:
            self._engine.delete(TERMS, ["id"], f"SELECT id FROM {STAND_INS}")

    def finish(self, result: Result) -> Result:
        if unsettled := self._promoted or self._has_aliases():
            spell_out(result)
        self.withdraw()
        if self._promoted or self.built_ins.predicates():
            result.checkpoint = None
        if unsettled:
            # Equal names are made equivalent only so that the loop knows.
            asked_for = HIERARCHY if self._graph.provenance.hierarchy else self.built_ins.mentioned
            settle(result, {OWL.equivalentClass, OWL.equivalentProperty}.difference(asked_for))
        self._widen_open(result)
        return result

    def _widen_open(self, result: Result) -> None:
        """If a triple that would be promoted may be missing, then so may any other."""
        found, fed_back = result.report["open"], self.built_ins.predicates() | self._mixed
        classes = result.classes if RDF.type in self.built_ins.read else METACLASSES
        if not (fed_back.isdisjoint(found["properties"]) and classes.isdisjoint(found["classes"])):
            terms = {text for (text,) in self._engine.rows(f"SELECT text FROM {VOCABULARY}")}
            found["classes"] = sorted(result.classes.union(found["classes"]))
            found["properties"] = sorted((terms - result.classes - {RDF.type}).union(found["properties"], self._mixed))

    def _has_aliases(self) -> bool:
        return self._engine.value(f"SELECT count(*) FROM {ALIASES}") > 0

    def _tautologies(self) -> Iterator[str]:
        """They are never written, but an axiom about their predicate makes something of them."""
        ids, read = self._ids, self.built_ins.read
        if OWL.sameAs in read:
            for end in "spo":
                yield f"SELECT {end} AS s, {ids(OWL.sameAs)} AS p, {end} AS o FROM {TRIPLES} WHERE {end} < {LITERALS}"
        for predicate in read & REFLEXIVE.keys():
            declared = f"p = {ids(RDF.type)} AND {among('o', map(ids, REFLEXIVE[predicate]))}"
            yield f"SELECT s, {ids(predicate)} AS p, s AS o FROM (SELECT s FROM {TRIPLES} WHERE {declared}) d"

    def _derived(self, result: Result) -> Iterator[str]:
        ids, built_ins = self._ids, self.built_ins
        if predicates := built_ins.predicates():
            wanted = f"{among('p', map(ids, predicates))} AND NOT (p = {ids(OWL.sameAs)} AND s = o)"
            yield from (f"SELECT s, p, o FROM {table} WHERE {wanted}" for table in (IMPLIED, SHARED))
        meaningful = METACLASSES | {kind for each in built_ins.read & REFLEXIVE.keys() for kind in REFLEXIVE[each]}
        if classes := result.classes if RDF.type in built_ins.read else result.classes & meaningful:
            yield f"""SELECT x AS s, {ids(RDF.type)} AS p, class AS o
                FROM {INDIVIDUALS} JOIN {STAR_CLASSES} USING (star) WHERE {among("class", map(ids, classes))}"""
        if self._has_aliases():
            yield self._equivalences(result)

    def _equivalences(self, result: Result) -> str:
        """Another name of a class is an equivalent class, and likewise for a property."""
        ids, (schema, usage) = self._ids, self._found
        classes = {*result.classes, *usage.classes, OWL.Thing, OWL.Nothing}
        classes.update(o for _, p, o in schema if p == RDF.type)
        classes.update(s for s, p, o in schema if p == RDF.type and o in (OWL.Class, RDFS.Class))
        classes.update(s for s, p, _ in schema if p in (OWL.onProperty, OWL.intersectionOf, OWL.unionOf, OWL.oneOf))
        classes.update(term for s, p, o in schema if p in (RDFS.subClassOf, OWL.equivalentClass) for term in (s, o))
        properties = {RDF.type, *(each.term for each in usage.properties), *(p for _, p, _ in schema)}
        properties.update(each.term for each in self._found.ontology(self._graph).properties)
        uses = [(ids(term), ids(OWL.equivalentClass), 1) for term in classes]
        uses += [(ids(term), ids(OWL.equivalentProperty), 0) for term in filter(is_iri, properties)]
        self._engine.put("uses", "x, p, blank", uses)
        return f"""
            SELECT used.x AS s, p, other.x AS o
            FROM (SELECT representative, x, p, blank FROM uses JOIN {ALIASES} USING (x)) used
            JOIN (SELECT representative, x FROM {ALIASES} WHERE x NOT IN (SELECT id FROM {STAND_INS})) other
            USING (representative) WHERE used.x <> other.x AND (other.x < 0 OR blank = 1)"""

    def _values(self, result: Result | None) -> Iterator[str]:
        """From literals to the individuals that stand in for them, and back."""
        if not self._mixed:
            return
        engine, ids = self._engine, self._ids
        facts = [select for select, _, _ in result.derived()] if result else [f"SELECT s, p, o FROM {TRIPLES}"]
        known = " UNION ALL ".join(f"SELECT s, p, o FROM ({select}) f" for select in facts)
        valued = f"SELECT s, p, o FROM ({known}) k WHERE {among('p', map(ids, self._mixed))} AND o >= {LITERALS}"
        new = f"SELECT DISTINCT o AS literal FROM ({valued}) v WHERE o NOT IN (SELECT literal FROM {STAND_INS})"
        engine.transform("new_stand_ins", new, partial(_stand_ins, ids), _STAND_INS)
        if count := engine.table("new_terms", "SELECT id, text FROM new_stand_ins"):
            self._graph.add_terms("new_terms")
            engine.insert(STAND_INS, "SELECT literal, id FROM new_stand_ins")
            self._stand_ins += count
        if self._stand_ins:
            yield f"SELECT s, p, id AS o FROM ({valued}) v JOIN {STAND_INS} ON o = literal"
        if self._stand_ins and result:
            yield f"SELECT s, p, literal AS o FROM ({known}) k JOIN {STAND_INS} ON o = id WHERE p <> {ids(OWL.sameAs)}"


def _stand_ins(ids: Ids, batch: pa.RecordBatch) -> pa.Table:
    texts = strings([f"_:value{literal}" for literal in batch["literal"].to_pylist()])
    return pa.Table.from_arrays([batch["literal"], to_arrow(ids.of_array(texts)), texts], schema=_STAND_INS)
