"""Turns the edges of a finished loop into the property assertions of a `Result`."""

from typing import NamedTuple

from graphscale.engine.base import narrowed
from graphscale.engine.table import Table
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.rdf.terms import is_reported
from graphscale.refine.edges import EDGES, Origin
from graphscale.refine.facts import Facts
from graphscale.refine.local.paths import CLIQUES, PATHS
from graphscale.refine.representatives import renamed
from graphscale.refine.state import State
from graphscale.rules.roles import Role
from graphscale.store.graph import ADDED, TRIPLES
from graphscale.store.implied import CLIQUE_MEMBERS, IMPLIED, SUPERS
from graphscale.store.result import (
    ALIASES,
    HAS_ALIAS,
    SHARED,
)

NEW_ROWS = Table("new_rows", "s, p, o")  # after an amendment: what neither `TRIPLES` nor `IMPLIED` had before

_CLIQUE_PAIRS = f"SELECT a.x AS s, r, b.x AS o FROM {CLIQUES} a JOIN {CLIQUES} b USING (r, clique)"


class _Super(NamedTuple):
    role: Role
    sup: Role
    p: int  # the predicate of `sup`


def put_assertions(state: State, facts: Facts, amend: bool) -> None:
    """Fill the tables of property assertions, from the property hierarchy and the derived edges."""
    engine, roles = state.graph.engine, state.clauses.roles
    # After a merge, what earlier loops concluded is needed again too.
    concluded = state.edges.written_roles
    if state.resumed:
        concluded = {r for (r,) in engine.rows(f"SELECT DISTINCT r FROM {EDGES} WHERE origin = {Origin.CONCLUDED}")}
    written = concluded | state.automaton.roles()
    supers = [
        _Super(role, sup, state.graph.ids(term))
        for role in sorted(written | facts.roles)
        for sup in roles.supers(role)
        if state.graph.reports(term := roles.property(sup).term)
    ]
    derived = f"""
        SELECT s, r, o FROM {EDGES} WHERE origin = {Origin.CONCLUDED}
        AND {narrowed("r", state.edges.written_roles if amend else concluded)} UNION ALL SELECT s, r, o FROM {PATHS}"""
    spelt, spelt_cliques = _put_supers(state, supers), _put_cliques(state, supers, amend)
    entailed = [_entailed(derived, _put_spelling(state, "of_derived", spelt))]
    if asserted := [each for each in spelt if each.role in facts.roles and each.sup != each.role]:
        edges = facts.of({each.role for each in asserted}, not amend)
        entailed.append(_entailed(edges, _put_spelling(state, "of_asserted", asserted)))
    if spelt_cliques:
        pairs = f"{_CLIQUE_PAIRS} WHERE {narrowed('r', {each.role for each in spelt_cliques})}"
        entailed.append(_entailed(pairs, _put_spelling(state, "of_cliques", spelt_cliques)))
    alone = f"NOT {HAS_ALIAS}" if state.same.merged else "TRUE"
    new = f"SELECT DISTINCT s, p, o FROM ({' UNION ALL '.join(entailed)}) e WHERE {alone}"
    if amend:
        engine.table("entailed", new)
        _amend_implied(state)
    else:
        predicates = {each.p for each in (*asserted, *spelt_cliques)} | {e.p for e in spelt if e.role in written}
        known = f"(SELECT * FROM {TRIPLES} WHERE {narrowed('p', predicates)}) t"
        engine.table(IMPLIED, f"SELECT s, p, o FROM ({new}) n ANTI JOIN {known} USING (s, p, o)")
    if state.same.merged:
        cliques = " UNION ALL ".join(f"{_CLIQUE_PAIRS} WHERE {end}.x IN (SELECT x FROM {ALIASES})" for end in "ab")
        edges = f"{facts.of(facts.roles, not amend)} UNION ALL {derived} UNION ALL {cliques}"
        touched = renamed(f"SELECT s, r, o FROM ({edges}) e WHERE {HAS_ALIAS}", "s, r, o", "so")
        shared = f"SELECT DISTINCT s, p, o FROM ({_entailed(touched, _put_spelling(state, 'of_shared', supers))}) e"
        engine.table(SHARED, f"{shared} UNION SELECT s, p, o FROM {SHARED}" if amend else shared)
    elif not amend:
        engine.put(SHARED, "s, p, o", [])


def _put_supers(state: State, supers: list[_Super]) -> list[_Super]:
    """Returns those that it leaves out: of a role itself, and from or to a term that means more than a property."""
    property, rows, spelt = state.clauses.roles.property, [], []
    for each in supers:
        term, data, _ = property(each.role)
        if each.sup != each.role and is_reported(term) and is_reported(property(each.sup).term):
            rows.append((state.graph.ids(term), data, each.p, each.sup % 2))
        else:
            spelt.append(each)
    state.graph.engine.put(SUPERS, SUPERS.columns, rows)
    return spelt


def _put_cliques(state: State, supers: list[_Super], amend: bool) -> list[_Super]:
    """A predicate keeps the cliques of its widest role. Returns the roles whose pairs those do not cover."""
    engine, roles, widest, spelt = state.graph.engine, state.clauses.roles, dict[int, Role](), []
    cliqued = [each for each in supers if each.role in state.automaton.cliques]
    for each in sorted(cliqued, key=lambda each: -len(roles.subs(each.role))):
        is_plain = is_reported(roles.property(each.sup).term)
        if not (is_plain and each.role in roles.subs(widest.setdefault(each.p, each.role))):
            spelt.append(each)
    if not widest:
        engine.put(CLIQUE_MEMBERS, CLIQUE_MEMBERS.columns, [])
        return spelt
    engine.put("widest", "p, r", widest.items())
    members = f"""
        SELECT p, clique, x FROM {CLIQUES} JOIN widest USING (r) ANTI JOIN {ALIASES} USING (x) WHERE x < {UNNAMED}"""
    if amend:  # the loop has looked only at the roles with news
        engine.delete(CLIQUE_MEMBERS, ["p"], f"SELECT p FROM widest SEMI JOIN {CLIQUES} USING (r)")
    (engine.insert if amend else engine.table)(CLIQUE_MEMBERS, members)
    return spelt


def _put_spelling(state: State, name: str, supers: list[_Super]) -> str:
    state.graph.engine.put(name, "r, p, turned", ((each.role, each.p, each.sup % 2) for each in supers))
    return name


def _entailed(edges: str, spelling: str) -> str:
    return f"""
        SELECT CASE WHEN turned = 0 THEN s ELSE o END AS s, p, CASE WHEN turned = 0 THEN o ELSE s END AS o
        FROM ({edges}) e JOIN {spelling} USING (r) WHERE s < {UNNAMED} AND (o < {UNNAMED} OR o >= {LITERALS})"""


def _amend_implied(state: State) -> None:
    engine = state.graph.engine
    # What was inferred before may now be asserted.
    if engine.table("outdated", f"SELECT s, p, o FROM {IMPLIED} SEMI JOIN {ADDED} USING (s, p, o)"):
        engine.table(
            "spared", f"SELECT * FROM {IMPLIED} SEMI JOIN outdated USING (s) ANTI JOIN outdated USING (s, p, o)"
        )
        engine.delete(IMPLIED, ["s"], "SELECT s FROM outdated")
        engine.insert(IMPLIED, "SELECT s, p, o FROM spared")
    predicates = narrowed("p", [p for (p,) in engine.rows("SELECT DISTINCT p FROM entailed")])
    known = f"""(SELECT * FROM {TRIPLES} UNION ALL SELECT * FROM {IMPLIED}) t
        SEMI JOIN entailed USING (s, p, o) WHERE {predicates}"""
    engine.table(NEW_ROWS, f"SELECT s, p, o FROM entailed ANTI JOIN (SELECT s, p, o FROM {known}) k USING (s, p, o)")
    engine.insert(IMPLIED, f"SELECT s, p, o FROM {NEW_ROWS}")
    engine.insert(NEW_ROWS, f"SELECT s, p, o FROM {ADDED} ANTI JOIN outdated USING (s, p, o)")
