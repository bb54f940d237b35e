"""What graphscale asks of an OWL 2 DL reasoner. A subclass needs only `run`."""

import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from typing import Self

from graphscale.errors import GraphscaleError
from graphscale.ontology.axioms import SubClassOf
from graphscale.ontology.expressions import Class
from graphscale.ontology.owlxml import NAMESPACE, NOTHING, THING, Document
from graphscale.prover.reasoners.processes import Processes
from graphscale.rdf.vocabulary import OWL

# In a document's numbered names: (class, IS_A, class), (individual, IS_A, class), (individual, property, individual).
# The property `SAME` stands for equality.
Fact = tuple[str, str, str]
IS_A = "a"

_CANARIES = "_:canary0", "_:canary1", "_:canary2"


class ReasonerError(GraphscaleError):
    """A reasoner is missing, or gave no answer that can be used."""


class Reasoner(ABC):
    name: str
    is_thorough = False  # Konclude and Pellet can miss the same fact, so their agreement proves no completeness

    def __init__(self) -> None:
        self.processes = Processes()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.processes.close()

    @abstractmethod
    def run(self, document: Document, realise: bool, deadline: float) -> set[Fact] | None:
        """The class hierarchy, and if `realise` the facts about individuals; None if the document is inconsistent.

        Direct superclasses and types are enough. Several threads may call it at once. It raises `TimeoutError` once
        `time.monotonic()` passes the deadline, and `OSError` or `ValueError` for any other failure.
        """

    def ask(self, document: Document, realise: bool, seconds: float) -> set[Fact] | None:
        """As `run`, for a `new_document`, closed under the class hierarchy. Raises `ReasonerError`."""
        try:
            facts = self.run(document, realise, time.monotonic() + seconds)
        except TimeoutError:
            raise ReasonerError(f"{self.name} gave no answer in {seconds:.3g} s (see --prover-timeout)") from None
        except (OSError, ValueError) as error:
            raise ReasonerError(f"{self.name} failed: {error}") from None
        if facts is None:
            return None
        facts = _closed(facts, [*document.names("c"), *(document.names("i") if realise else ())])
        if (document.name("c", _CANARIES[0]), IS_A, document.name("c", _CANARIES[2])) not in facts:
            raise ReasonerError(f"{self.name} failed: its answer lacks what the question states")
        return facts


def new_document() -> Document:
    """It has one obvious consequence, by which an empty answer differs from one that says that nothing follows."""
    document = Document()
    first, second, third = map(Class, _CANARIES)
    document.add(SubClassOf(first, second))
    document.add(SubClassOf(second, third))
    return document


def numbered(iri: str) -> str:
    return iri.removeprefix(NAMESPACE).removeprefix(OWL.iri)


def equivalent(names: Iterable[str]) -> set[Fact]:
    first, *others = sorted(names, key=lambda name: name != NOTHING)
    return {fact for other in others for fact in ((first, IS_A, other), (other, IS_A, first))}


def _closed(facts: set[Fact], subjects: list[str]) -> set[Fact]:
    """An unsatisfiable class is left with NOTHING among its superclasses, but not with all others."""
    above = defaultdict(set)
    for sub, predicate, sup in facts:
        if predicate == IS_A and sub != NOTHING:
            above[sub].add(sup)
    closed = {fact for fact in facts if fact[1] != IS_A}
    for subject in (THING, *subjects):
        found, todo = {subject, THING}, [subject, THING]
        while todo:
            todo += (more := above[todo.pop()] - found)
            found |= more
        closed.update((subject, IS_A, sup) for sup in found - {subject})
    return closed
