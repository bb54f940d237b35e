"""SWRL rules on the data. After the first pass, a rule is matched only where it uses a fact that it has not seen."""

from collections import Counter

from graphscale.abstraction.grouping import NODES
from graphscale.engine.base import among
from graphscale.engine.table import Table
from graphscale.errors import GraphscaleError
from graphscale.ontology.axioms import Gap
from graphscale.ontology.manchester import Manchester
from graphscale.rdf.terms import Names
from graphscale.refine.edges import EDGES, NEW_EDGES, Origin
from graphscale.refine.facts import Facts
from graphscale.refine.local.differences import keep_different
from graphscale.refine.local.matches import Matcher
from graphscale.refine.state import State
from graphscale.rules.clauses import Atom, Join
from graphscale.rules.joins import recursive_roles

EQUATED = Table("equated", "x, y")  # what rules have found to be the same, until the loop merges it

# The limits of a rule that computes from its own results.
MOST_VALUES = 1_000  # of one property for one individual
MOST_REPEATS = 1_000  # passes that reach no further individual
_MOST_IN_ALL = 10_000_000  # or ten for each asserted triple

_PASSES_BEFORE_LEAP = 4
_LONGEST_UNION = 64
_MAY_BE_SAME = "it matches individuals that are not known to differ, and telling whether they must needs case analysis"


class Swrl:
    def __init__(self, state: State, facts: Facts) -> None:
        self._state, self._facts = state, facts
        self._matcher = Matcher(state.graph, state.clauses, state.prover.literals, state.edges.fresh)
        self._recursive = [recursive_roles(join, state.clauses) for join in state.clauses.joins]
        self._repeats, self._passes = Counter[int](), Counter[int]()  # by join; the passes are those that it matched in
        self._has_started = self._has_equated = False

    def apply(self) -> None:
        """Go on for as long as new edges alone make rules match. Classes wait for the loop."""
        state, matcher, fresh = self._state, self._matcher, self._state.edges.fresh
        if not state.clauses.joins:
            return
        engine = state.graph.engine
        if not self._has_started:
            matcher.roles.update(role for (role,) in engine.rows(f"SELECT DISTINCT r FROM {EDGES}"))
            self._has_started = True
        atoms = fresh.read_atoms.union(each.number for join in state.clauses.joins for each in join.memberships())
        stars = [(n, atom) for n, star in state.abstraction.inhabited() for atom in star.signature.classes & atoms]
        engine.put("star_atoms", "star, atom", stars)
        matcher.atoms = {atom for _, atom in stars}
        self._pass()
        while fresh.roles:
            self._pass()

    def equalities(self) -> list[str]:
        """Steps that select the pairs (x, y) found since the last call."""
        found, self._has_equated = self._has_equated, False
        return [f"SELECT x, y FROM {EQUATED}"] if found else []

    def _pass(self) -> None:
        state, fresh = self._state, self._state.edges.fresh
        self._matcher.roles |= fresh.roles
        matched = {n: join for n, join in enumerate(state.clauses.joins) if self._match(join, f"matches_{n}")}
        fresh.clear()
        classes: list[tuple[Atom, str]] = []
        edges, same, values = list[str](), list[str](), list[str]()
        for number, join in matched.items():
            table = f"matches_{number}"
            self._passes[number] += 1
            if self._passes[number] % _PASSES_BEFORE_LEAP == 0:
                self._matcher.leap(join, table)
            sure = f"FROM {table} WHERE sure = 1"
            classes += ((atom, f"SELECT v{x} AS x {sure}") for atom, (x,) in join.memberships())
            edges += (f"SELECT v{x} AS x, {role} AS role, v{y} AS y {sure}" for role, (x, y) in join.edges())
            same += (f"SELECT v{x} AS x, v{y} AS y {sure} AND v{x} <> v{y}" for x, y in join.same)
            for place, calculation in enumerate(join.calculations):
                values += (
                    f"SELECT v{n} AS id, text{n} AS text, atoms{n} AS atoms FROM {table}_{place} "
                    f"WHERE v{n} IN (SELECT v{n} {sure})"
                    for n in calculation.outputs.values()
                )
            if join.calculations and state.graph.engine.value(f"SELECT count(*) FROM {table} WHERE sure = 0"):
                classes.append((join.doubt, f"SELECT v0 AS x FROM {table} WHERE sure = 0"))
        self._tell(classes)
        if same:
            engine = state.graph.engine
            (engine.insert if self._has_equated else engine.table)(EQUATED, self._united(same))
            self._has_equated = True
        if edges and state.edges.add(self._united(edges)):
            if values:
                state.edges.add_values(self._united(values))
            for number in matched:
                self._check_limits(number)
        if matched:
            state.graph.engine.drop(*(f"matches_{number}" for number in matched))

    def _match(self, join: Join, table: str) -> int:
        state, engine = self._state, self._state.graph.engine
        # Any news may show two individuals to differ.
        count = self._matcher.match(join, table, state.edges.fresh.is_everything or bool(join.different))
        if not join.different:
            return count
        state.doubts.pop(gap := Gap(join.axiom, _MAY_BE_SAME, ("the matches that are known to differ",)), None)
        if not count:
            return 0
        pairs = " UNION ALL ".join(f"SELECT v{x} AS x, v{y} AS y FROM {table}" for x, y in join.different)
        keep_different("apart", pairs, state.graph, state.clauses, state.abstraction, state.same, self._facts)
        for (x,) in engine.rows("SELECT x FROM compared ANTI JOIN apart USING (x, y) ORDER BY x LIMIT 1"):
            state.doubts[gap] = x
        known = (
            f"JOIN (SELECT x AS v{x}, y AS v{y} FROM apart) a{n} USING (v{x}, v{y})"
            for n, (x, y) in enumerate(join.different)
        )
        return engine.table(table, f"SELECT * FROM {table} {' '.join(known)}")

    def _tell(self, classes: list[tuple[Atom, str]]) -> None:
        """Give each atom to those individuals of its step that lack it."""
        abstraction = self._state.abstraction
        told = [
            f"SELECT x, {atom} AS atom, {abstraction.feature([atom])} AS feature FROM ({select}) m"
            for atom, select in classes
        ]
        if told:
            abstraction.tell(f"""
                SELECT x, feature FROM ({self._united(told)}) t
                JOIN {NODES} USING (x) ANTI JOIN star_atoms USING (star, atom)""")

    def _united(self, selects: list[str]) -> str:
        """One step for the rows of them all, valid until the next call. Engines limit the length of a union."""
        if len(selects) <= _LONGEST_UNION:
            return " UNION ALL ".join(selects)
        engine = self._state.graph.engine
        for start in range(0, len(selects), _LONGEST_UNION):
            (engine.insert if start else engine.table)("united", self._united(selects[start : start + _LONGEST_UNION]))
        return "SELECT * FROM united"

    def _check_limits(self, number: int) -> None:
        if not (roles := self._recursive[number]):
            return
        graph = self._state.graph
        [(least, most, total)] = graph.engine.rows(f"""
            SELECT min(n), max(n), sum(n) FROM (
                SELECT count(*) AS n FROM {EDGES} SEMI JOIN {NEW_EDGES} USING (s, r)
                WHERE {among("r", roles)} AND origin = {Origin.CONCLUDED} GROUP BY s, r) v""")
        if not total:
            return
        self._repeats[number] += least > 1
        in_all = max(_MOST_IN_ALL, 10 * graph.size)
        for is_beyond, limit in (
            (most > MOST_VALUES, f"{MOST_VALUES:,} values for one individual"),
            (self._repeats[number] > MOST_REPEATS, f"{MOST_REPEATS:,} passes over the same individuals"),
            (total > in_all, f"{in_all:,} values in all"),
        ):
            if is_beyond:
                rule = Manchester(Names(graph.prefixes))(self._state.clauses.joins[number].axiom)
                raise GraphscaleError(f"a rule seems to make values without end, and is stopped at {limit}. {rule}")
