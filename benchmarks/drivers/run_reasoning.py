"""`run_reasoning.py graphscale|nora OUTPUT INPUT...`: load, reason one way, and write the inferred triples.

It prints the seconds of the reasoning alone. An INPUT that is a Cassandra URL is read on Spark.
"""

import os
import sys
import time
from contextlib import closing, nullcontext
from pathlib import Path

from graphscale.nora.baseline import apply_rules, inferred
from graphscale.options import Options
from graphscale.rdf import writers
from graphscale.rdf.ids import Ids
from graphscale.rdf.sources import gather
from graphscale.run.inference import infer
from graphscale.run.job import read, start_engine, workspace
from graphscale.store.export import export
from graphscale.store.graph import Graph
from graphscale.store.locate import locate


def write_baseline(graph: Graph, output: str) -> None:
    lines = f"""
        SELECT concat(s.text, ' ', p.text, ' ', o.text, ' .\n') FROM ({inferred(graph)}) t
        JOIN terms s ON t.s = s.id JOIN terms p ON t.p = p.id JOIN terms o ON t.o = o.id"""
    with open(output, "wb") as file:
        writers.write_lines(file, graph.engine.batches(lines))


if __name__ == "__main__":
    os.environ["PYSPARK_SUBMIT_ARGS"] = "--driver-memory 2g pyspark-shell"
    side, output, *inputs = sys.argv[1:]
    url = inputs.pop() if inputs[0].startswith("cassandra://") else None
    options = Options(engine="spark" if url else "duckdb", prover="horn")
    store = locate(url, options) if url else None
    with workspace() as scratch, closing(start_engine(options)) as engine:
        with store.claim(fresh=False) if store else nullcontext():
            graph = read(engine, store, gather(inputs, Path(scratch)), options, Path(scratch), Ids())
        start = time.perf_counter()
        if side == "nora":
            apply_rules(graph)
            print(time.perf_counter() - start)
            write_baseline(graph, output)
        else:
            result = infer(graph, options)
            print(time.perf_counter() - start)
            export(result, output, inferred_only=True)
