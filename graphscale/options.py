"""The settings of a run. Light, so that they are checked before anything heavy is imported."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from graphscale.errors import UsageError

ENGINES = ("duckdb", "spark")
PROVERS = ("auto", "builtin", "horn", "hermit", "pellet", "konclude", "owllink:URL")
SEMANTICS = ("direct", "rdf")
_LEAST_MEMORY = 128_000_000


@dataclass(frozen=True)
class Options:
    store: str | None = None
    replace: bool = False
    require_complete: bool = False  # else the store is left as it was
    engine: str = "duckdb"
    session: Any = None  # the caller's SparkSession, or an engine of our own that is running
    master: str | None = None
    prover: str = "auto"
    prover_timeout: float | None = None
    cache: str | None = None
    bounds: bool = False
    hierarchy: bool = False
    semantics: str | None = None  # by default that of the store, or else direct
    keep_going: bool = False
    without: Sequence[Any] = ()  # inputs
    only: Sequence[str] | None = None  # names
    memory_limit: int | None = None
    skip_invalid: bool = False
    allow_network: bool = False

    def __post_init__(self) -> None:
        prover = re.sub(r"^owllink:https?://.+", "owllink:URL", self.prover.replace("owllink:URL", "owllink:"))
        if self.prover_timeout is not None and not 0 < self.prover_timeout < 1e7:
            raise UsageError("the prover's time-out must be a positive number of seconds")
        if self.store == "":
            raise UsageError("the store has no name")
        semantics = "semantics", "direct" if self.semantics is None else self.semantics, SEMANTICS
        for name, value, choices in (("engine", self.engine, ENGINES), ("prover", prover, PROVERS), semantics):
            if value not in choices:
                raise UsageError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")
        if self.master and self.engine != "spark":
            raise UsageError("a master is for the spark engine only")
        if self.memory_limit is not None and self.engine != "duckdb":
            raise UsageError("a memory limit is for the duckdb engine only; Spark has settings of its own")
        if self.memory_limit is not None and self.memory_limit < _LEAST_MEMORY:
            raise UsageError("the memory limit must be at least 128MB")


def parse_size(size: str | int | None) -> int | None:
    """A number of bytes.

    >>> parse_size("1.5GB"), parse_size("512 MiB")
    (1500000000, 536870912)
    """
    if not isinstance(size, str):
        return size
    if not (match := re.fullmatch(r"(\d+(?:\.\d+)?) ?([kmgt])(i?)b?", size.strip().lower())):
        raise UsageError(f"{size!r} is not a size such as 500MB or 2GB")
    return int(float(match[1]) * (1024 if match[3] else 1000) ** ("kmgt".index(match[2]) + 1))
