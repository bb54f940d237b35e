"""Pellet, through its command line. That reads one ontology, so each question starts a process."""

from collections.abc import Iterator

from graphscale.ontology.owlxml import Document
from graphscale.prover.reasoners.base import IS_A, Fact, Reasoner, equivalent, numbered
from graphscale.prover.reasoners.java import java

# Each of these shortcuts misses subsumptions.
_SETTINGS = "USE_CD_CLASSIFICATION=false\nDISABLE_EL_CLASSIFIER=true\nUSE_ADVANCED_CACHING=false\n"
_FILES = ("--config", "settings", "--loader", "OWLAPIv3", "question.owx")


class Pellet(Reasoner):
    name = "pellet"

    def __init__(self) -> None:
        super().__init__()
        self._command = [*java(self.name, "pellet/*"), "pellet.Pellet"]

    def run(self, document: Document, realise: bool, deadline: float) -> set[Fact] | None:
        folder = self.processes.folder()
        (folder / "question.owx").write_text(document.text(with_same=realise), encoding="utf-8")
        (folder / "settings").write_text(_SETTINGS, encoding="utf-8")
        task = ["realize", "--infer-prop-values"] if realise else ["classify"]
        process = self.processes.start([*self._command, *task, *_FILES], folder)
        lines = list(process.lines(deadline))
        if any(line.startswith("ERROR: Ontology is inconsistent") for line in lines):
            return None
        process.check(lines)
        for line in lines:
            if "unsupported axiom" in line.lower():  # which it goes on without
                raise ValueError(line[:300])
        return set(_facts(lines))


def _facts(lines: list[str]) -> Iterator[Fact]:
    """The hierarchy is an indented tree of lines such as `A = B - (x, y)`."""
    path: list[tuple[int, str]] = []
    for line in lines:
        if line.startswith("PROPINST: "):
            s, property, o = map(numbered, line.split()[1:])
            yield s, property, o
        elif line.startswith(" ") and line.lstrip().startswith("http://"):
            depth, (classes, _, members) = len(line) - len(line.lstrip()), line.strip().partition(" - (")
            names = list(map(numbered, classes.split(" = ")))
            yield from equivalent(names)
            while path and path[-1][0] >= depth:
                path.pop()
            if path:
                yield names[0], IS_A, path[-1][1]
            path.append((depth, names[0]))
            yield from ((numbered(member), IS_A, names[0]) for member in members[:-1].split(", ") if member)
