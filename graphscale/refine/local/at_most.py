"""At-most-one restrictions on the data. Whether a neighbour counts depends on its classes, which no leaf has.

x ⊑ ≤1 R.B    R(x,y)  B(y)    R(x,y')  B(y')          x ⊑ ≤1 R.B    R(x,y)  B(y)    x has an unnamed one too
--------------------------------------------          ------------------------------------------------------
                   y = y'                                  y has the classes and roles of the unnamed one
"""

from collections.abc import Callable, Iterator
from itertools import groupby

from graphscale.abstraction.grouping import NODES, Abstraction
from graphscale.abstraction.stars import Unique
from graphscale.engine.table import Table
from graphscale.ontology.axioms import Gap
from graphscale.rdf.ids import LITERALS
from graphscale.refine.edges import Edges, arcs
from graphscale.refine.local.congruence import Terms
from graphscale.refine.state import Clash, Doubts
from graphscale.rules.clauses import THING, UNREAD, AtMostOne, Clauses, by_role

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
        abstraction, engine, supers = self._abstraction, self._abstraction.engine, self._clauses.roles.supers
        bounded = []
        for star, found in groupby(self._unique, key=lambda each: each[0]):
            limits = by_role((unique.role, (tag, unique.filler)) for _, tag, unique in found)
            for role in abstraction.stars[star].signature.roles:
                bounded += [(star, role, *limit) for sup in limits.keys() & supers(role) for limit in limits[sup]]
        engine.put("bounded", "star, role, tag, atom", bounded)
        abstraction.put_stars("fillers", "filler, atom", {each.filler for each in self._restrictions})
        return engine.table(
            COUNTED,
            f"""SELECT DISTINCT x, star, tag, y, filler
                FROM {arcs(role for _, role, _, _ in bounded)} JOIN {NODES} USING (x) JOIN bounded USING (star, role)
                JOIN (SELECT x AS y, star AS filler FROM {NODES}) neighbours USING (y)
                SEMI JOIN fillers USING (filler, atom)""",
        )

    def terms(self) -> Iterator[Terms]:
        """Each neighbour as a function of x. Without a filler it is one too wherever x may merge with a bounded x'."""
        if not self._any:
            return
        kinds: dict[tuple[int, int], int] = {}
        tags = [(tag, kinds.setdefault(each[:2], len(kinds))) for each, tag in self._restrictions.items()]
        self._abstraction.engine.put("kinds_of_tags", "tag, kind", tags)
        plain = self._edges.below("plain_roles", ((n, role) for (role, filler), n in kinds.items() if filler == THING))
        select = f"""
            SELECT tag, y AS x, max(binds) AS binds, x AS v0 FROM (
                SELECT kind AS tag, x, y, 1 AS binds FROM {COUNTED} JOIN kinds_of_tags USING (tag) WHERE y < {LITERALS}
                UNION ALL SELECT tag, x, y, 0 FROM {plain} JOIN plain_roles USING (role)) t
            GROUP BY t.tag, t.x, t.y"""
        yield Terms(select, 1)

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
