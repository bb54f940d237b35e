"""`run_neo4j.py ONTOLOGY URL` materialises; `run_neo4j.py ROWS.json URL` sends rows with the driver alone.

Prints the seconds of each phase as JSON.
"""

import json
import os
import sys
import time
from pathlib import Path

from neo4j import GraphDatabase

ROWS_A_BATCH = 10_000


def materialize(ontology: str, url: str) -> dict[str, float]:
    from run_cluster import measure, seconds  # type: ignore[import-not-found]

    import graphscale
    from graphscale.run import job
    from graphscale.store.neo4j import Neo4jStore

    measure("read", job, "read")
    measure("write-back", Neo4jStore, "save")
    start = time.perf_counter()
    graphscale.materialize(ontology, store=url).close()
    reasoning = time.perf_counter() - start - sum(seconds.values())
    return {"read": seconds["read"], "reason": reasoning, "write-back": seconds["write-back"]}


def unwind(file: str, url: str) -> dict[str, float]:
    statements = json.loads(Path(file).read_text())
    with GraphDatabase.driver(url, auth=("neo4j", os.environ["GRAPHSCALE_NEO4J_PASSWORD"])) as driver:
        driver.verify_connectivity()
        start = time.perf_counter()
        for statement, rows in statements.items():
            for first in range(0, len(rows), ROWS_A_BATCH):
                driver.execute_query(statement, rows=rows[first : first + ROWS_A_BATCH], database_="neo4j")
        return {"write-back": time.perf_counter() - start}


if __name__ == "__main__":
    print(json.dumps((unwind if sys.argv[1].endswith(".json") else materialize)(*sys.argv[1:])))
