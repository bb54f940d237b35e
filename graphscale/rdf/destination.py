"""Where output goes. A file appears whole or not at all, and never in place of an input."""

import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any

from graphscale.errors import GraphscaleError, UsageError
from graphscale.rdf import parts
from graphscale.rdf.sources import COMPRESSIONS, extension
from graphscale.rdf.storage import Location, is_stored, reason_of

_Write = Callable[[IO[bytes], Iterable[Any]], None]
_Put = Callable[[Iterable[Any]], list[str]]

FORMATS = {
    "": "ntriples",
    ".nt": "ntriples",
    ".nq": "nquads",
    ".ttl": "turtle",
    ".trig": "trig",
    ".rdf": "rdfxml",
    ".owl": "rdfxml",
    ".jsonld": "jsonld",
    ".parquet": "parquet",
}


def format_of(name: str | os.PathLike[str]) -> str:
    if is_stored(name):
        name = Location.of(name).name
    if (suffix := extension(Path(name))) not in FORMATS:
        known = ", ".join(filter(None, FORMATS))
        raise UsageError(f"{name}: cannot write {suffix} files; use {known}, alone or with {', '.join(COMPRESSIONS)}")
    return FORMATS[suffix]


def is_in_parts(name: str | os.PathLike[str], on_cluster: bool) -> bool:
    """Whether triples are written there as a folder of parts."""
    if not is_stored(name):
        return os.fspath(name).endswith(("/", os.sep))
    return on_cluster or os.fspath(name).partition("?")[0].endswith("/") or not Location.of(name).key


def check(name: str | os.PathLike[str], inputs: Iterable[Path], in_parts: bool = False) -> None:
    """Fail now if writing would fail later or destroy an input."""
    if in_parts or is_stored(name):
        _check_location(Location.of(name), [given.resolve() for given in inputs], in_parts)
        return
    path = Path(name)
    if name == "-" or is_stream(path):
        return
    with translated(name):
        if path.is_dir() or str(name).endswith(os.sep):
            raise OSError("it is a folder")
        if path.exists():
            if any(given.exists() and path.samefile(given) for given in inputs):
                raise GraphscaleError(f"{name}: is also an input, and is not overwritten")
            path.open("r+b").close()
        draft = _draft(path)
        draft.touch(exist_ok=False)
        draft.unlink()


def _check_location(target: Location, inputs: list[Path], in_parts: bool) -> None:
    if any(given.is_relative_to(target.path.resolve()) for given in inputs):
        raise GraphscaleError(f"{target}: is also an input, and is not overwritten")
    # On disk, a mark keeps an output from being read with the folder.
    if target.root and any(target.path.resolve().is_relative_to(given) for given in inputs):
        raise GraphscaleError(f"{target}: lies in a folder of inputs, where the next run would take it for one")
    with translated(target):
        if in_parts:
            parts.check(target)
        elif not target.is_file() and target.files():
            raise OSError("it is a folder")
        (folder := target if in_parts and target.is_folder() else target.parent).make_folder()
        with (probe := folder / f".{os.urandom(4).hex()}.part").write():
            pass
        probe.delete()


@contextmanager
def create(name: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Write to standard output for "-"; else to a draft, which takes the name once it is finished."""
    if is_stored(name):
        with translated(target := Location.of(name)), target.replace() as file:
            yield file
        return
    path = Path(name)
    with translated("standard output" if name == "-" else name):
        if name == "-":
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        if is_stream(path):
            with path.open("ab") as stream:
                yield stream
            return
        with draft_of(name) as draft, draft.open("xb") as file:
            with suppress(FileNotFoundError):
                draft.chmod(stat.S_IMODE(path.stat().st_mode))
            yield file


@contextmanager
def in_parts(name: str | os.PathLike[str], write: _Write) -> Iterator[tuple[_Put, list[str]]]:
    """Gives a picklable function that writes batches as a part, and a list for the names that it returns."""
    folder, run, names = Location.of(name), parts.new_run(), list[str]()
    last = Path(folder.name).suffix.lower()
    suffix = (extension(folder.name) or ".nt") + last * (last in COMPRESSIONS)
    with translated(folder):
        folder.make_folder()
    try:
        yield partial(_put_part, folder, run, suffix, write), names
        names[:] = names or [_write_part(folder / parts.new_name(run, suffix), write, ())]
        with translated(folder):
            parts.publish(folder, names)
    except BaseException:
        parts.withdraw(folder, run)
        raise


def _put_part(folder: Location, run: str, suffix: str, write: _Write, batches: Iterable[Any]) -> list[str]:
    rest = filter(len, batches)
    if (first := next(rest, None)) is None:
        return []
    return [_write_part(folder / parts.new_name(run, suffix), write, chain([first], rest))]


def _write_part(part: Location, write: _Write, batches: Iterable[Any]) -> str:
    with translated(part.parent), part.write() as file:
        write(file, batches)
    return part.name


@contextmanager
def draft_of(name: str | os.PathLike[str]) -> Iterator[Path]:
    """A free path beside the file. What is written there takes the file's place if all goes well."""
    draft = _draft(Path(name))
    try:
        with translated(name):
            yield draft
            with suppress(FileNotFoundError):
                draft.chmod(stat.S_IMODE(os.stat(name).st_mode))
            draft.replace(os.path.realpath(name))
    finally:
        for path in (draft, Path(f"{draft}.wal")):
            path.unlink(missing_ok=True)


def is_stream(path: Path) -> bool:
    """A device or a pipe, which must not be replaced."""
    with suppress(OSError):
        return str(path).startswith(("/dev/std", "/dev/fd/")) or stat.S_IFMT(path.stat().st_mode) not in (
            stat.S_IFREG,
            stat.S_IFDIR,
        )
    return False


def _draft(path: Path) -> Path:
    return Path(os.path.realpath(path)).with_name(f".{path.name[:48]}.{os.urandom(4).hex()}.part")


@contextmanager
def translated(name: object) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise GraphscaleError(f"{name}: cannot be written: {reason_of(error)}") from None
