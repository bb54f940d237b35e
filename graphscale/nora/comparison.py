"""One loading, and then both ways of reasoning on the same engine."""

import time
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

from graphscale.errors import GraphscaleError
from graphscale.nora.baseline import apply_rules
from graphscale.nora.differences import Counts, Difference, differences
from graphscale.options import Options
from graphscale.rdf.ids import Ids
from graphscale.rdf.terms import Names
from graphscale.run.inference import infer
from graphscale.run.job import announce, read, start_engine, without_collisions, workspace
from graphscale.store.base import Store
from graphscale.store.inputs import gather
from graphscale.store.locate import locate
from graphscale.store.result import Result

_CONCLUSIONS = ("individuals", "star_classes", "aliases", "shared", "implied", "supers", "clique_members")


class Effort(TypedDict):
    seconds: float
    rounds: int
    rows_written: int


class Comparison(Counts):
    consistent: bool
    complete: bool  # said of graphscale's answer
    asserted: int
    loading_seconds: float
    graphscale: Effort
    nora: Effort
    skipped_axioms: int  # by the NORA rules
    classes: dict[str, Difference]
    properties: dict[str, Difference]


def compare(inputs: Iterable[Any], options: Options) -> tuple[Comparison, Names]:
    """A store that holds data is only read. A new one is given graphscale's result."""
    # External reasoners would be timed in place of abstraction refinement.
    options = replace(options, prover="horn", replace=False)
    store = locate(options.store, options) if options.store else None
    with workspace() as scratch, ExitStack() as stack:
        sources = gather(inputs, Path(scratch))
        is_new = store is not None and _claim(store, bool(sources), stack)
        engine = stack.enter_context(closing(start_engine(options)))

        def attempt(ids: Ids) -> tuple[Comparison, Names]:
            start = time.perf_counter()
            graph = read(engine, None if is_new else store, sources, options, Path(scratch), ids)
            loaded = time.perf_counter()
            result = infer(graph, options)
            seconds = time.perf_counter() - loaded
            announce(result.report)
            comparison = _against_rules(result, options, loaded - start, seconds)
            if store and is_new:
                store.save(result)
            return comparison, Names(graph.prefixes)

        return without_collisions(attempt)


def _claim(store: Store, has_inputs: bool, stack: ExitStack) -> bool:
    """Returns whether the store is new."""
    if has_inputs and not store.holds_input:
        # A store refuses a fresh run if it has a result. Any other fault shows again below.
        with suppress(GraphscaleError):
            stack.enter_context(store.claim(fresh=True))
            return True
    stack.enter_context(store.claim(fresh=False))
    return False


def _against_rules(result: Result, options: Options, loading: float, reasoning: float) -> Comparison:
    graph, report = result.graph, result.report
    sizes = " UNION ALL ".join(f"SELECT count(*) AS size FROM {table}" for table in _CONCLUSIONS)
    rows = graph.engine.value(f"SELECT sum(size) FROM ({sizes}) sizes")
    start = time.perf_counter()
    outcome = apply_rules(graph, options.cache)
    seconds = time.perf_counter() - start
    classes, properties = differences(result)
    found = [*classes.values(), *properties.values()]
    return Comparison(
        both=sum(each["both"] for each in found),
        only_graphscale=sum(each["only_graphscale"] for each in found),
        only_nora=sum(each["only_nora"] for each in found),
        consistent=report["consistent"],
        complete=report["complete"],
        asserted=graph.size,
        loading_seconds=round(loading, 4),
        graphscale=Effort(seconds=round(reasoning, 4), rounds=len(report["rounds"]), rows_written=rows),
        nora=Effort(seconds=round(seconds, 4), rounds=outcome.rounds, rows_written=outcome.rows),
        skipped_axioms=outcome.skipped_axioms,
        classes=classes,
        properties=properties,
    )
