"""graphscale patch"""

import logging
import os
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO

from graphscale.api import open_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal
from graphscale.errors import GraphscaleError, InconsistentError
from graphscale.knowledge_base import services

log = logging.getLogger(__name__)


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("patch", "apply RDF Patch to a store, transaction by transaction")
    command.set_defaults(run=run)
    option = command.add_argument
    option("inputs", nargs=1, metavar="FILE", help="RDF Patch, or - for standard input")
    help = "write the inferred triples that each transaction brings and takes, as RDF Patch; - for standard output"
    option("-o", "--output", metavar="CHANGES", help=help)
    option("--keep-going", action="store_true", help="go on past a transaction that is contradictory or malformed")
    option("--report", metavar="FILE", help="write the last verdict and the counts as JSON")
    shared.store_options(command)


def run(arguments: Namespace, terminal: Terminal) -> Status:
    from graphscale.rdf import patch
    from graphscale.run.update.stream import Stream

    start, [name], status = time.perf_counter(), arguments.inputs, Status.DONE
    if os.path.isdir(name):
        raise GraphscaleError(f"{name}: is a folder; give one patch, or join several with `cat`")
    shared.check_files(arguments)
    options = replace(shared.options_of(arguments), keep_going=False)
    lines, name = (sys.stdin.buffer, "standard input") if name == "-" else (patch.lines_of(Path(name)), name)
    with open_with(options) as kb, Stream(kb._result, options, services(), name) as stream:
        with _created(arguments.output) as output:
            for transaction in patch.read(lines, name):
                fault = stream.apply(transaction, output, explained=not arguments.keep_going)
                if isinstance(fault, InconsistentError):
                    log.error("%s:%d: %s; the transaction is not applied", name, transaction.line, fault.verdict())
                    terminal.explain(fault)
                    status = Status.INCONSISTENT
                elif fault:
                    log.error("%s; the transaction is not applied", fault)
                    status = max(status, Status.FAILED)
                if fault and not arguments.keep_going:
                    break
        kb._result = stream.finish()
        applied = f"{stream.applied:,} transaction{'s' * (stream.applied != 1)} applied"
        refused = f", {stream.refused:,} refused" * bool(stream.refused)
        log.info("%s%s", applied, refused, extra={"notice": True})
        return max(status, shared.conclude(arguments, kb, terminal, time.perf_counter() - start))


@contextmanager
def _created(name: str | None) -> Iterator[IO[bytes] | None]:
    """Without a draft, since others read it as it grows."""
    from graphscale.rdf.destination import is_stream

    if name is None or name == "-":
        yield sys.stdout.buffer if name else None
        return
    with Path(name).open("ab" if is_stream(Path(name)) else "wb") as file:
        yield file
