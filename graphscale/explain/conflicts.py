"""Finds the asserted triples behind all contradictions, for `--keep-going`.

A conflict is a set of facts that contradicts the axioms, and of which no fact can be spared. Dirty data has many
conflicts but few shapes of them. So one conflict is searched for, and a join finds all that have its shape.
"""

import logging
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from functools import cache

from graphscale.engine.base import among
from graphscale.explain.judges import FullJudge, HornJudge, Judge, Violation, kind_of
from graphscale.explain.neighbourhood import SCRATCH, Neighbourhood
from graphscale.explain.search import Search
from graphscale.explain.shapes import Shape
from graphscale.explain.shrink import select
from graphscale.explain.trial import facts_in
from graphscale.ontology.manchester import Manchester
from graphscale.options import Options
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import RDF
from graphscale.refine.facts import VALUES, clear_values
from graphscale.refine.representatives import SAME
from graphscale.refine.state import Clash, State
from graphscale.refine.survey import TolerantProver, survey
from graphscale.report import Conflict, Report
from graphscale.rules.normalise import normalise
from graphscale.run.reasoning import Conflicts
from graphscale.run.split import split
from graphscale.store.graph import TRIPLES, Graph
from graphscale.store.labels import LabelledNames

log = logging.getLogger(__name__)

_MOST_OWN = 200  # facts of one individual that are tried before a wider search
_MOST_IN_VAIN = 3  # searches for one axiom that find nothing new; what they miss shows in the next run


def find_conflicts(graph: Graph, options: Options, report: Report) -> Conflicts | None:
    """Of a graph that has been found inconsistent. Empty if the axioms alone are, and None if none can be found."""
    try:
        return _Finder(graph).run(options, report)
    finally:
        graph.engine.drop(*SCRATCH, VALUES)


class _Finder:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._found = graph, split(graph)
        self._ontology = self._found.ontology(graph)
        self._render = cache(Manchester(LabelledNames(graph)))
        self._near = Neighbourhood(graph, self._ontology, None, finished=False)
        self._conflicts: dict[tuple[str, frozenset[str]], Conflict] = {}
        self._triples: dict[object, set[Triple]] = {}  # by the kind of violation
        self._matches: set[frozenset[Triple]] = set()  # one conflict may violate several axioms
        self._covered: set[tuple[object, int]] = set()  # a kind, and a node whose clash of that kind is accounted for
        self._representatives: dict[int, int] = {}

    def run(self, options: Options, report: Report) -> Conflicts | None:
        clauses = normalise(self._ontology)
        clear_values(self._graph.engine)
        with closing(HornJudge(self._graph, self._ontology, clauses)) as judge:
            if judge.violation([]):
                return Conflicts([], set())
            self._follow(
                judge,
                survey(State.start(self._graph, clauses, TolerantProver(clauses)), self._ontology, self._found.usage),
            )
        if not self._conflicts:
            # It takes case analysis, or triples that the RDF reading promotes.
            with closing(FullJudge(self._graph, self._ontology, self._found.schema, options)) as full:
                if full.violation([]):
                    return Conflicts([], set())
                roots = report["clash"]["individuals"] if report["clash"] else []
                if not (facts := self._search(full, [term for term in roots if not is_literal(term)])):
                    return None
                self._take(full, facts)
        return Conflicts(list(self._conflicts.values()), set[Triple]().union(*self._triples.values()))

    def _follow(self, judge: HornJudge, clashes: list[Clash]) -> None:
        self._representatives = dict(self._graph.engine.rows(f"SELECT x, representative FROM {SAME}"))
        judge.suspects = {node for clash in clashes for node in clash.nodes}
        judge.suspects.update(
            x for x, representative in self._representatives.items() if representative in judge.suspects
        )
        in_vain = Counter[object]()
        for clash in clashes:
            kind = judge.sought = kind_of(clash.axiom)
            nodes = [self._representatives.get(node, node) for node in clash.nodes]
            if in_vain[kind] < _MOST_IN_VAIN and not all((kind, node) in self._covered for node in nodes):
                names = self._names(clash.nodes)
                facts = self._own(judge, names) or self._search(judge, list(self._graph.texts(names).values()))
                in_vain[kind] += not (facts and self._take(judge, facts))

    def _names(self, nodes: Sequence[int]) -> list[int]:
        """A value is asserted under its spellings, and an unnamed individual not at all."""
        names = [node for node in nodes if node < UNNAMED]
        if values := [node for node in nodes if node >= LITERALS]:
            names += (o for (o,) in self._graph.engine.rows(f"SELECT o FROM {VALUES} WHERE {among('value', values)}"))
        return names

    def _own(self, judge: Judge, names: list[int]) -> list[Triple]:
        """A conflict among the facts of these terms themselves. Classes are preferred, since they are fewer."""
        ends = " UNION ALL ".join(f"SELECT s, p, o FROM {TRIPLES} WHERE {among(end, names)}" for end in "so")
        rows = self._graph.engine.rows(f"""
            SELECT s, p, o FROM (
                SELECT s, p, o, row_number() OVER (PARTITION BY p ORDER BY s, o) AS place FROM ({ends}) e) r
            ORDER BY place, p LIMIT {_MOST_OWN}""")
        facts = sorted(self._near.spelt(rows), key=lambda fact: fact[1] != RDF.type)
        known = self._triples.get(judge.sought, set())
        # What is new comes first, so that a further conflict is not hidden behind one that is known.
        facts.sort(key=known.__contains__)
        if not judge.violation(facts):
            return []
        # One clash can hide another, so more facts do not always give more kinds of violation.
        chosen = facts_in(select(facts, lambda some: judge.gives(some, None)))
        return chosen if judge.violation(chosen) else []

    def _search(self, judge: Judge, roots: list[str]) -> list[Triple]:
        """The nearest conflict, of any kind."""
        judge.sought = None
        return facts_in(Search(self._graph, self._ontology, judge, None, roots).run() or ())

    def _take(self, judge: Judge, facts: list[Triple]) -> bool:
        """Note every conflict that has the shape of this one. Returns whether that accounts for more clashes."""
        violation = judge.violation(facts)
        assert violation
        kind = kind_of(violation.axiom)
        triples, earlier = self._triples.setdefault(kind, set()), set(self._conflicts)
        before, has_values = len(self._covered), any(is_literal(o) for _, _, o in facts)
        for renaming, nodes in Shape(self._graph, judge, facts).matches():
            self._covered.update((kind, self._representatives.get(node, node)) for node in nodes)
            match = [(renaming.get(s, s), p, o if p == RDF.type else renaming.get(o, o)) for s, p, o in facts]
            axiom, individuals = self._worded(violation.renamed(renaming))
            key = axiom, frozenset(individuals)
            # Another reason for a known clash may go with the first one. If not, it shows in the next run.
            if not (triples.issuperset(match) or frozenset(match) in self._matches) and (
                has_values or key not in earlier
            ):
                self._matches.add(frozenset(match))
                conflict = self._conflicts.setdefault(key, Conflict(axiom=axiom, individuals=individuals, set_aside=[]))
                conflict["set_aside"] += (f"{s} {p} {o} ." for s, p, o in match)
                triples.update(match)
        log.info("%s contradictions so far", f"{len(self._conflicts):,}", extra={"passing": True})
        return len(self._covered) > before

    def _worded(self, violation: Violation) -> tuple[str, list[str]]:
        return self._render(violation.axiom), list(dict.fromkeys(violation.individuals))
