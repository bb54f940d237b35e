"""graphscale view"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("view", "write an HTML page that shows the data beside its abstraction")
    shared.store_options(command)
    command.add_argument("-o", "--output", metavar="FILE", help="the page, or - for standard output (the default)")
    command.set_defaults(run=run, output="-")


def run(arguments: Namespace, terminal: Terminal) -> Status:
    from graphscale.view.page import write_page

    shared.check_files(arguments)
    terminal.caution(write_page(shared.options_of(arguments), arguments.output))
    return Status.DONE
