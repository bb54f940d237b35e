"""Widens the facts and the axioms that are tried, until they give the goal."""

from collections.abc import Iterator, Sequence
from itertools import count, zip_longest

from graphscale.explain.neighbourhood import Neighbourhood, Row
from graphscale.explain.relevance import flows, leading_to, reaches_afar, symbol
from graphscale.explain.routes import Routes, path_for
from graphscale.explain.shrink import in_play, shrink
from graphscale.explain.trial import BOTTOM_PROPERTIES, Goal, Premise, Trials
from graphscale.ontology.axioms import Axiom, HasKey, Ontology
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import Graph

_WIDENING = 8
_FACTS_A_WIDTH = 4000  # how far a walk goes before a wider one is tried
_MOST_FACTS = 1_000_000


class Search:
    """`roots` are the individuals in question. For a contradiction, the graph has no result beside it."""

    def __init__(self, graph: Graph, ontology: Ontology, trials: Trials, goal: Goal, roots: Sequence[str]) -> None:
        self._graph, self._ontology, self._trials, self._goal, self._roots = graph, ontology, trials, goal, roots

    def run(self, preferred: Sequence[Axiom] = ()) -> list[Premise] | None:
        """Minimal premises, or None if the built-in prover gets the goal from none of the facts within reach."""
        trials, goal = self._trials, self._goal
        aims = [symbol(goal)] if goal else [OWL.Nothing, OWL.differentFrom, *BOTTOM_PROPERTIES]
        module, symbols = leading_to([*aims, OWL.sameAs], [*trials.axioms, *trials.types.values()])
        module = list(dict.fromkeys([*preferred, *module]))
        is_edge = goal and goal[1] != RDF.type and not is_literal(goal[2])
        path = path_for(self._graph, goal, module) if goal and is_edge else []
        everything = list(dict.fromkeys([*module, *trials.axioms, *trials.types.values()]))
        stated = set(trials.axioms)
        for axioms, vocabulary in ((module, symbols), (everything, None)):
            near = Neighbourhood(self._graph, self._ontology, vocabulary, finished=goal is not None)
            usable = [axiom for axiom in axioms if axiom in stated]
            for facts in self._candidates(near, axioms, path):
                tried = in_play(trials, usable, facts) if vocabulary else usable
                if trials.gives([*tried, *facts], goal):
                    return shrink(trials, goal, tried, facts, Routes(facts, self._roots), near.spelt(path))
        return None

    def _candidates(self, near: Neighbourhood, axioms: Sequence[Axiom], path: list[Row]) -> Iterator[list[Triple]]:
        """Ever more facts, the nearest first."""
        ids, afar = self._graph.ids, reaches_afar(axioms)
        keyed = any(isinstance(statement, HasKey) for axiom in axioms for statement in axiom.statements)
        named = sorted({term for axiom in axioms for flow in flows(axiom) for term in flow.individuals})
        start = [*map(ids, self._roots), *(end for s, _, o in path for end in (s, o))]
        first = [*path, *near.between(start)] if len(start) > 1 else []
        if first:
            yield near.spelt(dict.fromkeys(path or first))
        for width in (_WIDENING**power for power in count()):
            near.is_sampled = False
            levels = self._levels(
                near, start, width, keyed, [*map(ids, named)] if afar or not start or not near.is_selective else None
            )
            rows, facts, waiting = set(first), near.spelt(dict.fromkeys(first)), list[list[Row]]()
            for depth, level in enumerate(levels):
                self._trials.check_time()
                waiting.append([row for row in dict.fromkeys(level) if row not in rows])
                rows.update(level)
                if len(rows) > min(width * _FACTS_A_WIDTH, _MOST_FACTS):
                    near.is_sampled = True
                    break
                if any(waiting) and (depth < 2 or len(rows) >= 2 * len(facts)):
                    yield (facts := facts + self._spelt(near, waiting))
            else:
                yield facts + self._spelt(near, waiting)
            if not near.is_sampled or len(rows) > _MOST_FACTS:
                return

    @staticmethod
    def _levels(
        near: Neighbourhood, start: list[int], width: int, keyed: bool, named: list[int] | None
    ) -> Iterator[list[Row]]:
        """Where nominals or keys reach afar, a second walk starts from everywhere, two steps behind the first."""

        def from_afar(named: list[int]) -> Iterator[list[Row]]:
            yield from [[], []] if start else []
            yield (sample := near.anywhere(width))
            yield from near.walk([*named, *(s for s, _, _ in sample)], width, keyed)

        walks = near.walk(start, width, keyed), from_afar(named) if named is not None else ()
        return ([*close, *far] for close, far in zip_longest(*walks, fillvalue=list[Row]()))

    @staticmethod
    def _spelt(near: Neighbourhood, waiting: list[list[Row]]) -> list[Triple]:
        """Empties `waiting`."""
        near.spelt(row for level in waiting for row in level)  # one look-up for all
        facts = [fact for level in waiting for fact in near.nearest_first(near.spelt(level))]
        waiting.clear()
        return facts
