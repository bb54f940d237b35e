"""SPARQL 1.1 Query: parsed to its algebra, and compiled to steps over the ids of a result."""

from graphscale.query.sparql.forms import Answer, answer

__all__ = ["Answer", "answer"]
