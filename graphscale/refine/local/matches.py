"""Finds where the body of a SWRL rule holds. Variable n of a join is the column vn."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from graphscale.abstraction.grouping import NODES
from graphscale.errors import GraphscaleError
from graphscale.ontology.conditions import Solver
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
    select: str  # a step, or a table
    variables: tuple[int, ...]


def columns(variables: Iterable[int]) -> str:
    return ", ".join(f"v{number}" for number in variables)


def joined(relations: Sequence[Relation]) -> str:
    """What follows FROM, for the natural join of these."""
    parts, seen = list[str](), set[int]()
    for select, variables in (each for group in linked(relations, lambda each: each.variables) for each in group):
        source = select if select.isidentifier() else f"({select}) r{len(parts)}"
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

    def leap(self, join: Join, table: str) -> None:
        """Add to the matches of a rule that reads its own head once all that it gives from them, in one step."""
        if len(join.head) != 1 or join.same or join.different or join.calculations:
            return
        (head,), body = join.head, join.body
        own = [each for each in body if each.number == head.number and len(each.ends) == len(head.ends)]
        if len(own) != 1 or any(len(set(each.ends)) < len(each.ends) for each in (head, *own)):
            return
        others = [relation for each in body if each != own[0] and (relation := self._relation(each, fresh=False))]
        pairs = list(zip(head.ends, own[0].ends, strict=True))
        as_body = ", ".join(f"v{derived} AS v{read}" for derived, read in pairs)
        self._graph.engine.recurse(
            "leapt",
            f"SELECT {as_body} FROM {table}",
            f"SELECT {as_body} FROM {joined([Relation('leapt', own[0].ends), *others])}",
        )
        as_head = ", ".join(f"v{read} AS v{derived}" for derived, read in pairs)
        self._graph.engine.table(table, f"SELECT {as_head}, 1 AS sure FROM leapt")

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
        edges = arcs(subs, named, FRESH_EDGES if fresh else EDGES, only=True)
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
    solver = Solver(conditions, list(inputs), refuted)
    places = [solver.places[variable] for variable in outputs]
    found: list[tuple[int, int, list[Value]]] = []  # a row of the batch, whether it is sure, and the solution
    for row, given in enumerate(zip(*texts, strict=True) if texts else [()]):
        try:
            found += [(row, 1, solution) for solution in solver(map(value.__getitem__, given))]
        except Undecided:
            found.append((row, 0, [value_of('""')] * len(solver.places)))
        except TooLarge as cause:
            raise GraphscaleError(f"a rule makes {cause}, which is the limit. {rule}") from None
    rows = np.array([row for row, _, _ in found], np.int64)
    numbers = [np.array([sure for _, sure, _ in found], np.int64)]
    numbers += (to_numpy(batch[f"v{n}"])[rows] for n in inputs.values())
    described: list[pa.Array] = []
    for place in places:
        made = [values[place] for _, _, values in found]
        distinct: dict[Value, int] = {}
        order = to_arrow(np.array([distinct.setdefault(each, len(distinct)) for each in made], np.int64))
        spelt = strings(list(map(literals.spell, distinct)))
        atoms = strings([" ".join(map(str, literals.atoms(each))) for each in distinct])
        described += spelt.take(order), atoms.take(order)
        numbers.append(ids.of_array(spelt)[to_numpy(order)])
    return pa.Table.from_arrays([*map(to_arrow, numbers), *described], schema=schema)
