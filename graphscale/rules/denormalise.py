"""Horn clauses as OWL statements again, with a class for each atom, so that any reasoner can prove stars with them."""

from collections.abc import Iterable, Iterator

from graphscale.ontology.axioms import DisjointClasses, DisjointProperties, Statement, SubClassOf, SubPropertyOf
from graphscale.ontology.expressions import (
    BOTTOM,
    TOP,
    AtLeast,
    AtMost,
    Class,
    Expression,
    HasSelf,
    OneOf,
    Only,
    Property,
    all_of,
)
from graphscale.rules.clauses import LITERAL, THING, Atom, Clauses
from graphscale.rules.roles import Role


def class_of(atoms: Iterable[Atom]) -> Expression:
    return all_of(Class(str(atom)) for atom in sorted(atoms) if atom != THING)


def property_of(clauses: Clauses, role: Role) -> Property:
    return clauses.roles.property(role)._replace(term=str(role & ~1))


def statements(clauses: Clauses) -> Iterator[Statement]:
    """Chains are left out: they are already unfolded into the universal restrictions."""
    yield from _role_statements(clauses)
    for body, head in dict.fromkeys(rule for rules in clauses.implications.values() for rule in rules):
        yield SubClassOf(class_of(body), class_of([head]))
    for group in dict.fromkeys(group for found in clauses.exclusions.values() for group, _ in found):
        yield DisjointClasses(tuple(class_of([atom]) for atom in sorted(group)))
    yield from (SubClassOf(class_of([atom]), BOTTOM) for atom in clauses.clashes)
    for atom in clauses.nominals:
        yield from _equivalence(class_of([atom]), OneOf((f"_:{atom}",)))
    for atom, role in clauses.loops.items():
        if role < clauses.active_roles and not clauses.roles.property(role).data:
            yield from _equivalence(class_of([atom]), HasSelf(property_of(clauses, role)))
    yield from _restrictions(clauses)


def _equivalence(left: Expression, right: Expression) -> tuple[Statement, ...]:
    return SubClassOf(left, right), SubClassOf(right, left)


def _role_statements(clauses: Clauses) -> Iterator[Statement]:
    for role in range(0, clauses.active_roles, 2):
        for sup in sorted(clauses.roles.supers(role) - {role}):
            yield SubPropertyOf((property_of(clauses, role),), property_of(clauses, sup))
    for roles, _ in clauses.disjoint_roles:
        yield DisjointProperties(tuple(property_of(clauses, role) for role in roles))


def _restrictions(clauses: Clauses) -> Iterator[Statement]:
    ranges: dict[Atom, Expression] = {LITERAL: TOP, **dict.fromkeys(clauses.clashes, BOTTOM)}
    ranges |= {each.inside: each.expression for each in clauses.data_ranges.values()}
    ranges |= {atom: each.expression for atom, (each, _, _) in clauses.required.items()}

    def filler(property: Property, atom: Atom) -> Expression:
        return ranges.get(atom, TOP) if property.data else class_of([atom])

    for atom, universals in clauses.universals.items():
        for role, head in universals:
            if (property := property_of(clauses, role)).inverted:
                yield SubClassOf(AtLeast(1, property.inverse(), filler(property, atom)), class_of([head]))
            else:
                yield SubClassOf(class_of([atom]), Only(property, filler(property, head)))
    for atom, existentials in clauses.existentials.items():
        for role, head, count, _ in existentials:
            property = property_of(clauses, role)
            yield SubClassOf(class_of([atom]), AtLeast(count, property, filler(property, head)))
    for atom, restrictions in clauses.at_most.items():
        for role, counted, _ in restrictions:
            property = property_of(clauses, role)
            yield SubClassOf(class_of([atom]), AtMost(1, property, filler(property, counted)))
