"""A basic graph pattern, with its property paths, as one join in the engine."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

import pyarrow as pa
from rdflib import BNode, URIRef, Variable
from rdflib.paths import AlternativePath, InvPath, MulPath, NegatedPath, Path, SequencePath
from rdflib.term import Identifier

from graphscale.engine.base import among
from graphscale.query.facts import facts
from graphscale.query.names import spell
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.store.graph import TERMS, TRIPLES
from graphscale.store.result import INDIVIDUALS, STAR_CLASSES, STAR_SIZES, Result

Pattern = tuple[Identifier, Identifier | Path, Identifier]
# For some variables, the only values that are of use.
Limits = Mapping[Identifier, Collection[Identifier]]

_LONGEST_LIST = 500


class _Relation(NamedTuple):
    select: str
    columns: Mapping[str, Identifier]  # the variable or the constant that each must equal
    size: float  # exact for the members of classes; else 0 if an end is given, and infinite if not


class Join:
    def __init__(self, result: Result, patterns: Sequence[Pattern], limits: Limits) -> None:
        self._result, self._patterns, self._limits = result, patterns, limits
        self._engine = result.graph.engine
        self._numbers = count()

    def texts(
        self, variables: Sequence[Identifier], distinct: bool = False, offset: int = 0, limit: int | None = None
    ) -> pa.Table:
        """The solutions as N-Triples terms, with a column for each of the variables, which may be none."""
        names = [f"v{number}" for number in range(len(variables))]
        if not (select := self._select(variables, distinct)):
            return pa.Table.from_batches([], pa.schema((name, pa.string()) for name in names))
        if offset or limit is not None:
            # Pages of one query must not overlap, so they need an order.
            order = f"ORDER BY {', '.join(names)}" if names else ""
            select += (
                f" {order} {'' if limit is None else f'LIMIT {min(limit, 1 << 61)}'} OFFSET {min(offset, 1 << 61)}"
            )
        if not names:
            size = self._engine.value(f"SELECT count(*) FROM ({select}) j")
            return pa.Table.from_arrays([pa.nulls(size)], ["none"]).select([])
        batches = list(self._engine.batches(self._spelt(select, dict(zip(names, variables, strict=True)))))
        return pa.Table.from_batches(batches, None if batches else pa.schema((name, pa.string()) for name in names))

    def _select(self, variables: Sequence[Identifier], distinct: bool) -> str | None:
        """The join of ids; None if the index shows that it is empty."""
        if (relations := self._relations()) is None:
            return None
        places: dict[Identifier, str] = {}
        joined, tests = "", ["TRUE"]
        for number, relation in enumerate(_in_order(relations)):
            joined += f"{' CROSS JOIN ' if joined else 'FROM '}({relation.select}) r{number}"
            for column, term in relation.columns.items():
                place = f"r{number}.{column}"
                if (ids := self._known(term)) is not None:
                    tests.append(among(place, ids))
                if is_variable(term) and places.setdefault(term, place) != place:
                    tests.append(f"{place} = {places[term]}")
        columns = (f"{places.get(term, 'CAST(NULL AS BIGINT)')} AS v{n}" for n, term in enumerate(variables))
        return f"SELECT {'DISTINCT' * distinct} {', '.join(columns) or 1} {joined} WHERE {' AND '.join(tests)}"

    def _spelt(self, select: str, variables: Mapping[str, Identifier]) -> str:
        # Only an inferred predicate, or a constant at the end of an empty path, can be missing from the dictionary.
        listed = {term for s, p, o in self._patterns if not isinstance(p, Path) for term in (s, o)}
        if not listed.issuperset(variables.values()):
            ends = (spell(term) for s, _, o in self._patterns for term in (s, o) if not is_variable(term))
            self._result.graph.put_terms("unlisted", list({RDF.type, OWL.sameAs, *ends}))
        columns, joins = [], []
        for name, variable in variables.items():
            if variable in listed:
                columns.append(f"t{name}.text AS {name}")
                joins.append(f"JOIN {TERMS} t{name} ON j.{name} = t{name}.id")
            else:
                columns.append(f"coalesce(t{name}.text, u{name}.text) AS {name}")
                joins.append(f"LEFT JOIN {TERMS} t{name} ON j.{name} = t{name}.id")
                joins.append(f"LEFT JOIN unlisted u{name} ON j.{name} = u{name}.id")
        return f"SELECT {', '.join(columns)} FROM ({select}) j {' '.join(joins)}"

    def _id(self, term: Identifier) -> int:
        return self._result.graph.ids(spell(term))

    def _known(self, term: Identifier) -> list[int] | None:
        """The ids that a term can stand for, if they are few."""
        values = self._limits.get(term) if is_variable(term) else [term]
        return None if values is None or len(values) > _LONGEST_LIST else list(map(self._id, values))

    def _relations(self) -> list[_Relation] | None:
        relations, classes = [], defaultdict(set)
        for s, p, o in self._patterns:
            size = float("inf") if self._known(s) is None and self._known(o) is None else 0
            if isinstance(p, Path):
                relations.append(_Relation(self._path(p, s, o), {"s": s, "o": o}, size))
            elif is_variable(p):
                relations.append(_Relation(facts(self._result), {"s": s, "p": p, "o": o}, size))
            elif spell(p) == RDF.type and isinstance(o, URIRef) and spell(o) in self._result.classes:
                classes[s].add(self._id(o))
            else:
                relations.append(_Relation(facts(self._result, spell(p)), {"s": s, "o": o}, size))
        for term, ids in classes.items():
            # All classes of one term are looked up together, in the signatures alone.
            stars = f"""SELECT star FROM {STAR_CLASSES} WHERE {among("class", ids)}
                GROUP BY star HAVING count(*) = {len(ids)}"""
            sizes = dict(self._engine.rows(f"SELECT star, members FROM {STAR_SIZES} WHERE star IN ({stars})"))
            if not sizes:
                return None
            test = among("star", sizes) if len(sizes) <= _LONGEST_LIST else f"star IN ({stars})"
            relations.append(_Relation(f"SELECT x FROM {INDIVIDUALS} WHERE {test}", {"x": term}, sum(sizes.values())))
        return relations

    def _path(self, path: Any, start: Identifier | None = None, end: Identifier | None = None) -> str:
        """Selects s and o. Where an end is a constant, other pairs may be left out."""
        if isinstance(path, InvPath):
            return f"SELECT o AS s, s AS o FROM ({self._path(path.arg, end, start)}) i"
        if isinstance(path, AlternativePath):
            return " UNION ALL ".join(f"({self._path(choice, start, end)})" for choice in path.args)
        if isinstance(path, SequencePath):
            head, *tail = path.args
            first, rest = self._path(head, start), self._path(SequencePath(*tail) if tail[1:] else tail[0], None, end)
            return f"SELECT a.s, b.o FROM ({first}) a JOIN ({rest}) b ON a.o = b.s"
        if isinstance(path, NegatedPath):
            excluded = among("p", (self._id(URIRef(str(iri))) for iri in path.args))
            return f"SELECT s, o FROM ({facts(self._result)}) f WHERE NOT {excluded}"
        if isinstance(path, MulPath):
            return self._repeated(path, start, end)
        return f"SELECT s, o FROM ({facts(self._result, spell(path))}) f"

    def _repeated(self, path: MulPath, start: Identifier | None, end: Identifier | None) -> str:
        """A closure grows from a constant end, if there is one."""
        constants = [term for term in (start, end) if term is not None and not is_variable(term)]
        if constants and constants[0] != start:
            return self._path(InvPath(MulPath(InvPath(path.path), path.mod)), start, end)
        number, origin = next(self._numbers), self._id(constants[0]) if constants else None
        step, reached = f"path_step{number}", f"path_reached{number}"
        self._engine.table(step, f"SELECT DISTINCT s, o FROM ({self._path(path.path)}) p")
        select = f"SELECT s, o FROM {step}" + ("" if origin is None else f" WHERE s = {origin}")
        if path.more:
            self._engine.recurse(reached, select, f"SELECT a.s, b.o FROM {reached} a JOIN {step} b ON a.o = b.s")
            select = f"SELECT s, o FROM {reached}"
        if origin is not None and (path.zero or _may_be_empty(path.path)):
            return f"{select} UNION SELECT CAST({origin} AS BIGINT), CAST({origin} AS BIGINT)"
        if path.zero:
            return f"{select} UNION SELECT s, s FROM {TRIPLES} UNION SELECT o, o FROM ({facts(self._result)}) f"
        return select


def is_variable(term: object) -> bool:
    """A blank node in a pattern is a variable that cannot be selected."""
    return isinstance(term, Variable | BNode)


def _may_be_empty(path: Any) -> bool:
    if isinstance(path, MulPath):
        return path.zero or _may_be_empty(path.path)
    if isinstance(path, SequencePath | AlternativePath):
        return (all if isinstance(path, SequencePath) else any)(map(_may_be_empty, path.args))
    return isinstance(path, InvPath) and _may_be_empty(path.arg)


def _in_order(relations: list[_Relation]) -> Iterator[_Relation]:
    """The smallest first, and then always the smallest that shares a variable with those before."""
    bound: set[Identifier] = set()
    while relations:
        best = min(relations, key=lambda relation: (bound.isdisjoint(relation.columns.values()), relation.size))
        relations.remove(best)
        bound.update(filter(is_variable, best.columns.values()))
        yield best
