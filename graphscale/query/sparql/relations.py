"""Solutions as a step that selects ids: a column for each variable, and null where it is unbound."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from graphscale.query.sparql.algebra import is_variable
from graphscale.rdf.ids import NO_TERM

NULL = "CAST(NULL AS BIGINT)"


def column(variable: str) -> str:
    """In hexadecimal, since no statement holds text of the user's."""
    return f"v{variable[1:].encode().hex()}"


def listed(columns: Iterable[str]) -> str:
    """SQL has no row without columns."""
    return ", ".join(columns) or "1 AS one"


def both(tests: Iterable[str]) -> str:
    return " AND ".join(tests) or "TRUE"


def bigint(number: int) -> str:
    return f"CAST({number} AS BIGINT)"


def filled(place: str) -> str:
    """An id that stands for unbound too, and so can be joined on."""
    return f"coalesce({place}, {NO_TERM})"


@dataclass(frozen=True)
class Relation:
    select: str = "SELECT 1 AS one"
    variables: tuple[str, ...] = ()
    certain: frozenset[str] = frozenset()  # those that are never unbound
    order: tuple[tuple[str, bool], ...] = ()  # hidden variables that hold sort keys, each with whether it descends
    stored: bool = False  # so reading it again costs little

    def __getitem__(self, variable: str) -> str:
        return column(variable) if variable in self.variables else NULL

    def columns(self, alias: str = "") -> list[str]:
        return [f"{alias}{'.' * bool(alias)}{column(variable)}" for variable in self.variables]

    def ordering(self, ties: bool = False) -> str:
        """For ORDER BY. With `ties` the ids break them, so that the order is the same each time."""
        keys = [f"{column(v)} {'DESC NULLS LAST' if down else 'ASC NULLS FIRST'}" for v, down in self.order]
        return ", ".join([*keys, *(self.columns() if ties else ())]) or "0 + 0"

    def keep(self, variables: Collection[str]) -> "Relation":
        """These variables, and the order."""
        kept = tuple(v for v in self.variables if v in variables or v in dict(self.order))
        if kept == self.variables:
            return self
        select = f"SELECT {listed(map(column, kept))} FROM ({self.select}) r"
        return replace(self, select=select, variables=kept, certain=self.certain.intersection(kept))

    def unordered(self) -> "Relation":
        return replace(self, order=()).keep(set(self.variables) - dict(self.order).keys())

    def where(self, test: str) -> "Relation":
        return replace(self, select=f"SELECT * FROM ({self.select}) r WHERE {test}")

    def bind(self, columns: Mapping[str, str], certain: bool = False, joins: str = "") -> "Relation":
        """With these variables added or replaced. In `columns` and `joins`, the rows so far are `r`."""
        kept = [variable for variable in self.variables if variable not in columns]
        parts = [*(f"r.{column(v)}" for v in kept), *(f"{sql} AS {column(v)}" for v, sql in columns.items())]
        select, variables = f"SELECT {listed(parts)} FROM ({self.select}) r {joins}", (*kept, *columns)
        sure = self.certain.union(columns) if certain else self.certain
        return replace(self, select=select, variables=variables, certain=sure)

    def distinct(self) -> "Relation":
        """Of equal solutions, the first keeps its place."""
        if not self.order:
            return Relation(f"SELECT DISTINCT * FROM ({self.select}) r", self.variables, self.certain)
        plain, place = self.unordered(), self.order[0][0]
        is_numbered = self.order == ((place, False),) and place in self.certain
        number = column(place) if is_numbered else f"row_number() OVER (ORDER BY {self.ordering(ties=True)})"
        numbered = f"SELECT *, {number} AS n FROM ({self.select}) r"
        select = f"SELECT {listed([*plain.columns(), f'min(n) AS {column(place)}'])} FROM ({numbered}) r"
        select += f" GROUP BY {listed(plain.columns())}" if plain.variables else " HAVING count(*) > 0"
        return Relation(select, (*plain.variables, place), plain.certain | {place}, ((place, False),))


def matching(select: str, places: Mapping[str, str], ids: Mapping[str, int]) -> Relation:
    """The rows of a step whose columns equal these terms and variables. `ids` has those of the terms."""
    first: dict[str, str] = {}
    tests = []
    for name, term in places.items():
        if not is_variable(term):
            tests.append(f"{name} = {ids[term]}")
        elif first.setdefault(term, name) != name:
            tests.append(f"{name} = {first[term]}")
    columns = listed(f"{name} AS {column(variable)}" for variable, name in first.items())
    return Relation(f"SELECT {columns} FROM ({select}) m WHERE {both(tests)}", tuple(first), frozenset(first))


def union(parts: Sequence[Relation]) -> Relation:
    variables = tuple(dict.fromkeys(variable for part in parts for variable in part.variables))
    selects = (f"SELECT {listed(f'{p[v]} AS {column(v)}' for v in variables)} FROM ({p.select}) r" for p in parts)
    return Relation(" UNION ALL ".join(selects), variables, frozenset.intersection(*(part.certain for part in parts)))


def product(parts: Sequence[Relation]) -> Relation:
    """The join of relations that are certain of all the variables that they share. The engine may reorder it."""
    if len(parts) < 2:
        return parts[0] if parts else Relation()
    places: dict[str, str] = {}
    tests = [
        f"{place} = {places[variable]}"
        for number, part in enumerate(parts)
        for variable, place in zip(part.variables, part.columns(f"r{number}"), strict=True)
        if places.setdefault(variable, place) != place
    ]
    sources = " CROSS JOIN ".join(f"({part.select}) r{number}" for number, part in enumerate(parts))
    columns = listed(f"{place} AS {column(variable)}" for variable, place in places.items())
    certain = frozenset(variable for part in parts for variable in part.certain)
    return Relation(f"SELECT {columns} FROM {sources} WHERE {both(tests)}", tuple(places), certain)


def around(variable: str, relations: Sequence[Relation]) -> list[Relation]:
    """Those that are certain of the variable, and all that are linked to them, each cut to what it is certain of."""
    found, reached, rest = [], {variable}, list(relations)
    while near := next((each for each in rest if each.certain & reached), None):
        rest.remove(near)
        reached |= near.certain
        found.append(near.unordered().keep(near.certain))
    return found
