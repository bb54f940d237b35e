"""Which classes and properties a gap can reach. All others lack no fact because of it."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import fields, is_dataclass
from typing import Any

from graphscale.ontology.axioms import Axiom, DifferentAtom, Gap, HasKey, SameAtom
from graphscale.ontology.expressions import AtLeast, AtMost, Class, OneOf, Property
from graphscale.rdf.terms import is_literal
from graphscale.rules.cases import CaseClauses
from graphscale.rules.clauses import Atom, Clauses
from graphscale.rules.roles import Role

_Symbol = tuple[bool, Atom | Role]  # whether it is a role, and its number; a role is even
_MERGE: _Symbol = False, -1  # individuals may be equal, and so gain any fact
_CLASH: _Symbol = False, -2  # an alternative may be ruled out


def reach(clauses: Clauses, gaps: Iterable[Gap], unread: Container[Gap]) -> set[str] | None:
    """The terms that may have more facts, or None if any may. `unread` are the gaps of faulty axioms."""
    names = set[str]()
    for gap in gaps:
        if (found := gap.names if isinstance(gap.axiom, str) or gap in unread else _names(gap.axiom)) is None:
            return None
        names |= found
    properties = {role: clauses.roles.property(role).term for role in range(0, len(clauses.roles), 2)}
    todo = [(False, clauses.classes[term]) for term in names if term in clauses.classes]
    todo += [(True, role) for role, term in properties.items() if term in names] + [_CLASH] * bool(names)
    reached, effects = set(todo), _effects(clauses)
    for symbol in todo:
        todo += (more := effects[symbol] - reached)
        reached |= more
    if _MERGE in reached:
        return None
    names.update(term for term, atom in clauses.classes.items() if (False, atom) in reached)
    return names.union(term for role, term in properties.items() if (True, role) in reached)


def _names(axiom: Axiom) -> frozenset[str] | None:
    """None if the axiom may make individuals equal."""
    found = list(parts(axiom.statements or axiom.arguments))
    values = {id(each.filler) for each in found if isinstance(each, AtLeast) and each.count == 1}
    for each in found:
        match each:
            case HasKey() | SameAtom() | DifferentAtom():
                return None
            case AtMost(_, property) | AtLeast(_, property) if not property.data:
                if isinstance(each, AtMost) or each.count > 1:
                    return None
            case OneOf(terms) if terms and not is_literal(terms[0]) and (len(terms) > 1 or id(each) not in values):
                return None
    return frozenset(each.term for each in found if isinstance(each, Class | Property))


def parts(item: Any) -> Iterator[object]:
    """Statements and expressions, with all that is in them."""
    yield item
    if is_dataclass(item):
        item = tuple(getattr(item, field.name) for field in fields(item))
    if isinstance(item, tuple) and not isinstance(item, Property):
        for each in item:
            yield from parts(each)


def _effects(clauses: Clauses) -> dict[_Symbol, set[_Symbol]]:
    """What more facts about each symbol can lead to in one step."""
    effects: dict[_Symbol, set[_Symbol]] = defaultdict(set)

    def atom(number: Atom) -> _Symbol:
        return False, number

    def role(number: Role) -> _Symbol:
        return True, number & ~1

    def lead(causes: Iterable[_Symbol], *results: _Symbol) -> None:
        for cause in causes:
            effects[cause].update(results)

    def edges(number: Role) -> Iterator[_Symbol]:
        return map(role, clauses.roles.subs(number))

    bounds = [(a, each[:2]) for a, found in clauses.at_most.items() for each in found]
    if isinstance(clauses, CaseClauses):
        bounds += ((a, each[:2]) for a, found in clauses.bounds.items() for each in found)
        for a, disjunctions in clauses.disjunctions.items():
            lead([atom(a), _CLASH], *(atom(head) for _, heads in disjunctions for head in heads))
        # Where a count leaves a choice of what to merge, ruling one out can force another.
        for each in (each for found in clauses.bounds.values() for each in found):
            lead([_CLASH], *([] if clauses.roles.property(each.role).data else [_MERGE]))
    for a, implications in clauses.implications.items():
        lead([atom(a)], *(atom(head) for _, head in implications))
    for a, universals in clauses.universals.items():
        for r, filler in universals:
            lead([atom(a), *edges(r)], atom(filler))
    for a, existentials in clauses.existentials.items():
        lead([atom(a)], *(symbol for each in existentials for symbol in (role(each.role), atom(each.filler))))
    for a, (r, filler) in bounds:
        causes = [atom(a), atom(filler), *edges(r)]
        lead(causes, *(edges(r) if clauses.roles.property(r).data else [_MERGE]))
    for a, r in clauses.loops.items():
        lead([atom(a)], role(r))
        lead([role(r)], atom(a))
    lead(map(atom, clauses.nominals), _MERGE)
    lead(map(atom, clauses.required), *(atom(each.inside) for each in clauses.data_ranges.values()))
    for key in clauses.keys:
        lead([atom(key.owner), *(symbol for r in key.roles for symbol in edges(r))], _MERGE)
    for join in clauses.joins:
        body, head = ([(role if len(ends) == 2 else atom)(n) for n, ends in side] for side in (join.body, join.head))
        lead(body, *head, *[_MERGE] * bool(join.same or join.different))
    for r in range(len(clauses.roles)):
        lead([role(r)], *map(role, clauses.roles.supers(r)))
        lead((role(letter) for chain in clauses.roles.chains.get(r, ()) for letter in chain), role(r))
    return effects
