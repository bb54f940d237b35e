"""What a suite is made of, and what running it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

Command = list[str | Path]
Inputs = Sequence[Path]
# Given the inputs and a finished run's folder, lists what is wrong with the answer.
Check = Callable[[Inputs, Path], list[str]]


@dataclass(frozen=True)
class Contender:
    name: str
    # Given the inputs and an empty folder for the output. Whatever this function does itself is not timed.
    command: Callable[[Inputs, Path], Command]
    note: str = ""


@dataclass(frozen=True)
class Row:
    case: str
    contender: Contender
    # A function, so that only the chosen rows unpack or generate their data.
    inputs: Callable[[], Inputs] = tuple
    check: Check | None = None
    # Lists what the answer lacks. Unlike a failed check, that is a finding and no fault.
    gaps: Check | None = None
    timeout: float | None = None  # in place of the usual one
    # Reads from a run's folder the seconds of the part that counts, if that is not the whole process.
    clock: Callable[[Path], float] | None = None
    remark: Callable[[Path], str] | None = None  # reads from the last run's folder what else is worth showing


@dataclass
class Result:
    status: Literal["done", "timeout", "failed"]
    seconds: float
    peak_bytes: int
    input_bytes: int = 0
    runs: list[float] = field(default_factory=list)
    checked: bool = False
    problems: list[str] = field(default_factory=list)
    gaps: list[str] | None = None  # None if they were not looked for
    remark: str = ""

    @property
    def faulty(self) -> bool:
        return self.status == "failed" or bool(self.problems)

    @property
    def good(self) -> bool:
        return self.status == "done" and not self.problems


# By case and contender.
Results = dict[tuple[str, str], Result]


class Verdict(NamedTuple):
    met: bool | None  # None if this run cannot tell.
    measured: str


@dataclass(frozen=True)
class Target:
    text: str
    # The case and contender of graphscale's rows, then of its rivals'. The judge gets their results in this order.
    ours: Sequence[tuple[str, str]]
    theirs: Sequence[tuple[str, str]]
    judge: Callable[[list[Result]], Verdict]

    def verdict(self, results: Results) -> Verdict:
        if any(key in results and not results[key].good for key in self.ours):
            return Verdict(False, "no right answer")
        if any(key in results and results[key].faulty for key in self.theirs):
            return Verdict(None, "a peer failed")
        keys = [*self.ours, *self.theirs]
        if any(key not in results for key in keys):
            return Verdict(None, "not run")
        return self.judge([results[key] for key in keys])


@dataclass(frozen=True)
class Suite:
    title: str
    rows: Sequence[Row]
    targets: Sequence[Target]
    needs_shared: bool = False
    note: str = ""
