"""Runs a command, and turns whatever ends it into a line on standard error and an exit status."""

import gc
import io
import logging
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module
from pkgutil import iter_modules
from typing import NoReturn

from graphscale.cli import commands, shared
from graphscale.cli.arguments import Status, parser
from graphscale.cli.terminal import Terminal
from graphscale.errors import GraphscaleError, InconsistentError, UsageError

log = logging.getLogger("graphscale")

_STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_received: list[int] = []


def main() -> NoReturn:
    # A small run is mostly start-up and shutdown. Neither has garbage to collect, and NumPy needs no BLAS threads.
    gc.set_threshold(1_000_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):  # a name or a label may be more than the terminal can show
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for number in _STOPS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)
    try:
        status = execute(sys.argv[1:])
    except KeyboardInterrupt:
        status = 128 + _received[0]
    for number in _STOPS:  # nothing is left to clean up
        signal.signal(number, signal.SIG_DFL)
    gc.freeze()
    sys.exit(status)


def _stop(number: int, _frame: object) -> NoReturn:
    _received.append(number)
    raise KeyboardInterrupt  # unwinds, and so removes drafts and spilled files


def execute(argv: Sequence[str]) -> int:
    names = sorted((module.name for module in iter_modules(commands.__path__)), key=lambda name: name != "materialize")
    arguments = parser(import_module(f"{commands.__name__}.{name}").declare for name in names).parse_args(argv)
    debug = bool(os.environ.get("GRAPHSCALE_DEBUG"))
    with Terminal(arguments.quiet, debug) as terminal:
        try:
            return _run(arguments, terminal)
        except BrokenPipeError:
            # The reader has had enough, as `head` does. Python would complain again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return Status.FAILED
        except (Exception, KeyboardInterrupt) as error:
            # A library that is interrupted may raise an error of its own instead.
            if _received or isinstance(error, KeyboardInterrupt):
                log.error("interrupted")
                return 128 + (_received[0] if _received else signal.SIGINT)
            if debug:
                raise
            log.error("%s", _describe(error))
            return Status.USAGE if isinstance(error, UsageError) else Status.FAILED


def _run(arguments: Namespace, terminal: Terminal) -> int:
    try:
        return int(arguments.run(arguments, terminal))
    except InconsistentError as error:
        terminal.contradiction(error, "keep_going" in arguments)
        shared.write_report(arguments, error.report)
        return Status.INCONSISTENT


def _describe(error: Exception) -> str:
    if isinstance(error, GraphscaleError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory; with --memory-limit, graphscale spills to disk"
    cause = str(error).partition("\n")[0]
    return f"a fault in graphscale ({type(error).__name__}: {cause}); set GRAPHSCALE_DEBUG=1 to see where"
