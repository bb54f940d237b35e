"""The two questions: why does this fact hold, and why is this input inconsistent?"""

import math
from collections.abc import Sequence
from contextlib import closing, suppress

from graphscale.errors import GraphscaleError
from graphscale.explain.cases import arrange_cases
from graphscale.explain.hierarchy import justify
from graphscale.explain.lookup import holds, is_asserted, is_trivial
from graphscale.explain.neighbourhood import SCRATCH
from graphscale.explain.promoted import explain_promoted
from graphscale.explain.search import Search
from graphscale.explain.steps import arrange
from graphscale.explain.tree import Explanation
from graphscale.explain.trial import Goal, OutOfTime, Trials
from graphscale.explain.wording import Wording
from graphscale.ontology.axioms import Axiom, Ontology
from graphscale.ontology.manchester import Manchester
from graphscale.prover.horn import HornProver
from graphscale.rdf.terms import Names, is_literal
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.report import Report
from graphscale.run.checkpoint import split_of
from graphscale.run.hierarchy import PREDICATES
from graphscale.run.split import split
from graphscale.store.graph import Graph
from graphscale.store.result import Result

# For a search that nobody asked for, or that may have nothing to find.
_SECONDS = 10
_HORN_FIRST, _BY_CASES = 3, 60  # seconds for a proof without cases, and then for any
_BUILTIN = "builtin"


def explain(result: Result, s: str, p: str, o: str) -> Explanation | None:
    """Why a triple of N-Triples terms is in the result, or None if it is not."""
    graph, fact = result.graph, (s, p, o)
    wording = Wording(graph, {}, [fact])
    if is_asserted(result, fact):
        return wording.given(fact)
    is_axiom = p in PREDICATES and graph.provenance.hierarchy
    if not (
        is_axiom or p == OWL.sameAs or is_trivial(fact) or graph.reports(o if p == RDF.type else p) or o == OWL.Nothing
    ):
        derived = "memberships of named classes, property assertions and owl:sameAs"
        hint = " without --hierarchy" * (p in PREDICATES)
        raise GraphscaleError(f"{wording.text(fact)} is not asserted, and only {derived} are derived{hint}")
    if not holds(result, fact):
        return None
    if is_trivial(fact):
        return wording.derived(fact, [Explanation("this holds of every individual", "note")])
    ontology = (split_of(result.checkpoint) if result.checkpoint else split(graph)).ontology(graph)
    prover = result.report["prover"]
    roots = [] if is_axiom else [s] if p == RDF.type or is_literal(o) else [s, o]
    is_rdf = graph.provenance.semantics == "rdf"
    is_horn = prover == HornProver.name or (prover == _BUILTIN and result.checkpoint is not None)
    if _BUILTIN in prover and not is_horn:
        found = _answer(graph, ontology, fact, roots, _HORN_FIRST) or _answer(
            graph, ontology, fact, roots, _BY_CASES, by_cases=True
        )
    else:
        found = _answer(graph, ontology, fact, roots, math.inf if is_horn and not is_rdf else _SECONDS)
    if found := found or (explain_promoted(graph, fact, roots) if is_rdf else None):
        return found
    why = "its premises were not found among the facts within reach"
    if prover not in (HornProver.name, _BUILTIN):
        why = f"derived in a run with {prover}, which gives no reasons; the built-in prover found none"
    return wording.derived(fact, [Explanation(why, "note")])


def explain_clash(graph: Graph, report: Report) -> Explanation | None:
    """Why the graph is inconsistent, or None if the built-in prover does not find that out in a few seconds."""
    clash = report["clash"]
    ontology, render = split(graph).ontology(graph), Manchester(Names(graph.prefixes))
    violated = [axiom for axiom in ontology.axioms if clash and render(axiom) == clash["axiom"]]
    roots = [term for term in clash["individuals"] if not is_literal(term)] if clash else []
    found = _answer(graph, ontology, None, roots, _SECONDS, violated, by_cases=_BUILTIN in report["prover"])
    return found or (explain_promoted(graph, None, roots, _SECONDS) if graph.provenance.semantics == "rdf" else None)


def _answer(
    graph: Graph,
    ontology: Ontology,
    goal: Goal,
    roots: list[str],
    seconds: float,
    preferred: Sequence[Axiom] = (),
    by_cases: bool = False,
) -> Explanation | None:
    semantics, hierarchy = graph.provenance.semantics, graph.provenance.hierarchy
    with closing(Trials(ontology, graph.ids, seconds, semantics, hierarchy, by_cases)) as trials, suppress(OutOfTime):
        if hierarchy and goal and goal[1] in PREDICATES and (axioms := justify(trials, goal)) is not None:
            wording = Wording(graph, trials.types, [goal, *axioms])
            return wording.derived(goal, map(wording.given, axioms))
        try:
            premises = Search(graph, ontology, trials, goal, roots).run(preferred)
        finally:
            graph.engine.drop(*SCRATCH)
        if premises is not None:
            wording = Wording(graph, trials.types, filter(None, [goal, *premises]))
            with suppress(OutOfTime):
                return (arrange_cases if by_cases else arrange)(trials, wording, goal, premises)
            return wording.derived(goal, map(wording.given, premises))
    return None
