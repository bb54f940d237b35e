"""Which individual stands for each group of equal ones."""

from collections.abc import Iterable

from graphscale.engine.table import Table
from graphscale.rdf.ids import UNNAMED
from graphscale.rules.clauses import Atom, Clauses
from graphscale.store.graph import Graph

SAME = Table("same", "x, representative")  # each individual that was merged into another


class Representatives:
    def __init__(self, graph: Graph, clauses: Clauses, resumed: bool) -> None:
        self._engine, self._ids, self._nominals = graph.engine, graph.ids, clauses.nominals
        self._of_nominals: dict[Atom, int] = {}
        self.merged = (
            self._engine.value(f"SELECT count(*) FROM {SAME}") if resumed else self._engine.put(SAME, SAME.columns, [])
        )
        self.has_merged = False  # in this loop
        self._follow_nominals()

    def merge(self, merging: str) -> None:
        """Take over a table (x, representative) of representatives that have turned out equal."""
        earlier = renamed(f"SELECT x, representative FROM {SAME}", SAME.columns, ["representative"], merging)
        self.merged = self._engine.table(SAME, f"{earlier} UNION ALL SELECT x, representative FROM {merging}")
        self.has_merged = True
        self._follow_nominals()

    def represented(self, select: str, columns: str, *ends: str) -> str:
        """A step over names, as one over representatives."""
        return renamed(select, columns, ends) if self.merged else select

    def nominal(self, nominal: Atom) -> int:
        """The individual that now stands for a nominal."""
        return self._of_nominals.get(nominal, self._name(nominal))

    def _name(self, nominal: Atom) -> int:
        term = self._nominals[nominal]
        return UNNAMED + nominal if term is None else self._ids(term)

    def _follow_nominals(self) -> None:
        if self._nominals and self.merged:
            self._engine.put("nominals", "nominal, x", ((atom, self._name(atom)) for atom in self._nominals))
            self._of_nominals = dict(
                self._engine.rows(f"SELECT nominal, representative FROM nominals JOIN {SAME} USING (x)")
            )


def renamed(select: str, columns: str, ends: Iterable[str], table: str = SAME) -> str:
    """The columns of a step, with the individuals in `ends` replaced by their representatives."""
    ends = list(ends)
    joins = " ".join(f"LEFT JOIN {table} of_{end} ON given.{end} = of_{end}.x" for end in ends)
    chosen = (
        f"coalesce(of_{c}.representative, given.{c}) AS {c}" if c in ends else f"given.{c}" for c in columns.split(", ")
    )
    return f"SELECT {', '.join(chosen)} FROM ({select}) given {joins}"
