"""At-most-one restrictions on the data. Whether a neighbour counts depends on its classes, which no leaf has.

x ⊑ ≤1 R.B    R(x,y)  B(y)    R(x,y')  B(y')          x ⊑ ≤1 R.B    R(x,y)  B(y)    x has an unnamed one too
--------------------------------------------          ------------------------------------------------------
                   y = y'                                  y has the classes and roles of the unnamed one
"""

from collections.abc import Callable

from graphscale.abstraction.grouping import NODES, Abstraction
from graphscale.abstraction.stars import Unique
from graphscale.engine.table import Table
from graphscale.ontology.axioms import Gap
from graphscale.rdf.ids import LITERALS
from graphscale.refine.edges import Edges
from graphscale.refine.state import Clash, Doubts
from graphscale.rules.clauses import UNREAD, AtMostOne, Clauses

COUNTED = Table("counted", "x, star, tag, y, filler")  # the neighbours y that a restriction on x counts


def _raise(clash: Clash) -> None:
    raise clash


class AtMost:
    def __init__(self, clauses: Clauses, abstraction: Abstraction, edges: Edges, doubts: Doubts) -> None:
        self._clauses, self._abstraction, self._edges, self._doubts = clauses, abstraction, edges, doubts
        self._restrictions: dict[AtMostOne, int] = {}
        self._unique: list[tuple[int, int, Unique]] = []
        for number, star in abstraction.inhabited():
            for unique in star.conclusions.unique:
                tag = self._restrictions.setdefault(AtMostOne(*unique[:3]), len(self._restrictions))
                self._unique.append((number, tag, unique))
        self._any = bool(self._unique) and self._count_neighbours() > 0

    def _count_neighbours(self) -> int:
        abstraction, engine = self._abstraction, self._abstraction.engine
        arcs = self._edges.below("bounded_roles", ((tag, each.role) for each, tag in self._restrictions.items()))
        engine.put("bounded", "star, tag", ((star, tag) for star, tag, _ in self._unique))
        stars = list(abstraction.inhabited())
        fillers = (
            (n, tag)
            for each, tag in self._restrictions.items()
            for n, star in stars
            if each.filler in star.signature.classes
        )
        engine.put("fillers", "filler, tag", fillers)
        return engine.table(
            COUNTED,
            f"""SELECT DISTINCT x, star, tag, y, filler
                FROM {arcs} JOIN bounded_roles USING (role) JOIN {NODES} USING (x) JOIN bounded USING (star, tag)
                JOIN (SELECT x AS y, star AS filler FROM {NODES}) neighbours USING (y)
                JOIN fillers USING (filler, tag)""",
        )

    def hand_over(self) -> None:
        """Give the one neighbour what the prover found out about its unnamed twin."""
        abstraction, engine = self._abstraction, self._abstraction.engine
        if not self._any:
            return
        if classes := {(star, tag, unique.classes) for star, tag, unique in self._unique if unique.classes}:
            stars = abstraction.stars
            kinds = engine.rows(f"SELECT DISTINCT star, tag, filler FROM {COUNTED}")
            wanted = {(star, tag): atoms for star, tag, atoms in classes}
            gifts = [
                (star, tag, filler, abstraction.feature(wanted[star, tag]))
                for star, tag, filler in kinds
                if not wanted.get((star, tag), frozenset()) <= stars[filler].signature.classes
            ]
            if gifts:
                engine.put("gifts", "star, tag, filler, feature", gifts)
                abstraction.tell(f"SELECT y AS x, feature FROM {COUNTED} JOIN gifts USING (star, tag, filler)")
        if roles := [(star, tag, role) for star, tag, unique in self._unique for role in unique.roles]:
            engine.put("gifts", "star, tag, role", roles)
            self._edges.add(f"SELECT x, role, y FROM {COUNTED} JOIN gifts USING (star, tag)")

    def equalities(self, refute: Callable[[Clash], None] = _raise) -> list[str]:
        engine = self._abstraction.engine
        crowded = f"SELECT x, tag, min(y) AS first FROM {COUNTED} GROUP BY x, tag HAVING count(*) > 1"
        if not self._any or not engine.table("crowded", crowded):
            return []
        if any(self._clauses.roles.property(each.role).data for each in self._restrictions):
            self._compare_literals(refute)
        return [f"SELECT y AS x, first AS y FROM {COUNTED} JOIN crowded USING (x, tag) WHERE y < {LITERALS}"]

    def _compare_literals(self, refute: Callable[[Clash], None]) -> None:
        """Two values cannot be merged. If one of them is unknown, they may be equal after all."""
        abstraction, engine = self._abstraction, self._abstraction.engine
        engine.put(
            "unread",
            "filler, unread",
            ((n, UNREAD in star.signature.classes) for n, star in abstraction.inhabited()),
        )
        found = engine.rows(f"""
            SELECT tag, known > 1, min(x) FROM (
                SELECT x, tag, sum(1 - unread) AS known
                FROM {COUNTED} JOIN crowded USING (x, tag) JOIN unread USING (filler)
                WHERE y >= {LITERALS} GROUP BY x, tag) c
            GROUP BY 1, 2, CASE WHEN known > 1 THEN x END ORDER BY 1, 3""")
        restrictions = list(self._restrictions)
        for tag, differ, x in found:
            axiom = self._clauses.clashes[restrictions[tag].clash]
            if differ:
                refute(Clash(axiom, x))
                continue
            reason = "it compares literals that are ill-typed or outside OWL 2's datatypes"
            self._doubts.setdefault(Gap(axiom, reason, ("the rest of it",)), x)
