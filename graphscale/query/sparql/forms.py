"""Answers a query of any form."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import NamedTuple

import pyarrow as pa

from graphscale.errors import InputError
from graphscale.query.names import prefixes
from graphscale.query.sparql import algebra
from graphscale.query.sparql.algebra import Call, Extend, Query, Triple, hidden, is_variable, walk
from graphscale.query.sparql.dataset import Dataset
from graphscale.query.sparql.evaluator import Evaluator
from graphscale.query.sparql.relations import Relation, column, union
from graphscale.query.sparql.syntax.parser import parse
from graphscale.query.sparql.workspace import Workspace
from graphscale.rdf.ids import LITERALS
from graphscale.rdf.terms import is_blank
from graphscale.rdf.vocabulary import RDF
from graphscale.store.result import Result

_PLACES = ("?subject", "?predicate", "?object")


class Answer(NamedTuple):
    form: str  # SELECT, ASK, CONSTRUCT or DESCRIBE
    columns: list[str]  # the variables, or the places of a triple
    # N-Triples terms, and "" for unbound. They are worked out as they are read. For ASK, one row or none.
    batches: Iterator[pa.RecordBatch]
    prefixes: dict[str, str]
    # What the patterns and paths name, as terms; None if they could match any.
    classes: set[str] | None
    properties: set[str] | None


def answer(result: Result, text: str, union: bool = True) -> Answer:
    """Without `union`, the default graph lacks the triples that are only in named graphs."""
    with _bounded():
        query = parse(text, prefixes(result))
    variables = query.terms if query.form == "SELECT" else () if query.form == "ASK" else _PLACES
    batches = _batches(result, query, union, variables)
    return Answer(query.form, [variable[1:] for variable in variables], batches, query.prefixes, *_touched(query))


@contextmanager
def _bounded() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("query", "it is nested too deeply") from None


def _touched(query: Query) -> tuple[set[str] | None, set[str] | None]:
    if query.form == "DESCRIBE":
        return None, None
    triples = [node for node in walk(query.pattern) if isinstance(node, Triple)]
    classes = {triple.o for triple in triples if triple.p == RDF.type or is_variable(triple.p)}
    properties = {triple.p for triple in triples} - {RDF.type}
    return None if any(map(is_variable, classes)) else classes, None if any(
        map(is_variable, properties)
    ) else properties


def _batches(result: Result, query: Query, union: bool, variables: tuple[str, ...]) -> Iterator[pa.RecordBatch]:
    with _bounded(), closing(Workspace(result)) as work:
        dataset = Dataset(work, query, union)
        evaluator = Evaluator(work, dataset)
        if query.form == "CONSTRUCT":
            relation = _constructed(work, evaluator, query)
        elif query.form == "DESCRIBE":
            relation = _described(work, dataset, evaluator.solutions(query.pattern), query.terms)
        elif query.form == "ASK":
            relation = evaluator.solutions(algebra.Slice(query.pattern, 0, 1))
        else:
            relation = evaluator.solutions(query.pattern)
        yield from work.texts(relation, variables)


def _constructed(work: Workspace, evaluator: Evaluator, query: Query) -> Relation:
    """A triple is left out if a variable is unbound, or a term is in a place where RDF does not allow it."""
    pattern, triples = query.pattern, [(each.s, each.p, each.o) for each in query.template]
    if not triples:
        return Relation().where("FALSE")
    fresh = {term: hidden() for triple in triples for term in triple if is_blank(term)}
    for variable in fresh.values():
        pattern = Extend(pattern, variable, Call("BNODE"))
    solutions = evaluator.solutions(pattern)
    solutions = work.store(solutions) if triples[1:] else solutions
    parts = []
    for triple in triples:
        terms = (fresh.get(term, term) for term in triple)
        ids = [solutions[term] if is_variable(term) else work.constant(term) for term in terms]
        parts.append(solutions.bind(dict(zip(_PLACES, ids, strict=True))).keep(_PLACES))
    s, p, o = map(column, _PLACES)
    return (
        replace(union(parts), order=solutions.order)
        .where(f"{s} < {LITERALS} AND {p} < 0 AND {o} IS NOT NULL")
        .distinct()
    )


def _described(work: Workspace, dataset: Dataset, solutions: Relation, terms: tuple[str, ...]) -> Relation:
    """The triples whose subject is one of the resources, or a blank node that such a triple leads to."""
    solutions, triples = work.store(solutions), dataset.triples(None, None)
    seeds = [
        f"SELECT {solutions[term]} AS s FROM ({solutions.select}) r"
        if is_variable(term)
        else f"SELECT {work.constant(term)} AS s"
        for term in terms
    ]
    if not seeds:
        return Relation().where("FALSE")
    blank, reached = work.table(f"SELECT s, o FROM ({triples}) t WHERE o >= 0 AND o < {LITERALS}"), work.name()
    first = f"SELECT DISTINCT s FROM ({' UNION ALL '.join(seeds)}) r WHERE s IS NOT NULL"
    work.engine.recurse(reached, first, f"SELECT b.o AS s FROM {reached} a JOIN {blank} b ON a.s = b.s")
    found = work.match(
        f"SELECT s, p, o FROM ({triples}) t SEMI JOIN {reached} USING (s)", dict(zip("spo", _PLACES, strict=True))
    )
    return replace(found, order=((_PLACES[0], False), (_PLACES[1], False)))
