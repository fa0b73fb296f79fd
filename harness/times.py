"""Instants, periods and durations. Everything is UTC, whatever the machine's zone."""

import calendar
import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from harness.errors import InputError

TimeLike = str | date | datetime | np.datetime64
DAY = np.timedelta64(86_400_000_000, "us")
SECONDS_PER_YEAR = 365.25 * 86_400

_ISO = re.compile(
    r"(\d{4})(?:[-/](\d{1,2})(?:[-/](\d{1,2})"
    r"(?:[T ]+(\d{1,2})(?::(\d{1,2})(?::(\d{1,2}(?:\.\d*)?))?)?)?)?)?"
    r"(?: ?(?:Z|UTC|([-+])(\d\d):?(\d\d)?))?",
    re.IGNORECASE | re.ASCII,
)
_BEFORE_YEAR_1 = re.compile(r"-\d{3,4}(?!\d)|0000(?=-)", re.ASCII)
_HOURS = {"h": 1, "d": 24, "w": 168}
_MONTHS = {"mo": 1, "y": 12}


def parse_time(value: TimeLike) -> np.datetime64:
    """An instant, to the microsecond. One with no offset is UTC; second 60 carries over.

    >>> str(parse_time("2020-01-01 08:59:60.5+0900"))
    '2020-01-01T00:00:00.500000'
    >>> format_time(parse_time("-217-06-01"))
    '-0217-06-01T00:00:00Z'
    """
    if isinstance(value, datetime) and value.tzinfo is not None:
        value = value.astimezone(UTC).replace(tzinfo=None)
    if isinstance(value, date | np.datetime64):
        return np.datetime64(value).astype("datetime64[us]")
    text = str(value).strip()
    try:
        if early := _BEFORE_YEAR_1.match(text):
            # The calendar repeats every 400 years, so Python's can stand in for it.
            cycles = 1 - int(early[0]) // 400
            later = _parse_iso(f"{int(early[0]) + 400 * cycles:04}{text[early.end() :]}")
            return np.datetime64(later, "us") - cycles * 146_097 * DAY
        return np.datetime64(_parse_iso(text), "us")
    except (ValueError, OverflowError):
        raise InputError(
            f"{value!r} is not a time. Write it as 2006-01-31 or 2006-01-31T12:00:00Z."
        ) from None


def _parse_iso(text: str) -> datetime:
    match = _ISO.fullmatch(text)
    if match is None:
        raise ValueError(text)
    year, month, day, hour, minute, second, sign, zone_hour, zone_minute = match.groups()
    hours, minutes, seconds = int(hour or 0), int(minute or 0), float(second or 0)
    if hours > 24 or minutes > 60 or (sign and (hour is None or int(zone_hour) > 14)):
        raise ValueError(text)
    offset = timedelta(hours=int(zone_hour or 0), minutes=int(zone_minute or 0))
    clock = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    midnight = datetime(int(year), int(month or 1), int(day or 1))
    return midnight + clock + (offset if sign == "-" else -offset)


def year_start(year: int) -> np.datetime64:
    """1 January of a year, which may be 0 or negative."""
    return np.datetime64(year - 1970, "Y").astype("datetime64[us]")


def format_time(time: np.datetime64) -> str:
    """ISO 8601 in UTC, with as many decimals as the time has.

    >>> format_time(parse_time("2006-01-01"))
    '2006-01-01T00:00:00Z'
    """
    text = str(time.astype("datetime64[us]")).rstrip("0").rstrip(".")
    return re.sub(r"^-(?=\d{3}-)", "-0", text) + "Z"


def short_time(time: np.datetime64) -> str:
    """The date alone at midnight, else date and time."""
    return format_time(time).removesuffix("T00:00:00Z")


def short_date(time: np.datetime64) -> str:
    """The date alone."""
    return short_time(time.astype("datetime64[D]"))


def _year_and_fraction(time: np.datetime64) -> tuple[int, float]:
    year = time.astype("datetime64[Y]")
    opens, closes = np.array([year, year + 1]).astype("datetime64[us]")
    return int(year.astype(int)), float((time - opens) / (closes - opens))


def years_between(start: np.datetime64, end: np.datetime64) -> float:
    """Calendar years from `start` to `end`: any 1 January to the next is exactly 1."""
    (first, head), (last, tail) = _year_and_fraction(start), _year_and_fraction(end)
    return (last - first) + (tail - head)


def decimal_years(times: NDArray[np.datetime64]) -> NDArray[np.float64]:
    """For an axis that must reach back before the year 1. Good to about a day."""
    years: NDArray[np.float64] = 1970 + (times - np.datetime64("1970")) / DAY / 365.2425
    return years


@dataclass(frozen=True, order=True)
class Window:
    """The half-open period from `start` up to, but without, `end`."""

    start: np.datetime64
    end: np.datetime64

    def __post_init__(self) -> None:
        if not self.start < self.end:
            raise InputError(
                f"the end ({short_time(self.end)}) must come after the start "
                f"({short_time(self.start)})."
            )

    @classmethod
    def between(cls, start: TimeLike, end: TimeLike) -> "Window":
        return cls(parse_time(start), parse_time(end))

    @property
    def years(self) -> float:
        return years_between(self.start, self.end)

    @property
    def label(self) -> str:
        """A name that is unique to the period and safe in a path."""
        return "_".join(short_time(time).replace(":", "") for time in (self.start, self.end))

    def __str__(self) -> str:
        return f"{short_time(self.start)} to {short_time(self.end)}"


@dataclass(frozen=True)
class Duration:
    """A number of calendar months, or a fixed length of time."""

    months: int = 0
    microseconds: int = 0

    @classmethod
    def parse(cls, text: str) -> "Duration":
        """Read "5y", "6mo", "2w", "1d" or "12h"."""
        match = re.fullmatch(r"(\d{1,7}(?:\.\d+)?) *(y|mo|w|d|h)", text.strip().lower())
        if match:
            amount, unit = float(match[1]), match[2]
            months = amount * _MONTHS.get(unit, 0)
            microseconds = round(amount * _HOURS.get(unit, 0) * 3.6e9)
            if months.is_integer() and months + microseconds > 0:
                return cls(int(months), microseconds)
        raise InputError(
            f"{text!r} is not a duration. Write a positive number and y, mo, w, d or h, as in "
            '"5y", "6mo" or "1d"; years must come to whole months.'
        )

    def __mul__(self, times: int) -> "Duration":
        return Duration(self.months * times, self.microseconds * times)

    def __add__(self, other: "Duration") -> "Duration":
        return Duration(self.months + other.months, self.microseconds + other.microseconds)

    def after(self, start: np.datetime64) -> np.datetime64:
        """`start` plus this duration. A day that the month lacks becomes its last.

        >>> short_time(Duration.parse("1mo").after(parse_time("2020-01-31")))
        '2020-02-29'
        """
        origin: datetime = start.astype("datetime64[us]").astype(datetime)
        year, month = divmod(origin.year * 12 + origin.month - 1 + self.months, 12)
        try:
            day = min(origin.day, calendar.monthrange(year, month + 1)[1])
            moved = origin.replace(year=year, month=month + 1, day=day)
            return np.datetime64(moved + timedelta(microseconds=self.microseconds), "us")
        except (ValueError, OverflowError):
            raise InputError("a duration runs past the year 9999. Shorten it.") from None
