"""The result of a run, as Python programs see it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Self

from graphscale.options import Options
from graphscale.report import Report

if TYPE_CHECKING:
    import networkx
    import rdflib
    from rdflib.term import Identifier

    from graphscale.explain import Explanation
    from graphscale.run.reasoning import Services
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

    def add(
        self, *inputs: Any, skip_invalid: bool = False, allow_network: bool = False, keep_going: bool = False
    ) -> None:
        """Add inputs like those of `materialize`, also to the store. If that fails, nothing is changed."""
        from graphscale.run.add import add

        options = self._to_change(skip_invalid=skip_invalid, allow_network=allow_network, keep_going=keep_going)
        self._result = add(self._result, inputs, options, services())

    def remove(self, *inputs: Any, skip_invalid: bool = False, allow_network: bool = False) -> None:
        """Take out the triples of these inputs, and what no longer follows. If that fails, nothing is changed."""
        from graphscale.run.update.remove import remove

        options = self._to_change(skip_invalid=skip_invalid, allow_network=allow_network, keep_going=False)
        self._result = remove(self._result, inputs, options, services())

    def _to_change(self, **given: Any) -> Options:
        """The options of a change. From now on, the tables are the store's own."""
        from graphscale.store.locate import locate

        options = replace(self._options, without=(), only=None, **given)
        if options.store and not self._opened:
            kept = locate(options.store, options).open()
            self.close()
            self._result, self._opened = kept, True
        return options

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

    def superclasses(self, cls: str, direct: bool = False) -> list[Identifier]:
        """The named classes above a class, sorted. With `direct`, only the nearest that are not equivalent to it."""
        from graphscale.query.schema import superclasses
        from graphscale.rdf.terms import to_rdflib

        return list(map(to_rdflib, superclasses(self._result, cls, direct)))

    def subclasses(self, cls: str, direct: bool = False) -> list[Identifier]:
        """Likewise those below it. Unsatisfiable classes are below owl:Nothing only."""
        from graphscale.query.schema import subclasses
        from graphscale.rdf.terms import to_rdflib

        return list(map(to_rdflib, subclasses(self._result, cls, direct)))

    def query(self, sparql: str, *, union: bool = True) -> rdflib.query.Result:
        """The answer to a SPARQL query. The input's prefixes need not be declared.

        Without `union`, patterns outside GRAPH do not see the triples that are only in named graphs.
        """
        from graphscale.query.results import as_rdflib
        from graphscale.query.sparql import answer

        return as_rdflib(answer(self._result, sparql, union), self._result.graph.prefixes)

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
                convert = cache(to_rdflib)
                s, p, o = (map(convert, column.to_pylist()) for column in batch.columns)
                yield from zip(s, p, o, strict=True)

    def to_graph(self, inferred_only: bool = False) -> rdflib.Graph:
        """The triples as an rdflib graph, with the input's prefixes. If the input named graphs, it is a `Dataset`."""
        import rdflib

        from graphscale.rdf.dataset import UnionDataset
        from graphscale.rdf.terms import to_rdflib
        from graphscale.rdf.writers import INFERRED_GRAPH
        from graphscale.store.result import COLUMNS

        graph = inferred = rdflib.Graph(bind_namespaces="core")
        if keeps_graphs := self._result.graph.provenance.quads and not inferred_only:
            graph = dataset = UnionDataset()
            inferred = dataset.graph(INFERRED_GRAPH[1:-1])
            for batch in self._result.quads(f"{COLUMNS}, g.text AS g"):
                for quad in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                    dataset += [tuple(map(to_rdflib, filter(None, quad)))]
        for prefix, namespace in self._result.graph.prefixes.items():
            graph.bind(prefix, namespace)
        inferred += self.triples(inferred_only or bool(keeps_graphs))
        return graph

    def to_networkx(self) -> networkx.MultiDiGraph:
        """The facts about individuals, as edges between rdflib terms with the predicate as their key."""
        from graphscale.query.network import to_networkx

        return to_networkx(self._result)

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


def services() -> Services:
    """Only a run that needs one of them pays for its import."""
    from graphscale.run.reasoning import Services

    def late(module: str, name: str) -> Callable[..., Any]:
        return lambda *arguments: getattr(import_module(f"graphscale.{module}"), name)(*arguments)

    return Services(
        late("explain", "explain_clash"),
        late("explain.conflicts", "find_conflicts"),
        late("query.names", "find_written"),
    )
