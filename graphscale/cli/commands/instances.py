"""graphscale instances"""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.api import open_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal
from graphscale.rdf import destination


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("instances", "list the members of a class")
    command.set_defaults(run=run)
    command.add_argument("cls", metavar="CLASS", help="a name, or a Manchester expression with and, or and some")
    shared.store_options(command)
    command.add_argument("--count", action="store_true", help="print only their number")


def run(arguments: Namespace, terminal: Terminal) -> Status:
    from graphscale.query import index, names

    with open_with(shared.options_of(arguments)) as kb, destination.create("-") as out:
        if arguments.count:
            out.write(b"%d\n" % kb.count(arguments.cls))
        else:
            out.write(names.listed(index.instances(kb._result, arguments.cls)))
        terminal.caution(kb.report, *index.touched(kb._result, arguments.cls))
    return Status.DONE
