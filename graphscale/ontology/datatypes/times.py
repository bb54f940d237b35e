"""Dates, times and durations as numbers, after XML Schema 1.1."""

import re
from calendar import monthrange
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from graphscale.rdf.vocabulary import XSD

Seconds = int | Fraction
Instant = tuple[Seconds, int | None]  # seconds in UTC, and the zone in minutes if there is one
Duration = tuple[int, Seconds]  # months and seconds, of one sign

DAY = 86_400
ZONE_SPAN = 14 * 3600  # a time without a zone may be this far from UTC

# The parts that each datatype spells. It stands for the first instant that has them, in a leap year if it has none.
SHAPES = {
    XSD.dateTime: "Y-M-DTC",
    XSD.date: "Y-M-D",
    XSD.time: "C",
    XSD.gYearMonth: "Y-M",
    XSD.gYear: "Y",
    XSD.gMonthDay: "--M-D",
    XSD.gMonth: "--M",
    XSD.gDay: "---D",
}
_PARTS = {
    "Y": "(?P<year>-?[0-9]{4,})",
    "M": "(?P<month>[0-9]{2})",
    "D": "(?P<day>[0-9]{2})",
    "C": r"(?P<hour>[0-9]{2}):(?P<minute>[0-5][0-9]):(?P<second>[0-5][0-9](?:\.[0-9]+)?)",
}
_ZONE = "Z|[+-][0-9]{2}:[0-5][0-9]"
_PATTERNS = {kind: f"{shape.translate(str.maketrans(_PARTS))}(?P<zone>{_ZONE})?" for kind, shape in SHAPES.items()}
_DURATION = (
    r"(-?)P(?=.)(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?"
    r"(?:T(?=.)(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+(?:\.[0-9]*)?|\.[0-9]+)S)?)?"
)
_DAYS_IN_400_YEARS = 146_097


class Fields(NamedTuple):
    """A local date and time.

    >>> Fields.at(Fields(2024, 1, 31).seconds() + DAY)[:3], Fields(2024, 1, 31).later(1)[:3]
    ((2024, 2, 1), (2024, 2, 29))
    """

    year: int = 1972
    month: int = 1
    day: int = 1
    hour: int = 0
    minute: int = 0
    second: Seconds = 0

    @classmethod
    def at(cls, seconds: Seconds) -> "Fields":
        minutes, second = divmod(seconds, 60)
        days, minute = divmod(minutes, 24 * 60)
        cycles, rest = divmod(days - 1, _DAYS_IN_400_YEARS)
        day = date.fromordinal(rest + 1)
        return cls(day.year + 400 * cycles, day.month, day.day, *divmod(minute, 60), second)

    def seconds(self) -> Seconds:
        """Raises `ValueError` for a day that does not exist."""
        # The calendar repeats every 400 years, and Python's starts at year 1.
        cycles, year = divmod(self.year, 400)
        days = date(year + 400, self.month, self.day).toordinal() + (cycles - 1) * _DAYS_IN_400_YEARS
        return days * DAY + self.hour * 3600 + self.minute * 60 + self.second

    def later(self, months: int) -> "Fields":
        """The same day of another month, or its last."""
        year, month = divmod(self.year * 12 + self.month - 1 + months, 12)
        return self._replace(year=year, month=month + 1, day=min(self.day, monthrange(year % 400 + 400, month + 1)[1]))


# One duration is less than another if it ends sooner from each of these.
_STARTS = Fields(1696, 9), Fields(1697, 2), Fields(1903, 3), Fields(1903, 7)


def lengths(duration: Duration) -> list[Seconds]:
    """How long a duration is from each of the four dates by which durations are ordered."""
    months, seconds = duration
    return [start.later(months).seconds() - start.seconds() + seconds for start in _STARTS] if months else [seconds] * 4


def local(instant: Instant) -> Fields:
    return Fields.at(instant[0] + (instant[1] or 0) * 60)


def instant(space: str, fields: Fields, zone: int | None) -> Instant:
    """The value of a datatype that has these fields. Those that it does not spell are dropped."""
    shape = SHAPES[space]
    kept = (given if part in shape else usual for part, given, usual in zip("YMDCCC", fields, Fields(), strict=True))
    return Fields._make(kept).seconds() - (zone or 0) * 60, zone


def parse_instant(text: str, space: str) -> Instant:
    """Raises `ValueError`."""
    if not (match := re.fullmatch(_PATTERNS[space], text)):
        raise ValueError(text)
    parts = match.groupdict()
    zone = parse_zone(parts.pop("zone") or "")
    fields = Fields(**{name: parse_decimal(digits) for name, digits in parts.items()})  # type: ignore[arg-type]
    if fields[3:] > (24, 0, 0):
        raise ValueError(text)
    if space == XSD.time:
        fields = fields._replace(hour=fields.hour % 24)
    return fields.seconds() - (zone or 0) * 60, zone


def parse_zone(text: str) -> int | None:
    """Minutes ahead of UTC, or None for the empty text. Raises `ValueError`."""
    if text in ("", "Z"):
        return 0 if text else None
    if not re.fullmatch(_ZONE, text) or abs(zone := int(text[:3]) * 60 + int(text[0] + text[4:])) * 60 > ZONE_SPAN:
        raise ValueError(text)
    return zone


def parse_duration(text: str, datatype: str) -> Duration:
    """Raises `ValueError`."""
    if not (match := re.fullmatch(_DURATION, text)):
        raise ValueError(text)
    sign, *parts = match.groups()
    if any({XSD.yearMonthDuration: parts[2:], XSD.dayTimeDuration: parts[:2]}.get(datatype, ())):
        raise ValueError(text)
    years, months, days, hours, minutes, seconds = (parse_decimal(sign + (digits or "0")) for digits in parts)
    return int(years * 12 + months), days * DAY + hours * 3600 + minutes * 60 + seconds


def parse_decimal(digits: str) -> Seconds:
    """Of a decimal numeral. This is quicker than `Fraction` is with a text."""
    whole, _, part = digits.partition(".")
    return Fraction(int(whole + part), 10 ** len(part)) if part else int(whole)


def spell_instant(value: Instant, space: str) -> str:
    year, month, day, hour, minute, second = local(value)
    parts = {
        "Y": f"{'-' * (year < 0)}{abs(year):04}",
        "M": f"{month:02}",
        "D": f"{day:02}",
        "C": f"{hour:02}:{minute:02}:{'0' * (second < 10)}{digits(second)}",
    }
    return "".join(parts.get(letter, letter) for letter in SHAPES[space]) + spell_zone(value[1])


def spell_zone(zone: int | None) -> str:
    if not zone:
        return "" if zone is None else "Z"
    return f"{'-' if zone < 0 else '+'}{abs(zone) // 60:02}:{abs(zone) % 60:02}"


def spell_duration(duration: Duration) -> str:
    """
    >>> spell_duration(parse_duration("-P14MT36H0.50S", XSD.duration)), spell_duration((0, 0))
    ('-P1Y2M1DT12H0.5S', 'PT0S')
    """
    months, seconds = duration
    minutes, second = divmod(max(seconds, -seconds), 60)
    days, minute = divmod(minutes, 24 * 60)

    def spelt(units: str, *numbers: Seconds) -> str:
        return "".join(digits(number) + unit for number, unit in zip(numbers, units, strict=True) if number)

    long, short = spelt("YMD", *divmod(abs(months), 12), days), spelt("HMS", *divmod(minute, 60), second)
    return f"{'-' * (min(duration) < 0)}P{long}{'T' * bool(short)}{short}" if long or short else "PT0S"


def digits(number: Seconds) -> str:
    """A number that has a finite decimal expansion."""
    numerator, denominator = number.as_integer_ratio()
    places = denominator.bit_length()
    whole, part = divmod(abs(numerator) * 10**places // denominator, 10**places)
    return f"{'-' if numerator < 0 else ''}{whole}.{part:0{places}}".rstrip("0").rstrip(".")
