"""Finds equal individuals, and rewrites each group to one representative."""

from collections.abc import Iterator

from graphscale.ontology.clauses import Key
from graphscale.refine.components import components, compose
from graphscale.refine.state import State, renamed

_NAMED = "< 0"


def merge(state: State, equalities: list[str]) -> bool:
    """Merge the pairs (x, y) of representatives that these steps select. Returns whether any were apart."""
    engine = state.engine
    pairs = " UNION ALL ".join(f"SELECT x, y FROM ({select}) e" for select in equalities)
    if not equalities or not (count := components(engine, "merging", pairs)):
        return False
    state.merged = compose(engine, "same", "merging")
    state.has_merged = True
    state.new_facts += count
    state.abstraction.absorb("merging")

    touched = "SELECT s, r, o, origin FROM edges WHERE s IN (SELECT x FROM merging) OR o IN (SELECT x FROM merging)"
    rewritten = renamed(touched, "s, r, o, origin", "so", "merging")
    engine.table("rewritten", f"SELECT s, r, o, min(origin) AS origin FROM ({rewritten}) e GROUP BY s, r, o")
    engine.delete("edges", ["s", "o"], "SELECT x FROM merging")
    engine.insert("edges", "SELECT s, r, o, origin FROM rewritten")
    state.tell_loops("rewritten")
    state.find_representatives()
    return True


def by_nominals(state: State) -> Iterator[str]:
    """A(x), A ⊑ {o}  ⟹  x = o"""
    nominals = state.clauses.nominals.keys()
    stars = list(state.abstraction.inhabited()) if nominals else []
    pairs = [
        (number, state.nominal(nominal)) for number, star in stars for nominal in star.signature.classes & nominals
    ]
    if pairs:
        state.engine.put("singletons", "star, y", pairs)
        yield "SELECT x, y FROM nodes JOIN singletons USING (star)"


def by_keys(state: State) -> Iterator[str]:
    """A(x), A(y), A HasKey R1 … Rn, and Ri(x, vi), Ri(y, vi) for each i  ⟹  x = y

    As in OWL 2, the individuals must have names.
    """
    for number, key in enumerate(state.clauses.keys):
        owners = [
            (star_number,) for star_number, star in state.abstraction.inhabited() if key.owner in star.signature.classes
        ]
        if owners:
            state.engine.put("owners", "star", owners)
            state.engine.table(f"key_{number}", _equal_by(state, key))
            yield f"SELECT x, y FROM key_{number}"


def _equal_by(state: State, key: Key) -> str:
    arcs = state.put_subroles("key_roles", enumerate(key.roles))
    joins = []
    for position, role in enumerate(key.roles):
        named = f"AND y {_NAMED}" if key.named_only and not state.clauses.roles.property(role).data else ""
        values = f"""SELECT DISTINCT x, y AS v{position} FROM {arcs} JOIN key_roles USING (role)
            WHERE tag = {position} {named}"""
        joins.append(f"JOIN ({values}) values_{position} USING (x)")
    values = ", ".join(f"v{position}" for position in range(len(key.roles)))
    return f"""
        SELECT x, y FROM (
            SELECT x, min(x) OVER (PARTITION BY {values}) AS y
            FROM nodes JOIN owners USING (star) {" ".join(joins)} WHERE {f"x {_NAMED}" if key.named_only else "TRUE"}) k
        WHERE x <> y"""
