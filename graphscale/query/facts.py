"""The asserted and inferred facts as steps over the compressed tables. Each fact appears once, as in an export."""

from graphscale.rdf.terms import is_reported
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import TRIPLES
from graphscale.store.result import ALIASES, IMPLIED, INDIVIDUALS, SHARED, STAR_CLASSES, Result


def facts(result: Result, predicate: str | None = None) -> str:
    """Selects s, p and o of the facts with this predicate, or with any. It reads only tables that can hold some."""
    ids = result.graph.ids
    where = f"WHERE p = {ids(predicate)}" if predicate else ""
    asserted = f"SELECT s, p, o FROM {TRIPLES} {where}"
    parts, expanded = [asserted], []
    if predicate in (None, RDF.type):
        a = ids(RDF.type)
        memberships = (
            f"SELECT x AS s, CAST({a} AS BIGINT) AS p, class AS o FROM {INDIVIDUALS} JOIN {STAR_CLASSES} USING (star)"
        )
        parts.append(_unless(memberships, f"SELECT s, p, o FROM {TRIPLES} WHERE p = {a}"))
    if predicate is None or is_reported(predicate):
        parts.append(f"SELECT s, p, o FROM {IMPLIED} {where}")
        expanded.append(f"""
            SELECT coalesce(a.x, s) AS s, p, coalesce(b.x, o) AS o FROM {SHARED}
            LEFT JOIN {ALIASES} a ON s = a.representative LEFT JOIN {ALIASES} b ON o = b.representative {where}""")
    if predicate in (None, OWL.sameAs):
        expanded.append(f"""
            SELECT a.x AS s, CAST({ids(OWL.sameAs)} AS BIGINT) AS p, b.x AS o
            FROM {ALIASES} a JOIN {ALIASES} b USING (representative) WHERE a.x <> b.x""")
    if result.expansion:
        parts += (_unless(select, asserted) for select in expanded)
    return " UNION ALL ".join(parts)


def _unless(select: str, asserted: str) -> str:
    return f"SELECT s, p, o FROM ({select}) e ANTI JOIN ({asserted}) t USING (s, p, o)"
