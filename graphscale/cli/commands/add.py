"""graphscale add"""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.api import open_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("add", "add facts or axioms to a store")
    command.set_defaults(run=run)
    shared.input_options(command)
    shared.keep_going_option(command)
    shared.store_options(command)


def run(arguments: Namespace, terminal: Terminal) -> Status:
    start = time.perf_counter()
    shared.check_files(arguments)
    with open_with(shared.options_of(arguments)) as kb:
        kb.add(
            *arguments.inputs,
            skip_invalid=arguments.skip_invalid,
            allow_network=arguments.allow_network,
            keep_going=arguments.keep_going,
        )
        return shared.conclude(arguments, kb, terminal, time.perf_counter() - start)
