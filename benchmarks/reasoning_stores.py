"""Stores that reason, as peers. Each is a small Java program around the store's own library, from Maven."""

import subprocess
from collections.abc import Callable
from pathlib import Path

from benchmarks import data
from benchmarks.contenders import DRIVERS, OUTPUT
from benchmarks.model import Command, Contender, Inputs
from tests.services.servers import maven
from tests.services.sparql import JENA, blazegraph_application


def _java(program: str, jars: Callable[[], Path], *options: str) -> Callable[[Inputs, Path], Command]:
    def command(inputs: Inputs, folder: Path) -> Command:
        path = f"{jars()}/*:{folder}"
        subprocess.run(["javac", "-proc:none", "-cp", path, "-d", folder, DRIVERS / f"{program}.java"], check=True)
        return ["java", "-Xmx6g", "-cp", path, program, *options, folder / OUTPUT, *data.as_ntriples(inputs)]

    return command


_ASKED = "It is asked for the members of each named class and the pairs of each object property, and writes them."
ALL = (
    Contender(
        "blazegraph",
        _java("RunBlazegraph", lambda: blazegraph_application() / "WEB-INF" / "lib"),
        "2.1.4, embedded, with its OWL axioms, and the closure computed once after loading, without truth maintenance. "
        + _ASKED,
    ),
    *(
        Contender(
            f"jena-{name}",
            _java("RunJena", lambda: maven(JENA, alone=True), name),
            f"the {size} of Jena 5.6's three OWL rule reasoners, in memory. {_ASKED}",
        )
        for name, size in (("owl-micro", "smallest"), ("owl", "largest"))
    ),
)
