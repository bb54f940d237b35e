"""graphscale materialize"""

import logging
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.api import materialize_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal
from graphscale.errors import UsageError
from graphscale.options import PROVERS, SEMANTICS
from graphscale.rdf import destination

log = logging.getLogger(__name__)


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("materialize", "write the input with all the facts that it entails", aliases=["materialise"])
    command.set_defaults(run=run)
    option = command.add_argument
    shared.input_options(command, required=False)
    shared.output_options(command)
    option("--semantics", choices=SEMANTICS, help="rdf also applies axioms about annotation and built-in terms")
    option("--without", action="append", default=[], metavar="FILE", help="leave out the axioms and facts in this file")
    option("--only", action="append", metavar="TERM", help="write inferred facts only for this class or property")
    shared.keep_going_option(command)
    option("--hierarchy", action="store_true", help="also write the entailed class and property hierarchy")
    option("--require-complete", action="store_true", help="exit with 4 and write no result if facts may be missing")
    shared.store_options(command, required=False)
    option("--replace", action="store_true", help="replace the result that the store holds")
    shared.engine_options(command)
    option("--prover", default="auto", metavar="NAME", help=f"{', '.join(PROVERS)} (default: auto)")
    option("--prover-timeout", type=float, metavar="SECONDS", help="the time for reasoning beyond Horn")
    option("--bounds", action="store_true", help="also report how much an incomplete result may lack")


def run(arguments: Namespace, terminal: Terminal) -> Status:
    start = time.perf_counter()
    if not (arguments.inputs or arguments.store):
        raise UsageError("materialize needs an INPUT, or a --store that holds one")
    if arguments.output is None and not arguments.store:
        arguments.output = "-"
    options = shared.options_of(arguments)
    destination.format_of(arguments.output or "")
    shared.check_files(arguments)
    with materialize_with(arguments.inputs, options) as kb:
        refused = options.require_complete and not kb.report["complete"]
        if arguments.output is not None and not refused:
            kb.export(arguments.output, arguments.inferred_only)
        status = shared.conclude(arguments, kb, terminal, time.perf_counter() - start)
    if refused:
        log.error("no output is written, because of --require-complete")
    return Status.INCOMPLETE if refused else status
