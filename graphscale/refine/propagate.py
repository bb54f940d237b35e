"""Copies what was concluded for a star to its members' neighbours and to the nominals."""

from collections.abc import Iterator

from graphscale.abstraction.grouping import Move
from graphscale.abstraction.stars import Star
from graphscale.ontology.clauses import THING, Atom, Atoms
from graphscale.ontology.roles import Role
from graphscale.ontology.values import value_of
from graphscale.refine.state import State, arcs


def propagate(state: State, moves: list[Move]) -> None:
    _tell_neighbours(state, moves)
    _link(state, moves)
    _tell_nominals(state, moves)


def leaf_news(old: Star, new: Star) -> Iterator[tuple[Role, Atoms]]:
    """What the new star tells its leaves and the old one did not."""
    if new.conclusions.leaves != old.conclusions.leaves:
        told = dict(old.conclusions.leaves)
        for role, atoms in new.conclusions.leaves:
            if news := atoms.difference(told.get(role, ())):
                yield role, news


def _tell_neighbours(state: State, moves: list[Move]) -> None:
    leaves = [
        (move.first, role, state.abstraction.feature(atoms))
        for move in moves
        for role, atoms in leaf_news(Star() if move.new_neighbour else move.old, move.new)
    ]
    if leaves:
        state.engine.put("leaves", "move, role, feature", leaves)
        state.abstraction.tell(f"""
            SELECT y AS x, feature FROM {arcs(role for _, role, _ in leaves)}
            JOIN (SELECT x, role, feature FROM changed JOIN leaves USING (move)) telling USING (x, role)""")


def _link(state: State, moves: list[Move]) -> None:
    """Add the edges from members to nominals, to literals and to themselves."""
    ids, loop_atoms = state.graph.ids, state.clauses.loops
    links, loops, literals = [], list[tuple[int, Role]](), set()
    for move in moves:
        old, new = move.old.conclusions, move.new.conclusions
        for role, target in new.links - old.links:
            links.append((move.first, role, ids(target) if isinstance(target, str) else state.nominal(target)))
            if isinstance(target, str):
                literals.add(target)
        if loop_atoms:
            loops += ((move.first, loop_atoms[atom]) for atom in (new.classes - old.classes) & loop_atoms.keys())
    if literals:
        state.graph.put_terms("new_terms", list(literals))
        state.graph.add_terms("new_terms")
        atoms = state.prover.literals.atoms
        state.engine.put(
            "values_told", "x, feature", ((ids(t), state.abstraction.feature(atoms(value_of(t)))) for t in literals)
        )
        state.abstraction.tell("SELECT x, feature FROM values_told")
    if links:
        state.engine.put("links", "move, role, y", links)
        state.add_edges("SELECT x, role, y FROM changed JOIN links USING (move)")
    if loops:
        state.engine.put("loops", "move, role", loops)
        state.add_edges("SELECT x, role, x AS y FROM changed JOIN loops USING (move)")


def _tell_nominals(state: State, moves: list[Move]) -> None:
    """Exchange what is known of the nominals between their own stars and the prover."""
    if not state.clauses.nominals:
        return
    engine, abstraction = state.engine, state.abstraction
    known = {nominal: abstraction.stars[n].signature.classes for nominal, n in stars_of_nominals(state).items()}
    told: dict[Atom, set[Atom]] = {}
    for move in moves:
        for nominal, atom in move.new.conclusions.nominals - move.old.conclusions.nominals:
            if atom not in known.get(nominal, ()):
                told.setdefault(nominal, {THING, nominal}).add(atom)
    if told:
        engine.put(
            "nominals_told", "x, feature", ((state.nominal(n), abstraction.feature(atoms)) for n, atoms in told.items())
        )
        abstraction.tell("SELECT x, feature FROM nominals_told")
    if sum(state.prover.learn(nominal, atoms) for nominal, atoms in known.items()):
        abstraction.revise()


def stars_of_nominals(state: State) -> dict[Atom, int]:
    """The star of each nominal that is in the data."""
    state.engine.put(
        "nominals", "nominal, x", ((nominal, state.nominal(nominal)) for nominal in state.clauses.nominals)
    )
    return dict(state.engine.rows("SELECT nominal, star FROM nominals JOIN nodes USING (x)"))
