"""Goes on from where a failed run got to, if the inputs and the options are the same."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyarrow as pa
import xxhash

from graphscale.engine import Engine
from graphscale.errors import InputError
from graphscale.options import Options
from graphscale.rdf.arrays import strings
from graphscale.rdf.rows import Rows
from graphscale.rdf.sources import CATALOG, Source, extension, is_document
from graphscale.rdf.storage import reason_of
from graphscale.store.base import Progress
from graphscale.store.graph import Collision, Graph
from graphscale.store.result import Result

log = logging.getLogger(__name__)

# These say where and how a run works, and not what it finds.
_CIRCUMSTANCES = ("store", "replace", "require_complete", "engine", "session", "master", "memory_limit", "cache")
_DIGEST = pa.schema([("digest", pa.string())])


class Resumption:
    def __init__(
        self,
        progress: Progress,
        fresh: bool,
        sources: list[Source],
        unwanted: list[Source],
        options: Options,
        scratch: Path,
    ) -> None:
        self._progress, self._sources = progress, sources
        chosen = {
            f.name: getattr(options, f.name) for f in fields(options) if f.name not in (*_CIRCUMSTANCES, "without")
        }
        # Before any is read, so that a change meanwhile counts.
        stamps = [[_stamp(source, scratch, options) for source in some] for some in (sources, unwanted)]
        self._given = json.dumps([version("graphscale"), progress.basis, fresh, chosen, stamps])
        self._is_told = not any(source.rows for source in unwanted)  # such a table is read too late for a digest

    def go_on(self, engine: Engine, conclude: Callable[[Graph], Result]) -> Result | None:
        """The result from an earlier run's work, if that is of use."""
        found = self._recall(engine)
        with suppress(Collision):
            return conclude(found) if isinstance(found, Graph) else found
        return None

    def _recall(self, engine: Engine) -> Graph | Result | None:
        if (earlier := self._progress.inputs) is None:
            return None
        found = None
        if not self._is_same(engine, earlier):
            why = "its inputs or options were not the same"
        else:
            found, why = self._progress.recall(engine), "a part of its work is lost"
        if found is None:
            log.info("an earlier run has not finished, but %s; starting over", why, extra={"notice": True})
            self._progress.forget()
        else:
            phase = "reading" if isinstance(found, Graph) else "reasoning"
            log.info("resuming an earlier run with the same inputs, after its %s", phase, extra={"notice": True})
        return found

    def note(self, graph: Graph) -> None:
        """After reading, which has found the imports and has seen each table's rows."""
        given = {path for source in self._sources for path in (source.path, source.found_in)}
        imported = sorted(str(path) for path in graph.files if path not in given)
        has_imports = imported or graph.provenance.unresolved_imports
        folders = {*(source.folder for source in self._sources), *(Path(path).parent for path in imported)}
        inputs = {
            "given": self._given,
            "digests": [source.rows.digest for source in self._sources if source.rows],
            "imported": {path: _file_stamp(Path(path)) for path in imported},
            "folders": {str(each): _folder_stamp(each) for each in folders if each and has_imports},
        }
        self._progress.note(graph, inputs)

    def _is_same(self, engine: Engine, earlier: dict[str, Any]) -> bool:
        return bool(
            self._is_told
            and earlier["given"] == self._given
            and all(stamp and stamp == _file_stamp(Path(path)) for path, stamp in earlier["imported"].items())
            and all(stamp == _folder_stamp(Path(path)) for path, stamp in earlier["folders"].items())
            and earlier["digests"] == [_digest(engine, source.rows) for source in self._sources if source.rows]
        )


def _stamp(source: Source, scratch: Path, options: Options) -> list[object]:
    if source.rows:
        return [str(source.path), source.rows.is_bare]
    if source.path.is_relative_to(scratch):  # a stream, or a graph in memory
        digest = xxhash.xxh3_128()
        with source.open() as file:
            while data := file.read(1 << 20):
                digest.update(data)
        return [source.base, source.prefixes, bool(source.scope), digest.hexdigest()]
    if extension(source.name) in (".json", ".jsonld"):  # its contexts may lie elsewhere
        from graphscale.rdf.jsonld import self_contained

        with suppress(InputError):  # it is something else, or reading it will say so
            return [source.base, xxhash.xxh3_128_hexdigest(self_contained(source, options.allow_network))]
    try:
        return [source.base, source.stored.stamp() if source.stored else _file_stamp(source.path)]
    except OSError as error:
        raise InputError(source.name, reason_of(error)) from None


def _file_stamp(path: Path) -> str | None:
    """Unlike the time of its content, the time of a file's status cannot be set back."""
    try:
        status = path.stat()
    except OSError:
        return None
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _folder_stamp(folder: Path) -> dict[str, str | None]:
    """Of the files among which an import is looked for."""
    try:
        return {path.name: _file_stamp(path) for path in folder.iterdir() if path.name == CATALOG or is_document(path)}
    except OSError:
        return {}


def _digest(engine: Engine, rows: Rows) -> int:
    """A table has no time of change, so it is scanned."""
    engine.produce("digests", rows.cut() if engine.is_distributed else [rows], _scan, _DIGEST)
    digests = engine.rows("SELECT digest FROM digests")
    engine.drop("digests")
    return sum(int(digest) for (digest,) in digests)


def _scan(rows: Rows) -> Iterator[pa.Table]:
    for _ in rows.blocks():
        pass
    yield pa.Table.from_arrays([strings([str(rows.digest)])], schema=_DIGEST)
