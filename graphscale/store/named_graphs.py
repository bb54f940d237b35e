"""Which graphs each triple is in. Reasoning reads their union, so only triples of named graphs are listed."""

from graphscale.engine import Engine
from graphscale.engine.table import Table
from graphscale.store.graph import DEFAULT_GRAPH, QUADS, TRIPLES, Graph

# As read, with repetitions: the statements of every batch that names a graph.
PLACED = Table("placed_triples", "s, p, o, g", ("store.intake", "store.remote_reading"))
OFFERED_QUADS = Table("offered_quads", "s, p, o, g")  # like QUADS, for the documents that were read last


def offer(engine: Engine, triples: str) -> str:
    """Fill `OFFERED_QUADS`. `triples` holds the other batches; returns the step that selects what it lacks."""
    engine.table(
        "stated",
        f"SELECT s, p, o, max(CASE WHEN g = {DEFAULT_GRAPH} THEN 0 ELSE 1 END) AS named FROM {PLACED} GROUP BY s, p, o",
    )
    named = "SEMI JOIN (SELECT s, p, o FROM stated WHERE named = 1) n USING (s, p, o)"
    engine.table(
        OFFERED_QUADS,
        f"""SELECT s, p, o, g FROM {PLACED} {named}
            UNION SELECT s, p, o, {DEFAULT_GRAPH} AS g FROM {triples} {named}""",
    )
    return f"SELECT s, p, o FROM stated ANTI JOIN {triples} USING (s, p, o)"


def start(engine: Engine, named: bool) -> int:
    """Make `QUADS` for a new graph: of the offered ones, if graphs were `named`. Returns their number."""
    if not named:
        return engine.put(QUADS, QUADS.columns, [])
    count = engine.table(QUADS, f"SELECT s, p, o, g FROM {OFFERED_QUADS}")
    engine.drop(OFFERED_QUADS)
    return count


def extend(graph: Graph, offered: str, named: bool) -> int:
    """Bring `QUADS` up to date, before the offered triples join the others. Returns their number."""
    engine, count = graph.engine, graph.provenance.quads
    if not (named or count):
        return 0
    if not named:
        engine.put(OFFERED_QUADS, OFFERED_QUADS.columns, [])

    def also_default(triples: str, own: str, other: str) -> str:
        return f"""SELECT s, p, o, {DEFAULT_GRAPH} AS g FROM {triples}
            SEMI JOIN {other} USING (s, p, o) ANTI JOIN {own} USING (s, p, o)"""

    count += engine.table(
        "new_quads",
        f"""SELECT s, p, o, g FROM (
                SELECT s, p, o, g FROM {OFFERED_QUADS}
                UNION {also_default(TRIPLES, QUADS, OFFERED_QUADS)}
                UNION {also_default(offered, OFFERED_QUADS, QUADS)}
            ) q ANTI JOIN {QUADS} USING (s, p, o, g)""",
    )
    engine.insert(QUADS, "SELECT s, p, o, g FROM new_quads")
    engine.drop("new_quads", OFFERED_QUADS)
    return count
