"""Where the benchmarks' files live, and how they are made once and then reused."""

import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import pyarrow as pa
import rdflib

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
BUILD = ROOT / "build" / "bench"


def cached(name: str, write: Callable[[Path], object]) -> Path:
    """The data file of this name, made by `write` if it is not there yet."""
    path = BUILD / "data" / name
    if not path.exists():
        print(f"  making {path.relative_to(ROOT)}", file=sys.stderr, flush=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        # Renamed when whole, so that an interrupted run leaves nothing that looks finished.
        partial = path.with_name(f"{name}.part")
        write(partial)
        partial.replace(path)
    return path


def unpacked(relative: str) -> Path:
    """A `.gz` or `.zst` file of the shared folder, unpacked."""
    source = SHARED / relative

    def write(path: Path) -> None:
        with pa.input_stream(source) as packed, path.open("wb") as out:
            shutil.copyfileobj(packed, out, 1 << 22)

    return cached(source.stem, write)


def as_ntriples(paths: Sequence[Path]) -> list[Path]:
    """The same files, with those in another syntax (which must be small) converted to N-Triples."""

    def convert(source: Path) -> Path:
        def write(path: Path) -> None:
            rdflib.Graph().parse(source).serialize(path, format="nt", encoding="utf-8")

        return cached(f"{source.stem}.nt", write)

    return [path if path.suffix == ".nt" else convert(path) for path in paths]
