"""Writes a result to a file."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import pyarrow as pa

from graphscale.rdf import destination, writers
from graphscale.rdf.marks import mark
from graphscale.store.lexicon import Lexicon, fits
from graphscale.store.result import Result

log = logging.getLogger(__name__)

_HUGE_EXPANSION = 10_000_000


def announce_expansion(result: Result) -> None:
    if result.expansion >= _HUGE_EXPANSION:
        log.warning("equal individuals expand to %s triples, which are now written", f"{result.expansion:,}")


def export(result: Result, name: str | os.PathLike[str], inferred_only: bool) -> None:
    syntax = destination.format_of(name)
    destination.check(name, result.graph.files)
    announce_expansion(result)

    keeps_graphs = syntax in writers.WITH_GRAPHS and result.graph.provenance.quads > 0
    if result.graph.provenance.quads and not (keeps_graphs or inferred_only):
        log.warning("the named graphs are written as their union; .nq, .trig and .jsonld keep them apart")

    def joined(inferred: bool, columns: str, order: bool = False) -> Iterator[pa.RecordBatch]:
        placed = keeps_graphs and not inferred
        return result.quads(columns, order) if placed else result.triples(inferred, columns, order)

    ends = [".\n", f"{writers.INFERRED_GRAPH} .\n" if syntax in ("nquads", "trig") else ".\n"]
    is_plain = syntax in ("ntriples", "nquads")
    words = Lexicon(result.graph.engine, ends) if is_plain and fits(result.graph.engine) else None

    def lines(inferred: bool) -> Iterable[pa.RecordBatch]:
        if keeps_graphs and not inferred:
            return joined(inferred, "concat(concat_ws(' ', s.text, p.text, o.text, g.text), ' .\n')", not is_plain)
        if words:
            return (batch for step, _, _ in result.steps(inferred) for batch in words.lines(step, ends[inferred]))
        return joined(inferred, f"concat(s.text, ' ', p.text, ' ', o.text, ' {ends[inferred]}')", not is_plain)

    def rows(inferred: bool) -> Iterable[pa.RecordBatch]:
        return joined(inferred, f"s.text AS s, p.text AS p, o.text AS o, {inferred} AS i")

    def batches(part: Callable[[bool], Iterable[pa.RecordBatch]]) -> Iterator[pa.RecordBatch]:
        written, total = 0, result.report["inferred"] + (0 if inferred_only else result.graph.size)
        for inferred in (True,) if inferred_only else (False, True):
            for batch in part(inferred):
                yield batch
                written = min(total, written + len(batch))
                log.info("writing: %s of %s triples", f"{written:,}", f"{total:,}", extra={"passing": True})

    with destination.create(name) as target, writers.compressed(target, Path(name).suffix.lower()) as file:
        if syntax == "parquet":
            writers.write_parquet(file, batches(rows))
        elif is_plain:
            writers.write_lines(file, batches(lines))
        else:
            writers.write_document(file, batches(lines), syntax, result.graph.prefixes)
    if name != "-" and not destination.is_stream(Path(name)):
        mark(Path(name), result.graph.files)
