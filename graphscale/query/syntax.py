"""A SPARQL query to rdflib's algebra, with each term spelt as it was written.

Left alone, rdflib respells 01 as 1 and a tab as spaces, so that a pattern would match other facts. Its switch for
that is global, so the text and the tree are adjusted instead.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pyoxigraph as ox
import rdflib
from pyparsing import ParseBaseException
from rdflib import Literal, URIRef, Variable
from rdflib.plugins.sparql import parser
from rdflib.plugins.sparql.algebra import translateQuery, traverse
from rdflib.plugins.sparql.operators import _CUSTOM_FUNCTIONS
from rdflib.plugins.sparql.parserutils import CompValue, Expr
from rdflib.plugins.sparql.sparql import Prologue

from graphscale.errors import GraphscaleError, InputError

_CODE_POINT = re.compile(r"\\\\|\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}")
_ESCAPES = {"\n": r"\n", "\r": r"\r", '"': r"\"", "'": r"\'", "\\": r"\\"}
_TOKEN = re.compile(
    r"""\#[^\r\n]* | <[^<>"{}|^`\x00-\x20]*>
    | (?P<string> "{3}(?:[^\\]|\\.)*?"{3} | '{3}(?:[^\\]|\\.)*?'{3} | "(?:[^"\\\n]|\\.)*" | '(?:[^'\\\n]|\\.)*' )
    | [?$](?P<variable>\w+) | @[\w-]+
    | (?P<sign>[+-]?) (?P<number> (?P<double>(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+) | [0-9]*\.[0-9]+ | [0-9]+ )
    | (?:[^\W\d][\w.-]*)?:(?:\.*(?:[\w:%-]|\\.))* | \w+""",
    re.VERBOSE | re.DOTALL,
)
_FIRST_MARK = 7 * 10**30  # numerals from here on stand in for those of the query
_REFUSED = {
    "DatasetClause": "FROM is not supported: a store is one graph, and nothing is fetched",
    "GraphGraphPattern": "GRAPH is not supported: a store is one graph",
    "ServiceGraphPattern": "SERVICE is not supported: nothing is fetched",
    "DescribeQuery": "DESCRIBE is not supported; use SELECT, ASK or CONSTRUCT",
    "InversePath": "^ inside a negated property set is not supported; write ^!p for !^p",
}


class Query(NamedTuple):
    algebra: CompValue
    prologue: Prologue
    variables: list[Variable]  # those that SELECT gives, in order


class Exists(Expr):
    """EXISTS or NOT EXISTS. The scope of the solution that it is evaluated on looks for a match."""

    def __init__(self, pattern: CompValue, negated: bool) -> None:
        super().__init__("Exists", negated=negated)
        self.pattern = pattern  # not an item, which keeps rdflib from treating its variables as the query's

    def eval(self, ctx: Any = None) -> Literal:
        return Literal(ctx.matches(self.pattern) != self["negated"])


def parse(text: str, prefixes: Mapping[str, str]) -> Query:
    """`prefixes` are those that the query need not declare."""
    try:
        return _Translator(prefixes).query(_CODE_POINT.sub(_character, text))
    except RecursionError:
        raise InputError("query", "it is nested too deeply") from None


def nodes(tree: Any) -> Iterator[Any]:
    """Everything in a tree of the algebra, but for the patterns of EXISTS."""
    yield tree
    if isinstance(tree, CompValue):
        tree = [value for key, value in dict.items(tree) if key != "_vars"]
    elif isinstance(tree, dict):  # a row of VALUES
        tree = list(tree)
    for child in tree if isinstance(tree, list | tuple) else ():
        yield from nodes(child)


def _character(match: re.Match[str]) -> str:
    if len(match[0]) == 2:
        return match[0]
    code = int(match[0][2:], 16)
    if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
        raise InputError("query", f"{match[0]} is not a character")
    return _ESCAPES.get(chr(code), chr(code))


class _Translator:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefixes, self._base = dict(prefixes), ""
        self._numerals: list[re.Match[str]] = []
        self._variables: dict[Variable, None] = {}

    def query(self, text: str) -> Query:
        if text != text.encode(errors="replace").decode():
            raise InputError("query", "it is not valid Unicode")
        try:
            prologue, tree = parser.Query.parse_string(_TOKEN.sub(self._protect, text), parse_all=True)
        except ParseBaseException as error:
            raise _syntax_error(text, error) from None
        for declaration in prologue:
            if declaration.name == "Base":
                self._base = self._iri(declaration.iri)
            else:
                self._prefixes[declaration.prefix or ""] = self._iri(declaration.iri)
        tree = traverse(tree, visitPost=self._adjust)
        is_short = tree.name == "ConstructQuery" and tree.where is not None and tree.where.name.startswith("Fake")
        tree["where"] = tree.where or CompValue("GroupGraphPatternSub")
        query = translateQuery([[], tree], self._base)  # type: ignore[arg-type]
        algebra = query.algebra
        projection = next(node for node in nodes(algebra) if isinstance(node, CompValue) and node.name == "Project")
        if is_short:
            algebra["template"] = next(node.triples for node in nodes(algebra) if getattr(node, "name", "") == "BGP")
        if not tree.projection:
            visible = _in_scope(projection.p)
            projection["PV"] = sorted(visible & self._variables.keys(), key=list(self._variables).index)
        projection["PV"] = algebra["PV"] = list(dict.fromkeys(projection.PV))
        return Query(algebra, query.prologue, projection.PV)

    def _protect(self, token: re.Match[str]) -> str:
        if token["variable"]:
            self._variables[Variable(token["variable"])] = None
        if token["number"]:
            self._numerals.append(token)
            return f"{token['sign']}{_FIRST_MARK + len(self._numerals) - 1}"
        return token[0].replace("\t", r"\t") if token["string"] else token[0]

    def _iri(self, iri: str) -> URIRef:
        """Resolved against BASE. One that is not valid could match nothing, and could not be written."""
        header = f"@base <{self._base}> ." if self._base else ""
        try:
            [statement] = ox.parse(f"{header} <{iri}> a <urn:x> .", ox.RdfFormat.TURTLE)
        except (SyntaxError, ValueError):
            raise InputError("query", f"<{iri}> is not a valid absolute IRI") from None
        return URIRef(str(statement.subject)[1:-1])

    def _adjust(self, node: Any) -> Any:
        if isinstance(node, URIRef):
            return self._iri(node)
        if isinstance(node, Literal) and node.datatype == rdflib.XSD.integer and abs(node.value) >= _FIRST_MARK:
            token = self._numerals[abs(node.value) - _FIRST_MARK]
            # The minus of `?x -1` is an operator.
            sign = token["sign"] if node.value < 0 or token["sign"] == "+" else ""
            datatype = (
                rdflib.XSD.double
                if token["double"]
                else rdflib.XSD.decimal
                if "." in token["number"]
                else rdflib.XSD.integer
            )
            return Literal(sign + token["number"], datatype=datatype, normalize=False)
        if not isinstance(node, CompValue):
            return None
        if node.name in _REFUSED:
            raise InputError("query", _REFUSED[node.name])
        match node.name:
            case "pname":
                if (prefix := node.prefix or "") not in self._prefixes:
                    raise InputError("query", f"the prefix {prefix}: is not declared")
                return URIRef(f"{self._prefixes[prefix]}{(node.localname or '').replace(chr(92), '')}")
            case "literal":
                typed = None if node.datatype == rdflib.XSD.string else node.datatype
                return Literal(str(node.string), node.lang and node.lang.lower(), typed, normalize=False)
            case "Builtin_EXISTS" | "Builtin_NOTEXISTS":
                ask: Any = [[], CompValue("AskQuery", where=node.graph)]
                return Exists(translateQuery(ask).algebra.p.p, node.name == "Builtin_NOTEXISTS")
            case "Filter":  # rdflib would drop FILTER(false)
                node["expr"] = Expr("Condition", lambda condition, _: condition.expr, expr=node.expr)
            case "GroupAs" if node.var is None:
                node["var"] = Variable(f"group {id(node)}")
            case "Function":
                _check_function(node.iri)
        return None


def _check_function(iri: URIRef) -> None:
    """An unknown function is an error in each solution, which would look like an empty answer."""
    if iri not in _CUSTOM_FUNCTIONS:
        raise InputError("query", f"the function <{iri}> is not known")


def _syntax_error(text: str, error: ParseBaseException) -> GraphscaleError:
    try:  # the place in the text as it was written
        parser.Query.parse_string(text, parse_all=True)
    except ParseBaseException as original:
        error = original
    except TypeError:  # rdflib cannot negate every numeral
        pass
    rest = error.line[error.column - 1 :].strip()[:30]
    reason = f"the part from '{rest}' on is not valid SPARQL" if rest else "it ends too early"
    return InputError("query", f"{reason} (SELECT, ASK or CONSTRUCT)", error.lineno, error.column)


def _in_scope(part: Any) -> set[Variable]:
    """The variables that `*` stands for."""
    if not isinstance(part, CompValue):
        return set()
    if part.name in ("BGP", "values"):
        return {node for node in nodes(part) if isinstance(node, Variable)}
    if part.name == "Project":
        return set(part.PV)
    found = _in_scope(part.p) | _in_scope(part.p1) | (set() if part.name == "Minus" else _in_scope(part.p2))
    return found | {part.var} if part.name == "Extend" else found
