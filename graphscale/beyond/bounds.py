"""How much an incomplete result may lack: runs the loop on the strengthened ontology, and compares the counts."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from graphscale.beyond.dl import DLOntology
from graphscale.beyond.strengthen import strengthen
from graphscale.ontology.axioms import HasKey, Ontology, Usage
from graphscale.prover.horn import HornProver
from graphscale.rdf.terms import is_reported
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.state import Clash, State
from graphscale.refine.verdict import unread
from graphscale.report import Bound, Bounds
from graphscale.rules.clauses import Clauses
from graphscale.rules.normalise import normalise
from graphscale.store.graph import TERMS, TRIPLES, Graph
from graphscale.store.result import ALIASES, IMPLIED, INDIVIDUALS, SHARED, STAR_CLASSES, STAR_SIZES, TABLES, Result

log = logging.getLogger(__name__)

_Counts = Counter[tuple[bool, int]]  # by whether the term is a class, and its id


class _Unbounded(Exception):
    pass


def add_bounds(result: Result, ontology: Ontology, clauses: Clauses, usage: Usage) -> None:
    graph, report = result.graph, result.report
    properties = {OWL.sameAs, *(each.term for each in ontology.properties if is_reported(each.term))}
    classes = result.classes | set(filter(is_reported, DLOntology(ontology, clauses).classes))
    certain = _count(graph)
    possible, unbounded = certain, set[str]()
    if not report["complete"]:
        log.info("finding the upper bound")
        try:
            possible, unbounded = _upper_bound(graph, ontology, clauses, usage)
        except _Unbounded as cause:
            report["warnings"].append(f"there is no upper bound, because {cause}")
            unbounded = classes | properties

    def bound(term: str, is_class: bool) -> Bound:
        key = is_class, graph.ids(term)
        most = None if term in unbounded else possible[key]
        return Bound(certain=certain[key], possible=most, exact=most == certain[key])

    report["bounds"] = Bounds(
        classes={term: bound(term, True) for term in sorted(classes)},
        properties={term: bound(term, False) for term in sorted(properties)},
    )


def _upper_bound(graph: Graph, ontology: Ontology, clauses: Clauses, usage: Usage) -> tuple[_Counts, set[str]]:
    """The counts, and the terms for which they are no bound."""
    if ontology.gaps or any(unread(graph)):
        raise _Unbounded("part of the input could not be read")
    stronger, unbounded = strengthen(ontology, clauses)
    keys = (each for axiom in ontology.axioms for each in axiom.statements if isinstance(each, HasKey))
    if any(unbounded.intersection(key.properties) for key in keys):
        raise _Unbounded("a key compares values that are not in the data")
    upper = normalise(stronger)
    if upper.gaps:
        raise _Unbounded("the ontology is outside OWL 2 DL")
    with _result_set_aside(graph):
        fixpoint = Fixpoint(State.start(graph, upper, HornProver(upper)), stronger, usage)
        try:
            fixpoint.loop.run(checked=False)
        except Clash:
            raise _Unbounded("a property that relates nothing may be needed") from None
        if fixpoint.state.doubts:
            raise _Unbounded("the value of a literal is unknown")
        fixpoint.result()
        return _count(graph), {each.term for each in unbounded}


@contextmanager
def _result_set_aside(graph: Graph) -> Iterator[None]:
    engine, tables = graph.engine, TABLES.keys() - {TERMS, TRIPLES}
    for table in tables:
        engine.table(f"certain_{table}", f"SELECT * FROM {table}")
    try:
        yield
    finally:
        for table in tables:
            engine.table(table, f"SELECT * FROM certain_{table}")
            engine.drop(f"certain_{table}")


def _count(graph: Graph) -> _Counts:
    """The asserted and inferred facts of the result in the engine, without expanding them."""
    engine, same_as = graph.engine, graph.ids(OWL.sameAs)
    sizes = f"(SELECT representative, count(*) AS n FROM {ALIASES} GROUP BY representative)"
    members = engine.rows(
        f"SELECT class, sum(members) FROM {STAR_CLASSES} JOIN {STAR_SIZES} USING (star) GROUP BY class"
    )
    assertions = engine.rows(f"""
        SELECT p, sum(n) FROM (
            SELECT p, 1 AS n FROM {IMPLIED} UNION ALL
            SELECT p, 1 FROM {TRIPLES} SEMI JOIN {INDIVIDUALS} ON s = x
            WHERE p <> {same_as} AND s NOT IN (SELECT x FROM {ALIASES}) AND o NOT IN (SELECT x FROM {ALIASES}) UNION ALL
            SELECT p, coalesce(a.n, 1) * coalesce(b.n, 1) FROM {SHARED}
            LEFT JOIN {sizes} a ON s = a.representative LEFT JOIN {sizes} b ON o = b.representative UNION ALL
            SELECT {same_as}, n * (n - 1) FROM {sizes} a) facts
        GROUP BY p""")
    return Counter({(True, id): int(n) for id, n in members} | {(False, id): int(n) for id, n in assertions})
