"""One output as a folder of parts, which many tasks write at once.

The parts are one document, with one set of blank nodes. `_SUCCESS` lists them, and is written last.
"""

import os
import re
from collections.abc import Iterable
from contextlib import suppress

from graphscale.rdf.storage import Location

LIST = "_SUCCESS"
_PART = re.compile(r"part-graphscale-([0-9a-f]{8})-[0-9a-f]{12}(?:\.\w+)+")


def new_run() -> str:
    return os.urandom(4).hex()


def new_name(run: str, suffix: str) -> str:
    return f"part-graphscale-{run}-{os.urandom(6).hex()}{suffix}"


def run_of(name: str) -> str | None:
    """What the parts of one output have in common. None for any other file."""
    return match[1] if (match := _PART.fullmatch(name)) else None


def listed(folder: Location, present: Iterable[str]) -> set[str]:
    """The names of the finished parts. Raises OSError unless they are all present."""
    try:
        with (folder / LIST).open() as file:
            names: set[str] = set(file.read().decode(errors="replace").split())
    except FileNotFoundError:
        raise OSError(f"its parts have no {LIST}, so their run has not finished") from None
    if lost := names.difference(present):
        raise OSError(f"its part {min(lost)} is missing")
    if not names:
        raise OSError(f"its {LIST} lists no parts")
    return names


def check(folder: Location) -> None:
    """Raises OSError unless parts may be written there."""
    if folder.is_file():
        raise OSError("it is a file, and this output is a folder of parts")
    for file in folder.files():
        if not (file.name == LIST or file.name.startswith(".") or run_of(file.name)):
            raise OSError(f"the folder holds {file.name}, which is no part of an earlier output")


def publish(folder: Location, names: list[str]) -> None:
    """Make these the folder's parts, and delete those of earlier runs and of failed tasks."""
    present = _parts(folder)
    if set(names).difference(part.name for part in present):
        raise OSError("the driver does not see the executors' parts; all need this same folder")
    with (folder / LIST).replace() as file:
        file.write("".join(f"{name}\n" for name in sorted(names)).encode())
    for part in present:
        if part.name not in names:
            with suppress(OSError):  # no reader takes it for a part any more
                part.delete()


def withdraw(folder: Location, run: str) -> None:
    with suppress(OSError):
        for part in _parts(folder):
            if run_of(part.name) == run:
                part.delete()


def _parts(folder: Location) -> list[Location]:
    return [file for file in folder.files() if run_of(file.name) and file.parent == folder]
