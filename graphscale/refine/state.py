"""What the steps of the loop share.

Beside the tables of the graph and of the abstraction, there are:

    edges(s, r, o, origin)     property assertions between representatives, for the roles that rules read or write
    paths(s, r, o)             those that transitivity and chains imply
    same(x, representative)    each individual that was merged into another
"""

from collections.abc import Iterable
from enum import IntEnum

from graphscale.abstraction.grouping import Abstraction
from graphscale.abstraction.stars import Signature
from graphscale.engine.base import among
from graphscale.ontology.axioms import Axiom, Gap
from graphscale.ontology.clauses import Atom, Clauses
from graphscale.ontology.paths import PathAutomaton
from graphscale.ontology.roles import Role, inverse
from graphscale.ontology.values import value_of
from graphscale.prover.base import Prover
from graphscale.rdf.ids import UNNAMED
from graphscale.store.graph import Graph


class Origin(IntEnum):
    ASSERTED = 0
    CONCLUDED = 1
    PATH = 2


class Clash(Exception):
    """The input is inconsistent."""

    def __init__(self, axiom: Axiom, *nodes: int) -> None:
        self.axiom, self.nodes = axiom, nodes


class State:
    def __init__(self, graph: Graph, clauses: Clauses, prover: Prover, resumed: bool = False) -> None:
        self.graph, self.engine, self.clauses = graph, graph.engine, clauses
        self.prover = prover
        self.resumed = resumed  # an earlier loop has left its tables, and only the triples in `added` are new
        self.abstraction = Abstraction(graph.engine, self.prover.prove)
        self.automaton = PathAutomaton(clauses)
        self.leaf_roles = clauses.leaf_roles()
        self.doubts: dict[Gap, int] = {}  # each with a node at which it arose
        self.representatives: dict[Atom, int] = {}  # of the nominals
        self.written_roles: set[Role] = set()  # those with edges that are not asserted
        self.merged = 0
        self.new_facts = 0
        self._role_signatures: dict[Role, Signature] = {}
        self.has_merged = False  # in this loop
        self.changed_roles: set[Role] = set()  # those that got edges in this loop
        if not resumed:
            self.engine.put("nodes", "x, star", [])
            self.engine.put("same", "x, representative", [])

    def find_representatives(self) -> None:
        if self.clauses.nominals and self.merged:
            self.engine.put("nominals", "nominal, x", ((atom, self.name(atom)) for atom in self.clauses.nominals))
            self.representatives = dict(
                self.engine.rows("SELECT nominal, representative FROM nominals JOIN same USING (x)")
            )

    def represented(self, select: str, columns: str, *ends: str) -> str:
        """A step over names, as one over representatives."""
        return renamed(select, columns, ends) if self.merged else select

    def role_feature(self, role: Role, new_neighbour: bool = False) -> int:
        """What it adds to a signature to have an edge of this role."""
        if role not in self._role_signatures:
            self._role_signatures[role] = Signature(self.clauses.domain(role), frozenset({role} & self.leaf_roles))
        return self.abstraction.feature(*self._role_signatures[role], new_neighbour and role in self.leaf_roles)

    def name(self, nominal: Atom) -> int:
        term = self.clauses.nominals[nominal]
        return UNNAMED + nominal if term is None else self.graph.ids(term)

    def nominal(self, nominal: Atom) -> int:
        """The individual that now stands for a nominal."""
        return self.representatives.get(nominal, self.name(nominal))

    def put_subroles(self, name: str, pairs: Iterable[tuple[int, Role]]) -> str:
        """Keep a table (tag, role) with each tag's role and its sub-roles. Returns the arcs of all those roles."""
        rows = [(tag, sub) for tag, role in pairs for sub in self.clauses.roles.subs(role)]
        self.engine.put(name, "tag, role", rows)
        return arcs(role for _, role in rows)

    def add_edges(self, select: str, origin: Origin = Origin.CONCLUDED) -> int:
        """Add the arcs (x, role, y) of a step as edges, and tell their ends. Returns how many are new."""
        forward = f"""
            SELECT DISTINCT CASE WHEN role % 2 = 0 THEN x ELSE y END AS s, role - role % 2 AS r,
                            CASE WHEN role % 2 = 0 THEN y ELSE x END AS o
            FROM ({select}) a"""
        count = self.engine.table("new_edges", f"SELECT s, r, o FROM ({forward}) f ANTI JOIN edges USING (s, r, o)")
        if count:
            self.engine.insert("edges", f"SELECT s, r, o, {origin} FROM new_edges")
            roles = [role for (role,) in self.engine.rows("SELECT DISTINCT r FROM new_edges")]
            ends = ((role, self.role_feature(role, True), self.role_feature(inverse(role), True)) for role in roles)
            self.written_roles.update(roles)
            self.changed_roles.update(roles)
            self.engine.put("ends", "r, at_s, at_o", ends)
            self.abstraction.tell(
                "SELECT s AS x, at_s AS feature FROM new_edges JOIN ends USING (r) "
                "UNION ALL SELECT DISTINCT o, at_o FROM new_edges JOIN ends USING (r)"
            )
            self.tell_loops("new_edges")
            self.new_facts += count
        return count

    def add_literals(self, literals: set[str]) -> None:
        """Make these literals known, before edges lead to them."""
        if literals:
            self.graph.put_terms("new_terms", list(literals))
            self.graph.add_terms("new_terms")
            ids, atoms, feature = self.graph.ids, self.prover.literals.atoms, self.abstraction.feature
            self.engine.put("values_told", "x, feature", ((ids(t), feature(atoms(value_of(t)))) for t in literals))
            self.abstraction.tell("SELECT x, feature FROM values_told")

    def tell_loops(self, edges: str) -> None:
        """A star cannot see that an edge is a loop, so that becomes a class of the individual."""
        if roles := {role & ~1 for role in self.clauses.roles.below(self.clauses.tested_loops)}:
            self.engine.put(
                "loop_features", "r, feature", ((r, self.abstraction.feature([self.clauses.loop(r)])) for r in roles)
            )
            self.abstraction.tell(f"SELECT s AS x, feature FROM {edges} JOIN loop_features USING (r) WHERE s = o")


def arcs(roles: Iterable[Role], where: str = "TRUE") -> str:
    """The edges of these roles as (x, role, y), turned round for an inverse."""
    roles = set(roles)
    forward, backward = (among("r", (role - turned for role in roles if role % 2 == turned)) for turned in (0, 1))
    return f"""(
        SELECT s AS x, r AS role, o AS y FROM edges WHERE {forward} AND {where} UNION ALL
        SELECT o AS x, r + 1 AS role, s AS y FROM edges WHERE {backward} AND {where}) arcs"""


def renamed(select: str, columns: str, ends: Iterable[str], table: str = "same") -> str:
    """The columns of a step, with the individuals in `ends` replaced by their representatives."""
    ends = list(ends)
    joins = " ".join(f"LEFT JOIN {table} of_{end} ON given.{end} = of_{end}.x" for end in ends)
    chosen = (
        f"coalesce(of_{c}.representative, given.{c}) AS {c}" if c in ends else f"given.{c}" for c in columns.split(", ")
    )
    return f"SELECT {', '.join(chosen)} FROM ({select}) given {joins}"
