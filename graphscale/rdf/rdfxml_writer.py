"""Triples as RDF/XML. pyoxigraph's writer drops carriage returns, and lets through what no XML parser accepts."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import groupby
from typing import IO
from xml.sax.saxutils import escape, quoteattr

from graphscale.errors import GraphscaleError
from graphscale.rdf.terms import Triple, is_blank, is_literal, parse_literal
from graphscale.rdf.vocabulary import RDF, XSD

_NAME = re.compile(r"[^\W\d][\w.-]*\Z")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_RESERVED = "RDF ID about parseType resource nodeID datatype Description li aboutEach aboutEachPrefix bagID"
_SYNTAX = {f"<{RDF.iri}{name}>" for name in _RESERVED.split()}


def write_rdfxml(file: IO[bytes], triples: Iterable[Triple], prefixes: Mapping[str, str]) -> None:
    """Triples that follow each other with one subject share an element."""
    usable = {iri: name for name, iri in prefixes.items() if name not in ("", "rdf", "_") and name[:3].lower() != "xml"}
    usable[RDF.iri] = "rdf"

    @cache
    def element(predicate: str) -> tuple[str, str]:
        """Its name, and what must be declared for that."""
        if not (local := _NAME.search(predicate, 1, len(predicate) - 1)) or predicate in _SYNTAX:
            raise GraphscaleError(f"RDF/XML has no way to write the predicate {predicate}; write another syntax")
        namespace = predicate[1 : local.start()]
        if namespace in usable:
            return f"{usable[namespace]}:{local[0]}", ""
        return f"_:{local[0]}", f" xmlns:_={quoteattr(namespace)}"

    def line(triple: Triple) -> str:
        name, declaration = element(triple[1])
        if not is_literal(triple[2]):
            return f"    <{name}{declaration} {_reference('resource', triple[2])}/>\n"
        lexical, datatype, language = parse_literal(triple[2])
        if _NOT_IN_XML.search(lexical) or "--" in language:
            raise GraphscaleError(f"RDF/XML has no way to write the literal {triple[2][:80]}; write another syntax")
        kind = f' xml:lang="{language}"' if language else f" rdf:datatype={quoteattr(datatype[1:-1])}"
        text = escape(lexical, {"\r": "&#13;"})
        return f"    <{name}{declaration}{'' if datatype == XSD.string else kind}>{text}</{name}>\n"

    namespaces = "".join(f"\n    xmlns:{name}={quoteattr(iri)}" for iri, name in usable.items())
    file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{namespaces}>\n'.encode())
    for subject, about in groupby(triples, key=lambda triple: triple[0]):
        lines = "".join(map(line, about))
        file.write(f"  <rdf:Description {_reference('about', subject)}>\n{lines}  </rdf:Description>\n".encode())
    file.write(b"</rdf:RDF>\n")


def _reference(attribute: str, term: str) -> str:
    """A label may start with a digit, and an XML name may not."""
    return f'rdf:nodeID="n{term[2:]}"' if is_blank(term) else f"rdf:{attribute}={quoteattr(term[1:-1])}"
