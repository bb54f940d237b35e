"""SWRL rules in normal form: joins of atoms and roles, on variables alone.

Whatever a star can see is left to the stars. A class expression becomes an atom, an individual becomes a variable with
the atom of {a}, and d(x, "1") becomes the atom of `d value "1"`. Variables that are the same become one.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

from graphscale.ontology.axioms import (
    Argument,
    Axiom,
    BuiltInAtom,
    ClassAtom,
    DifferentAtom,
    Gap,
    PropertyAtom,
    RangeAtom,
    Rule,
    RuleAtom,
    SameAtom,
    Variable,
    arguments_of,
    variables_of,
)
from graphscale.ontology.conditions import Condition, in_order
from graphscale.ontology.expressions import BOTTOM, TOP, AtLeast, Expression, OneOf, Property, nnf
from graphscale.rdf.terms import is_literal
from graphscale.rules.clauses import Atom, Calculation, Clauses, Join, Pattern
from graphscale.rules.roles import Role

_T = TypeVar("_T")
_UNDECIDED = (
    "it needs the value of a literal that is ill-typed or of an unknown datatype, or a pattern that is not read"
)


class Normaliser(Protocol):
    clauses: Clauses
    axiom: Axiom

    def body(self, expression: Expression) -> Atom: ...
    def implying(self, expression: Expression) -> Atom: ...
    def role(self, property: Property) -> Role: ...
    def compared(self, property: Property) -> Role: ...
    def chosen(self, property: Property) -> Role: ...


def add_rule(rule: Rule, normaliser: Normaliser) -> None:
    """A condition in the head is a constraint: where the body holds and the condition fails, there is a clash."""
    body, head = _on_variables(rule)
    failure = [ClassAtom(BOTTOM, variables_of(*(atom for atom in body if not isinstance(atom, Condition)))[0])]
    if (derived := [atom for atom in head if not isinstance(atom, Condition)]) or not head:
        _add_join(normaliser, body, derived or failure, None)
    for atom in head:
        if isinstance(atom, Condition):
            _add_join(normaliser, body, failure, atom)


def _on_variables(rule: Rule) -> tuple[list[RuleAtom], list[RuleAtom]]:
    equal = linked([atom for atom in rule.body if isinstance(atom, SameAtom)], arguments_of)
    first = {each: group[0].left for group in equal for atom in group for each in arguments_of(atom)}

    def variable(argument: Argument) -> Argument:
        argument = first.get(argument, argument)
        return Variable(f"={argument}") if isinstance(argument, str) and not is_literal(argument) else argument

    def rewritten(atom: RuleAtom) -> RuleAtom:
        match atom:
            case PropertyAtom(property, subject, str(value)) if property.data:
                return ClassAtom(AtLeast(1, property, OneOf((value,))), variable(subject))
            case PropertyAtom(property, subject, target):
                return PropertyAtom(property, variable(subject), variable(target))
            case SameAtom(left, right) | DifferentAtom(left, right):
                return type(atom)(variable(left), variable(right))
            case ClassAtom(_, argument):
                return replace(atom, argument=variable(argument))
        return atom

    given = dict.fromkeys(each for atom in rule.body + rule.head for each in arguments_of(atom))
    body = list(map(rewritten, rule.body))
    body += (
        ClassAtom(OneOf((term,)), variable(term)) for term in given if isinstance(term, str) and not is_literal(term)
    )
    bound = variables_of(*(atom for atom in body if isinstance(atom, ClassAtom | PropertyAtom)))
    compared = variables_of(*(atom for atom in body if isinstance(atom, SameAtom | DifferentAtom)))
    body += (ClassAtom(TOP, each) for each in compared or [Variable("=")] * (not bound) if each not in bound)
    return [atom for atom in dict.fromkeys(body) if not isinstance(atom, SameAtom)], list(map(rewritten, rule.head))


def _add_join(
    normaliser: Normaliser, body: Sequence[RuleAtom], head: Sequence[RuleAtom], refuted: Condition | None
) -> None:
    clauses, axiom = normaliser.clauses, normaliser.axiom
    stored = [atom for atom in body if isinstance(atom, ClassAtom | PropertyAtom)]
    number = {variable: n for n, variable in enumerate(variables_of(*stored, *body))}

    def numbers(atom: RuleAtom) -> tuple[int, ...]:
        return tuple(number[each] for each in arguments_of(atom) if isinstance(each, Variable))

    def tested(atom: ClassAtom | PropertyAtom) -> Pattern:
        if isinstance(atom, ClassAtom):
            return Pattern(normaliser.body(nnf(atom.expression)), numbers(atom))
        is_joined = sum(atom.object in arguments_of(other) for other in stored) > 1
        return Pattern((normaliser.compared if is_joined else normaliser.chosen)(atom.property), numbers(atom))

    def derived(atom: RuleAtom) -> Iterator[Pattern]:
        if isinstance(atom, ClassAtom):
            yield Pattern(normaliser.implying(nnf(atom.expression)), numbers(atom))
        elif isinstance(atom, PropertyAtom):
            yield Pattern(normaliser.role(atom.property), numbers(atom))
        elif isinstance(atom, DifferentAtom):
            # A role of its own, so that a loop along it is a clash that names this rule.
            apart = Property(f"_:different{len(clauses.differing)}")
            clauses.differing.append(normaliser.role(apart))
            x = Variable("=")
            _add_join(normaliser, [PropertyAtom(apart, x, x)], [ClassAtom(BOTTOM, x)], None)
            yield Pattern(clauses.differing[-1], numbers(atom))

    bound, wanted = variables_of(*stored), variables_of(*head)
    conditions = [atom for atom in body if isinstance(atom, BuiltInAtom | RangeAtom)]
    calculations = tuple(
        Calculation(
            tuple(in_order((each for each in group if each in conditions), bound)),
            refuted if refuted in group else None,
            {each: number[each] for each in variables_of(*group) if each in bound},
            {each: number[each] for each in variables_of(*group) if each in wanted and each not in bound},
        )
        for group in linked([*conditions, *filter(None, [refuted])], variables_of)
    )
    clauses.doubts[doubt := clauses.atom()] = Gap(axiom, _UNDECIDED, ("the rest of it",))
    join = Join(
        axiom,
        tuple(map(tested, stored)),
        tuple(numbers(atom) for atom in body if isinstance(atom, DifferentAtom)),
        calculations,
        tuple(pattern for atom in head for pattern in derived(atom)),
        tuple(numbers(atom) for atom in head if isinstance(atom, SameAtom)),
        doubt,
    )
    clauses.joins.append(join)


def linked(items: Iterable[_T], parts: Callable[[_T], Iterable[Hashable]]) -> list[list[_T]]:
    """The items in groups that share no parts. In a group, each item shares a part with one before it.

    >>> linked(["ab", "xy", "cd", "bc"], list)
    [['ab', 'bc', 'cd'], ['xy']]
    """
    rest, groups = list(items), []
    while rest:
        group = [rest.pop(0)]
        for item in group:
            shared = set(parts(item))
            group += (each for each in rest if not shared.isdisjoint(parts(each)))
            rest = [each for each in rest if shared.isdisjoint(parts(each))]
        groups.append(group)
    return groups


def recursive_roles(join: Join, clauses: Clauses) -> set[Role]:
    """The roles that get values from this join's calculations, and from which values may come back to it."""

    def valued(patterns: Iterable[Pattern]) -> set[Role]:
        return {role for role, ends in patterns if len(ends) == 2 and clauses.roles.property(role).data}

    def comes_back(role: Role) -> bool:
        reached = set(clauses.roles.supers(role))
        while True:
            heads = (head for each in clauses.joins if reached & valued(each.body) for head in valued(each.head))
            if not (more := {sup for head in heads for sup in clauses.roles.supers(head)} - reached):
                return bool(reached & valued(join.body))
            reached |= more

    computed = {number for each in join.calculations for number in each.outputs.values()}
    return set(filter(comes_back, valued(each for each in join.head if each.ends[-1] in computed)))
