"""Expressions over a relation. What ids can tell is SQL; the rest is worked out once for each distinct term."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import pyarrow as pa

from graphscale.query.sparql.algebra import Call, Exists, Expression, Pattern, hidden, is_variable, mentioned, walk
from graphscale.query.sparql.relations import NULL, Relation, both, column, filled, listed
from graphscale.query.sparql.values.functions import VOLATILE
from graphscale.query.sparql.values.interpreter import attempt, function_of
from graphscale.query.sparql.values.operators import ORDERS, sort_key
from graphscale.query.sparql.values.terms import ERRORS, FALSE, TRUE, decode, encode, truth
from graphscale.query.sparql.workspace import Workspace
from graphscale.rdf.arrays import strings
from graphscale.rdf.ids import LITERALS

_KINDS = {"ISIRI": "{} < 0", "ISBLANK": f"{{}} BETWEEN 0 AND {LITERALS - 1}", "ISLITERAL": f"{{}} >= {LITERALS}"}
_TESTS = {**_KINDS, "BOUND": "{} IS NOT NULL", "SAMETERM": "{} = {}"}
_CONNECTIVES = {"&&": (" AND ", "TRUE"), "||": (" OR ", "FALSE")}
_TRUE = encode(TRUE)
_KEYS = pa.schema([("id", pa.int64()), ("family", pa.string()), ("sorted", pa.string())])

# The solutions of a relation for which a pattern has a match, or has none.
Sift = Callable[[Relation, Pattern, bool], Relation]


def is_cheap(condition: Expression) -> bool:
    """Whether ids alone decide it."""
    if not isinstance(condition, Call):
        return False
    if condition.name in _TESTS:
        return all(isinstance(argument, str) for argument in condition.arguments)
    return condition.name in ("!", *_CONNECTIVES) and all(map(is_cheap, condition.arguments))


def is_volatile(tree: object) -> bool:
    return any(isinstance(node, Call) and node.name in VOLATILE for node in walk(tree))


class Expressions:
    """Each method gives SQL over `relation`, after adding to that whatever hidden variables it needs."""

    def __init__(self, work: Workspace, relation: Relation, sift: Sift) -> None:
        self._work, self.relation, self._sift = work, relation, sift
        self._solution: str | None = None  # the variable that numbers the solutions
        self._salt = uuid.uuid4().hex  # which keeps their blank nodes apart from those of other relations

    def require(self, condition: Expression) -> None:
        match condition:
            case Exists(pattern):
                self.relation = self._sift(self.relation, pattern, True)
            case Call("!", (Exists(pattern),)):
                self.relation = self._sift(self.relation, pattern, False)
            case _:
                test = self._truth(self._answered(condition), only_true=True)
                self.relation = self.relation.where(test)

    def bind(self, variable: str, expression: Expression) -> None:
        sql = self._term(self._answered(expression))
        if variable in self.relation.variables:  # within EXISTS, by the solution that is tested
            self.relation = self.relation.where(f"coalesce({sql} = {column(variable)}, TRUE)")
            sql = f"coalesce({column(variable)}, {sql})"
        certain = isinstance(expression, str) and (expression in self.relation.certain or not is_variable(expression))
        self.relation = self.relation.bind({variable: sql}, certain)

    def variable(self, expression: Expression) -> str:
        """One that holds its value."""
        if isinstance(expression, str) and expression in self.relation.variables:
            return expression
        self.bind(variable := hidden(), expression)
        return variable

    def sort_key(self, expression: Expression) -> str:
        """A variable that holds a text, by which its values sort as in ORDER BY."""
        variable = self.variable(expression)
        keys, key = self._keys([variable]), hidden()
        self.relation = self.relation.bind({key: "k.sorted"}, joins=f"LEFT JOIN {keys} k ON k.id = {column(variable)}")
        return key

    def _answered(self, expression: Expression) -> Expression:
        """With a variable in place of each EXISTS, and the solution as the first argument of BNODE."""
        if isinstance(expression, str):
            return expression
        if isinstance(expression, Exists):
            self.relation, number = self._work.numbered(self.relation)
            found = self._sift(self.relation, expression.pattern, True).unordered().keep([number])
            joins = f"LEFT JOIN ({found.select}) e ON e.{column(number)} = r.{column(number)}"
            answer = self._boolean(f"e.{column(number)} IS NOT NULL")
            self.relation = replace(self.relation.bind({number: answer}, True, joins), stored=False)
            return number
        arguments = tuple(map(self._answered, expression.arguments))
        if expression.name in VOLATILE and not self._solution:
            self.relation, self._solution = self._work.numbered(self.relation)
        return Call(expression.name, (str(self._solution), *arguments) if expression.name == "BNODE" else arguments)

    def _is_whole(self, expression: Expression) -> bool:
        """Whether it is best worked out in one piece. Otherwise its parts have fewer distinct terms than it has."""
        return not is_cheap(expression) and len(mentioned(expression).intersection(self.relation.variables)) < 2

    def _term(self, expression: Expression) -> str:
        if isinstance(expression, str):
            return self.relation[expression] if is_variable(expression) else self._work.constant(expression)
        assert isinstance(expression, Call)
        name, arguments = expression.name, expression.arguments
        if self._is_whole(expression):
            return self._computed(expression)
        if name == "COALESCE":
            return f"coalesce({', '.join(map(self._term, arguments))})"
        if name == "IF":
            test, yes, no = self._truth(arguments[0]), *map(self._term, arguments[1:])
            return f"CASE {test} WHEN TRUE THEN {yes} WHEN FALSE THEN {no} END"
        if name in ("!", "=", *_CONNECTIVES, *_TESTS, *ORDERS):
            return self._boolean(self._truth(expression))
        return self._computed(expression)

    def _truth(self, expression: Expression, only_true: bool = False) -> str:
        """Null for an error. With `only_true`, false may be null too."""
        if isinstance(expression, Call) and not self._is_whole(expression):
            name, arguments = expression.name, expression.arguments
            if name in _TESTS:
                return f"({_TESTS[name].format(*map(self._term, arguments))})"
            if name == "!":
                return f"(NOT {self._truth(arguments[0])})"
            if name in _CONNECTIVES:
                return self._connected(name, arguments, only_true)
            if name in ("=", *ORDERS) and all(map(mentioned, arguments)):
                return self._compared(name, *map(self.variable, arguments))
        found = self._computed(expression, True) if only_true else self._computed(Call("&&", (expression,)))
        return f"({found} = {self._work.ids(_TRUE)})"

    def _connected(self, name: str, arguments: Sequence[Expression], only_true: bool) -> str:
        if name == "||" and (choice := choices(Call(name, tuple(arguments)))):
            variable, terms = choice  # as IN writes it; a long chain of OR would be too deep for an engine
            return f"({self.relation[variable]} IN ({', '.join(str(self._work.ids(term)) for term in terms)}))"
        word, neutral = _CONNECTIVES[name]
        return f"({word.join([self._truth(argument, only_true) for argument in arguments]) or neutral})"

    def _boolean(self, test: str) -> str:
        yes, no = (self._work.constant(encode(value)) for value in (TRUE, FALSE))
        return f"CASE ({test}) WHEN TRUE THEN {yes} WHEN FALSE THEN {no} END"

    def _compared(self, name: str, a: str, b: str) -> str:
        """There may be many more pairs than terms, so literals of one family are compared by their sort keys."""
        x, y, keys = column(a), column(b), self._keys([a, b], literals=True)
        literals, alike = f"{x} >= {LITERALS} AND {y} >= {LITERALS}", "a.family = b.family AND a.family <> ''"
        otherwise = f"WHEN NOT ({literals}) THEN {x} = {y}" if name == "=" else ""
        decided, left, right = hidden(), hidden(), hidden()
        columns = {decided: f"CASE WHEN {alike} THEN a.sorted {name} b.sorted {otherwise} END"}
        columns |= {v: f"CASE WHEN {literals} AND NOT ({alike}) THEN {sql} END" for v, sql in ((left, x), (right, y))}
        joins = f"LEFT JOIN {keys} a ON a.id = {x} LEFT JOIN {keys} b ON b.id = {y}"
        self.relation = self.relation.bind(columns, joins=joins)
        rest = self._computed(Call(name, (left, right)))
        return f"coalesce({column(decided)}, {rest} = {self._work.ids(_TRUE)})"

    def _keys(self, variables: Sequence[str], literals: bool = False) -> str:
        """A table of `sort_key` for the terms of these variables. The engine makes those of IRIs and plain strings."""
        work = self._work
        self.relation = work.store(self.relation)
        ids = " UNION ALL ".join(f"SELECT {column(v)} AS id FROM ({self.relation.select}) r" for v in variables)
        test = f"id >= {LITERALS}" if literals else "id IS NOT NULL"
        spelt = work.table(work.spelt(f"SELECT DISTINCT id FROM ({ids}) i WHERE {test}", ["id"]))
        is_plain = f"""(id < 0 OR (id >= {LITERALS} AND right(t0, 1) = '"' AND instr(t0, chr(92)) = 0))"""
        work.engine.transform(keys := work.name(), f"SELECT id, t0 FROM {spelt} WHERE NOT {is_plain}", _sorted, _KEYS)
        work.engine.insert(
            keys,
            f"""SELECT id, CASE WHEN id < 0 THEN '' ELSE 'string' END AS family,
                concat(CASE WHEN id < 0 THEN '2' ELSE '6' END, substr(t0, 2, length(t0) - 2)) AS sorted
            FROM {spelt} WHERE {is_plain}""",
        )
        return keys

    def _computed(self, expression: Expression, only_true: bool = False) -> str:
        work, named = self._work, mentioned(expression) - {self._solution}
        variables = [variable for variable in self.relation.variables if variable in named]
        solution = [self._solution] if self._solution and is_volatile(expression) else []
        if not variables and not solution:
            [text] = _evaluate(expression, [], only_true, [()])
            return work.constant(text) if text else NULL
        self.relation = work.store(self.relation)
        places = {f"k{n}": filled(f"r.{column(v)}") for n, v in enumerate(variables + solution)}
        distinct = (
            f"SELECT DISTINCT {listed(f'{sql} AS {k}' for k, sql in places.items())} FROM ({self.relation.select}) r"
        )
        select = work.spelt(distinct, list(places)[: len(variables)])
        if solution:
            n = len(variables)
            select = f"""SELECT *, concat('"{self._salt}', CAST(k{n} AS STRING), '"') AS t{n} FROM ({select}) r"""
        table = work.compute(
            select, list(places), partial(_evaluate_batch, expression, variables + solution, only_true)
        )
        joins = f"LEFT JOIN {table} c ON {both(f'c.{key} = {sql}' for key, sql in places.items())}"
        self.relation = self.relation.bind({(value := hidden()): "c.id"}, joins=joins)
        return column(value)


def choices(condition: Expression) -> tuple[str, list[str]] | None:
    """The variable and the terms, if the condition is that the one is among the others."""
    found: dict[str, list[str]] = {}
    for test in condition.arguments if isinstance(condition, Call) and condition.name == "||" else [condition]:
        match test:
            case Call("SAMETERM", (str(a), str(b))) if is_variable(a) != is_variable(b):
                found.setdefault(a if is_variable(a) else b, []).append(b if is_variable(a) else a)
            case _:
                return None
    return found.popitem() if len(found) == 1 else None


def _evaluate_batch(expression: Expression, variables: list[str], only_true: bool, batch: pa.RecordBatch) -> list[str]:
    rows = list(zip(*(batch[f"t{n}"].to_pylist() for n in range(len(variables))), strict=True))
    return _evaluate(expression, variables, only_true, rows)


def _evaluate(expression: Expression, variables: list[str], only_true: bool, rows: list[tuple[str, ...]]) -> list[str]:
    function = function_of(expression, variables)
    if not only_true:
        return ["" if (term := attempt(function, row)) is None else encode(term) for row in rows]
    found = [""] * len(rows)
    for number, row in enumerate(rows):
        try:
            if (term := function(row)) is not FALSE and truth(term):
                found[number] = _TRUE
        except ERRORS:
            pass
    return found


def _sorted(batch: pa.RecordBatch) -> pa.Table:
    keys = [sort_key(decode(text)) for text in batch[1].to_pylist()]
    return pa.Table.from_arrays([batch[0], *(strings([key[n] for key in keys]) for n in (0, 1))], schema=_KEYS)
