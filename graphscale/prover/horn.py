"""The built-in prover: reads each star's conclusions off its saturated context."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from graphscale.abstraction.stars import Conclusions, Shortcut, Signature, Unique
from graphscale.prover.calculus import Calculus
from graphscale.prover.contexts import Context
from graphscale.prover.shortcuts import shortcuts
from graphscale.rules.clauses import AtMostOne, Atom, Atoms, Clauses
from graphscale.rules.path_automaton import PathAutomaton
from graphscale.rules.roles import Role, inverse


class HornProver:
    name = "horn"

    def __init__(self, clauses: Clauses) -> None:
        self._clauses = clauses
        self.calculus = Calculus(clauses)
        self.literals = self.calculus.values.literals
        self._obvious = cache(self._known_to_leaf)
        self._centres: dict[Atoms, Context] = {}
        # Many stars share a centre, which changes only with what is known of the nominals.
        self._bare, self._counted = cache(self._without_leaves), cache(Context.counted)

    def prove(self, signatures: Sequence[Signature]) -> list[Conclusions]:
        return [self._conclude(self._centre(classes), roles) for classes, roles in signatures]

    def learn(self, nominal: Atom, classes: Atoms) -> bool:
        """Take note of a nominal's classes. Returns whether earlier conclusions may now fall short."""
        if matters := self.calculus.learn(nominal, classes):
            self._bare.cache_clear()
            self._counted.cache_clear()
        return matters

    def shortcuts(self, signatures: Sequence[Signature], automaton: PathAutomaton) -> list[set[Shortcut]]:
        return shortcuts([self._centre(signature.classes) for signature in signatures], automaton)

    def _centre(self, classes: Atoms) -> Context:
        # Signatures that differ only in what follows anyway share one context.
        seed = self._centres[classes].seed if classes in self._centres else classes
        return self.calculus.centre(seed)

    def _without_leaves(self, centre: Context) -> Conclusions:
        classes = frozenset(centre.atoms)
        self._centres.setdefault(classes, centre)
        if centre.clash is not None:
            return Conclusions(classes)
        targets = ((y, self.calculus.target(y)) for y in centre.successors)
        links = frozenset((role, target) for y, target in targets if target is not None for role in y.told)
        return Conclusions(classes, links=links, nominals=frozenset(centre.reports))

    def _conclude(self, centre: Context, roles: frozenset[Role]) -> Conclusions:
        bare = self._bare(centre)
        if centre.clash is not None or not roles:
            return bare
        supers = self._clauses.roles.supers
        leaves = {role: centre.along(supers(role)) for role in roles}
        limited: dict[AtMostOne, set[Role]] = defaultdict(set)
        for role in roles if centre.at_most else ():
            for restriction in centre.limits(supers(role)):
                limited[restriction].add(role)
        unique = set()
        for restriction, counted in limited.items():
            witnesses = self._counted(centre).get(restriction)
            seed, told = (witnesses[0].seed, witnesses[0].told) if witnesses else (frozenset(), frozenset())
            # Where every neighbour is counted, the classes are an ordinary conclusion about the leaf.
            certain = [role for role in counted if restriction.filler in self._obvious(role)]
            for role in certain:
                leaves[role] |= seed
            seed = seed if len(certain) < len(counted) else frozenset()
            unique.add(Unique(*restriction, seed, told - supers(restriction.role)))
        told_leaves = frozenset((role, news) for role, atoms in leaves.items() if (news := atoms - self._obvious(role)))
        return Conclusions(bare.classes, told_leaves, frozenset(unique), bare.links, bare.nominals)

    def _known_to_leaf(self, role: Role) -> set[Atom]:
        """What a neighbour along the role derives from that alone, and so need not be told."""
        return Context(self.calculus.index, self._clauses.domain(inverse(role)), is_centre=True).atoms
