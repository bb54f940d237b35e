"""Contradictions that lie between individuals, where no star can see them."""

from graphscale.ontology.axioms import Axiom
from graphscale.rdf.vocabulary import OWL
from graphscale.refine.facts import Facts
from graphscale.refine.state import Clash, State, renamed


def check(state: State, facts: Facts) -> None:
    _disjoint_roles(state)
    _denied_edges(state)
    _different_individuals(state)
    _different_from(state, facts)


def _disjoint_roles(state: State) -> None:
    """R(x,y), S(x,y), R and S disjoint  ⟹  ⊥"""
    members = [(clash, role) for roles, clash in state.clauses.disjoint_roles for role in roles]
    groups = [number for number, (roles, _) in enumerate(state.clauses.disjoint_roles) for _ in roles]
    if not members:
        return
    arcs = state.put_subroles("disjoint_roles", enumerate(role for _, role in members))
    state.engine.put("disjoint_groups", "tag, together", enumerate(groups))
    for tag, x, y in state.engine.rows(f"""
        SELECT min(tag), x, y FROM {arcs} JOIN disjoint_roles USING (role) JOIN disjoint_groups USING (tag)
        GROUP BY x, y, together HAVING min(tag) < max(tag) ORDER BY x, y LIMIT 1"""):
        raise Clash(state.clauses.clashes[members[tag][0]], x, y)


def _denied_edges(state: State) -> None:
    """R(x,y), not R(x,y)  ⟹  ⊥"""
    denied, ids = state.clauses.denied, state.graph.ids
    if not denied:
        return
    arcs = state.put_subroles("denied_roles", {(role, role) for _, role, _, _ in denied})
    state.engine.put("denied", "x, tag, y, clash", ((ids(s), role, ids(o), clash) for s, role, o, clash in denied))
    for clash, x, y in state.engine.rows(f"""
        SELECT clash, x, y FROM {arcs} JOIN denied_roles USING (role)
        JOIN ({renamed("SELECT * FROM denied", "x, tag, y, clash", "xy")}) d USING (x, tag, y)
        ORDER BY clash LIMIT 1"""):
        raise Clash(state.clauses.clashes[clash], x, y)


def _different_individuals(state: State) -> None:
    """x = y, x and y different  ⟹  ⊥"""
    if not (state.merged and state.clauses.different):
        return
    members = ((clash, state.graph.ids(term)) for terms, clash in state.clauses.different for term in terms)
    state.engine.put("different", "clash, x", members)
    for clash, x, y in state.engine.rows("""
        SELECT clash, min(x), max(x) FROM different LEFT JOIN same USING (x)
        GROUP BY clash, coalesce(representative, x) HAVING count(*) > 1 ORDER BY 1, 2 LIMIT 1"""):
        raise Clash(state.clauses.clashes[clash], x, y)


def _different_from(state: State, facts: Facts) -> None:
    if pairs := facts.pairs(OWL.differentFrom, everything=True):
        named = renamed(f"SELECT x, y, x AS s, y AS o FROM ({pairs}) p", "x, y, s, o", "xy")
        for s, o in state.engine.rows(f"SELECT s, o FROM ({named}) n WHERE x = y ORDER BY s, o LIMIT 1"):
            text = state.graph.texts([s, o])
            raise Clash(Axiom("{} DifferentFrom {}", (text[s], text[o]), ()), s, o)
