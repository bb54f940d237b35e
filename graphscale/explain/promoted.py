"""Explains what only a whole run of the RDF reading derives, by leaving out triples for as long as it still does."""

import math
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import replace

from graphscale.errors import InconsistentError
from graphscale.explain.judges import FullJudge
from graphscale.explain.lookup import holds
from graphscale.explain.neighbourhood import SCRATCH
from graphscale.explain.search import Search
from graphscale.explain.shrink import select
from graphscale.explain.tree import Explanation
from graphscale.explain.trial import Goal, OutOfTime, Premise, facts_in
from graphscale.explain.wording import Wording
from graphscale.ontology.axioms import Usage
from graphscale.ontology.built_ins import METACLASSES
from graphscale.ontology.expressions import Property
from graphscale.options import Options
from graphscale.rdf.terms import Triple, is_iri, is_literal
from graphscale.rdf.vocabulary import RDF
from graphscale.run.split import Split, split
from graphscale.store.graph import Graph


def explain_promoted(graph: Graph, goal: Goal, roots: Sequence[str], seconds: float = math.inf) -> Explanation | None:
    """The premises come as a flat list. None if they are not found in time."""
    with suppress(OutOfTime):
        return _explain(graph, goal, roots, seconds)
    return None


def _explain(graph: Graph, goal: Goal, roots: Sequence[str], seconds: float) -> Explanation | None:
    found = split(graph)
    ontology = found.ontology(graph)
    # Equal names share even the triples that no axiom is about.
    ontology = replace(ontology, classes=set(found.usage.classes), annotated=set())
    ontology.properties.update(found.usage.properties)
    with closing(_Runs(graph, ontology, found.schema, Options(prover="horn"), seconds)) as runs:
        runs.hierarchy = graph.provenance.hierarchy
        try:
            premises = Search(graph, ontology, runs, goal, roots).run()
        finally:
            graph.engine.drop(*SCRATCH)
        if premises is None:
            return None
        facts = facts_in(premises)
        schema = facts_in(select(sorted(found.schema), lambda some: runs.follows([*facts_in(some), *facts], goal)))
    axioms = Split(set(schema), Usage({}, {Property(p, is_literal(o)): 1 for _, p, o in facts})).ontology(graph).axioms
    declarations = [(s, p, o) for s, p, o in schema if is_iri(s) and p == RDF.type and o not in METACLASSES]
    shown: list[Premise] = [*facts, *declarations, *axioms]
    wording = Wording(graph, runs.types, filter(None, [goal, *shown]))
    return wording.derived(goal, dict.fromkeys(map(wording.given, shown)))


class _Runs(FullJudge):
    hierarchy = False

    def gives(self, premises: Iterable[Premise], goal: Goal) -> bool:
        return self.follows([*self._schema, *facts_in(premises)], goal)

    def follows(self, triples: Iterable[Triple], goal: Goal) -> bool:
        try:
            result = self.result(triples, self.hierarchy)
        except InconsistentError:
            return True
        return goal is not None and holds(result, goal)
