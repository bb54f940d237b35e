"""graphscale explain"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.api import open_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal, drawable


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("explain", "show why a fact in a store holds")
    command.add_argument("subject", metavar="S", help="an individual")
    command.add_argument("predicate", metavar="P", help="a property, `a` for a membership, or owl:sameAs")
    command.add_argument("object", metavar="O", help="an individual, a class or a literal")
    shared.store_options(command)
    command.set_defaults(run=run)


def run(arguments: Namespace, terminal: Terminal) -> Status:
    from graphscale.explain.lookup import is_settled
    from graphscale.query.names import find_fact

    fact = arguments.subject, arguments.predicate, arguments.object
    with open_with(shared.options_of(arguments)) as kb:
        if explanation := kb.explain(*fact):
            print(drawable(str(explanation), sys.stdout))
        elif kb.report["clashes"]:
            print(*fact, "is not derived from the input without the triples that were set aside")
        elif kb.report["complete"] or is_settled(kb._result, *find_fact(kb._result, *fact)):
            print(*fact, "does not hold: it does not follow from the input")
        else:
            print(*fact, "is not derived; the result is incomplete, so it may still follow from the input")
    return Status.DONE
