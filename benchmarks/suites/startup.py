"""What a user waits for before any real work."""

from benchmarks import data, targets
from benchmarks.contenders import GRAPHSCALE, SCRIPT
from benchmarks.model import Contender, Row, Suite

EXAMPLE = [data.ROOT / "examples" / "ontology.ttl", data.ROOT / "examples" / "data.ttl"]
DEMO = Contender(GRAPHSCALE.name, lambda inputs, _: [SCRIPT, "materialize", *EXAMPLE, "--inferred-only"])
HELP = Contender(GRAPHSCALE.name, lambda inputs, _: [SCRIPT, "--help"])

SUITE = Suite(
    "Start-up",
    [Row("demo", DEMO), Row("help", HELP)],
    [targets.within("demo", 1), targets.within("help", 0.3)],
)
