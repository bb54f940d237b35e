"""Options that several commands have, and the files that they name."""

import json
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path

from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal
from graphscale.errors import GraphscaleError, UsageError
from graphscale.knowledge_base import KnowledgeBase
from graphscale.options import ENGINES, Options, parse_size
from graphscale.rdf import destination
from graphscale.rdf.sources import files_of, is_document, is_table
from graphscale.rdf.storage import Location, is_stored


def input_options(command: ArgumentParser, required: bool = True) -> None:
    option = command.add_argument
    kinds = "a file, a folder, - for standard input, s3://…, hdfs://… or cassandra://…/TABLE"
    option("inputs", nargs="+" if required else "*", metavar="INPUT", help=kinds)
    option("--skip-invalid", action="store_true", help="go on past bad lines of N-Triples and N-Quads, and bad rows")
    option("--allow-network", action="store_true", help="fetch imports and JSON-LD contexts that are not on disk")
    option("--report", metavar="FILE", help="write the verdict and the counts as JSON")


def keep_going_option(command: ArgumentParser) -> None:
    help = "list all contradictions, set their triples aside, and reason from the rest; exits with 3 if there are any"
    command.add_argument("--keep-going", action="store_true", help=help)


def conclude(arguments: Namespace, kb: KnowledgeBase, terminal: Terminal, seconds: float) -> Status:
    """Report on a run."""
    write_report(arguments, kb.report)
    terminal.summarise(kb.report, seconds, lambda: (len(kb._result.classes), len(kb._result.properties())))
    if kb.report["consistent"]:
        return Status.DONE
    from graphscale.store.labels import LabelledNames

    terminal.conflicts(kb.report, LabelledNames(kb._result.graph))
    return Status.INCONSISTENT


def output_options(command: ArgumentParser) -> None:
    formats = ", ".join(filter(None, destination.FORMATS))
    command.add_argument("-o", "--output", metavar="FILE", help=f"{formats}, or - for standard output")
    command.add_argument("--inferred-only", action="store_true", help="leave the asserted triples out")


def store_options(command: ArgumentParser, required: bool = True) -> None:
    kinds = "a path, cassandra://HOST:PORT/KEYSPACE, bolt://HOST:PORT or sparql+http://ENDPOINT"
    command.add_argument("--store", required=required, metavar="URL", help=kinds)
    command.add_argument("--memory-limit", metavar="SIZE", help="spill to disk beyond this, such as 2GB")


def engine_options(command: ArgumentParser) -> None:
    option = command.add_argument
    option("--engine", choices=ENGINES, default="duckdb", help="what runs the relational steps (default: duckdb)")
    option("--master", metavar="URL", help="the Spark master (default: that of spark-submit, or local[*])")
    option("--cache", metavar="URL", help="a redis:// server that shares work between runs")


def options_of(arguments: Namespace) -> Options:
    given = {field.name: getattr(arguments, field.name) for field in fields(Options) if field.name in arguments}
    given["memory_limit"] = parse_size(given.get("memory_limit"))
    return Options(**given)


def check_files(arguments: Namespace) -> None:
    """Fail before any work if an input cannot be read, or if writing would fail or destroy something."""
    output, report, store = (getattr(arguments, name, None) for name in ("output", "report", "store"))
    targets = [os.path.realpath(name) for name in (output, report, store) if name]
    if len(set(targets)) < len(targets):
        raise UsageError("the output, the report and the store need different destinations")
    names = [*getattr(arguments, "inputs", ()), *getattr(arguments, "without", ())]
    inputs = [path for name in names if not (name == "-" or is_table(name)) for path in _paths(name)]
    if "-" in names:
        inputs.append(Path("/dev/stdin"))  # the shell may have opened a file for it
    # Imports and contexts are found only later, and the report is written even if the run stops early.
    if report and os.path.isfile(report) and is_document(Path(report)):
        raise GraphscaleError(f"{report}: may be an input, and is not overwritten with the report")
    if output:
        on_cluster = getattr(arguments, "engine", None) == "spark"
        destination.check(output, inputs, "inferred_only" in arguments and destination.is_in_parts(output, on_cluster))
    if report:
        destination.check(report, inputs)


def _paths(name: str) -> list[Path]:
    return [Location.of(name).path] if is_stored(name) else files_of(name)


def write_report(arguments: Namespace, report: Mapping[str, object]) -> None:
    if getattr(arguments, "report", None):
        with destination.create(arguments.report) as file:
            file.write(json.dumps(report, indent=2, ensure_ascii=False).encode(errors="backslashreplace") + b"\n")
