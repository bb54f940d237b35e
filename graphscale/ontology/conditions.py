"""The atoms of a rule that are about values alone: built-ins and data ranges."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

from graphscale.ontology.axioms import BuiltInAtom, RangeAtom, Variable, arguments_of, variables_of
from graphscale.ontology.datatypes.built_ins import BUILT_INS, Undecided
from graphscale.ontology.datatypes.ranges import Sample, contains
from graphscale.ontology.datatypes.values import Value, value_of
from graphscale.ontology.expressions import Expression

Condition = BuiltInAtom | RangeAtom
Binding = Mapping[Variable, Value]


def in_order(conditions: Iterable[Condition], bound: Iterable[Variable]) -> list[Condition]:
    """An order in which each can be solved, tests first. Those that wait for a variable in vain are left out."""
    known, waiting, ordered = set(bound), list(conditions), []

    def is_ready(condition: Condition) -> bool:
        given = [not isinstance(each, Variable) or each in known for each in arguments_of(condition)]
        return BUILT_INS[condition.term].can_bind(given) if isinstance(condition, BuiltInAtom) else all(given)

    while ready := list(filter(is_ready, waiting)):
        ordered.append(first := min(ready, key=lambda each: not known.issuperset(variables_of(each))))
        waiting.remove(first)
        known.update(variables_of(first))
    return ordered


class Solver:
    """Finds where some conditions hold, and `refuted` does not. A row has a value at the place of each argument."""

    def __init__(
        self, conditions: Sequence[Condition], given: Sequence[Variable], refuted: Condition | None = None
    ) -> None:
        """The conditions are `in_order` for the given variables."""
        every = [*conditions, *filter(None, [refuted])]
        arguments = list(dict.fromkeys([*given, *(each for condition in every for each in arguments_of(condition))]))
        self.places = {argument: place for place, argument in enumerate(arguments)}
        self._rest = [None if isinstance(each, Variable) else value_of(each) for each in arguments[len(given) :]]
        self._steps = [
            (
                BUILT_INS[each.term].solve if isinstance(each, BuiltInAtom) else partial(_in_range, each.data_range),
                [self.places[argument] for argument in arguments_of(each)],
            )
            for each in every
        ]
        self._refuted = self._steps.pop() if refuted else None

    def __call__(self, values: Iterable[Value]) -> list[list[Any]]:
        """The rows that start with these values of the given variables. Raises `Undecided` and `TooLarge`."""
        rows = [[*values, *self._rest]]
        for solve, places in self._steps:
            before, rows = rows, []
            for row in before:
                for way in solve([row[place] for place in places]):
                    extended = row.copy()
                    for place, value in zip(places, way, strict=True):
                        if extended[place] is None:
                            extended[place] = value
                        elif row[place] is None and extended[place] != value:
                            break
                    else:
                        rows.append(extended)
        if self._refuted:
            solve, places = self._refuted
            return [row for row in rows if not solve([row[place] for place in places])]
        return rows


def _in_range(data_range: Expression, values: Sequence[Any]) -> list[Sequence[Value]]:
    if (verdict := contains(data_range, Sample(values[0]))) is None:
        raise Undecided
    return [values] if verdict else []


_solver = lru_cache(maxsize=1024)(Solver)


def solutions(conditions: Sequence[Condition], binding: Binding) -> Iterator[Binding]:
    """The ways to extend one binding so that these hold."""
    solver = _solver(tuple(conditions), tuple(binding))
    for row in solver(binding.values()):
        yield {each: row[place] for each, place in solver.places.items() if isinstance(each, Variable)}
