"""The parts of one loop. Each owns its tables, and a step is handed only the parts that it needs."""

from typing import NamedTuple, Self

from graphscale.abstraction.grouping import Abstraction
from graphscale.ontology.axioms import Axiom, Gap
from graphscale.prover.base import Prover
from graphscale.refine.edges import Edges
from graphscale.refine.fresh import Fresh
from graphscale.refine.representatives import Representatives
from graphscale.rules.clauses import Clauses
from graphscale.rules.path_automaton import PathAutomaton
from graphscale.store.graph import Graph

Doubts = dict[Gap, int]  # the gaps that the data has run into, each with a node at which it did


class Clash(Exception):
    """The input is inconsistent."""

    def __init__(self, axiom: Axiom, *nodes: int) -> None:
        self.axiom, self.nodes = axiom, nodes


class State(NamedTuple):
    graph: Graph
    clauses: Clauses
    automaton: PathAutomaton
    prover: Prover
    abstraction: Abstraction
    edges: Edges
    same: Representatives
    doubts: Doubts
    resumed: bool  # an earlier loop has left its tables, and only the triples in `added` are new

    @classmethod
    def start(cls, graph: Graph, clauses: Clauses, prover: Prover, resumed: bool = False) -> Self:
        abstraction = Abstraction(graph.engine, prover.prove, resumed)
        edges = Edges(graph, clauses, abstraction, prover.literals, Fresh(graph.engine, clauses, resumed))
        same = Representatives(graph, clauses, resumed)
        return cls(graph, clauses, PathAutomaton(clauses), prover, abstraction, edges, same, {}, resumed)
