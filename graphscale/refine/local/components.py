"""Connected components in a logarithmic number of steps."""

from graphscale.engine import Engine


def components(engine: Engine, name: str, pairs: str, within: str = "") -> int:
    """Keep a table (x, representative) that takes each node of the pairs (x, y) to the least of its component.

    The least nodes themselves are left out. Returns the number of rows. If the pairs have a column `within`, each of
    its values has a graph of its own, and the table has that column too.

    Each node hooks to its least neighbour, and the trees so formed are contracted. Ids are hashes, so the trees
    are shallow however long the paths are.
    """
    part = f"{within}, " if within else ""

    def unsettled(pairs: str) -> int:
        ordered = f"{part}greatest(x, y) AS x, least(x, y) AS y"
        return engine.table("unsettled", f"SELECT DISTINCT {ordered} FROM ({pairs}) p WHERE x <> y")

    def root(column: str) -> str:
        roots = f"SELECT {part}x AS {column}, representative AS root_{column} FROM rooted"
        return f"LEFT JOIN ({roots}) of_{column} USING ({part}{column})"

    size, rooted = 0, f"SELECT {part}x, representative FROM rooted"
    while unsettled(pairs):
        engine.table("hooks", f"SELECT {part}x AS below, min(y) AS x FROM unsettled GROUP BY {part}unsettled.x")
        engine.recurse(
            "rooted",
            f"SELECT {part}below AS x, x AS representative FROM hooks "
            f"ANTI JOIN (SELECT {part}below AS x FROM hooks) above USING ({part}x)",
            f"SELECT {part}below AS x, representative FROM rooted JOIN hooks USING ({part}x)",
        )
        earlier = f"SELECT {part}x, coalesce(root_representative, representative) FROM {name} {root('representative')}"
        size = engine.table(name, f"{rooted} UNION ALL {earlier}" if size else rooted)
        pairs = (
            f"SELECT {part}coalesce(root_x, x) AS x, coalesce(root_y, y) AS y FROM unsettled {root('x')} {root('y')}"
        )
    return size
