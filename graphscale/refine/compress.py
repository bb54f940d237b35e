"""Turns the state of a finished loop into the tables of a `Result`, and counts what they stand for."""

from graphscale.engine.base import among
from graphscale.ontology.paths import is_reported
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.refine.facts import Facts
from graphscale.refine.state import Origin, State, renamed
from graphscale.store.result import Result

_HAS_ALIAS = "(s IN (SELECT x FROM aliases) OR o IN (SELECT x FROM aliases))"


def compress(state: State, facts: Facts) -> Result:
    engine, roles = state.engine, state.clauses.roles
    classes = set(filter(is_reported, state.clauses.classes))
    properties = {term for role in range(len(roles)) if is_reported(term := roles.property(role).term)}
    state.graph.put_terms("vocabulary", [RDF.type, OWL.sameAs, *classes | properties])
    memberships = _put_memberships(state, classes) - facts.class_assertions
    edges, expansion = _put_edges(state, facts)
    engine.drop("nodes", "changed", "edges", "paths", "cliques", "literals", "counted")
    return Result(state.graph, classes, memberships + edges + expansion, expansion)


def _put_memberships(state: State, classes: set[str]) -> int:
    engine = state.engine
    ids = {state.clauses.classes[term]: state.graph.ids(term) for term in classes}
    stars = state.abstraction.inhabited()
    rows = ((number, ids[atom]) for number, star in stars for atom in star.signature.classes if atom in ids)
    engine.put("star_classes", "star, class", rows)
    named = f"(SELECT representative, x FROM same WHERE x < {UNNAMED}) named"
    engine.table("aliases", f"SELECT * FROM {named} UNION SELECT representative, representative FROM {named}")
    engine.table(
        "individuals",
        f"""SELECT x, star FROM nodes WHERE x < {UNNAMED} UNION ALL
            SELECT named.x, star FROM {named} JOIN nodes ON nodes.x = representative""",
    )
    engine.table("star_sizes", "SELECT star, count(*) AS members FROM individuals GROUP BY star")
    return engine.value("SELECT sum(members) FROM star_sizes JOIN star_classes USING (star)")


def _put_edges(state: State, facts: Facts) -> tuple[int, int]:
    """Apply the property hierarchy. Returns the number of triples in `implied`, and of those that aliases add."""
    engine, roles = state.engine, state.clauses.roles
    supers = [
        (role, state.graph.ids(term), sup % 2, sup == role)
        for role in range(0, len(roles), 2)
        for sup in roles.supers(role)
        if is_reported(term := roles.property(sup).term)
    ]
    engine.put("supers", "r, p, turned, itself", supers)
    derived = f"""
        SELECT s, r, o FROM edges WHERE origin = {Origin.CONCLUDED} UNION ALL
        SELECT s, r, o FROM paths UNION ALL
        SELECT a.x, r, b.x FROM cliques a JOIN cliques b USING (r, clique)"""

    def entailed(edges: str, where: str = "TRUE") -> str:
        return f"""
            SELECT CASE WHEN turned = 0 THEN s ELSE o END AS s, p, CASE WHEN turned = 0 THEN o ELSE s END AS o
            FROM ({edges}) e JOIN supers USING (r) WHERE s < {UNNAMED} AND (o < {UNNAMED} OR o >= {LITERALS}) AND {where}"""

    def with_alias(edges: str) -> str:
        return f"SELECT s, r, o FROM ({edges}) e WHERE {_HAS_ALIAS}"

    below = {r for r, _, _, itself in supers if not itself} & facts.roles
    written = state.written_roles | state.automaton.roles()
    predicates = among("p", {p for r, p, _, itself in supers if r in written or (r in below and not itself)})
    alone = f"NOT {_HAS_ALIAS}" if state.merged else "TRUE"
    count = engine.table(
        "implied",
        f"""SELECT DISTINCT s, p, o FROM ({entailed(facts.of(below), "itself = 0")} UNION ALL {entailed(derived)}) e
            ANTI JOIN (SELECT * FROM triples WHERE {predicates}) t USING (s, p, o) WHERE {alone}""",
    )
    if not state.merged:
        engine.put("shared", "s, p, o", [])
        return count, 0
    touched = renamed(f"{with_alias(facts.of(facts.roles))} UNION ALL {with_alias(derived)}", "s, r, o", "so")
    engine.table("shared", f"SELECT DISTINCT s, p, o FROM ({entailed(touched)}) e")
    return count, _count_expansion(state)


def _count_expansion(state: State) -> int:
    """How many triples `shared` and `aliases` stand for and the input lacks, without expanding them."""
    engine = state.engine
    engine.table("name_counts", "SELECT representative AS x, count(*) AS n FROM aliases GROUP BY representative")
    equalities = engine.value("SELECT sum(n * (n - 1)) FROM name_counts")
    edges = engine.value("""
        SELECT sum(coalesce(a.n, 1) * coalesce(b.n, 1))
        FROM shared LEFT JOIN name_counts a ON s = a.x LEFT JOIN name_counts b ON o = b.x""")
    touched = f"SELECT s, p, o, s <> o AS apart FROM triples WHERE {_HAS_ALIAS}"
    engine.table("represented", renamed(touched, "s, p, o, apart", "so", "aliases"))
    asserted = engine.value("SELECT count(*) FROM represented SEMI JOIN shared USING (s, p, o)")
    asserted += engine.value(
        f"SELECT count(*) FROM represented WHERE p = {state.graph.ids(OWL.sameAs)} AND s = o AND apart"
    )
    engine.drop("name_counts", "represented")
    return equalities + edges - asserted
