"""Type queries, answered from the abstraction: a class leads to its stars, and a star to its members."""

import logging
import re
from typing import NamedTuple

from graphscale.errors import GraphscaleError
from graphscale.query.facts import facts
from graphscale.query.names import find_class, find_individual, find_property, is_label
from graphscale.rdf.owl.descriptions import parse_class_expression
from graphscale.rdf.owl.tree import Fault, Node
from graphscale.rdf.vocabulary import OWL
from graphscale.store.graph import TERMS
from graphscale.store.result import INDIVIDUALS, STAR_CLASSES, STAR_SIZES, VOCABULARY, Result

log = logging.getLogger(__name__)

_SET_OPERATORS = {"ObjectIntersectionOf": " INTERSECT ", "ObjectUnionOf": " UNION "}


class _Members(NamedTuple):
    """A step that selects whole stars, or else single individuals."""

    select: str
    by_star: bool
    classes: frozenset[str] = frozenset()  # the names that it asks about
    properties: frozenset[str] = frozenset()

    def individuals(self) -> str:
        return f"SELECT x FROM {INDIVIDUALS} WHERE star IN ({self.select})" if self.by_star else self.select


def count(result: Result, cls: str) -> int:
    select, by_star, _, _ = _members(result, cls)
    total = f"sum(members) FROM {STAR_SIZES} WHERE star IN ({select})" if by_star else f"count(*) FROM ({select}) m"
    return result.graph.engine.value(f"SELECT {total}")


def instances(result: Result, cls: str) -> list[str]:
    select = f"SELECT text FROM {TERMS} WHERE id IN ({_members(result, cls).individuals()})"
    return _sorted([text for batch in result.graph.engine.batches(select) for text in batch[0].to_pylist()])


def touched(result: Result, cls: str) -> tuple[frozenset[str], frozenset[str]]:
    """The classes and the properties whose facts decide the members."""
    disabled, log.disabled = log.disabled, True  # the members come with these warnings
    try:
        return _members(result, cls)[2:]
    finally:
        log.disabled = disabled


def types(result: Result, individual: str, direct: bool = False) -> list[str]:
    x = result.graph.ids(find_individual(result, individual))
    rows = result.graph.engine.rows(f"""
        SELECT text FROM {INDIVIDUALS} JOIN {STAR_CLASSES} USING (star) JOIN {VOCABULARY} ON id = class
        WHERE x = {x}""")
    classes = _sorted([text for (text,) in rows])
    if direct and len(classes) > 1:
        from graphscale.query.schema import most_specific

        return most_specific(result, classes)
    return classes


def _sorted(terms: list[str]) -> list[str]:
    """By the bare IRI: the closing bracket would put a1 after a10."""
    return sorted(terms, key=lambda term: term.removesuffix(">"))


def _members(result: Result, text: str) -> _Members:
    if not re.search(r"^\(|\s", text):
        return _named(result, text)
    if not re.search(r"\s(and|or|some)\s", text) and is_label(result, text):
        return _named(result, text)
    try:
        # Names stay as they are written, since only their place in the tree tells a class from a property.
        return _described(result, parse_class_expression(text, lambda name, _: (name, ())))
    except Fault as fault:
        raise GraphscaleError(f"in the class expression, at character {fault.at + 1}: {fault.reason}") from None


def _named(result: Result, name: str) -> _Members:
    term = find_class(result, name)
    stars = "star_sizes" if term == OWL.Thing else f"star_classes WHERE class = {result.graph.ids(term)}"
    return _Members(f"SELECT star FROM {stars}", True, frozenset({term}))


def _has_cases(result: Result) -> bool:
    return "builtin" in result.report["prover"] and not result.checkpoint


def _described(result: Result, node: Node) -> _Members:
    if node.kind in ("Class", "Unknown"):
        return _named(result, node.term)
    if node.kind in _SET_OPERATORS:
        parts = [_described(result, argument) for argument in node.arguments]
        if node.kind == "ObjectUnionOf" and _has_cases(result):
            log.warning("'or' finds the members of each alternative, and not those that must be in one or another")
        by_star = all(part.by_star for part in parts)
        selects = (f"({part.select if by_star else part.individuals()})" for part in parts)
        classes, properties = (
            frozenset[str]().union(*names) for names in zip(*(part[2:] for part in parts), strict=True)
        )
        return _Members(_SET_OPERATORS[node.kind].join(selects), by_star, classes, properties)
    if node.kind != "ObjectSomeValuesFrom":
        raise Fault("only class names, 'and', 'or' and 'some' with an object property are supported", node.at)
    from graphscale.query.schema import reaches_unnamed

    role, filler = node.arguments
    inverted = role.kind == "ObjectInverseOf"
    name = (role.arguments[0] if inverted else role).term
    term, inner = find_property(result, name), _described(result, filler)
    if _has_cases(result) or reaches_unnamed(result, term, inverted):
        log.warning("'%s some' finds neighbours in the data only, and the ontology may imply others", name)
    here, there = "os" if inverted else "so"
    edges = f"SELECT {here} FROM ({facts(result, term)}) f WHERE {there} IN ({inner.individuals()})"
    return _Members(
        f"SELECT x FROM {INDIVIDUALS} WHERE x IN ({edges})", False, inner.classes, inner.properties | {term}
    )
