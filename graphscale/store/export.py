"""Writes a result to a file."""

import logging
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa

from graphscale.rdf import destination, writers
from graphscale.rdf.marks import mark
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

    def batches(columns: Callable[[bool], str], order: bool = False) -> Iterator[pa.RecordBatch]:
        written, total = 0, result.report["inferred"] + (0 if inferred_only else result.graph.size)
        for inferred in (True,) if inferred_only else (False, True):
            spelt = columns(inferred)
            placed = keeps_graphs and not inferred
            for batch in result.quads(spelt, order) if placed else result.triples(inferred, spelt, order):
                yield batch
                written = min(total, written + len(batch))
                log.info("writing: %s of %s triples", f"{written:,}", f"{total:,}", extra={"passing": True})

    def line(inferred: bool) -> str:
        if keeps_graphs and not inferred:
            return "concat(concat_ws(' ', s.text, p.text, o.text, g.text), ' .\n')"
        graph = f" {writers.INFERRED_GRAPH}" if inferred and syntax in ("nquads", "trig") else ""
        return f"concat(s.text, ' ', p.text, ' ', o.text, '{graph} .\n')"

    with destination.create(name) as target, writers.compressed(target, Path(name).suffix.lower()) as file:
        if syntax == "parquet":
            writers.write_parquet(
                file, batches(lambda inferred: f"s.text AS s, p.text AS p, o.text AS o, {inferred} AS i")
            )
        elif syntax in ("ntriples", "nquads"):
            writers.write_lines(file, batches(line))
        else:
            writers.write_document(file, batches(line, order=True), syntax, result.graph.prefixes)
    if name != "-" and not destination.is_stream(Path(name)):
        mark(Path(name), result.graph.files)
