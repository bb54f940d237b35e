"""Random ontologies with everything that calls for reasoning by cases, in the tuples of `syntax`."""

import random

from .syntax import BLANKS, CLASSES, DATA_PROPERTIES, INDIVIDUALS, ROLES, TRAITS, is_dl, names, parts


def generate(seed):
    rng = random.Random(seed)
    generator, axioms = _Generator(rng), []
    for make, least, most in ((generator.inclusion, 3, 8), (generator.about_roles, 0, 3), (generator.fact, 4, 12)):
        for _ in range(rng.randint(least, most)):
            if is_dl(more := [*axioms, make()]):
                axioms = more
    return axioms


class _Generator:
    """Each ontology draws on few names and few kinds of construct, so that its axioms meet."""

    def __init__(self, rng):
        self.rng, self.pick = rng, rng.choice
        self.classes, self.roles = CLASSES[: rng.randint(3, 6)], ROLES[: rng.randint(1, 4)]
        self.individuals = INDIVIDUALS[: rng.randint(3, 6)]
        optional = {"one": 2, "value": 1, "min": 2, "max": 2, "self": 1, "data": 3}
        self.kinds = {"and": 2, "or": 4, "not": 1, "some": 3, "all": 3}
        self.kinds |= {kind: weight for kind, weight in optional.items() if rng.random() < 0.5}
        self.inverses = self.pick((0, 0.3))

    def role(self):
        role = self.pick(self.roles)
        return ("inv", role) if self.rng.random() < self.inverses else role

    def several(self, pool, most):
        return self.rng.sample(pool, self.rng.randint(2, min(most, len(pool))))

    def literal(self):
        return "lit", str(self.rng.randint(0, 3)), "integer"

    def range(self):
        low = self.rng.randint(0, 2)
        facets = ("minInclusive", low), ("maxInclusive", low + self.rng.randint(0, 2))
        return "range", "integer", *self.pick((facets, facets, facets[:1], facets[1:]))

    def expression(self, depth=2):
        if not depth or self.rng.random() < 0.3:
            return self.pick(self.classes)
        [kind] = self.rng.choices(list(self.kinds), list(self.kinds.values()))
        inner = self.expression(depth - 1)
        match kind:
            case "and" | "or":
                return kind, inner, self.expression(depth - 1)
            case "not":
                return kind, inner
            case "some" | "all":
                return kind, self.role(), inner
            case "one":
                return kind, *self.several(self.individuals, 3)
            case "value":
                return kind, self.role(), self.pick(self.individuals)
            case "self":
                return kind, self.role()
            case "min" | "max":
                return kind, self.role(), self.pick(("Thing", inner)), self.rng.randint(1, 2) + (kind == "min")
        u = self.pick(DATA_PROPERTIES)
        some = "data_some", u, self.range()
        limit = "data_max", u, self.rng.randint(1, 2)
        return self.pick((some, some, ("data_all", u, self.range()), ("data_value", u, self.literal()), limit))

    def inclusion(self):
        name, (one, other, common) = self.pick(self.classes), self.rng.choices(self.classes, k=3)
        return self.pick(
            (
                ("sub", name, self.expression()),
                ("sub", name, ("or", self.expression(1), self.expression(1))),
                ("sub", self.expression(), name),
                ("sub", ("or", one, other), common),
                ("sub", self.expression(1), self.expression(1)),
                ("equivalent", name, self.expression()),
                ("disjoint", *self.several(self.classes, 2)),
                (self.pick(("domain", "role_range")), self.pick(self.roles), self.expression(1)),
            )
        )

    def about_roles(self):
        role = self.pick(self.roles)
        return self.pick(
            (
                ("sub_role", self.role(), role),
                ("transitive", role),
                ("chain", role, self.role(), self.role()),
                (self.pick(("functional", "inverse_functional")), role),
                (self.pick(TRAITS), role),
                ("disjoint_role", *self.rng.sample(ROLES, 2)),
                ("key", self.pick(self.classes), self.pick((role, "u"))),
                self.pick((("sub_data", "u", "v"), ("functional_data", "u"), ("disjoint_data", "u", "v"))),
            )
        )

    def fact(self):
        a, b = self.rng.choices(self.individuals, k=2)
        edge, member = ("edge", a, self.pick(self.roles), b), ("type", a, self.pick(self.classes))
        rare = [("type", a, self.expression(1)), ("different", *self.several(self.individuals, 3))]
        rare += [("no_edge", a, self.pick(self.roles), b), ("type", a, self.expression(1))]
        rare += [("data", a, self.pick(DATA_PROPERTIES), self.literal())] * 2 * ("data" in self.kinds)
        return self.pick((edge, edge, member, member, self.pick(rare)))


def repeated(axioms, seed):
    """With several copies of the facts, a little changed and a little linked. Those that axioms name are shared."""
    rng = random.Random(seed)
    facts = [each for each in axioms if each[0] in ("edge", "data") or (each[0] == "type" and each[2] in CLASSES)]
    others = [each for each in axioms if each not in facts]
    nested = [part for each in others for part in each[1:] if isinstance(part, tuple)]
    shared = {*parts(nested), *BLANKS}
    copies, loss = range(1, rng.randint(3, 4)), rng.choice((0, 0, 0.15))

    def renamed(fact, number):
        return tuple(f"{each}{number}" if each in INDIVIDUALS and each not in shared else each for each in fact)

    more = [renamed(fact, number) for number in copies for fact in facts if rng.random() >= loss]
    more += [renamed(each, number) for number in copies for each in others if each[0] == "different" and len(each) == 3]
    edges = [each for each in facts if each[0] == "edge"]
    for edge in rng.choices(edges, k=rng.choice((0, 0, 2))) if edges and names(axioms, INDIVIDUALS) else ():
        more.append((*edge[:3], renamed(edge, rng.choice(copies))[3]))
    return [*axioms, *(each for each in more if len(set(each[1:])) > 1 or each[0] != "different")]
