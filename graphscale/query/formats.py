"""An answer written in one of the W3C's formats, as Turtle, for a spreadsheet or as a table. Only a table is held."""

import json
import logging
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from itertools import chain, islice, repeat
from typing import IO

import pyarrow as pa
import pyarrow.compute as pc

from graphscale.errors import GraphscaleError, UsageError
from graphscale.query.sparql import Answer
from graphscale.query.sparql.values.terms import NUMERIC
from graphscale.rdf.arrays import concatenated, strings
from graphscale.rdf.terms import is_blank, is_iri, is_literal, parse_literal, printable, split_iri
from graphscale.rdf.vocabulary import XSD
from graphscale.rdf.writers import write_document

log = logging.getLogger(__name__)

_FORMULA = re.compile(r"[\t\r\n]|[\s\x00-\x1f\ufeff]*[-=+@＝＋－＠]")
_NUMERAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# A spreadsheet would also make a number, a date or a truth value of these, and drop an apostrophe that comes first.
_CONVERTED = re.compile(r"(?i)'.*|\s*(?:true|false|[$€£(]?[.,]?[0-9][-+0-9.,:/e%) ]*)", re.DOTALL)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})
_XML_START = '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'


def write(answer: Answer, format: str | None, file: IO[bytes]) -> None:
    """Without a format, triples are written as N-Triples, and solutions as a table on a terminal or else as TSV."""
    is_graph = answer.form in ("CONSTRUCT", "DESCRIBE")
    if format == "turtle" and not is_graph:
        raise UsageError(f"--format turtle is for CONSTRUCT and DESCRIBE, and this query is {answer.form}")
    # Nothing is written before the first rows are there, so that most errors leave no half of a document.
    answer = answer._replace(batches=chain(list(islice(answer.batches, 1)), answer.batches))
    if answer.form == "ASK":
        truth = json.dumps(sum(batch.num_rows for batch in answer.batches) > 0)
        xml = f"{_XML_START}<head/>\n<boolean>{truth}</boolean>\n</sparql>"
        text = {"json": f'{{"head": {{}}, "boolean": {truth}}}', "xml": xml}.get(format or "", truth)
        file.write(f"{text}\n".encode())
    elif format == "turtle":
        lines = (pa.RecordBatch.from_arrays([each], ["line"]) for each in _lines(answer, " ", " .\n"))
        write_document(file, lines, "turtle", answer.prefixes)
    elif is_graph and not format:
        file.writelines(map(concatenated, _lines(answer, " ", " .\n")))
    elif format == "tsv" or not (format or file.isatty()):
        file.write("\t".join(f"?{name}" for name in answer.columns).encode() + b"\n")
        file.writelines(map(concatenated, _lines(answer, "\t", "\n")))
    else:
        file.writelines(map(str.encode, _WRITERS[format or "table"](answer)))


def _lines(answer: Answer, separator: str, end: str) -> Iterator[pa.Array]:
    between, after, nothing = strings([separator, end, ""]).cast(pa.large_string())
    for batch in answer.batches:
        parts = [part for column in batch.columns for part in (column.cast(pa.large_string()), between)]
        yield pc.binary_join_element_wise(*parts[:-1], after, nothing) if parts else strings([end] * batch.num_rows)


def _rows(answer: Answer, cell: Callable[[str, str], str]) -> Iterator[tuple[str, ...]]:
    """What `cell` makes of a column's name and a term, which is asked once for each distinct term of a batch."""
    for batch in answer.batches:
        pairs = zip(answer.columns, batch.columns, strict=True)
        columns = [map(cache(partial(cell, name)), column.to_pylist()) for name, column in pairs]
        yield from zip(*columns, strict=True) if columns else repeat((), batch.num_rows)


def _parts(term: str) -> tuple[str, str, dict[str, str]]:
    """The kind, the value and the attributes of a term, as JSON and XML name them."""
    if not is_literal(term):
        return ("bnode", term[2:], {}) if is_blank(term) else ("uri", term[1:-1], {})
    lexical, datatype, language = parse_literal(term)
    if language:
        return "literal", lexical, {"xml:lang": language.partition("--")[0]}
    return "literal", lexical, {} if datatype == XSD.string else {"datatype": datatype[1:-1]}


def _json(answer: Answer) -> Iterator[str]:
    dump = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode

    def cell(name: str, term: str) -> str:
        if not term:
            return ""
        kind, value, attributes = _parts(term)
        more = "".join(f',"{key}":{dump(text)}' for key, text in attributes.items())
        return f'{dump(name)}:{{"type":"{kind}","value":{dump(value)}{more}}}'

    yield f'{{"head":{dump({"vars": answer.columns})},"results":{{"bindings":['
    for number, row in enumerate(_rows(answer, cell)):
        yield f"{',' * bool(number)}{{{','.join(filter(None, row))}}}"
    yield "]}}\n"


def _xml(answer: Answer) -> Iterator[str]:
    def cell(name: str, term: str) -> str:
        if not term:
            return ""
        kind, value, attributes = _parts(term)
        if found := _NOT_IN_XML.search(value):
            raise GraphscaleError(f"?{name} holds U+{ord(found[0]):04X}, which XML cannot; use --format json")
        more = "".join(f' {key}="{text.translate(_ENTITIES)}"' for key, text in attributes.items())
        return f'<binding name="{name}"><{kind}{more}>{value.translate(_ENTITIES)}</{kind}></binding>'

    variables = "".join(f'<variable name="{name}"/>' for name in answer.columns)
    yield f"{_XML_START}<head>{variables}</head>\n<results>\n"
    yield from (f"<result>{''.join(row)}</result>\n" for row in _rows(answer, cell))
    yield "</results>\n</sparql>\n"


def _csv(answer: Answer, for_spreadsheet: bool = False) -> Iterator[str]:
    formulas: list[str] = []

    def cell(name: str, term: str) -> str:
        if not term or is_blank(term):
            return term
        text, datatype = (term[1:-1], "") if is_iri(term) else parse_literal(term)[:2]
        is_formula = _FORMULA.match(text) and not _NUMERAL.fullmatch(text)
        if for_spreadsheet and not (datatype in NUMERIC and _NUMERAL.fullmatch(text)):
            is_converted = not term.endswith(">") and _CONVERTED.fullmatch(text)
            return _quoted(f"'{text}" if _FORMULA.match(text) or is_converted else text)
        if is_formula and not formulas:
            formulas.append(f"{printable(text[:40])} in ?{name}")
        return _quoted(text) if re.search('[",\r\n]', text) else text

    yield "\ufeff" * for_spreadsheet + ",".join(answer.columns) + "\r\n"  # without the mark, Excel does not read UTF-8
    yield from (",".join(row) + "\r\n" for row in _rows(answer, cell))
    for example in formulas:
        log.warning("a spreadsheet would run a cell as a formula: %s; --format spreadsheet keeps it text", example)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _table(answer: Answer) -> Iterator[str]:
    by_namespace = {namespace: prefix for prefix, namespace in answer.prefixes.items()}

    def short(_: str, term: str) -> str:
        if term.endswith(">"):
            value, marker, iri = ("", "", term) if is_iri(term) else term.rpartition("^^")
            namespace, local = split_iri(iri)
            term = f"{value}{marker}{by_namespace[namespace]}:{local}" if namespace in by_namespace else term
        return printable(term)

    rows = [tuple(answer.columns), *_rows(answer, short)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, tuple("-" * width for width in widths))
    for row in rows if widths else ():
        yield "  ".join(map(str.ljust, row, widths)).rstrip() + "\n"


_WRITERS: Mapping[str, Callable[[Answer], Iterator[str]]] = {
    "json": _json,
    "xml": _xml,
    "csv": _csv,
    "spreadsheet": partial(_csv, for_spreadsheet=True),
    "table": _table,
}
