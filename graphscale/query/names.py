"""Finds the term that a user means by a full IRI, a prefixed name, a local name or a label."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

import pyarrow as pa
import pyoxigraph as ox

from graphscale.engine.base import among
from graphscale.errors import GraphscaleError
from graphscale.rdf.arrays import strings
from graphscale.rdf.terms import Literal, Triple, blank_node, is_literal, split_iri
from graphscale.rdf.vocabulary import OWL, RDF, STANDARD_PREFIXES, XSD
from graphscale.store.graph import TERMS
from graphscale.store.labels import with_label
from graphscale.store.result import INDIVIDUALS, VOCABULARY, Result

_SHOWN = 3
_MOST_EDITS = 3
_INDIVIDUALS = f"SELECT id, text FROM {TERMS} SEMI JOIN {INDIVIDUALS} ON id = x"


def find_class(result: Result, name: str) -> str:
    return _find_among("class", result, name, result.classes, (OWL.Thing, OWL.Nothing))


def find_property(result: Result, name: str) -> str:
    vocabulary = _vocabulary(result) - {RDF.type}
    # A class may be a property too, so it is accepted, but not preferred or suggested.
    return _find_among("property", result, name, vocabulary - result.classes, result.classes)


def find_written(result: Result, name: str) -> str:
    """A class or a property of which facts may be inferred. `a` stands for all classes."""
    if type(name) is str and name == "a":
        return RDF.type
    return _find_among("class or property", result, name, _vocabulary(result), ())


def find_individual(result: Result, name: str) -> str:
    graph = result.graph
    for term in _spellings(result, name):
        if graph.engine.rows(f"SELECT x FROM {INDIVIDUALS} WHERE x = {graph.ids(term)}"):
            return term
    found = _with_local_name(result, name, _INDIVIDUALS)
    if not found and (labelled := {graph.ids(term): term for term in with_label(graph, str(name))}):
        found = [labelled[x] for (x,) in graph.engine.rows(f"SELECT x FROM {INDIVIDUALS} WHERE {among('x', labelled)}")]
    return _the_one("individual", name, found, () if found else _similar(result, name, _INDIVIDUALS))


def find_fact(result: Result, s: str, p: str, o: str) -> Triple:
    predicate = find_term(result, p, in_vocabulary=True)
    return _find(result, s, False), predicate, _find(result, o, predicate == RDF.type)


def find_term(result: Result, name: str, in_vocabulary: bool = False) -> str:
    """Also `a`, which means rdf:type only as a predicate."""
    return RDF.type if type(name) is str and name == "a" else _find(result, name, in_vocabulary)


def _find(result: Result, name: str, in_vocabulary: bool) -> str:
    """Any term of the result, or a literal as Turtle writes it, which need not be in the result."""
    if type(name).__name__ == "Literal":
        return spell(name)
    if name.startswith(('"', "'")):
        if literal := _literal(result, name):
            return literal
        raise GraphscaleError(f'{name} is not a literal such as "text", "text"@en or "1"^^xsd:integer')
    graph, vocabulary = result.graph, _vocabulary(result)
    for term in _spellings(result, name):
        known = term in vocabulary or term in (OWL.Thing, OWL.Nothing)
        if known or (term,) in graph.engine.rows(f"SELECT text FROM {TERMS} WHERE id = {graph.ids(term)}"):
            return term
    if literal := _literal(result, name):
        return literal
    iris = f"SELECT id, text FROM {TERMS} WHERE id < 0"
    found = {term for term in vocabulary if split_iri(term)[1] == str(name)}
    if not (found and in_vocabulary):  # where a class or property belongs, no individual makes its name ambiguous
        found.update(_with_local_name(result, name, iris))
    if not found:
        found = set(with_label(graph, str(name)))
        found = found & vocabulary or found if in_vocabulary else found
    return _the_one("term", name, list(found), () if found else [*vocabulary, *_similar(result, name, iris)])


def spell(term: str) -> str:
    """The text of an rdflib term."""
    import rdflib

    if isinstance(term, rdflib.Literal):
        return Literal(str(term), f"<{term.datatype}>" if term.datatype else XSD.string, term.language or "").term()
    return blank_node(term) if isinstance(term, rdflib.BNode) else f"<{term}>"


def listed(terms: Iterable[str]) -> bytes:
    """One bare IRI, or label of a blank node, a line."""
    return "".join(f"{term.strip('<>')}\n" for term in terms).encode()


def prefixes(result: Result) -> dict[str, str]:
    return {**STANDARD_PREFIXES, **result.graph.prefixes}


def _vocabulary(result: Result) -> set[str]:
    return {text for (text,) in result.graph.engine.rows(f"SELECT text FROM {VOCABULARY}")}


def _find_among(kind: str, result: Result, name: str, known: Collection[str], others: Collection[str]) -> str:
    for term in _spellings(result, name):
        if term in known or term in others:
            return term
    found = [term for term in known if split_iri(term)[1] == str(name)]
    found = found or [term for term in others if split_iri(term)[1] == str(name)]
    return _the_one(kind, name, found or [term for term in _labelled(result, name) if term in known], known)


def is_label(result: Result, text: str) -> bool:
    """Whether some words are the label of a class, and so no expression."""
    return not result.classes.isdisjoint(_labelled(result, text))


def _labelled(result: Result, name: str) -> list[str]:
    """Manchester syntax puts a label in single quotes."""
    name = str(name)
    return with_label(result.graph, name[1:-1] if re.fullmatch(r"'[^']+'", name) else name)


def _spellings(result: Result, name: str) -> list[str]:
    if type(name).__name__ == "BNode":
        return [blank_node(name)]
    if isinstance(name, ox.NamedNode | ox.BlankNode):
        return [str(name)]
    name = str(name)  # an rdflib term does not equal its text
    if name != name.encode(errors="replace").decode():
        raise GraphscaleError(f"the name {name!a} is not valid Unicode")
    if name.startswith(("<", "_:")):
        return [name]
    prefix, colon, local = name.partition(":")
    namespace = prefixes(result).get(prefix) if colon else None
    return [f"<{name}>", *([f"<{namespace}{local}>"] if namespace else [])]


def _literal(result: Result, name: str) -> str | None:
    header = "".join(
        f"@prefix {prefix}: <{iri}> ." for prefix, iri in prefixes(result).items() if f"^{prefix}:" in name
    )
    try:
        [statement] = ox.parse(f"{header} <urn:s> <urn:p> {name} .", ox.RdfFormat.TURTLE)
    except (SyntaxError, ValueError):
        return None
    return term if is_literal(term := str(statement.object)) else None


def _with_local_name(result: Result, name: str, terms: str) -> list[str]:
    engine = result.graph.engine
    engine.load("endings", pa.Table.from_arrays([strings([f"{mark}{name}>" for mark in "#/:"])], ["ending"]))
    found = engine.rows(f"""
        SELECT text FROM ({terms}) t JOIN endings ON right(text, {len(name) + 2}) = ending LIMIT {_SHOWN + 1}""")
    return [text for (text,) in found]


def _similar(result: Result, name: str, terms: str) -> list[str]:
    """A few terms that end nearly as the name does."""
    engine, ending = result.graph.engine, f"{_local_name(name)[-24:]}>"
    engine.load("endings", pa.Table.from_arrays([strings([ending])], ["ending"]))
    found = engine.rows(f"""
        SELECT text FROM (
            SELECT text, levenshtein(lower(right(text, {len(ending)})), ending) AS edits
            FROM ({terms}) t CROSS JOIN endings WHERE id < 0) e
        WHERE edits <= {_MOST_EDITS} ORDER BY edits, text LIMIT 50""")
    return [text for (text,) in found]


def _local_name(name: str) -> str:
    return split_iri(f"<{name.strip('<>')}>")[1].lower()


def _the_one(kind: str, name: str, found: list[str], known: Iterable[str]) -> str:
    if len(found) == 1:
        return found[0]
    if found:
        raise GraphscaleError(f"the {kind} name {name} is ambiguous: {', '.join(sorted(found)[:_SHOWN])}")
    by_name = {_local_name(term): term for term in sorted(known)}
    nearest = [by_name[key] for key in get_close_matches(_local_name(name), by_name, _SHOWN)]
    raise GraphscaleError(f"there is no {kind} {name}" + (f"; did you mean {' or '.join(nearest)}?" if nearest else ""))
