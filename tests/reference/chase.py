"""A naive chase under the Direct Semantics: apply every axiom to everything until nothing changes.

It is meant to be obviously right, so it has no normal form, no blocking and no worklist.
"""

from collections import defaultdict
from itertools import combinations, count
from typing import NamedTuple

from . import rules
from .syntax import BLANKS, CLASSES, DATA_PROPERTIES, INDIVIDUALS, ROLES, inverse, names, tagged, value_of
from .values import Values, can_be_generic

INCONSISTENT = "inconsistent"
_FOLD_PERIOD = 3


class Outcome(NamedTuple):
    """`facts` is INCONSISTENT or a set of (individual, "type" | "same" | property, class | individual | value)."""

    facts: frozenset | str
    finished: bool


def chase(axioms, depth=4, size=60, fold=False):
    """The entailed facts if it finishes, else some of them.

    With `fold`, unnamed individuals below `depth` are reused instead of being cut off. That is a guess:
    a clash then proves nothing, but a finished run is a model, so what it lacks is not entailed.
    """
    structure = _Structure(axioms, depth, size, fold)
    try:
        finished = structure.run()
    except _Clash:
        return Outcome(INCONSISTENT, True)
    return Outcome(structure.facts(), finished)


class _Clash(Exception):
    pass


def _forbid(condition):
    if condition:
        raise _Clash


class _Unknown(NamedTuple):
    """The value that an existential asks for."""

    number: int


class _Structure:
    """Elements are numbers. Tables hold only representatives: a merge rewrites them all."""

    def __init__(self, axioms, depth, size, fold):
        self.axioms, self.max_depth, self.max_size, self.fold = axioms, depth, size, fold
        self.numbers = count()
        self.labels = {}  # element -> the class expressions it must satisfy; a dict keeps runs repeatable
        self.origin = {}  # element -> (depth, the individual it descends from)
        self.links = defaultdict(set)  # (element, role) -> elements, kept in both directions
        self.data = defaultdict(set)  # (element, data property) -> values and unknowns
        self.unknowns = {}  # unknown -> the values it may still take
        self.undecided = defaultdict(set)  # unknown -> ranges that it may or may not be in
        self.unequal = set()
        self.equal, self.equal_data = [], []  # merges wait for the end of a pass
        self.reused = {}
        self.changed = False
        self.element = {a: self.create(0, a) for a in names(axioms, INDIVIDUALS + BLANKS)}
        if not self.element:
            self.create(0, "")  # a domain is never empty

    def run(self):
        while True:
            self.saturate()
            wanted = [(x, c) for x, labels in self.labels.items() for c in labels if self.lacks_witness(x, c)]
            if not wanted:
                literals = {value_of(*literal[1:]) for literal in tagged(self.axioms, "lit")}
                known = literals.union(*self.data.values())
                return can_be_generic([(values, self.undecided[u]) for u, values in self.unknowns.items()], known)
            allowed = [(x, c) for x, c in wanted if self.fold or self.origin[x][0] < self.max_depth]
            if not allowed or next(self.numbers) > self.max_size:
                return False
            for x, c in allowed:
                self.add_witnesses(x, c)

    def saturate(self):
        self.changed = True
        while self.changed:
            self.changed = False
            self.undecided.clear()
            for axiom in self.axioms:
                self.apply(axiom)
            for x, labels in self.labels.items():
                for c in list(labels):
                    self.enforce(x, c)
            while self.equal:
                self.merge(*self.equal.pop())
            while self.equal_data:
                self.merge_data(*self.equal_data.pop())
            _forbid(any(x == y for x, y in self.unequal))

    def facts(self):
        named = {a: x for a, x in self.element.items() if a in INDIVIDUALS}
        facts = set()
        for a, x in named.items():
            facts |= {(a, "type", c) for c in CLASSES if c in self.labels[x]}
            facts |= {(a, "same", b) for b, y in named.items() if x == y and a != b}
            facts |= {(a, r, b) for r in ROLES for b, y in named.items() if y in self.links[x, r]}
            facts |= {(a, u, v) for u in DATA_PROPERTIES for v in self.data[x, u] if v not in self.unknowns}
        return frozenset(facts)

    def apply(self, axiom):
        everything, element = list(self.labels), self.element
        match axiom:
            case ("sub", c, d):
                self.label_all([x for x in everything if self.holds(x, c)], d)
            case ("equivalent", c, d):
                self.apply(("sub", c, d))
                self.apply(("sub", d, c))
            case ("disjoint", *classes):
                _forbid(any(sum(self.holds(x, c) for c in classes) > 1 for x in everything))
            case ("rule", body, head):
                rules.apply(self, body, head)
            case ("key", c, *properties):
                self.apply_key(c, properties)
            case ("domain", prop, c):
                table = self.data if prop in DATA_PROPERTIES else self.links
                self.label_all([x for x in everything if table[x, prop]], c)
            case ("role_range", r, c):
                self.label_all(everything, ("all", r, c))
            case ("chain", s, *steps):
                for x in everything:
                    ends = {x}
                    for r in steps:
                        ends = {z for y in ends for z in self.links[y, r]}
                    for z in ends - self.links[x, s]:
                        self.link(x, s, z)
            case ("sub_role", r, s):
                self.apply(("chain", s, r))
            case ("equivalent_role", r, s):
                self.apply(("chain", s, r))
                self.apply(("chain", r, s))
            case ("inverse", r, s):
                self.apply(("equivalent_role", r, inverse(s)))
            case ("symmetric", r):
                self.apply(("chain", r, inverse(r)))
            case ("transitive", r):
                self.apply(("chain", r, r, r))
            case ("reflexive", r):
                self.label_all(everything, ("self", r))
            case ("irreflexive", r):
                _forbid(any(x in self.links[x, r] for x in everything))
            case ("asymmetric", r):
                self.apply(("disjoint_role", r, inverse(r)))
            case ("disjoint_role", *roles):
                for r, s in combinations(roles, 2):
                    _forbid(any(self.links[x, r] & self.links[x, s] for x in everything))
            case ("functional", r):
                self.label_all(everything, ("max", r, "Thing", 1))
            case ("inverse_functional", r):
                self.apply(("functional", inverse(r)))
            case ("sub_data", u, v):
                for x in everything:
                    for value in list(self.data[x, u]):
                        self.give(x, v, value)
            case ("disjoint_data", u, v):
                _forbid(any(self.data[x, u] & self.data[x, v] for x in everything))
            case ("functional_data", u):
                self.label_all(everything, ("data_max", u, 1))
            case ("data_range", u, data_range):
                self.label_all(everything, ("data_all", u, data_range))
            case ("individual", _):
                pass
            case ("type", a, c):
                self.label_all([element[a]], c)
            case ("same", a, b):
                self.equal.append((element[a], element[b]))
            case ("different", *individuals):
                _forbid(len({element[a] for a in individuals}) < len(individuals))
            case ("edge", a, r, b):
                self.link(element[a], r, element[b])
            case ("no_edge", a, r, b):
                _forbid(element[b] in self.links[element[a], r])
            case ("data", a, u, (_, *literal)):
                self.give(element[a], u, value_of(*literal))
            case ("no_data", a, u, (_, *literal)):
                _forbid(value_of(*literal) in self.data[element[a], u])
            case _:
                raise ValueError(f"not an axiom: {axiom}")

    def apply_key(self, c, properties):
        """Both members, and any individual that they share, must have an IRI."""
        named = {x for a, x in self.element.items() if a in INDIVIDUALS}

        def share(x, y, prop):
            if prop in DATA_PROPERTIES:
                return self.data[x, prop] & self.data[y, prop]
            return self.links[x, prop] & self.links[y, prop] & named

        members = [x for x in sorted(named) if self.holds(x, c)]
        self.equal += [(x, y) for x, y in combinations(members, 2) if all(share(x, y, p) for p in properties)]

    def holds(self, x, c):
        """Evaluate an expression from the left of an inclusion."""
        match c:
            case "Thing":
                return True
            case str():
                return c in self.labels[x]
            case ("and", *members):
                return all(self.holds(x, d) for d in members)
            case ("or", *members):
                return any(self.holds(x, d) for d in members)
            case ("one", *individuals):
                return any(self.element[a] == x for a in individuals)
            case ("some", r, d) | ("min", r, d, 1):
                return any(self.holds(y, d) for y in self.links[x, r])
            case ("value", r, a):
                return self.element[a] in self.links[x, r]
            case ("self", r):
                return x in self.links[x, r]
            case ("data_value", u, (_, *literal)):
                return value_of(*literal) in self.data[x, u]
            case ("data_some", u, data_range):
                return any(self.surely_in(value, Values.of(data_range)) for value in self.data[x, u])
        raise ValueError(f"not Horn on the left: {c}")

    def surely_in(self, value, values):
        if value not in self.unknowns:
            return values.has(value)
        if self.unknowns[value].meet(values) == self.unknowns[value]:
            return True
        self.undecided[value].add(values)
        return False

    def enforce(self, x, c):
        """Make an expression from the right of an inclusion true, short of creating individuals."""
        match c:
            case "Nothing":
                raise _Clash
            case str() | ("min", _, _, _):
                pass
            case ("and", *members):
                for d in members:
                    self.label_all([x], d)
            case ("not", d):
                _forbid(self.holds(x, d))
            case ("one", a):
                self.equal.append((x, self.element[a]))
            case ("some", r, d):
                self.label_all([x], ("min", r, d, 1))
            case ("exactly", r, d, 1):
                self.label_all([x], ("and", ("min", r, d, 1), ("max", r, d, 1)))
            case ("all", r, d):
                self.label_all(self.links[x, r], d)
            case ("max", r, d, 0 | 1 as n):
                members = [y for y in self.links[x, r] if self.holds(y, d)]
                _forbid(members and n == 0)
                self.equal += [(members[0], y) for y in members[1:]]
            case ("value", r, a):
                self.link(x, r, self.element[a])
            case ("self", r):
                self.link(x, r, x)
            case ("data_value", u, (_, *literal)):
                self.give(x, u, value_of(*literal))
            case ("data_some", u, data_range):
                if not self.holds(x, c):
                    unknown = _Unknown(next(self.numbers))
                    self.unknowns[unknown] = Values.of(data_range)
                    self.give(x, u, unknown)
            case ("data_all", u, data_range):
                for value in self.data[x, u]:
                    self.restrict(value, Values.of(data_range))
            case ("data_max", u, 1):
                self.equal_data += combinations(self.data[x, u], 2)
            case _:
                raise ValueError(f"not Horn on the right: {c}")

    def lacks_witness(self, x, c):
        if c[0] != "min":
            return False
        _, r, d, n = c
        members = [y for y in self.links[x, r] if d == "Thing" or d in self.labels[y]]
        return not any(self.unequal.issuperset(combinations(group, 2)) for group in combinations(members, n))

    def add_witnesses(self, x, c):
        _, r, d, n = c
        depth, root = self.origin[x]
        # Reuse stays under one individual and takes a few steps, so that it causes few accidental facts.
        key = (root, c, depth % _FOLD_PERIOD)
        if depth < self.max_depth:
            witnesses = [self.create(depth + 1, root) for _ in range(n)]
        elif key in self.reused:
            witnesses = self.reused[key]
        else:
            witnesses = self.reused[key] = [self.create(depth + 1, root) for _ in range(n)]
        self.unequal |= {(y, z) for i, y in enumerate(witnesses) for z in witnesses[:i] + witnesses[i + 1 :]}
        self.label_all(witnesses, d)
        for y in witnesses:
            self.link(x, r, y)

    def create(self, depth, root):
        x = next(self.numbers)
        self.labels[x], self.origin[x] = {}, (depth, root)
        return x

    def label_all(self, elements, c):
        for x in elements:
            self.changed |= c not in self.labels[x]
            self.labels[x][c] = None

    def link(self, x, r, y):
        self.changed |= y not in self.links[x, r]
        self.links[x, r].add(y)
        self.links[y, inverse(r)].add(x)

    def give(self, x, u, value):
        self.changed |= value not in self.data[x, u]
        self.data[x, u].add(value)

    def restrict(self, value, values):
        if value not in self.unknowns:
            _forbid(not values.has(value))
            return
        narrowed = self.unknowns[value].meet(values)
        _forbid(narrowed is None)
        self.changed |= narrowed != self.unknowns[value]
        self.unknowns[value] = narrowed
        if narrowed.low == narrowed.high:
            self.equal_data.append((value, narrowed.low))

    def merge(self, x, y):
        if x == y:
            return
        self.changed = True
        kept, gone = sorted((x, y), key=lambda z: (self.origin[z][0], z))

        def new(z):
            return kept if z == gone else z

        self.labels[kept] |= self.labels.pop(gone)
        links, data, self.links, self.data = self.links, self.data, defaultdict(set), defaultdict(set)
        for (z, r), targets in links.items():
            self.links[new(z), r].update(map(new, targets))
        for (z, u), values in data.items():
            self.data[new(z), u] |= values
        self.element = {a: new(z) for a, z in self.element.items()}
        self.reused = {key: list(map(new, witnesses)) for key, witnesses in self.reused.items()}
        self.unequal = {(new(v), new(w)) for v, w in self.unequal}
        self.equal = [(new(v), new(w)) for v, w in self.equal]

    def merge_data(self, kept, gone):
        if kept == gone:
            return
        self.changed = True
        if gone not in self.unknowns:
            kept, gone = gone, kept
        _forbid(gone not in self.unknowns)
        self.restrict(kept, self.unknowns.pop(gone))
        for values in self.data.values():
            if gone in values:
                values.remove(gone)
                values.add(kept)
        self.equal_data = [tuple(kept if v == gone else v for v in pair) for pair in self.equal_data]
