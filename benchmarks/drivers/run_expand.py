"""`run_expand.py graphscale|owlrl FILE...`: print how long it takes to expand an rdflib graph in a warm process."""

import statistics
import sys
import time
from importlib import import_module

import rdflib

_LONGEST = 3  # seconds, after which no further call is made

if __name__ == "__main__":
    side, *paths = sys.argv[1:]
    library, times = import_module(side), list[float]()
    expand = library.DeductiveClosure(library.OWLRL_Semantics).expand if side == "owlrl" else library.expand
    expand(rdflib.Graph().parse(data="<x:a> <x:p> <x:b> .", format="nt"))
    while len(times) < 9 and sum(times) < _LONGEST:
        graph = rdflib.Graph()
        for path in paths:
            graph.parse(path)
        size, start = len(graph), time.perf_counter()
        expand(graph)
        times.append(time.perf_counter() - start)
        assert len(graph) > size, "nothing was inferred"
    print(statistics.median(times))
