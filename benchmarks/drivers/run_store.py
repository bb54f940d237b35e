"""`run_store.py TASK STORE FILE...`: time one task on a store that is open, and print the seconds and the answer."""

import json
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

Measured = tuple[float, Any]


def timed(work: Callable[[], Any]) -> Measured:
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def median(works: Iterable[Callable[[], Any]]) -> Measured:
    runs = list(map(timed, works))
    return statistics.median(seconds for seconds, _ in runs), runs[0][1]


def queries(ask: Callable[[str], Any], files: list[str]) -> Measured:
    """Each value of each row becomes a Python object. The first query loads the library's modules."""
    texts = [Path(file).read_text(encoding="utf-8") for file in files]
    ask("ASK {}")
    return timed(lambda: [sum(1 for _ in map(tuple, ask(text))) for text in texts])


def measure(task: str, store: str, files: list[str]) -> Measured:
    if task == "pyoxigraph":
        import pyoxigraph

        return queries(pyoxigraph.Store.read_only(store).query, files)
    import graphscale

    if task == "materialize":
        seconds, kb = timed(partial(graphscale.materialize, *files, store=store))
        return seconds, kb.report["asserted"] + kb.report["inferred"]
    with graphscale.open(store) as kb:
        if task == "count":
            return median([partial(kb.count, "Student")] * 501)
        if task == "types":
            students = (f"http://www.Department{n % 10}.University0.edu/GraduateStudent{n // 10}" for n in range(501))
            seconds, classes = median(partial(kb.types, student) for student in students)
            return seconds, sorted(cls.rpartition("#")[2] for cls in classes)
        if task == "add":
            return timed(partial(kb.add, *files))[0], kb.report["asserted"] + kb.report["inferred"]
        return queries(kb.query, files)


if __name__ == "__main__":
    print(json.dumps(measure(sys.argv[1], sys.argv[2], sys.argv[3:])))
