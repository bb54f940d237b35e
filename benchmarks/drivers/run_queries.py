"""`run_queries.py ENGINE STORE FILE...`: print the seconds and the number of rows of each query, by its name."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

RUNS, SECONDS = 15, 0.5  # a query is run again only while its runs so far took less than this


def measure(ask: Callable[[str], Any], text: str) -> tuple[float, int]:
    """Each value of each row becomes a Python object."""
    times: list[float] = []
    while len(times) < RUNS and sum(times) < SECONDS:
        start = time.perf_counter()
        rows = sum(1 for _ in map(tuple, ask(text)))
        times.append(time.perf_counter() - start)
    return statistics.median(times), rows


def opened(engine: str, store: str) -> Callable[[str], Any]:
    if engine == "pyoxigraph":
        import pyoxigraph

        return pyoxigraph.Store.read_only(store).query
    import graphscale

    return graphscale.open(store).query


if __name__ == "__main__":
    ask = opened(sys.argv[1], sys.argv[2])
    ask("ASK {}")  # loads the library's modules
    print(json.dumps({Path(file).stem: measure(ask, Path(file).read_text(encoding="utf-8")) for file in sys.argv[3:]}))
