"""Axioms as the user wrote them, each with the few kinds of statement that it comes down to."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from graphscale.ontology.expressions import AtLeast, Class, Expression, Property, conjuncts, disjuncts, nnf
from graphscale.rdf.terms import Triple


@dataclass(frozen=True)
class SubClassOf:
    sub: Expression
    sup: Expression

    @property
    def is_plain(self) -> bool:
        """Whether it is A ⊑ B or A ⊑ ∃r.B, of which large ontologies mostly consist."""
        sup = self.sup.filler if type(self.sup) is AtLeast and self.sup.count == 1 else self.sup
        return type(self.sub) is type(sup) is Class

    @cached_property
    def parts(self) -> list[tuple[Expression, Expression]]:
        """The same in negation normal form, without a union on the left or an intersection on the right."""
        return list(product(disjuncts(nnf(self.sub)), conjuncts(nnf(self.sup))))


@dataclass(frozen=True)
class DisjointClasses:
    classes: tuple[Expression, ...]


@dataclass(frozen=True)
class SubPropertyOf:
    chain: tuple[Property, ...]
    sup: Property


@dataclass(frozen=True)
class DisjointProperties:
    properties: tuple[Property, ...]


@dataclass(frozen=True)
class HasKey:
    owner: Expression
    properties: tuple[Property, ...]
    named_only: bool = True


@dataclass(frozen=True)
class DifferentIndividuals:
    individuals: tuple[str, ...]


@dataclass(frozen=True)
class NegativeAssertion:
    subject: str
    property: Property
    object: str


@dataclass(frozen=True)
class Variable:
    term: str


Argument = Variable | str  # a variable, an individual or a literal


@dataclass(frozen=True)
class ClassAtom:
    expression: Expression
    argument: Argument


@dataclass(frozen=True)
class RangeAtom:
    data_range: Expression
    argument: Argument


@dataclass(frozen=True)
class PropertyAtom:
    property: Property
    subject: Argument
    object: Argument


@dataclass(frozen=True)
class SameAtom:
    left: Argument
    right: Argument


@dataclass(frozen=True)
class DifferentAtom:
    left: Argument
    right: Argument


@dataclass(frozen=True)
class BuiltInAtom:
    term: str
    arguments: tuple[Argument, ...]


RuleAtom = ClassAtom | RangeAtom | PropertyAtom | SameAtom | DifferentAtom | BuiltInAtom


def arguments_of(atom: RuleAtom) -> tuple[Argument, ...]:
    match atom:
        case ClassAtom(_, argument) | RangeAtom(_, argument):
            return (argument,)
        case PropertyAtom(_, left, right) | SameAtom(left, right) | DifferentAtom(left, right):
            return left, right
    return atom.arguments


def variables_of(*atoms: RuleAtom) -> list[Variable]:
    return list(dict.fromkeys(each for atom in atoms for each in arguments_of(atom) if isinstance(each, Variable)))


@dataclass(frozen=True)
class Rule:
    """A DL-safe SWRL rule: where all atoms of the body hold, all of the head do. An empty head is a contradiction.

    A variable stands for an individual of the input, with an IRI or without, or for a value that is written out or
    computed; never for one that only must exist. The body binds every variable, and all built-ins are known.
    """

    body: tuple[RuleAtom, ...]
    head: tuple[RuleAtom, ...]


Statement = (
    SubClassOf
    | DisjointClasses
    | SubPropertyOf
    | DisjointProperties
    | HasKey
    | DifferentIndividuals
    | NegativeAssertion
    | Rule
)


@dataclass(frozen=True, eq=False)
class Axiom:
    form: str  # in Manchester syntax, with {} for each argument
    arguments: tuple[Any, ...]
    statements: tuple[Statement, ...]


class Gap(NamedTuple):
    """Something that is not fully handled, so that facts may be missing."""

    axiom: Axiom | str
    reason: str
    kept: tuple[Axiom | str, ...] = ()
    names: frozenset[str] | None = None  # of what could not be read, if it can say nothing of any others


@dataclass
class Usage:
    """The vocabulary of the data, with the number of triples that use each term."""

    classes: dict[str, int] = field(default_factory=dict)
    properties: dict[Property, int] = field(default_factory=dict)  # `data` where the object is a literal


@dataclass
class Ontology:
    axioms: list[Axiom] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # what has no meaning in OWL 2, and so leaves no gap
    passed_over: list[Triple] = field(default_factory=list)  # axioms about annotation and built-in properties
    vocabulary: set[str] = field(default_factory=set)  # the classes and properties that it declares or uses
    declared_classes: set[str] = field(default_factory=set)
    classes: set[str] = field(default_factory=set)  # those whose assertions in the data are facts
    properties: set[Property] = field(default_factory=set)  # likewise
    annotated: set[str] = field(default_factory=set)  # terms on which an unknown property is an annotation
