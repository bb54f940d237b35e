"""graphscale compare"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal
from graphscale.errors import UsageError
from graphscale.rdf.terms import printable


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("compare", "reason with graphscale and with NORA's rules, and show both side by side")
    command.set_defaults(run=run)
    shared.input_options(command, required=False)
    shared.store_options(command, required=False)
    shared.engine_options(command)


def run(arguments: Namespace, terminal: Terminal) -> Status:
    if not (arguments.inputs or arguments.store):
        raise UsageError("compare needs an INPUT, or a --store that holds one")
    options = shared.options_of(arguments)
    shared.check_files(arguments)
    from graphscale.nora.comparison import compare
    from graphscale.nora.text import describe

    comparison, names = compare(arguments.inputs, options)
    shared.write_report(arguments, comparison)
    if arguments.report != "-":
        for line in describe(comparison, names):
            print(printable(line))
    return Status.DONE
