"""The facts that SWRL rules read and have not yet seen."""

from collections.abc import Iterable

from graphscale.abstraction.grouping import CHANGED, Move
from graphscale.engine import Engine
from graphscale.engine.base import among
from graphscale.engine.table import Table
from graphscale.rules.clauses import Atom, Clauses
from graphscale.rules.roles import Role

FRESH_EDGES = Table("fresh_edges", "s, r, o")
FRESH_MEMBERS = Table("fresh_members", "x, atom")


class Fresh:
    """A table counts only while its set, `roles` or `atoms`, says what is in it."""

    def __init__(self, engine: Engine, clauses: Clauses, resumed: bool) -> None:
        self.is_everything = not resumed  # nothing has been seen, so nothing is noted
        self.roles: set[Role] = set()
        self.atoms: set[Atom] = set()
        read = [pattern for join in clauses.joins for pattern in join.body]
        self.read_atoms = frozenset(atom for atom, ends in read if len(ends) == 1)
        self._read_roles = {role & ~1 for role in clauses.roles.below(role for role, ends in read if len(ends) == 2)}
        self._engine = engine

    def note_edges(self, table: str, roles: Iterable[Role] | None = None) -> None:
        """`roles` are those in the table, if they are known."""
        if self.is_everything or not self._read_roles:
            return
        if roles is None:
            roles = (role for (role,) in self._engine.rows(f"SELECT DISTINCT r FROM {table}"))
        if read := self._read_roles.intersection(roles):
            keep = self._engine.insert if self.roles else self._engine.table
            keep(FRESH_EDGES, f"SELECT s, r, o FROM {table} WHERE {among('r', read)}")
            self.roles |= read

    def note_moves(self, moves: list[Move]) -> None:
        if self.is_everything or not self.read_atoms:
            return
        gains = [
            (move.first, atom)
            for move in moves
            for atom in (move.new.signature.classes & self.read_atoms) - move.old.signature.classes
        ]
        if gains:
            self._engine.put("gains", "move, atom", gains)
            keep = self._engine.insert if self.atoms else self._engine.table
            keep(FRESH_MEMBERS, f"SELECT x, atom FROM {CHANGED} JOIN gains USING (move)")
            self.atoms.update(atom for _, atom in gains)

    def clear(self) -> None:
        self.is_everything, self.roles, self.atoms = False, set(), set()
