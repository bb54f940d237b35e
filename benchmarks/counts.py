"""Count the facts in N-Triples files by class and property, and compare them with a table of expected counts."""

import csv
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

import duckdb

# By kind ("class" or "property") and IRI.
Counts = Mapping[tuple[str, str], int]

# Splitting whole lines, so that the count does not share a shortcut with the reader that it checks.
_COUNT = """
WITH lines AS (
    SELECT line FROM read_csv($paths, columns = {'line': 'VARCHAR'}, delim = $delimiter, quote = '', escape = '',
                              header = false, auto_detect = false)
    WHERE starts_with(line, '<') OR starts_with(line, '_:')
), triples AS (
    SELECT split_part(line, ' ', 1) AS s, split_part(line, ' ', 2) AS p,
           rtrim(substr(line, length(s) + length(p) + 3), ' .') AS o
    FROM lines
), facts AS (
    SELECT DISTINCT p = '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>' AS typing,
           if(typing, o, p) AS name, s, if(typing, '', o) AS value
    FROM triples
)
SELECT if(typing, 'class', 'property'), trim(name, '<>'), count(*) FROM facts GROUP BY ALL
"""


def count_facts(paths: Iterable[Path]) -> Counts:
    """The distinct members of each class and pairs of each property, in files with one space between terms."""
    with (
        tempfile.TemporaryDirectory() as spill,
        duckdb.connect(config={"memory_limit": "3GB", "temp_directory": spill}) as connection,
    ):
        connection.execute("SET enable_progress_bar = false")
        rows = connection.execute(_COUNT, {"paths": [str(path) for path in paths], "delimiter": "\x01"}).fetchall()
    return {(kind, iri): count for kind, iri, count in rows}


def read_expected(table: Path, column: str) -> Counts:
    """One column of a tab-separated table that starts with `kind` and `iri`. A dash means unknown."""
    with table.open(encoding="utf-8", newline="") as lines:
        rows = csv.DictReader(lines, delimiter="\t")
        return {(row["kind"], row["iri"]): int(row[column]) for row in rows if row[column] != "-"}


def differences(found: Counts, expected: Counts, *, at_least: bool = False) -> list[str]:
    """One line for each expected count that is not met."""
    problems = []
    for (kind, iri), wanted in expected.items():
        count = found.get((kind, iri), 0)
        if count < wanted or (count > wanted and not at_least):
            problems.append(f"{kind} {iri}: {count:,}, expected {'at least ' if at_least else ''}{wanted:,}")
    return problems
