"""Ontologies as lists of nested tuples, and the global restrictions of OWL 2 DL on them.

A name is one letter, which also tells its kind. Below, C and D are class expressions, R and S roles,
u and v data properties, a and b individuals.

    role        "r" | ("inv", "r")
    literal     ("lit", lexical form, XSD name)
    range       ("range", XSD name or "Literal", (facet, integer)...)
    class       "A" | "Thing" | "Nothing" | ("and", C...) | ("or", C...) | ("not", C) | ("one", a...)
                ("some", R, C) | ("all", R, C) | ("value", R, a) | ("self", R)
                ("min", R, C, n) | ("max", R, C, 0 or 1) | ("exactly", R, C, 1)
                ("data_some", u, range) | ("data_all", u, range) | ("data_value", u, literal) | ("data_max", u, 1)
    axiom       ("sub", C, D) | ("equivalent", C, D) | ("disjoint", C...) | ("key", C, R or u...)
                ("sub_role", R, S) | ("equivalent_role", R, S) | ("inverse", R, S) | ("disjoint_role", R...)
                ("chain", S, R...) | ("domain", R or u, C) | ("role_range", R, C) | (one of TRAITS, R)
                ("sub_data", u, v) | ("disjoint_data", u, v) | ("functional_data", u) | ("data_range", u, range)
                ("individual", a) | ("type", a, C) | ("same", a, b) | ("different", a...)
                ("edge", a, "r", b) | ("no_edge", a, R, b) | ("data", a, u, literal) | ("no_data", a, u, literal)
"""

from decimal import Decimal

CLASSES = tuple("ABCDEF")
ROLES = tuple("pqrs")
DATA_PROPERTIES = tuple("uv")
INDIVIDUALS = tuple("abcdef")
BLANKS = tuple("xy")
TRAITS = ("functional", "inverse_functional", "symmetric", "asymmetric", "reflexive", "irreflexive", "transitive")

_NEED_A_SIMPLE_ROLE = {"self", "min", "max", "exactly", "functional", "inverse_functional", "irreflexive", "asymmetric"}


def inverse(role):
    return ("inv", role) if isinstance(role, str) else role[1]


def role_name(role):
    return role if isinstance(role, str) else role[1]


def value_of(lexical, datatype):
    """Only strings and whole numbers are generated, however they are spelt."""
    if datatype == "string":
        return lexical
    number = Decimal(lexical)
    return int(number) if number == int(number) else number


def parts(terms):
    """Every name and tuple inside the terms, at any depth."""
    for term in terms:
        yield term
        if isinstance(term, tuple) and term[0] != "lit":
            yield from parts(term[1:])


def tagged(axioms, *tags):
    return [part for part in parts(axioms) if isinstance(part, tuple) and part[0] in tags]


def names(axioms, kind):
    used = set(parts(axioms))
    return [name for name in kind if name in used]


def is_dl(axioms):
    """Whether the role hierarchy is regular, and only simple roles are counted or denied."""
    below, strictly_below, composite, must_be_simple = set(), set(), set(), set()
    for axiom in axioms:
        match axiom:
            case ("sub_role", r, s):
                below.add((role_name(r), role_name(s)))
            case ("equivalent_role" | "inverse", r, s):
                below |= {(role_name(r), role_name(s)), (role_name(s), role_name(r))}
            case ("transitive", r):
                composite.add(role_name(r))
            case ("chain", s, *steps):
                composite.add(role_name(s))
                if steps != [s, s]:
                    rest = steps[1:] if steps[0] == s else steps[:-1] if steps[-1] == s else steps
                    strictly_below |= {(role_name(r), role_name(s)) for r in rest}
            case ("disjoint_role", *roles):
                must_be_simple.update(map(role_name, roles))
    must_be_simple.update(role_name(part[1]) for part in tagged(axioms, *_NEED_A_SIMPLE_ROLE))
    regular = not any(r in _upwards({s}, below | strictly_below) for r, s in strictly_below)
    return regular and not must_be_simple & _upwards(composite, below)


def _upwards(start, pairs):
    reached = start | {upper for lower, upper in pairs if lower in start}
    return reached if reached == start else _upwards(reached, pairs)
