"""The atoms of a rule that are about values alone: built-ins and data ranges."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from graphscale.ontology.axioms import BuiltInAtom, RangeAtom, Variable, arguments_of, variables_of
from graphscale.ontology.datatypes.built_ins import BUILT_INS, Undecided
from graphscale.ontology.datatypes.ranges import Sample, contains
from graphscale.ontology.datatypes.values import Value, value_of

Condition = BuiltInAtom | RangeAtom
Binding = Mapping[Variable, Value]

_constant = lru_cache(maxsize=4096)(value_of)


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


def solutions(conditions: Sequence[Condition], binding: Binding) -> Iterator[Binding]:
    """The ways to extend the binding so that these hold. They are `in_order`. Raises `Undecided` and `TooLarge`."""
    if not conditions:
        yield binding
        return
    condition, arguments = conditions[0], arguments_of(conditions[0])
    values = [binding.get(each) if isinstance(each, Variable) else _constant(each) for each in arguments]
    if isinstance(condition, RangeAtom):
        assert values[0]
        if (verdict := contains(condition.data_range, Sample(values[0]))) is None:
            raise Undecided
        yield from solutions(conditions[1:], binding) if verdict else ()
        return
    for way in BUILT_INS[condition.term].solve(values):
        extended = dict(binding)
        unknown = ((a, value) for a, given, value in zip(arguments, values, way, strict=True) if given is None)
        if all(isinstance(each, Variable) and extended.setdefault(each, value) == value for each, value in unknown):
            yield from solutions(conditions[1:], extended)
