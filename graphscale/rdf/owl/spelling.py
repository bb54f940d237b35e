"""IRIs and literals as a document writes them, to checked terms."""

import re

import pyoxigraph as ox

from graphscale.rdf.owl.tree import Fault, Node
from graphscale.rdf.terms import Literal
from graphscale.rdf.vocabulary import RDF, STANDARD_PREFIXES, XSD

SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_FORBIDDEN = re.compile(r'[\x00-\x20<>"\\]')


class Iris:
    """The base and the prefixes of one document. Terms are remembered, because most are written many times."""

    def __init__(self, base: str) -> None:
        self.base = base
        self.prefixes: dict[str, str] = {}
        self._resolved: dict[tuple[str, str], str] = {}

    def declare(self, name: str, term: str, at: int) -> None:
        if self.prefixes.setdefault(name, term[1:-1]) != term[1:-1]:
            raise Fault(f"the prefix '{name}:' is already declared as <{self.prefixes[name]}>", at)

    def resolve(self, reference: str, at: int, base: str | None = None) -> str:
        key = reference, base or self.base
        if key not in self._resolved:
            try:
                self._resolved[key] = _absolute(*key)
            except (ValueError, SyntaxError) as error:
                detail = str(error).rpartition(": ")[2]
                raise Fault(f"<{reference[:200]}> is not a valid IRI: {detail}", at) from None
        return self._resolved[key]

    def expand(self, name: str, at: int) -> str:
        """The term for `<reference>`, `prefix:local`, or a bare name under the empty prefix."""
        if name.startswith("<"):
            return self.resolve(name[1:-1], at)
        prefix, local = name.split(":", 1) if ":" in name else ("", name)
        namespace = self.prefixes.get(prefix) or STANDARD_PREFIXES.get(prefix)
        if namespace is None:
            raise Fault(f"the prefix '{prefix}:' of {name[:200]} is not declared", at)
        return self.resolve(namespace + (re.sub(r"\\(.)", r"\1", local) if "\\" in local else local), at)


def _absolute(reference: str, base: str) -> str:
    if forbidden := _FORBIDDEN.search(reference):
        raise ValueError(f"it holds {forbidden[0]!r}")
    if SCHEME.match(reference):
        return str(ox.NamedNode(reference))
    # Not urljoin, which drops a final '#' and ignores a base such as urn:zoo.
    return str(next(ox.parse(f"<{reference}> a <a:> .", ox.RdfFormat.TURTLE, base_iri=base)).subject)


def literal(lexical: str, at: int, datatype: str = XSD.string, language: str = "") -> Node:
    if datatype == RDF.PlainLiteral:  # RDF writes these with a language tag instead
        datatype = XSD.string
        if "@" in lexical:
            lexical, _, language = lexical.rpartition("@")
    if language:
        try:
            ox.Literal("", language=language)
        except ValueError:
            raise Fault(f"'{language}' is not a valid language tag", at) from None
    elif datatype in (RDF.langString, RDF.dirLangString):
        raise Fault("a literal of this datatype needs a language tag", at)
    return Node("Literal", at, (), Literal(lexical, datatype, language).term())
