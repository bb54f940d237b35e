"""An answer as rdflib's result."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import repeat
from typing import Any

import pyarrow as pa
import rdflib
from rdflib.query import Result, ResultRow

from graphscale.query.sparql import Answer
from graphscale.rdf.terms import to_rdflib


class _Solutions(Result):
    """Holds the answer as text, so that it outlives the store. Makes rdflib's terms only for the rows that are read."""

    def __init__(self, answer: Answer) -> None:
        super().__init__("SELECT")
        self._batches, self.vars = list(answer.batches), list(map(rdflib.Variable, answer.columns))
        self._dictionaries: list[Any] | None = None

    @property
    def bindings(self) -> Any:
        if self._dictionaries is None:
            pairs = (zip(self.vars or (), row, strict=True) for row in _rows(self._batches))
            self._dictionaries = [{variable: term for variable, term in row if term is not None} for row in pairs]
        return self._dictionaries

    @bindings.setter
    def bindings(self, rows: Any) -> None:
        self._dictionaries = list(rows)

    def __len__(self) -> int:
        return sum(batch.num_rows for batch in self._batches)

    def __iter__(self) -> Iterator[ResultRow]:
        labels = {str(name): number for number, name in enumerate(self.vars or ())}
        for terms in _rows(self._batches):
            row = tuple.__new__(ResultRow, terms)  # its constructor would work out the labels for each row
            row.labels = labels
            yield row


def as_rdflib(answer: Answer, prefixes: Mapping[str, str]) -> Result:
    if answer.form == "SELECT":
        return _Solutions(answer)
    result, batches = Result(answer.form), list(answer.batches)
    if answer.form == "ASK":
        result.askAnswer = any(batch.num_rows for batch in batches)
    else:
        result.graph = rdflib.Graph(bind_namespaces="core")
        for prefix, namespace in prefixes.items():
            result.graph.bind(prefix, namespace)
        result.graph += _rows(batches)
    return result


def _rows(batches: Sequence[pa.RecordBatch]) -> Iterator[Any]:
    for batch in batches:
        yield from zip(*map(_terms, batch.columns), strict=True) if batch.num_columns else repeat((), batch.num_rows)


def _terms(column: pa.Array) -> list[Any]:
    new, other = str.__new__, cache(to_rdflib)  # URIRef() would check each IRI again, at thrice the cost
    texts = column.to_pylist()
    return [(new(rdflib.URIRef, text[1:-1]) if text[0] == "<" else other(text)) if text else None for text in texts]
