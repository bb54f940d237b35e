"""The tree to triples, by the W3C's OWL 2 Mapping to RDF Graphs, and rules by SWRL's RDF syntax."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, pairwise

from graphscale.rdf.owl import grammar
from graphscale.rdf.owl.tree import DEEPEST, ENTITIES, TOO_DEEP, Fault, Node
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, SWRL, XSD, is_reserved

_TRUE = f'"true"^^{XSD.boolean}'
_CONNECTIVES = grammar.CLASS_CONNECTIVES | grammar.DATA_CONNECTIVES


def to_ntriples(ontology: Node) -> str:
    mapping = _Mapping()
    mapping.ontology(ontology)
    return "".join(mapping.lines)


def _annotated(node: Node) -> tuple[Sequence[Node], Node]:
    """The annotations that a node starts with, and the node without them."""
    cut = 0
    while cut < len(node.arguments) and node.arguments[cut].kind == "Annotation":
        cut += 1
    return (node.arguments[:cut], node._replace(arguments=node.arguments[cut:])) if cut else ((), node)


def _shown(node: Node) -> str:
    return node.term[:200] if node.kind in ("IRI", "Unknown") else f"{node.kind} {node.term[:200]}".rstrip()


def _is_inverse(node: Node) -> bool:
    return node.kind == "ObjectInverseOf" and len(node.arguments) == 1


class _Mapping:
    def __init__(self) -> None:
        self.lines: dict[str, None] = {}
        self._numbers = count()
        self._anonymous: dict[str, str] = defaultdict(self._blank)
        self._declared: set[tuple[str, str]] = set()
        self._depth = 0

    def ontology(self, ontology: Node) -> None:
        parts = list(ontology.arguments)
        name = parts.pop(0).term if parts and parts[0].kind == "IRI" else self._blank()
        self._add(name, RDF.type, OWL.Ontology)
        if parts and parts[0].kind == "IRI":
            self._add(name, OWL.versionIRI, parts.pop(0).term)
        for part in parts:
            if part.kind == "Import":
                self._add(name, OWL.imports, *self._arguments(part, "R"))
            elif part.kind == "Annotation":
                self._annotate(name, [part])
            else:
                self._axiom(*_annotated(part))

    def _axiom(self, notes: Sequence[Node], node: Node) -> None:
        kind, arguments = node.kind, node.arguments
        if kind == "Declaration":
            (entity,) = self._arguments(node, "E")
            self._state(entity, RDF.type, ENTITIES[arguments[0].kind], notes)
        elif kind == "ClassAssertion":
            expression, individual = self._arguments(node, "C I")
            self._state(individual, RDF.type, expression, notes)
        elif kind == "ObjectPropertyAssertion" and len(arguments) == 3 and _is_inverse(arguments[0]):
            (property,) = self._arguments(arguments[0], "o")
            self._state(self._term(arguments[2], "I"), property, self._term(arguments[1], "I"), notes)
        elif kind in grammar.ASSERTIONS:
            property, subject, value = self._arguments(node, grammar.ASSERTIONS[kind])
            self._state(subject, property, value, notes)
        elif kind == "SubObjectPropertyOf" and arguments and arguments[0].kind == "ObjectPropertyChain":
            chain, property = self._arguments(node, "H O")
            self._state(property, OWL.propertyChainAxiom, chain, notes)
        elif kind == "InverseObjectProperties" and len(arguments) == 2 and _is_inverse(arguments[0]):
            # With a blank subject, the axiom would read as a second definition of that blank node.
            first, second = arguments
            pair = [*first.arguments, *second.arguments] if _is_inverse(second) else [second, first]
            self._axiom(notes, node._replace(arguments=pair))
        elif kind in grammar.LINKS:
            signature, predicate = grammar.LINKS[kind]
            terms = self._arguments(node, signature)
            for left, right in pairwise(terms if len(terms) > 1 else terms * 2):
                self._state(left, predicate, right, notes)
        elif kind in grammar.CHARACTERISTICS:
            signature, characteristic = grammar.CHARACTERISTICS[kind]
            self._state(self._arguments(node, signature)[0], RDF.type, characteristic, notes)
        elif kind in grammar.LISTS:
            signature, predicate = grammar.LISTS[kind]
            subject, *members = self._arguments(node, signature)
            self._state(subject, predicate, self._list(members), notes)
        elif kind in grammar.DISJOINTNESS:
            signature, predicate, group = grammar.DISJOINTNESS[kind]
            members = self._arguments(node, signature)
            if len(members) == 2:
                self._state(members[0], predicate, members[1], notes)
            else:
                self._annotate(self._describe(group, (OWL.members, self._list(members))), notes)
        elif kind in grammar.NEGATIONS:
            signature, target = grammar.NEGATIONS[kind]
            parts = zip(
                (OWL.assertionProperty, OWL.sourceIndividual, target), self._arguments(node, signature), strict=True
            )
            self._annotate(self._describe(OWL.NegativePropertyAssertion, *parts), notes)
        elif kind == "DLSafeRule":
            body, head = self._arguments(node, "B b")
            self._annotate(self._describe(SWRL.Imp, (SWRL.body, body), (SWRL.head, head)), notes)
        else:
            raise Fault(f"expected an axiom, found {_shown(node)}", node.at)

    def _state(self, s: str, p: str, o: str, notes: Sequence[Node], kind: str = OWL.Axiom) -> None:
        self._add(s, p, o)
        if notes:
            parts = (OWL.annotatedSource, s), (OWL.annotatedProperty, p), (OWL.annotatedTarget, o)
            self._annotate(self._describe(kind, *parts), notes)

    def _annotate(self, subject: str, notes: Sequence[Node]) -> None:
        for inner, note in map(_annotated, notes):
            property, value = self._arguments(note, "A V")
            self._state(subject, property, value, inner, OWL.Annotation)

    def _arguments(self, node: Node, signature: str) -> list[str]:
        self._depth += 1
        if self._depth > DEEPEST:
            raise Fault(TOO_DEEP, node.at)
        terms = list(map(self._term, node.arguments, grammar.sorts_of(node, signature)))
        self._depth -= 1
        return terms

    def _term(self, node: Node, letter: str) -> str:
        sort = grammar.SORTS[letter]
        if node.kind not in sort.kinds:
            raise Fault(f"expected {sort.description}, found {_shown(node)}", node.at)
        kind, term = sort.named if node.kind == "IRI" else node.kind, node.term
        if kind == "Number":
            if not (term.isascii() and term.isdigit()):
                raise Fault(f"expected {sort.description}, found {term[:80]!r}", node.at)
            return f'"{term.lstrip("0") or 0}"^^{XSD.nonNegativeInteger}'
        if not term:
            return self._expression(node)
        if kind == "AnonymousIndividual":
            return self._anonymous[term]
        if kind == "Variable":
            self._add(term, RDF.type, SWRL.Variable)
        elif kind in ENTITIES and (term, kind) not in self._declared:
            # Triples do not show what kind of entity a name is, unless it is declared.
            self._declared.add((term, kind))
            if not is_reserved(term):
                self._add(term, RDF.type, ENTITIES[kind])
        return term

    def _expression(self, node: Node) -> str:
        kind = node.kind
        if kind in _CONNECTIVES:
            signature, predicate = _CONNECTIVES[kind]
            operands = self._arguments(node, signature)
            value = self._list(operands) if "+" in signature else operands[0]
            return self._describe(OWL.Class if kind in grammar.CLASS_CONNECTIVES else RDFS.Datatype, (predicate, value))
        if kind in grammar.RESTRICTIONS:
            signature, predicate = grammar.RESTRICTIONS[kind]
            *properties, filler = self._arguments(node, signature) + [_TRUE] * (kind == "ObjectHasSelf")
            on = (OWL.onProperty, properties[0]) if len(properties) == 1 else (OWL.onProperties, self._list(properties))
            return self._describe(OWL.Restriction, on, (predicate, filler))
        if kind in grammar.CARDINALITIES:
            signature, on_filler, plain, qualified = grammar.CARDINALITIES[kind]
            number, property, *fillers = self._arguments(node, signature)
            parts = [(plain, number)]
            if fillers and fillers[0] not in (OWL.Thing, RDFS.Literal):  # which a missing filler stands for
                parts = [(qualified, number), (on_filler, fillers[0])]
            return self._describe(OWL.Restriction, (OWL.onProperty, property), *parts)
        if kind == "ObjectInverseOf":
            return self._describe("", (OWL.inverseOf, self._arguments(node, "o")[0]))
        if kind == "ObjectPropertyChain":
            return self._list(self._arguments(node, "O+"))
        if kind == "DatatypeRestriction":
            datatype, *rest = self._arguments(node, "d" + " R L" * max(len(node.arguments) // 2, 1))
            facets = [self._describe("", pair) for pair in zip(rest[::2], rest[1::2], strict=True)]
            return self._describe(RDFS.Datatype, (OWL.onDatatype, datatype), (OWL.withRestrictions, self._list(facets)))
        if kind in ("Body", "Head"):
            return self._list(self._arguments(node, "T*"))
        signature, atom, predicates = grammar.ATOMS[kind]
        terms = self._arguments(node, signature)
        if kind == "BuiltInAtom":
            terms[1:] = [self._list(terms[1:])]
        return self._describe(atom, *zip(predicates, terms, strict=True))

    def _describe(self, kind: str, *parts: tuple[str, str]) -> str:
        node = self._blank()
        if kind:
            self._add(node, RDF.type, kind)
        for predicate, value in parts:
            self._add(node, predicate, value)
        return node

    def _list(self, members: Sequence[str]) -> str:
        rest = RDF.nil
        for member in reversed(members):
            rest = self._describe("", (RDF.first, member), (RDF.rest, rest))
        return rest

    def _blank(self) -> str:
        return f"_:b{next(self._numbers)}"

    def _add(self, s: str, p: str, o: str) -> None:
        self.lines[f"{s} {p} {o} .\n"] = None
