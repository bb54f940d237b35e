"""The functions of the Python API."""

from typing import Any

from graphscale.knowledge_base import KnowledgeBase
from graphscale.options import Options, parse_size


def materialize(
    *inputs: Any,
    engine: str = "duckdb",
    master: str | None = None,
    prover: str = "auto",
    memory_limit: str | int | None = None,
    skip_invalid: bool = False,
    allow_network: bool = False,
) -> KnowledgeBase:
    """Derive every fact that the inputs entail about their individuals.

    An input is a file, a folder, "-" for standard input, an rdflib graph or an owlready2 ontology. Axioms and facts
    may be mixed in any of them. The options are those of `graphscale materialize`.

    Raises `InconsistentError` if the inputs contradict each other, and `InputError` if one cannot be read.
    """
    if not inputs:
        raise TypeError("materialize() needs at least one input")
    options = Options(engine, master, prover, parse_size(memory_limit), skip_invalid, allow_network)

    from graphscale.refine.run import run

    return KnowledgeBase(*run(inputs, options))
