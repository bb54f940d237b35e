"""Joins of solutions. An unbound variable is compatible with any term."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from graphscale.query.sparql.relations import Relation, both, column, filled, listed, product
from graphscale.query.sparql.workspace import Workspace
from graphscale.rdf.ids import NO_TERM


def join(work: Workspace, parts: Sequence[Relation]) -> Relation:
    """Each next part is the first that shares a variable with those before."""
    rest, taken = [part.unordered() for part in parts], list[Relation]()
    bound: set[str] = set()
    certain: set[str] = set()
    while rest:
        rest.remove(part := next((each for each in rest if not bound.isdisjoint(each.variables)), rest[0]))
        if bound.intersection(part.variables) <= certain & part.certain:
            taken.append(part)
        else:
            taken = [merge(work, product(taken), part)]
        bound.update(part.variables)
        certain.update(part.certain)
    return product(taken)


def merge(work: Workspace, a: Relation, b: Relation, optional: bool = False) -> Relation:
    """The join, or the left join. It keeps the order of `a`."""
    a, b, source, test = _compatible(work, a, b.unordered())
    columns = {v: f"b.{column(v)}" for v in b.variables if v not in a.certain}
    columns |= {v: f"coalesce(r.{column(v)}, {sql})" for v, sql in columns.items() if v in a.variables}
    merged = a.bind(columns, joins=f"{'LEFT' * optional} JOIN ({source}) b ON {test}")
    return replace(merged, certain=a.certain if optional else a.certain | b.certain, stored=False)


def sift(work: Workspace, a: Relation, b: Relation, keep: bool, sharing: Collection[str] | None = None) -> Relation:
    """The solutions of `a` that fit one of `b`, or those that fit none. To fit, both must bind one of `sharing`."""
    a, b, source, test = _compatible(work, a, b.unordered().keep(a.variables))
    if sharing is not None and not (a.certain & b.certain).intersection(sharing):
        bound = (f"r.{column(v)} IS NOT NULL AND b.{column(v)} IS NOT NULL" for v in sharing)
        test += f" AND ({' OR '.join(bound) or 'FALSE'})"
    return replace(a.bind({}, joins=f"{'SEMI' if keep else 'ANTI'} JOIN ({source}) b ON {test}"), stored=False)


def _compatible(work: Workspace, a: Relation, b: Relation) -> tuple[Relation, Relation, str, str]:
    """Both sides, the step to join `r` with as `b`, and the test. It has an equality if a variable is shared."""
    shared = [variable for variable in a.variables if variable in b.variables]
    if shared and not a.certain & b.certain:
        a, b = _measured(work, a, shared), _measured(work, b, shared)
    tests = {}
    for variable in shared:
        x, y = f"r.{column(variable)}", f"b.{column(variable)}"
        is_certain = variable in a.certain and variable in b.certain
        tests[variable] = f"{x} = {y}" if is_certain else f"({x} = {y} OR {x} IS NULL OR {y} IS NULL)"
    if not shared or (a.certain & b.certain).intersection(shared):
        return a, b, b.select, both(tests.values())
    # Without an equality, all pairs would be tried. So each row of `b` is filed under every key of `a` that it fits.
    key, columns = column(shared[0]), listed(b.columns())
    keys = f"SELECT DISTINCT {key} AS k FROM ({a.select}) r WHERE {key} IS NOT NULL"
    source = f"""
        SELECT {columns}, {key} AS k FROM ({b.select}) b WHERE {key} IS NOT NULL UNION ALL
        SELECT {columns}, k FROM ({b.select}) b CROSS JOIN ({keys}) r WHERE {key} IS NULL"""
    if shared[0] not in a.certain:
        source += f" UNION ALL SELECT {columns}, {NO_TERM} FROM ({b.select}) b"
    return a, b, source, both((tests | {shared[0]: f"{filled(f'r.{key}')} = b.k"}).values())


def _measured(work: Workspace, relation: Relation, variables: Sequence[str]) -> Relation:
    """Certain of those of the variables that turn out to be always bound."""
    if relation.certain.issuperset(variables):
        return relation
    relation = work.store(relation)
    counts = listed(f"count(*) - count({column(variable)}) AS n{n}" for n, variable in enumerate(variables))
    [unbound] = work.engine.rows(f"SELECT {counts} FROM ({relation.select}) r")
    return replace(
        relation, certain=relation.certain.union(v for v, n in zip(variables, unbound, strict=True) if not n)
    )
