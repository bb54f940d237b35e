"""The asserted and inferred facts as steps over the compressed tables. Each fact appears once, as in an export."""

from collections.abc import Iterator

from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import TRIPLES
from graphscale.store.result import ALIASES, INDIVIDUALS, SHARED, STAR_CLASSES, Result


def facts(result: Result, predicate: str | None = None) -> str:
    """Selects s, p and o of the facts with this predicate, or with any. It reads only tables that can hold some."""
    a = result.graph.ids(RDF.type)
    parts = []
    if predicate != RDF.type:
        parts.append(f"SELECT s, p, o FROM {TRIPLES} {having(result, predicate) or f'WHERE p <> {a}'}")
    if predicate in (None, RDF.type):
        # The stars hold all members of their classes, asserted or not.
        parts += f"SELECT s, p, o FROM {TRIPLES} ANTI JOIN {STAR_CLASSES} ON o = class WHERE p = {a}", _members(result)
    return " UNION ALL ".join([*parts, *_implied(result, predicate)])


def inferred(result: Result, predicate: str | None = None) -> str:
    """Those of the facts that are not asserted."""
    types = [_unasserted(result, _members(result), RDF.type)] if predicate in (None, RDF.type) else []
    return " UNION ALL ".join([*types, *_implied(result, predicate)])


def having(result: Result, predicate: str | None) -> str:
    return f"WHERE p = {result.graph.ids(predicate)}" if predicate else ""


def _members(result: Result) -> str:
    a = result.graph.ids(RDF.type)
    return f"SELECT x AS s, CAST({a} AS BIGINT) AS p, class AS o FROM {INDIVIDUALS} JOIN {STAR_CLASSES} USING (star)"


def _implied(result: Result, predicate: str | None) -> Iterator[str]:
    where = having(result, predicate)
    yield result.implied.select(result.graph.ids(predicate) if predicate else None)
    if result.expansion:
        expanded = f"""
            SELECT coalesce(a.x, s) AS s, p, coalesce(b.x, o) AS o FROM {SHARED}
            LEFT JOIN {ALIASES} a ON s = a.representative LEFT JOIN {ALIASES} b ON o = b.representative {where}"""
        yield _unasserted(result, expanded, predicate)
    if result.expansion and predicate in (None, OWL.sameAs):
        equal = f"""
            SELECT a.x AS s, CAST({result.graph.ids(OWL.sameAs)} AS BIGINT) AS p, b.x AS o
            FROM {ALIASES} a JOIN {ALIASES} b USING (representative) WHERE a.x <> b.x"""
        yield _unasserted(result, equal, OWL.sameAs)


def _unasserted(result: Result, select: str, predicate: str | None) -> str:
    asserted = f"SELECT s, p, o FROM {TRIPLES} {having(result, predicate)}"
    return f"SELECT s, p, o FROM ({select}) e ANTI JOIN ({asserted}) t USING (s, p, o)"
