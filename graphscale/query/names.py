"""Finds the term that a user means by a full IRI, a prefixed name or a local name."""

from collections.abc import Iterable
from difflib import get_close_matches

import pyarrow as pa

from graphscale.errors import GraphscaleError
from graphscale.rdf.arrays import strings
from graphscale.rdf.terms import split_iri
from graphscale.rdf.vocabulary import OWL, STANDARD_PREFIXES
from graphscale.store.result import Result

_SHOWN = 3


def find_class(result: Result, name: str) -> str:
    classes = result.classes | {OWL.Thing, OWL.Nothing}
    found = [term for term in _spellings(result, name) if term in classes]
    found = found[:1] or [term for term in result.classes if split_iri(term)[1] == str(name)]
    return _the_one("class", name, found, classes)


def find_individual(result: Result, name: str) -> str:
    graph = result.graph
    individuals = "SELECT text FROM terms SEMI JOIN individuals ON id = x"
    for term in _spellings(result, name):
        if (term,) in graph.engine.rows(f"{individuals} WHERE id = {graph.ids(term)}"):
            return term
    graph.engine.load("endings", pa.Table.from_arrays([strings([f"{mark}{name}>" for mark in "#/:"])], ["ending"]))
    found = graph.engine.rows(f"""
        SELECT text FROM ({individuals}) i JOIN endings ON right(text, length(ending)) = ending LIMIT {_SHOWN + 1}""")
    return _the_one("individual", name, [text for (text,) in found], ())


def _spellings(result: Result, name: str) -> list[str]:
    if type(name).__name__ == "BNode":
        return [f"_:{name}"]
    name = str(name)  # an rdflib term does not equal its text
    if name.startswith(("<", "_:")):
        return [name]
    prefix, colon, local = name.partition(":")
    namespace = {**STANDARD_PREFIXES, **result.graph.prefixes}.get(prefix) if colon else None
    return [f"<{name}>", *([f"<{namespace}{local}>"] if namespace else [])]


def _the_one(kind: str, name: str, found: list[str], known: Iterable[str]) -> str:
    if len(found) == 1:
        return found[0]
    if found:
        raise GraphscaleError(f"the {kind} name {name} is ambiguous: {', '.join(sorted(found)[:_SHOWN])}")
    by_name = {split_iri(term)[1].lower(): term for term in sorted(known)}
    nearest = [
        by_name[key] for key in get_close_matches(split_iri(f"<{name.strip('<>')}>")[1].lower(), by_name, _SHOWN)
    ]
    raise GraphscaleError(f"there is no {kind} {name}" + (f"; did you mean {' or '.join(nearest)}?" if nearest else ""))
