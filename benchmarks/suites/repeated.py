"""Published ontologies over ten million triples."""

from functools import partial
from pathlib import Path
from subprocess import run

from benchmarks import checks, data, targets
from benchmarks.contenders import GRAPHSCALE, NEMO, SPARQ
from benchmarks.model import Inputs, Row, Suite

PUBLISHED = data.SHARED / "published"
_ONTOLOGIES = {"cco": "CommonCoreOntologiesMerged.ttl.gz", "gist": "gistCore.ttl.gz"}
_COPIES = {"cco": 25_000, "gist": 18_500}
_PEERS = [SPARQ, NEMO]
_PATIENCE = 180


def inputs(name: str, copies: int) -> Inputs:
    def write(path: Path) -> None:
        with path.open("wb") as out:
            run([PUBLISHED / "repeat", PUBLISHED / f"generated/{name}/data.nt.gz", str(copies)], stdout=out, check=True)

    return [data.unpacked(f"published/generated/{name}/{_ONTOLOGIES[name]}"), data.cached(f"{name}{copies}.nt", write)]


_COMPLETE = checks.reported(consistent=True, complete=True)

SUITE = Suite(
    "Published ontologies at scale",
    [
        Row(
            f"{name}-10m", each, partial(inputs, name, copies), None if each in _PEERS else _COMPLETE, timeout=_PATIENCE
        )
        for name, copies in _COPIES.items()
        for each in (GRAPHSCALE, *_PEERS)
    ],
    [targets.faster(f"{name}-10m", _PEERS, 5) for name in _COPIES],
    needs_shared=True,
    note="The Common Core Ontologies and gist, each with ten million triples: generated data, repeated under "
    "fresh names. graphscale must prove its result complete; the tests check the facts of one copy.",
)
