"""What a user waits for on a small input."""

import sys

from benchmarks import data, datasets, targets
from benchmarks.contenders import DRIVERS, GRAPHSCALE, SCRIPT, printed_seconds
from benchmarks.environment import peer_python
from benchmarks.model import Contender, Row, Suite

EXAMPLE = [data.ROOT / "examples" / "ontology.ttl", data.ROOT / "examples" / "data.ttl"]
DEMO = Contender(GRAPHSCALE.name, lambda inputs, _: [SCRIPT, "materialize", *EXAMPLE, "--inferred-only"])
HELP = Contender(GRAPHSCALE.name, lambda inputs, _: [SCRIPT, "--help"])
_EXPAND = Contender(
    GRAPHSCALE.name, lambda inputs, _: [sys.executable, DRIVERS / "run_expand.py", "graphscale", *inputs]
)
_OWLRL = Contender("owlrl", lambda inputs, _: [peer_python(), DRIVERS / "run_expand.py", "owlrl", *inputs])
_SMALL = datasets.universities(1)
_GRAPHS = {"expand-demo": lambda: EXAMPLE, f"expand-{_SMALL.case}": _SMALL.inputs}

SUITE = Suite(
    "Small inputs",
    [
        Row("demo", DEMO),
        Row("help", HELP),
        *(
            Row(case, contender, inputs, clock=printed_seconds)
            for case, inputs in _GRAPHS.items()
            for contender in (_EXPAND, _OWLRL)
        ),
    ],
    [
        targets.within("demo", 1),
        targets.within("help", 0.3),
        *(targets.faster(case, [_OWLRL], factor) for case, factor in zip(_GRAPHS, (1, 50), strict=True)),
    ],
    note="The `expand` cases time the call alone, on an rdflib graph in a warm process: `graphscale.expand`, or "
    "owlrl's OWL 2 RL closure.",
)
