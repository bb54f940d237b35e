"""The result of a run, as Python programs see it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from graphscale.options import Options
from graphscale.report import Report

if TYPE_CHECKING:
    import rdflib
    from rdflib.term import Identifier

    from graphscale.explain import Explanation
    from graphscale.store.graph import Graph
    from graphscale.store.result import Result


class KnowledgeBase:
    """Asserted and inferred facts, from `graphscale.materialize`. Close it, or use `with`, to free its memory.

    A class or an individual is given as an rdflib term, a full IRI, a name with a prefix that the input declared,
    or a local name if that is unambiguous.
    """

    def __init__(self, result: Result, options: Options, opened: bool = False) -> None:
        self._result, self._options = result, options
        self._opened = opened  # its tables are the store's own, and not a run's

    @property
    def report(self) -> Report:
        return self._result.report

    def add(self, *inputs: Any, skip_invalid: bool = False, allow_network: bool = False) -> None:
        """Add inputs like those of `materialize`, also to the store. If that fails, nothing is changed."""
        from graphscale.run.add import add
        from graphscale.store.locate import locate

        options = replace(self._options, skip_invalid=skip_invalid, allow_network=allow_network)
        if options.store and not self._opened:
            kept = locate(options.store, options).open()
            self.close()
            self._result, self._opened = kept, True
        self._result = add(self._result, inputs, options, explain_clash)

    def instances(self, cls: str) -> list[Identifier]:
        """The members of a class, or of a Manchester class expression with `and`, `or` and `some`, sorted."""
        from graphscale.query.index import instances
        from graphscale.rdf.terms import to_rdflib

        return list(map(to_rdflib, instances(self._result, cls)))

    def count(self, cls: str) -> int:
        """The number of a class's members. An individual counts once for each of its names."""
        from graphscale.query.index import count

        return count(self._result, cls)

    def types(self, individual: str, direct: bool = False) -> list[Identifier]:
        """The named classes of an individual, sorted. With `direct`, only the most specific ones."""
        from graphscale.query.index import types
        from graphscale.rdf.terms import to_rdflib

        return list(map(to_rdflib, types(self._result, individual, direct)))

    def query(self, sparql: str) -> rdflib.query.Result:
        """The answer to a SELECT, ASK or CONSTRUCT query. The input's prefixes need not be declared."""
        from graphscale.query.results import as_rdflib
        from graphscale.query.sparql import answer

        return as_rdflib(answer(self._result, sparql), self._result.graph.prefixes)

    def explain(self, s: str, p: str, o: str) -> Explanation | None:
        """The asserted facts and the axioms that a fact follows from, or None if it is not in the result."""
        from graphscale.explain import explain
        from graphscale.query.names import find_fact

        return explain(self._result, *find_fact(self._result, s, p, o))

    def triples(self, inferred_only: bool = False) -> Iterator[tuple[Identifier, Identifier, Identifier]]:
        """Each triple once, in no order."""
        from graphscale.rdf.terms import to_rdflib

        for inferred in (True,) if inferred_only else (False, True):
            for batch in self._result.triples(inferred):
                s, p, o = (map(to_rdflib, column.to_pylist()) for column in batch.columns)
                yield from zip(s, p, o, strict=True)

    def to_graph(self, inferred_only: bool = False) -> rdflib.Graph:
        """The triples as an rdflib graph, with the input's prefixes."""
        import rdflib

        graph = rdflib.Graph(bind_namespaces="core")
        for prefix, namespace in self._result.graph.prefixes.items():
            graph.bind(prefix, namespace)
        graph += self.triples(inferred_only)
        return graph

    def export(self, path: str | os.PathLike[str], inferred_only: bool = False) -> None:
        """Write the triples in the format of the file's extension. The file appears whole or not at all."""
        from graphscale.store.export import export

        export(self._result, path, inferred_only)

    def close(self) -> None:
        self._result.graph.engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def explain_clash(graph: Graph, report: Report) -> Explanation | None:
    """Only a run that ends in a contradiction pays for this import."""
    from graphscale import explain

    return explain.explain_clash(graph, report)
