"""graphscale query"""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from graphscale.api import open_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal
from graphscale.errors import InputError
from graphscale.rdf import destination


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("query", "answer a SPARQL query over the asserted and inferred facts")
    command.set_defaults(run=run)
    option = command.add_argument
    option("sparql", metavar="SPARQL|FILE", help="the query, its file, or - for standard input")
    shared.store_options(command)
    formats = "table", "tsv", "csv", "spreadsheet", "json", "xml", "turtle"
    option("--format", choices=formats, help="(default: N-Triples for triples, a table on a terminal, else tsv)")
    option("--no-union", action="store_true", help="outside GRAPH, leave out what is only in named graphs")


def run(arguments: Namespace, terminal: Terminal) -> Status:
    from graphscale.query import formats, sparql

    source, text = _read(arguments.sparql)
    with open_with(shared.options_of(arguments)) as kb:
        try:
            answer = sparql.answer(kb._result, text, union=not arguments.no_union)
        except InputError as error:
            raise InputError(source, error.reason, error.line, error.column) from None
        with destination.create("-") as out:
            formats.write(answer, arguments.format, out)
        terminal.caution(kb.report, answer.classes, answer.properties)
    return Status.DONE


def _read(given: str) -> tuple[str, str]:
    """The name of the query in messages, and its text."""
    if given != "-" and not os.path.exists(given) and ("{" in given or " " in given):
        return "query", given
    try:
        data = sys.stdin.buffer.read() if given == "-" else Path(given).read_bytes()
        return "standard input" if given == "-" else given, data.decode("utf-8-sig")
    except OSError as error:
        raise InputError(given, error.strerror or str(error)) from None
    except UnicodeDecodeError:
        raise InputError(given, "is not UTF-8") from None
