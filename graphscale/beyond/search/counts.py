"""Checks what looks at several edges of an element at once: at-most restrictions, disjoint roles and loops.

A(x)    A ⊑ ≤n R.B    R(x,y0) B(y0) … R(x,yn) B(yn)
---------------------------------------------------
          yi = yj  for some i < j
"""

from itertools import combinations
from math import comb

from graphscale.beyond.search.formula import FALSE, Literal
from graphscale.beyond.search.ground import Node
from graphscale.beyond.search.model import Element, Model
from graphscale.rules.cases import Bound
from graphscale.rules.clauses import Atom
from graphscale.rules.roles import inverse

_FEW = 40
_MANY = 1 << 62


def check_counts(model: Model) -> None:
    supers = model.ground.clauses.roles.supers
    for x in model.elements:
        counting = x.label.counting
        ways = (*x.near.values(), *map(supers, x.links))
        for atom, bound in dict.fromkeys(each for roles in ways for each in counting(roles)):
            if count(model, x, bound) > bound.most:
                _merge_some(model, x, atom, bound)


def count(model: Model, x: Element, bound: Bound) -> int:
    """The most neighbours that the restriction counts, for any member."""
    weights = weights_of(model, x, bound)
    total, node = sum(weights.values()), x.node
    if (
        total <= 1
        or x.collapse
        or x.has_joined
        or (most := model.ground.data.degrees.get((node.vertex or 0, bound.role))) is None
    ):
        return total
    # No member has more edges than its vertex's degree. Where the loop has counted them, it has at most one.
    supers = model.ground.clauses.roles.supers
    linked = {model.of.get(y) for role, targets in x.links.items() if bound.role in supers(role) for y in targets}
    old = [y for y in weights if y in linked or model.is_constant(x, y, bound.role)]
    enforced = any(each == bound for _, each in node.base.counting(frozenset({bound.role})))
    if enforced and bound.most == 1 and all(bound.filler in each.base.atoms for y in old for each in y.nodes):
        most = min(most, 1)
    new = [y for y in weights if y in x.near and bound.role in x.near[y] and not model.is_constant(x, y, bound.role)]
    return min(total, most + sum(weights[y] for y in new))


def weights_of(model: Model, x: Element, bound: Bound) -> dict[Element, int]:
    """The counted neighbours, each with the number of individuals that it may be to one member."""
    role, filler, _, _ = bound
    weights = {}
    for y, roles in x.near.items():
        if role in roles and filler in y.label.atoms:
            is_one = not y.is_many or y is x.parent or (x.is_many and x.node.family == y.node.family)
            weights[y] = 1 if is_one else _MANY
    supers = model.ground.clauses.roles.supers
    for way, targets in x.links.items():
        for target, most in targets.items() if role in supers(way) else ():
            if (linked := model.of.get(target)) and filler in linked.label.atoms:
                weights[linked] = weights.get(linked, 0) + (_MANY if x.collapse else most) if linked.is_many else 1
    return weights


def _merge_some(model: Model, x: Element, atom: Atom, bound: Bound) -> None:
    ground, weights = model.ground, weights_of(model, x, bound)
    counted = sorted(weights, key=hash)
    size = min(bound.most + 1, len(counted))
    groups = (
        combinations(counted, size)
        if comb(len(counted), size) <= _FEW
        else ((*counted[: size - 1], last) for last in counted[size - 1 :])
    )
    ends = {y: model.endpoint(x, y, bound.role) for y in counted}
    if ground.data.links and _merge_all(model, x, atom, bound, [ends[y][0] for y in counted if y.parent is None]):
        return
    for chosen in groups:
        nodes = [ends[y][0] for y in chosen]
        clause = [-x.node.literal(atom), ground.violation(bound.clash), *(each for y in chosen for each in ends[y][1])]
        clause += (-ground.holds(node, bound.filler) for node in nodes)
        pairs = list(combinations(nodes, 2))
        ground.formula.budget.spend(len(pairs))
        for pair in pairs:
            clause.append(equal := ground.equal(*pair))
            # Merging what has no name of its own keeps the model small, and puts no fact in doubt.
            is_free = any(node.parent or node.family is not None for node in pair)
            if (len(pairs) == 1 or (is_free and len(pairs) <= _FEW)) and ground.share(equal) and is_free:
                ground.formula.favour(equal)
        if all(weights[y] == 1 and bound.role in x.near.get(y, ()) for y in chosen):
            model.require(*clause)
        else:
            singles = (ground.single(ends[y][0]) for y in chosen if weights[y] > 1)
            model.prefer(None, *clause, *singles, *(-literal for literal in x.collapse))


def _merge_all(model: Model, x: Element, atom: Atom, bound: Bound, roots: list[Node]) -> bool:
    """In a summary, the overlapping choices of many vertices are quickest made by merging all that they count."""
    ground = model.ground
    if bound.role not in ground.guesses:
        ground.guesses[bound.role] = ground.formula.variable()
    if (guess := ground.guesses[bound.role]) == FALSE or bound.most == 1:
        return False
    wanted = [ground.single(node) for node in roots if model.of[node].is_many]
    wanted += (ground.equal(roots[0], node) for node in roots[1:])
    for literal in wanted:
        ground.share(literal)
        model.require(-guess, -x.node.literal(atom), literal)
    model.is_shrinking |= bool(wanted)
    return bool(wanted)


def check_pairs(model: Model) -> None:
    """R(x,y), S(x,y), R and S disjoint  ⟹  ⊥          R(x,y), x = y  ⟹  x has a loop of R"""
    ground, clauses = model.ground, model.ground.clauses
    tested = clauses.roles.below(clauses.tested_loops)
    for x in model.elements if tested or clauses.disjoint_roles else ():
        near = _with_links(model, x)
        for role in sorted(tested & near[x]) if x in near else ():
            if clauses.loop(role) not in x.label.atoms:
                model.require(*model.without(x, x, role), ground.holds(x.node, clauses.loop(role)))
        for y, roles in near.items() if clauses.disjoint_roles else ():
            for first, second, clash in ground.labels.disjoint(roles):
                clause: list[Literal] = [*model.without(x, y, first), *model.without(x, y, second)]
                model.require(*clause, ground.violation(clash))


def _with_links(model: Model, x: Element) -> dict[Element, frozenset[int]]:
    """Links count where they may now join two individuals that another edge joins: the loop has checked the rest."""
    near, supers = dict(x.near), model.ground.clauses.roles.supers
    for role, targets in x.links.items():
        for target in targets:
            if (y := model.of.get(target)) and (x.collapse or y.collapse or (y in x.near and y is not x)):
                near[y] = near.get(y, frozenset()) | supers(role) | (supers(inverse(role)) if y is x else frozenset())
    return near
