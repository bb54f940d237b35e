"""Writes a result to a file, or to a folder of parts."""

import logging
import os
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path

import pyarrow as pa

from graphscale.rdf import destination, writers
from graphscale.rdf.marks import mark
from graphscale.rdf.storage import Location, is_stored
from graphscale.store.lexicon import Lexicon, fits
from graphscale.store.result import COLUMNS, Result

log = logging.getLogger(__name__)

_HUGE_EXPANSION = 10_000_000


def announce_expansion(result: Result) -> None:
    if result.expansion >= _HUGE_EXPANSION:
        log.warning("equal individuals expand to %s triples, which are now written", f"{result.expansion:,}")


def export(result: Result, name: str | os.PathLike[str], inferred_only: bool) -> None:
    engine, syntax = result.graph.engine, destination.format_of(name)
    in_parts = destination.is_in_parts(name, engine.is_distributed)
    destination.check(name, result.graph.files, in_parts)
    announce_expansion(result)

    keeps_graphs = syntax in writers.WITH_GRAPHS and result.graph.provenance.quads > 0
    if result.graph.provenance.quads and not (keeps_graphs or inferred_only):
        log.warning("the named graphs are written as their union; .nq, .trig and .jsonld keep them apart")

    kinds = (True,) if inferred_only else (False, True)
    ends = [".\n", f"{writers.INFERRED_GRAPH} .\n" if syntax in ("nquads", "trig") else ".\n"]
    is_plain = syntax in ("ntriples", "nquads")
    words = Lexicon(engine, ends) if is_plain and fits(engine) else None

    def steps(inferred: bool, order: bool) -> Iterable[str]:
        if syntax == "parquet":
            return result.spelt_triples(inferred, f"{COLUMNS}, {inferred} AS i", False)
        if keeps_graphs and not inferred:
            return [result.spelt_quads("concat(concat_ws(' ', s.text, p.text, o.text, g.text), ' .\n')", order)]
        return result.spelt_triples(inferred, f"concat(s.text, ' ', p.text, ' ', o.text, ' {ends[inferred]}')", order)

    def spelt(inferred: bool) -> Iterable[pa.RecordBatch]:
        if words and (inferred or not keeps_graphs):
            return (batch for step, _, _ in result.steps(inferred) for batch in words.lines(step, ends[inferred]))
        return chain.from_iterable(map(engine.batches, steps(inferred, not is_plain)))

    def batches() -> Iterator[pa.RecordBatch]:
        written, total = 0, result.report["inferred"] + (0 if inferred_only else result.graph.size)
        for batch in chain.from_iterable(map(spelt, kinds)):
            yield batch
            written = min(total, written + len(batch))
            log.info("writing: %s of %s triples", f"{written:,}", f"{total:,}", extra={"passing": True})

    write = partial(writers.write, syntax, Path(Location.of(name).name).suffix.lower(), result.graph.prefixes)
    if in_parts:
        with destination.in_parts(name, write) as (put, names):
            every = " UNION ALL ".join(f"({step})" for inferred in kinds for step in steps(inferred, False))
            names += engine.consume(every, put) if engine.is_distributed else put(batches())
        files = [Path(name, part) for part in names]
    else:
        with destination.create(name) as file:
            write(file, batches())
        files = [Path(name)]
    for path in files if name != "-" and not is_stored(name) else ():
        if not destination.is_stream(path):
            mark(path, result.graph.files)
