"""An OWLlink client, with two ways to deliver its messages: HTTP, and files handed to Konclude."""

import shutil
import time
import uuid
from abc import abstractmethod
from collections.abc import Iterator
from http.client import HTTPException
from itertools import cycle, product
from urllib.request import Request, urlopen
from xml.etree.ElementTree import Element, ParseError, fromstring

from graphscale.ontology.owlxml import NOTHING, SAME, Document, entity
from graphscale.prover.reasoners.base import IS_A, Fact, Reasoner, ReasonerError, equivalent, numbered
from graphscale.rdf.vocabulary import OWL

# Without this, Konclude 0.7 hangs on some data in which individuals must be merged. With it, it is slow on other data.
_ONE_GRAPH = "+=Konclude.Calculation.Precomputation.ForceFullCompletionGraphConstruction=true"


class OWLlink(Reasoner):
    @abstractmethod
    def exchange(self, message: bytes, deadline: float) -> bytes:
        """The response to a request message."""

    def run(self, document: Document, realise: bool, deadline: float) -> set[Fact] | None:
        individuals = list(document.names("i")) if realise else []
        asked = list(product(individuals, [IS_A, SAME, *document.names("r")]))
        requests = [
            ("CreateKB", ""),
            ("Tell", document.axioms()),
            ("IsKBSatisfiable", ""),
            ("GetSubClassHierarchy", ""),
            *(_request(x, p) for x, p in asked),
            ("ReleaseKB", ""),
        ]
        responses = self._send(requests, deadline)
        _refuse_errors(responses[:2])
        if responses[2].get("result") == "false" or responses[2].tag.endswith("UnsatisfiableKBError"):
            return None
        _refuse_errors(responses)
        facts = set(_hierarchy(responses[3]))
        for (x, p), response in zip(asked, responses[4:-1], strict=True):
            facts.update((x, p, name) for name in _names(response))
        return facts

    def _send(self, requests: list[tuple[str, str]], deadline: float) -> list[Element]:
        kb = uuid.uuid4().urn  # a server may have other clients
        body = "".join(f'<{tag} kb="{kb}">{content}</{tag}>\n' for tag, content in requests)
        message = f'<RequestMessage xmlns="http://www.owllink.org/owllink#" xmlns:owl="{OWL.iri}">{body}'
        try:
            responses = list(fromstring(self.exchange(f"{message}</RequestMessage>".encode(), deadline)))
        except ParseError as error:
            raise ValueError(f"its answer is not XML: {error}") from None
        if len(responses) != len(requests):
            _refuse_errors(responses)
            raise ValueError(f"it answered {len(responses)} of {len(requests)} requests")
        return responses


class Server(OWLlink):
    name = "owllink"

    def __init__(self, url: str) -> None:
        super().__init__()
        self._url = url

    def exchange(self, message: bytes, deadline: float) -> bytes:
        request, parts = Request(self._url, message, {"Content-Type": "text/xml"}), []
        try:
            with urlopen(request, timeout=max(deadline - time.monotonic(), 0.001)) as reply:
                while part := reply.read1():
                    parts.append(part)
                    if time.monotonic() > deadline:
                        raise TimeoutError
        except (OSError, HTTPException) as error:
            if isinstance(reason := getattr(error, "reason", error), TimeoutError):
                raise TimeoutError from None
            raise OSError(f"{request.host.rpartition('@')[2]}: {reason}") from None
        return b"".join(parts)


class Konclude(OWLlink):
    """Its server cannot be kept to loopback, and it starts in milliseconds. So each message gets a process."""

    name = "konclude"

    def __init__(self) -> None:
        super().__init__()
        if not (program := shutil.which("Konclude")):
            raise ReasonerError("konclude is not installed: put `Konclude` on the PATH (Debian: apt install konclude)")
        self._command = [program, "owllinkfile", "-w", "2", "-i", "request.xml", "-o", "response.xml"]

    def exchange(self, message: bytes, deadline: float) -> bytes:
        folder = self.processes.folder()
        (folder / "request.xml").write_bytes(message)
        # It deadlocks now and then, so it is started again, the other way and with more patience.
        patience = 1 + len(message) / 200_000
        for settings in cycle([[], [_ONE_GRAPH]]):
            process = self.processes.start([*self._command, *settings], folder)
            try:
                process.check(list(process.lines(min(deadline, time.monotonic() + patience))))
                break
            except TimeoutError:
                if time.monotonic() >= deadline:
                    raise
                patience *= 4 if settings else 1
        if not (folder / "response.xml").exists():
            raise OSError("it wrote no answer")
        return (folder / "response.xml").read_bytes()


def _request(individual: str, predicate: str) -> tuple[str, str]:
    if predicate in (IS_A, SAME):
        return "GetFlattenedTypes" if predicate == IS_A else "GetSameIndividuals", entity(individual)
    return "GetFlattenedObjectPropertyTargets", entity(predicate) + entity(individual)


def _refuse_errors(responses: list[Element]) -> None:
    for response in responses:
        if response.tag.endswith("Error"):
            # Konclude sends its whole log, with the cause last.
            cause = response.get("error", response.tag).rpartition("{error}, ")[2]
            raise ValueError(cause.partition("\n")[0][:300])


def _names(response: Element) -> list[str]:
    iris = (each.get("IRI") or each.get("abbreviatedIRI") for each in response.iter())
    return [numbered(iri).removeprefix("owl:") for iri in iris if iri]


def _hierarchy(response: Element) -> Iterator[Fact]:
    for unsatisfiable in response.iterfind("{*}ClassSynset"):
        yield from ((name, IS_A, NOTHING) for name in _names(unsatisfiable))
    for pair in response.iterfind("{*}ClassSubClassesPair"):
        upper, *lower = map(_names, pair.iterfind(".//{*}ClassSynset"))
        for names in (upper, *lower):
            yield from equivalent(names)
        yield from ((sub, IS_A, sup) for names in lower for sub, sup in product(names[:1], upper[:1]))
