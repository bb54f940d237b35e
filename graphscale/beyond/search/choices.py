"""Checks that each unnamed literal has a value, and lists the values where they are few enough to matter.

x must lie in D1 … Dn    D1 ⊓ … ⊓ Dn ⊆ T1 ⊔ … ⊔ Tm ⊔ {v1, …, vk}
-----------------------------------------------------------------
           x lies in some Ti, or x = vj for some j
"""

from collections.abc import Iterator
from typing import NamedTuple

from graphscale.beyond.search.labels import Label
from graphscale.beyond.search.model import Element, Model
from graphscale.beyond.search.witnesses import crowd
from graphscale.ontology.datatypes.ranges import Sample
from graphscale.ontology.datatypes.values import DOUBLE, FLOAT, NUMBER, Value
from graphscale.prover.literals import ValueRules
from graphscale.rules.clauses import LITERAL, Atom, Clauses

_MOST_LISTED = 1024
_PLENTY = 1 << 31


class Choice(NamedTuple):
    room: float  # how many values are sure to make the label true
    premises: list[Atom]
    tests: list[Atom]  # of the ranges that the label lacks, and that some value may lie in
    samples: list[Sample]  # all the other values
    is_exact: bool  # whether each of those is sure to do
    is_compared: bool
    doubt: Atom | None
    clash: Atom | None


def choice_of(label: Label, clauses: Clauses, rules: ValueRules) -> Choice:
    atoms = sorted(label.atoms)
    required = {atom: clauses.required[atom] for atom in atoms if atom in clauses.required}
    compared = clauses.comparisons(label.atoms)
    cells = rules.cells(label.atoms)
    ranges = [each for each, _, _ in required.values()]
    inside, possible = list(map(cells.judge, ranges)), cells.possible(ranges)
    failed = {each: doubts[0] for each, doubts in cells.tests(label.atoms, possible) if each.inside not in label.atoms}
    outside = list(map(cells.judge, failed))
    passing = {n for each in outside for n, verdict in each.items() if verdict}
    rest = [n for n in possible if n not in passing]
    sure = {n for n in rest if all(each[n] for each in inside)}.difference(*outside)
    covering = [n for n in rest if n < len(cells.samples)]
    return Choice(
        sum(cells.all_samples[n].size for n in sure),
        list(required),
        [test.inside for test in failed],
        [cells.all_samples[n] for n in rest if n in sure],
        sure.issuperset(covering),
        bool(compared),
        next(iter([*failed.values(), *(doubt for _, _, doubt in required.values()), *compared]), None),
        next((clash for _, clash, _ in required.values()), None),
    )


def check_values(model: Model, known: dict[Label, Choice]) -> None:
    ground = model.ground
    for x in model.elements:
        if LITERAL in x.label.atoms and not any(node.base.is_given for node in x.nodes):
            if x.label not in known:
                known[x.label] = choice_of(x.label, ground.clauses, ground.labels.calculus.values)
            choice = known[x.label]
            x.room = 0 if choice.is_compared and choice.room < _PLENTY else choice.room
            if x.room <= max((crowd(model, y) for y in x.near), default=0):
                _list_values(model, x, choice)


def _list_values(model: Model, x: Element, choice: Choice) -> None:
    ground, node = model.ground, x.node
    clause = [-node.active, *(-node.literal(atom) for atom in choice.premises)]
    clause += (ground.holds(node, atom) for atom in choice.tests)
    clause += [ground.violation(choice.clash)] if choice.clash is not None else []
    values = list(dict.fromkeys(value for sample in choice.samples for value in _values(sample)))[:_MOST_LISTED]
    clause += (ground.equal(node, ground.literal(value)) for value in values)
    if choice.is_exact and len(values) == choice.room:
        model.require(*clause)
    else:
        model.prefer(choice.doubt, *clause)


def _values(sample: Sample) -> Iterator[Value]:
    space, key = sample.value
    if sample.size == 1:
        yield sample.value
    elif space in (NUMBER, FLOAT, DOUBLE) and sample.size <= _MOST_LISTED:
        yield from (Value(space, key + step) for step in range(int(sample.size)))
