"""Type queries, answered from the abstraction: a class leads to its stars, and a star to its members."""

from graphscale.query.names import find_class, find_individual
from graphscale.rdf.vocabulary import OWL
from graphscale.store.result import Result


def _stars(result: Result, name: str) -> str:
    term = find_class(result, name)
    if term == OWL.Thing:
        return "(SELECT star FROM star_sizes) s"
    return f"(SELECT star FROM star_classes WHERE class = {result.graph.ids(term)}) s"


def count(result: Result, cls: str) -> int:
    return result.graph.engine.value(f"SELECT sum(members) FROM star_sizes JOIN {_stars(result, cls)} USING (star)")


def instances(result: Result, cls: str) -> list[str]:
    return _texts(result, f"SELECT x AS id FROM individuals JOIN {_stars(result, cls)} USING (star)")


def types(result: Result, individual: str) -> list[str]:
    x = result.graph.ids(find_individual(result, individual))
    return _texts(result, f"SELECT class AS id FROM individuals JOIN star_classes USING (star) WHERE x = {x}")


def _texts(result: Result, ids: str) -> list[str]:
    batches = result.graph.engine.batches(f"SELECT text FROM terms SEMI JOIN ({ids}) i USING (id)")
    return sorted(text for batch in batches for text in batch[0].to_pylist())
