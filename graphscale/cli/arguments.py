"""The parser and the exit statuses that all commands share."""

import argparse
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Any


class Status(IntEnum):
    DONE = 0
    FAILED = 1
    USAGE = 2
    INCONSISTENT = 3
    INCOMPLETE = 4


class _Command(argparse.ArgumentParser):
    """Lets options stand between the inputs."""

    _inner = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        if self._inner or "--" in args:
            return super().parse_known_args(args, namespace)
        self._inner = True
        return self.parse_known_intermixed_args(args, namespace)


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print("graphscale", version("graphscale"))
        parser.exit()


def parser(commands: Iterable[Callable[[Callable[..., argparse.ArgumentParser]], None]]) -> argparse.ArgumentParser:
    """Each of `commands` gets a function that adds a sub-command."""
    root = argparse.ArgumentParser(
        prog="graphscale",
        description="Derives every fact that an OWL 2 ontology entails about the individuals in RDF data.",
        epilog="Exit status: 0 done, 1 failed, 2 wrong usage, 3 inconsistent, 4 incomplete under --require-complete.",
        allow_abbrev=False,
    )
    root.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    subparsers = root.add_subparsers(title="commands", metavar="COMMAND", required=True, parser_class=_Command)

    def add(name: str, summary: str, **settings: Any) -> argparse.ArgumentParser:
        # An abbreviation that works today would break when a later option starts the same way.
        command = subparsers.add_parser(
            name, help=summary, description=summary, epilog=root.epilog, allow_abbrev=False, **settings
        )
        command.add_argument("-q", "--quiet", action="store_true", help="print only warnings and errors")
        return command

    for declare in commands:
        declare(add)
    return root
