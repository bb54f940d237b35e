"""Contradictions that lie between individuals, where no star can see them."""

from collections.abc import Iterator

from graphscale.ontology.axioms import Axiom
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.edges import Edges
from graphscale.refine.facts import Facts
from graphscale.refine.representatives import SAME, Representatives, renamed
from graphscale.refine.state import Clash
from graphscale.rules.clauses import Clauses
from graphscale.store.graph import Graph


def check(graph: Graph, clauses: Clauses, edges: Edges, same: Representatives, facts: Facts) -> None:
    for clash in between(graph, clauses, edges, same, facts, "LIMIT 1"):
        raise clash


def between(
    graph: Graph, clauses: Clauses, edges: Edges, same: Representatives, facts: Facts, limit: str = ""
) -> Iterator[Clash]:
    yield from _disjoint_roles(graph, clauses, edges, limit)
    yield from _denied_edges(graph, clauses, edges, limit)
    if same.merged:
        yield from _different_individuals(graph, clauses, limit)
    yield from _different_from(graph, facts, limit)


def _disjoint_roles(graph: Graph, clauses: Clauses, edges: Edges, limit: str) -> Iterator[Clash]:
    """R(x,y), S(x,y), R and S disjoint  ⟹  ⊥"""
    members = [(clash, role) for roles, clash in clauses.disjoint_roles for role in roles]
    groups = [number for number, (roles, _) in enumerate(clauses.disjoint_roles) for _ in roles]
    if not members:
        return
    arcs = edges.below("disjoint_roles", enumerate(role for _, role in members))
    graph.engine.put("disjoint_groups", "tag, together", enumerate(groups))
    for tag, x, y in graph.engine.rows(f"""
        SELECT min(tag), x, y FROM {arcs} JOIN disjoint_roles USING (role) JOIN disjoint_groups USING (tag)
        GROUP BY x, y, together HAVING min(tag) < max(tag) ORDER BY x, y {limit}"""):
        yield Clash(clauses.clashes[members[tag][0]], x, y)


def _denied_edges(graph: Graph, clauses: Clauses, edges: Edges, limit: str) -> Iterator[Clash]:
    """R(x,y), not R(x,y)  ⟹  ⊥"""
    denied, ids = clauses.denied, graph.ids
    if not denied:
        return
    arcs = edges.below("denied_roles", {(role, role) for _, role, _, _ in denied})
    graph.engine.put("denied", "x, tag, y, clash", ((ids(s), role, ids(o), clash) for s, role, o, clash in denied))
    for clash, x, y in graph.engine.rows(f"""
        SELECT clash, x, y FROM {arcs} JOIN denied_roles USING (role)
        JOIN ({renamed("SELECT * FROM denied", "x, tag, y, clash", "xy")}) d USING (x, tag, y)
        ORDER BY clash {limit}"""):
        yield Clash(clauses.clashes[clash], x, y)


def _different_individuals(graph: Graph, clauses: Clauses, limit: str) -> Iterator[Clash]:
    """x = y, x and y different  ⟹  ⊥"""
    if not clauses.different:
        return
    members = ((clash, graph.ids(term)) for terms, clash in clauses.different for term in terms)
    graph.engine.put("different", "clash, x", members)
    for clash, x, y in graph.engine.rows(f"""
        SELECT clash, min(x), max(x) FROM different LEFT JOIN {SAME} USING (x)
        GROUP BY clash, coalesce(representative, x) HAVING count(*) > 1 ORDER BY 1, 2 {limit}"""):
        yield Clash(clauses.clashes[clash], x, y)


def _different_from(graph: Graph, facts: Facts, limit: str) -> Iterator[Clash]:
    if pairs := facts.pairs(OWL.differentFrom, everything=True):
        named = renamed(f"SELECT x, y, x AS s, y AS o FROM ({pairs}) p", "x, y, s, o", "xy")
        rows = graph.engine.rows(f"SELECT s, o FROM ({named}) n WHERE x = y ORDER BY s, o {limit}")
        text = graph.texts({id for row in rows for id in row}) if rows else {}
        yield from (Clash(Axiom("{} DifferentFrom {}", (text[s], text[o]), ()), s, o) for s, o in rows)
