"""Runs the loop with a supposed member of some classes beside the data, to see what the data makes of it.

With many supposed members at once, each gets at least what it would get alone. So one run settles all those that get
nothing new, and only the others are tried in ever smaller groups.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from graphscale.abstraction.grouping import NODES
from graphscale.engine import Engine
from graphscale.prover.horn import HornProver
from graphscale.rdf.ids import UNNAMED
from graphscale.refine.edges import EDGES
from graphscale.refine.facts import Facts
from graphscale.refine.fixpoint import Fixpoint
from graphscale.refine.loop import Loop, unheard
from graphscale.refine.representatives import SAME
from graphscale.refine.state import Clash, State
from graphscale.rules.clauses import THING, Atom, Atoms, Clauses


def suppose(
    first: Fixpoint, clauses: Clauses, atoms: set[Atom], above: dict[Atom, Atoms], empty: set[Atom], seconds: float
) -> set[Atom]:
    """Make `above` and `empty` exact for these atoms. Returns those for which the seconds did not suffice."""
    deadline, groups = time.monotonic() + seconds, [sorted(atoms)]
    visible = {*clauses.classes.values(), *clauses.doubts}
    with _loop_set_aside(first.state.graph.engine), unheard():
        while groups and time.monotonic() < deadline:
            group = groups.pop()
            found = _members(first, clauses.copy(), group)
            changed = [atom for atom in group if not found or (found[atom] - above[atom]) & visible]
            if len(group) == 1 and found:
                above[group[0]] |= found[group[0]]
            elif len(group) == 1:
                empty.update(group)
            elif len(changed) == len(group):
                groups += group[: len(group) // 2], group[len(group) // 2 :]
            elif changed:
                groups.append(changed)
    return {atom for group in groups for atom in group}


def _members(first: Fixpoint, clauses: Clauses, atoms: list[Atom]) -> dict[Atom, Atoms] | None:
    """All that a member of each has, or None for a clash. They have no names, so keys and rules pass over them."""
    graph = first.state.graph
    state = State.start(graph, clauses, HornProver(clauses))
    abstraction = state.abstraction
    members = ((atom, UNNAMED + clauses.atom(), abstraction.feature({THING, atom})) for atom in atoms)
    graph.engine.put("supposed", "atom, x, feature", members)
    abstraction.tell("SELECT x, feature FROM supposed")
    try:
        Loop(state, Facts(state, first.ontology, first.usage)).run()
    except Clash:
        return None
    # A doubt anywhere in the data may be due to a supposed member.
    doubts = {atom for atom, gap in clauses.doubts.items() if gap in state.doubts and gap not in first.state.doubts}
    supposed = state.same.represented("SELECT atom, x FROM supposed", "atom, x", "x")
    stars = graph.engine.rows(f"SELECT atom, star FROM ({supposed}) s JOIN {NODES} USING (x)")
    return {atom: abstraction.stars[star].signature.classes | doubts for atom, star in stars}


@contextmanager
def _loop_set_aside(engine: Engine) -> Iterator[None]:
    for table in (NODES, EDGES, SAME):
        engine.table(f"actual_{table}", f"SELECT * FROM {table}")
    yield
    for table in (NODES, EDGES, SAME):
        engine.table(table, f"SELECT * FROM actual_{table}")
        engine.drop(f"actual_{table}")
