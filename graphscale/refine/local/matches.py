"""Finds where the body of a SWRL rule holds. Variable n of a join is the column vn."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphscale.abstraction.grouping import NODES
from graphscale.errors import GraphscaleError
from graphscale.ontology.conditions import solutions
from graphscale.ontology.datatypes.arithmetic import TooLarge
from graphscale.ontology.datatypes.built_ins import Undecided
from graphscale.ontology.datatypes.values import Value, value_of
from graphscale.ontology.manchester import Manchester
from graphscale.prover.literals import Literals
from graphscale.rdf.arrays import strings, to_arrow, to_numpy
from graphscale.rdf.ids import UNNAMED, Ids
from graphscale.rdf.terms import Names
from graphscale.refine.edges import EDGES, arcs
from graphscale.refine.fresh import FRESH_EDGES, FRESH_MEMBERS, Fresh
from graphscale.rules.clauses import Atom, Calculation, Clauses, Join, Pattern
from graphscale.rules.joins import linked
from graphscale.rules.roles import Role
from graphscale.store.graph import TERMS, Graph


class Relation(NamedTuple):
    select: str
    variables: tuple[int, ...]


def columns(variables: Iterable[int]) -> str:
    return ", ".join(f"v{number}" for number in variables)


def joined(relations: Sequence[Relation]) -> str:
    """What follows FROM, for the natural join of these."""
    parts, seen = list[str](), set[int]()
    for select, variables in (each for group in linked(relations, lambda each: each.variables) for each in group):
        source = f"({select}) r{len(parts)}"
        if shared := sorted(seen.intersection(variables)):
            parts.append(f"JOIN {source} USING ({columns(shared)})")
        else:
            parts.append(f"CROSS JOIN {source}" if parts else source)
        seen.update(variables)
    return " ".join(parts)


class Matcher:
    """`atoms` and `roles` are those that have facts. The table `star_atoms` has the stars of each atom."""

    def __init__(self, graph: Graph, clauses: Clauses, literals: Literals, fresh: Fresh) -> None:
        self._graph, self._clauses, self._literals, self._fresh = graph, clauses, literals, fresh
        self.atoms: set[Atom] = set()
        self.roles: set[Role] = set()

    def match(self, join: Join, table: str, everything: bool) -> int:
        """Keep the matches that use a fresh fact, or `everything`. Returns their number.

        They have the variables that are still needed, and `sure`, which is 0 where a condition is undecided.
        Differences are not looked at, except that nothing differs from itself.
        """
        whole = [relation for pattern in join.body if (relation := self._relation(pattern, fresh=False))]
        if len(whole) < len(join.body):
            return 0
        news = [None if everything else self._relation(pattern, fresh=True) for pattern in join.body]
        bodies = [whole] if everything else [[new, *whole[:n], *whole[n + 1 :]] for n, new in enumerate(news) if new]
        if not bodies:
            return 0
        solved = [self._solve(join, n, bodies, f"{table}_{n}") for n in range(len(join.calculations))]
        ends = (*(pattern.ends for pattern in join.head), *join.same, *join.different)
        sure = " * ".join(f"sure{n}" for n in range(len(solved))) or "1"
        needed = f"{columns(sorted(set([0] if solved else []).union(*ends)))}, {sure} AS sure"
        apart = " AND ".join(f"v{x} <> v{y}" for x, y in join.different) or "TRUE"
        selects = (f"SELECT {needed} FROM {joined([*body, *solved])} WHERE {apart}" for body in bodies)
        return self._graph.engine.table(table, f"SELECT DISTINCT * FROM ({' UNION ALL '.join(selects)}) m")

    def _relation(self, pattern: Pattern, fresh: bool) -> Relation | None:
        """None if it is known to be empty."""
        number, (x, *rest) = pattern
        if not rest:
            if number not in (self._fresh.atoms if fresh else self.atoms):
                return None
            members = FRESH_MEMBERS if fresh else f"{NODES} JOIN star_atoms USING (star)"
            return Relation(f"SELECT x AS v{x} FROM {members} WHERE atom = {number} AND x < {UNNAMED}", (x,))
        roles, (y,) = self._clauses.roles, rest
        if not (
            subs := [sub for sub in roles.subs(number) if sub & ~1 in (self._fresh.roles if fresh else self.roles)]
        ):
            return None
        named = f"s < {UNNAMED}" if roles.property(number).data else f"s < {UNNAMED} AND o < {UNNAMED}"
        edges = arcs(subs, named, FRESH_EDGES if fresh else EDGES)
        if x == y:
            return Relation(f"SELECT x AS v{x} FROM {edges} WHERE x = y", (x,))
        return Relation(f"SELECT x AS v{x}, y AS v{y} FROM {edges}", (x, y))

    def _solve(self, join: Join, number: int, bodies: list[list[Relation]], table: str) -> Relation:
        """Keep the solutions of a calculation. It is made once for each combination of values that occurs."""
        graph, calculation = self._graph, join.calculations[number]
        inputs, outputs = list(calculation.inputs.values()), list(calculation.outputs.values())

        def values(body: list[Relation]) -> str:
            # Parts of a body that share no variable are reduced to their values before they are multiplied.
            parts = [
                Relation(f"SELECT DISTINCT {columns(own)} FROM {joined(part)}", own)
                for part in linked(body, lambda each: each.variables)
                if (own := tuple(n for n in inputs if any(n in each.variables for each in part)))
            ]
            return f"SELECT {columns(inputs)} FROM {joined(parts)}"

        select = "SELECT 0 AS nothing"
        if inputs:
            texts = ", ".join(f"t{n}.text AS text{n}" for n in inputs)
            lookups = " ".join(f"JOIN {TERMS} t{n} ON t{n}.id = v{n}" for n in inputs)
            select = f"SELECT {columns(inputs)}, {texts} FROM ({' UNION '.join(map(values, bodies))}) i {lookups}"
        schema = pa.schema(
            [(name, pa.int64()) for name in ("sure", *(f"v{n}" for n in inputs + outputs))]
            + [(f"{name}{n}", pa.string()) for n in outputs for name in ("text", "atoms")]
        )
        rule = Manchester(Names(graph.prefixes))(join.axiom)
        solver = partial(_solutions, calculation, rule, self._literals, graph.ids, schema)
        graph.engine.transform(table, select, solver, schema)
        kept = ", ".join([f"sure AS sure{number}", *(f"v{n}" for n in inputs + outputs)])
        return Relation(f"SELECT {kept} FROM {table}", (*inputs, *outputs))


def _solutions(
    calculation: Calculation, rule: str, literals: Literals, ids: Ids, schema: pa.Schema, batch: pa.RecordBatch
) -> pa.Table:
    conditions, refuted, inputs, outputs = calculation
    texts = [batch[f"text{n}"].to_pylist() for n in inputs.values()]
    value = {text: value_of(text) for text in set().union(*texts)}
    found: list[tuple[int, int, list[Value]]] = []  # a row of the batch, whether it is sure, and the outputs
    for row in range(len(batch)):
        binding = {variable: value[column[row]] for variable, column in zip(inputs, texts, strict=True)}
        try:
            for solution in solutions(conditions, binding):
                if not (refuted and list(solutions([refuted], solution))):
                    found.append((row, 1, [solution[variable] for variable in outputs]))
        except Undecided:
            found.append((row, 0, [value_of('""')] * len(outputs)))
        except TooLarge as cause:
            raise GraphscaleError(f"a rule makes {cause}, which is the limit. {rule}") from None
    rows = np.array([row for row, _, _ in found], np.int64)
    numbers = [np.array([sure for _, sure, _ in found], np.int64)]
    numbers += (to_numpy(batch[f"v{n}"])[rows] for n in inputs.values())
    described: list[pa.Array] = []
    for place in range(len(outputs)):
        made = [values[place] for _, _, values in found]
        known = {each: (literals.spell(each), " ".join(map(str, literals.atoms(each)))) for each in set(made)}
        described += (strings([known[each][part] for each in made]) for part in (0, 1))
        numbers.append(ids.of_array(described[-2]))
    return pa.Table.from_arrays([*map(to_arrow, numbers), *described], schema=schema)
