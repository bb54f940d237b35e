"""A comparison as text for a terminal."""

from collections.abc import Iterator, Sequence

from graphscale.nora.comparison import Comparison
from graphscale.nora.differences import Counts
from graphscale.rdf.terms import Names

_SHOWN = 20


def describe(comparison: Comparison, name: Names) -> Iterator[str]:
    ours, theirs, both = comparison["graphscale"], comparison["nora"], comparison["both"]
    yield f"Loaded {comparison['asserted']:,} triples in {comparison['loading_seconds']:.2f} s, once for both."
    yield ""
    yield from _table(
        ["", "graphscale", "NORA rules"],
        ["reasoning", *(f"{side['seconds']:.2f} s" for side in (ours, theirs))],
        ["rounds", *(f"{side['rounds']:,}" for side in (ours, theirs))],
        ["rows written", *(f"{side['rows_written']:,}" for side in (ours, theirs))],
        ["facts inferred", f"{both + comparison['only_graphscale']:,}", f"{both + comparison['only_nora']:,}"],
    )
    # Those on which the two differ most come first.
    found = [*comparison["classes"].items(), *comparison["properties"].items()]
    found.sort(key=lambda item: (-item[1]["only_nora"], -item[1]["only_graphscale"], -item[1]["both"]))
    yield ""
    yield from _table(
        ["class or property", "both", "only graphscale", "only NORA rules"],
        *([name(term), *_cells(counts)] for term, counts in found[:_SHOWN]),
        ["all", *_cells(comparison)],
    )
    if len(found) > _SHOWN:
        yield f"The total includes {len(found) - _SHOWN:,} more, which --report lists."
    for side, examples in (
        ("graphscale", [(term, each["examples_graphscale"]) for term, each in found[:_SHOWN]]),
        ("the NORA rules", [(term, each["examples_nora"]) for term, each in found[:_SHOWN]]),
    ):
        if lines := [f"  {name(term)}({', '.join(map(name, facts[0]))})" for term, facts in examples if facts]:
            yield from ("", f"Found only by {side}, for example:", *lines)
    yield ""
    yield f"graphscale's answer is {'complete' if comparison['complete'] else 'not known to be complete'}."
    yield f"Axioms that the NORA rules have no table for: {comparison['skipped_axioms']:,}."
    yield "The NORA rules are a re-implementation, with every rule in its complete and sound form, not NORA's program."


def _cells(counts: Counts) -> list[str]:
    return [f"{counts['both']:,}", f"{counts['only_graphscale']:,}", f"{counts['only_nora']:,}"]


def _table(*rows: Sequence[str]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        yield "  ".join([label.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
