"""Modules of an ontology, by the classes and properties that each statement reads and writes.

They only decide what is tried first, so an explanation that they miss is found later.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from graphscale.ontology.axioms import (
    Axiom,
    ClassAtom,
    DifferentAtom,
    DifferentIndividuals,
    DisjointClasses,
    DisjointProperties,
    HasKey,
    NegativeAssertion,
    PropertyAtom,
    Rule,
    SameAtom,
    SubClassOf,
    SubPropertyOf,
    arguments_of,
)
from graphscale.ontology.conditions import Condition
from graphscale.ontology.expressions import (
    BOTTOM,
    And,
    AtLeast,
    AtMost,
    Class,
    Expression,
    HasSelf,
    Not,
    OneOf,
    Only,
    Or,
    nnf,
)
from graphscale.rdf.terms import Triple, is_literal
from graphscale.rdf.vocabulary import OWL, RDF
from graphscale.rules.joins import linked


@dataclass
class Flow:
    """What a statement reads and writes. It writes owl:sameAs if it merges, and owl:Nothing if it can clash."""

    reads: set[str] = field(default_factory=set)
    writes: set[str] = field(default_factory=set)
    individuals: set[str] = field(default_factory=set)
    reaches_afar: bool = False  # it can join individuals that no facts connect

    def note(self, expression: Expression, written: bool, data: bool = False) -> None:
        """The expression is in negation normal form."""
        side = self.writes if written else self.reads
        if data or expression == BOTTOM:
            side.add(OWL.Nothing)
            return
        match expression:
            case Class(term):
                side.add(term)
            case And(operands) | Or(operands):
                for operand in operands:
                    self.note(operand, written)
            case Not(operand):
                side.add(OWL.Nothing)
                self.note(operand, not written)
            case OneOf(terms):
                side.add(OWL.sameAs)
                self.individuals.update(terms)
                self.reaches_afar |= written
            case HasSelf(property):
                side.add(property.term)
            case AtLeast(_, property, filler):
                side.add(property.term)
                self.note(filler, written, property.data)
            case Only(property, filler):
                (self.reads if written else self.writes).add(property.term)
                side.update([property.term] * property.data)  # a narrower range may settle the value
                self.note(filler, written, property.data)
            case AtMost(_, property, filler):
                (self.reads if written else self.writes).add(property.term)
                side.update([OWL.sameAs, OWL.Nothing])
                self.note(filler, not written, property.data)


def flows(axiom: Axiom) -> Iterator[Flow]:
    for statement in axiom.statements:
        flow = Flow(writes={OWL.Nothing})
        match statement:
            case SubClassOf():
                for sub, sup in statement.parts:
                    flow = Flow()
                    flow.note(sub, written=False)
                    flow.note(sup, written=True)
                    flow.reads.discard(OWL.Nothing)
                    yield flow
                continue
            case SubPropertyOf(chain, sup):
                flow = Flow({each.term for each in chain}, {sup.term})
            case HasKey(owner, properties):
                flow = Flow({each.term for each in properties}, {OWL.sameAs}, reaches_afar=True)
                flow.note(nnf(owner), written=False)
            case DisjointClasses(classes):
                for member in classes:
                    flow.note(nnf(member), written=False)
            case DisjointProperties(properties):
                flow.reads.update(each.term for each in properties)
            case DifferentIndividuals(individuals):
                flow.individuals.update(individuals)
            case NegativeAssertion(subject, property, target):
                flow.reads.add(property.term)
                flow.individuals.update(term for term in (subject, target) if not is_literal(term))
            case Rule():
                flow = _flow_of_rule(statement)
        yield flow


def _flow_of_rule(rule: Rule) -> Flow:
    flow = Flow(writes=set() if rule.head else {OWL.Nothing})
    for atoms, side in ((rule.body, flow.reads), (rule.head, flow.writes)):
        for atom in atoms:
            flow.individuals.update(
                each for each in arguments_of(atom) if isinstance(each, str) and not is_literal(each)
            )
            match atom:
                case ClassAtom(expression):
                    flow.note(nnf(expression), written=side is flow.writes)
                case PropertyAtom(property):
                    side.add(property.term)
                case SameAtom():
                    side.add(OWL.sameAs)
                case DifferentAtom():
                    side.update([OWL.differentFrom, OWL.Nothing])  # those differ that would clash if they were one
                case _ if side is flow.writes:
                    side.add(OWL.Nothing)
    # Only an edge between individuals is sure to be a way that facts take.
    parts = [
        arguments_of(atom)[: 1 if isinstance(atom, PropertyAtom) and atom.property.data else 2]
        for atom in rule.body
        if not isinstance(atom, Condition)
    ]
    flow.reaches_afar |= bool(flow.individuals) or OWL.differentFrom in flow.reads or len(linked(parts, tuple)) > 1
    return flow


def reaches_afar(axioms: Iterable[Axiom]) -> bool:
    """Whether facts can matter to an individual that no other facts connect them to."""
    every = (flow for axiom in axioms for flow in flows(axiom))
    return any(flow.reaches_afar or OWL.topObjectProperty in flow.reads | flow.writes for flow in every)


def symbol(fact: Triple) -> str:
    """The class or the property that a fact is about."""
    return fact[2] if fact[1] == RDF.type else fact[1]


def leading_to(symbols: Iterable[str], axioms: Iterable[Axiom]) -> tuple[list[Axiom], list[str]]:
    """The axioms that can help to derive these classes or properties, and all that they read. Nearest first."""
    writers = defaultdict(list)
    for axiom in axioms:
        for flow in flows(axiom):
            for written in flow.writes:
                writers[written].append((axiom, flow))
    wanted = list(symbols)
    seen, module = set(wanted), dict[Axiom, None]()
    for each in wanted:
        for axiom, flow in writers[each]:
            module[axiom] = None
            wanted += sorted(flow.reads - seen)
            seen |= flow.reads
    return list(module), wanted


def set_off_by(symbols: Iterable[str], axioms: Iterable[Axiom]) -> set[Axiom]:
    """The axioms that facts about these classes and properties can bring into play."""
    readers = defaultdict(list)
    for axiom in axioms:
        for flow in flows(axiom):
            for read in flow.reads or [OWL.sameAs]:
                readers[read].append((axiom, flow))
    todo, module = [*symbols, OWL.sameAs, OWL.topObjectProperty], set()
    while todo:
        for axiom, flow in readers.pop(todo.pop(), ()):
            module.add(axiom)
            todo += flow.writes
    return module
