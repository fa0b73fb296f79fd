"""The ways in which a time is written. A shape is its text with every digit as 0."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from harness.arrays import Ints
from harness.tables.time_words import respelled

TimeKind = Literal["instant", "date", "clock"]
TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")
DIGITS = (*TIME_PARTS, "first", "other", "hours", "minutes")
SHAPES = bytes.maketrans(b"123456789", b"0" * 9)

_LONGEST = 60
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})(?!ras)[a-z]{{0,6}}\.?"
_DATES = (
    r"(?P<year>0000)[-/._ ](?P<month>[0 ]?0)[-/._ ](?P<day>[0 ]?0)",
    r"(?P<first>00?)[-/.] ?(?P<other>00?)[-/.] ?(?P<year>0000)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<day>00?)\.?[-/ ]?{_NAME}[-/ ]?(?P<year>0000)",
    rf"{_NAME} (?P<day>00?),? (?P<year>0000)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
    r"(?:(?P<era>-)|(?=000-))(?P<year>0{1,4})-(?P<month>00)-(?P<day>00)",
)
_FRACTION = r"(?:[.,](?P<fraction>0*))?"
_CLOCKS = (
    rf"(?:(?:t|(?:[,_:]| ?-(?=.*:.*:)| -| at)? *)(?<!0)(?P<hour>00?):(?P<minute>[0 ]?0)"
    rf"(?::(?P<second>[0 ]?0){_FRACTION})?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?)?",
    rf"[-_. t](?P<hour>00?)(?P<mark>[-_. ])(?P<minute>00)(?P=mark)(?P<second>00){_FRACTION}",
    rf"[t _]?(?P<hour>00)(?P<minute>00)(?P<second>00){_FRACTION}",
)
# An offset needs a clock before it.
_ZONE = (
    r" ?(?P<utc>z|utc|gmt|\(utc\))?(?(hour)(?:(?P<sign>[-+])(?P<hours>00)(?::?(?P<minutes>00))?)?)"
)
_PATTERNS = [date + clock + _ZONE for date in _DATES for clock in _CLOCKS]
_YEAR_ALONE = r"(?P<era>-)?(?P<year>0{3,4})"
_PATTERNS += [_YEAR_ALONE + r"[-/](?P<month>00?)", _YEAR_ALONE]


@lru_cache(maxsize=1024)
def match_of(shape: bytes) -> re.Match[str] | None:
    if b"000" not in shape:  # no year; compiling every pattern for a heading takes a while
        return None
    text = shape.lower().decode("latin-1")
    return next(filter(None, (re.fullmatch(pattern, text) for pattern in _PATTERNS)), None)


def has_dates(texts: Iterable[bytes]) -> bool:
    matches = filter(None, (match_of(text.translate(SHAPES)) for text in texts))
    return any(match.re.pattern != _YEAR_ALONE for match in matches)


def time_kind(text: str) -> TimeKind | None:
    """What a field can only be. Digits alone might be an id, so they are none.

    >>> [time_kind(text) for text in ("2020-01-02T03:04", "2/1/2020", "3:04 PM", "20200102")]
    ['instant', 'date', 'clock', None]
    """
    wordy = len(text) < _LONGEST and re.search(r"[^\W\d]|:.* ", text) and re.search(r"\d\d", text)
    return plain_kind(text) or (plain_kind(respelled(text)[0]) if wordy else None)


def plain_kind(text: str) -> TimeKind | None:
    """The same for a field that needs no respelling."""
    shape = text.encode(errors="replace").translate(SHAPES)
    if not shape.strip(b"0") or re.fullmatch(rb"0*[.,]0*", shape):
        return None
    if (match := match_of(shape)) and "hour" in match.groupdict():
        return "instant" if match["hour"] else "date"
    return "clock" if b":" in shape and match_of(b"0000-00-00 " + shape) else None


def values_of(match: re.Match[str], characters: NDArray[np.uint8]) -> dict[str, Ints | int]:
    found = {name: text for name, text in match.groupdict().items() if text}

    def digits(name: str, most: int = 4) -> Ints:
        value = np.zeros(len(characters), dtype=np.int64)
        for position in range(*match.span(name))[:most]:
            value = value * 10 + (characters[:, position] & 0x0F)  # a space counts as 0
        return value

    values: dict[str, Ints | int] = {name: digits(name) for name in DIGITS if name in found}
    if "era" in found:
        values["year"] = -digits("year")
    if "fraction" in found:
        values["micro"] = digits("fraction", 6) * 10 ** max(6 - len(found["fraction"]), 0)
    if "name" in found:
        values["month"] = _MONTHS.index(found["name"]) + 1
    if "half" in found:
        hour = digits("hour")
        values["hour"] = np.where(hour > 12, 99, hour % 12 + 12 * (found["half"] == "p"))
    return values | {
        "sign": -1 if found.get("sign") == "-" else 1,
        "has_zone": "sign" in found or "utc" in found,
        "has_clock": "hour" in found,
        "year_last": "first" in found,
        "is_iso": "0t0" in match.string or "utc" in found,
    }
