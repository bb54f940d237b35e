"""Finds equal individuals, and rewrites each group to one representative."""

from collections.abc import Iterable, Iterator

from graphscale.abstraction.grouping import NODES, Abstraction
from graphscale.refine.edges import Edges, arcs
from graphscale.refine.local.components import components
from graphscale.refine.local.congruence import Terms, close
from graphscale.refine.representatives import Representatives
from graphscale.rules.clauses import Clauses


def merge(
    abstraction: Abstraction,
    edges: Edges,
    same: Representatives,
    equalities: list[str],
    terms: Iterable[Terms] = (),
    budget: int = 0,
) -> bool:
    """Merge the pairs (x, y) of representatives that these steps select. Returns whether any were apart.

    With a budget, also merge what the terms then make equal.
    """
    engine = abstraction.engine
    pairs = " UNION ALL ".join(f"SELECT x, y FROM ({select}) e" for select in equalities)
    if not equalities or not (size := components(engine, "merging", pairs)):
        return False
    if size < budget and close(engine, "congruent", "SELECT x, representative AS y FROM merging", list(terms), budget):
        components(engine, "merging", "SELECT x, y FROM congruent")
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


def by_keys(terms: list[Terms]) -> Iterator[str]:
    """A(x), A(y), A HasKey R1 … Rn, and Ri(x, vi), Ri(y, vi) for each i  ⟹  x = y"""
    for select, arity in terms:
        values = ", ".join(f"v{n}" for n in range(arity))
        firsts = f"SELECT x, min(x) OVER (PARTITION BY tag, {values}) AS y FROM ({select}) t"
        yield f"SELECT x, y FROM ({firsts}) k WHERE x <> y"


def key_terms(clauses: Clauses, abstraction: Abstraction) -> list[Terms]:
    """Each owner of a key as a function of its values. As in OWL 2, the individuals must have names."""
    engine, roles = abstraction.engine, clauses.roles
    if not clauses.keys:
        return []
    owned = abstraction.put_stars("owners", "star, owner", {key.owner for key in clauses.keys})
    parts = [
        (key.owner, sub, tag, len(key.roles), place, key.named_only, key.named_only and not roles.property(role).data)
        for tag, key in enumerate(clauses.keys)
        if key.owner in owned
        for place, role in enumerate(key.roles)
        for sub in roles.subs(role)
    ]
    if not parts:
        return []
    engine.put("key_parts", "owner, role, tag, arity, place, named_x, named_y", parts)
    engine.table(
        "key_values",
        f"""SELECT DISTINCT tag, arity, place, x, y
            FROM {arcs(part[1] for part in parts)} JOIN {NODES} USING (x) JOIN owners USING (star)
            JOIN key_parts USING (owner, role) WHERE (named_x = 0 OR x < 0) AND (named_y = 0 OR y < 0)""",
    )
    return [_joined(arity) for arity in sorted({part[3] for part in parts})]


def _joined(arity: int) -> Terms:
    first, *others = (
        f"(SELECT tag, x, y AS v{n} FROM key_values WHERE arity = {arity} AND place = {n}) k{n}" for n in range(arity)
    )
    values, joins = ", ".join(f"v{n}" for n in range(arity)), "".join(f" JOIN {k} USING (tag, x)" for k in others)
    return Terms(f"SELECT tag, x, 1 AS binds, {values} FROM {first}{joins}", arity)
