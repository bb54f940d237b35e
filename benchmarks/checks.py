"""Checks of what graphscale wrote. They run after the clock has stopped."""

import json
from pathlib import Path

from benchmarks import counts, data
from benchmarks.contenders import OUTPUT, REPORT
from benchmarks.model import Check, Inputs


def reported(**expected: bool) -> Check:
    """The report has these values."""

    def check(inputs: Inputs, folder: Path) -> list[str]:
        report = json.loads((folder / REPORT).read_text(encoding="utf-8"))
        return [f"reported {key}: {report[key]}" for key, value in expected.items() if report[key] is not value]

    return check


def counted(table: Path, column: str, *, at_least: bool = False) -> Check:
    """The asserted facts (the ontology may hold some) and the inferred ones together have the table's counts."""

    def check(inputs: Inputs, folder: Path) -> list[str]:
        if not (folder / OUTPUT).exists():
            return ["no output"]
        found = counts.count_facts([*data.as_ntriples(inputs), folder / OUTPUT])
        return counts.differences(found, counts.read_expected(table, column), at_least=at_least)

    return check


def sized(expected: int) -> Check:
    """Exactly this many triples were inferred."""

    def check(inputs: Inputs, folder: Path) -> list[str]:
        with (folder / OUTPUT).open("rb") as lines:
            found = sum(1 for _ in lines)
        return [] if found == expected else [f"{found:,} inferred triples, expected {expected:,}"]

    return check


def printed(expected: str) -> Check:
    """Standard output is this text."""

    def check(inputs: Inputs, folder: Path) -> list[str]:
        found = (folder / "stdout.txt").read_text(encoding="utf-8").strip()
        return [] if found == expected else [f"printed {found[:80]!r}, expected {expected!r}"]

    return check


def all_of(*checks: Check) -> Check:
    return lambda inputs, folder: [problem for check in checks for problem in check(inputs, folder)]
