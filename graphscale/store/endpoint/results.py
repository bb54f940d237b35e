"""SPARQL results in JSON or XML, read as a stream.

pyoxigraph's reader ends at the first term that it dislikes, such as a blank node of Virtuoso's or one invalid IRI.
"""

import io
import json
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import IO
from xml.etree import ElementTree

import pyoxigraph as ox

from graphscale.rdf.lines import TRIPLE_TERMS
from graphscale.rdf.terms import Literal

Binding = dict[str, str]  # as in the JSON format: a type and a value, and perhaps a datatype or xml:lang
Solution = dict[str, Binding]

_CHARACTERS_A_READ = 1 << 20
_START = re.compile(r'"bindings"\s*:\s*\[')
_GAP = re.compile(r"[\s,]*")
_XML = "{http://www.w3.org/2005/sparql-results#}"


class Invalid(str):
    """In place of a term that RDF does not allow: what is wrong with it."""


def read_json(body: IO[bytes]) -> Iterator[Solution]:
    """Raises ValueError, also for a reply that was cut short."""
    file, decode = io.TextIOWrapper(body, "utf-8", "surrogateescape"), json.JSONDecoder(strict=False).raw_decode
    text = file.read(_CHARACTERS_A_READ)
    if not (start := _START.search(text)):
        raise ValueError("it holds no solutions")
    place = start.end()
    while True:
        place = _GAP.match(text, place).end()  # type: ignore[union-attr]
        if text.startswith("]", place):
            return
        try:
            solution, place = decode(text, place)
        except ValueError:
            if not (more := file.read(max(_CHARACTERS_A_READ, len(text) - place))):
                raise ValueError("it is not whole JSON") from None
            text, place = text[place:] + more, 0
        else:
            yield solution


def read_xml(body: IO[bytes]) -> Iterator[Solution]:
    """Raises SyntaxError."""
    results = None
    for event, element in ElementTree.iterparse(body, ("start", "end")):
        if event == "start" and element.tag == f"{_XML}results":
            results = element
        elif event == "end" and element.tag == f"{_XML}result" and results is not None:
            yield {binding.attrib["name"]: _binding(binding[0]) for binding in element}
            results.clear()
    if results is None:
        raise SyntaxError("it holds no solutions")


READERS: dict[str, Callable[[IO[bytes]], Iterator[Solution]]] = {
    "application/sparql-results+json": read_json,
    "application/json": read_json,
    "application/sparql-results+xml": read_xml,
}


def _binding(element: ElementTree.Element) -> Binding:
    names = {"datatype": "datatype", "lang": "xml:lang", "dir": "its:dir"}
    given = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    details = {names[name]: value for name, value in given.items() if name in names}
    return {"type": element.tag.removeprefix(_XML), "value": element.text or "", **details}


def term(binding: Binding) -> str:
    """As N-Triples. What the server tells apart stays apart, so it is not canonical yet.

    >>> term({"type": "bnode", "value": "nodeID://b1"})
    '_:bnodeID_3a__2f__2f_b1'
    """
    kind, value = binding["type"], binding["value"]
    if kind == "uri":
        return _iri(value)
    if kind == "bnode":
        return "_:b" + re.sub("[^A-Za-z0-9]", lambda match: f"_{ord(match[0]):x}_", value)
    if kind not in ("literal", "typed-literal"):
        return Invalid(f"{TRIPLE_TERMS}: {value}")
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        return Invalid(f"the literal {value!a} is not valid Unicode")
    if language := binding.get("xml:lang"):
        suffix = _language(language + (f"--{binding['its:dir']}" if "its:dir" in binding else ""))
    elif "datatype" in binding:
        suffix = _iri(binding["datatype"])
    else:
        suffix = ""
    return suffix if isinstance(suffix, Invalid) else Literal(value).term() + "^^" * suffix.startswith("<") + suffix


@lru_cache(1 << 16)
def _iri(text: str) -> str:
    try:
        return str(ox.NamedNode(text))
    except ValueError as error:
        return Invalid(f"{text!r} is not a valid IRI: {error}")


@lru_cache
def _language(tag: str) -> str:
    try:
        ox.Literal("", language=re.sub("--(ltr|rtl)$", "", tag))
    except ValueError as error:
        return Invalid(f"{tag!r} is not a valid language tag: {error}")
    return f"@{tag}"
