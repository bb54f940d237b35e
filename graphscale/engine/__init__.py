"""Runs relational steps on DuckDB or Spark. This is the physical layer: it knows tables, and no OWL."""

from graphscale.engine.base import Engine

__all__ = ["Engine"]
