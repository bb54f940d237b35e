"""Remembers that a file is an output, so that a later run does not take it for an import or for one of a folder's data.

The mark is an extended attribute, which leaves the content as other programs expect it. Where the file system has
none, it is a hidden file beside the output. It counts until the file is changed.
"""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_ATTRIBUTE = "user.graphscale.output"


def mark(output: Path, inputs: Iterable[Path]) -> None:
    output = output.resolve()
    folders = {path.resolve() if path.is_dir() else path.resolve().parent for path in inputs}
    # How far up from the output one has to go to a folder that holds an input.
    levels = [n for n, above in enumerate(output.parents) if any(each.is_relative_to(above) for each in folders)]
    with suppress(OSError):
        text = json.dumps({"version": _version(output), "level": min(levels, default=len(output.parents))})
        try:
            os.setxattr(output, _ATTRIBUTE, text.encode())
        except (AttributeError, OSError):
            if not folders.isdisjoint(output.parents) or 0 in levels:
                _beside(output).write_text(text)


def is_output(path: Path) -> bool:
    return _level(path) is not None


def is_made_from(path: Path, folder: Path) -> bool:
    """Whether this file below a folder is the output of a run that read a file of that folder."""
    level = _level(path)
    return level is not None and folder.resolve() in path.resolve().parents[level:]


def _level(path: Path) -> int | None:
    with suppress(OSError, ValueError, LookupError, TypeError):
        try:
            found = json.loads(os.getxattr(path, _ATTRIBUTE))
        except (AttributeError, OSError):
            found = json.loads(_beside(path.resolve()).read_bytes())
        return int(found["level"]) if found["version"] == _version(path) else None
    return None


def _version(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.graphscale")
