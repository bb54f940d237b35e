"""`run_changes.py TASK FILE...`: time one kind of change, and print the seconds and what was seen, as JSON."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

WINDOW = 500  # transactions, for a median at each end of a stream


def call(task: str, store: str, *files: str) -> dict[str, Any]:
    import graphscale

    kb = graphscale.open(store) if task == "remove" else None
    start = time.perf_counter()
    if kb:
        kb.remove(*files)
    else:
        kb = graphscale.materialize(*files, store=store)
    seconds = time.perf_counter() - start
    return {"seconds": seconds, "counts": [kb.report[key] for key in ("asserted", "inferred", "individuals")]}


def transactions(patch: str) -> list[bytes]:
    return [each + b"TC .\n" for each in Path(patch).read_bytes().split(b"TC .\n")[:-1]]


def stream(store: str, patch: str) -> dict[str, Any]:
    """From writing each transaction into the pipe until its changes have come out."""
    command = [sys.executable, "-m", "graphscale", "patch", "-", "--store", store, "-o", "-", "--quiet"]
    times, sizes, balance = [], [os.path.getsize(store)], Counter[bytes]()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin
        assert child.stdout
        for transaction in transactions(patch):
            start = time.perf_counter()
            child.stdin.write(transaction)
            child.stdin.flush()
            while (line := child.stdout.readline()) != b"TC .\n":
                if not line:
                    sys.exit("the stream has stopped")
                balance[line[2:]] += line.startswith(b"A ") - line.startswith(b"D ")
            times.append(time.perf_counter() - start)
    if child.returncode:
        sys.exit(child.returncode)
    return {
        "seconds": statistics.median(times),
        "ends": [statistics.median(part) for part in (times[:WINDOW], times[-WINDOW:])],
        "mean": statistics.mean(times),
        "slowest": max(times),
        "sizes": [*sizes, os.path.getsize(store)],
        "changed": len(balance) - 1,
        "left": sum(map(bool, balance.values())),
    }


def reasonable_stream(removing: bool, ontology: str, facts: str, patch: str) -> dict[str, Any]:
    import reasonable  # type: ignore[import-not-found]
    from rdflib import Graph

    graph, reasoner, times = Graph().parse(ontology).parse(facts), reasonable.PyReasoner(), []
    reasoner.from_graph(graph)
    reasoner.reason()
    for transaction in transactions(patch)[1 : 5 - removing]:
        for code in (b"A ", b"D ")[: 1 + removing]:
            rows = b"".join(row[2:] for row in transaction.splitlines(keepends=True) if row.startswith(code))
            for triple in Graph().parse(data=rows, format="nt"):
                (graph.add if code == b"A " else graph.remove)(triple)
        start = time.perf_counter()
        is_anew = reasoner.update_graph(graph)
        reasoner.reason()
        if is_anew == removing:  # it takes its second addition for a removal
            times.append(time.perf_counter() - start)
    return {"seconds": statistics.median(times)}


if __name__ == "__main__":
    task, *files = sys.argv[1:]
    if task.startswith("reasonable"):
        print(json.dumps(reasonable_stream(task == "reasonable-patch", *files)))
    else:
        print(json.dumps(stream(*files) if task == "patch" else call(task, *files)))
