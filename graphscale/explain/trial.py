"""Runs the loop on a few axioms and facts, to see what follows from them alone."""

import math
import time
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain

from graphscale.beyond.budget import Budget
from graphscale.engine import Engine
from graphscale.engine.duckdb import DuckDBEngine
from graphscale.engine.sqlite import SQLiteEngine
from graphscale.errors import InconsistentError
from graphscale.explain.lookup import holds
from graphscale.ontology.axioms import Axiom, Ontology, SubClassOf, Usage
from graphscale.ontology.expressions import Class, Property
from graphscale.prover.horn import HornProver
from graphscale.rdf.ids import Ids
from graphscale.rdf.terms import Triple, is_blank, is_literal, is_reported
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.loop import unheard
from graphscale.refine.state import State
from graphscale.rules.cases import normalise_cases
from graphscale.rules.normalise import normalise
from graphscale.run.hierarchy import PREDICATES, Hierarchy
from graphscale.run.inference import close_gaps
from graphscale.store.graph import TERMS, TRIPLES, Graph, Provenance
from graphscale.store.result import Result

Premise = Axiom | Triple
Goal = Triple | None  # None for a contradiction

BOTTOM_PROPERTIES = (OWL.bottomObjectProperty, OWL.bottomDataProperty)
_STEPS = 100_000  # of reasoning by cases, in one trial
MOST_FOR_SQLITE = 200  # facts


class OutOfTime(Exception):
    """The search has used up its seconds."""


class Trials:
    """Axioms keep the meaning that they have in the whole ontology, with all its declarations."""

    def __init__(
        self,
        ontology: Ontology,
        ids: Ids,
        seconds: float = math.inf,
        semantics: str = "direct",
        hierarchy: bool = False,
        by_cases: bool = False,
    ) -> None:
        self._ids, self._deadline = ids, time.monotonic() + seconds
        self._semantics, self._about_terms = semantics, PREDICATES if hierarchy else frozenset()
        self._by_cases = by_cases
        self._properties = ontology.properties
        self._small, self._engines = SQLiteEngine(), list[Engine]()
        self._bottoms = {each for each in ontology.properties if each.term in BOTTOM_PROPERTIES}
        # An assertion of a class expression is a triple and an axiom for the loop, and one fact for the user.
        self.types: dict[str, Axiom] = {node: axiom for axiom in ontology.axioms if (node := _typed_node(axiom))}
        self.axioms = [axiom for axiom in ontology.axioms if not _typed_node(axiom)]

    @contextmanager
    def horn_only(self) -> Iterator[None]:
        before, self._by_cases = self._by_cases, False
        try:
            yield
        finally:
            self._by_cases = before

    def check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime

    def gives(self, premises: Iterable[Premise], goal: Goal) -> bool:
        result = self._run(premises, goal if goal and goal[1] in self._about_terms else None)
        return result is None or (goal is not None and holds(result, goal))

    def inferred(self, premises: Iterable[Premise]) -> set[Triple]:
        """The facts that consistent premises add."""
        result = self._run(premises)
        batches = result.triples(inferred=True) if result else ()
        return {fact for batch in batches for fact in zip(*(c.to_pylist() for c in batch.columns), strict=True)}

    def axioms_in(self, premises: Sequence[Premise]) -> list[Axiom]:
        nodes = dict.fromkeys(o for _, p, o in facts_in(premises) if p == RDF.type and o in self.types)
        return [*(each for each in premises if isinstance(each, Axiom)), *(self.types[node] for node in nodes)]

    def close(self) -> None:
        for engine in (self._small, *self._engines):
            engine.close()

    @cached_property
    def _large(self) -> Engine:
        self._engines.append(DuckDBEngine())
        return self._engines[-1]

    def _graph_of(self, triples: Collection[Triple], engine: Engine | None = None) -> Graph:
        engine = engine or (self._small if len(triples) <= MOST_FOR_SQLITE else self._large)
        graph = Graph(engine, self._ids, len(triples), Provenance(semantics=self._semantics))
        graph.put_terms(TERMS, list(set(chain.from_iterable(triples))))
        engine.put(TRIPLES, "s, p, o", (tuple(map(self._ids, triple)) for triple in triples))
        return graph

    def _run(self, given: Iterable[Premise], about: Triple | None = None) -> Result | None:
        """None if the premises are inconsistent. A result lasts until the next run.

        It has the hierarchy of the terms that a triple is `about`.
        """
        self.check_time()
        premises = list(dict.fromkeys(given))
        facts = facts_in(premises)
        graph, usage = self._graph_of(facts), usage_of(facts)
        properties = {each for each in usage.properties if each.term not in (OWL.sameAs, OWL.differentFrom)}
        ontology = Ontology(self.axioms_in(premises), classes=set(usage.classes), properties=properties)
        ontology.vocabulary = {*usage.classes, *(each.term for each in properties)}
        ontology.properties |= self._bottoms
        if about:
            ontology.properties |= {each for each in self._properties if each.term in about}
            ontology.declared_classes = {term for term in about[::2] if is_reported(term)}
        clauses = normalise_cases(ontology) if self._by_cases else normalise(ontology)
        try:
            with unheard():
                fixpoint = Fixpoint(State.start(graph, clauses, HornProver(clauses)), ontology, usage)
                fixpoint.run()
                if self._by_cases:
                    close_gaps(fixpoint, Budget(steps=_STEPS))
                result = fixpoint.result()
                if about:
                    hierarchy = Hierarchy.of(fixpoint, math.inf, about)
                    hierarchy.reason_by_cases(fixpoint, Budget(steps=_STEPS))
                    hierarchy.write(result, [])
                return result
        except InconsistentError:
            return None


def usage_of(facts: Collection[Triple]) -> Usage:
    return Usage(
        Counter(o for _, p, o in facts if p == RDF.type),
        Counter(Property(p, is_literal(o)) for _, p, o in facts if p != RDF.type),
    )


def facts_in(premises: Iterable[Premise]) -> list[Triple]:
    return [premise for premise in premises if not isinstance(premise, Axiom)]


def _typed_node(axiom: Axiom) -> str | None:
    """The blank node that stands for a class expression in the data, if this axiom defines one."""
    match axiom.arguments, axiom.statements:
        case (_,), (SubClassOf(Class(node), _),) if is_blank(node):
            return node
    return None
