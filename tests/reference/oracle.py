"""Ask HermiT or Pellet, through the oracle script that lies next to the repository."""

import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from .chase import INCONSISTENT
from .syntax import DATA_PROPERTIES, names, tagged, value_of
from .turtle import document

SCRIPT = Path(__file__).resolve().parents[3] / "shared" / "oracle" / "oracle"


def why_unavailable():
    if not SCRIPT.exists():
        return "the oracle script is not at ../shared/oracle"
    if not shutil.which("java"):
        return "java is not installed"
    return None if find_spec("owlready2") else "owlready2 is not installed"


class Question:
    """An ontology as the oracle can read it."""

    def __init__(self, axioms):
        # The oracle lists no data assertions, so each possible one gets a class that stands for it.
        pairs = [(u, value) for u in names(axioms, DATA_PROPERTIES) for value in sorted(values_in(axioms), key=repr)]
        self.probes = {f"Probe{number}": pair for number, pair in enumerate(pairs)}
        definitions = [("sub", ("data_value", u, _literal(value)), probe) for probe, (u, value) in self.probes.items()]
        # Its parser fails on an inline inverse in some places, so those get names too.
        self._inverses = {_name_inverses(role): role[1] for role in tagged(axioms, "inv")}
        definitions += [("inverse", name, role) for name, role in self._inverses.items()]
        declarations = [f":{probe} a owl:Class .\n" for probe in self.probes]
        declarations += [f":{name} a owl:ObjectProperty .\n" for name in self._inverses]
        self.text = document([*map(_name_inverses, axioms), *definitions]) + "".join(declarations)

    def read(self, lines):
        if "inconsistent" in lines:
            return INCONSISTENT
        triples = [re.findall(r"(\w+)>", line) for line in lines]
        facts = [(s, "same" if p == "sameAs" else p, o) for s, p, o in triples if p not in self._inverses]
        return frozenset((s, *self.probes[o]) if o in self.probes else (s, p, o) for s, p, o in facts)


def ask(axioms, folder, reasoner="hermit"):
    """The facts, INCONSISTENT, or None if the reasoner throws or takes too long."""
    question, path = Question(axioms), folder / "oracle.ttl"
    path.write_text(question.text)
    command = [sys.executable, SCRIPT, path, "--reasoner", reasoner, "--timeout", "20"]
    run = subprocess.run(command, capture_output=True, text=True)
    return None if run.returncode else question.read(run.stdout.splitlines())


def values_in(axioms):
    values = {value_of(*literal[1:]) for literal in tagged(axioms, "lit")}
    for _, _, *facets in tagged(axioms, "range"):
        values |= {bound + step for _, bound in facets for step in (-1, 0, 1)}
    return values | set(range(8) if tagged(axioms, "call") else ())  # all that random rules compute


def faults(axioms, folder, judge):
    """What `judge` finds wrong in HermiT's answer, or None if there is no verdict.

    HermiT throws or errs on a few seeds in a hundred. Pellet misses facts, so it may acquit but not accuse.
    """
    hermit = ask(axioms, folder)
    found = None if hermit is None else judge(hermit)
    if found == {}:
        return found
    pellet = ask(axioms, folder, "pellet")
    return {} if pellet is not None and not judge(pellet) else found


def _name_inverses(term):
    match term:
        case ("inv", role):
            return f"inverse_{role}"
        case tuple():
            return tuple(map(_name_inverses, term))
    return term


def _literal(value):
    return ("lit", str(value), "string" if isinstance(value, str) else "integer")
