"""Runs a command, and turns whatever ends it into a line on standard error and an exit status."""

import logging
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from graphscale.cli import materialize
from graphscale.cli.arguments import Status, parser
from graphscale.cli.terminal import Terminal
from graphscale.errors import GraphscaleError, UsageError

log = logging.getLogger("graphscale")

_COMMANDS = (materialize,)


def main() -> NoReturn:
    signal.signal(signal.SIGTERM, _terminate)
    sys.exit(execute(sys.argv[1:]))


def _terminate(number: int, _frame: object) -> NoReturn:
    raise SystemExit(128 + number)  # unwinds, and so removes drafts and spilled files


def execute(argv: Sequence[str]) -> int:
    arguments = parser(command.declare for command in _COMMANDS).parse_args(argv)
    debug = bool(os.environ.get("GRAPHSCALE_DEBUG"))
    with Terminal(arguments.quiet, debug) as terminal:
        try:
            return int(arguments.run(arguments, terminal))
        except KeyboardInterrupt:
            log.error("interrupted")
            return 128 + signal.SIGINT
        except BrokenPipeError:
            # The reader has had enough, as `head` does. Python would complain again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return Status.FAILED
        except Exception as error:
            if debug:
                raise
            log.error("%s", _describe(error))
            return Status.USAGE if isinstance(error, UsageError) else Status.FAILED


def _describe(error: Exception) -> str:
    if isinstance(error, GraphscaleError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; with --memory-limit, graphscale spills to disk"
    cause = str(error).partition("\n")[0]
    return f"a fault in graphscale ({type(error).__name__}: {cause}); set GRAPHSCALE_DEBUG=1 to see where"
