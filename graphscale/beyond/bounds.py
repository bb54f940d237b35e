"""How much an incomplete result may lack, for each class and property."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from graphscale.errors import InconsistentError
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.verdict import open_names
from graphscale.report import Bound, Bounds
from graphscale.store.graph import ASSERTED, TRIPLES, Graph
from graphscale.store.result import ALIASES, INDIVIDUALS, SHARED, STAR_CLASSES, STAR_SIZES, TABLES, Result

log = logging.getLogger(__name__)

_Counts = Counter[tuple[bool, int]]  # by whether the term is a class, and its id


def add_bounds(result: Result, fixpoint: Fixpoint, by_cases: Callable[[], Fixpoint] | None) -> None:
    """For a result that has had no reasoning by cases, `by_cases` runs the loop again with it."""
    graph, report = result.graph, result.report
    certain = proved = _count(result)
    is_bounded = True
    if by_cases and not report["complete"]:
        log.info("finding the upper bound")
        with _result_set_aside(graph):
            try:
                proved = _count((fixpoint := by_cases()).result())
            except InconsistentError as error:
                is_bounded = False
                report["warnings"].append(f"there is no upper bound, because reasoning by cases finds it {error}")
    more, open_properties = open_names(fixpoint.state, fixpoint.ontology, fixpoint.settlement)
    classes = result.classes.union(more, filter(graph.reports, fixpoint.state.clauses.classes))
    properties = {OWL.sameAs, *(each.term for each in fixpoint.ontology.properties if graph.reports(each.term))}

    def bound(term: str, is_class: bool, extra: int | None) -> Bound:
        key = is_class, graph.ids(term)
        most = proved[key] + extra if is_bounded and extra is not None else None
        return Bound(certain=certain[key], possible=most, exact=most == certain[key])

    report["bounds"] = Bounds(
        classes={term: bound(term, True, more.get(term, 0)) for term in sorted(classes)},
        properties={term: bound(term, False, None if term in open_properties else 0) for term in sorted(properties)},
    )


@contextmanager
def _result_set_aside(graph: Graph) -> Iterator[None]:
    engine, tables = graph.engine, [table for table in TABLES if table not in ASSERTED]
    for table in tables:
        engine.table(f"certain_{table}", f"SELECT * FROM {table}")
    try:
        yield
    finally:
        for table in tables:
            engine.table(table, f"SELECT * FROM certain_{table}")
            engine.drop(f"certain_{table}")


def _count(result: Result) -> _Counts:
    """The asserted and inferred facts, without expanding equal names."""
    engine, same_as = result.graph.engine, result.graph.ids(OWL.sameAs)
    sizes = f"(SELECT representative, count(*) AS n FROM {ALIASES} GROUP BY representative)"
    members = engine.rows(
        f"SELECT class, sum(members) FROM {STAR_CLASSES} JOIN {STAR_SIZES} USING (star) GROUP BY class"
    )
    assertions = engine.rows(f"""
        SELECT p, sum(n) FROM (
            SELECT p, 1 AS n FROM ({result.implied.select()}) i UNION ALL
            SELECT p, 1 FROM {TRIPLES} SEMI JOIN {INDIVIDUALS} ON s = x
            WHERE p <> {same_as} AND s NOT IN (SELECT x FROM {ALIASES}) AND o NOT IN (SELECT x FROM {ALIASES}) UNION ALL
            SELECT p, coalesce(a.n, 1) * coalesce(b.n, 1) FROM {SHARED}
            LEFT JOIN {sizes} a ON s = a.representative LEFT JOIN {sizes} b ON o = b.representative UNION ALL
            SELECT {same_as}, n * (n - 1) FROM {sizes} a) facts
        GROUP BY p""")
    return Counter({(True, id): int(n) for id, n in members} | {(False, id): int(n) for id, n in assertions})
