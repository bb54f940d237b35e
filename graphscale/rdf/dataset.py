"""Results as rdflib graphs."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self
from urllib.parse import urljoin

import rdflib
from rdflib.term import Identifier


class UnionDataset(rdflib.Dataset):
    """A dataset that a program may also use as the plain graph of its union. `quads()` and `graphs()` tell more."""

    def __init__(self, store: Any = "default", default_union: bool = True) -> None:
        super().__init__(store, default_union)

    def __iter__(self) -> Iterator[Any]:  # type: ignore[override]
        return self.triples((None, None, None))

    def __iadd__(self, statements: Iterable[Any]) -> Self:  # type: ignore[misc]
        for statement in statements:
            self.add(statement)
        return self

    def serialize(self, destination: Any = None, format: str = "turtle", *more: Any, **options: Any) -> Any:
        return super().serialize(destination, format, *more, **options)


def add_all(graph: rdflib.Graph, triples: list[Any]) -> None:
    """Add triples of a result, in the graph's own terms."""
    terms = {term for triple in triples for term in triple}
    may_differ = any(isinstance(term, rdflib.Literal) or str.startswith(term, "file:") for term in terms)
    own = _own_terms(graph) if may_differ else {}
    for triple in triples:
        graph.add(tuple(own.get(term, term) for term in triple) if own else triple)


def _own_terms(graph: rdflib.Graph) -> dict[Identifier, Any]:
    """Those of a graph's terms that a result spells otherwise, by that spelling. rdflib would tell the two apart."""
    found: dict[Identifier, Any] = {}
    base, plain = Path.cwd().as_uri() + "/", set()
    triples = (quad[:3] for quad in graph.quads()) if isinstance(graph, rdflib.ConjunctiveGraph) else iter(graph)
    for term in {term for triple in triples for term in triple}:
        if isinstance(term, rdflib.URIRef) and ":" not in term:
            found[rdflib.URIRef(urljoin(base, term))] = term
        elif isinstance(term, rdflib.Literal) and term.datatype == rdflib.XSD.string:
            found[rdflib.Literal(str(term))] = term
        elif isinstance(term, rdflib.Literal):
            plain.add(term)
    return {spelt: term for spelt, term in found.items() if spelt not in plain}
