"""The standard's functions. Each takes terms and gives one, or raises one of `ERRORS`."""

import hashlib
import inspect
import math
import random
import re
import sys
import uuid
from collections.abc import Callable
from decimal import ROUND_FLOOR, Decimal
from functools import partial
from urllib.parse import quote

from graphscale.ontology.datatypes import times, xpath
from graphscale.query.sparql.values import casts
from graphscale.query.sparql.values.operators import EXACT, ORDERS, bucket, calculate, equal, ordered
from graphscale.query.sparql.values.terms import (
    FALSE,
    MOMENTS,
    NUMBER,
    TAGGED,
    TRUE,
    Node,
    Term,
    Typed,
    boolean,
    double,
    duration,
    encode,
    number,
    of_kind,
    resolved,
    tagged,
    truth,
    typed,
)
from graphscale.rdf.vocabulary import RDF, XSD


def plain(term: Term) -> str:
    if not isinstance(term, str):
        raise ValueError(term)
    return term


def string_of(term: Term) -> str:
    """STR."""
    if isinstance(term, Node):
        return _iri_of(term)[1:-1]
    return term if isinstance(term, str) else term.lexical


def _iri_of(term: Term) -> str:
    if not isinstance(term, Node) or term.text[0] != "<":
        raise ValueError(term)
    return term.text


def _text(term: Term) -> str:
    return term if isinstance(term, str) else of_kind(term, TAGGED).lexical


def _language(term: Term) -> str:
    if isinstance(term, Node):
        raise ValueError(term)
    return str(term.value) if isinstance(term, Typed) and term.kind == TAGGED else ""


def _datatype(term: Term) -> Node:
    if isinstance(term, Node):
        raise ValueError(term)
    return Node(XSD.string if isinstance(term, str) else term.datatype)


def _compatible(a: Term, b: Term) -> tuple[str, str]:
    if isinstance(a, str) and isinstance(b, str):
        return a, b
    if _language(b) not in ("", _language(a)):
        raise ValueError(a, b)
    return _text(a), _text(b)


def _beside(after: bool, a: Term, b: Term) -> Term:
    text, part = _compatible(a, b)
    if (at := text.find(part)) < 0:
        return ""
    return tagged(text[at + len(part) :] if after else text[:at], _language(a))


def _substring(term: Term, start: Term, length: Term | None = None) -> Term:
    text, first = _text(term), double(_round(start).value)
    end = math.inf if length is None else first + double(_round(length).value)
    if not first < end:  # or either is NaN
        return tagged("", _language(term))
    low, high = (int(min(max(place - 1, 0), len(text))) for place in (first, end))
    return tagged(text[low:high], _language(term))


def _concat(*terms: Term) -> Term:
    languages = set(map(_language, terms))
    return tagged("".join(map(_text, terms)), languages.pop() if len(languages) == 1 else "")


def _matches_language(tag: Term, wanted: Term) -> Term:
    tag, wanted = plain(tag).lower(), plain(wanted).lower()
    return boolean(tag if wanted == "*" else f"{tag}-".startswith(f"{wanted}-"))


def _with_language(lexical: Term, language: Term) -> Term:
    if not re.fullmatch("[a-zA-Z]+(-[a-zA-Z0-9]+)*", plain(language)):
        raise ValueError(language)
    return tagged(plain(lexical), plain(language).lower())


def _with_datatype(lexical: Term, datatype: Term) -> Term:
    if _iri_of(datatype) == RDF.langString:
        raise ValueError(datatype)
    return typed(plain(lexical), _iri_of(datatype))


def _iri(term: Term, base: Term) -> Term:
    if not (iri := resolved(term, plain(base)) if isinstance(term, str) else _iri_of(term)):
        raise ValueError(term)
    return Node(iri)


def _blank(solution: Term, label: Term | None = None) -> Term:
    """The same label gives the same node within one solution."""
    if label is None:
        return Node(f"_:n{uuid.uuid4().hex}")
    return Node(f"_:n{hashlib.sha256(f'{plain(solution)} {plain(label)}'.encode()).hexdigest()[:32]}")


def _rounded(how: Callable[[Decimal], Decimal], term: Term) -> Typed:
    """The result has the type of the argument, and a floating zero has its sign."""
    _, datatype, _, value = of_kind(term, NUMBER)
    if isinstance(value, float):
        return number(math.copysign(how(Decimal(value)), value) if math.isfinite(value) else value, datatype)
    return number(value if isinstance(value, int) else how(value))


def _floor(value: Decimal) -> Decimal:
    return value.to_integral_value(ROUND_FLOOR)


def _round(term: Term) -> Typed:
    return _rounded(lambda value: _floor(EXACT.add(value, Decimal("0.5"))), term)


def _signed(negative: bool | None, term: Term) -> Typed:
    """Negated, left as it is, or for None made positive."""
    _, datatype, _, value = of_kind(term, NUMBER)
    if math.copysign(1, double(value)) < 0 if negative is None else negative:
        value = value.copy_negate() if isinstance(value, Decimal) else -value
    return number(value, datatype)


def _moment(term: Term, *kinds: str) -> times.Fields:
    return times.local(of_kind(term, XSD.dateTime, *kinds).value)


def _timezone(term: Term) -> Term:
    if (zone := of_kind(term, *MOMENTS).value[1]) is None:
        raise ValueError(term)
    return duration(0, zone * 60)


def _hash(name: str, term: Term) -> Term:
    return hashlib.new(name, plain(term).encode(), usedforsecurity=False).hexdigest()


def _regex(text: Term, pattern: Term, flags: Term = "") -> Term:
    return TRUE if xpath.compiled(plain(pattern), plain(flags)).search(_text(text)) else FALSE


def _replace(text: Term, pattern: Term, replacement: Term, flags: Term = "") -> Term:
    return tagged(xpath.replacer(plain(pattern), plain(replacement), plain(flags))(_text(text)), _language(text))


def _order(name: str) -> Callable[[Term, Term], Term]:
    return lambda a, b: TRUE if ordered(name, a, b) else FALSE


FUNCTIONS: dict[str, Callable[..., Term]] = {
    **{name: partial(calculate, name) for name in "+-*/"},
    **{name: _order(name) for name in ORDERS},
    **{datatype: partial(casts.cast, datatype) for datatype in casts.TARGETS},
    **{name.upper(): partial(_hash, name) for name in ("md5", "sha1", "sha256", "sha384", "sha512")},
    "=": lambda a, b: boolean(equal(a, b)),
    "!": lambda a: FALSE if truth(a) else TRUE,
    "unary +": partial(_signed, False),
    "unary -": partial(_signed, True),
    "bucket of": bucket,
    "SAMETERM": lambda a, b: boolean(encode(a) == encode(b)),
    "ISIRI": lambda a: boolean(isinstance(a, Node) and a.text[0] == "<"),
    "ISBLANK": lambda a: boolean(isinstance(a, Node) and a.text[0] == "_"),
    "ISLITERAL": lambda a: boolean(not isinstance(a, Node)),
    "ISNUMERIC": lambda a: boolean(isinstance(a, Typed) and a.kind == NUMBER),
    "STR": string_of,
    "LANG": lambda a: _language(a).partition("--")[0],
    "DATATYPE": _datatype,
    "IRI": _iri,
    "BNODE": _blank,
    "STRDT": _with_datatype,
    "STRLANG": _with_language,
    "UUID": lambda: Node(f"<{uuid.uuid4().urn}>"),
    "STRUUID": lambda: str(uuid.uuid4()),
    "STRLEN": lambda a: number(len(_text(a))),
    "SUBSTR": _substring,
    "UCASE": lambda a: tagged(_text(a).upper(), _language(a)),
    "LCASE": lambda a: tagged(_text(a).lower(), _language(a)),
    "STRSTARTS": lambda a, b: boolean(str.startswith(*_compatible(a, b))),
    "STRENDS": lambda a, b: boolean(str.endswith(*_compatible(a, b))),
    "CONTAINS": lambda a, b: boolean(str.__contains__(*_compatible(a, b))),
    "STRBEFORE": partial(_beside, False),
    "STRAFTER": partial(_beside, True),
    "ENCODE_FOR_URI": lambda a: quote(_text(a), safe=""),
    "CONCAT": _concat,
    "LANGMATCHES": _matches_language,
    "REGEX": _regex,
    "REPLACE": _replace,
    "ABS": partial(_signed, None),
    "ROUND": _round,
    "CEIL": partial(_rounded, lambda value: _floor(value.copy_negate()).copy_negate()),
    "FLOOR": partial(_rounded, _floor),
    "RAND": lambda: number(random.random()),
    "YEAR": lambda a: number(_moment(a, XSD.date, XSD.gYearMonth, XSD.gYear).year),
    "MONTH": lambda a: number(_moment(a, XSD.date, XSD.gYearMonth).month),
    "DAY": lambda a: number(_moment(a, XSD.date).day),
    "HOURS": lambda a: number(_moment(a, XSD.time).hour),
    "MINUTES": lambda a: number(_moment(a, XSD.time).minute),
    "SECONDS": lambda a: number(Decimal(times.digits(_moment(a, XSD.time).second))),
    "TIMEZONE": _timezone,
    "TZ": lambda a: times.spell_zone(of_kind(a, *MOMENTS).value[1]),
}
# These give another term in each solution.
VOLATILE = {"RAND", "UUID", "STRUUID", "BNODE"}


def _arity(function: Callable[..., Term]) -> range:
    parameters = inspect.signature(function).parameters.values()
    return range(sum(each.default is each.empty for each in parameters), len(parameters) + 1)


# How many arguments a query may write. IRI and BNODE get one more, and the rest here are no functions of terms.
ARITIES = {name: _arity(function) for name, function in FUNCTIONS.items()} | {
    "IRI": range(1, 2),
    "BNODE": range(2),
    "NOW": range(1),
    "BOUND": range(1, 2),
    "IF": range(3, 4),
    "COALESCE": range(sys.maxsize),
    "CONCAT": range(sys.maxsize),
}
