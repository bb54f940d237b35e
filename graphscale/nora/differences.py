"""Which inferred facts both sides found, and which only one."""

from collections import defaultdict
from typing import TypedDict

from graphscale.nora.baseline import inferred
from graphscale.rdf.vocabulary import RDF
from graphscale.store.result import VOCABULARY, Result

_EXAMPLES = 3
_OURS, _THEIRS, _BOTH = 1, 2, 3


class Counts(TypedDict):
    both: int
    only_graphscale: int
    only_nora: int


class Difference(Counts):
    """Of one class or property. An example is one individual or a pair, as N-Triples terms."""

    examples_graphscale: list[list[str]]
    examples_nora: list[list[str]]


def differences(result: Result) -> tuple[dict[str, Difference], dict[str, Difference]]:
    """By class and by property, once the baseline has run on the result's engine."""
    graph, engine = result.graph, result.graph.engine
    a = graph.ids(RDF.type)
    ours = " UNION ALL ".join(f"SELECT s, p, o, {_OURS} AS side FROM ({step}) i" for step, _, _ in result.steps(True))
    engine.table(
        "nora_compared",
        f"""SELECT s, o, p = {a} AS is_class, CASE WHEN p = {a} THEN o ELSE p END AS name, sum(side) AS sides
            FROM ({ours} UNION ALL SELECT s, p, o, {_THEIRS} FROM ({inferred(graph)}) n) f
            GROUP BY s, p, o""",
    )
    counts = engine.rows("SELECT is_class, name, sides, count(*) FROM nora_compared GROUP BY is_class, name, sides")
    examples = engine.rows(f"""
        SELECT is_class, name, sides, s, o FROM (
            SELECT *, row_number() OVER (PARTITION BY is_class, name, sides ORDER BY s, o) AS place
            FROM nora_compared WHERE sides <> {_BOTH}
        ) ranked WHERE place <= {_EXAMPLES}""")
    # The vocabulary has owl:sameAs even where the input does not.
    text = graph.texts({id for *_, s, o in examples for id in (s, o)})
    text.update(engine.rows(f"SELECT id, text FROM {VOCABULARY}"))
    size = {(is_class, name, sides): count for is_class, name, sides, count in counts}
    shown = defaultdict(list)
    for is_class, name, sides, s, o in examples:
        shown[is_class, name, sides].append([text[s]] if is_class else [text[s], text[o]])

    def by_name(is_class: bool) -> dict[str, Difference]:
        return {
            text[name]: Difference(
                both=size.get((is_class, name, _BOTH), 0),
                only_graphscale=size.get((is_class, name, _OURS), 0),
                only_nora=size.get((is_class, name, _THEIRS), 0),
                examples_graphscale=sorted(shown[is_class, name, _OURS]),
                examples_nora=sorted(shown[is_class, name, _THEIRS]),
            )
            for name in sorted({name for kind, name, _ in size if kind == is_class}, key=text.__getitem__)
        }

    return by_name(True), by_name(False)
