"""Two SWRL rules over LUBM: what they cost, and Pellet on the same."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import pyoxigraph as ox

import graphscale
from benchmarks import checks, data, targets
from benchmarks.contenders import GRAPHSCALE, OUTPUT
from benchmarks.model import Command, Contender, Inputs, Row, Suite
from benchmarks.suites import lubm
from graphscale.prover.reasoners.java import java
from graphscale.rdf.vocabulary import OWL

_RULES = Path(__file__).resolve().parents[1] / "rules.omn"
_NEW = "https://example.org/rules#"
_SMALL = "lubm-15k"  # the first lines of LUBM(1), on all of which Pellet takes too long

Facts = set[tuple[str, str, str]]


def _inputs(case: str) -> Inputs:
    if case != _SMALL:
        return [*lubm.inputs(case), _RULES]
    ontology, facts = lubm.inputs("lubm1")

    def write(path: Path) -> None:
        with facts.open("rb") as lines:
            path.write_bytes(b"".join(islice(lines, 15_000)))

    return [ontology, data.cached(f"{case}.nt", write), _RULES]


def _expected(inputs: Inputs) -> Facts:
    """The rules by hand. In LUBM's data, the students are those who take a course."""
    values: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    with inputs[1].open(encoding="utf-8") as lines:
        for s, p, o in (line[:-3].split(" ", 2) for line in lines):
            if (name := p[:-1].rpartition("#")[2]) in ("advisor", "teacherOf", "takesCourse", "name"):
                values[name][s].add(o[1:-1])
    found: Facts = set()
    for x, courses in values["takesCourse"].items():
        taught = {course for y in values["advisor"].get(x, ()) for course in values["teacherOf"].get(f"<{y}>", ())}
        found.update((x[1:-1], "takesAdvisorsCourse", course) for course in courses & taught)
        found.update((x[1:-1], "badgeWidth", str(len(name) * 7 + 12)) for name in values["name"][x])
    return found


def _compare(inputs: Inputs, triples: Iterable[Sequence[str]]) -> list[str]:
    found = {(s, p.removeprefix(_NEW), o) for s, p, o, *_ in triples if p.startswith(_NEW)}
    expected = _expected(inputs)
    differences = (("too many", found - expected), ("too few", expected - found))
    return [f"{len(facts):,} {what} by the rules, such as {min(facts)}" for what, facts in differences if facts]


def _pellet(inputs: Inputs, folder: Path) -> Command:
    def write(path: Path) -> None:
        """One document, with the declarations first, as its reader needs them."""
        with graphscale.materialize(_RULES) as kb:
            kb.export(rules := folder / "rules.nt")
        parts = (ox.parse(path=each, rename_blank_nodes=True) for each in (*data.as_ntriples(inputs[:2]), rules))
        triples = sorted((quad.triple for part in parts for quad in part), key=lambda t: OWL.iri not in str(t.object))
        ox.serialize(triples, path, ox.RdfFormat.RDF_XML)

    # Without our own options for Java, which suit many short questions.
    program, *_, classpath = java("pellet", "pellet/*")
    task = ["realize", "--loader", "OWLAPIv3", "--infer-prop-values", "--infer-data-prop-values"]
    return [
        program,
        "-Xmx4g",
        "-cp",
        classpath,
        "pellet.Pellet",
        *task,
        data.cached(f"{inputs[1].stem}-rules.owl", write),
    ]


def _written(inputs: Inputs, folder: Path) -> list[str]:
    with (folder / OUTPUT).open(encoding="utf-8") as lines:
        return _compare(inputs, (re.findall(r'[<"]([^>"]*)[>"]', line) for line in lines if _NEW in line))


def _printed(inputs: Inputs, folder: Path) -> list[str]:
    answer = (folder / "stdout.txt").read_text(encoding="utf-8")
    return _compare(inputs, re.findall(r"^(?:PROPINST|DATAPROPVAL): (\S+) (\S+) (?:literal\()?([^,\s]+)", answer, re.M))


PELLET = Contender("Pellet", _pellet, "the version inside owlready2. It writes all class and property assertions.")
_RIGHT = checks.all_of(checks.reported(consistent=True, complete=True), _written)

SUITE = Suite(
    "SWRL rules",
    [
        Row("lubm80", GRAPHSCALE, partial(lubm.inputs, "lubm80"), checks.reported(consistent=True, complete=True)),
        Row("lubm80-rules", GRAPHSCALE, partial(_inputs, "lubm80"), _RIGHT),
        Row(f"{_SMALL}-rules", GRAPHSCALE, partial(_inputs, _SMALL), _RIGHT),
        Row(f"{_SMALL}-rules", PELLET, partial(_inputs, _SMALL), gaps=_printed, timeout=150),
    ],
    [
        targets.at_most_times(("lubm80-rules", GRAPHSCALE.name), ("lubm80", GRAPHSCALE.name), 2),
        targets.faster(f"{_SMALL}-rules", [PELLET], 20),
    ],
    needs_shared=True,
    note="The rules are in `benchmarks/rules.omn`: a join of three atoms, and arithmetic on each student's name.",
)
