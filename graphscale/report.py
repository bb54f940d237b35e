"""The report of a run: plain data, the same in Python and in the file that `--report` writes."""

from typing import TypedDict


class Unhandled(TypedDict):
    axiom: str  # in Manchester syntax; or the import, or the triples, in question
    reason: str
    kept: list[str]  # the parts of it that were used


class Contradiction(TypedDict):
    axiom: str
    individuals: list[str]  # as N-Triples terms


class Round(TypedDict):
    signatures: int
    new_facts: int
    seconds: float


class Report(TypedDict):
    consistent: bool  # no contradiction was found; if `complete`, there is none
    complete: bool  # every entailed fact was derived
    clash: Contradiction | None
    unhandled: list[Unhandled]  # why it is not complete
    ignored: list[str]  # what has no meaning in OWL 2
    warnings: list[str]
    asserted: int  # distinct triples read
    inferred: int
    skipped_lines: int
    individuals: int
    stars: int
    prover: str
    rounds: list[Round]
