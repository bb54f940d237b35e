"""Gives each existential restriction its witnesses: neighbours, copies of other elements, or else new nodes.

A copy of w can hang below x in place of w's parent p if x and w meet each other's universal restrictions, and to w's
other restrictions x is as good as p. This takes the place of a tableau's blocking, and needs far fewer nodes.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cache

from graphscale.beyond.search.counts import count
from graphscale.beyond.search.ground import Ground, Node
from graphscale.beyond.search.labels import Label, RoleSet
from graphscale.beyond.search.links import Links
from graphscale.beyond.search.model import Element, Model
from graphscale.beyond.search.offers import Offer, offer_of
from graphscale.rules.clauses import LITERAL, Atom, Existential
from graphscale.rules.roles import Role, inverses

Need = tuple[Atom, Existential]
Copies = list[tuple[RoleSet, Element, int]]

_GROWTH = 4
_FEW = 8


class Witnesses:
    """It lasts for a whole search, since most offers and most needs come up in every model."""

    def __init__(self, ground: Ground) -> None:
        self._ground, self._supers = ground, ground.clauses.roles.supers
        self._offer = cache(offer_of)
        self._links = Links(ground, self._offer)
        self._grown = Counter[Hashable]()

    def check(self, model: Model) -> None:
        self._model = model
        self._by_role: dict[Role, dict[Offer, Element]] = defaultdict(dict)
        self._found: dict[tuple[Role, Atom], list[tuple[Offer, Element]]] = {}
        self._broods: dict[Label, dict[frozenset[Hashable], list[tuple[Offer, Element]]]] = defaultdict(dict)
        self._plans: dict[Label, tuple[Copies, list[Need]]] = {}
        self._quota = Counter[Hashable]()
        self._collect()
        self._links.enter(model)
        # Roots come last: a copy that has an edge to a root cannot hang below that root.
        for x in sorted(model.elements, key=lambda each: each.parent is None):
            if x.label.existentials:
                self._serve(x)

    def _collect(self) -> None:
        for x in self._model.elements:
            brood = []
            for y, roles in x.near.items():
                is_shared = y.parent is None and x.parent is not None and y is not x.parent and not y.is_many
                if y.parent is x or is_shared:
                    brood.append((offer := self._offer(roles, y.label, None if is_shared else x.label), y))
                    if offer not in self._by_role[min(roles)]:
                        for role in roles:
                            self._by_role[role][offer] = y
            if len(brood) > 1:
                self._broods[x.label].setdefault(frozenset(Counter(offer for offer, _ in brood).items()), brood)

    def _candidates(self, existential: Existential) -> list[tuple[Offer, Element]]:
        role, filler, _, _ = existential
        if (found := self._found.get((role, filler))) is None:
            found = [(offer, y) for offer, y in self._by_role[role].items() if offer.label.meets(filler)]
            found.sort(key=lambda each: (len(each[0].roles), len(each[0].label.atoms)))
            roles, nominal = self._supers(role), self._model.of.get(self._ground.nominals.get(filler))  # type: ignore[arg-type]
            if nominal and not nominal.parent and not self._ground.labels.disjoint(roles):
                found.insert(0, (self._offer(roles, nominal.label, None), nominal))
            self._found[role, filler] = found
        return found

    def _plan(self, label: Label) -> tuple[Copies, list[Need]]:
        """The copies that serve any element with this label, whatever its neighbours are, and the other needs."""
        if (plan := self._plans.get(label)) is None:
            plan = self._plans[label] = [], []
            for need in label.existentials:
                for offer, y in self._candidates(need[1]):
                    if self._is_plain(y) and offer.suits(label) and not label.counts(offer.roles, offer.label):
                        plan[0].append((offer.roles, y, need[1].count))
                        break
                else:
                    plan[1].append(need)
            self._ground.formula.budget.spend(len(label.existentials))
        return plan

    def _is_plain(self, y: Element) -> bool:
        """Whether any number of its copies can hang below any element."""
        return y.parent is not None and (y.room > 1 << 31 if LITERAL in y.label.atoms else not self._ground.nominals)

    def _serve(self, x: Element) -> None:
        plain, needs = self._plan(x.label)
        missing = {need: lack for need in needs if (lack := self._lack(x, need[1])) > 0}
        x.copies = list(plain)
        if not missing:
            return
        copies, unmet = self._pick(x, missing)
        for brood in self._broods[x.label].values() if unmet else ():
            if self._adopt(x, missing, brood):
                copies, unmet = [(offer.roles, y, 1) for offer, y in brood], []
                break
        x.copies += copies
        for need in unmet:
            self._grow(x, need)

    def _lack(self, x: Element, existential: Existential) -> int:
        role, filler, wanted, _ = existential
        have = sum(role in roles and y.label.meets(filler) for y, roles in x.near.items()) if x.near else 0
        return wanted - (have or (bool(x.links) and self._links.give(x, role, filler)))

    def _pick(self, x: Element, missing: dict[Need, int]) -> tuple[Copies, list[Need]]:
        """Greedily, with the witnesses that meet most needs first."""
        copies: Copies = []
        unmet, left = [], dict(missing)

        def met(offer: Offer) -> list[Need]:
            return [need for need in left if need[1].role in offer.roles and offer.label.meets(need[1].filler)]

        for need in missing:
            if (lack := left[need]) <= 0:
                continue
            found = (each for each in self._candidates(need[1]) if each[0].suits(x.label))
            if x.label.counting(self._supers(need[1].role)):
                found = (each for each in sorted(found, key=lambda each: -len(met(each[0]))))
            for offer, y in found:
                if self._fits(x, [*copies, (offer.roles, y, lack)], 1):
                    copies.append((offer.roles, y, lack))
                    left.update((each, left[each] - lack) for each in met(offer))
                    break
            else:
                unmet.append(need)
        self._ground.formula.budget.spend(3 * len(missing))
        return copies, unmet

    def _adopt(self, x: Element, missing: dict[Need, int], brood: list[tuple[Offer, Element]]) -> bool:
        """Whether all children of another element with the same label do for this one."""
        return all(
            sum(each.role in offer.roles and offer.label.meets(each.filler) for offer, _ in brood) >= lack
            for (_, each), lack in missing.items()
        ) and self._fits(x, [(offer.roles, y, 1) for offer, y in brood], len(brood))

    def _fits(self, x: Element, copies: Copies, new: int) -> bool:
        """Whether the last ones of these can join the others."""
        for position in range(len(copies) - new, len(copies)):
            roles, y, number = copies[position]
            if y.parent is None:
                # An edge between two roots would be a fact, which only the formula may choose.
                if x.parent is None or number > 1 or y in x.near or any(y is z for _, z, _ in copies[:position]):
                    return False
            elif LITERAL in y.label.atoms:
                if y.room <= crowd(self._model, x):
                    return False
            elif x.parent is None and ((x in y.near and x is not y.parent) or any(x is z for _, z, _ in y.copies)):
                return False
            for _, bound in x.label.counts(roles, y.label):
                added = sum(n for way, z, n in copies if bound.role in way and bound.filler in z.label.atoms)
                if count(self._model, x, bound) + added > bound.most:
                    return False
        return True

    def _grow(self, x: Element, need: Need) -> None:
        """Of the elements that lack the same thing, ever more get a child of their own: one may do for all."""
        self._model.is_faulty = True
        ground, node, (atom, existential) = self._ground, x.node, need
        role, filler, wanted, _ = existential
        kind = existential, x.label.along(roles := self._supers(role))
        if not any(x.label.counts(roles & others, y.label) for y, others in x.near.items() if y.parent is None):
            if self._quota.setdefault(kind, 1 + (_GROWTH - 1) * self._grown[kind]) <= 0:
                return
            self._quota[kind] -= 1
        self._grown[kind] += 1
        if self._foresee(x, atom, roles):
            return
        if filler in ground.nominals and wanted == 1:
            ground.add(-node.literal(atom), ground.edge(node, role, ground.nominals[filler]))
        elif have := len(node.children.get(need, ())):
            for _ in range(min(wanted, max(_FEW, 2 * have)) - have):
                ground.child(node, *need)
        elif (
            wanted == 1
            and any(each.most == 1 for _, each in x.label.counting(roles))
            and (ways := self._links.sure_ways(node, role))
        ):
            self._push(node, need, ways)
        else:
            self._descend(ground.child(node, *need), roles)

    def _foresee(self, x: Element, atom: Atom, roles: RoleSet) -> bool:
        """Add what the Horn rules say that a child would tell it. Returns whether any of that is new."""
        ground, node = self._ground, x.node
        telling = (each for each in node.atoms if each in x.label.atoms and each in ground.clauses.universals)
        premises = {atom, *(a for a in telling if any(role in roles for role, _ in ground.clauses.universals[a]))}
        if not (premises := premises - node.base.atoms):
            return False
        news = ground.labels.implied(node.base.atoms | premises).atoms - x.label.atoms
        for head in sorted(news):
            ground.add(-node.active, *(-node.atoms[each] for each in sorted(premises)), ground.holds(node, head))
        return bool(news)

    def _push(self, node: Node, need: Need, ways: list[Role]) -> None:
        """In place of a child, all that a link may lead to can become the witness."""
        ground = self._ground
        child, *pushed = (ground.formula.variable() for _ in range(len(ways) + 1))
        ground.add(-node.literal(need[0]), child, *pushed)
        ground.child(node, *need, child)
        for way, literal in zip(ways, pushed, strict=True):
            for target in node.links[way]:
                ground.add(-literal, ground.holds(target, need[1].filler))

    def _descend(self, first: Node, first_roles: RoleSet) -> None:
        """Saves a round for each level, where the Horn rules call for a kind of child that there is none of yet."""
        for node, roles in (todo := [(first, first_roles)]):
            back, above = inverses(roles), (node.parent or node).base.atoms
            for atom, each in node.base.existentials if not node.base.special else ():
                kind = each, node.base.along(supers := self._supers(each.role))
                is_met = (each.role in back and each.filler in above) or each.filler in self._ground.nominals
                if not (self._grown[kind] or is_met):
                    self._grown[kind] += 1
                    self._quota[kind] = 0
                    todo.append((self._ground.child(node, atom, each), supers))


def crowd(model: Model, x: Element) -> int:
    """No member has more neighbours than this, so a value with more room can differ from all of them."""
    wanted = sum(each.count for _, each in x.label.existentials if model.ground.clauses.roles.property(each.role).data)
    linked = sum(most for targets in x.links.values() for target, most in targets.items() if target.base.is_given)
    return wanted + sum(y.label.is_given for y in x.near) + (linked << 31 * bool(x.collapse))
