"""Checks a model that the product claims against the axioms as they were generated, by the definitions of OWL 2.

The model may be infinite, so it is unfolded until each pair of an element and its parent has been seen with some levels
below it. An expression that looks past that frontier, or at data values, is unknown; no axiom may come out false.
"""

from collections import defaultdict
from itertools import combinations, product

from graphscale.rules.clauses import LITERAL

from .syntax import CLASSES, ROLES, role_name
from .turtle import NAMESPACE

_LEVELS = 4
_MOST_ELEMENTS = 250


class Interpretation:
    """Only `unfold` looks at the product's objects, and takes no more from them than names and edges."""

    def __init__(self):
        self.classes, self.edges, self.names, self.frontier = [], defaultdict(set), {}, set()

    @classmethod
    def unfold(cls, model, id_of, same):
        """`id_of` gives each individual's id, and `same` the other names that the product has found for it."""
        self, clauses = cls(), model.ground.clauses
        terms = {atom: term[len(NAMESPACE) + 1 : -1] for term, atom in clauses.classes.items()}

        def new(element):
            self.classes.append({terms.get(atom) for atom in element.label.atoms} & set(CLASSES))
            return len(self.classes) - 1

        def connect(x, roles, y):
            for term, data, inverted in map(clauses.roles.property, roles):
                if not data:
                    self.edges[term[len(NAMESPACE) + 1 : -1]].add((y, x) if inverted else (x, y))

        roots = {
            element: new(element) for element in model.elements if element.parent is None and not _is_value(element)
        }
        for name, number in id_of.items():
            nodes = (model.ground.of.get(id_of.get(each, number)) for each in (name, *same[name]))
            self.names[name] = roots[model.of[next(filter(None, nodes))]]
        for node in model.ground.of.values():
            for role, targets in node.idle_arcs.items():
                for ends in ((model.of[node], model.of[target]) for target in targets):
                    if all(end in roots for end in ends):
                        connect(roots[ends[0]], [role], roots[ends[1]])
        todo, seen = [(element, x, _LEVELS) for element, x in roots.items()], set()
        for element, x, levels in todo:
            if not levels or len(self.classes) > _MOST_ELEMENTS:
                self.frontier.add(x)
                continue
            below = list(element.copies)
            for y, roles in element.near.items():
                if y is element:
                    connect(x, roles, x)
                elif y is not element.parent and (y.parent in (None, element)):
                    below.append((roles, y, 1))
            for roles, y, number in below:
                if y in roots:
                    connect(x, roles, roots[y])
                elif not _is_value(y):
                    for _ in range(number):
                        connect(x, roles, child := new(y))
                        todo.append((y, child, levels - 1 if (element, y) in seen else _LEVELS))
                    seen.add((element, y))
        return self

    def close(self, axioms):
        """Under the property hierarchy and the chains. Afterwards `composite` has the properties that chains imply."""
        rules = [(each[2], [each[1]]) for each in axioms if each[0] == "sub_role"]
        rules += [(each[1], list(each[2:])) for each in axioms if each[0] == "chain"]
        rules += [(each[1], [each[1]] * 2) for each in axioms if each[0] == "transitive"]
        rules += [(each[1], [("inv", each[1])]) for each in axioms if each[0] == "symmetric"]
        self.composite, size = set(), -1
        while size < (size := sum(map(len, self.edges.values())) + len(self.composite)):
            for role, chain in rules:
                pairs = self.pairs(chain[0])
                for step in chain[1:]:
                    onward = _index(self.pairs(step))
                    pairs = {(x, z) for x, y in pairs for z in onward[y]}
                self.edges[role] |= pairs
                if len(chain) > 1 or role_name(chain[0]) in self.composite:
                    self.composite.add(role)
        self._next = {role: _index(self.pairs(role)) for name in ROLES for role in (name, ("inv", name))}

    def pairs(self, role):
        return set(self.edges[role]) if isinstance(role, str) else {(y, x) for x, y in self.edges[role[1]]}

    def facts(self):
        named = self.names.items()
        found = {(a, "type", name) for a, x in named for name in self.classes[x]}
        for (a, x), (b, y) in product(named, named):
            found.update((a, role, b) for role in ROLES if (x, y) in self.edges[role])
            found.update([(a, "same", b)] if x == y and a != b else [])
        return found

    def holds(self, expression, x):
        """True, False, or None for unknown."""
        match expression:
            case "Thing":
                return True
            case str():
                return expression in self.classes[x]
            case ("not", inner):
                return _not(self.holds(inner, x))
            case ("and", *operands):
                found = {self.holds(each, x) for each in operands}
                return False if False in found else None if None in found else True
            case ("or", *operands):
                return _not(self.holds(("and", *(("not", each) for each in operands)), x))
            case ("one", *individuals):
                return x in map(self.names.get, individuals)
            case ("value", role, individual):
                return self.holds(("some", role, ("one", individual)), x)
            case ("self", role):
                return x in self._next[role][x] or (None if x in self.frontier else False)
            case ("some", role, inner):
                return self.holds(("min", role, inner, 1), x)
            case ("all", role, inner):
                return _not(self.holds(("some", role, ("not", inner)), x))
            case ("max", role, inner, most):
                return _not(self.holds(("min", role, inner, most + 1), x))
            case ("min", role, inner, least):
                found = [self.holds(inner, y) for y in self._next[role][x]]
                if found.count(True) >= least:
                    return True
                is_cut = x in self.frontier or (self.frontier and role_name(role) in self.composite)
                return None if is_cut or len(found) - found.count(False) >= least else False
        return None

    def violates(self, axiom):
        everything, name = range(len(self.classes)), self.names.get
        match axiom:
            case ("sub", sub, sup):
                return any(self.holds(("or", ("not", sub), sup), x) is False for x in everything)
            case ("equivalent", left, right):
                return self.violates(("sub", left, right)) or self.violates(("sub", right, left))
            case ("disjoint", left, right):
                return self.violates(("sub", left, ("not", right)))
            case ("domain", role, cls):
                return self.violates(("sub", ("some", role, "Thing"), cls))
            case ("role_range", role, cls):
                return self.violates(("sub", "Thing", ("all", role, cls)))
            case ("functional" | "inverse_functional" as kind, role):
                return self.violates(
                    ("sub", "Thing", ("max", role if kind == "functional" else ("inv", role), "Thing", 1))
                )
            case ("reflexive", role):
                return self.violates(("sub", "Thing", ("self", role)))
            case ("irreflexive", role):
                return any(x == y for x, y in self.edges[role])
            case ("asymmetric", role):
                return bool(self.pairs(role) & self.pairs(("inv", role)))
            case ("disjoint_role", left, right):
                return bool(self.pairs(left) & self.pairs(right))
            case ("key", cls, role) if role in ROLES:
                named = set(self.names.values())
                owners = [x for x in named if self.holds(cls, x)]
                return any(self._next[role][x] & self._next[role][y] & named for x, y in combinations(owners, 2))
            case ("type", a, cls):
                return self.holds(cls, name(a)) is False
            case ("edge" | "no_edge" as kind, a, role, b):
                return ((name(a), name(b)) in self.edges[role]) != (kind == "edge")
            case ("different", *individuals):
                return len(set(map(name, individuals))) < len(individuals)
        return False


def _is_value(element):
    return LITERAL in element.label.atoms


def _not(verdict):
    return None if verdict is None else not verdict


def _index(pairs):
    onward = defaultdict(set)
    for x, y in pairs:
        onward[x].add(y)
    return onward
