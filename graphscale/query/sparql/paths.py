"""Paths with ?, * or +. A closure grows from whichever end is known, and so finds only the pairs that are of use."""

from collections.abc import Collection, Sequence

from graphscale.query.sparql.algebra import Closure, is_variable
from graphscale.query.sparql.dataset import Dataset, Within
from graphscale.query.sparql.relations import Relation, around, column, product
from graphscale.query.sparql.workspace import Workspace


def closure(
    work: Workspace,
    dataset: Dataset,
    path: Closure,
    step: Relation,
    within: Within | None,
    hints: Sequence[Relation],
    anchored: Collection[str],
) -> Relation:
    """An empty path leads from a constant to itself, and likewise from each node of the graph.

    `hints` hold the values that are of use. Those of the `anchored` variables are known to be constants or nodes.
    """

    def known(end: str) -> tuple[bool, bool, bool]:
        return not is_variable(end), end in anchored, bool(around(end, hints))

    (start, tail), (end, head) = sorted(
        [(path.s, path.tail), (path.o, path.head)], key=lambda e: known(e[0]), reverse=True
    )
    g = ", g" if within else ""
    in_graph = f", {step[within.variable]} AS g" if within else ""
    steps = f"SELECT {step[tail]} AS s, {step[head]} AS o{in_graph} FROM ({step.select}) r"
    if path.many:
        steps = f"SELECT s, o{g} FROM {work.table(steps)}"

    origins = None
    if not is_variable(start):
        origins = f"SELECT {work.constant(start)} AS s"
    elif near := around(start, hints):
        origins = f"SELECT s FROM {work.table(f'SELECT DISTINCT {column(start)} AS s FROM ({product(near).select}) r')}"
    pairs = f"SELECT DISTINCT s, o{g} FROM ({steps}) p" + (f" SEMI JOIN ({origins}) k USING (s)" if origins else "")
    if path.many:
        reached, same_graph = work.name(), " AND a.g = b.g" if within else ""
        further = f"SELECT a.s, b.o{g and ', a.g'} FROM {reached} a JOIN ({steps}) b ON a.o = b.s{same_graph}"
        work.engine.recurse(reached, pairs, further)
        pairs = f"SELECT s, o{g} FROM {reached}"
    if path.zero and origins and any(known(start)[:2]):
        graphs = (
            f"CROSS JOIN (SELECT {column(within.variable)} AS g FROM ({dataset.graphs(within).select}) r) n"
            if within
            else ""
        )
        pairs += f" UNION SELECT s, s{g} FROM ({origins}) k {graphs}"
    elif path.zero:
        triples = dataset.triples(None, within)
        nodes = f"SELECT s{g} FROM ({triples}) t UNION ALL SELECT o{g} FROM ({triples}) t"
        pairs += f" UNION SELECT s, s{g} FROM ({nodes}) n" + (f" SEMI JOIN ({origins}) k USING (s)" if origins else "")
    return work.match(pairs, {"s": start, "o": end} | ({"g": within.variable} if within else {}))
