"""The asserted and inferred facts as steps over the compressed tables. Each fact appears once, as in an export."""

from graphscale.ontology.paths import is_reported
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.result import Result


def facts(result: Result, predicate: str | None = None) -> str:
    """Selects s, p and o of the facts with this predicate, or with any. It reads only tables that can hold some."""
    ids = result.graph.ids
    where = f"WHERE p = {ids(predicate)}" if predicate else ""
    asserted = f"SELECT s, p, o FROM triples {where}"
    parts, expanded = [asserted], []
    if predicate in (None, RDF.type):
        a = ids(RDF.type)
        memberships = (
            f"SELECT x AS s, CAST({a} AS BIGINT) AS p, class AS o FROM individuals JOIN star_classes USING (star)"
        )
        parts.append(_unless(memberships, f"SELECT s, p, o FROM triples WHERE p = {a}"))
    if predicate is None or is_reported(predicate):
        parts.append(f"SELECT s, p, o FROM implied {where}")
        expanded.append(f"""
            SELECT coalesce(a.x, s) AS s, p, coalesce(b.x, o) AS o FROM shared
            LEFT JOIN aliases a ON s = a.representative LEFT JOIN aliases b ON o = b.representative {where}""")
    if predicate in (None, OWL.sameAs):
        expanded.append(f"""
            SELECT a.x AS s, CAST({ids(OWL.sameAs)} AS BIGINT) AS p, b.x AS o
            FROM aliases a JOIN aliases b USING (representative) WHERE a.x <> b.x""")
    if result.expansion:
        parts += (_unless(select, asserted) for select in expanded)
    return " UNION ALL ".join(parts)


def _unless(select: str, asserted: str) -> str:
    return f"SELECT s, p, o FROM ({select}) e ANTI JOIN ({asserted}) t USING (s, p, o)"
