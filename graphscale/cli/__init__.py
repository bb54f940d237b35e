"""The command line."""

from graphscale.cli.main import main

__all__ = ["main"]
