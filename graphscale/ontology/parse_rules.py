"""SWRL rules from their triples."""

from graphscale.ontology.axioms import (
    Argument,
    Axiom,
    BuiltInAtom,
    ClassAtom,
    DifferentAtom,
    PropertyAtom,
    RangeAtom,
    Rule,
    RuleAtom,
    SameAtom,
    Variable,
    arguments_of,
    variables_of,
)
from graphscale.ontology.conditions import Condition, in_order
from graphscale.ontology.datatypes.built_ins import BUILT_INS
from graphscale.ontology.manchester import variable_name
from graphscale.ontology.parse_expressions import ExpressionParser
from graphscale.ontology.schema import Schema
from graphscale.rdf.terms import is_literal
from graphscale.rdf.vocabulary import OWL, RDF, SWRL

_EQUALITIES: dict[str, type[SameAtom | DifferentAtom]] = {
    **dict.fromkeys((SWRL.SameIndividualAtom, OWL.sameAs), SameAtom),
    **dict.fromkeys((SWRL.DifferentIndividualsAtom, OWL.differentFrom), DifferentAtom),
}


def parse_rule(node: str, schema: Schema, read: ExpressionParser) -> Axiom:
    """A rule that cannot be applied has no statement, and its faults are noted in `read`."""
    lists = (schema.items(schema.one(node, side)) for side in (SWRL.body, SWRL.head))
    rule = Rule(*(tuple(_atom(each, schema, read) for each in atoms) for atoms in lists))
    faults = _faults(rule)
    read.faults += faults
    form = " -> ".join(", ".join(["{}"] * len(atoms)) for atoms in (rule.body, rule.head))
    return Axiom(f"Rule: {form.strip()}", rule.body + rule.head, () if faults else (rule,))


def _atom(node: str, schema: Schema, read: ExpressionParser) -> RuleAtom:
    def argument(term: str) -> Argument:
        return Variable(term) if schema.is_a(term, SWRL.Variable) else term

    def part(predicate: str) -> Argument:
        return argument(schema.one(node, predicate))

    if schema.objects(node, SWRL.builtin):
        arguments = map(argument, schema.items(schema.one(node, SWRL.arguments)))
        return BuiltInAtom(schema.one(node, SWRL.builtin), tuple(arguments))
    if schema.objects(node, SWRL.classPredicate):
        return ClassAtom(read.class_expression(schema.one(node, SWRL.classPredicate)), part(SWRL.argument1))
    if schema.objects(node, SWRL.dataRange):
        return RangeAtom(read.data_range(schema.one(node, SWRL.dataRange)), part(SWRL.argument1))
    kinds = [*schema.objects(node, RDF.type), *schema.objects(node, SWRL.propertyPredicate)]
    for kind in sorted(_EQUALITIES.keys() & kinds):
        return _EQUALITIES[kind](part(SWRL.argument1), part(SWRL.argument2))
    term = schema.one(node, SWRL.propertyPredicate)
    # Editors that lack a declaration give an atom the wrong type, so that only settles what the ontology leaves open.
    data = SWRL.DatavaluedPropertyAtom in kinds if len(schema.properties(term)) > 1 else None
    return PropertyAtom(read.property(term, data), part(SWRL.argument1), part(SWRL.argument2))


def _faults(rule: Rule) -> list[str]:
    individuals, values, faults = dict[Argument, None](), dict[Argument, None](), []
    for atom in rule.body + rule.head:
        for place, argument in enumerate(arguments_of(atom)):
            is_value = isinstance(atom, Condition) or (isinstance(atom, PropertyAtom) and atom.property.data and place)
            (values if is_value else individuals)[argument] = None
        if isinstance(atom, BuiltInAtom):
            if not (built_in := BUILT_INS.get(atom.term)):
                faults.append(f"the built-in {atom.term} is unknown")
            elif not built_in.least <= len(atom.arguments) <= built_in.most:
                faults.append(f"the built-in {atom.term} does not take {len(atom.arguments)} arguments")
    for each in individuals | values:
        if isinstance(each, Variable):
            if each in individuals and each in values:
                faults.append(f"{variable_name(each)} stands both for an individual and for a value")
        elif each in (individuals if is_literal(each) else values):
            needed = "an individual" if is_literal(each) else "a literal or a swrl:Variable"
            faults.append(f"{each} stands where {needed} is expected")
    if faults:
        return faults
    bound = variables_of(*(atom for atom in rule.body if not isinstance(atom, Condition)))
    bound += variables_of(*in_order((atom for atom in rule.body if isinstance(atom, Condition)), bound))
    unbound = [variable_name(each) for each in variables_of(*rule.body, *rule.head) if each not in bound]
    return [f"its body does not bind {', '.join(unbound)}"] if unbound else []
