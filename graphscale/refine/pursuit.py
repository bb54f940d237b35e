"""Follows a thin trail of news from one individual to the next, where each step would take a round.

`A1 ⊑ ∀r.A2, A2 ⊑ ∀r.A3, …` along a path passes on something else at each edge, so no leap can foresee it. The arcs come
as arrays, and Python looks only at those that the news reaches.
"""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from graphscale.abstraction.grouping import NEWS, NODES, Abstraction
from graphscale.abstraction.stars import Signature, Star
from graphscale.rdf.arrays import matrix
from graphscale.refine.edges import arcs
from graphscale.refine.propagate import leaf_news
from graphscale.rules.clauses import Atom
from graphscale.rules.roles import Role

_WIDEST = 20_000  # arcs in one step; beyond that a round is quicker
_MOST_ARCS = 6_000_000


def pursue(abstraction: Abstraction, leaf_roles: set[Role], most_arcs: int) -> bool:
    """Extend the news. Returns False, and does nothing, if there is too much of it or there are too many arcs."""
    engine = abstraction.engine
    select = f"""
        SELECT x, role, y, star FROM {arcs(leaf_roles)} JOIN (SELECT x AS y, star FROM {NODES}) neighbours USING (y)"""
    if engine.value(f"SELECT count(*) FROM {NEWS}") > _WIDEST:
        return False
    if not 0 < engine.value(f"SELECT count(*) FROM ({select}) a") <= min(most_arcs, _MOST_ARCS):
        return False
    trail = _Trail(abstraction, matrix(engine.batches(select)))
    trail.follow(engine.rows(f"SELECT x, coalesce(star, 0), feature FROM {NEWS} LEFT JOIN {NODES} USING (x)"))
    if engine.put("pursued", "x, feature", ((x, abstraction.feature(atoms)) for x, atoms in trail.told.items())):
        abstraction.tell("SELECT x, feature FROM pursued")
    return True


class _Trail:
    def __init__(self, abstraction: Abstraction, rows: NDArray[np.int64]) -> None:
        self.told: dict[int, set[Atom]] = defaultdict(set)
        self._abstraction, self._rows, self._order = abstraction, rows, np.argsort(rows[:, 0])
        self._sources = rows[self._order, 0]
        self._stars: dict[int, Star] = {}  # of the individuals that it has reached

    def follow(self, news: list[tuple[int, ...]]) -> None:
        abstraction, stars = self._abstraction, self._stars
        front: dict[int, list[Signature]] = defaultdict(list)
        for x, star, feature in news:
            stars[x] = abstraction.stars[star]
            front[x].append(abstraction.features[feature].signature)
        width = 0
        while front and width <= _WIDEST:
            found = abstraction.classify([stars[x].signature.extended(more) for x, more in front.items()])
            moved = [(x, stars[x]) for x in front]
            stars.update(zip(front, map(abstraction.stars.__getitem__, found), strict=True))
            front, width = defaultdict(list), 0
            for x, old in moved:
                leaves = dict(leaf_news(old, stars[x]))
                for _, role, y, star in self._arcs(x) if leaves and width <= _WIDEST else ():
                    width += 1
                    known = stars.setdefault(y, abstraction.stars[star]).signature.classes
                    if role in leaves and (atoms := leaves[role] - known):
                        front[y].append(Signature(atoms))
                        self.told[y] |= atoms

    def _arcs(self, x: int) -> list[list[int]]:
        start, end = self._sources.searchsorted((x, x + 1))
        return list(self._rows[self._order[start : min(end, start + _WIDEST + 1)]].tolist())
