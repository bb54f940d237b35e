"""graphscale's command line with a 2 GB Spark driver. Prints the seconds of each phase as JSON."""

import json
import os
import sys
import time
from collections import defaultdict
from typing import Any

from graphscale.cli.main import execute
from graphscale.prover.horn import HornProver
from graphscale.run import job
from graphscale.store.cassandra import CassandraStore
from graphscale.store.cassandra.drafts import Draft

seconds = defaultdict[str, float](float)


def measure(phase: str, owner: object, name: str) -> None:
    function = getattr(owner, name)

    def timed(*arguments: Any, **options: Any) -> Any:
        start = time.perf_counter()
        try:
            return function(*arguments, **options)
        finally:
            seconds[phase] += time.perf_counter() - start

    setattr(owner, name, timed)


if __name__ == "__main__":
    os.environ["PYSPARK_SUBMIT_ARGS"] = "--driver-memory 2g pyspark-shell"
    measure("start", job, "start_engine")
    measure("load", job, "read")
    measure("abstract", job, "reason")
    measure("prove", HornProver, "prove")
    measure("write-back", CassandraStore, "save")
    measure("write-back", Draft, "note")
    status = execute(sys.argv[1:])
    seconds["abstract"] -= seconds["prove"]
    print(json.dumps(seconds))
    sys.exit(status)
