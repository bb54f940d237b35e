"""From an asserted graph to its result, in the way that was asked: the reading, and what to do at a contradiction."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from graphscale.errors import GraphscaleError, InconsistentError
from graphscale.ontology.advice import for_rdf_reading
from graphscale.options import Options
from graphscale.rdf.terms import Names, Triple
from graphscale.rdf.vocabulary import OWL
from graphscale.report import Conflict, Report
from graphscale.run.inference import infer
from graphscale.run.split import Split, split
from graphscale.store import withdrawal
from graphscale.store.graph import TRIPLES, Graph
from graphscale.store.result import VOCABULARY, Result


class Conflicts(NamedTuple):
    listed: list[Conflict]
    triples: set[Triple]


class Services(NamedTuple):
    """What a run needs from the packages that are built on this one."""

    explain_clash: Callable[[Graph, Report], object]
    find_conflicts: Callable[[Graph, Options, Report], Conflicts | None]
    find_written: Callable[[Result, str], str]


def entail(graph: Graph, options: Options) -> Result:
    """By the graph's reading. Raises `InconsistentError` if the graph is inconsistent."""
    if graph.provenance.semantics == "direct":
        found = split(graph)
        result = infer(graph, options, found)
        result.report["warnings"] += _other_reading(result, found)
        return result
    from graphscale.run.promotion import infer_rdf

    return infer_rdf(graph, options)


def _other_reading(result: Result, found: Split) -> Iterator[str]:
    """Say so if the RDF reading would derive more from this data."""
    graph = result.graph
    triples = set(for_rdf_reading(found.schema, found.usage))
    if result.expansion:
        triples.update(_same_terms(graph))
    if triples:
        more = f" and {len(triples) - 1:,} more" if len(triples) > 1 else ""
        axiom = " ".join(map(Names(graph.prefixes), min(triples)))
        yield f"{axiom}{more} would apply to this data only under --semantics rdf"


def _same_terms(graph: Graph) -> Iterator[Triple]:
    """Those assertions of owl:sameAs that are about a class or a property."""
    pairs = f"SELECT s, o FROM {TRIPLES} WHERE p = {graph.ids(OWL.sameAs)} AND s <> o"
    ends = " OR ".join(f"{end} IN (SELECT id FROM {VOCABULARY})" for end in "so")
    rows = graph.engine.rows(f"{pairs} AND ({ends})")
    text = graph.texts({id for row in rows for id in row}) if rows else {}
    return ((text[s], OWL.sameAs, text[o]) for s, o in rows)


def reason(graph: Graph, options: Options, services: Services) -> Result:
    """Like `entail`, but if the graph is to keep going, it sets conflicts aside until the rest is consistent."""
    with explaining(graph, services):
        if not graph.provenance.keep_going:
            return entail(graph, options)
        graph.memo = {}
        try:
            result = _keep_going(graph, options, services)
            graph.engine.drop("conflicting", *graph.memo)
        finally:
            graph.memo = None
        return result


def _keep_going(graph: Graph, options: Options, services: Services) -> Result:
    conflicts: dict[tuple[str, frozenset[str]], Conflict] = {}
    while True:
        try:
            result = entail(graph, options)
            break
        except InconsistentError as error:
            found = services.find_conflicts(graph, options, error.report)
            if not (found and found.listed):
                error.cause = "axioms" if found else "unknown"
                raise
        for new in found.listed:
            if (known := conflicts.setdefault((new["axiom"], frozenset(new["individuals"])), new)) is not new:
                known["set_aside"] += new["set_aside"]
        graph.engine.put("conflicting", "s, p, o", (tuple(map(graph.ids, triple)) for triple in found.triples))
        withdrawal.set_aside(graph, "conflicting")
    if conflicts:
        _note(result, list(conflicts.values()))
    return result


def _note(result: Result, conflicts: list[Conflict]) -> None:
    for conflict in conflicts:
        conflict["set_aside"] = sorted(set(conflict["set_aside"]))
    conflicts.sort(key=lambda conflict: (conflict["axiom"], conflict["individuals"]))
    report, first = result.report, conflicts[0]
    report["consistent"], report["clashes"] = False, conflicts
    report["clash"] = {"axiom": first["axiom"], "individuals": first["individuals"]}
    result.checkpoint = None  # an addition is judged together with what was set aside


@contextmanager
def explaining(graph: Graph, services: Services) -> Iterator[None]:
    """Explain a contradiction while the graph is still in its engine."""
    try:
        yield
    except InconsistentError as error:
        with suppress(GraphscaleError):  # the verdict matters more than its reasons
            error.explanation = services.explain_clash(graph, error.report)
        raise
