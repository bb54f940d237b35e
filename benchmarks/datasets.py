"""LUBM and the generated data that stands in for it, each with the counts of its complete answer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import counts, data, generator
from benchmarks.contenders import OUTPUT
from benchmarks.counts import Counts
from benchmarks.model import Check, Inputs
from benchmarks.suites import lubm

# Given the inputs and a finished run's folder, counts the facts of its answer, the asserted ones included.
Tally = Callable[[Inputs, Path], Counts]

_TRIPLES_A_UNIVERSITY = 130_000


def written(inputs: Inputs, folder: Path) -> Counts:
    return counts.count_facts([*data.as_ntriples(inputs), folder / OUTPUT])


class Dataset(NamedTuple):
    case: str
    inputs: Callable[[], Inputs]
    expected: Callable[[], Counts]

    def exact(self) -> Check:
        return lambda inputs, folder: counts.differences(written(inputs, folder), self.expected())

    def gaps(self, tally: Tally = written, kinds: tuple[str, ...] = ("class", "property")) -> Check:
        """For a peer, which may well be incomplete: how its counts differ."""

        def check(inputs: Inputs, folder: Path) -> list[str]:
            found = tally(inputs, folder)
            surplus = {key: found.get(key, 0) - count for key, count in self.expected().items() if key[0] in kinds}
            return [
                f"{abs(more):,} too {'many' if more > 0 else 'few'} of {iri.rpartition('#')[2]}"
                for (_, iri), more in surplus.items()
                if more
            ]

        return check


def generated(triples: int, compressed: bool = False) -> Dataset:
    case = f"generated-{triples // 10**6}m" if triples % 10**6 == 0 else f"generated-{triples // 1000}k"

    def inputs() -> Inputs:
        write = partial(generator.write, triples, compression="zstd" if compressed else None)
        return [generator.ONTOLOGY, data.cached(f"{case}.nt{'.zst' * compressed}", write)]

    return Dataset(case, inputs, partial(generator.counts, triples))


def universities(number: int) -> Dataset:
    """LUBM(1), (10) or (80), or without ../shared about as much generated data."""
    if not data.SHARED.is_dir():
        return generated(number * _TRIPLES_A_UNIVERSITY)
    case = f"lubm{number}"
    expected = partial(counts.read_expected, lubm.FOLDER / "lubm-counts.tsv", case)
    return Dataset(case, partial(lubm.inputs, case), expected)
