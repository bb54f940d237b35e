"""Finds equal individuals, and rewrites each group to one representative."""

from collections.abc import Iterator

from graphscale.abstraction.grouping import NODES, Abstraction
from graphscale.refine.edges import Edges
from graphscale.refine.local.components import components
from graphscale.refine.representatives import Representatives
from graphscale.rules.clauses import Clauses, Key

_NAMED = "< 0"


def merge(abstraction: Abstraction, edges: Edges, same: Representatives, equalities: list[str]) -> bool:
    """Merge the pairs (x, y) of representatives that these steps select. Returns whether any were apart."""
    pairs = " UNION ALL ".join(f"SELECT x, y FROM ({select}) e" for select in equalities)
    if not equalities or not components(abstraction.engine, "merging", pairs):
        return False
    same.merge("merging")
    abstraction.absorb("merging")
    edges.merge("merging")
    return True


def by_nominals(clauses: Clauses, abstraction: Abstraction, same: Representatives) -> Iterator[str]:
    """A(x), A ⊑ {o}  ⟹  x = o"""
    nominals = clauses.nominals.keys()
    stars = list(abstraction.inhabited()) if nominals else []
    pairs = [(number, same.nominal(nominal)) for number, star in stars for nominal in star.signature.classes & nominals]
    if pairs:
        abstraction.engine.put("singletons", "star, y", pairs)
        yield f"SELECT x, y FROM {NODES} JOIN singletons USING (star)"


def by_keys(clauses: Clauses, abstraction: Abstraction, edges: Edges) -> Iterator[str]:
    """A(x), A(y), A HasKey R1 … Rn, and Ri(x, vi), Ri(y, vi) for each i  ⟹  x = y

    As in OWL 2, the individuals must have names.
    """
    for number, key in enumerate(clauses.keys):
        owners = [
            (star_number,) for star_number, star in abstraction.inhabited() if key.owner in star.signature.classes
        ]
        if owners:
            abstraction.engine.put("owners", "star", owners)
            abstraction.engine.table(f"key_{number}", _equal_by(clauses, edges, key))
            yield f"SELECT x, y FROM key_{number}"


def _equal_by(clauses: Clauses, edges: Edges, key: Key) -> str:
    arcs = edges.below("key_roles", enumerate(key.roles))
    joins = []
    for position, role in enumerate(key.roles):
        named = f"AND y {_NAMED}" if key.named_only and not clauses.roles.property(role).data else ""
        values = f"""SELECT DISTINCT x, y AS v{position} FROM {arcs} JOIN key_roles USING (role)
            WHERE tag = {position} {named}"""
        joins.append(f"JOIN ({values}) values_{position} USING (x)")
    values = ", ".join(f"v{position}" for position in range(len(key.roles)))
    return f"""
        SELECT x, y FROM (
            SELECT x, min(x) OVER (PARTITION BY {values}) AS y
            FROM {NODES} JOIN owners USING (star) {" ".join(joins)}
            WHERE {f"x {_NAMED}" if key.named_only else "TRUE"}) k
        WHERE x <> y"""
