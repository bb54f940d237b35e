"""Arranges minimal premises that need reasoning by cases as those cases, each with a proof by the Horn rules."""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

from graphscale.explain.shrink import select
from graphscale.explain.steps import arrange
from graphscale.explain.tree import Explanation
from graphscale.explain.trial import Goal, Premise, Trials, facts_in
from graphscale.explain.wording import Assumption, Wording
from graphscale.ontology.axioms import Axiom, SubClassOf
from graphscale.ontology.expressions import AtLeast, AtMost, Class, Datatype, Expression, Not, OneOf, Or, Property, nnf
from graphscale.rdf.terms import is_literal
from graphscale.rdf.vocabulary import RDF
from graphscale.rules.reach import parts

_DEEPEST = 3
_MOST_SPLITS = 150
_MOST_CASES = 8


class _Split(NamedTuple):
    cases: list[Assumption]
    reason: tuple[Assumption, Assumption] | None  # that one of them holds, and its denial; None if that is plain logic


def arrange_cases(trials: Trials, wording: Wording, goal: Goal, premises: list[Premise], depth: int = 0) -> Explanation:
    """Where no split into cases helps, as for a count of neighbours, the premises stand side by side."""
    with trials.horn_only():
        if trials.gives(premises, goal):
            return arrange(trials, wording, goal, premises)
    if depth == _DEEPEST or not (split := _best_split(trials, goal, premises)):
        return wording.derived(goal, map(wording.given, premises))
    lines, premises = [], [*facts_in(premises), *(each for each in premises if isinstance(each, Axiom))]
    if split.reason:
        claim, denial = split.reason
        needed = select(premises, lambda some: trials.gives([*some, denial], None))
        given = tuple(wording.given(each) for each in premises if each in needed)
        lines.append(given[0] if len(given) == 1 else Explanation(wording.text(claim), "inferred", None, given))
    for case in split.cases:
        aim = None if trials.gives([*premises, case], None) else goal
        needed = select(premises, lambda some: trials.gives([case, *some], aim))  # noqa: B023
        proof = arrange_cases(trials, wording, aim, [case, *(each for each in premises if each in needed)], depth + 1)
        steps = (proof,) if aim is None else tuple(each for each in proof.premises if each.kind != "assumed")
        lines.append(Explanation(f"case {wording.text(case)}", "case", None, steps))
    return wording.derived(goal, lines)


def _best_split(trials: Trials, goal: Goal, premises: list[Premise]) -> _Split | None:
    """The first with the largest share of cases that the Horn rules settle."""
    best, most = None, 0.0
    for split in islice(_splits(trials, goal, premises), _MOST_SPLITS):
        with trials.horn_only():
            share = sum(trials.gives([*premises, case], goal) for case in split.cases) / len(split.cases)
        if share > most and (not split.reason or trials.gives([*premises, split.reason[1]], None)):
            best, most = split, share
        if most == 1:
            break
    return best if best and (best.reason or most == 1) else None


def _splits(trials: Trials, goal: Goal, premises: list[Premise]) -> Iterator[_Split]:
    statements = [each for axiom in trials.axioms_in(premises) for each in axiom.statements]
    stated = tuple(nnf(each.sup) for each in statements if isinstance(each, SubClassOf))
    found = list(dict.fromkeys(parts(tuple(statements))))
    facts = [*filter(None, [goal]), *facts_in(premises)]
    ends = [end for s, p, o in facts for end in (s, o)[: 1 + (p != RDF.type)]]
    ends += (term for each in found if isinstance(each, OneOf) for term in each.terms)
    individuals = [term for term in dict.fromkeys(ends) if not is_literal(term)]
    unions = [each.operands for each in parts(stated) if isinstance(each, Or) and each.operands]
    unions += (tuple(OneOf((t,)) for t in each.terms) for each in parts(stated) if isinstance(each, OneOf))
    unions = [each for each in dict.fromkeys(unions) if 1 < len(each) <= _MOST_CASES]
    existentials = dict.fromkeys(each.property for each in parts(stated) if isinstance(each, AtLeast))
    plain = [each for each in unions if not any(map(_is_data_range, each))]
    below = [
        tuple(AtLeast(1, property, each) for each in union)
        for property in existentials
        for union in unions
        if property.data != (union in plain)
    ]
    for union in (*plain, *below):
        for x in individuals:
            claim = _member(x, Or(union))
            yield _Split([_member(x, each) for each in union], (claim, _denial(claim)))
    if any(isinstance(each, AtMost | AtLeast) for each in found):
        for size in range(3, min(len(individuals), 4) + 1):
            for group in combinations(individuals, size):
                cases = [_member(x, OneOf((y,))) for x, y in combinations(group, 2)]
                denial = Assumption("", (), tuple(each for case in cases for each in _denial(case).statements))
                yield _Split(cases, (Assumption("two of {} are the same", (group,), ()), denial))
    for expression in (each for each in found if isinstance(each, Class | AtLeast)):
        for x in individuals:
            yield _Split([_member(x, expression), _member(x, Not(expression))], None)


def _is_data_range(expression: Expression) -> bool:
    leaves = (each for each in parts(expression) if isinstance(each, Class | Datatype | OneOf | Property))
    first = next(leaves, None)
    return isinstance(first, Datatype) or (isinstance(first, OneOf) and any(map(is_literal, first.terms)))


def _member(x: str, expression: Expression) -> Assumption:
    statement = SubClassOf(OneOf((x,)), expression)
    if isinstance(expression, OneOf) and len(expression.terms) == 1:
        return Assumption("{} SameAs {}", (x, expression.terms[0]), (statement,))
    return Assumption("{} Type {}", (x, expression), (statement,))


def _denial(assumption: Assumption) -> Assumption:
    [statement] = assumption.statements
    assert isinstance(statement, SubClassOf)
    return Assumption("", (), (SubClassOf(statement.sub, Not(statement.sup)),))
