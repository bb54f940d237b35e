"""Which syntax a document is in. The content decides; the extension only settles what the content leaves open."""

import re
from typing import Literal

import pyoxigraph as ox

from graphscale.errors import InputError
from graphscale.rdf.sources import Source, extension

Syntax = Literal["ntriples", "nquads", "turtle", "n3", "rdfxml", "jsonld", "owlxml", "functional", "manchester"]

_HEAD = 1 << 16
_COMMENTS = re.compile(r"(?:\s|#[^\r\n]*)*+")
_XML = re.compile(r"<\?xml|<!|<[\w:.-]+\s+[\w:.-]+\s*=|<(?i:html)>")
_XML_COMMENTS = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_ROOT = re.compile(r"<(?:[\w.-]+:)?([\w.-]+)(\s[^<>]*)?>")
_JSON = re.compile(r'\{\s*["}]|\[\s*\{|\[\s*\]\s*\Z')
_STANZA = re.compile(r"^\[(?:Term|Typedef|Instance)\]\s*\nid:", re.MULTILINE)
_OBO = re.compile(rf"(?:![^\n]*\s+)*(?:(?:format|data)-version:\s|{_STANZA.pattern[1:]})")
_FUNCTIONAL = re.compile(r"(?:Prefix|Ontology)\s*\(")
_MANCHESTER = re.compile(
    r"Prefix:\s*[\w.-]*:|(?:Ontology|Class|(?:Object|Data|Annotation)Property|Individual):(\s|<|\Z)"
)
_DIRECTIVE = re.compile(r"^[ \t]*@?(?i:prefix\s+[^\s:]*:|base)\s*<", re.MULTILINE)
_NODE = r"(?><[^<>\s]*>|_:[^\s<\"]*[^\s<\".])\s*+"
_STATEMENT = re.compile(
    rf'\s*{_NODE}{_NODE}(?:{_NODE}|"(?:[^"\\]|\\.)*+"(?:\^\^<[^<>]*>|@[\w-]+)?\s*)({_NODE})?\.\s*(?:#.*)?'
)
_ABBREVIATION = re.compile(r"""[;,\[({]\s*$|>\s*[;,]\s|\sa\s+<|^\s*\[""")


def detect(source: Source, head: bytes) -> Syntax:
    text = head[:_HEAD].decode(errors="replace")
    start = _COMMENTS.match(text).end()  # type: ignore[union-attr]
    if text.startswith("version https://git-lfs"):
        raise InputError(source.name, "this is a Git LFS pointer, not the file; run `git lfs pull`")
    if _OBO.match(text, start) or (extension(source.name) == ".obo" and _STANZA.search(text)):
        how = "convert it with `robot convert --input FILE.obo --output FILE.owl`, or get the ontology's OWL edition"
        raise InputError(source.name, f"this is the OBO flat file format, which is not read; {how}")
    if _XML.match(text, start):
        return _xml_syntax(source, head[: _HEAD * 16].decode(errors="replace"))
    # JSON after a comment or a Markdown fence is an error, but one for the JSON parser to name.
    if _JSON.match(text, start) or (
        extension(source.name) in (".json", ".jsonld") and text.startswith(("/", "`"), start)
    ):
        return "jsonld"
    if _FUNCTIONAL.match(text, start):
        return "functional"
    if _MANCHESTER.match(text, start):
        return "manchester"
    return _turtle_family(extension(source.name), text, cut=len(head) > _HEAD)


def _xml_syntax(source: Source, text: str) -> Syntax:
    root = _ROOT.search(_XML_COMMENTS.sub("", text))
    if root and root[1].lower() == "html":
        raise InputError(source.name, "this is an HTML page, not RDF; it may be a failed download")
    if root and root[1] == "Ontology" and not re.search(r":about\s*=", root[2] or ""):
        return "owlxml"
    return "rdfxml"


def _turtle_family(suffix: str, text: str, cut: bool) -> Syntax:
    lines = re.split(r"[\r\n]+", text)[: -1 if cut else None]
    lines = [line for line in lines if line.strip() and not line.lstrip().startswith("#")]
    statements = list(map(_STATEMENT.fullmatch, lines))
    quads = sum(bool(statement and statement[1]) for statement in statements)
    if suffix in (".nt", ".ntriples", ".nq", ".nquads"):
        # A bad line is an error in N-Triples, and no reason to try Turtle.
        if _DIRECTIVE.search(text) or (not all(statements) and _is_turtle(lines, cut)):
            return "turtle"
        # Nor is it a reason to try N-Quads: a literal that has lost its ^^ looks like a quad.
        named = statements and statements[0] and statements[0][1] and quads > max(1, len(lines) // 2)
        return "nquads" if suffix in (".nq", ".nquads") or named else "ntriples"
    if quads and all(statements):
        return "nquads"
    if suffix == ".n3":
        return "n3"
    # Turtle may start with plain triples and abbreviate later, so its extensions are believed.
    if suffix in (".ttl", ".turtle", ".trig") or _DIRECTIVE.search(text) or not any(statements):
        return "turtle"
    if all(statements):
        return "nquads"
    return "nquads" if 2 * sum(map(bool, statements)) >= len(lines) and not _is_turtle(lines, cut) else "turtle"


def _is_turtle(lines: list[str], cut: bool) -> bool:
    """Whether lines that are not all N-Triples are abbreviated, not broken. The last of a `cut` text may be either."""
    try:
        for _ in ox.parse("\n".join(lines), ox.RdfFormat.TRIG, base_iri="file:///"):
            pass
    except SyntaxError as error:
        return cut and "Unexpected end" in error.msg
    return any(map(_ABBREVIATION.search, lines))
