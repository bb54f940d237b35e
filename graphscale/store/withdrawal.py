"""Takes asserted triples out of a graph, for good or to be put back later."""

from graphscale.engine import Engine
from graphscale.store.graph import DEFAULT_GRAPH, QUADS, SET_ASIDE, TRIPLES, Graph


def start(engine: Engine) -> None:
    """A new graph has set nothing aside."""
    engine.put(SET_ASIDE, SET_ASIDE.columns, [])


def remove(graph: Graph, triples: str) -> None:
    """Take the rows (s, p, o) of a table out of every graph."""
    engine = graph.engine
    graph.size = engine.table(TRIPLES, f"SELECT s, p, o FROM {TRIPLES} ANTI JOIN {triples} USING (s, p, o)")
    if graph.provenance.quads:
        rest = f"SELECT s, p, o, g FROM {QUADS} ANTI JOIN {triples} USING (s, p, o)"
        graph.provenance.quads = engine.table(QUADS, rest)


def set_aside(graph: Graph, triples: str) -> None:
    """Like `remove`, for asserted triples, and remember where they were."""
    placed = f"SELECT s, p, o, {DEFAULT_GRAPH} AS g FROM {triples}"
    if graph.provenance.quads:
        placed = f"SELECT s, p, o, coalesce(g, {DEFAULT_GRAPH}) AS g FROM {triples} LEFT JOIN {QUADS} USING (s, p, o)"
    graph.engine.insert(SET_ASIDE, placed)
    graph.provenance.set_aside = graph.engine.value(f"SELECT count(*) FROM {SET_ASIDE}")
    remove(graph, triples)


def put_back(graph: Graph) -> None:
    """Undo `set_aside`. Call it before anything is added."""
    if not graph.provenance.set_aside:
        return
    engine = graph.engine
    engine.insert(TRIPLES, f"SELECT DISTINCT s, p, o FROM {SET_ASIDE}")
    named = f"SELECT s, p, o FROM {SET_ASIDE} WHERE g <> {DEFAULT_GRAPH}"
    engine.insert(QUADS, f"SELECT s, p, o, g FROM {SET_ASIDE} SEMI JOIN ({named}) n USING (s, p, o)")
    graph.size, graph.provenance.quads = (engine.value(f"SELECT count(*) FROM {table}") for table in (TRIPLES, QUADS))
    graph.provenance.set_aside = 0
    start(engine)
