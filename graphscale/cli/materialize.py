"""graphscale materialize"""

import json
import logging
import os
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

import graphscale
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal
from graphscale.errors import GraphscaleError, InconsistentError, UsageError
from graphscale.options import ENGINES, PROVERS
from graphscale.rdf import destination
from graphscale.rdf.sources import files_of, is_document
from graphscale.report import Report

log = logging.getLogger(__name__)


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("materialize", "write the input with all the facts that it entails", aliases=["materialise"])
    command.set_defaults(run=run)
    option = command.add_argument
    option(
        "inputs", nargs="+", metavar="INPUT", help="a file or folder of ontologies and data, or - for standard input"
    )
    option("-o", "--output", default="-", metavar="FILE", help=".nt, .nq, .ttl or .parquet (default: standard output)")
    option("--inferred-only", action="store_true", help="leave the asserted triples out")
    option("--report", metavar="FILE", help="write the verdict and the counts as JSON")
    option("--require-complete", action="store_true", help="exit with 4 and write no output if facts may be missing")
    option("--skip-invalid", action="store_true", help="go on past bad lines of N-Triples and N-Quads")
    option("--allow-network", action="store_true", help="fetch imports and JSON-LD contexts that are not on disk")
    option("--engine", choices=ENGINES, default="duckdb", help="what runs the relational steps (default: duckdb)")
    option("--master", metavar="URL", help="the Spark master (default: local[*])")
    option("--prover", choices=PROVERS, default="auto", help="what proves the stars (default: auto)")
    option("--memory-limit", metavar="SIZE", help="spill to disk beyond this, such as 2GB")


def run(arguments: Namespace, terminal: Terminal) -> Status:
    start = time.perf_counter()
    _check_files(arguments)
    try:
        kb = graphscale.materialize(
            *arguments.inputs,
            engine=arguments.engine,
            master=arguments.master,
            prover=arguments.prover,
            memory_limit=arguments.memory_limit,
            skip_invalid=arguments.skip_invalid,
            allow_network=arguments.allow_network,
        )
    except InconsistentError as error:
        log.error("%s", error)
        _write_report(arguments.report, error.report)
        return Status.INCONSISTENT
    with kb:
        refused = arguments.require_complete and not kb.report["complete"]
        if not refused:
            kb.export(arguments.output, arguments.inferred_only)
        _write_report(arguments.report, kb.report)
        terminal.summarise(kb.report, time.perf_counter() - start)
    if refused:
        log.error("no output is written, because of --require-complete")
    return Status.INCOMPLETE if refused else Status.DONE


def _check_files(arguments: Namespace) -> None:
    destination.format_of(arguments.output)
    if arguments.report and os.path.realpath(arguments.report) == os.path.realpath(arguments.output):
        raise UsageError("the report and the output need different destinations")
    inputs = [path for name in arguments.inputs if name != "-" for path in files_of(name)]
    if "-" in arguments.inputs:
        inputs.append(Path("/dev/stdin"))  # the shell may have opened a file for it
    # Imports and contexts are found only later, and the report is written even if the run stops early.
    if arguments.report and os.path.isfile(arguments.report) and is_document(Path(arguments.report)):
        raise GraphscaleError(f"{arguments.report}: may be an input, and is not overwritten with the report")
    for name in filter(None, (arguments.output, arguments.report)):
        destination.check(name, inputs)


def _write_report(name: str | None, report: Report) -> None:
    if name:
        with destination.create(name) as file:
            file.write(json.dumps(report, indent=2, ensure_ascii=False).encode(errors="backslashreplace") + b"\n")
