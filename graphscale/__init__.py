"""An OWL 2 materialiser for large RDF data. What this module exports is the whole Python API."""

from graphscale.api import expand, materialize, open
from graphscale.errors import GraphscaleError, InconsistentError, InputError
from graphscale.knowledge_base import KnowledgeBase
from graphscale.report import Report

__all__ = [
    "GraphscaleError",
    "InconsistentError",
    "InputError",
    "KnowledgeBase",
    "Report",
    "expand",
    "materialize",
    "open",
]
