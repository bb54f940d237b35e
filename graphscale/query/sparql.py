"""Answers a SPARQL query over the asserted and inferred facts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa
from rdflib import BNode, Literal, URIRef, Variable

from graphscale.query.algebra import Evaluator, Row
from graphscale.query.names import prefixes, spell
from graphscale.query.patterns import Join
from graphscale.query.syntax import parse
from graphscale.store.result import Result


class Answer(NamedTuple):
    form: str  # SELECT, ASK or CONSTRUCT
    # N-Triples terms, in a column for each variable or each place of a triple. For ASK, one row or none.
    table: pa.Table


def answer(result: Result, text: str) -> Answer:
    query = parse(text, prefixes(result))
    algebra = query.algebra
    form = algebra.name.removesuffix("Query").upper()
    if form == "CONSTRUCT":
        triples = _constructed(algebra.template or [], Evaluator(result, query).solve(algebra.p))
        return Answer(form, _table(["subject", "predicate", "object"], list(dict.fromkeys(triples))))
    variables = query.variables if form == "SELECT" else []
    names = list(map(str, variables))
    if (table := _in_engine(result, algebra.p, variables, form == "ASK")) is None:
        rows = Evaluator(result, query).solve(algebra.p)
        table = _table(names, [tuple(map(row.get, variables)) for row in rows])
    return Answer(form, table.rename_columns(names) if names else table)


def _in_engine(result: Result, part: Any, variables: list[Variable], is_ask: bool) -> pa.Table | None:
    """The answer to a query that is one pattern with DISTINCT or LIMIT at most. It needs no Python object a row."""
    offset, limit = 0, None
    if part.name == "Slice":
        offset, limit, part = part.start, part.length, part.p
    if distinct := part.name in ("Distinct", "Reduced"):
        part = part.p
    if part.p.name != "BGP":
        return None
    if is_ask and limit is None:
        limit = 1
    return Join(result, part.p.triples, {}).texts(variables, distinct, offset, limit)


def _constructed(template: Sequence[Any], rows: list[Row]) -> Iterator[tuple[Any, ...]]:
    for row in rows:
        fresh: dict[BNode, BNode] = defaultdict(BNode)
        for pattern in template:
            s, p, o = (
                row.get(t) if isinstance(t, Variable) else fresh[t] if isinstance(t, BNode) else t for t in pattern
            )
            if s is not None and not isinstance(s, Literal) and isinstance(p, URIRef) and o is not None:
                yield s, p, o


def _table(names: list[str], rows: Sequence[tuple[Any, ...]]) -> pa.Table:
    columns = [[None if row[n] is None else spell(row[n]) for row in rows] for n in range(len(names))]
    arrays = [pa.nulls(len(rows)), *(pa.array(column, pa.string()) for column in columns)]
    return pa.Table.from_arrays(arrays, ["", *names]).select(range(1, len(arrays)))  # keeps its rows without columns
