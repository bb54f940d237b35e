"""The chunks of a generation that is not published yet, and what a later run can take over from them.

After each phase a chunk `progress` lists the tables as a manifest does. A run that goes on from there copies them to
a generation of its own, so an earlier writer that wakes up again still does no harm.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from graphscale.engine import Engine
from graphscale.errors import GraphscaleError
from graphscale.rdf.ids import Ids
from graphscale.store.base import Progress
from graphscale.store.cassandra.chunks import MISSING, Chunks, Extent
from graphscale.store.cassandra.connection import Connection
from graphscale.store.cassandra.lease import Lease
from graphscale.store.cassandra.schema import KEPT
from graphscale.store.graph import ASSERTED, Graph, Provenance
from graphscale.store.result import Result

MANIFEST = "manifest", 0  # like those of progress, this chunk holds JSON and not a table
_PROGRESS = "progress"  # numbered on from run to run


class Draft(Progress):
    def __init__(self, connection: Connection, lease: Lease) -> None:
        self._lease, self._chunks = lease, Chunks(connection, lease.generation)
        self._extents: dict[str, Extent] = {}
        self._noted: Any = None  # the inputs of this run
        self._earlier: tuple[Chunks, dict[str, Any]] | None = None
        finished = lease.state().generation
        notes = [(n, of) for of, name, n in lease.partitions("chunks") if name == _PROGRESS and of != finished]
        self.basis = str(finished)
        self._phase = max(notes)[0] if notes else 0
        for number, generation in sorted(notes, reverse=True):
            with suppress(ValueError):  # it was cut short
                chunks = Chunks(connection, generation)
                self._earlier = chunks, json.loads(chunks.get(_PROGRESS, number))
                self.inputs = self._earlier[1]["inputs"]
                break
        lease.sweep(self._earlier[0].generation if self._earlier else None)

    @property
    def is_begun(self) -> bool:
        """Whether this run has written anything, or has taken another's work over."""
        return self._noted is not None

    def recall(self, engine: Engine) -> Graph | Result | None:
        assert self._earlier
        chunks, kept = self._earlier
        try:
            for name, extent in kept["tables"].items():
                chunks.fetch(engine, name, Extent(**extent))
        except GraphscaleError as error:
            if MISSING in str(error):  # it may come from an executor, without its class
                return None
            raise
        self._noted, files = self.inputs, list(map(Path, kept["files"]))
        if "result" not in kept:
            provenance = Provenance(**kept["provenance"])
            return Graph(engine, Ids(kept["seed"]), kept["size"], provenance, files, kept["warnings"])
        result = Result.restore(engine, json.dumps(kept["result"]))
        result.graph.files = files
        return result

    def forget(self) -> None:
        if self._earlier:
            self._lease.sweep(self._lease.generation)
        self._earlier = self.inputs = None

    def note(self, graph: Graph, inputs: Any) -> None:
        self._noted = inputs
        read = {"seed": graph.ids.seed, "size": graph.size, "provenance": asdict(graph.provenance)}
        self._note(graph, {"tables": self._save(graph.engine, ASSERTED), "warnings": graph.warnings, **read})

    def complete(self, result: Result) -> None:
        """Write all that graphscale reads of a generation."""
        metadata = json.loads(replace(result, checkpoint=None).metadata())
        manifest = {"tables": self._save(result.graph.engine, KEPT), "result": metadata}
        if self._noted is not None:
            self._note(result.graph, manifest)
        self._chunks.put(*MANIFEST, json.dumps(manifest).encode())

    def tidy(self) -> None:
        """Once the generation is published, delete its chunks that the manifest does not list."""
        listed = {MANIFEST, *((name, n) for name, extent in self._extents.items() for n in extent.listed())}
        ours = (key for key in self._lease.partitions("chunks") if key[0] == self._lease.generation)
        self._lease.delete("chunks", (key for key in ours if key[1:] not in listed))

    def _save(self, engine: Engine, names: Iterable[str]) -> dict[str, Any]:
        self._extents = {name: self._chunks.save(engine, name, self._extents) for name in names}
        return {name: extent._asdict() for name, extent in self._extents.items()}

    def _note(self, graph: Graph, kept: dict[str, Any]) -> None:
        self._phase += 1
        kept = {**kept, "inputs": self._noted, "files": list(map(str, graph.files))}
        self._chunks.put(_PROGRESS, self._phase, json.dumps(kept).encode())
        self.forget()
