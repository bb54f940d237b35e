"""The individuals that a change can reach.

An *open* individual gets its classes anew. It starts from its *floor*, which is what its own triples say, so nothing
survives by supporting itself. If its old star told a neighbour more than its floor does, that one is opened too.

A *rewired* individual also gets its derived edges and its other names anew. Those come from steps that look along
certain roles: counts, keys, paths and rules. So whoever sees a rewired individual along those roles is rewired too,
and all that a rewired one sees is open.

Whatever is left keeps its facts, since none of them rests on anything that may go.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from graphscale.abstraction.grouping import NODES
from graphscale.abstraction.stars import Signature, Star
from graphscale.rdf.ids import LITERALS, UNNAMED
from graphscale.refine.edges import EDGES, Origin
from graphscale.refine.propagate import leaf_news
from graphscale.refine.representatives import SAME
from graphscale.rules.clauses import THING, Atom
from graphscale.rules.roles import Role, inverse
from graphscale.run.update.stars import Stars
from graphscale.run.update.theory import Anew, Theory
from graphscale.store.changes import Row
from graphscale.store.graph import TRIPLES
from graphscale.store.lookup import Tables

Arc = tuple[int, Role, int]


class Region:
    """The tables have the asserted triples as they are after the change, and all else as it was before."""

    def __init__(self, theory: Theory, stars: Stars, tables: Tables) -> None:
        self.theory, self.stars, self.tables = theory, stars, tables
        self.floors: dict[int, Signature] = {}  # of the open names
        self.needy: set[int] = set()  # those of them that had more than their floor
        self.rewired: set[int] = set()
        self.lapsed: set[int] = set()  # the predicates that have lost their last triple, and may have left the theory
        self.has_nominals = False  # all of them are rewired, with all that may depend on them
        self._seen: set[int] = set()
        self._to_open, self._to_rewire, self._to_see = set[int](), set[int](), set[int]()

    def start(self, changed: Collection[Row], lapsed: set[int]) -> None:
        """Open the ends of the triples that came or went."""
        theory, arcs, self.lapsed = self.theory, list[Arc](), lapsed
        for s, p, o in changed:
            if p in (theory.same_as, theory.different_from) and o < LITERALS:
                self._to_rewire.update((s, o))
            elif p == theory.type:  # the class may have left the theory with its last member
                self._to_open.add(s)
            elif (role := self.role_of(s, p, o)) is not None:
                arcs += [(s, role, o)] if o >= LITERALS else [(s, role, o), (o, inverse(role), s)]
            elif p in lapsed:
                self._to_open.update((s, o))
        old = self.signatures(self._to_open.union(x for x, _, _ in arcs))  # in one scan
        for x, role, y in arcs:
            is_seen = role in theory.sight or (y >= LITERALS and inverse(role) in theory.sight)
            is_derivable = role in theory.derivable or theory.derives_edges(theory.star(old[x]))
            (self._to_rewire if is_seen or is_derivable else self._to_open).add(x)

    def grow(self) -> bool:
        """Follow up all that has been noted. Returns whether that has added anything."""
        size = len(self.floors), len(self.rewired), len(self._seen)
        while self._to_open or self._to_rewire or self._to_see:
            rewire, self._to_rewire = self._to_rewire - self.rewired, set()
            see, self._to_see = self._to_see - self._seen, set()
            batch, self._to_open = {x for x in self._to_open | rewire | see if x < UNNAMED} - self.floors.keys(), set()
            for step, some in ((self._open, batch), (self._rewire, rewire), (self._see, see)):
                if some:
                    self.tables.spend(len(some))
                    step(some)
        return size != (len(self.floors), len(self.rewired), len(self._seen))

    def note(self, signatures: dict[int, Signature], merged: dict[int, int], edges: Collection[Row]) -> None:
        """Take note of where a run has gone beyond the region. `merged` takes names to their new representatives."""
        theory, names = self.theory, {x for x in (*signatures, *merged) if x < UNNAMED}
        old, representative = self.signatures(names), self.representatives(names)
        gains = {}
        for x in names:
            if (now := merged.get(x, x)) != representative[x]:
                self._to_rewire.update((x, now))
            if (new := signatures.get(now, Signature())) == old[x] or not (new.classes or x in self.floors):
                continue
            if x in theory.nominals and new.classes != old[x].classes:
                self._open_nominals()
            if theory.outdoes(theory.star(new), theory.star(old[x])):
                self._to_rewire.add(x)
            self._to_open.add(x)
            gains[representative[x]] = theory.star(old[x]), theory.star(new)
        self._spread(gains)
        arcs = [arc for arc in arcs_of(edges) if arc[0] in self.rewired]
        self._look(arcs)
        self._meet_by_keys(signatures, arcs)

    def role_of(self, s: int, p: int, o: int) -> Role | None:
        """None unless the triple is a property assertion."""
        theory = self.theory
        return None if p in theory.undeclared and s in theory.annotated else theory.roles.get((p, o >= LITERALS))

    def representatives(self, names: Iterable[int]) -> dict[int, int]:
        found = {x: x for x in names}
        return found | self.tables.values(SAME, "x", (x for x in found if x < UNNAMED))

    def groups(self, names: Iterable[int]) -> list[Row]:
        """The rows of `SAME` for all names of these individuals."""
        return self.tables.find(SAME, "representative", self.representatives(names).values())

    def signatures(self, names: Iterable[int]) -> dict[int, Signature]:
        """As they are stored."""
        representative = self.representatives(names)
        star = self.tables.values(NODES, "x", representative.values())
        return {x: self.stars.signatures[star.get(y, 0)] for x, y in representative.items()}

    def arcs(self, nodes: Collection[int], roles: Collection[Role]) -> Iterator[Arc]:
        """The stored ones of these roles that start at these nodes."""
        names = [x for x in nodes if x < LITERALS and any(role % 2 == 0 for role in roles)]
        yield from ((s, r, o) for s, r, o, _ in self.tables.find(EDGES, "s", names) if r in roles)
        backward = {inverse(role) for role in roles if role % 2}
        yield from ((o, inverse(r), s) for s, r, o, _ in self.tables.find(EDGES, "o", nodes, ("r", backward)))

    def _open(self, names: set[int]) -> None:
        theory, old, lost = self.theory, self.signatures(names), dict[int, set[Role]]()
        self._to_rewire.update(*self.groups(names))
        self.tables.find(EDGES, "s", names)  # all will be needed, and so take one scan
        for x, floor in self._floors(names).items():
            self.floors[x], (classes, roles) = floor, old[x]
            least = theory.least_star(Signature(floor.classes, roles))
            if not roles <= floor.roles:
                self.needy.add(x)
            if classes <= least.signature.classes:
                continue
            self.needy.add(x)
            star = theory.star(old[x])
            lost[x] = {role for role, _ in leaf_news(least, star)}
            if theory.outdoes(star, least):
                self._to_rewire.add(x)
            if x in theory.nominals:
                self._open_nominals()
            elif theory.is_near_nominal(old[x]):
                self._to_open.update(theory.nominals)
        told = self.arcs([x for x in lost if lost[x]], set[Role]().union(*lost.values()))
        self._to_open.update(y for x, role, y in told if role in lost[x])

    def _floors(self, names: set[int]) -> dict[int, Signature]:
        theory = self.theory
        classes = {x: set(theory.stated.get(x, ())) for x in names}
        roles, equalities = defaultdict[int, set[Role]](set), (theory.same_as, theory.different_from)
        for s, p, o in self.tables.find(TRIPLES, "s", names):
            if p == theory.type and o in theory.atoms:
                classes[s].update((THING, theory.atoms[o]))
            elif p in equalities and o < LITERALS:
                classes[s].add(THING)
            elif (role := self.role_of(s, p, o)) is not None:
                roles[s].add(role)
        unsure = set()  # an undeclared property may be an annotation; if not, it only makes its ends individuals
        for o, p in self.tables.pairs(TRIPLES, "o", names, "p"):
            if p in equalities:
                classes[o].add(THING)
            elif p in theory.undeclared and theory.annotated:
                unsure.add(o)
            elif (p, False) in theory.roles:
                roles[o].add(inverse(theory.roles[p, False]))
        for s, p, o in self.tables.find(TRIPLES, "o", (x for x in unsure if not (classes[x] or roles[x]))):
            if (role := self.role_of(s, p, o)) is not None:
                roles[o].add(inverse(role))
        return {
            x: Signature(
                frozenset(classes[x]).union(*(theory.feature(role).classes for role in roles[x])),
                frozenset(roles[x] & theory.leaf_roles),
            )
            for x in names
        }

    def _rewire(self, nodes: set[int]) -> None:
        """A value is not rewired itself, but those that see past it are."""
        theory = self.theory
        if theory.is_sweeping:
            raise Anew("a rule matches individuals that need not be connected")
        self.rewired |= nodes
        if not theory.nominals.keys().isdisjoint(nodes) or (theory.nominals and theory.automaton.reaches_unnamed):
            self._open_nominals()
        merged = {x for group in self.groups(nodes) for x in group}
        edges = [*self.tables.find(EDGES, "s", nodes), *self.tables.find(EDGES, "o", nodes)]
        for s, _, o, origin in edges:
            if origin != Origin.ASSERTED or s in merged or o in merged:
                self._to_open.update((s, o))
        self._look(arc for arc in arcs_of(edges) if arc[0] in nodes)

    def _look(self, arcs: Iterable[Arc]) -> None:
        """Along arcs that start at rewired nodes."""
        for _, role, y in arcs:
            if inverse(role) in self.theory.sight:
                self._to_rewire.add(y)
            if role in self.theory.sight:
                self._to_see.add(y)

    def _see(self, nodes: set[int]) -> None:
        self._seen |= nodes
        self._to_see.update(y for _, _, y in self.arcs(nodes, self.theory.sight))

    def _open_nominals(self) -> None:
        if not self.has_nominals:
            self.has_nominals, theory = True, self.theory
            near = [number for number, signature in self.stars.inhabited() if theory.is_near_nominal(signature)]
            self._to_rewire.update(
                theory.nominals, (x for x, _ in self.tables.find(NODES, "star", near) if x < UNNAMED)
            )

    def _spread(self, gains: dict[int, tuple[Star, Star]]) -> None:
        """Open whoever hears of what individuals gain. It is followed here, since a run would get one edge further."""
        theory, hoped = self.theory, dict[int, Star]()
        while news := {x: told for x, stars in gains.items() if (told := dict(leaf_news(*stars)))}:
            heard = defaultdict[int, set[Atom]](set)
            for x, role, y in self.arcs(news, set[Role]().union(*news.values())):
                if role in news[x] and y < UNNAMED and y not in self.floors:
                    heard[y] |= news[x][role]
            self.tables.spend(len(heard))
            gains = {}
            for y, signature in self.signatures(heard).items():
                old = hoped.get(y) or theory.star(signature)
                if not heard[y] <= old.signature.classes:
                    hoped[y] = theory.star(Signature(old.signature.classes | heard[y], signature.roles))
                    gains[y] = old, hoped[y]
        self._to_open.update(hoped)

    def _meet_by_keys(self, signatures: dict[int, Signature], arcs: list[Arc]) -> None:
        """Bring into sight whoever shares a value with a rewired individual for each property of a key."""
        clauses = self.theory.clauses
        for key in clauses.keys:
            owners = {x for x, _, _ in arcs if x in signatures and key.owner in signatures[x].classes}
            partners: dict[int, set[int]] = {}
            for roles in map(clauses.roles.subs, key.roles):
                values = [(x, value) for x, role, value in arcs if x in owners and role in roles]
                holders, sharing = defaultdict[int, set[int]](set), {x: set[int]() for x in owners}
                for value, _, y in self.arcs({value for _, value in values}, set(map(inverse, roles))):
                    holders[value].add(y)
                for x, value in values:
                    self.tables.spend(len(holders[value]) // 8)
                    sharing[x] |= holders[value]
                partners = {x: found & partners.get(x, found) for x, found in sharing.items()}
            self._to_see.update(*partners.values())


def arcs_of(edges: Iterable[Row]) -> Iterator[Arc]:
    """Each edge from both of its ends."""
    for s, r, o, _ in edges:
        yield s, r, o
        yield o, inverse(r), s
