"""The property assertions that rules read or write. Whoever adds one here has also told both of its ends."""

from collections.abc import Iterable
from enum import IntEnum

from graphscale.abstraction.grouping import Abstraction
from graphscale.abstraction.stars import Signature
from graphscale.engine.base import among, narrowed
from graphscale.engine.table import Table
from graphscale.ontology.datatypes.values import value_of
from graphscale.prover.literals import Literals
from graphscale.refine.fresh import Fresh
from graphscale.refine.representatives import renamed
from graphscale.rules.clauses import Clauses
from graphscale.rules.roles import Role, inverse
from graphscale.store.graph import Graph

EDGES = Table("edges", "s, r, o, origin")  # between representatives
NEW_EDGES = Table("new_edges", "s, r, o")  # those that the last addition was the first to bring


class Origin(IntEnum):
    ASSERTED = 0
    CONCLUDED = 1
    PATH = 2


class Edges:
    def __init__(
        self, graph: Graph, clauses: Clauses, abstraction: Abstraction, literals: Literals, fresh: Fresh
    ) -> None:
        self._graph, self._engine, self._clauses = graph, graph.engine, clauses
        self._abstraction, self._literals = abstraction, literals
        self.fresh = fresh
        self._signatures: dict[Role, Signature] = {}
        self.leaf_roles = clauses.leaf_roles()
        self.written_roles: set[Role] = set()  # those with edges that are not asserted
        self.changed_roles: set[Role] = set()  # those that got edges in this loop
        self.derived = 0  # how many edges this loop has added

    def start(self, select: str, resumed: bool) -> str:
        """Keep the asserted edges (s, r, o) of a step. Returns a table that has just those."""
        engine, table = self._engine, "added_edges" if resumed else EDGES
        engine.table(table, f"SELECT s, r, o, {Origin.ASSERTED} AS origin FROM ({select}) f")
        if resumed:
            engine.insert(EDGES, f"SELECT * FROM {table}")
            self.changed_roles.update(role for (role,) in engine.rows(f"SELECT DISTINCT r FROM {table}"))
            self.fresh.note_edges(table, self.changed_roles)
        self._tell_loops(table)
        return table

    def add(self, select: str, origin: Origin = Origin.CONCLUDED) -> int:
        """Add the arcs (x, role, y) of a step as edges, and tell their ends. Returns how many are new."""
        engine = self._engine
        forward = f"""
            SELECT DISTINCT CASE WHEN role % 2 = 0 THEN x ELSE y END AS s, role - role % 2 AS r,
                            CASE WHEN role % 2 = 0 THEN y ELSE x END AS o
            FROM ({select}) a"""
        count = engine.table(NEW_EDGES, f"SELECT s, r, o FROM ({forward}) f ANTI JOIN {EDGES} USING (s, r, o)")
        if count:
            engine.insert(EDGES, f"SELECT s, r, o, {origin} FROM {NEW_EDGES}")
            roles = [role for (role,) in engine.rows(f"SELECT DISTINCT r FROM {NEW_EDGES}")]
            ends = ((role, self.feature(role, True), self.feature(inverse(role), True)) for role in roles)
            self.written_roles.update(roles)
            self.changed_roles.update(roles)
            engine.put("ends", "r, at_s, at_o", ends)
            self._abstraction.tell(
                f"SELECT s AS x, at_s AS feature FROM {NEW_EDGES} JOIN ends USING (r) "
                f"UNION ALL SELECT DISTINCT o, at_o FROM {NEW_EDGES} JOIN ends USING (r)"
            )
            self._tell_loops(NEW_EDGES)
            self.fresh.note_edges(NEW_EDGES, roles)
            self.derived += count
        return count

    def add_literals(self, literals: set[tuple[Role, str]]) -> None:
        """Make these literals known, before edges of these roles lead to them."""
        if literals:
            self._graph.put_terms("new_terms", list({term for _, term in literals}))
            self._graph.add_terms("new_terms")
            ids, atoms, feature = self._graph.ids, self._literals.atoms, self._abstraction.feature
            wanted = {(term, self._literals.families.of_role(role)) for role, term in literals}
            told = ((ids(term), feature(atoms(value_of(term), [family]))) for term, family in wanted)
            self._engine.put("values_told", "x, feature", told)
            self._abstraction.tell("SELECT x, feature FROM values_told")

    def add_values(self, select: str) -> None:
        """Make the literals (id, text, atoms) of a step known."""
        self._engine.table("made_values", f"SELECT DISTINCT id, text, atoms FROM ({select}) v")
        self._graph.add_terms("made_values")
        self._abstraction.tell(self.value_news("made_values", "id"))

    def value_news(self, table: str, column: str) -> str:
        """A step that tells each literal in a table its `atoms`, which are listed as text."""
        engine, feature = self._engine, self._abstraction.feature
        engine.table("profiles", f"SELECT atoms, min({column}) AS profile FROM {table} GROUP BY atoms")
        profiles = engine.rows("SELECT profile, atoms FROM profiles")
        features = ((profile, feature(map(int, atoms.split()))) for profile, atoms in profiles)
        engine.put("profile_features", "profile, feature", features)
        return f"""
            SELECT {column} AS x, feature FROM {table}
            JOIN profiles USING (atoms) JOIN profile_features USING (profile)"""

    def merge(self, merging: str) -> None:
        """Move the edges of each `x` of a table to its `representative`."""
        engine, merged = self._engine, f"SELECT x FROM {merging}"
        touched = f"SELECT s, r, o, origin FROM {EDGES} WHERE s IN ({merged}) OR o IN ({merged})"
        rewritten = renamed(touched, EDGES.columns, "so", merging)
        engine.table("rewritten", f"SELECT s, r, o, min(origin) AS origin FROM ({rewritten}) e GROUP BY s, r, o")
        engine.delete(EDGES, ["s", "o"], merged)
        engine.insert(EDGES, "SELECT s, r, o, origin FROM rewritten")
        self._tell_loops("rewritten")
        self.fresh.note_edges("rewritten")

    def feature(self, role: Role, new_neighbour: bool = False) -> int:
        """What it adds to a signature to have an edge of this role."""
        if role not in self._signatures:
            self._signatures[role] = Signature(self._clauses.domain(role), frozenset({role} & self.leaf_roles))
        return self._abstraction.feature(*self._signatures[role], new_neighbour and role in self.leaf_roles)

    def below(self, name: str, pairs: Iterable[tuple[int, Role]]) -> str:
        """Keep a table (tag, role) with each tag's role and its sub-roles. Returns the arcs of all those roles."""
        rows = [(tag, sub) for tag, role in pairs for sub in self._clauses.roles.subs(role)]
        self._engine.put(name, "tag, role", rows)
        return arcs(role for _, role in rows)

    def _tell_loops(self, edges: str) -> None:
        """A star cannot see that an edge is a loop, so that becomes a class of the individual."""
        clauses, abstraction = self._clauses, self._abstraction
        if roles := {role & ~1 for role in clauses.roles.below(clauses.tested_loops)}:
            self._engine.put(
                "loop_features", "r, feature", ((r, abstraction.feature([clauses.loop(r)])) for r in roles)
            )
            abstraction.tell(f"SELECT s AS x, feature FROM {edges} JOIN loop_features USING (r) WHERE s = o")


def arcs(roles: Iterable[Role], where: str = "TRUE", edges: str = EDGES, only: bool = False) -> str:
    """The edges of these roles as (x, role, y), turned round for an inverse. Unless `only`, others may come too."""
    roles, test = set(roles), among if only else narrowed
    forward, backward = (test("r", [role - turned for role in roles if role % 2 == turned]) for turned in (0, 1))
    return f"""(
        SELECT s AS x, r AS role, o AS y FROM {edges} WHERE {forward} AND {where} UNION ALL
        SELECT o AS x, r + 1 AS role, s AS y FROM {edges} WHERE {backward} AND {where}) arcs"""
