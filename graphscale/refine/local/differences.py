"""Which individuals are known to differ. Two names may be one individual, so that takes a reason.

x, y stated or derived to differ          A(x)    B(y)    A ⊓ B ⊑ ⊥
--------------------------------          -------------------------
             x ≠ y                                  x ≠ y
"""

from graphscale.abstraction.grouping import NODES, Abstraction
from graphscale.abstraction.stars import Signature
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.edges import arcs
from graphscale.refine.facts import Facts
from graphscale.refine.representatives import Representatives
from graphscale.rules.clauses import Clauses
from graphscale.store.graph import Graph

_MOST_PROOFS = 20_000


def keep_different(
    name: str, pairs: str, graph: Graph, clauses: Clauses, abstraction: Abstraction, same: Representatives, facts: Facts
) -> None:
    """Keep those of a step's pairs (x, y) of representatives that are known to differ."""
    engine = graph.engine
    engine.table("compared", f"SELECT DISTINCT x, y FROM ({pairs}) p")
    stated = [f"SELECT x, y FROM {arcs(clauses.differing, only=True)}"]
    if asserted := facts.pairs(OWL.differentFrom, everything=True):
        stated.append(same.represented(asserted, "x, y", "x", "y"))
    known = [
        f"SELECT x, y FROM compared SEMI JOIN (SELECT {ends} FROM ({' UNION ALL '.join(stated)}) s) s USING (x, y)"
        for ends in ("x, y", "y AS x, x AS y")
    ]
    if clauses.different:
        engine.put("different", "clash, x", ((n, graph.ids(term)) for terms, n in clauses.different for term in terms))
        members = same.represented("SELECT clash, x FROM different", "clash, x", "x")
        known.append(f"""
            SELECT x, y FROM compared JOIN ({members}) a USING (x)
            JOIN (SELECT clash, x AS y FROM ({members}) m) b USING (clash, y)""")
    engine.table(name, " UNION ".join(known))

    with_stars = f"""
        (SELECT x, y FROM compared ANTI JOIN {name} USING (x, y)) c JOIN {NODES} USING (x)
        JOIN (SELECT x AS y, star AS other FROM {NODES}) n USING (y)"""
    kinds = engine.rows(f"SELECT DISTINCT star, other FROM {with_stars} ORDER BY 1, 2 LIMIT {_MOST_PROOFS}")
    stars = abstraction.stars
    merged = abstraction.classify(
        [Signature(stars[a].signature.classes | stars[b].signature.classes) for a, b in kinds]
    )
    clashes = clauses.clashes.keys()
    if disjoint := [kind for kind, n in zip(kinds, merged, strict=True) if clashes & stars[n].signature.classes]:
        engine.put("disjoint_stars", "star, other", disjoint)
        engine.table(
            name, f"SELECT x, y FROM {with_stars} JOIN disjoint_stars USING (star, other) UNION SELECT * FROM {name}"
        )
