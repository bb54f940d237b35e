"""Says what a star stands for in the user's own vocabulary, without helper atoms."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypedDict

from graphscale.abstraction.stars import Signature, Star
from graphscale.ontology.expressions import (
    TOP,
    AtLeast,
    Class,
    Expression,
    HasSelf,
    OneOf,
    all_of,
    any_of,
    conjuncts,
    disjuncts,
)
from graphscale.ontology.manchester import Manchester
from graphscale.rdf.terms import Names, is_reported
from graphscale.refine.state import State
from graphscale.rules.clauses import THING, Atom, Atoms
from graphscale.rules.roles import Role, inverse

_DEEPEST = 4
_MOST_SOURCES = 4


class Leaf(TypedDict):
    property: str
    incoming: bool
    tells: list[str]  # the most specific named classes that the neighbours get


class Wording:
    """A helper is spelt as the ways in which it can be derived, so the wording holds of whatever has the helper.

        A ⊑ ∀R.H  and  B ⊓ C ⊑ H      H is  (inverse R some A) or (B and C)

    What is too deep, too wide or circular is weakened to owl:Thing.
    """

    def __init__(self, state: State, name: Names) -> None:
        self._prover, self._clauses = state.prover, (clauses := state.clauses)
        self.name = name
        self._terms = {atom: term for term, atom in clauses.classes.items() if is_reported(term)}
        self._supers: dict[Atom, Atoms] = {}
        self._conditions: dict[Atom, tuple[Expression, ...]] = {}
        self._known: dict[Atom, Expression] = {
            **{atom: Class(term) if is_reported(term) else TOP for term, atom in clauses.classes.items()},
            **{atom: OneOf((term,)) if term else TOP for atom, term in clauses.nominals.items()},
            **{atom: HasSelf(clauses.roles.property(role)) for atom, role in clauses.loops.items()},
            **{each.inside: each.expression for each in clauses.data_ranges.values()},
            THING: TOP,
        }
        # Each source is a body that holds here, or at the other end of a role; or an individual that is told so.
        self._sources: dict[Atom, list[tuple[Role | None, Atoms] | str]] = defaultdict(list)
        for body, head in dict.fromkeys(rule for rules in clauses.implications.values() for rule in rules):
            self._sources[head].append((None, body))
        for index in (clauses.universals, clauses.existentials):
            for atom, restrictions in index.items():
                for role, filler, *_ in restrictions:
                    self._sources[filler].append((inverse(role), frozenset({atom})))
        for term, atom in sorted(clauses.assertions):
            self._sources[atom].append(term)

    def classes(self, atoms: Iterable[Atom]) -> list[str]:
        return sorted(self._terms[atom] for atom in atoms if atom in self._terms)

    def most_specific(self, atoms: Atoms) -> list[str]:
        named = sorted(atoms & self._terms.keys())
        unseen = [atom for atom in named if atom not in self._supers]
        proofs = self._prover.prove([Signature(frozenset({THING, atom})) for atom in unseen])
        self._supers.update((atom, proof.classes) for atom, proof in zip(unseen, proofs, strict=True))
        above = {sup for atom in named for sup in self._supers[atom] if atom not in self._supers.get(sup, ())}
        return self.classes(set(named) - above)

    def leaves(self, star: Star) -> list[Leaf]:
        told, properties = dict(star.conclusions.leaves), self._clauses.roles.property
        return [
            Leaf(
                property=self.name(properties(role).term),
                incoming=properties(role).inverted,
                tells=list(map(self.name, self.most_specific(told.get(role, frozenset())))),
            )
            for role in sorted(star.signature.roles, key=properties)
            if is_reported(properties(role).term)
        ]

    def conditions(self, star: Star) -> list[str]:
        """What the star's helpers say of its members beyond its classes and leaves: a link, or Manchester syntax."""
        atoms = star.signature.classes
        for atom in atoms - self._conditions.keys():
            self._conditions[atom] = conjuncts(self._spell(atom, ()))
        evident: set[Expression] = {
            *map(Class, self.classes(atoms)),
            *(AtLeast(1, self._clauses.roles.property(role), TOP) for role in star.signature.roles),
        }
        parts = {part for atom in atoms for part in self._conditions[atom] if evident.isdisjoint(disjuncts(part))}
        return sorted(set(map(self._render, parts)))

    def _render(self, condition: Expression) -> str:
        if isinstance(condition, AtLeast) and condition.filler == TOP:
            return f"{'←' if condition.property.inverted else '→'} {self.name(condition.property.term)}"
        return Manchester(self.name)(condition)

    def _spell(self, atom: Atom, within: tuple[Atom, ...]) -> Expression:
        if atom in self._known:
            return self._known[atom]
        sources = self._sources.get(atom, [])
        if atom in within or len(within) == _DEEPEST or not 0 < len(sources) <= _MOST_SOURCES:
            return TOP
        return any_of(self._source(source, (*within, atom)) for source in sources)

    def _source(self, source: tuple[Role | None, Atoms] | str, within: tuple[Atom, ...]) -> Expression:
        if isinstance(source, str):
            return OneOf((source,))
        role, body = source
        holds = all_of(self._spell(atom, within) for atom in sorted(body))
        if role is None:
            return holds
        property = self._clauses.roles.property(role)
        return AtLeast(1, property, holds) if is_reported(property.term) else TOP
