"""Widens the facts and the axioms that are tried, until they give the goal."""

from collections.abc import Iterator, Sequence
from itertools import count, zip_longest

from graphscale.explain.neighbourhood import Neighbourhood, Row
from graphscale.explain.relevance import flows, leading_to, reaches_afar, symbol
from graphscale.explain.routes import path_for
from graphscale.explain.shrink import in_play, shrink
from graphscale.explain.trial import BOTTOM_PROPERTIES, Goal, Premise, Trials
from graphscale.ontology.axioms import Axiom, HasKey, Ontology, Rule
from graphscale.rdf.terms import is_literal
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
        is_edge = goal and self._roots and goal[1] != RDF.type and not is_literal(goal[2])
        path = path_for(self._graph, goal, module) if goal and is_edge else []
        everything = list(dict.fromkeys([*module, *trials.axioms, *trials.types.values()]))
        stated = set(trials.axioms)
        for axioms, vocabulary in ((module, symbols), (everything, None)):
            near = Neighbourhood(self._graph, self._ontology, vocabulary, finished=goal is not None)
            usable = [axiom for axiom in axioms if axiom in stated]
            for rows in self._candidates(near, axioms, path):
                facts = near.spelt(rows)
                tried = in_play(trials, usable, facts) if vocabulary else usable
                if trials.gives([*tried, *facts], goal):
                    return shrink(trials, goal, tried, facts, self._roots, near.spelt(path))
        return None

    def _candidates(self, near: Neighbourhood, axioms: Sequence[Axiom], path: list[Row]) -> Iterator[list[Row]]:
        """Ever more facts: about twice as many each time, and then again with more of each kind of neighbour."""
        start = [*map(self._graph.ids, self._roots), *(end for s, _, o in path for end in (s, o))]
        first = [*path, *near.between(start)] if len(start) > 1 else []
        if first:
            yield path or first
        for width in (_WIDENING**power for power in count()):
            near.is_sampled, rows, tried = False, dict.fromkeys(first), 0
            for depth, level in enumerate(self._levels(near, axioms, start, width)):
                self._trials.check_time()
                rows.update(dict.fromkeys(level))
                if len(rows) > _MOST_FACTS:
                    return
                if len(rows) > width * _FACTS_A_WIDTH:
                    break
                if len(rows) > (tried if depth < 2 else 2 * tried):
                    tried = len(rows)
                    yield list(rows)
            else:
                yield list(rows)
                if not near.is_sampled:
                    return

    def _levels(
        self, near: Neighbourhood, axioms: Sequence[Axiom], start: list[int], width: int
    ) -> Iterator[list[Row]]:
        """Where nominals, keys or rules reach afar, a second walk starts from everywhere, two steps later."""
        keyed = any(isinstance(statement, HasKey | Rule) for axiom in axioms for statement in axiom.statements)

        def from_afar() -> Iterator[list[Row]]:
            if start and near.is_selective and not reaches_afar(axioms):
                return
            yield from [[], []] if start else []
            yield (sample := near.anywhere(width))
            named = sorted({term for axiom in axioms for flow in flows(axiom) for term in flow.individuals})
            yield from near.walk([*map(self._graph.ids, named), *(s for s, _, _ in sample)], width, keyed)

        for close, far in zip_longest(near.walk(start, width, keyed), from_afar(), fillvalue=list[Row]()):
            yield close + far
