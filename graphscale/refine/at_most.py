"""At-most-one restrictions on the data. Whether a neighbour counts depends on its classes, which no leaf has.

x ⊑ ≤1 R.B    R(x,y)  B(y)    R(x,y')  B(y')          x ⊑ ≤1 R.B    R(x,y)  B(y)    x has an unnamed one too
--------------------------------------------          ------------------------------------------------------
                   y = y'                                  y has the classes and roles of the unnamed one
"""

from graphscale.abstraction.stars import Unique
from graphscale.ontology.axioms import Gap
from graphscale.ontology.clauses import UNREAD, AtMostOne
from graphscale.rdf.ids import LITERALS
from graphscale.refine.state import Clash, State


class AtMost:
    def __init__(self, state: State) -> None:
        self._state = state
        self._restrictions: dict[AtMostOne, int] = {}
        self._unique: list[tuple[int, int, Unique]] = []
        for number, star in state.abstraction.inhabited():
            for unique in star.conclusions.unique:
                tag = self._restrictions.setdefault(AtMostOne(*unique[:3]), len(self._restrictions))
                self._unique.append((number, tag, unique))
        self._any = bool(self._unique) and self._count_neighbours() > 0

    def _count_neighbours(self) -> int:
        state, engine = self._state, self._state.engine
        arcs = state.put_subroles("bounded_roles", ((tag, each.role) for each, tag in self._restrictions.items()))
        engine.put("bounded", "star, tag", ((star, tag) for star, tag, _ in self._unique))
        stars = list(state.abstraction.inhabited())
        fillers = (
            (n, tag)
            for each, tag in self._restrictions.items()
            for n, star in stars
            if each.filler in star.signature.classes
        )
        engine.put("fillers", "filler, tag", fillers)
        return engine.table(
            "counted",
            f"""SELECT DISTINCT x, star, tag, y, filler
                FROM {arcs} JOIN bounded_roles USING (role) JOIN nodes USING (x) JOIN bounded USING (star, tag)
                JOIN (SELECT x AS y, star AS filler FROM nodes) neighbours USING (y)
                JOIN fillers USING (filler, tag)""",
        )

    def hand_over(self) -> None:
        """Give the one neighbour what the prover found out about its unnamed twin."""
        state, engine = self._state, self._state.engine
        if not self._any:
            return
        if classes := {(star, tag, unique.classes) for star, tag, unique in self._unique if unique.classes}:
            stars = state.abstraction.stars
            kinds = engine.rows("SELECT DISTINCT star, tag, filler FROM counted")
            wanted = {(star, tag): atoms for star, tag, atoms in classes}
            gifts = [
                (star, tag, filler, state.abstraction.feature(wanted[star, tag]))
                for star, tag, filler in kinds
                if not wanted.get((star, tag), frozenset()) <= stars[filler].signature.classes
            ]
            if gifts:
                engine.put("gifts", "star, tag, filler, feature", gifts)
                state.abstraction.tell("SELECT y AS x, feature FROM counted JOIN gifts USING (star, tag, filler)")
        if roles := [(star, tag, role) for star, tag, unique in self._unique for role in unique.roles]:
            engine.put("gifts", "star, tag, role", roles)
            state.add_edges("SELECT x, role, y FROM counted JOIN gifts USING (star, tag)")

    def equalities(self) -> list[str]:
        state, engine = self._state, self._state.engine
        crowded = "SELECT x, tag, min(y) AS first FROM counted GROUP BY x, tag HAVING count(*) > 1"
        if not self._any or not engine.table("crowded", crowded):
            return []
        if any(state.clauses.roles.property(each.role).data for each in self._restrictions):
            self._compare_literals()
        return [f"SELECT y AS x, first AS y FROM counted JOIN crowded USING (x, tag) WHERE y < {LITERALS}"]

    def _compare_literals(self) -> None:
        """Two values cannot be merged. If one of them is unknown, they may be equal after all."""
        state, engine = self._state, self._state.engine
        engine.put(
            "unread",
            "filler, unread",
            ((n, UNREAD in star.signature.classes) for n, star in state.abstraction.inhabited()),
        )
        found = engine.rows(f"""
            SELECT tag, known > 1, min(x) FROM (
                SELECT x, tag, sum(1 - unread) AS known
                FROM counted JOIN crowded USING (x, tag) JOIN unread USING (filler)
                WHERE y >= {LITERALS} GROUP BY x, tag) c
            GROUP BY 1, 2 ORDER BY 1""")
        restrictions = list(self._restrictions)
        for tag, differ, x in found:
            axiom = state.clauses.clashes[restrictions[tag].clash]
            if differ:
                raise Clash(axiom, x)
            reason = "it compares literals that are ill-typed or outside OWL 2's datatypes"
            state.doubts.setdefault(Gap(axiom, reason, ("the rest of it",)), x)
