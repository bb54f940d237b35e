"""Writes a result to a file."""

import logging
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa

from graphscale.rdf import destination, writers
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

    def batches(columns: Callable[[bool], str], order: bool = False) -> Iterator[pa.RecordBatch]:
        written, total = 0, result.report["inferred"] + (0 if inferred_only else result.graph.size)
        for inferred in (True,) if inferred_only else (False, True):
            for batch in result.triples(inferred, columns(inferred), order):
                yield batch
                written += len(batch)
                log.info("writing: %s of %s triples", f"{written:,}", f"{total:,}", extra={"passing": True})

    def line(inferred: bool) -> str:
        graph = f" {writers.INFERRED_GRAPH}" if inferred and syntax == "nquads" else ""
        return f"concat(s.text, ' ', p.text, ' ', o.text, '{graph} .\n')"

    with destination.create(name) as target, writers.compressed(target, Path(name).suffix.lower()) as file:
        if syntax == "parquet":
            writers.write_parquet(
                file, batches(lambda inferred: f"s.text AS s, p.text AS p, o.text AS o, {inferred} AS i")
            )
        elif syntax == "turtle":
            writers.write_turtle(file, batches(line, order=True), result.graph.prefixes)
        else:
            writers.write_lines(file, batches(line))
