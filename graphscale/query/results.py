"""An answer as rdflib's result, or written in one of the W3C's formats."""

import io
import json
from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyoxigraph as ox
import rdflib
from rdflib.query import Result, ResultRow

from graphscale.query.algebra import terms_of
from graphscale.query.sparql import Answer
from graphscale.rdf.arrays import concatenated, strings
from graphscale.rdf.terms import is_iri, printable, split_iri

_BATCH = 1 << 14


class _Solutions(Result):
    """Makes rdflib's terms only for the rows that are read."""

    def __init__(self, table: pa.Table) -> None:
        super().__init__("SELECT")
        self._table, self.vars = table, list(map(rdflib.Variable, table.column_names))

    @property
    def bindings(self) -> Any:
        if self._bindings is None:
            pairs = (zip(self.vars or (), row, strict=True) for row in _rows(self._table))
            self._bindings = [{variable: term for variable, term in row if term is not None} for row in pairs]
        return self._bindings

    @bindings.setter
    def bindings(self, rows: Any) -> None:
        self._bindings = list(rows)

    def __len__(self) -> int:
        return int(self._table.num_rows)

    def __iter__(self) -> Iterator[ResultRow]:
        labels = {name: number for number, name in enumerate(self._table.column_names)}
        for terms in _rows(self._table):
            row = tuple.__new__(ResultRow, terms)  # its constructor would work out the labels for each row
            row.labels = labels
            yield row


def as_rdflib(answer: Answer, prefixes: Mapping[str, str]) -> Result:
    if answer.form == "SELECT":
        return _Solutions(answer.table)
    result = Result(answer.form)
    if answer.form == "ASK":
        result.askAnswer = bool(answer.table.num_rows)
    else:
        result.graph = rdflib.Graph(bind_namespaces="core")
        for prefix, namespace in prefixes.items():
            result.graph.bind(prefix, namespace)
        result.graph += _rows(answer.table)
    return result


def write(answer: Answer, format: str | None, file: IO[bytes], prefixes: Mapping[str, str]) -> None:
    """Without a format, triples are written as N-Triples, and solutions as a table on a terminal or else as TSV."""
    table = answer.table
    if answer.form == "ASK":
        truth = bool(table.num_rows)
        file.write(json.dumps({"head": {}, "boolean": truth} if format == "json" else truth).encode() + b"\n")
    elif answer.form == "CONSTRUCT" and not format:
        file.writelines(_lines(table, " ", " .\n"))
    elif format == "table" or (not format and file.isatty()):
        file.writelines(f"{line}\n".encode() for line in _aligned(table, prefixes))
    elif format in (None, "tsv"):
        _write_tsv(table, file)
    else:
        _write_tsv(table, tsv := io.BytesIO())
        tsv.seek(0)
        solutions = ox.parse_query_results(tsv, ox.QueryResultsFormat.TSV)
        solutions.serialize(file, ox.QueryResultsFormat.CSV if format == "csv" else ox.QueryResultsFormat.JSON)
        file.write(b"\n" * (format == "json"))


def _rows(table: pa.Table) -> Iterator[Any]:
    if not table.num_columns:
        yield from repeat((), table.num_rows)
    for start in range(0, table.num_rows, _BATCH):
        yield from zip(*map(terms_of, table.slice(start, _BATCH).columns), strict=True)


def _write_tsv(table: pa.Table, file: IO[bytes]) -> None:
    file.write("\t".join(f"?{name}" for name in table.column_names).encode() + b"\n")
    file.writelines(_lines(table, "\t", "\n") if table.num_columns else [b"\n" * table.num_rows])


def _lines(table: pa.Table, separator: str, end: str) -> Iterator[memoryview]:
    between, after, nothing = strings([separator, end, ""])
    for batch in table.to_batches(_BATCH):
        parts = [part for column in batch.columns for part in (pc.coalesce(column.cast(pa.string()), nothing), between)]
        yield concatenated(pc.binary_join_element_wise(*parts[:-1], after, nothing))


def _aligned(table: pa.Table, prefixes: Mapping[str, str]) -> Iterator[str]:
    by_namespace = {namespace: prefix for prefix, namespace in prefixes.items()}

    def short(term: str) -> str:
        if term.endswith(">"):
            value, marker, iri = ("", "", term) if is_iri(term) else term.rpartition("^^")
            namespace, local = split_iri(iri)
            term = f"{value}{marker}{by_namespace[namespace]}:{local}" if namespace in by_namespace else term
        return printable(term)

    columns = [[name, *(short(term or "") for term in table[name].to_pylist())] for name in table.column_names]
    widths = [max(map(len, column)) for column in columns]
    for column, width in zip(columns, widths, strict=True):
        column.insert(1, "-" * width)
    for row in zip(*columns, strict=True):
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
