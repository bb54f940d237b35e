"""Graphs and triples of other Python libraries as input."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import IO, Any, NamedTuple
from urllib.parse import quote

import pyoxigraph as ox

from graphscale.rdf.terms import Literal, blank_node, split_iri
from graphscale.rdf.vocabulary import XSD

_NOT_IN_IRIS = re.compile(r'[\x00-\x20<>"\\^`{|}]')


class Written(NamedTuple):
    name: str
    prefixes: Mapping[str, str] = {}
    keeps_labels: bool = True  # its blank nodes are the user's own objects


def _libraries(given: Any) -> set[str]:
    return {kind.__module__.partition(".")[0] for kind in type(given).__mro__}


def is_rdflib_graph(given: Any) -> bool:
    return "rdflib" in _libraries(given) and hasattr(given, "triples")


def is_graph(given: Any) -> bool:
    is_ontology = "owlready2" in _libraries(given) and hasattr(given, "save")
    return is_ontology or is_rdflib_graph(given) or isinstance(given, ox.Store | ox.Dataset)


def is_statement(given: Any) -> bool:
    return isinstance(given, ox.Triple | ox.Quad) or (isinstance(given, tuple | list) and len(given) in (3, 4))


def write_graph(graph: Any, file: IO[bytes]) -> Written:
    """Write what `is_graph` accepts as a document."""
    if isinstance(graph, ox.Store | ox.Dataset):
        ox.serialize(graph, file, ox.RdfFormat.N_QUADS)
        return Written(f"pyoxigraph {type(graph).__name__.lower()}")
    if is_rdflib_graph(graph):
        used = write_statements(_statements(graph), file)
        # rdflib binds dozens of prefixes that nobody asked for.
        return Written("rdflib graph", {name: str(iri) for name, iri in graph.namespaces() if str(iri) in used})
    # Imports that owlready2 has loaded are part of the ontology as its user sees it.
    imported = getattr(graph, "indirectly_imported_ontologies", None)
    for ontology in dict.fromkeys([graph, *(imported() if imported else ())]):
        ontology.save(file, format="ntriples")
    return Written("owlready2 ontology", keeps_labels=False)


def _statements(graph: Any) -> Iterable[Any]:
    import rdflib

    if not graph.context_aware:
        return graph.triples((None, None, None))  # type: ignore[no-any-return]
    if isinstance(graph, rdflib.Dataset):
        return iter(graph.quads())
    default = getattr(graph, "default_context", None)
    return ((s, p, o, None if context == default else context) for s, p, o, context in graph.quads())


def write_statements(statements: Iterable[Any], file: IO[bytes]) -> set[str]:
    """Write triples and quads of rdflib or pyoxigraph terms as N-Quads. Returns the namespaces of rdflib's IRIs."""
    import rdflib
    from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

    used: set[str] = set()

    @cache
    def iri(text: str) -> str:
        used.add(split_iri(f"<{text}>")[0])
        # Escaped, so that the parser rejects the IRI instead of reading it as syntax.
        return "<" + _NOT_IN_IRIS.sub(lambda match: f"\\u{ord(match[0]):04X}", text) + ">"

    def spell(term: Any) -> str:
        if isinstance(term, rdflib.URIRef):
            return iri(str(term))
        if isinstance(term, rdflib.Literal):
            datatype = iri(str(term.datatype)) if term.datatype else XSD.string
            return Literal(str(term), datatype, term.language or "").term()
        if isinstance(term, rdflib.BNode):
            return blank_node(term)
        if isinstance(term, ox.NamedNode | ox.BlankNode | ox.Literal):
            return str(term)
        raise TypeError(f"a triple holds {term!r}, which is not an RDF term of rdflib or pyoxigraph")

    def place(graph: Any) -> str:
        name = getattr(graph, "identifier", graph)
        if name is None or isinstance(name, ox.DefaultGraph) or name == DATASET_DEFAULT_GRAPH_ID:
            return ""
        if isinstance(name, rdflib.URIRef):  # it may be named after a file, whatever that is called
            name = rdflib.URIRef(_NOT_IN_IRIS.sub(lambda match: quote(match[0]), name))
        return f"{spell(name)} "

    lines = (f"{spell(s)} {spell(p)} {spell(o)} {place(*graph) if graph else ''}.\n" for s, p, o, *graph in statements)
    file.writelines(line.encode(errors="surrogatepass") for line in lines)  # the parser rejects a lone surrogate
    return used
