"""graphscale export"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.api import open_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("export", "write the triples of a store")
    shared.store_options(command)
    shared.output_options(command)
    command.set_defaults(run=run, output="-")


def run(arguments: Namespace, terminal: Terminal) -> Status:
    with open_with(shared.options_of(arguments)) as kb:
        kb.export(arguments.output, arguments.inferred_only)
        terminal.caution(kb.report)
    return Status.DONE
