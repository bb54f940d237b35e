"""The OWL 2 RL part of an ontology as a Nemo program, with a table for each class and property.

Axioms that only give equalities or inconsistencies are left out, which can only save Nemo work.
"""

import itertools
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from rdflib import OWL, RDF, RDFS, Graph, URIRef
from rdflib.term import Node

Body = list[str]


def translate(ontology: Graph, ntriples: Sequence[Path]) -> str:
    translator = _Translator(ontology)
    rules = sorted(set(translator.rules()))
    derived = sorted({rule.partition("(")[0] for rule in rules})
    lines = [
        f"@import triple :- ntriples{{resource={json.dumps(str(path), ensure_ascii=False)}}} ." for path in ntriples
    ]
    lines += [f"{name}(?x) :- triple(?x, <{RDF.type}>, {iri.n3()}) ." for iri, name in translator.classes.items()]
    lines += [f"{name}(?x, ?y) :- triple(?x, {iri.n3()}, ?y) ." for iri, name in translator.properties.items()]
    lines += rules
    lines += [f"@export {name} :- csv{{}} ." for name in derived]
    return "\n".join(lines) + "\n"


class _Translator:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.classes: dict[Node, str] = {}
        self.properties: dict[Node, str] = {}
        self.variables = (f"?v{number}" for number in itertools.count())

    def rules(self) -> Iterator[str]:
        for head, body in itertools.chain(self._class_rules(), self._property_rules()):
            if body:
                yield f"{head} :- {', '.join(body)} ."

    def _class_rules(self) -> Iterator[tuple[str, Body]]:
        graph = self.graph
        inclusions = [*graph.subject_objects(RDFS.subClassOf), *self._both_ways(OWL.equivalentClass)]
        for sub, sup in inclusions:
            for body in self._bodies(sub, "?x"):
                yield from self._heads(sup, "?x", body)
        # OWL 1 defines a class by putting the operator on its name.
        for operator in (OWL.intersectionOf, OWL.unionOf, OWL.oneOf):
            for name in graph.subjects(operator):
                if isinstance(name, URIRef):
                    yield from ((self._member(name, "?x"), body) for body in self._defining_bodies(name, "?x"))
                    yield from self._defining_heads(name, "?x", [self._member(name, "?x")])
        for link, end in ((RDFS.domain, "?x"), (RDFS.range, "?y")):
            for prop, cls in graph.subject_objects(link):
                if link == RDFS.domain or (prop, RDF.type, OWL.DatatypeProperty) not in graph:
                    yield from self._heads(cls, end, [self._edge(prop, "?x", "?y")])

    def _property_rules(self) -> Iterator[tuple[str, Body]]:
        graph, edge = self.graph, self._edge
        for sub, sup in [*graph.subject_objects(RDFS.subPropertyOf), *self._both_ways(OWL.equivalentProperty)]:
            yield edge(sup, "?x", "?y"), [edge(sub, "?x", "?y")]
        for one, other in self._both_ways(OWL.inverseOf):
            if isinstance(one, URIRef) and isinstance(other, URIRef):
                yield edge(other, "?y", "?x"), [edge(one, "?x", "?y")]
        for prop in graph.subjects(RDF.type, OWL.SymmetricProperty):
            yield edge(prop, "?y", "?x"), [edge(prop, "?x", "?y")]
        chains = [(prop, [prop, prop]) for prop in graph.subjects(RDF.type, OWL.TransitiveProperty)]
        chains += [(prop, list(graph.items(chain))) for prop, chain in graph.subject_objects(OWL.propertyChainAxiom)]
        for prop, steps in chains:
            body = [edge(step, f"?x{i}", f"?x{i + 1}") for i, step in enumerate(steps)]
            yield edge(prop, "?x0", f"?x{len(steps)}"), body

    def _bodies(self, cls: Node, x: str) -> list[Body]:
        """The alternative conditions under which x is in the class; none if RL does not allow it on the left."""
        if cls == OWL.Thing:
            return [[]]
        return [[self._member(cls, x)]] if isinstance(cls, URIRef) else self._defining_bodies(cls, x)

    def _defining_bodies(self, cls: Node, x: str) -> list[Body]:
        value = self.graph.value
        if parts := self._items(cls, OWL.intersectionOf):
            choices = itertools.product(*(self._bodies(part, x) for part in parts))
            return [list(itertools.chain(*choice)) for choice in choices]
        if parts := self._items(cls, OWL.unionOf):
            return [body for part in parts for body in self._bodies(part, x)]
        if parts := self._items(cls, OWL.oneOf):
            # The triple table only binds the variable: Datalog has no other list of the individuals.
            return [[f"triple({x}, _, _)", f"{x} = {part.n3()}"] for part in parts]
        if (prop := value(cls, OWL.onProperty)) is not None:
            if (filler := value(cls, OWL.someValuesFrom)) is not None:
                y = next(self.variables)
                return [[self._edge(prop, x, y), *body] for body in self._bodies(filler, y)]
            if (constant := value(cls, OWL.hasValue)) is not None:
                return [[self._edge(prop, x, constant.n3())]]
        return []

    def _heads(self, cls: Node, x: str, body: Body) -> Iterator[tuple[str, Body]]:
        """The rules that put x in the class when the body holds, as far as RL allows it on the right."""
        if not isinstance(cls, URIRef):
            yield from self._defining_heads(cls, x, body)
        elif cls != OWL.Thing:
            yield self._member(cls, x), body

    def _defining_heads(self, cls: Node, x: str, body: Body) -> Iterator[tuple[str, Body]]:
        value = self.graph.value
        for part in self._items(cls, OWL.intersectionOf):
            yield from self._heads(part, x, body)
        if body and (prop := value(cls, OWL.onProperty)) is not None:
            if (filler := value(cls, OWL.allValuesFrom)) is not None:
                y = next(self.variables)
                yield from self._heads(filler, y, [*body, self._edge(prop, x, y)])
            if (constant := value(cls, OWL.hasValue)) is not None:
                yield self._edge(prop, x, constant.n3()), body

    def _member(self, cls: Node, x: str) -> str:
        return f"{self.classes.setdefault(cls, f'class{len(self.classes)}')}({x})"

    def _edge(self, prop: Node, x: str, y: str) -> str:
        if not isinstance(prop, URIRef) and (inverse := self.graph.value(prop, OWL.inverseOf)) is not None:
            return self._edge(inverse, y, x)
        return f"{self.properties.setdefault(prop, f'property{len(self.properties)}')}({x}, {y})"

    def _both_ways(self, link: URIRef) -> list[tuple[Node, Node]]:
        return [pair for one, other in self.graph.subject_objects(link) for pair in ((one, other), (other, one))]

    def _items(self, cls: Node, operator: URIRef) -> list[Node]:
        head = self.graph.value(cls, operator)
        return [] if head is None else list(self.graph.items(head))
