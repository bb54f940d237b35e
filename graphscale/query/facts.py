"""The asserted and inferred facts as steps over the compressed tables. Each fact appears once, as in an export."""

from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import TRIPLES
from graphscale.store.result import ALIASES, IMPLIED, INDIVIDUALS, SHARED, STAR_CLASSES, Result


def facts(result: Result, predicate: str | None = None) -> str:
    """Selects s, p and o of the facts with this predicate, or with any. It reads only tables that can hold some."""
    return f"SELECT s, p, o FROM {TRIPLES} {having(result, predicate)} UNION ALL {inferred(result, predicate)}"


def having(result: Result, predicate: str | None) -> str:
    return f"WHERE p = {result.graph.ids(predicate)}" if predicate else ""


def inferred(result: Result, predicate: str | None = None) -> str:
    """Those of the facts that are not asserted."""
    ids, where = result.graph.ids, having(result, predicate)
    parts, expanded = [f"SELECT s, p, o FROM {IMPLIED} {where}"], []
    if predicate in (None, RDF.type):
        a = ids(RDF.type)
        memberships = (
            f"SELECT x AS s, CAST({a} AS BIGINT) AS p, class AS o FROM {INDIVIDUALS} JOIN {STAR_CLASSES} USING (star)"
        )
        parts.append(_unless(memberships, f"SELECT s, p, o FROM {TRIPLES} WHERE p = {a}"))
    expanded.append(f"""
        SELECT coalesce(a.x, s) AS s, p, coalesce(b.x, o) AS o FROM {SHARED}
        LEFT JOIN {ALIASES} a ON s = a.representative LEFT JOIN {ALIASES} b ON o = b.representative {where}""")
    if predicate in (None, OWL.sameAs):
        expanded.append(f"""
            SELECT a.x AS s, CAST({ids(OWL.sameAs)} AS BIGINT) AS p, b.x AS o
            FROM {ALIASES} a JOIN {ALIASES} b USING (representative) WHERE a.x <> b.x""")
    if result.expansion:
        parts += (_unless(select, f"SELECT s, p, o FROM {TRIPLES} {where}") for select in expanded)
    return " UNION ALL ".join(parts)


def _unless(select: str, asserted: str) -> str:
    return f"SELECT s, p, o FROM ({select}) e ANTI JOIN ({asserted}) t USING (s, p, o)"


def other_types(result: Result) -> dict[int, int]:
    """How many members each class has that no star holds, such as owl:Class or a class expression."""
    typed = (f"SELECT o FROM {table} {having(result, RDF.type)}" for table in (TRIPLES, IMPLIED))
    counts = f"SELECT o, count(*) AS n FROM ({' UNION ALL '.join(typed)}) t GROUP BY o"
    return dict(result.graph.engine.rows(f"SELECT o, n FROM ({counts}) c ANTI JOIN {STAR_CLASSES} ON o = class"))
