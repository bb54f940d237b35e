"""Explanations on random Horn ontologies. GRAPHSCALE_EXPLAIN_SEEDS=0:500 tries more of them.

The printed lines are taken back to the generator's axioms, and those are materialised from a file of their own.
"""

import random

import pyoxigraph as ox
import pytest

import graphscale
from graphscale.explain import explain
from graphscale.ontology.axioms import Usage
from graphscale.ontology.manchester import Manchester
from graphscale.ontology.parse_axioms import parse
from graphscale.rdf.terms import Names, parse_literal
from graphscale.rdf.vocabulary import OWL, RDF
from tests.reference import product
from tests.reference.chase import INCONSISTENT, chase
from tests.reference.checks import seeds
from tests.reference.generator import generate
from tests.reference.syntax import BLANKS, parts, value_of
from tests.reference.turtle import NAMESPACE, compact, document

FACTS_A_SEED = 6
GIVEN = ("asserted", "axiom")


def without_blanks(axioms):
    """A blank node's label is not the same from one file to the next."""
    return [axiom for axiom in axioms if not any(part in BLANKS for part in parts([axiom]))]


def lines_of(axioms):
    """Each of the generator's axioms, by the line that an explanation prints for it."""
    declarations = document(axioms).removesuffix(compact(axioms) + "\n")
    lines = {}
    for axiom in axioms:
        match axiom:
            case ("type", a, str(cls)):
                lines[f"{a} Type {'owl:' * (len(cls) > 1)}{cls}"] = axiom
            case ("individual", a):
                lines[f"{a} Type owl:NamedIndividual"] = axiom
            case ("same" | "different" as kind, a, b):
                lines[f"{a} {'SameAs' if kind == 'same' else 'DifferentFrom'} {b}"] = axiom
            case ("edge", *triple):
                lines[" ".join(triple)] = axiom
            case ("data", a, u, (_, lexical, datatype)):
                lines[f'{a} {u} "{lexical}"' + f"^^xsd:{datatype}" * (datatype != "string")] = axiom
            case _:
                quads = ox.parse(declarations + compact([axiom]), ox.RdfFormat.TURTLE)
                triples = [tuple(map(str, quad.triple)) for quad in quads]
                usage = Usage({o: 1 for s, p, o in triples if p == RDF.type and o.startswith("_:")})
                for parsed in parse(triples, usage, Names()).axioms:
                    subject = f"{axiom[1]} " if axiom[0] == "type" else ""
                    lines[subject + Manchester(Names())(parsed)] = axiom
    return lines


def nodes(tree):
    yield tree
    for premise in tree.premises:
        yield from nodes(premise)


def short(triple):
    """As the reference spells a fact."""
    words = {RDF.type: "type", OWL.sameAs: "same"}
    s, p, o = (words.get(term) or term[len(NAMESPACE) + 1 : -1] for term in triple)
    if triple[2].startswith('"'):
        lexical, datatype, _ = parse_literal(triple[2])
        o = value_of(lexical, datatype.rpartition("#")[2][:-1])
    return s, p, o


def as_axiom(triple):
    s, p, o = short(triple)
    if triple[2].startswith('"'):
        lexical, datatype, _ = parse_literal(triple[2])
        return "data", s, p, ("lit", lexical, datatype.rpartition("#")[2][:-1])
    return (p, s, o) if p in ("type", "same") else ("edge", s, p, o)


def follows(goal, facts):
    return facts == INCONSISTENT or (goal is not None and short(goal) in facts)


def check(tree, lines, materialise):
    leaves = {lines[node.text] for node in nodes(tree) if node.kind in GIVEN}
    assert follows(tree.triple, materialise(sorted(leaves, key=str))), f"not enough:\n{tree}"
    for leaf in leaves:
        assert not follows(tree.triple, materialise(sorted(leaves - {leaf}, key=str))), f"{leaf} is spare:\n{tree}"


def check_steps(tree, lines, materialise):
    explained = {node.triple for node in nodes(tree) if node.premises}
    for node in nodes(tree):
        if step := [lines[each.text] if each.kind in GIVEN else as_axiom(each.triple) for each in node.premises]:
            assert follows(node.triple, materialise(step)), f"{node.text} does not follow:\n{tree}"
        else:
            assert node.kind in GIVEN or (node.kind == "repeated" and node.triple in explained), str(tree)


def explanations(axioms, path, seed):
    path.write_text(document(axioms))
    try:
        kb = graphscale.materialize(path)
    except graphscale.InconsistentError as error:
        return [error.explanation]
    with kb:
        batches = kb._result.triples(inferred=True, order=True)
        facts = [fact for batch in batches for fact in zip(*(c.to_pylist() for c in batch.columns), strict=True)]
        return [explain(kb._result, *fact) for fact in random.Random(seed).sample(facts, min(len(facts), FACTS_A_SEED))]


@pytest.mark.parametrize("seed", seeds("GRAPHSCALE_EXPLAIN_SEEDS", "0:15"))
def test_premises_are_enough_and_each_is_needed(seed, tmp_path):
    def by_product(axioms):
        return product.run(axioms, tmp_path).facts

    def by_reference(axioms):
        facts, finished = chase(axioms)
        return facts if finished else by_product(axioms)

    axioms = without_blanks(generate(seed))
    lines, trees = lines_of(axioms), explanations(axioms, tmp_path / "input.ttl", seed)
    for tree in trees:
        check(tree, lines, by_reference)
        check_steps(tree, lines, by_reference)
    if trees:  # a whole run for each premise is slow, so only for the largest
        check(max(trees, key=lambda tree: len(list(nodes(tree)))), lines, by_product)
