"""Copies what was concluded for a star to its members' neighbours and to the nominals."""

from collections.abc import Iterator

from graphscale.abstraction.grouping import CHANGED, NODES, Abstraction, Move
from graphscale.abstraction.stars import Star
from graphscale.prover.base import Prover
from graphscale.refine.edges import Edges, arcs
from graphscale.refine.representatives import Representatives
from graphscale.rules.clauses import THING, Atom, Atoms, Clauses
from graphscale.rules.roles import Role
from graphscale.store.graph import Graph

_MOST_COMPARED = 200_000  # pairs of a star and a piece of news


def leaf_news(old: Star, new: Star) -> Iterator[tuple[Role, Atoms]]:
    """What the new star tells its leaves and the old one did not."""
    if new.conclusions.leaves != old.conclusions.leaves:
        told = dict(old.conclusions.leaves)
        for role, atoms in new.conclusions.leaves:
            if news := atoms.difference(told.get(role, ())):
                yield role, news


def tell_neighbours(abstraction: Abstraction, moves: list[Move]) -> None:
    """A leaf has no classes, so a star tells it much that the neighbour knows. That is no news."""
    engine = abstraction.engine
    leaves = [
        (move.first, role, abstraction.feature(atoms))
        for move in moves
        for role, atoms in leaf_news(Star() if move.new_neighbour else move.old, move.new)
    ]
    if not leaves:
        return
    engine.put("leaves", "move, role, feature", leaves)
    news = f"""
        SELECT y AS x, feature FROM {arcs(role for _, role, _ in leaves)}
        JOIN (SELECT x, role, feature FROM {CHANGED} JOIN leaves USING (move)) telling USING (x, role)"""
    features = {feature: abstraction.features[feature].signature.classes for _, _, feature in leaves}
    if len(features) * len(abstraction.members) <= _MOST_COMPARED:
        stars = [(number, star.signature.classes) for number, star in abstraction.inhabited()]
        if known := [(n, feature) for feature, atoms in features.items() for n, classes in stars if atoms <= classes]:
            engine.put("known", "star, feature", known)
            news = f"SELECT x, feature FROM ({news}) n JOIN {NODES} USING (x) ANTI JOIN known USING (star, feature)"
    abstraction.tell(news)


def link(graph: Graph, clauses: Clauses, edges: Edges, same: Representatives, moves: list[Move]) -> None:
    """Add the edges from members to nominals, to literals and to themselves."""
    ids, loop_atoms = graph.ids, clauses.loops
    links, loops, literals = [], list[tuple[int, Role]](), set()
    for move in moves:
        old, new = move.old.conclusions, move.new.conclusions
        for role, target in new.links - old.links:
            links.append((move.first, role, ids(target) if isinstance(target, str) else same.nominal(target)))
            if isinstance(target, str):
                literals.add((role, target))
        if loop_atoms:
            loops += ((move.first, loop_atoms[atom]) for atom in (new.classes - old.classes) & loop_atoms.keys())
    edges.add_literals(literals)
    if links:
        graph.engine.put("links", "move, role, y", links)
        edges.add(f"SELECT x, role, y FROM {CHANGED} JOIN links USING (move)")
    if loops:
        graph.engine.put("loops", "move, role", loops)
        edges.add(f"SELECT x, role, x AS y FROM {CHANGED} JOIN loops USING (move)")


def tell_nominals(
    clauses: Clauses, prover: Prover, abstraction: Abstraction, same: Representatives, moves: list[Move]
) -> None:
    """Exchange what is known of the nominals between their own stars and the prover."""
    if not clauses.nominals:
        return
    engine = abstraction.engine
    known = {
        nominal: abstraction.stars[n].signature.classes
        for nominal, n in stars_of_nominals(clauses, abstraction, same).items()
    }
    told: dict[Atom, set[Atom]] = {}
    for move in moves:
        for nominal, atom in move.new.conclusions.nominals - move.old.conclusions.nominals:
            if atom not in known.get(nominal, ()):
                told.setdefault(nominal, {THING, nominal}).add(atom)
    if told:
        engine.put(
            "nominals_told", "x, feature", ((same.nominal(n), abstraction.feature(atoms)) for n, atoms in told.items())
        )
        abstraction.tell("SELECT x, feature FROM nominals_told")
    if sum(prover.learn(nominal, atoms) for nominal, atoms in known.items()):
        abstraction.revise()


def stars_of_nominals(clauses: Clauses, abstraction: Abstraction, same: Representatives) -> dict[Atom, int]:
    """The star of each nominal that is in the data."""
    abstraction.engine.put("nominals", "nominal, x", ((nominal, same.nominal(nominal)) for nominal in clauses.nominals))
    return dict(abstraction.engine.rows(f"SELECT nominal, star FROM nominals JOIN {NODES} USING (x)"))
