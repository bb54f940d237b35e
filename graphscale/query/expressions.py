"""Expressions, order and aggregates on rdflib's terms. None stands for an error, and for an unbound variable."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import reduce
from typing import Any

import pyoxigraph as ox
import rdflib
from rdflib import BNode, Literal, URIRef, Variable
from rdflib.plugins.sparql.datatypes import type_promotion
from rdflib.plugins.sparql.operators import EBV, numeric
from rdflib.plugins.sparql.parserutils import value
from rdflib.plugins.sparql.sparql import FrozenBindings, SPARQLError
from rdflib.term import Identifier

# rdflib's functions let these through where SPARQL has an error value, as for a regular expression that is none.
_ERRORS = (SPARQLError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError, re.error)


def evaluate(expression: Any, solution: FrozenBindings) -> Identifier | None:
    if isinstance(expression, Variable):
        return solution.get(expression)
    try:
        found = value(solution, expression)
        if isinstance(found, URIRef):
            ox.NamedNode(found)  # IRI() checks nothing
    except _ERRORS:
        return None
    if isinstance(found, Literal) and found.datatype == rdflib.XSD.string:
        return Literal(str(found))
    return found if isinstance(found, Identifier) else None


def is_true(expression: Any, solution: FrozenBindings) -> bool:
    found = evaluate(expression, solution)
    try:
        return isinstance(found, Literal) and bool(EBV(found))
    except _ERRORS:
        return False


def rank(term: Identifier | None) -> tuple[int, Any]:
    """The key of ORDER BY."""
    if not isinstance(term, Literal):
        return 0 if term is None else 1 if isinstance(term, BNode) else 2, str(term)
    number = term.value
    if isinstance(number, int | float | Decimal) and not isinstance(number, bool) and number == number:
        return 3, number
    return (4, str(term)) if term.datatype is None and not term.language else (5, term)


def aggregate(call: Any, group: Sequence[Any]) -> Identifier | None:
    """rdflib's own pass over errors in a sum, and turn the least of some IRIs into a literal."""
    values: Sequence[Any] = group if call.vars == "*" else [evaluate(call.vars, solution) for solution in group]
    values = list(dict.fromkeys(values)) if call.distinct else values
    terms = [term for term in values if term is not None]
    match call.name.removeprefix("Aggregate_"):
        case "Count":
            return Literal(len(terms))
        case "Sample":
            return next(iter(terms), None)
        case "Min":
            return min(terms, key=rank, default=None)
        case "Max":
            return max(terms, key=rank, default=None)
        case "GroupConcat":
            return Literal(str(" " if call.separator is None else call.separator).join(terms))
    try:
        numbers = list(map(numeric, values))
        datatype = reduce(type_promotion, (term.datatype for term in terms), rdflib.XSD.integer)
        total: Any = sum(map(float, numbers) if datatype in (rdflib.XSD.float, rdflib.XSD.double) else numbers)
    except _ERRORS:
        return None
    if call.name == "Aggregate_Sum" or not numbers:
        return Literal(total, datatype=datatype)
    if isinstance(total, float):
        return Literal(total / len(numbers), datatype=datatype)
    return Literal(Decimal(total) / len(numbers))
