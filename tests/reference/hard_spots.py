"""Groups of axioms that abstraction gets wrong easily, and that chance would seldom put together.

Each takes four classes, four roles and three individuals. The generator chooses them, sometimes with
repeats and inverses, and adds random axioms around the group.
"""

from .syntax import inverse


def existential_meets_functional(A, B, C, D, p, q, r, s, a, b, c):
    return [("sub", A, ("some", p, B)), ("sub_role", p, q), ("functional", q), ("type", a, A), ("edge", a, q, b)]


def qualifier_on_the_neighbour(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, ("and", B, C))),
        ("sub", A, ("max", q, B, 1)),
        ("sub_role", p, q),
        ("sub", D, B),
        ("type", a, A),
        ("type", b, D),
        ("edge", a, q, b),
        ("edge", a, q, c),
    ]


def merge_into_parent(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, B)),
        ("sub", B, ("some", q, ("and", C, ("value", r, b)))),
        ("sub_role", q, inverse(p)),
        ("sub", B, ("max", inverse(p), D, 1)),
        ("sub", ("or", A, C), D),
        ("type", a, A),
    ]


def merge_into_self(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", r, B)),
        ("sub", B, ("and", ("self", p), ("some", q, C))),
        ("sub_role", q, p),
        ("functional", p),
        ("sub", ("some", r, ("and", C, ("self", q))), D),
        ("type", a, A),
        ("type", b, B),
    ]


def merge_siblings(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, B)),
        ("sub", A, ("some", q, C)),
        ("sub_role", p, r),
        ("sub_role", q, r),
        ("sub", A, ("max", r, "Thing", 1)),
        ("sub", ("some", p, C), D),
        ("type", a, A),
    ]


def unnamed_meets_named_at_a_nominal(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, B)),
        ("sub", B, ("value", q, c)),
        ("inverse_functional", q),
        ("type", a, A),
        ("edge", b, q, c),
    ]


def two_unnamed_meet_at_a_nominal(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, ("and", C, ("value", q, c)))),
        ("sub", B, ("some", r, ("value", q, c))),
        ("inverse_functional", q),
        ("sub", ("some", r, C), D),
        ("type", a, A),
        ("type", b, B),
    ]


def chain_through_a_shared_unnamed(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, ("and", B, ("value", q, c)))),
        ("type", c, ("max", inverse(q), B, 1)),
        ("chain", r, p, inverse(p)),
        ("type", a, A),
        ("type", b, A),
    ]


def nominal_learns_from_afar(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, ("some", q, ("and", B, ("one", c))))),
        ("sub", C, ("some", r, ("value", q, c))),
        ("sub", ("some", r, ("some", q, B)), D),
        ("type", a, A),
        ("type", b, C),
    ]


def chain_returns(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, ("some", q, B))),
        ("chain", r, p, q, inverse(q), inverse(p)),
        ("chain", s, r, p),
        ("type", a, A),
        ("edge", a, p, b),
    ]


def chain_takes_a_detour(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", q, B)),
        ("sub", B, ("self", s)),
        ("chain", r, p, q, s, inverse(q), p),
        ("type", b, A),
        ("edge", a, p, b),
        ("edge", b, p, c),
    ]


def transitive_loop(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, B)),
        ("sub_role", p, q),
        ("sub_role", p, inverse(q)),
        ("transitive", q),
        ("type", a, A),
    ]


def chain_reaches_a_nominal(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, B)),
        ("sub", B, ("some", q, C)),
        ("sub", C, ("value", q, c)),
        ("chain", p, p, q),
        ("type", a, A),
        ("edge", c, q, b),
    ]


def chain_triggers_a_universal(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", q, B)),
        ("chain", r, p, r),
        ("sub_role", q, r),
        ("sub", C, ("all", r, D)),
        ("sub", ("some", r, ("and", B, D)), B),
        ("type", a, C),
        ("type", b, A),
        ("edge", a, p, b),
    ]


def merges_cascade(A, B, C, D, p, q, r, s, a, b, c):
    return [
        ("sub", A, ("some", p, ("one", c))),
        ("key", B, p),
        ("sub", ("some", p, "Thing"), B),
        ("sub", ("and", A, C), D),
        ("type", a, A),
        ("type", b, C),
        ("edge", b, p, c),
    ]


HARD_SPOTS = (
    existential_meets_functional,
    qualifier_on_the_neighbour,
    merge_into_parent,
    merge_into_self,
    merge_siblings,
    unnamed_meets_named_at_a_nominal,
    two_unnamed_meet_at_a_nominal,
    chain_through_a_shared_unnamed,
    nominal_learns_from_afar,
    chain_returns,
    chain_takes_a_detour,
    transitive_loop,
    chain_reaches_a_nominal,
    chain_triggers_a_universal,
    merges_cascade,
)
