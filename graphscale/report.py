"""The report of a run: plain data, the same in Python and in the file that `--report` writes."""

from collections.abc import Collection
from typing import NotRequired, TypedDict


class Unhandled(TypedDict):
    axiom: str  # in Manchester syntax; or the import, or the triples, in question
    reason: str
    kept: list[str]  # the parts of it that were used


class Contradiction(TypedDict):
    axiom: str
    individuals: list[str]  # as N-Triples terms


class Conflict(Contradiction):
    set_aside: list[str]  # the asserted triples that gave it, as N-Triples lines


class Round(TypedDict):
    signatures: int
    new_facts: int
    seconds: float


class Bound(TypedDict):
    certain: int  # facts in the result
    possible: int | None  # no more than these are entailed; None if there is no bound
    exact: bool


class Bounds(TypedDict):
    classes: dict[str, Bound]  # by N-Triples term
    properties: dict[str, Bound]


class Open(TypedDict):
    classes: list[str]  # as N-Triples terms
    properties: list[str]  # owl:sameAs is one


class Report(TypedDict):
    consistent: bool  # no contradiction was found; if `complete`, there is none
    complete: bool  # every entailed fact was derived
    clash: Contradiction | None
    clashes: list[Conflict]  # all of them, if the run kept going
    unhandled: list[Unhandled]  # why it is not complete
    open: Open  # the names that may lack facts
    ignored: list[str]  # what has no meaning in OWL 2
    warnings: list[str]
    asserted: int  # distinct triples read, and not left out
    inferred: int
    skipped_lines: int
    individuals: int
    stars: int
    prover: str  # of the stars, then after each + a reasoner that contributed
    rounds: list[Round]
    bounds: NotRequired[Bounds]  # if they were asked for


def open_among(report: Report, classes: Collection[str] | None, properties: Collection[str] | None) -> list[str]:
    """Those of these names that may lack facts. None stands for any."""
    kinds = (report["open"]["classes"], classes), (report["open"]["properties"], properties)
    return [term for found, asked in kinds for term in found if asked is None or term in asked]
