"""Splits the data into its connected parts, and keeps one of each shape.

Two parts have the same shape only if they read the same once their individuals are numbered. The numbering follows
hashes of the neighbourhoods, so a poor one costs a second copy of a shape, never a wrong match.
"""

from graphscale.engine import Engine
from graphscale.engine.table import Table
from graphscale.refine.local.components import components

COPIES = Table("copies", "original, x, part")  # each individual, and its counterpart in the part that has its shape
DIFFERENT = -2  # the role of owl:differentFrom

_COLOURINGS = 3


def find_copies(engine: Engine, members: str, links: str, most: int, twice: bool = False) -> bool:
    """Fill `COPIES` from steps that select (x, star) and (x, role, y). Returns False if a part has over `most` members.

    An end of a link that is no member joins no parts, and is in a shape as itself. With `twice`, the first part of
    a shape stands for itself alone, and the second for all others.
    """
    engine.table("members", members)
    engine.table("ties", f"SELECT x, role, y FROM ({links}) l SEMI JOIN members USING (x)")
    inner = "SELECT x, role, y FROM ties SEMI JOIN (SELECT x AS y FROM members) m USING (y)"
    if not components(engine, "joined", f"SELECT x, y FROM ({inner}) i"):
        engine.put("joined", "x, representative", [])
    engine.table(
        "coloured",
        "SELECT x, star, coalesce(representative, x) AS part, star AS colour FROM members LEFT JOIN joined USING (x)",
    )
    if is_small := engine.value("SELECT max(n) FROM (SELECT count(*) AS n FROM coloured GROUP BY part) sizes") <= most:
        _match(engine, f"(SELECT x, role, y FROM ties UNION ALL SELECT y, -9 - role, x FROM ({inner}) i) ends", twice)
    engine.drop("members", "ties", "joined", "coloured", "placed", "shapes")
    return is_small


def put_whole(engine: Engine, members: str) -> None:
    """Fill `COPIES` with one part that has all of these."""
    engine.table(COPIES, f"SELECT x AS original, x, 0 AS part FROM ({members}) m")


def _match(engine: Engine, ends: str, twice: bool) -> None:
    for _ in range(_COLOURINGS):
        engine.table(
            "coloured",
            f"""SELECT x, star, part, CAST(hash(colour, around) % 1000000007 AS BIGINT) AS colour
                FROM coloured LEFT JOIN (
                    SELECT ends.x, sum(hash(role, coalesce(colour, y)) % 1000003) AS around
                    FROM {ends} LEFT JOIN coloured ON y = coloured.x GROUP BY ends.x) a USING (x)""",
        )
    engine.table(
        "placed",
        "SELECT x, star, part, row_number() OVER (PARTITION BY part ORDER BY colour, x) AS place FROM coloured",
    )
    engine.table(
        "shapes",
        f"""SELECT part, min(part) OVER (PARTITION BY shape) AS first FROM (
                SELECT part, {engine.joined("fact")} AS shape FROM (
                    SELECT part, concat(place, ':', star) AS fact FROM placed UNION ALL
                    SELECT s.part, concat(s.place, ':', role, ':', coalesce(o.place, y))
                    FROM ties JOIN placed s ON ties.x = s.x LEFT JOIN placed o ON y = o.x) facts
                GROUP BY part) spelt""",
    )
    if twice:
        second = "min(CASE WHEN part <> first THEN part END) OVER (PARTITION BY first)"
        engine.table("shapes", f"SELECT part, CASE WHEN part = first THEN part ELSE {second} END AS first FROM shapes")
    engine.table(
        COPIES,
        """SELECT original, x, part FROM placed JOIN shapes USING (part)
           JOIN (SELECT x AS original, part AS first, place FROM placed) originals USING (first, place)""",
    )
