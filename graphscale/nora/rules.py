"""NORA's 26 active rules, in its order.

`A(x)` is a class assertion and `P(x,y)` a property assertion. The atoms with longer names are tables of axioms (see
`flatten`), apart from `same`, which is owl:sameAs and never relates a name to itself. Rules 5, 11, 17 and 18 use every
matching axiom, where NORA keeps one for each property. Rule 21 counts the neighbours of one individual, where NORA
merges all objects of the property.
"""

import re
from typing import NamedTuple

SAME = "same"

_PROGRAM = """
     1  C(x)      :- eqNot(A,B), eqNot(B,C), A(x)
     2  M(x)      :- sub(A,B), eqNot(M,A), eqNot(N,B), N(x)
     3  C(x)      :- disj(A,B), eqNot(B,C), A(x)
     4  C(x)      :- dom(P,C), P(x,y)
     5  Q(y,x)    :- inv(P,Q), P(x,y)
     6  C(y)      :- rng(P,C), P(x,y)
     7  Q(x,y)    :- subP(P,Q), P(x,y)
     8  B(x)      :- sub(A,B), A(x)
     9  B(y)      :- subAll(A,P,B), A(x), P(x,y)
    10  B(x)      :- subAnd(A,B,C), A(x)
    10  C(x)      :- subAnd(A,B,C), A(x)
    11  B(y)      :- subSome(A,P,B), fun(P), A(x), P(x,y)
    12  C(x)      :- subOr(A,B,C), eqNot(N,B), A(x), N(x)
    12  C(x)      :- subOr(A,C,B), eqNot(N,B), A(x), N(x)
    13  B(y)      :- eqAll(A,P,B), A(x), P(x,y)
    14  B(x)      :- eq(A,B), A(x)
    15  B(x)      :- eqAnd(A,B,C), A(x)
    15  C(x)      :- eqAnd(A,B,C), A(x)
    16  A(x)      :- eqAnd(A,B,C), B(x), C(x)
    17  A(x)      :- eqSome(A,P,B), B(y), P(x,y)
    18  B(y)      :- eqSome(A,P,B), fun(P), A(x), P(x,y)
    19  A(x)      :- eqOr(A,B,C), B(x)
    19  A(x)      :- eqOr(A,B,C), C(x)
    20  C(x)      :- eqOr(A,B,C), eqNot(N,B), A(x), N(x)
    20  C(x)      :- eqOr(A,C,B), eqNot(N,B), A(x), N(x)
    21  same(y,z) :- eqMaxOne(A,P), A(x), P(x,y), P(x,z)
    22  A(x)      :- eqMinOne(A,P), P(x,y)
    23  same(y,z) :- fun(P), P(x,y), P(x,z)
    24  same(x,y) :- ifun(P), P(x,z), P(y,z)
    25  C(y)      :- C(x), same(x,y)
    26  P(y,z)    :- P(x,z), same(x,y)
"""


class Atom(NamedTuple):
    name: str
    variables: tuple[str, ...]


class Rule(NamedTuple):
    number: int
    head: Atom
    axioms: list[Atom]
    facts: list[Atom]


def _parse(line: str) -> Rule:
    head, *body = (Atom(name, tuple(inside.split(","))) for name, inside in re.findall(r"(\w+)\((.*?)\)", line))
    facts = [atom for atom in body if atom.variables[0].islower()]
    return Rule(int(line.split()[0]), head, [atom for atom in body if atom not in facts], facts)


RULES = [_parse(line) for line in _PROGRAM.strip().splitlines()]
