"""Turns the state of a finished loop into the tables of a `Result`, and counts what they stand for."""

from graphscale.abstraction.grouping import CHANGED, NODES, TOUCHED
from graphscale.engine.base import among
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.vocabulary import OWL, RDF, SWRL
from graphscale.refine.edges import EDGES, Origin
from graphscale.refine.facts import VALUES, Facts
from graphscale.refine.local.at_most import COUNTED
from graphscale.refine.local.paths import CLIQUES, PATHS
from graphscale.refine.representatives import SAME, renamed
from graphscale.refine.state import State
from graphscale.report import Report
from graphscale.store.graph import ADDED, TRIPLES
from graphscale.store.result import ALIASES, IMPLIED, INDIVIDUALS, SHARED, STAR_CLASSES, STAR_SIZES, VOCABULARY, Result

_HAS_ALIAS = f"(s IN (SELECT x FROM {ALIASES}) OR o IN (SELECT x FROM {ALIASES}))"
_NAMED_ALIASES = f"(SELECT representative, x FROM {SAME} WHERE x < {UNNAMED}) named"


def compress(state: State, facts: Facts, report: Report) -> Result:
    """A resumed loop amends the tables, unless it has merged individuals."""
    engine, roles = state.graph.engine, state.clauses.roles
    amend = state.resumed and not state.same.has_merged
    classes = {term for term in state.clauses.classes if state.graph.reports(term) and term not in SWRL}
    properties = {term for role in range(len(roles)) if state.graph.reports(term := roles.property(role).term)}
    state.graph.put_terms(VOCABULARY, [RDF.type, OWL.sameAs, *classes | properties])
    _put_memberships(state, classes, amend)
    _put_edges(state, facts, amend)
    expansion = _count_expansion(state) if state.same.merged else 0
    [(stars, individuals, memberships, edges)] = engine.rows(f"""
        SELECT count(*), coalesce(sum(members), 0),
            (SELECT coalesce(sum(members), 0) FROM {STAR_SIZES} JOIN {STAR_CLASSES} USING (star)),
            (SELECT count(*) FROM {IMPLIED})
        FROM {STAR_SIZES}""")
    inferred = memberships - facts.class_assertions + edges + expansion
    engine.drop(CHANGED, PATHS, CLIQUES, VALUES, COUNTED)
    return Result(
        state.graph, {**report, "inferred": inferred, "individuals": individuals, "stars": stars}, classes, expansion
    )


def _put_memberships(state: State, classes: set[str], amend: bool) -> None:
    engine = state.graph.engine
    ids = {state.clauses.classes[term]: state.graph.ids(term) for term in classes}
    stars = state.abstraction.inhabited()
    rows = ((number, ids[atom]) for number, star in stars for atom in star.signature.classes if atom in ids)
    engine.put(STAR_CLASSES, "star, class", rows)

    def names(nodes: str) -> str:
        return f"""
            SELECT x, star FROM {nodes} WHERE x < {UNNAMED} UNION ALL
            SELECT named.x, star FROM {_NAMED_ALIASES} JOIN {nodes} ON {nodes}.x = representative"""

    if amend:
        engine.table("moved", f"SELECT x, star FROM {NODES} SEMI JOIN {TOUCHED} USING (x)")
        engine.delete(INDIVIDUALS, ["x"], f"SELECT x FROM ({names('moved')}) m")
        engine.insert(INDIVIDUALS, names("moved"))
    else:
        engine.table(INDIVIDUALS, names(NODES))
        itself = f"SELECT representative, representative FROM {_NAMED_ALIASES}"
        engine.table(ALIASES, f"SELECT * FROM {_NAMED_ALIASES} UNION {itself}")
    engine.table(STAR_SIZES, f"SELECT star, count(*) AS members FROM {INDIVIDUALS} GROUP BY star")


def _put_edges(state: State, facts: Facts, amend: bool) -> None:
    """Fill `implied` and `shared`, by applying the property hierarchy to asserted and derived edges."""
    engine, roles = state.graph.engine, state.clauses.roles
    supers = [
        (role, state.graph.ids(term), sup % 2, sup == role)
        for role in range(0, len(roles), 2)
        for sup in roles.supers(role)
        if state.graph.reports(term := roles.property(sup).term)
    ]
    engine.put("supers", "r, p, turned, itself", supers)
    below = {r for r, _, _, itself in supers if not itself} & facts.roles
    # After a merge, what earlier loops concluded is needed again too.
    concluded = set(range(0, len(roles), 2)) if state.resumed and not amend else state.edges.written_roles
    derived = f"""
        SELECT s, r, o FROM {EDGES} WHERE origin = {Origin.CONCLUDED} AND {among("r", concluded)} UNION ALL
        SELECT s, r, o FROM {PATHS} UNION ALL
        SELECT a.x, r, b.x FROM {CLIQUES} a JOIN {CLIQUES} b USING (r, clique)"""
    written = concluded | state.automaton.roles()
    predicates = among("p", {p for r, p, _, itself in supers if r in written or (r in below and not itself)})
    entailed = f"({_entailed(facts.of(below, not amend), 'itself = 0')} UNION ALL {_entailed(derived)}) e"
    alone = f"NOT {_HAS_ALIAS}" if state.same.merged else "TRUE"
    if amend:
        engine.table("entailed", f"SELECT DISTINCT s, p, o FROM {entailed} WHERE {alone}")
        _amend_implied(state)
    else:
        asserted = f"(SELECT * FROM {TRIPLES} WHERE {predicates}) t"
        engine.table(
            IMPLIED, f"SELECT DISTINCT s, p, o FROM {entailed} ANTI JOIN {asserted} USING (s, p, o) WHERE {alone}"
        )
    if state.same.merged:
        touched = f"SELECT s, r, o FROM ({facts.of(facts.roles, not amend)} UNION ALL {derived}) e WHERE {_HAS_ALIAS}"
        shared = f"SELECT DISTINCT s, p, o FROM ({_entailed(renamed(touched, 's, r, o', 'so'))}) e"
        engine.table(SHARED, f"{shared} UNION SELECT s, p, o FROM {SHARED}" if amend else shared)
    elif not amend:
        engine.put(SHARED, "s, p, o", [])


def _entailed(edges: str, where: str = "TRUE") -> str:
    return f"""
        SELECT CASE WHEN turned = 0 THEN s ELSE o END AS s, p, CASE WHEN turned = 0 THEN o ELSE s END AS o
        FROM ({edges}) e JOIN supers USING (r) WHERE s < {UNNAMED} AND (o < {UNNAMED} OR o >= {LITERALS}) AND {where}"""


def _amend_implied(state: State) -> None:
    engine = state.graph.engine
    # What was inferred before may now be asserted.
    if engine.table("outdated", f"SELECT s, p, o FROM {IMPLIED} SEMI JOIN {ADDED} USING (s, p, o)"):
        engine.table(
            "spared", f"SELECT * FROM {IMPLIED} SEMI JOIN outdated USING (s) ANTI JOIN outdated USING (s, p, o)"
        )
        engine.delete(IMPLIED, ["s"], "SELECT s FROM outdated")
        engine.insert(IMPLIED, "SELECT s, p, o FROM spared")
    predicates = among("p", (p for (p,) in engine.rows("SELECT DISTINCT p FROM entailed")))
    known = f"""(SELECT * FROM {TRIPLES} UNION ALL SELECT * FROM {IMPLIED}) t
        SEMI JOIN entailed USING (s, p, o) WHERE {predicates}"""
    engine.insert(IMPLIED, f"SELECT s, p, o FROM entailed ANTI JOIN (SELECT s, p, o FROM {known}) k USING (s, p, o)")


def _count_expansion(state: State) -> int:
    """How many triples `shared` and `aliases` stand for and the input lacks, without expanding them."""
    engine = state.graph.engine
    engine.table("name_counts", f"SELECT representative AS x, count(*) AS n FROM {ALIASES} GROUP BY representative")
    equalities = engine.value("SELECT sum(n * (n - 1)) FROM name_counts")
    edges = engine.value(f"""
        SELECT sum(coalesce(a.n, 1) * coalesce(b.n, 1))
        FROM {SHARED} LEFT JOIN name_counts a ON s = a.x LEFT JOIN name_counts b ON o = b.x""")
    touched = f"SELECT s, p, o, s <> o AS apart FROM {TRIPLES} WHERE {_HAS_ALIAS}"
    engine.table("represented", renamed(touched, "s, p, o, apart", "so", "aliases"))
    same_as = state.graph.ids(OWL.sameAs)
    asserted = engine.value(f"SELECT count(*) FROM represented SEMI JOIN {SHARED} USING (s, p, o)")
    asserted += engine.value(f"SELECT count(*) FROM represented WHERE p = {same_as} AND s = o AND apart")
    engine.drop("name_counts", "represented")
    return equalities + edges - asserted
