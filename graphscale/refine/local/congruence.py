"""Follows merges that each lead to the next, which would take a round each.

    x = f(v0 … vn)    x' = f(v0' … vn')    vi = vi' for each i
    ----------------------------------------------------------
                              x = x'

Congruence closure is sequential by nature, so no step on tables can do it in few passes. The terms come as arrays, and
Python looks only at those that a merge reaches (after Downey, Sethi and Tarjan).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphscale.engine import Engine
from graphscale.rdf.arrays import matrix

_MOST_NUMBERS = 25_000_000  # beyond that, the merges take their rounds


class Terms(NamedTuple):
    """Rows (tag, x, binds, v0, v1, …). Those that agree in tag and values have equal x, if any of them binds."""

    select: str
    arity: int


def close(engine: Engine, name: str, pairs: str, terms: list[Terms], budget: int) -> bool:
    """Keep the pairs (x, y) of a step, and those that follow within so many steps. False if there is no such table."""
    if not terms:
        return False
    arity = max(each.arity for each in terms)
    padded = (
        f"SELECT x, binds, tag * {len(terms)} + {number} AS tag, "
        + ", ".join(f"v{min(n, each.arity - 1)} AS v{n}" for n in range(arity))
        + f" FROM ({each.select}) t"
        for number, each in enumerate(terms)
    )
    engine.table("all_terms", " UNION ALL ".join(padded))
    # A merge that leads to no other can wait for the next round.
    values = " UNION ALL ".join(f"SELECT v{n} AS x FROM all_terms" for n in range(arity))
    size = engine.table("inner_terms", f"SELECT * FROM all_terms SEMI JOIN ({values}) v USING (x)")
    if is_useful := 0 < size * (3 + 3 * arity) <= _MOST_NUMBERS:
        rows, given = matrix(engine.batches("SELECT * FROM inner_terms")), engine.rows(pairs)
        engine.put(name, "x, y", given + _Closure(rows).merge(given, budget))
    engine.drop("all_terms", "inner_terms")
    return is_useful


class _Closure:
    def __init__(self, rows: NDArray[np.int64]) -> None:
        self._rows, values = rows, rows[:, 3:]
        order = np.argsort(values, axis=None)
        self._values, self._users = values.ravel()[order], order // values.shape[1]
        self._above: dict[int, int] = {}
        self._uses: dict[int, list[list[int]]] = {}  # the terms that have a value in each group
        self._bound: dict[tuple[int, ...], int] = {}  # by tag and values, the x of a term that binds
        self._waiting: dict[tuple[int, ...], list[int]] = {}  # and those of the others until there is one
        self._equal: list[tuple[int, ...]] = []
        self._steps = 0

    def merge(self, pairs: list[tuple[int, ...]], budget: int) -> list[tuple[int, int]]:
        self._equal += pairs
        while self._equal and self._steps < budget:
            x, y = map(self._find, self._equal.pop())
            if x != y:
                if len(self._uses_of(x)) > len(self._uses_of(y)):
                    x, y = y, x
                self._above[x] = y
                self._uses[y] += (moved := self._uses.pop(x))
                self._enter(moved)
        return [(x, self._find(x)) for x in list(self._above)]

    def _find(self, x: int) -> int:
        above = self._above
        while x in above:
            above[x] = above.get(above[x], above[x])
            x = above[x]
        return x

    def _uses_of(self, x: int) -> list[list[int]]:
        if x not in self._uses:
            start, end = self._values.searchsorted((x, x + 1))
            self._uses[x] = self._rows[self._users[start:end]].tolist()
            self._enter(self._uses[x])
        return self._uses[x]

    def _enter(self, terms: list[list[int]]) -> None:
        self._steps += len(terms)
        for x, binds, tag, *values in terms:
            if (key := (tag, *map(self._find, values))) in self._bound:
                self._equal.append((x, self._bound[key]))
            elif binds:
                self._bound[key] = x
                self._equal += ((x, other) for other in self._waiting.pop(key, ()))
            else:
                self._waiting.setdefault(key, []).append(x)
