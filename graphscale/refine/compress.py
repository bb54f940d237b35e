"""Turns the state of a finished loop into the tables of a `Result`."""

from graphscale.ontology.paths import is_reported
from graphscale.ontology.roles import Role
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.refine.facts import Facts
from graphscale.refine.state import Origin, State, renamed
from graphscale.store.result import Result


def _visible(column: str) -> str:
    return f"({column} < {UNNAMED} OR {column} >= {LITERALS})"


def compress(state: State, facts: Facts) -> Result:
    engine, graph = state.engine, state.graph
    reported = {atom: graph.ids(term) for term, atom in state.clauses.classes.items() if is_reported(term)}
    stars = [(number, star.signature.classes & reported.keys()) for number, star in state.abstraction.inhabited()]
    engine.put("star_classes", "star, class", ((number, reported[atom]) for number, atoms in stars for atom in atoms))
    graph.add_texts([RDF.type, OWL.sameAs])

    named = f"SELECT representative, x FROM same WHERE x < {UNNAMED}"
    grouped = engine.table("aliases", f"{named} UNION SELECT representative, representative FROM ({named}) n") > 0
    individuals = f"SELECT x, star FROM nodes WHERE x < {UNNAMED}"
    if grouped:
        individuals += f" UNION ALL SELECT n.x, star FROM ({named}) n JOIN nodes ON nodes.x = representative"
    engine.table("individuals", individuals)
    _put_implied(state, facts, grouped)
    engine.drop("nodes", "changed", "edges", "paths", "literals", "counted")
    return Result(graph, set(filter(is_reported, state.clauses.classes)), facts.class_assertions, grouped)


def _put_implied(state: State, facts: Facts, grouped: bool) -> None:
    engine, roles = state.engine, state.clauses.roles

    def supers(role: Role) -> list[Role]:
        return [sup for sup in roles.supers(role) if is_reported(roles.property(sup).term)]

    rows = [
        (r, state.graph.ids(roles.property(sup).term), sup % 2, sup == r)
        for r in range(0, len(roles), 2)
        for sup in supers(r)
    ]
    engine.put("supers", "r, p, turned, own", rows)
    below = {role for role in facts.roles if set(supers(role)) - {role}}
    told = f"SELECT s, r, o, 0 AS own FROM ({facts.of(below)}) f"
    if grouped:
        touching = f"SELECT * FROM ({facts.of(facts.roles)}) f WHERE s IN (SELECT x FROM aliases) OR o IN (SELECT x FROM aliases)"
        told = renamed(f"{told} UNION ALL SELECT s, r, o, 1 AS own FROM ({touching}) t", "s, r, o, own", "so")
    derived = f"""
        SELECT s, r, o FROM edges WHERE origin = {Origin.CONCLUDED} UNION ALL SELECT s, r, o FROM paths UNION ALL
        SELECT a.x, r, b.x FROM cliques a JOIN cliques b USING (r, clique)"""
    engine.table(
        "implied",
        f"""SELECT DISTINCT CASE WHEN turned = 0 THEN s ELSE o END AS s, p, CASE WHEN turned = 0 THEN o ELSE s END AS o
            FROM ({told} UNION ALL SELECT s, r, o, 1 FROM ({derived}) d WHERE {_visible("s")} AND {_visible("o")}) e
            JOIN supers USING (r) WHERE supers.own <= e.own""",
    )
