"""graphscale types"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.api import open_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal
from graphscale.rdf import destination


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("types", "list the classes of an individual")
    command.set_defaults(run=run)
    command.add_argument("individual", metavar="INDIVIDUAL", help="a full IRI, a prefixed name or a local name")
    shared.store_options(command)
    command.add_argument("--direct", action="store_true", help="only the most specific classes")


def run(arguments: Namespace, terminal: Terminal) -> Status:
    from graphscale.query import index, names

    with open_with(shared.options_of(arguments)) as kb, destination.create("-") as out:
        out.write(names.listed(index.types(kb._result, arguments.individual, arguments.direct)))
        terminal.caution(kb.report, properties=())
    return Status.DONE
