"""Dates, times and durations as values, and their samples against plain enumeration."""

import random
from datetime import date, timedelta

import pytest

import graphscale
from graphscale.ontology.datatypes.ranges import Sample, contains
from graphscale.ontology.datatypes.samples import samples
from graphscale.ontology.datatypes.times import spell_zone
from graphscale.ontology.datatypes.values import OPAQUE, spell, value_of
from graphscale.ontology.expressions import Datatype, OneOf
from graphscale.rdf.vocabulary import XSD
from tests.support import graph, inferred, turtle

BOUNDS = [XSD.minInclusive, XSD.minExclusive, XSD.maxInclusive, XSD.maxExclusive]
# A few neighbours of each type, with the first or last where there is one.
NEIGHBOURS = {
    "date": [str(date(2024, 2, 26) + timedelta(n)) for n in range(8)],
    "gYear": [f"{year}" for year in range(1970, 1975)],
    "gYearMonth": ["1999-11", "1999-12", "2000-01", "2000-02", "2000-03"],
    "gMonth": [f"--{month:02}" for month in range(1, 13)],
    "gDay": [f"---{day:02}" for day in range(1, 32)],
    "gMonthDay": ["--02-26", "--02-27", "--02-28", "--02-29", "--03-01", "--03-02", "--03-03", "--03-04"],
}


def literal(text, name):
    return f'"{text}"^^{getattr(XSD, name)}'


@pytest.mark.parametrize(
    ("name", "canonical", "others"),
    [
        ("date", "-0044-03-15Z", ["-0044-03-15+00:00", " -0044-03-15-00:00\\n"]),
        ("time", "00:00:00+01:00", ["24:00:00+01:00", "00:00:00.000+01:00"]),
        ("dateTime", "2000-01-01T00:00:00", ["1999-12-31T24:00:00"]),
        ("gYear", "12345-14:00", []),
        ("gMonthDay", "--02-29", []),
        ("duration", "P1Y1DT0.5S", ["P12MT24H.50S", "P0Y12M0DT1440M0.5S"]),
        ("duration", "PT0S", ["-P0M", "P0D"]),
    ],
)
def test_one_value_has_one_spelling(name, canonical, others):
    assert {spell(value_of(literal(text, name))) for text in (canonical, *others)} == {literal(canonical, name)}


@pytest.mark.parametrize(
    "text",
    """date:2023-02-29 date:2023-1-1 date:2023-01-01+14:01 time:24:00:01 time:25:00:00 gYear:99 gMonth:--13 gDay:---00
    duration:P duration:P1DT duration:P1S duration:P-1D yearMonthDuration:P1D dayTimeDuration:P1M""".split(),  # noqa: SIM905
)
def test_ill_typed(text):
    assert value_of(literal(*text.split(":", 1)[::-1])).space == OPAQUE


@pytest.mark.parametrize("name", NEIGHBOURS)
def test_samples_count_the_values_between_bounds(name):
    rng, texts, space = random.Random(name), NEIGHBOURS[name], getattr(XSD, name)
    values = [value_of(literal(text + spell_zone(zone), name)) for text in texts for zone in (None, *range(-840, 841))]
    inner = texts if name in ("gMonth", "gDay") else texts[2:-2]
    for _ in range(4):
        low, high = (literal(rng.choice(inner) + rng.choice(["", "Z", "+14:00", "-05:30"]), name) for _ in "lh")
        between = Datatype(space, ((rng.choice(BOUNDS[:2]), low), (rng.choice(BOUNDS[2:]), high)))
        counted = sum(sample.size for sample in samples([between]) if contains(between, sample))
        assert counted == sum(bool(contains(between, Sample(value))) for value in values), between


@pytest.mark.parametrize("name", ["time", "duration"])
def test_samples_are_values_and_cover_every_kind(name):
    rng = random.Random(name)

    def pick():
        if name == "time":
            return literal(
                f"{rng.randrange(24):02}:{rng.choice(['00', '30'])}:00{rng.choice(['', 'Z', '+14:00', '-09:00'])}", name
            )
        return literal(
            f"{rng.choice(['', '', '-'])}P{rng.choice([0, 0, 1, 2])}M{rng.choice([0, 0, 1, 28, 30, 31, 61])}D", name
        )

    for _ in range(20):
        ranges = [Datatype(getattr(XSD, name), ((rng.choice(BOUNDS), pick()),)) for _ in range(3)] + [OneOf((pick(),))]
        found = [sample for sample in samples(ranges) if sample.value.space == getattr(XSD, name)]
        assert all(value_of(spell(sample.value)) == sample.value for sample in found)
        kinds = {tuple(contains(each, sample) for each in ranges) for sample in found}
        for value in (value_of(pick()) for _ in range(50)):
            kind = tuple(contains(each, Sample(value)) for each in ranges)
            assert kind in kinds or (name == "duration" and all(value.key) and (None, None, None, False) in kinds)


def some(datatype, **facets):
    limits = " ".join(f'[ xsd:{facet} "{bound}"^^xsd:{datatype} ]' for facet, bound in facets.items())
    values = f"[ owl:onDatatype xsd:{datatype} ; owl:withRestrictions ({limits}) ]"
    return f"[ owl:onProperty :d ; owl:someValuesFrom {values} ]"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            f":a a {some('date', minExclusive='2020-01-01')} ."
            f"{some('date', minInclusive='2019-12-01')} rdfs:subClassOf :A .",
            ":a a :A .",
        ),
        (f":a a {some('gYear', minExclusive='1999', maxExclusive='2001')} . :d a owl:DatatypeProperty .", ""),
        (
            f":a a {some('duration', minExclusive='PT2H')} ."
            f"{some('duration', minInclusive='PT1H')} rdfs:subClassOf :A .",
            ":a a :A .",
        ),
        (':d rdfs:range xsd:dayTimeDuration . :a :d "P1D"^^xsd:duration .', ""),
    ],
)
def test_values_that_only_must_exist(tmp_path, body, expected):
    found, report = inferred(turtle(tmp_path / "in.ttl", body), prover="horn")
    assert found == graph(expected) and report["complete"]


@pytest.mark.parametrize(
    "body",
    [
        f":a a {some('gYear', minExclusive='1999Z', maxExclusive='1998Z')} .",
        ':d rdfs:range xsd:yearMonthDuration . :a :d "P1D"^^xsd:duration .',
        ':d a owl:FunctionalProperty . :a :d "P1M"^^xsd:duration, "P30D"^^xsd:duration .',
    ],
)
def test_clashes(tmp_path, body):
    with pytest.raises(graphscale.InconsistentError):
        graphscale.materialize(turtle(tmp_path / "in.ttl", body), prover="horn")
