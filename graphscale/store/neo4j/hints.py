"""What the ontology says about that which a property graph does not keep: namespaces and datatypes."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from graphscale.engine.base import among
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.ontology.schema import is_schema_class, is_schema_predicate
from graphscale.rdf.reader import Reader
from graphscale.rdf.sources import Source
from graphscale.rdf.terms import Triple, is_iri, is_reported
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, XSD
from graphscale.store import loading
from graphscale.store.graph import TRIPLES

TYPING = (RDFS.range, RDFS.subPropertyOf, OWL.equivalentProperty)


class Hints(NamedTuple):
    names: set[str]  # the IRIs in axioms
    typing: list[Triple]  # the triples with a predicate of TYPING


def hints_of(inputs: Sequence[Source], reader: Reader, scratch: Path) -> Hints:
    if not inputs:
        return Hints(set(), [])
    with closing(DuckDBEngine()) as engine:
        graph, a = loading.load(engine, list(inputs), reader, scratch), reader.ids(RDF.type)
        used = engine.rows(f"SELECT DISTINCT CASE WHEN p = {a} THEN o ELSE p END FROM {TRIPLES}")
        text = graph.texts(id for (id,) in used)
        schema = [
            id for id, term in text.items() if is_schema_predicate(term) or is_schema_class(term) or term == RDF.first
        ]
        rows = engine.rows(
            f"SELECT s, p, o FROM {TRIPLES} WHERE {among(f'CASE WHEN p = {a} THEN o ELSE p END', schema)}"
        )
        text = graph.texts({id for row in rows for id in row})
    typing = [(text[s], text[p], text[o]) for s, p, o in rows if text[p] in TYPING and is_iri(text[o])]
    return Hints(set(filter(is_reported, text.values())), typing)


def datatypes(typing: Iterable[Triple]) -> dict[str, str]:
    """By property: its range, or that of a property above it."""
    triples = sorted(typing)
    found = {s: o for s, p, o in triples if p == RDFS.range and o in XSD}
    above = [(s, o) for s, p, o in triples if p != RDFS.range]
    above += [(o, s) for s, p, o in triples if p == OWL.equivalentProperty]
    while more := {below: found[each] for below, each in above if each in found and below not in found}:
        found |= more
    return found
