"""Small random Horn OWL 2 DL ontologies with data. Few names and few features a seed make the axioms interact."""

import random

from .hard_spots import HARD_SPOTS
from .rules import with_rules
from .syntax import BLANKS, CLASSES, DATA_PROPERTIES, INDIVIDUALS, ROLES, inverse, is_dl

# The chance that a seed may use each feature. Those that mostly cause clashes are rarer.
_FEATURES = {
    "existentials": 0.75,
    "universals": 0.5,
    "unions": 0.4,
    "equivalences": 0.4,
    "domains": 0.4,
    "inverses": 0.55,
    "hierarchy": 0.55,
    "transitivity": 0.3,
    "chains": 0.35,
    "nominals": 0.4,
    "self": 0.25,
    "functional": 0.35,
    "counting": 0.35,
    "keys": 0.25,
    "equality": 0.2,
    "blanks": 0.2,
    "data": 0.3,
    "negation": 0.25,
    "role_negation": 0.2,
    "denials": 0.2,
}
_SPELLINGS = (("{}", "integer"), ("{}", "integer"), ("0{}", "integer"), ("+{}", "int"), ("{}.0", "decimal"))


def generate(seed):
    return _Generator(seed).ontology()


def generate_with_rules(seed, unique_names=True, blanks=True):
    maker = _Generator(seed)
    maker.features -= {"negation", "role_negation", "denials"} if seed % 4 else set()  # rules make clashes likelier
    maker.features |= {"data"} if seed % 2 else set()
    maker.features -= set() if blanks else {"blanks"}
    return with_rules(maker, maker.ontology(), unique_names)


class _Generator:
    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.hard = rng.random() < 0.4
        self.features = {feature for feature, chance in _FEATURES.items() if rng.random() < chance}
        self.classes = CLASSES[: rng.randint(4, 6)]
        self.roles = ROLES[: 4 if self.hard else rng.choice((2, 3, 3, 4))]
        self.individuals = INDIVIDUALS[: rng.randint(3, 6)]

    def ontology(self):
        rng = self.random
        axioms = []
        if self.hard:
            for _ in range(rng.choice((1, 1, 2))):
                axioms = self.extended(axioms, self.hard_spot())
        makers = [self.class_axiom] * (rng.randint(1, 4) if self.hard else rng.randint(4, 8))
        makers += [self.role_axiom] * (rng.randint(0, 2) if self.hard else rng.randint(1, 5))
        makers += [self.assertion] * (rng.randint(1, 5) if self.hard else rng.randint(5, 11))
        if "data" in self.features:
            makers += [self.data_axiom] * rng.randint(2, 5) + [self.data_assertion] * rng.randint(2, 4)
        rng.shuffle(makers)
        for make in makers:
            axioms = self.extended(axioms, [make()])
        return axioms

    @staticmethod
    def extended(axioms, more):
        together = list(dict.fromkeys(axioms + more))
        return together if is_dl(together) else axioms

    def hard_spot(self):
        rng = self.random
        classes, roles = rng.sample(self.classes, 4), rng.sample(self.roles, 4)
        for chosen in (classes, roles):
            if rng.random() < 0.2:
                chosen[rng.randrange(4)] = rng.choice(chosen)
        roles = [inverse(r) if rng.random() < 0.2 else r for r in roles]
        group = rng.choice(HARD_SPOTS)(*classes, *roles, *rng.sample(self.individuals, 3))
        # A near miss shows whether too much is derived.
        if rng.random() < 0.25:
            del group[rng.randrange(len(group))]
        return [_with_named_role(axiom) for axiom in group]

    def pick(self, *options):
        """Call the maker of one of the (weight, needed features, maker) that this seed allows."""
        allowed = [(weight, make) for weight, needs, make in options if self.features.issuperset(needs.split())]
        weights, makers = zip(*allowed, strict=True)
        return self.random.choices(makers, weights)[0]()

    def name(self):
        return self.random.choice(self.classes)

    def named_role(self):
        return self.random.choice(self.roles)

    def maybe_inverse(self, role):
        return inverse(role) if "inverses" in self.features and self.random.random() < 0.25 else role

    def role(self):
        return self.maybe_inverse(self.named_role())

    def some_roles(self, count=2):
        return [self.maybe_inverse(r) for r in self.several(self.roles, count)]

    def several(self, pool, most=3):
        return self.random.sample(pool, self.random.randint(2, min(most, len(pool))))

    def individual(self):
        return self.random.choice(self.individuals)

    def anyone(self):
        """Blank nodes may stand only in positive assertions."""
        return self.pick((3, "", self.individual), (1, "blanks", lambda: self.random.choice(BLANKS)))

    def data_property(self):
        return self.random.choice(DATA_PROPERTIES)

    def literal(self):
        number = self.random.choice((1, 1, 1, 3, 3, 5))
        if self.random.random() < 0.08:
            return ("lit", str(number), "string")
        pattern, datatype = self.random.choice(_SPELLINGS)
        return ("lit", pattern.format(number), datatype)

    def data_range(self, wide=True):
        """A wide range is infinite, and holds most of the literals."""
        rng = self.random
        low = (rng.choice(("minInclusive", "minExclusive")), rng.choice((0, 0, 1) if wide else (0, 1, 2, 3)))
        high = (rng.choice(("maxInclusive", "maxExclusive")), rng.choice((5, 6, 6) if wide else (3, 5)))
        return self.pick(
            (3, "", lambda: ("range", rng.choice(("integer", "integer", "nonNegativeInteger", "Literal")))),
            (0.3, "", lambda: ("range", "string")),
            (4, "", lambda: ("range", "integer", rng.choice((low, high)))),
            (0 if wide else 1, "", lambda: ("range", "integer", low, ("maxInclusive", 5))),
        )

    def operands(self, make, depth):
        """Distinct, because OWL 2 reads operands as a set."""
        members = list(dict.fromkeys(make(depth) for _ in range(self.random.choice((2, 2, 2, 3)))))
        return members if len(members) > 1 else self.several(self.classes, 2)

    def filler(self, make, depth):
        return "Thing" if self.random.random() < 0.2 else make(depth)

    def either_side(self, inner, depth):
        """Options that are Horn on both sides of an inclusion."""
        return (
            (2, "", lambda: ("and", *self.operands(inner, depth - 1))),
            (4, "existentials", lambda: ("some", self.role(), self.filler(inner, depth - 1))),
            (0.5, "counting", lambda: ("min", self.role(), self.filler(inner, depth - 1), 1)),
            (2, "nominals", lambda: ("value", self.role(), self.individual())),
            (0.7, "nominals", lambda: ("one", self.individual())),
            (1.5, "self", lambda: ("self", self.role())),
            (1, "data", lambda: ("data_value", self.data_property(), self.literal())),
            (0.7, "data", lambda: ("data_some", self.data_property(), self.data_range())),
        )

    def both(self, depth):
        if depth == 0:
            return self.name()
        return self.pick((3, "", self.name), *self.either_side(self.both, depth))

    def left(self, depth):
        if depth == 0:
            return self.name()
        return self.pick(
            (10, "", self.name),
            *self.either_side(self.left, depth),
            (2, "", lambda: ("some", self.role(), self.filler(self.left, depth - 1))),
            (2, "unions", lambda: ("or", *self.operands(self.left, depth - 1))),
            (1, "nominals", lambda: ("one", *self.several(self.individuals))),
            (1.5, "data", lambda: ("data_some", self.data_property(), self.data_range(wide=False))),
        )

    def right(self, depth):
        if depth == 0:
            return self.name()
        return self.pick(
            (7, "", self.name),
            *self.either_side(self.right, depth),
            (2, "existentials", lambda: ("some", self.role(), self.right(depth - 1))),
            (4, "universals", lambda: ("all", self.role(), self.right(depth - 1))),
            (3, "counting", lambda: ("max", self.role(), self.filler(self.left, depth - 1), 1)),
            (1, "counting", lambda: ("exactly", self.role(), self.filler(self.both, depth - 1), 1)),
            (1, "counting", lambda: ("min", self.role(), self.right(depth - 1), self.random.choice((2, 2, 3)))),
            (1, "counting negation", lambda: ("max", self.role(), self.filler(self.left, depth - 1), 0)),
            (1, "negation", lambda: ("not", self.left(depth - 1))),
            (0.7, "data", lambda: ("data_all", self.data_property(), self.data_range(self.random.random() < 0.6))),
            (0.5, "data counting", lambda: ("data_max", self.data_property(), 1)),
        )

    def class_axiom(self):
        return self.pick(
            (6, "", lambda: ("sub", self.name(), self.right(2))),
            (4, "", lambda: ("sub", self.left(2), self.name())),
            (2, "", lambda: ("sub", self.left(1), self.right(1))),
            (0.3, "", lambda: ("sub", "Thing", self.right(2))),
            (3, "equivalences", lambda: ("equivalent", self.name(), self.both(2))),
            (1.5, "domains", lambda: ("domain", self.role(), self.right(1))),
            (1.5, "domains", lambda: ("role_range", self.role(), self.right(1))),
            (1, "negation", lambda: ("disjoint", *self.several(self.classes))),
            (0.5, "negation", lambda: ("disjoint", *self.operands(self.left, 1))),
            (0.5, "negation", lambda: ("sub", self.left(2), "Nothing")),
            (3, "keys", lambda: ("key", self.filler(self.left, 1), *self.key_properties())),
        )

    def key_properties(self):
        options = ((1, "", self.role), (2, "data", self.data_property))
        return dict.fromkeys(self.pick(*options) for _ in range(self.random.choice((1, 1, 1, 2))))

    def role_axiom(self):
        return self.pick(
            (0.5, "", self.class_axiom),
            (4, "hierarchy", lambda: ("sub_role", *self.some_roles())),
            (0.5, "hierarchy", lambda: ("equivalent_role", *self.some_roles())),
            (1, "inverses", lambda: ("inverse", *self.several(self.roles, 2))),
            (1, "inverses", lambda: ("symmetric", self.role())),
            (3, "transitivity", lambda: ("transitive", self.role())),
            (5, "chains", self.chain),
            (1, "self", lambda: ("reflexive", self.role())),
            (2.5, "functional", lambda: ("functional", self.role())),
            (2.5, "functional", lambda: ("inverse_functional", self.role())),
            (1, "role_negation", lambda: ("irreflexive", self.role())),
            (1, "role_negation", lambda: ("asymmetric", self.role())),
            (1.5, "role_negation", lambda: ("disjoint_role", *self.some_roles(3))),
        )

    def chain(self):
        """Steps come from earlier roles, so that chains nest and most of them are regular."""
        rng = self.random
        rank = rng.randrange(1, len(self.roles))
        role = self.roles[rank]
        first, second, third = (self.maybe_inverse(rng.choice(self.roles[:rank])) for _ in range(3))
        plain = ((first, second), (first, second), (first, second, third))
        recursive = ((role, first), (first, role), (role, first, second), (first, second, role))
        return ("chain", role, *rng.choice(plain + recursive))

    def data_axiom(self):
        u, v = self.several(DATA_PROPERTIES)
        return self.pick(
            (2, "", lambda: ("sub_data", u, v)),
            (1.2, "", lambda: ("functional_data", u)),
            (0.5, "", lambda: ("disjoint_data", u, v)),
            (1.5, "", lambda: ("domain", u, self.right(1))),
            (1, "", lambda: ("data_range", u, self.data_range())),
            (2, "", lambda: ("sub", ("data_some", u, self.data_range(wide=False)), self.name())),
            (1, "", lambda: ("sub", ("data_value", u, self.literal()), self.name())),
            (1, "", lambda: ("sub", self.name(), ("data_value", u, self.literal()))),
            (1, "", lambda: ("sub", self.name(), ("data_some", u, self.data_range()))),
            (2, "keys", lambda: ("key", self.filler(self.left, 0), u)),
        )

    def data_assertion(self):
        return self.pick(
            (4, "", lambda: ("data", self.anyone(), self.data_property(), self.literal())),
            (1, "denials", lambda: ("no_data", self.individual(), self.data_property(), self.literal())),
        )

    def assertion(self):
        return self.pick(
            (7, "", lambda: ("type", self.anyone(), self.name())),
            (9, "", lambda: ("edge", self.anyone(), self.named_role(), self.anyone())),
            (1.5, "", lambda: ("type", self.anyone(), self.right(2))),
            (0.5, "", lambda: ("individual", self.individual())),
            (2, "equality", lambda: ("same", *self.several(self.individuals, 2))),
            (1.5, "denials", lambda: ("different", *self.several(self.individuals))),
            (1.5, "denials", lambda: ("no_edge", self.individual(), self.role(), self.individual())),
        )


def _with_named_role(axiom):
    """RDF has no triple with an inverse as its predicate."""
    match axiom:
        case ("edge", a, ("inv", role), b):
            return ("edge", b, role, a)
    return axiom
