"""What owlrl derives, less its noise; and random graphs that use the built-in terms in any place."""

import random
from functools import cache

import owlrl
import rdflib
from rdflib import OWL, RDFS, BNode, Literal

from tests.support import PREFIXES

_REFLEXIVE = {OWL.sameAs, RDFS.subClassOf, OWL.equivalentClass, RDFS.subPropertyOf, OWL.equivalentProperty}
_ERROR = rdflib.URIRef("http://www.daml.org/2002/03/agents/agent-ont#error")


class Collapse(Exception):
    """A graph makes nearly all terms equal, which takes owlrl minutes."""


class _Bounded(owlrl.OWLRL_Semantics):
    most = None

    def store_triple(self, triple):
        super().store_triple(triple)
        if self.most and len(self.added_triples) + len(self.graph) > self.most:
            raise Collapse


def _closure(graph, most=None):
    closed = rdflib.Graph()
    closed += graph
    owlrl.DeductiveClosure(type("Semantics", (_Bounded,), {"most": most})).expand(closed)
    return set(closed)


@cache
def _axiomatic():
    return _closure(rdflib.Graph())


def by_owlrl(graph, most=None):
    """The triples that owlrl adds, or None if it finds a contradiction."""
    closed = _closure(graph, most)
    return None if any(p == _ERROR for _, p, _ in closed) else closed - set(graph)


def _occurs(term, graph):
    return any(term in triple for triple in graph)


def is_noise(triple, graph):
    s, p, o = triple
    if isinstance(s, Literal) or not isinstance(p, rdflib.URIRef) or triple in _axiomatic():
        return True
    # It follows from owlrl's own triples about the vocabulary.
    if (s, OWL.sameAs, s) in _axiomatic() and (not _occurs(s, graph) or o in (OWL.AnnotationProperty, RDFS.Datatype)):
        return True
    if (p in _REFLEXIVE and s == o) or (p == OWL.sameAs and isinstance(o, Literal)):
        return True
    return any(term in (OWL.Thing, OWL.Nothing, RDFS.Resource) or _is_class_expression(term, graph) for term in (s, o))


def _is_class_expression(term, graph):
    constructors = (OWL.onProperty, OWL.unionOf, OWL.intersectionOf, OWL.complementOf, OWL.oneOf)
    return isinstance(term, BNode) and any((term, each, None) in graph for each in constructors)


def random_graph(seed):
    rng = random.Random(seed)
    pick = rng.choice
    names = {kind: [f":{kind}{n}" for n in range(3)] for kind in ("C", "p", "i")}
    annotations = ["rdfs:label", "rdfs:seeAlso", "rdfs:member", "rdf:value", "rdfs:comment"]
    meaningful = ["rdf:type", "rdfs:subClassOf", "rdfs:subPropertyOf", "owl:sameAs", "rdfs:domain", "rdfs:range"]
    meaningful += ["owl:inverseOf", "owl:equivalentClass", "owl:equivalentProperty"]
    characteristics = [f"owl:{k}Property" for k in ("Transitive", "Symmetric", "Functional", "InverseFunctional")]
    declarations = ["owl:ObjectProperty", "owl:DatatypeProperty", "owl:AnnotationProperty", "rdf:Property"]

    def name(kind):
        return pick(names[kind if rng.random() < 0.85 else pick("Cpi")])

    def property(special=0.0):
        chance = rng.random()
        return pick(meaningful) if chance < special else pick(annotations) if chance > 0.8 else name("p")

    def value():
        return pick(['"a"', '"b"@en']) if rng.random() < 0.25 else name(pick("iiiiCp"))

    def restriction():
        return f"[ owl:onProperty {property()} ; {{}} ]"

    makers = [
        (6, lambda: f"{name(pick('iiiiCp'))} {property()} {value()}"),
        (3, lambda: f"{name('i')} a {name('C')}"),
        (2, lambda: f"{name('C')} {pick(['rdfs:subClassOf'] * 3 + ['owl:equivalentClass'])} {name('C')}"),
        (4, lambda: f"{property(0.1)} rdfs:subPropertyOf {property(0.35)}"),
        (1, lambda: f"{property()} {pick(['owl:inverseOf', 'owl:equivalentProperty'])} {property(0.1)}"),
        (3, lambda: f"{property(0.1)} {pick(['rdfs:domain', 'rdfs:range'])} {name('C')}"),
        (1, lambda: f"{property()} a {pick(characteristics)}"),
        (1, lambda: f"{name('p')} a {pick(declarations)}"),
        (1, lambda: f"{name('C')} a {pick(['owl:Class', 'rdfs:Class'])}"),
        (
            1,
            lambda: f"{name('C')} rdfs:subClassOf {pick([*characteristics, 'rdfs:Class'])} . {name('p')} a {name('C')}",
        ),
        (1, lambda: f"{pick(['owl:Class', 'owl:ObjectProperty', 'rdfs:Class'])} rdfs:subClassOf {name('C')}"),
        (2, lambda: "{} owl:sameAs {}".format(*[name(kind := pick("iiCp")), name(kind)])),
        (1, lambda: f"{property(0.2)} owl:propertyChainAxiom ( {property(0.1)} {property(0.1)} )"),
        (1, lambda: f"{restriction().format('owl:someValuesFrom ' + name('C'))} rdfs:subClassOf {name('C')}"),
        (1, lambda: f"{name('C')} rdfs:subClassOf {restriction().format('owl:allValuesFrom ' + name('C'))}"),
        (1, lambda: f"{name('C')} owl:equivalentClass {restriction().format('owl:hasValue ' + value())}"),
    ]
    weights, functions = zip(*makers, strict=True)
    return " .\n".join(make() for make in rng.choices(functions, weights, k=rng.randint(4, 11))) + " ."


def parsed(body):
    return rdflib.Graph().parse(data=PREFIXES + body, format="turtle")
