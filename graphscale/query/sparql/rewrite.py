"""Rewrites of the algebra that keep its solutions and make less work."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Set
from dataclasses import replace

from graphscale.query.sparql.aggregates import FOLDED
from graphscale.query.sparql.algebra import (
    Call,
    Census,
    Closure,
    Distinct,
    Expression,
    Extend,
    Filter,
    Graph,
    Group,
    Join,
    LeftJoin,
    Minus,
    OrderBy,
    Pattern,
    Project,
    Triple,
    Union,
    Values,
    hidden,
    in_scope,
    is_variable,
    join,
    mentioned,
    walk,
)
from graphscale.query.sparql.expressions import is_cheap, is_volatile
from graphscale.rdf.terms import is_literal
from graphscale.rdf.vocabulary import RDF


def push_filters(pattern: Pattern) -> Pattern:
    """Each condition moves to where its variables are first certain. Those that ids decide come before the others."""
    match pattern:
        case Triple() | Closure() | Census() | Values():
            return pattern
        case Join(parts):
            return join(map(push_filters, parts))
        case Union(parts):
            return Union(tuple(map(push_filters, parts)))
        case Filter(inner, condition):
            inner = push_filters(inner)
            for each in _conjuncts(condition):
                inner = _pushed(inner, _by_ids(each, _resources(inner)))
            return inner
        case Minus(inner, right):
            return Minus(push_filters(inner), push_filters(right))
        case LeftJoin(inner, right, conditions):
            right, kept, outer = push_filters(right), [], in_scope(inner) - in_scope(right, certain=True)
            for each in (
                _by_ids(each, _resources(right)) for condition in conditions for each in _conjuncts(condition)
            ):
                if is_cheap(each) and not mentioned(each) & outer:
                    right = _pushed(right, each)
                else:
                    kept.append(each)
            return LeftJoin(push_filters(inner), right, tuple(kept))
    return replace(pattern, inner=push_filters(pattern.inner))


def _conjuncts(condition: Expression) -> Iterator[Expression]:
    if isinstance(condition, Call) and condition.name == "&&":
        for argument in condition.arguments:
            yield from _conjuncts(argument)
    else:
        yield condition


def _resources(pattern: Pattern) -> set[str]:
    """Variables that are sure not to be literals."""
    match pattern:
        case Triple(s, p):
            return {s, p}
        case Join(parts):
            return {variable for part in parts for variable in _resources(part)}
        case Filter() | Extend() | LeftJoin() | Minus() | Graph():
            return _resources(pattern.inner)
    return set()


def _by_ids(condition: Expression, resources: Set[str], positive: bool = True) -> Expression:
    """With sameTerm for = where it can stand. In a `positive` place, an error is as good as false."""
    match condition:
        case Call("&&" | "||" | "!" as name, arguments):
            return Call(name, tuple(_by_ids(each, resources, positive and name != "!") for each in arguments))
        case Call("=", (str(a), str(b))):
            is_text = any(is_literal(side) and not side.endswith(">") for side in (a, b))
            if (positive and is_text) or any(is_variable(side) and side in resources for side in (a, b)):
                return Call("SAMETERM", (a, b))
    return condition


def _pushed(pattern: Pattern, condition: Expression) -> Pattern:
    if is_volatile(condition):
        return Filter(pattern, condition)
    needed, cheap = mentioned(condition) & in_scope(pattern), is_cheap(condition)

    def covers(part: Pattern) -> bool:
        return needed <= in_scope(part, certain=True)

    match pattern:
        case Union(parts) if cheap:
            return Union(tuple(_pushed(part, condition) for part in parts))
        case Join(parts) if cheap:  # the engine takes it on to the triples
            inner = join(_pushed(p, condition) if covers(p) and not isinstance(p, Triple) else p for p in parts)
            return Filter(inner, condition)
        case Join(parts) if len(components := _components(parts)) > 1:
            if found := next(filter(covers, components), None):
                return Join(tuple(_pushed(each, condition) if each is found else each for each in components))
            return Filter(_bucketed(components, condition), condition)
        case Filter(inner, other) if cheap or _goes_further(inner):
            return Filter(_pushed(inner, condition), other)
        case Extend(inner, variable) if variable not in needed:
            return replace(pattern, inner=_pushed(inner, condition))
        case LeftJoin(inner) | Minus(inner) if covers(inner):
            return replace(pattern, inner=_pushed(inner, condition))
        case Graph(inner) | Group(inner) | Project(inner) | Distinct(inner) | OrderBy(inner) if cheap:
            if mentioned(condition) and mentioned(condition) <= in_scope(pattern, True) & in_scope(inner, True):
                return replace(pattern, inner=_pushed(inner, condition))
    return Filter(pattern, condition)


def _goes_further(pattern: Pattern) -> bool:
    """Whether a condition on values gains by passing the filters on this pattern."""
    while isinstance(pattern, Filter):
        pattern = pattern.inner
    return isinstance(pattern, LeftJoin | Minus | Extend) or len(_components(_parts(pattern))) > 1


def _parts(pattern: Pattern) -> tuple[Pattern, ...]:
    return pattern.parts if isinstance(pattern, Join) else (pattern,)


def _components(parts: tuple[Pattern, ...]) -> list[Pattern]:
    """Joins that share no variable."""
    found: list[Pattern] = []
    for part in parts:
        linked = [each for each in found if in_scope(each) & in_scope(part)]
        found = [*(each for each in found if each not in linked), join([*linked, part])]
    return found


def _bucketed(components: list[Pattern], condition: Expression) -> Pattern:
    """An equality between two components becomes a variable that they share, so that not all pairs are tried."""
    if isinstance(condition, Call) and condition.name == "=":
        a, b = (
            next((n for n, part in enumerate(components) if mentioned(side) <= in_scope(part, certain=True)), None)
            for side in condition.arguments
        )
        if a is not None and b is not None:
            key = hidden()
            for number, side in zip((a, b), condition.arguments, strict=True):
                keyed = Extend(components[number], key, Call("bucket of", (side,)))
                components[number] = Filter(keyed, Call("BOUND", (key,)))
    return join(components)


def count_by_stars(group: Group, classes: Set[str]) -> tuple[Group, str | None]:
    """Members of classes that are only counted need not be listed. Also gives the variable that has their number."""
    if is_volatile(group) or any(a.name in FOLDED or (a.distinct and a.argument is None) for a in group.aggregates):
        return group, None
    uses = Counter(filter(is_variable, walk(group)))
    uses.subtract(each.argument for each in group.aggregates if each.name == "COUNT")
    weight, counted = hidden(), list[str]()

    def rewritten(pattern: Pattern, is_set: bool) -> Pattern:
        """`is_set` tells that the pattern is the whole group's, but for filters."""
        if isinstance(pattern, Triple | Join) and not counted:
            typed = defaultdict(list)
            for part in _parts(pattern):
                if isinstance(part, Triple) and part.p == RDF.type:
                    typed[part.s].append(part)
            for member, triples in typed.items():
                names = tuple(triple.o for triple in triples)
                rest = [part for part in _parts(pattern) if part not in triples]
                once = is_set and all(isinstance(part, Triple) for part in rest)
                once &= in_scope(pattern) <= {member, *group.keys}  # so a group has each member once
                needs_once = any(each.distinct and each.argument == member for each in group.aggregates)
                if uses[member] == len(names) and (len(names) == 1 or classes >= set(names)) and once >= needs_once:
                    counted.append(member)
                    return join([Census(names, weight), *rest])
        match pattern:
            case Join(parts) | Union(parts):
                return replace(pattern, parts=tuple(rewritten(part, False) for part in parts))
            case LeftJoin(inner, right):
                return replace(pattern, inner=rewritten(inner, False), right=rewritten(right, False))
            case Filter(inner) | Extend(inner) | Minus(inner) | OrderBy(inner):
                return replace(pattern, inner=rewritten(inner, is_set and isinstance(pattern, Filter)))
        return pattern

    inner = rewritten(group.inner, True)
    aggregates = (replace(a, argument=weight, distinct=False) if a.argument in counted else a for a in group.aggregates)
    return Group(inner, group.keys, tuple(aggregates)), weight if counted else None
