"""Manchester class expressions and data ranges, to a tree. Usable without a document around them."""

import re
from collections.abc import Callable, Collection

from graphscale.rdf.owl.spelling import literal
from graphscale.rdf.owl.tokens import Token, Tokens
from graphscale.rdf.owl.tree import DEEPEST, TOO_DEEP, Fault, Node
from graphscale.rdf.vocabulary import OWL, RDF, RDFS, XSD

# Takes a name as written (Cat, zoo:Cat, <urn:Cat> or 'house cat') and its offset. Gives its term and the kinds
# of entity (keys of ENTITIES) that it is known to be, or raises Fault.
Resolver = Callable[[str, int], tuple[str, Collection[str]]]

_QUANTIFIERS = {"some": "SomeValuesFrom", "only": "AllValuesFrom"}
_BOUNDS = {"min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality"}
_RESTRICTING = {*_QUANTIFIERS, *_BOUNDS, "value", "Self"}
_CONNECTING = {"and", "or", "that", "not", "inverse"}
_FACETS = {"<": XSD.maxExclusive, "<=": XSD.maxInclusive, ">": XSD.minExclusive, ">=": XSD.minInclusive}
_FACETS |= {name: getattr(XSD, name) for name in ("length", "minLength", "maxLength", "pattern")}
_FACETS |= {"totalDigits": XSD.totalDigits, "fractionDigits": XSD.fractionDigits, "langRange": RDF.langRange}
_SHORT_DATATYPES = {name: getattr(XSD, name) for name in ("integer", "decimal", "float", "string")}
_BUILT_IN = dict.fromkeys((RDFS.Literal, RDF.PlainLiteral, RDF.langString, RDF.XMLLiteral, RDF.HTML), "Datatype")
_BUILT_IN |= {OWL.real: "Datatype", OWL.rational: "Datatype", OWL.Thing: "Class", OWL.Nothing: "Class"}
_BUILT_IN |= {OWL.topObjectProperty: "ObjectProperty", OWL.bottomObjectProperty: "ObjectProperty"}
_BUILT_IN |= {OWL.topDataProperty: "DataProperty", OWL.bottomDataProperty: "DataProperty"}
# The groups are named for their datatypes.
_BARE_LITERAL = re.compile(
    r"(?P<integer>[+-]?\d+)|(?P<decimal>[+-]?\d*\.\d+)|(?P<boolean>true|false)"
    r"|(?P<float>[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|-?INF|NaN)[fF]"
    r"|(?P<double>[+-]?(?:\d+\.?\d*|\.\d+)[eE][+-]?\d+)",
    re.ASCII,
)
_KEYWORD = re.compile(r"[A-Z][A-Za-z]*:")
_OPPOSITE = {"Class": "Datatype", "ObjectProperty": "DataProperty"}
_OPPOSITE |= {value: key for key, value in _OPPOSITE.items()}
_CALLED = {"Class": "a class", "Datatype": "a datatype", "NamedIndividual": "an individual", "IRI": "an IRI"}
_CALLED |= {"ObjectProperty": "an object property", "DataProperty": "a data property", "Unknown": "a property"}
_CALLED |= {"AnnotationProperty": "an annotation property"}


def parse_class_expression(text: str, resolve: Resolver) -> Node:
    """The tree of one class expression. Raises Fault.

    >>> tree = parse_class_expression("eats some Plant", lambda name, at: (f"<urn:{name}>", ()))
    >>> tree.kind, [argument.term for argument in tree.arguments]
    ('ObjectSomeValuesFrom', ['<urn:eats>', '<urn:Plant>'])
    """
    tokens = Tokens(text)
    expression = Descriptions(tokens, resolve).expression()
    if tokens.next.kind != "end":
        tokens.fail("'and', 'or' or the end of the expression")
    return expression


def is_literal(token: Token) -> bool:
    return token.kind == "string" or bool(_BARE_LITERAL.fullmatch(token.text))


def is_name(token: Token) -> bool:
    if token.kind == "word":
        return not (token.text in _CONNECTING or token.text.startswith("_:") or _KEYWORD.fullmatch(token.text))
    return token.kind in ("iri", "label")


def _unsure(node: Node) -> Node:
    """The same tree without the claim that its names are classes."""
    if node.kind == "Class":
        return node._replace(kind="Unknown")
    return node._replace(arguments=list(map(_unsure, node.arguments)))


class Descriptions:
    """Reads expressions from tokens. The syntax is the same for objects and data, so declarations tell them apart."""

    def __init__(self, tokens: Tokens, resolve: Resolver) -> None:
        self.tokens, self._resolve = tokens, resolve
        self._depth = 0

    def expression(self, data: bool = False) -> Node:
        """A class expression or, with `data`, a data range."""
        tokens, family = self.tokens, "Data" if data else "Object"
        choices: list[Node] = []
        while not choices or tokens.accept("or"):
            parts = [self.primary(data)]
            while tokens.accept("and") or tokens.accept("that"):
                parts.append(self.primary(data))
            choices.append(Node(f"{family}IntersectionOf", parts[0].at, parts) if parts[1:] else parts[0])
        return Node(f"{family}UnionOf", choices[0].at, choices) if choices[1:] else choices[0]

    def data_range(self) -> Node:
        return self.expression(data=True)

    def primary(self, data: bool) -> Node:
        tokens, family, at = self.tokens, "Data" if data else "Object", self.tokens.next.at
        self.descend()
        if tokens.accept("not"):
            node = Node(f"{family}ComplementOf", at, [self.primary(data)])
        elif tokens.accept("("):
            node = self.expression(data)
            tokens.expect(")")
        elif tokens.accept("{"):
            node = Node(f"{family}OneOf", at, self.several(self.literal if data else self.individual))
            tokens.expect("}")
        elif data:
            node = self.entity("Datatype")
            if tokens.accept("["):
                node = Node("DatatypeRestriction", at, [node, *self._facets()])
        elif tokens.next.text == "inverse" or tokens.peek(1).text in _RESTRICTING:
            node = self._restriction()
        else:
            node = self.entity("Class")
        self.ascend()
        return node

    def descend(self) -> None:
        self._depth += 1
        if self._depth > DEEPEST:
            raise Fault(TOO_DEEP, self.tokens.next.at)

    def ascend(self) -> None:
        self._depth -= 1

    def several(self, read: Callable[[], Node], separator: str = ",") -> list[Node]:
        nodes = [read()]
        while self.tokens.accept(separator):
            nodes.append(read())
        return nodes

    def lookup(self, token: Token) -> tuple[str, Collection[str]]:
        term, kinds = self._resolve(token.text, token.at)
        built_in = "Datatype" if term in XSD else _BUILT_IN.get(term)
        return term, {built_in, *kinds} if built_in else kinds

    def entity(self, kind: str) -> Node:
        token = self.tokens.next
        if not is_name(token):
            self.tokens.fail(_CALLED[kind])
        if kind == "Datatype" and token.text in _SHORT_DATATYPES:
            return Node(kind, self.tokens.take().at, (), _SHORT_DATATYPES[token.text])
        term, kinds = self.lookup(token)
        # A bare number or 'value' is more likely a slip than a name, unless it was declared.
        if not kinds and (token.text in _RESTRICTING or is_literal(token)):
            self.tokens.fail(_CALLED[kind])
        if kind not in kinds and _OPPOSITE.get(kind) in kinds:
            raise Fault(f"expected {_CALLED[kind]}, but {token.text} is {_CALLED[_OPPOSITE[kind]]}", token.at)
        return Node(kind, self.tokens.take().at, (), term)

    def object_property(self) -> Node:
        tokens, at = self.tokens, self.tokens.next.at
        if not tokens.accept("inverse"):
            return self.entity("ObjectProperty")
        bracket = tokens.accept("(")
        named = self.entity("ObjectProperty")
        if bracket:
            tokens.expect(")")
        return Node("ObjectInverseOf", at, [named])

    def any_property(self) -> Node:
        """A property of the kind that is declared, if just one is."""
        if self.tokens.next.text == "inverse":
            return self.object_property()
        kinds = self.lookup(self.tokens.next)[1] if is_name(self.tokens.next) else ()
        declared = [kind for kind in ("ObjectProperty", "DataProperty") if kind in kinds]
        return self.entity(declared[0] if len(declared) == 1 else "Unknown")

    def individual(self, kind: str = "NamedIndividual") -> Node:
        if self.tokens.next.text.startswith("_:"):
            token = self.tokens.take()
            return Node("AnonymousIndividual", token.at, (), token.text)
        return self.entity(kind)

    def literal(self) -> Node:
        if self.tokens.next.kind == "string":
            return self.tokens.quoted_literal(lambda name, at: _SHORT_DATATYPES.get(name) or self._resolve(name, at)[0])
        match = _BARE_LITERAL.fullmatch(self.tokens.next.text)
        if not (match and match.lastgroup):
            self.tokens.fail("a literal")
        return literal(match[match.lastgroup], self.tokens.take().at, getattr(XSD, match.lastgroup))

    def with_value(self, property: Node) -> tuple[str, Node, Node]:
        """Reads a value of a property. Gives their family, the property with its kind settled, and the value."""
        if property.kind == "Unknown":
            property = property._replace(kind="DataProperty" if is_literal(self.tokens.next) else "ObjectProperty")
        if property.kind == "DataProperty":
            return "Data", property, self.literal()
        return "Object", property, self.individual()

    def looks_like_data(self) -> bool | None:
        """Whether the expression ahead is a data range, going by its first name or value, if that shows it."""
        ahead = 0
        while self.tokens.peek(ahead).text in ("(", "not"):
            ahead += 1
        first, second = self.tokens.peek(ahead), self.tokens.peek(ahead + 1)
        if first.text == "{":
            return is_literal(second)
        if first.text in ("inverse", "Self") or second.text in _RESTRICTING:
            return False
        if second.text == "[" or first.text in _SHORT_DATATYPES:
            return True
        kinds = self.lookup(first)[1] if is_name(first) else ()
        return None if ("Class" in kinds) == ("Datatype" in kinds) else "Datatype" in kinds

    def _restriction(self) -> Node:
        tokens, property = self.tokens, self.any_property()
        if tokens.next.text not in _RESTRICTING:
            tokens.fail("some, only, value, min, max, exactly or Self")
        word, at = tokens.take().text, property.at
        if word == "Self" or (word == "some" and tokens.accept("Self")):  # older versions of Protégé write the latter
            return Node(
                "ObjectHasSelf", at, [property._replace(kind="IRI") if property.kind == "Unknown" else property]
            )
        if word == "value":
            family, property, value = self.with_value(property)
            return Node(f"{family}HasValue", at, [property, value])
        number = []
        if word in _BOUNDS:
            if not tokens.next.text.isdigit():
                tokens.fail("a whole number")
            number = [Node("Number", tokens.next.at, (), tokens.take().text)]
        filled = not number or is_name(tokens.next) or tokens.next.text in ("(", "{", "not", "inverse")
        if property.kind == "Unknown" and filled and (data := self.looks_like_data()) is not None:
            property = property._replace(kind="DataProperty" if data else "ObjectProperty")
        data = property.kind == "DataProperty"
        filler = [self.primary(data)] if filled else []
        if property.kind == "Unknown":  # an imported ontology may say which it is
            filler = list(map(_unsure, filler))
        name = _BOUNDS.get(word) or _QUANTIFIERS[word]
        return Node(("Data" if data else "Object") + name, at, [*number, property, *filler])

    def _facets(self) -> list[Node]:
        tokens, nodes = self.tokens, list[Node]()
        while not nodes or tokens.accept(","):
            if tokens.next.text in _FACETS:
                nodes.append(Node("IRI", tokens.next.at, (), _FACETS[tokens.take().text]))
            elif ":" in tokens.next.text:
                nodes.append(self.entity("IRI"))
            else:
                tokens.fail("a facet such as >= or length")
            nodes.append(self.literal())
        tokens.expect("]")
        return nodes
