"""Turns the state of a finished loop into the tables of a `Result`, and counts what they stand for."""

from graphscale.abstraction.grouping import CHANGED, NODES, TOUCHED
from graphscale.rdf.ids import UNNAMED
from graphscale.rdf.vocabulary import OWL, RDF, SWRL
from graphscale.refine.assertions import NEW_ROWS, put_assertions
from graphscale.refine.facts import VALUES, Facts
from graphscale.refine.local.at_most import COUNTED
from graphscale.refine.local.paths import CLIQUES, PATHS
from graphscale.refine.representatives import SAME, renamed
from graphscale.refine.state import State
from graphscale.report import Report
from graphscale.rules.clauses import Clauses
from graphscale.store.graph import ADDED, TRIPLES, Graph
from graphscale.store.implied import IMPLIED, Implied
from graphscale.store.result import (
    ALIASES,
    HAS_ALIAS,
    INDIVIDUALS,
    SHARED,
    STAR_CLASSES,
    STAR_SIZES,
    VOCABULARY,
    Result,
)

_NAMED_ALIASES = f"(SELECT representative, x FROM {SAME} WHERE x < {UNNAMED}) named"
_MEMBERSHIPS = f"SELECT coalesce(sum(members), 0) FROM {STAR_SIZES} JOIN {STAR_CLASSES} USING (star)"
_CLIQUES_CHANGED = f"SELECT count(*) FROM {CLIQUES}"


def compress(state: State, facts: Facts, report: Report, before: Result | None = None) -> Result:
    """A resumed loop amends the tables, unless it has merged individuals, and counts on from the result `before`."""
    engine = state.graph.engine
    amend = state.resumed and not state.same.has_merged
    listed = f"SELECT ({_MEMBERSHIPS}) + (SELECT count(*) FROM {IMPLIED})"
    unlisted = None  # the rest of the count, but for the expansion
    if before and amend and state.graph.provenance.semantics == "direct" and not engine.value(_CLIQUES_CHANGED):
        unlisted = before.report["inferred"] - before.expansion - engine.value(listed)
    classes, properties = reported_names(state.graph, state.clauses)
    state.graph.put_terms(VOCABULARY, [RDF.type, OWL.sameAs, *classes | properties])
    _put_memberships(state, classes, amend)
    put_assertions(state, facts, amend)
    expansion = _count_expansion(state) if state.same.merged else 0
    [(stars, individuals, memberships)] = engine.rows(
        f"SELECT count(*), coalesce(sum(members), 0), ({_MEMBERSHIPS}) FROM {STAR_SIZES}"
    )
    implied = Implied(engine, f"NOT {HAS_ALIAS}" if state.same.merged else "TRUE")
    if unlisted is None:
        inferred = memberships - facts.class_assertions + implied.count() + expansion
    else:
        stated = engine.value(f"""
            SELECT count(*) FROM {ADDED}
            WHERE p = {state.graph.ids(RDF.type)} AND o IN (SELECT class FROM {STAR_CLASSES})""")
        inferred = unlisted + engine.value(listed) - stated + implied.growth(NEW_ROWS) + expansion
    engine.drop(CHANGED, PATHS, CLIQUES, VALUES, COUNTED)
    return Result(
        state.graph, {**report, "inferred": inferred, "individuals": individuals, "stars": stars}, classes, expansion
    )


def reported_names(graph: Graph, clauses: Clauses) -> tuple[set[str], set[str]]:
    """The classes and the properties whose facts are derived."""
    classes = {term for term in clauses.classes if graph.reports(term) and term not in SWRL}
    return classes, set(
        filter(graph.reports, (clauses.roles.property(role).term for role in range(len(clauses.roles))))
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


def _count_expansion(state: State) -> int:
    """How many triples `shared` and `aliases` stand for and the input lacks, without expanding them."""
    engine = state.graph.engine
    engine.table("name_counts", f"SELECT representative AS x, count(*) AS n FROM {ALIASES} GROUP BY representative")
    equalities = engine.value("SELECT sum(n * (n - 1)) FROM name_counts")
    edges = engine.value(f"""
        SELECT sum(coalesce(a.n, 1) * coalesce(b.n, 1))
        FROM {SHARED} LEFT JOIN name_counts a ON s = a.x LEFT JOIN name_counts b ON o = b.x""")
    touched = f"SELECT s, p, o, s <> o AS apart FROM {TRIPLES} WHERE {HAS_ALIAS}"
    engine.table("represented", renamed(touched, "s, p, o, apart", "so", "aliases"))
    same_as = state.graph.ids(OWL.sameAs)
    asserted = engine.value(f"SELECT count(*) FROM represented SEMI JOIN {SHARED} USING (s, p, o)")
    asserted += engine.value(f"SELECT count(*) FROM represented WHERE p = {same_as} AND s = o AND apart")
    engine.drop("name_counts", "represented")
    return equalities + edges - asserted
