"""SWRL's built-ins. Most expected values are the examples of XPath's functions and operators."""

import re
import shlex

import pytest

from graphscale.ontology.datatypes.built_ins import BUILT_INS, SWRLB
from graphscale.ontology.datatypes.values import OPAQUE, value_of
from graphscale.rdf.terms import Literal
from graphscale.rdf.vocabulary import XSD

# Each holds. What is in brackets is also computed from the rest.
HOLD = r"""
equal 2 2.0e0 | equal [2] 2 | equal 2 [2] | notEqual 2 two | notEqual P1M P30D | equal P1D PT24H
equal 2002-04-02T12:00:00-01:00 2002-04-02T17:00:00+04:00 | equal 08:00:00+01:00 07:00:00Z
lessThan 1 1.5 | lessThan abc abd | lessThan false true | lessThan P1M P32D | lessThan 2004-12-25Z 2004-12-25-05:00
lessThanOrEqual 2 2 | greaterThan 1e0 0.5 | greaterThanOrEqual P1Y P12M
add [0.3] 0.1 0.2 | add [6] 1 2 3 | add [3e0] 1 2e0 | subtract [-1] 1 2 | multiply [7.5] 3 2.5
divide [2.5] 5 2 | divide [0.333333333333333333] 1 3 | divide [INF] 1e0 0 | integerDivide [-1] -3 2
integerDivide [3] 7e0 2
mod [-1] -7 3 | mod [0.9] 4.5 1.2 | pow [1024] 2 10 | pow [0.25] 2 -2 | pow [3e0] 9 0.5
unaryPlus [3] 3 | unaryMinus [-3] 3 | unaryMinus -3 [3] | abs [10.5] -10.5 | ceiling [-10] -10.5 | floor [-11] -10.5
round [3] 2.5 | round [-2] -2.5 | round [INF] INF | roundHalfToEven [2] 2.5 | roundHalfToEven [35600] 35612.25 -2
sin [0e0] 0 | cos [1e0] 0 | tan [0e0] 0e0 | booleanNot [false] true | booleanNot false [true]
stringEqualIgnoreCase Straße STRASSE | stringConcat [a1b] a 1 b | stringLength [3] año
substring [ada] metadata 4 3 | substring [car] motorcar 6 | substring [ab] abcde 0 3 | substring [bcd] abcde 1.5 2.6
normalizeSpace '[a b]' ' a   b ' | upperCase [AB] aB | lowerCase [ab] aB | translate [AAA] --aaa-- abc- ABC
contains tattoo att | containsIgnoreCase tattoo ATT | startsWith tattoo tat | endsWith tattoo too
substringBefore [t] tattoo attoo | substringBefore [] tattoo x | substringAfter [too] tattoo tat
matches abracadabra bra | matches abracadabra '^a.*a$' | matches ABC '^a(?:b)' i | matches a1 '\p{L}\d'
replace '[*c*bra]' abracadabra 'a.*?a' * | replace [abbraccaddabbra] abracadabra 'a(.)' 'a$1$1'
tokenize b 'a, b' ',\s*'
resolveURI [urn:b] urn:b urn:a | yearMonthDuration [P1Y2M] 1 2 | yearMonthDuration -P14M [-1] [-2]
dayTimeDuration [P1DT2H] 0 26 0 0 | dayTimeDuration PT90M1.5S [0] [1] [30] [1.5]
date [2024-02-29] 2024 2 29 '' | date [2024-02-29] 2024 2 29 | date 2024-02-29+01:00 [2024] [2] [29] [+01:00]
time [13:20:10.5Z] 13 20 10.5 Z | time 13:20:00-05:00 [13] [20] [0] [-05:00]
dateTime 1999-12-31T24:00:00 [2000] [1] [1] [0] [0] [0] [] | dateTime [2000-01-02T03:04:05Z] 2000 1 2 3 4 5 Z
addYearMonthDurations [P6Y2M] P2Y11M P3Y3M | subtractYearMonthDurations [-P4M] P2Y11M P3Y3M
multiplyYearMonthDuration [P6Y9M] P2Y11M 2.3 | divideYearMonthDurations [P1Y11M] P2Y11M 1.5
addDayTimeDurations [P8DT5M] P2DT12H5M P5DT12H | subtractDayTimeDurations [P1DT1H30M] P2DT12H P1DT10H30M
multiplyDayTimeDurations [PT4H33M] PT2H10M 2.1 | divideDayTimeDuration [PT17H40M7S] P1DT2H30M10.5S 1.5
divideDayTimeDuration [48] P2D PT1H | subtractDates [P337D] 2000-10-30 1999-11-28
subtractTimes [PT2H12M] 11:12:00Z 04:00:00-05:00
subtractDateTimesYieldingDayTimeDuration [P337DT2H12M] 2000-10-30T06:12:00-05:00 1999-11-28T09:00:00Z
subtractDateTimesYieldingYearMonthDuration [P17Y11M] 2018-05-04T00:00:00 2000-05-05T00:00:00
addYearMonthDurationToDateTime [2001-12-30T11:12:00] 2000-10-30T11:12:00 P1Y2M
addDayTimeDurationToDateTime [2000-11-02T12:27:00] 2000-10-30T11:12:00 P3DT1H15M
subtractYearMonthDurationFromDateTime [1999-08-30T11:12:00] 2000-10-30T11:12:00 P1Y2M
subtractDayTimeDurationFromDateTime [2000-10-27T09:57:00] 2000-10-30T11:12:00 P3DT1H15M
addYearMonthDurationToDate [2001-02-28] 2000-02-29 P1Y | addDayTimeDurationToDate [2004-11-01Z] 2004-10-30Z P2DT2H30M
subtractYearMonthDurationFromDate [1999-09-30-05:00] 2000-10-31-05:00 P1Y1M
subtractDayTimeDurationFromDate [2000-10-26] 2000-10-30 P3DT1H15M
addDayTimeDurationToTime [02:27:00+03:00] 23:12:00+03:00 P1DT3H15M
subtractDayTimeDurationFromTime [22:10:00-05:00] 08:20:00-05:00 P23DT10H10M
"""
# None holds, whatever stands for the question mark.
FAIL = """
equal NaN NaN | equal 1 one | lessThan 1 one | lessThan P1M P30D | greaterThanOrEqual P1M P30D | add 3 1 1 | add ? 1 one
lessThan 2000-01-01 2000-01-01T00:00:01 | divide ? 1 0 | mod ? 1 0 | integerDivide ? INF 1 | pow ? 0 -1 | pow ? -8 0.5
lessThan 2000-01-01T12:00:00 2000-01-01T13:00:00Z | notEqual 2000-01-01T12:00:00 2000-01-01T13:00:00Z
date ? 2023 2 29 | time ? 25 0 0 | date 2000-01-01T00:00:00 ? ? ? | date 2000-01-01 1999 ? ? | add ? P1M -P1D
stringLength ? 12 | matches abc '^b' | replace ? abc 'x*' y | subtractDates ? 2 1
subtractDates ? 2000-01-02 2000-01-01Z
"""
_TYPES = (XSD.integer, XSD.decimal, XSD.double, XSD.boolean, XSD.date, XSD.dateTime, XSD.time, XSD.duration)


def value(word):
    found = (value_of(Literal(word, datatype).term()) for datatype in _TYPES)
    text = Literal(word, XSD.anyURI if word.startswith("urn:") else XSD.string)
    return next((each for each in found if each.space != OPAQUE), value_of(text.term()))


def rows(table):
    return [row.strip() for row in re.split(r"\n| \| ", table) if row]


@pytest.mark.parametrize("row", rows(HOLD))
def test_holds(row):
    name, *words = shlex.split(row)
    built_in, values = BUILT_INS[getattr(SWRLB, name)], [value(word.strip("[]")) for word in words]
    given = [None if word.startswith("[") else each for word, each in zip(words, values, strict=True)]
    assert built_in.least <= len(words) <= built_in.most and built_in.can_bind([each is not None for each in given])
    assert built_in.solve(values)
    assert None not in given or list(map(list, built_in.solve(given))) == [values]


@pytest.mark.parametrize("row", rows(FAIL))
def test_does_not_hold(row):
    name, *words = shlex.split(row)
    assert BUILT_INS[getattr(SWRLB, name)].solve([None if word == "?" else value(word) for word in words]) == []


def test_tokenize_has_a_solution_for_each_token():
    ways = BUILT_INS[SWRLB.tokenize].solve([None, value("a, b;a"), value(r"(,|;)\s*")])
    assert [way[0] for way in ways] == [value("a"), value("b")]
