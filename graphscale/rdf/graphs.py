"""Graphs of other Python libraries as input."""

import re
from typing import IO, Any

from graphscale.rdf.terms import Literal, split_iri
from graphscale.rdf.vocabulary import XSD

_NOT_IN_IRIS = re.compile(r'[\x00-\x20<>"\\]')


def write_graph(graph: Any, file: IO[bytes]) -> tuple[str, dict[str, str]]:
    """Write an rdflib graph or an owlready2 ontology as a document. Returns a name for it, and its prefixes."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(graph).__mro__}
    if "rdflib" in libraries and hasattr(graph, "triples"):
        return "rdflib graph", _write_rdflib(graph, file)
    if "owlready2" in libraries and hasattr(graph, "save"):
        # Imports that owlready2 has loaded are part of the ontology as its user sees it.
        imported = getattr(graph, "indirectly_imported_ontologies", None)
        for ontology in dict.fromkeys([graph, *(imported() if imported else ())]):
            ontology.save(file, format="ntriples")
        return "owlready2 ontology", {}
    raise TypeError(f"expected a path, an rdflib graph or an owlready2 ontology, not {type(graph).__name__}")


def _write_rdflib(graph: Any, file: IO[bytes]) -> dict[str, str]:
    import rdflib

    labels: dict[str, int] = {}
    used: set[str] = set()

    def iri(text: str) -> str:
        used.add(split_iri(f"<{text}>")[0])
        # Escaped, so that the parser rejects the IRI instead of reading it as syntax.
        return "<" + _NOT_IN_IRIS.sub(lambda match: f"\\u{ord(match[0]):04X}", text) + ">"

    def spell(term: Any) -> str:
        if isinstance(term, rdflib.Literal):
            return Literal(str(term), iri(term.datatype) if term.datatype else XSD.string, term.language or "").term()
        if isinstance(term, rdflib.BNode):
            return f"_:b{labels.setdefault(term, len(labels))}"
        if isinstance(term, rdflib.URIRef):
            return iri(term)
        raise TypeError(f"the graph holds {term!r}, which is not an RDF term")

    statements = graph.quads() if graph.context_aware else graph
    lines = (f"{spell(s)} {spell(p)} {spell(o)} .\n" for s, p, o, *_ in statements)
    file.writelines(line.encode(errors="surrogatepass") for line in lines)  # the parser rejects a lone surrogate
    # rdflib binds dozens of prefixes that nobody asked for.
    return {name: str(namespace) for name, namespace in graph.namespaces() if str(namespace) in used}
