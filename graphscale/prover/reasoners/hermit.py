"""HermiT, through its command line.

That takes a list of files and answers for one after the other. Each file starts as a named pipe, at which the
process waits until the next question takes its place. So one warm Java process answers many questions.
"""

import errno
import os
import re
import time
from collections import defaultdict
from collections.abc import Iterator

from graphscale.ontology.owlxml import Document
from graphscale.prover.reasoners.base import IS_A, Fact, Reasoner, equivalent, numbered
from graphscale.prover.reasoners.java import java
from graphscale.prover.reasoners.processes import Process, Processes

_QUESTIONS = 64 if hasattr(os, "mkfifo") else 1  # for each process
_NAME = re.compile(r"<([^<>]*)>")
_PROPERTY = re.compile(r"(ObjectInverseOf\( ?)?<([^<>]*)>")


class HermiT(Reasoner):
    name = "hermit"
    is_thorough = True

    def __init__(self) -> None:
        super().__init__()
        self._command = [*java(self.name, "hermit", "hermit/HermiT.jar"), "org.semanticweb.HermiT.cli.CommandLine"]
        self._idle: dict[bool, list[_Session]] = {False: [], True: []}

    def run(self, document: Document, realise: bool, deadline: float) -> set[Fact] | None:
        try:
            session = self._idle[realise].pop()
        except IndexError:
            session = _Session(self.processes, [*self._command, "--verbose=1", "-cOIY" if realise else "-c", "-k"])
        lines = session.answer(document.text(with_same=realise), deadline)
        if lines is None:
            return None
        if session.files:
            self._idle[realise].append(session)
        return {*_memberships(lines), *_edges(lines)}


class _Session:
    def __init__(self, processes: Processes, command: list[str]) -> None:
        self._processes, self._folder = processes, processes.folder()
        self.files = [self._folder / f"{number}.owx" for number in range(_QUESTIONS)]
        self._command = [*command, *(file.as_uri() for file in self.files)]
        self._process: Process | None = None
        for file in self.files[1:]:
            os.mkfifo(file)

    def answer(self, text: str, deadline: float) -> list[str] | None:
        file, question = self.files.pop(0), self._folder / "question"
        question.write_text(text, encoding="utf-8")
        if self._process:
            gate = _open_gate(str(file), deadline)
            question.replace(file)
            # The first parser finds the pipe empty, and the next opens the file anew.
            os.close(gate)
        else:
            question.replace(file)
            self._process = self._processes.start(self._command, self._folder)
        lines: list[str] = []
        for line in self._process.lines(deadline):
            if self.files and line == f"Processing {self.files[0].as_uri()}":
                return lines
            lines.append(line)
        if any("InconsistentOntologyException" in line for line in lines):
            return None
        self._process.check(lines)
        self.files.clear()
        return lines


def _open_gate(pipe: str, deadline: float) -> int:
    """Open a pipe as soon as the process waits at it."""
    while time.monotonic() < deadline:
        try:
            return os.open(pipe, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno != errno.ENXIO:
                raise
        time.sleep(0.005)
    raise TimeoutError


def _memberships(lines: list[str]) -> Iterator[Fact]:
    for line in lines:
        if line.startswith(("SubClassOf(", "Type(")):
            sub, sup = map(numbered, _NAME.findall(line))
            yield sub, IS_A, sup
        elif line.startswith("EquivalentClasses("):
            yield from equivalent(map(numbered, _NAME.findall(line)))
        elif line.startswith("It all went pear-shaped"):  # it then goes on to the next file
            raise ValueError(line[:300])


def _edges(lines: list[str]) -> set[Fact]:
    """It lists each pair under its most specific properties only."""
    above: dict[str, set[tuple[str, bool]]] = defaultdict(set)
    todo: list[Fact] = []
    for line in lines:
        if line.startswith(("SubObjectPropertyOf(", "EquivalentObjectProperties(")):
            named = [(numbered(iri), bool(inverted)) for inverted, iri in _PROPERTY.findall(line)]
            for sub, inverted in named[:1] if line.startswith("Sub") else named:
                above[sub].update((sup, inverted != turned) for sup, turned in named)
        elif line.startswith("<") and "(known instances:" in line:
            known, _, possible = line.partition("| possible instances:")
            if _NAME.search(possible):
                raise ValueError("it left property assertions undecided")
            property, *ends = map(numbered, _NAME.findall(known))
            todo += ((s, property, o) for s, o in zip(ends[::2], ends[1::2], strict=True))
    edges = set()
    while todo:
        if (edge := todo.pop()) not in edges:
            edges.add(edge)
            s, property, o = edge
            todo += ((o, sup, s) if turned else (s, sup, o) for sup, turned in above[property])
    return edges
