"""The rules as joins. Rules whose assertions have the same variables share one join, and so one scan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from graphscale.engine.base import among
from graphscale.nora.flatten import Tables
from graphscale.nora.rules import RULES, SAME, Atom

# By the number of individuals in a fact: its table, and their columns. The column `name` is its class or property.
TABLES = {1: "nora_types", 2: "nora_edges"}
COLUMNS = {1: ("s",), 2: ("s", "o")}

Names = Mapping[int, set[int]]  # the classes and the properties of some facts, by the same number


class Shape(NamedTuple):
    """The variables of the head and of the body's assertions."""

    atoms: tuple[tuple[str, ...], ...]
    equates: bool  # the head is owl:sameAs
    copies: bool  # the head has the class or property of the first assertion, whichever that is


class Join(NamedTuple):
    table: str  # holds `rows` as n0, n1, …
    shape: Shape
    rows: set[tuple[int, ...]]  # the class or property of each atom, for every way in which the axioms match

    def select(self, known: Names, new: Names | None, same: int) -> Iterator[tuple[str, set[int]]]:
        """Steps for the conclusions that rest on a new fact, or on any. Each comes with the names that it can give."""
        body = self.shape.atoms[1:]
        rows: set[tuple[int, ...]]
        for changed in range(len(body)) if new is not None else [None]:
            sources = [(new if new is not None and n == changed else known)[len(atom)] for n, atom in enumerate(body)]
            if self.shape.copies:
                rows = {(name, name, same) for name in sources[0] - {same} if same in sources[1]}
            else:
                rows = {row for row in self.rows if all(map(set.__contains__, sources, row[1:]))}
            if rows:
                heads, *names = map(set, zip(*rows, strict=True))
                yield self._step(names, changed), heads

    def _step(self, names: Sequence[set[int]], changed: int | None) -> str:
        head, *body = self.shape.atoms
        tables, tests = [], []
        place: dict[str, str] = {}
        for n, atom in enumerate(body):
            tables.append(f"{TABLES[len(atom)]}{'_new' if n == changed else ''} f{n}")
            tests.append(among(f"f{n}.name", names[n]))  # lets the scan drop most rows before any join
            for variable, column in zip(atom, COLUMNS[len(atom)], strict=True):
                if place.setdefault(variable, f"f{n}.{column}") != f"f{n}.{column}":
                    tests.append(f"{place[variable]} = f{n}.{column}")
        if not self.shape.copies:
            tables.insert(1, f"{self.table} a")
            tests += (f"a.n{n + 1} = f{n}.name" for n in range(len(body)))
        if self.shape.equates:
            tests.append(" <> ".join(place[variable] for variable in head))
        ends = ", ".join(f"{place[v]} AS {column}" for v, column in zip(head, COLUMNS[len(head)], strict=True))
        name = "f0.name" if self.shape.copies else "a.n0"
        return f"SELECT {name} AS name, {ends} FROM {', '.join(tables)} WHERE {' AND '.join(tests)}"


def joins(tables: Tables, same: int) -> list[Join]:
    """One for each shape of rule that these axioms can set off."""
    shapes: dict[Shape, set[tuple[int, ...]]] = defaultdict(set)
    for rule in RULES:
        atoms = [rule.head, *rule.facts]
        shape = Shape(tuple(atom.variables for atom in atoms), rule.head.name == SAME, not rule.axioms)
        matches = _matches(rule.axioms, tables, {SAME: same}) if rule.axioms else []
        shapes[shape].update(tuple(match[atom.name] for atom in atoms) for match in matches)
    return [
        Join(f"nora_rules{n}", shape, rows) for n, (shape, rows) in enumerate(shapes.items()) if rows or shape.copies
    ]


def _matches(atoms: list[Atom], tables: Tables, start: dict[str, int]) -> list[dict[str, int]]:
    """A hash join of the axioms. They do not change, so it is done once and not in every round."""
    matches, bound = [start], set(start)
    for table, variables in atoms:
        shared = [variable for variable in variables if variable in bound]
        index = defaultdict(list)
        for row in tables[table]:
            values = dict(zip(variables, row, strict=True))
            index[tuple(map(values.get, shared))].append(values)
        matches = [match | values for match in matches for values in index[tuple(map(match.get, shared))]]
        bound.update(variables)
    return matches
