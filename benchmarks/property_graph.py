"""RDF data as a plain property graph in Neo4j, and its facts as Cypher counts them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import pyoxigraph as ox

from benchmarks.counts import Counts

ROWS_A_BATCH = 10_000
LINK = "MATCH (a) WHERE elementId(a) = row[0] MATCH (b) WHERE elementId(b) = row[1]"
_TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"


class Database(Protocol):
    def run(self, statement: str, **parameters: Any) -> list[list[Any]]: ...


def unwind(database: Database, statement: str, rows: Sequence[Any]) -> list[list[Any]]:
    batches = (rows[start : start + ROWS_A_BATCH] for start in range(0, len(rows), ROWS_A_BATCH))
    return [found for batch in batches for found in database.run(f"UNWIND $rows AS row {statement}", rows=batch)]


def load_plain(database: Database, statements: Iterable[Any], vocabulary: str) -> None:
    """The nodes keep no IRI. A property has one value."""
    labels, values, links = defaultdict(set), defaultdict[str, dict[str, str]](dict), defaultdict(set)
    for s, p, o, _ in statements:
        if isinstance(o, ox.Literal):
            values[s.value][p.value.removeprefix(vocabulary)] = o.value
        elif p.value == _TYPE:
            labels[s.value].add(o.value.removeprefix(vocabulary))
        else:
            links[p.value.removeprefix(vocabulary)].add((s.value, o.value))
    alike, ids = defaultdict(list), dict[str, str]()
    for node in sorted({*labels, *values, *(end for pairs in links.values() for pair in pairs for end in pair)}):
        alike["".join(f":`{label}`" for label in sorted(labels[node]))].append(node)
    for spelt, nodes in alike.items():
        made = unwind(database, f"CREATE (n{spelt}) SET n = row RETURN elementId(n)", [values[node] for node in nodes])
        ids.update(zip(nodes, (id for (id,) in made), strict=True))
    for name, pairs in links.items():
        unwind(database, f"{LINK} CREATE (a)-[:`{name}`]->(b)", sorted([ids[s], ids[o]] for s, o in pairs))


def count_through_cypher(database: Database, vocabulary: str, prefix: str = "") -> Counts:
    """A relationship that is there twice counts twice."""
    queries = {
        "class": "MATCH (n) UNWIND labels(n) AS label RETURN label, count(*)",
        "property": "MATCH ()-[r]->() RETURN type(r), count(*)",
    }
    return {
        (kind, vocabulary + name.removeprefix(prefix)): count
        for kind, query in queries.items()
        for name, count in database.run(query)
    }
