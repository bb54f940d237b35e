"""The functional syntax, to a tree. The mapping checks the arguments of each construct."""

from graphscale.rdf.owl.grammar import construct
from graphscale.rdf.owl.spelling import Iris
from graphscale.rdf.owl.tokens import Tokens
from graphscale.rdf.owl.tree import DEEPEST, ENTITIES, TOO_DEEP, Fault, Node


def read_functional(text: str, iris: Iris) -> Node:
    tokens = Tokens(text)
    while tokens.accept("Prefix"):
        tokens.expect("(")
        at, name = tokens.next.at, tokens.prefix_name()
        tokens.expect("=")
        iri_at = tokens.next.at
        iris.declare(name, iris.expand(tokens.full_iri(), iri_at), at)
        tokens.expect(")")
    if tokens.next.text != "Ontology":
        tokens.fail("'Prefix(' or 'Ontology('")
    ontology = _node(tokens, iris, 0)
    if tokens.next.kind != "end":
        tokens.fail("nothing after the ')' that closes the ontology")
    return ontology


def _node(tokens: Tokens, iris: Iris, depth: int) -> Node:
    kind, text, at = tokens.next
    if kind == "string":
        return tokens.quoted_literal(iris.expand)
    if kind not in ("iri", "word"):
        tokens.fail("a name, a literal or ')'")
    tokens.take()
    if text.startswith("_:"):
        return Node("AnonymousIndividual", at, (), text)
    if kind == "iri" or ":" in text:
        return Node("IRI", at, (), iris.expand(text, at))
    if text.isdigit():
        return Node("Number", at, (), text)
    if not tokens.accept("("):
        raise Fault(f"{text[:80]} needs a '(' after it or, if it is a name, a prefix such as ':' before it", at)
    if depth > DEEPEST:
        raise Fault(TOO_DEEP, at)
    arguments: list[Node] = []
    groups = ["ObjectProperty", "DataProperty"] if text == "HasKey" else []
    while not tokens.accept(")"):
        if tokens.next.kind == "end":
            raise Fault(f"the text ends before the ')' that closes this {text}", at)
        if groups and tokens.accept("("):
            group = groups.pop(0)
            while not tokens.accept(")"):
                key = _node(tokens, iris, depth + 1)
                arguments.append(key._replace(kind=group) if key.kind == "IRI" else key)
        else:
            arguments.append(_node(tokens, iris, depth + 1))
    if text in ENTITIES or text == "Variable":
        if [argument.kind for argument in arguments] != ["IRI"]:
            raise Fault(f"{text} takes one IRI", at)
        return Node(text, at, (), arguments[0].term)
    return construct(text, at, arguments)
