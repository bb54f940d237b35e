"""`run_sparq.py FILE`: materialise with sparq-rdf."""

import sys
from pathlib import Path

if __name__ == "__main__":
    import sparq  # type: ignore[import-not-found]

    print(sparq.Graph.load(Path(sys.argv[1])).reason("owl"))
