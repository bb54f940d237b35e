"""Tells whether a few facts contradict the whole ontology. Unlike other trials, these never leave an axiom out."""

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from threading import get_ident
from typing import NamedTuple

from graphscale.errors import InconsistentError
from graphscale.explain.trial import MOST_FOR_SQLITE, Goal, Premise, Trials, facts_in, usage_of
from graphscale.ontology.axioms import Axiom, Ontology, PropertyAtom, Rule
from graphscale.ontology.datatypes.values import value_of
from graphscale.ontology.expressions import Property
from graphscale.options import Options
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.representatives import SAME
from graphscale.refine.state import State
from graphscale.refine.survey import TolerantProver, survey
from graphscale.rules.clauses import Clauses
from graphscale.run.reasoning import entail
from graphscale.store.graph import Graph
from graphscale.store.result import Result


class Violation(NamedTuple):
    axiom: Axiom | str
    individuals: list[str]

    def renamed(self, renaming: Mapping[str, str]) -> "Violation":
        axiom = self.axiom
        if kind_of(axiom) == OWL.differentFrom and isinstance(axiom, Axiom):
            axiom = replace(axiom, arguments=tuple(renaming.get(term, term) for term in axiom.arguments))
        return Violation(axiom, [renaming.get(term, term) for term in self.individuals])


def kind_of(axiom: Axiom | str) -> object:
    """What violations have in common. The loop makes an axiom up for each owl:differentFrom triple."""
    return OWL.differentFrom if isinstance(axiom, Axiom) and not axiom.statements else axiom


class Judge(Trials, ABC):
    sought: object = None  # the one kind of violation that counts, if not all do

    def __init__(self, graph: Graph, ontology: Ontology, seconds: float = math.inf) -> None:
        super().__init__(ontology, graph.ids, seconds, graph.provenance.semantics)

    @abstractmethod
    def violation(self, facts: Sequence[Triple]) -> Violation | None: ...

    def gives(self, premises: Iterable[Premise], goal: Goal) -> bool:
        return self.violation(facts_in(premises)) is not None


class HornJudge(Judge):
    """Runs the loop alone, on clauses that are made once. A verdict takes milliseconds."""

    def __init__(self, graph: Graph, ontology: Ontology, clauses: Clauses) -> None:
        super().__init__(graph, ontology)
        self._ontology, self._clauses, self._prover = ontology, clauses, TolerantProver(clauses)
        self.suspects: set[int] = set()  # the nodes of the real graph at which the loop has found a clash
        self._verdicts: dict[frozenset[Triple], dict[object, Violation]] = {}

    def violation(self, facts: Sequence[Triple]) -> Violation | None:
        if (key := frozenset(facts)) not in self._verdicts:
            if len(facts) > MOST_FOR_SQLITE:
                self._verdicts.clear()
            self._verdicts[key] = self._violations(key)
        found = self._verdicts[key]
        return next(iter(found.values()), None) if self.sought is None else found.get(self.sought)

    def special_values(self) -> set[int]:
        """The values that the axioms name. Any others are alike if they lie in the same data ranges."""
        named = self._clauses.literals.union(o for _, _, o, _ in self._clauses.denied if is_literal(o))
        return {self._ids(self._prover.literals.spell(value_of(term))) for term in named}

    def is_computed_with(self, predicate: str) -> bool:
        """Whether a rule reads this data property, and so may tell any two values apart."""
        roles = self._clauses.roles
        rules = (each for axiom in self.axioms for each in axiom.statements if isinstance(each, Rule))
        read = {atom.property for rule in rules for atom in rule.body if isinstance(atom, PropertyAtom)}
        return any(roles.property(sup) in read for sup in roles.supers(roles.number(Property(predicate, True))))

    def _violations(self, facts: Collection[Triple]) -> dict[object, Violation]:
        graph = self._graph_of(facts)
        usage = usage_of(facts)
        ontology = replace(self._ontology, classes=self._ontology.classes & usage.classes.keys(), annotated=set())
        # A prover remembers what it is told of the nominals.
        prover = TolerantProver(self._clauses) if self._clauses.nominals else self._prover
        found = {}
        for clash in survey(State.start(graph, self._clauses, prover), ontology, usage):
            if (kind := kind_of(clash.axiom)) not in found:
                found[kind] = Violation(clash.axiom, self._culprits(graph, clash.nodes, facts))
        return found

    def _culprits(self, graph: Graph, nodes: Sequence[int], facts: Collection[Triple]) -> list[str]:
        """Each node under all its names; or for a value, who has it, and then the value."""
        terms = {self._ids(term): term for s, _, o in facts for term in (s, o)}
        terms |= {self._ids(term): term for term in self._clauses.nominals.values() if term}
        aliases = [x for x, first in graph.engine.rows(f"SELECT x, representative FROM {SAME}") if first in nodes]
        names = [terms[node] for node in (*nodes, *sorted(aliases)) if node < LITERALS and node in terms]
        if any(node >= LITERALS for node in nodes):
            names += (term for s, _, o in sorted(facts) if is_literal(o) for term in (s, o))
        return names or sorted(s for s, _, _ in facts)[:1]


class FullJudge(Judge):
    """Does all that a whole run does, with the schema and the given facts."""

    def __init__(
        self, graph: Graph, ontology: Ontology, schema: Collection[Triple], options: Options, seconds: float = math.inf
    ) -> None:
        super().__init__(graph, ontology, seconds)
        self._schema, self._prefixes = schema, graph.prefixes
        self._options = replace(options, bounds=False, cache=None)

    def violation(self, facts: Sequence[Triple]) -> Violation | None:
        try:
            self.result([*self._schema, *facts])
        except InconsistentError as error:
            clash = error.report["clash"]
            assert clash
            return Violation(clash["axiom"], clash["individuals"])
        return None

    def result(self, triples: Iterable[Triple], hierarchy: bool = False) -> Result:
        """It lasts until the next one."""
        self.check_time()
        graph = self._graph_of(set(triples), self._large)
        graph.provenance.prefixes, graph.provenance.hierarchy = self._prefixes, hierarchy
        with _unheard():
            return entail(graph, self._options)


@contextmanager
def _unheard() -> Iterator[None]:
    """What this thread logs meanwhile is not the user's progress."""
    names, thread = [name for name in logging.root.manager.loggerDict if name.startswith("graphscale.")], get_ident()

    def of_others(record: logging.LogRecord) -> bool:
        return record.thread != thread

    for name in names:
        logging.getLogger(name).addFilter(of_others)
    try:
        yield
    finally:
        for name in names:
            logging.getLogger(name).removeFilter(of_others)
