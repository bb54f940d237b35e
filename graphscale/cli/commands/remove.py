"""graphscale remove"""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from graphscale.api import open_with
from graphscale.cli import shared
from graphscale.cli.arguments import Status
from graphscale.cli.terminal import Terminal


def declare(add: Callable[..., ArgumentParser]) -> None:
    command = add("remove", "take facts or axioms out of a store, with all that no longer follows")
    command.set_defaults(run=run)
    shared.input_options(command)
    shared.store_options(command)


def run(arguments: Namespace, terminal: Terminal) -> Status:
    start = time.perf_counter()
    shared.check_files(arguments)
    with open_with(shared.options_of(arguments)) as kb:
        kb.remove(*arguments.inputs, skip_invalid=arguments.skip_invalid, allow_network=arguments.allow_network)
        return shared.conclude(arguments, kb, terminal, time.perf_counter() - start)
