"""Transitivity and chains on the data: runs the path automaton along the edges.

Classes never wait for this, because universal restrictions travel one edge at a time. So it runs when the loop is
at rest, and its result returns to the loop only for the roles that other rules read.
"""

from collections.abc import Iterable

from graphscale.engine.base import among
from graphscale.ontology.roles import Role
from graphscale.refine.components import components
from graphscale.refine.state import Origin, State, arcs


def follow_paths(state: State) -> None:
    """Fill `paths`. A resumed loop leaves it empty if no path can be new."""
    engine, automaton = state.engine, state.automaton
    unchanged = state.resumed and not (automaton.reaches_unnamed or _has_new_edges(state, automaton.steps))
    if unchanged or not automaton.starts:
        engine.put("paths", "s, r, o", [])
        return
    engine.put(
        "steps", "role, state, next", ((role, *step) for role, steps in automaton.steps.items() for step in steps)
    )
    engine.put("finals", "state, r", automaton.finals)
    # Following paths along paths would find nothing new, at cubic cost.
    edges = arcs(automaton.steps, f"(origin <> {Origin.PATH} OR {among('r', automaton.opaque)})")
    engine.table("hops", f"SELECT DISTINCT x, state, y, next FROM {edges} JOIN steps USING (role)")
    if automaton.reaches_unnamed:
        _add_shortcuts(state)
    engine.recurse(
        "walks",
        f"SELECT x AS s, y AS x, next AS state FROM hops WHERE {among('state', automaton.starts)}",
        "SELECT s, y AS x, next AS state FROM walks JOIN hops USING (x, state)",
    )
    engine.table("paths", "SELECT s, r, x AS o FROM walks JOIN finals USING (state)")
    engine.drop("hops", "walks")
    if automaton.fed_back:
        state.add_edges(
            f"SELECT s AS x, r AS role, o AS y FROM paths WHERE {among('r', automaton.fed_back)}", Origin.PATH
        )


def _has_new_edges(state: State, letters: Iterable[Role]) -> bool:
    return state.has_merged or any(letter & ~1 in state.changed_roles for letter in letters)


def _add_shortcuts(state: State) -> None:
    stars = list(state.abstraction.inhabited())
    found = state.prover.shortcuts([star.signature for _, star in stars], state.automaton)
    of_members, of_nominals = [], set()
    for (number, _), shortcuts in zip(stars, found, strict=True):
        for start, before, end, after in shortcuts:
            x, y = (0 if nominal is None else state.nominal(nominal) for nominal in (start, end))
            if start is None or end is None:
                of_members.append((number, start is None, x, before, end is None, y, after))
            else:
                of_nominals.add((x, before, y, after))
    state.engine.put("shortcuts", "star, from_centre, origin, state, to_centre, target, next", of_members)
    state.engine.put("bridges", "x, state, y, next", of_nominals)
    state.engine.insert(
        "hops",
        """SELECT CASE WHEN from_centre = 1 THEN x ELSE origin END, state,
                  CASE WHEN to_centre = 1 THEN x ELSE target END, next
           FROM nodes JOIN shortcuts USING (star)
           UNION ALL SELECT x, state, y, next FROM bridges""",
    )


def find_cliques(state: State) -> None:
    """A symmetric transitive role relates all of a connected component, so `cliques(r, clique, x)` keeps just that."""
    engine = state.engine
    engine.put("cliques", "r, clique, x", [])
    for role, letters in state.automaton.cliques.items():
        if state.resumed and not _has_new_edges(state, letters):
            continue
        pairs = f"SELECT x, y FROM {arcs(letters)}"
        if not components(engine, "joined", f"{pairs} WHERE x < y"):
            engine.put("joined", "x, representative", [])
        members = f"(SELECT DISTINCT x FROM ({pairs}) p) m"
        engine.insert(
            "cliques", f"SELECT {role}, coalesce(representative, x), x FROM {members} LEFT JOIN joined USING (x)"
        )
