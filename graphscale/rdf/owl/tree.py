"""The tree that all three readers build."""

from collections.abc import Sequence
from typing import NamedTuple

from graphscale.rdf.vocabulary import OWL, RDFS

DEEPEST = 200
TOO_DEEP = f"this is nested more than {DEEPEST} deep"

# Each kind of entity, and the class that declares it.
ENTITIES = {
    "Class": OWL.Class,
    "Datatype": RDFS.Datatype,
    "ObjectProperty": OWL.ObjectProperty,
    "DataProperty": OWL.DatatypeProperty,
    "AnnotationProperty": OWL.AnnotationProperty,
    "NamedIndividual": OWL.NamedIndividual,
}


class Node(NamedTuple):
    """A construct of the functional syntax with its arguments, or a leaf with its term.

    A leaf is one of the `ENTITIES`, or: `IRI`, whose place says what it names; `Unknown`, an IRI of which the
    syntax does not say it; `AnonymousIndividual`, `Literal`, `Number` or `Variable`.
    """

    kind: str
    at: int  # offset in the text: bytes for XML, else characters
    arguments: Sequence["Node"] = ()
    term: str = ""


class Fault(Exception):
    """Bad input, at an offset in the text."""

    def __init__(self, reason: str, at: int) -> None:
        super().__init__(reason)
        self.reason, self.at = reason, at
