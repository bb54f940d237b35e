"""LUBM-shaped data of any size for `campus.ttl`: `python -m benchmarks.generator TRIPLES FILE`. It is not LUBM.

Institutions have schools, with staff, students, modules and papers. A few dozen schools are drawn at random, and all
others are copies of these under other names, so writing costs little more than the disk does.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from random import Random

import pyarrow as pa

from benchmarks.counts import Counts

ONTOLOGY = Path(__file__).with_name("campus.ttl")
CAMPUS = "https://example.org/campus#"

_TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
_PATTERNS = 37
_SCHOOLS_AN_INSTITUTION = 20
_ALMA_MATERS = 1000
# Each copy replaces these marks.
_INSTITUTION, _SCHOOL = "<https://example.org/institution%I>", "<https://example.org/institution%I/school%S>"

Fact = tuple[str, str] | tuple[str, str, str]  # a class and its member, or a property and its pair


class _School:
    """The facts about one school. What follows from them is stated along the way, and not reasoned out."""

    def __init__(self, seed: int) -> None:
        self._random = random = Random(seed)
        self.asserted: dict[Fact, None] = {}
        self.entailed: set[Fact] = set()
        self._state(_INSTITUTION, "Institution", "Body")
        self._state(_SCHOOL, "School", "Body")
        self._link(_SCHOOL, _INSTITUTION, "partOf")
        for lab in self._some(10, 20, "Lab", "Body"):
            self._link(lab, _SCHOOL, "partOf")
            self.entailed.add(("partOf", lab, _INSTITUTION))
        modules, seminars = self._some(45, 60, "Module"), self._some(45, 60, "Seminar", "Module")
        readers = self._people(25, 34, "employedBy", "Reader", "Academic", "Staff")
        academics = readers + self._people(5, 7, "employedBy", "Tutor", "Academic", "Staff")
        self._link(readers[0], _SCHOOL, "leads")
        self.entailed.add(("Head", readers[0]))
        for academic in academics:
            self._degree(academic, "firstDegreeAt")
            self._degree(academic, "doctorateAt")
        for module in modules + seminars:
            self._link(random.choice(academics), module, "teaches")
        for student in self._people(300, 480, "belongsTo", "Undergraduate", "Learner"):
            self._study(student, random.sample(modules, random.randint(2, 4)), readers, supervised=0.2)
        candidates = self._people(100, 150, "belongsTo", "Candidate", "Learner")
        for student in candidates:
            self._study(student, random.sample(seminars, random.randint(1, 3)), readers, supervised=1)
            self._degree(student, "firstDegreeAt")
            if random.random() < 0.3:
                self._state(student, "Assistant", "Staff")
        for paper in self._some(330, 470, "Paper"):
            for author in (random.choice(academics), *random.sample(candidates, random.randint(0, 2))):
                self._link(paper, author, "writtenBy")
        self.entailed.update(self.asserted)

    def _state(self, member: str, asserted: str, *entailed: str) -> None:
        self.asserted[asserted, member] = None
        self.entailed.update((name, member) for name in entailed)

    def _link(self, subject: str, target: str, property: str) -> None:
        self.asserted[property, subject, target] = None

    def _some(self, least: int, most: int, kind: str, *entailed: str) -> list[str]:
        members = [f"{_SCHOOL[:-1]}/{kind}{n}>" for n in range(self._random.randint(least, most))]
        for n, member in enumerate(members):
            self._state(member, kind, *entailed)
            self._link(member, f'"{kind} {n}"', "title")
        return members

    def _people(self, least: int, most: int, tie: str, kind: str, *entailed: str) -> list[str]:
        people = self._some(least, most, kind, "Person", *entailed)
        for n, person in enumerate(people):
            self._link(person, _SCHOOL, tie)
            self._link(person, f'"{kind}{n}@school%S.institution%I.example.org"', "mailbox")
            self._link(person, f'"{self._random.randrange(1000)}"', "extension")
            self.entailed |= {("belongsTo", person, _SCHOOL), ("includes", _SCHOOL, person)}
        return people

    def _degree(self, person: str, kind: str) -> None:
        place = f"<https://example.org/college{self._random.randrange(_ALMA_MATERS)}>"
        self._link(person, place, kind)
        self.entailed |= {("studiedAt", person, place), ("graduated", place, person)}
        self.entailed |= {("Institution", place), ("Body", place)}

    def _study(self, student: str, modules: list[str], readers: list[str], supervised: float) -> None:
        for module in modules:
            self._link(student, module, "attends")
        if self._random.random() < supervised:
            self._link(student, self._random.choice(readers), "supervisedBy")


_pattern = cache(_School)


@cache
def _text(school: _School) -> bytes:
    lines = (
        f"{s} <{CAMPUS}{name}> {o[0]} .\n" if o else f"{s} {_TYPE} <{CAMPUS}{name}> .\n"
        for name, s, *o in sorted(school.asserted, key=lambda fact: fact[1])
    )
    return "".join(lines).encode()


def _schools(triples: int) -> Iterator[_School]:
    """As many as it takes to have this number of lines."""
    number = 0
    while triples > 0:
        yield (school := _pattern(number % _PATTERNS))
        number, triples = number + 1, triples - len(school.asserted)


def write(triples: int, path: Path, compression: str | None = "detect") -> None:
    """Write N-Triples, by default compressed as the extension says. A size always gives the same file."""
    with pa.output_stream(path, compression) as out:
        for number, school in enumerate(_schools(triples)):
            institution, place = divmod(number, _SCHOOLS_AN_INSTITUTION)
            out.write(_text(school).replace(b"%I", b"%d" % institution).replace(b"%S", b"%d" % place))


def counts(triples: int, asserted: bool = False) -> Counts:
    """The distinct facts of each class and property that follow from the data, or that it asserts."""
    copies = Counter(_schools(triples))
    institutions = -(-copies.total() // _SCHOOLS_AN_INSTITUTION)
    shared: set[Fact] = set()
    weights = Counter[tuple[str, int]]()
    for school, times in copies.items():
        for fact in school.asserted if asserted else school.entailed:
            if any("%S" in term for term in fact):
                weights[fact[0], len(fact)] += times
            else:
                shared.add(fact)
    for fact in shared:
        weights[fact[0], len(fact)] += institutions if fact[1] == _INSTITUTION else 1
    return {("class" if size == 2 else "property", CAMPUS + name): count for (name, size), count in weights.items()}


def inferred(triples: int) -> int:
    return sum(counts(triples).values()) - sum(counts(triples, asserted=True).values())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.generator", description=__doc__)
    parser.add_argument("triples", type=int, help="rounded up to whole schools of about 6,500")
    parser.add_argument("file", type=Path, help=".nt, .nt.gz or .nt.zst")
    arguments = parser.parse_args()
    try:
        write(arguments.triples, arguments.file)
    except OSError as error:
        parser.exit(1, f"{error}\n")
