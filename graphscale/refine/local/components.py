"""Connected components in a logarithmic number of steps."""

from graphscale.engine import Engine
from graphscale.refine.representatives import compose, renamed


def components(engine: Engine, name: str, pairs: str) -> int:
    """Keep a table (x, representative) that takes each node of the pairs (x, y) to the least of its component.

    The least nodes themselves are left out. Returns the number of rows.

    Each node hooks to its least neighbour, and the trees so formed are contracted. Ids are hashes, so the trees
    are shallow however long the paths are.
    """

    def unsettled(pairs: str) -> int:
        return engine.table(
            "unsettled", f"SELECT DISTINCT greatest(x, y) AS x, least(x, y) AS y FROM ({pairs}) p WHERE x <> y"
        )

    size = 0
    while unsettled(pairs):
        engine.table("hooks", "SELECT x, min(y) AS y FROM unsettled GROUP BY x")
        engine.recurse(
            "rooted",
            "SELECT h.x, h.y AS representative FROM hooks h ANTI JOIN hooks above ON h.y = above.x",
            "SELECT h.x, representative FROM rooted JOIN hooks h ON h.y = rooted.x",
        )
        size = compose(engine, name, "rooted") if size else engine.table(name, "SELECT x, representative FROM rooted")
        pairs = renamed("SELECT x, y FROM unsettled", "x, y", "xy", "rooted")
    return size
