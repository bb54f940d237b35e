"""Chooses the individuals that are drawn: all of them, or a connected part in which every kind gets its turn."""

from graphscale.engine import Engine
from graphscale.store.graph import TRIPLES
from graphscale.store.result import INDIVIDUALS, STAR_SIZES

MOST_INDIVIDUALS = 800
_SAMPLE = 240
_STEPS = 15

# The property assertions between individuals. `is_a` is the id of rdf:type, whose object may be an individual too.
LINKS = f"""
    SELECT s, p, o FROM {TRIPLES}
    WHERE p <> {{is_a}} AND s IN (SELECT x FROM {{among}}) AND o IN (SELECT x FROM {{among}})"""


def choose(engine: Engine, is_a: int) -> None:
    """Fill `sample(x, star)` from the tables `individuals` and `triples` of a result."""
    if engine.value(f"SELECT count(*) FROM {INDIVIDUALS}") <= MOST_INDIVIDUALS:
        engine.table("sample", f"SELECT x, star FROM {INDIVIDUALS}")
        return
    engine.table("sample", f"SELECT x, star FROM {INDIVIDUALS} LIMIT 0")
    engine.table("sample_links", LINKS.format(is_a=is_a, among=INDIVIDUALS))
    neighbours = f"""
        SELECT x, star, count(*) AS ties FROM {INDIVIDUALS} JOIN (
            SELECT o AS x FROM sample_links SEMI JOIN sample ON s = x UNION ALL
            SELECT s FROM sample_links SEMI JOIN sample ON o = x) n USING (x)
        GROUP BY x, star"""
    everyone, step = f"SELECT x, star, 0 AS ties FROM {INDIVIDUALS}", _SAMPLE // _STEPS
    size = _take(engine, everyone, 1)
    while size < _SAMPLE:
        # Where the neighbourhood runs dry, go on from somewhere else.
        size += _take(engine, neighbours, step) or _take(engine, everyone, step // 2)
    _take(engine, f"{everyone} ANTI JOIN sample USING (star)", 4 * step, most_a_star=1)
    engine.drop("sample_links", "taken")


def _take(engine: Engine, candidates: str, count: int, most_a_star: int = _SAMPLE) -> int:
    """Add candidates, first from the stars that have the fewest so far, and of a star those most tied to the sample."""
    taken = engine.table(
        "taken",
        f"""SELECT x, star FROM (
                SELECT x, star, row_number() OVER (PARTITION BY star ORDER BY ties DESC, x) AS turn
                FROM ({candidates}) c ANTI JOIN sample USING (x)) t
            JOIN {STAR_SIZES} USING (star)
            LEFT JOIN (SELECT star, count(*) AS had FROM sample GROUP BY star) h USING (star)
            WHERE turn <= {most_a_star} ORDER BY turn + coalesce(had, 0), members DESC, x LIMIT {count}""",
    )
    engine.insert("sample", "SELECT x, star FROM taken")
    return taken
