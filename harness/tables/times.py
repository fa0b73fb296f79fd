"""The times of a table, from one column, two or six.

Rows are grouped by the shape of their text, with every digit as 0. A pattern is then matched once
a shape, and digits are read by position, so that any way of writing a time is read at one speed.
"""

import re
from collections.abc import Callable
from datetime import timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from harness.arrays import Bools, Floats, Ints, Times
from harness.errors import InputError
from harness.tables.fields import Fields, Texts, blocks, grouped
from harness.tables.numbers import numbers

DateOrder = Literal["day-first", "month-first"]
TIME_PARTS = ("year", "month", "day", "hour", "minute", "second")

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_DATES = (
    r"(?P<year>0000)[-/. ](?P<month>[0 ]?0)[-/. ](?P<day>[0 ]?0)",
    r"(?P<first>00?)[-/.] ?(?P<other>00?)[-/.] ?(?P<year>0000)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<day>00?)\.?[-/ ]?{_NAME}[-/ ]?(?P<year>0000)",
    rf"{_NAME} (?P<day>00?),? (?P<year>0000)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
    r"(?:(?P<era>-)|(?=000-))(?P<year>0{1,4})-(?P<month>00)-(?P<day>00)",
)
_FRACTION = r"(?:[.,](?P<fraction>0*))?"
_CLOCKS = (
    rf"(?:(?:t|[,_]? *)(?<!0)(?P<hour>00?):(?P<minute>[0 ]?0)(?::(?P<second>[0 ]?0){_FRACTION})?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?)?",
    rf" (?P<hour>00?)\.(?P<minute>00)\.(?P<second>00){_FRACTION}",
    rf"[t ]?(?P<hour>00)(?P<minute>00)(?P<second>00){_FRACTION}",
)
# An offset needs a clock before it.
_ZONE = (
    r" ?(?P<utc>z|utc|gmt|\(utc\))?(?(hour)(?:(?P<sign>[-+])(?P<hours>00)(?::?(?P<minutes>00))?)?)"
)
_PATTERNS = [date + clock + _ZONE for date in _DATES for clock in _CLOCKS]
_YEAR_ALONE = r"(?P<era>-)?(?P<year>0{3,4})"
_PATTERNS += [_YEAR_ALONE + r"[-/](?P<month>00?)", _YEAR_ALONE]
_PARTIAL_BEFORE = 2000  # a later date with no day or month is a fault, not an old report
_GREGORIAN_FROM = 1924  # until then, some countries had 29 February in every fourth year
_SHAPES = bytes.maketrans(b"123456789", b"0" * 9)
_DIGITS = (*TIME_PARTS, "first", "other", "hours", "minutes")
_ZONE_FREE = re.compile(r"(utc?|gmt|z|iso ?(8601)?|m?s|sec|hrs?|[0:]++|[ymdhs]++\b|\W)*")
_EXAMPLE = "Write it as 2006-01-31 or 2006-01-31T12:00:00Z, with all four digits of the year."
_SPREADSHEET = " If it is a spreadsheet's day number, format the column as dates."

Parts = dict[str, Ints]


class TimeHints(NamedTuple):
    """What the user has said of a table's times."""

    chosen: set[str]
    """The roles whose columns the user has named."""
    date_order: DateOrder | None
    time_zone: str | None
    how_to_set: Callable[[str, str], str]
    """Tells the user how to give an option a value."""


def zone_named(name: str) -> tzinfo:
    """A time zone by its name in the tz database, or by its offset from UTC."""
    if match := re.fullmatch(r"(?:UTC)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{name!r} is not a time zone. Write it as UTC, Asia/Tokyo or +09:00."
        ) from None


def times(fields: Fields, hints: TimeHints) -> Times:
    """The instants of the rows, in UTC."""
    if not len(fields):
        return np.array([], dtype="datetime64[us]")
    present, mapped = fields.columns.keys(), hints.chosen
    is_whole = "time" in present and _has_dates(fields.columns["time"])
    if is_whole and "time" not in mapped and mapped & {"date", "year"}:
        del fields.columns["time"]  # the user has chosen other columns
        is_whole = False
    if not is_whole and (present & {"date", "day"} or present >= {"year", "month"}):
        fields.columns["time"] = _joined(fields, hints)
    elif not is_whole:
        fields.columns.setdefault("time", fields.columns.get("year", np.array([])))
        if not _has_dates(fields.columns["time"]) and b":" not in fields.columns["time"][0]:
            return _counted(fields, hints)
    if "half of the day" in present:
        fields.columns["time"] = fields.columns["time"] + fields.columns["half of the day"]
    parts = _parts(fields)
    _settle_order(fields, parts, hints)
    _complete_old_dates(fields, parts)
    local = _instants(fields, parts)
    untimed = parts["has_clock"] == 0
    if count := np.count_nonzero(untimed):
        fields.warn(f"events with no time of day were put at midnight (rows: {count:,}).")
    stated = parts["has_zone"] > 0
    offset = parts["sign"] * (parts["hours"] * 60 + parts["minutes"])
    if hints.time_zone is None and not stated.all():
        _refuse_local_times(fields, hints, ~stated, bool(offset.any()))
    if offset.any():
        local -= offset.astype("timedelta64[m]")
    return _in_utc(fields, local, ~stated, hints, untimed)


@lru_cache(maxsize=1024)
def _match(text: bytes) -> re.Match[str] | None:
    shape = text.translate(_SHAPES).lower().decode("latin-1")
    return next(filter(None, (re.fullmatch(pattern, shape) for pattern in _PATTERNS)), None)


def _has_dates(texts: Texts) -> bool:
    # By several rows, so that a fault in the first is reported as that.
    matches = filter(None, map(_match, [*texts[:20].tolist(), *texts[-20:].tolist()]))
    return any(match.re.pattern != _YEAR_ALONE for match in matches)


def _joined(fields: Fields, hints: TimeHints) -> Texts:
    """A date and a clock, each from one column or three, as one text."""
    columns = fields.columns
    date = columns["date"] if "date" in columns else _date_of_parts(fields, hints)
    day = date
    for midnight in (b" 00:00:00", b"T00:00:00", b" 00:00", b" 0:00"):  # a spreadsheet's date
        day = np.where(
            np.strings.endswith(day, midnight), np.strings.replace(day, midnight, b""), day
        )
    if "time" in columns:
        return np.strings.strip(day + b" " + columns["time"])
    if "hour" not in columns:
        return date
    if (day == date).mean() > 0.5 and b":" in day.tobytes():
        return date  # which holds the clock too
    seconds = numbers(fields, "second")
    if "second" in columns:
        fields.refuse((seconds < 0) | (seconds >= 100), "second", "is not between 0 and 100.")
    micro = np.round(np.nan_to_num(seconds) * 1e6).astype(np.int64)
    hour, minute = (_whole(fields, part, 0, 99) for part in ("hour", "minute"))
    if blank := int((np.isnan(hour) | np.isnan(minute)).sum()):
        fields.warn(f"a blank hour or minute was read as 0 (rows: {blank:,}).")
    clock = _written(hour, 2) + b":" + _written(minute, 2) + b":" + _written(micro // 10**6, 2)
    return day + b" " + clock + b"." + _written(micro % 10**6, 6)


def _date_of_parts(fields: Fields, hints: TimeHints) -> Texts:
    if "year" not in fields.columns or "month" not in fields.columns:
        raise InputError(
            f"{fields.source}: there is a day column, but no year or no month. "
            + hints.how_to_set(
                "columns.month" if "year" in fields.columns else "columns.year", "NAME"
            )
        )
    years, missing = numbers(fields, "year"), "is missing. Fill it in, or remove the row."
    fields.refuse(np.isnan(years), "year", missing)
    fields.refuse(np.abs(years - 0.5) > 9999, "year", "is not between -9998 and 9999.")
    is_old = years < _PARTIAL_BEFORE
    month, day = _whole(fields, "month", 1, 12, is_old), _whole(fields, "day", 1, 31, is_old)
    for role, values in (("month", month), ("day", day)):
        fields.refuse(np.isnan(values) & ~is_old & (role in fields.columns), role, missing)
    if years.min() >= 0 and years.max() < 200:
        fields.refuse(years < 200, "year", "lacks its century. Write all four digits.")
    # ZMAP's decimal year may be rounded over New Year, up in December or down in January.
    year = np.floor(years)
    if (years != year).any():
        year = np.round(years - (month - 0.5) / 12) if _are_decimal(years, month) else year
    date = _written(np.abs(year), 4) + b"-" + _written(month, 2) + b"-" + _written(day, 2)
    return np.where(year < 0, b"-" + date, date) if year.min() < 0 else date


def _are_decimal(years: Floats, month: Floats) -> bool:
    """Whether the fractions of the years agree with the months, in every row."""
    gap = years - (month - 0.5) / 12
    return bool((np.abs(gap - np.round(gap)) < 0.1).all())


def _whole(fields: Fields, role: str, low: int, high: int, or_zero: Bools | bool = False) -> Floats:
    values = numbers(fields, role)
    bad = (values < low) | (values > high) | (np.floor(values) < values)
    bad &= ~(or_zero & (values == 0))
    fields.refuse(bad, role, f"is not a whole number from {low} to {high}. Correct it.")
    return values


def _written(values: Floats | Ints, width: int) -> Texts:
    digits = np.nan_to_num(values).astype(np.int64)[:, None] // 10 ** np.arange(width)[::-1] % 10
    return (digits + ord("0")).astype(np.uint8).view(f"S{width}")[:, 0]


def _parts(fields: Fields) -> Parts:
    names = (*_DIGITS, "micro", "sign", "has_zone", "has_clock", "year_last")
    parts: Parts = {
        name: np.zeros(len(fields), dtype=np.int32 if name == "micro" else np.int16)
        for name in names
    }
    for block in blocks(len(fields)):
        _fill_parts(fields, block, {name: values[block] for name, values in parts.items()})
    return parts


def _fill_parts(fields: Fields, block: slice, parts: Parts) -> None:
    texts = fields.columns["time"][block]
    characters = texts.view(np.uint8).reshape(len(texts), -1)
    shapes = np.frombuffer(texts.tobytes().translate(_SHAPES), dtype=texts.dtype)
    for shape, rows in grouped(shapes).items():
        match = _match(shape)
        if match is None:
            text = fields.text("time", row := block.start + rows[0])
            hint = _SPREADSHEET if re.fullmatch(r"\d{5}([.,]\d*)?", text) else ""
            raise fields.error(row, f"{text!r} is not a time. {_EXAMPLE}{hint}")
        at = slice(None) if len(rows) == len(texts) else rows
        for name, values in _values(match, characters[at]).items():
            parts[name][at] = values


def _values(match: re.Match[str], characters: NDArray[np.uint8]) -> dict[str, Ints | int]:
    found = {name: text for name, text in match.groupdict().items() if text}

    def digits(name: str, most: int = 4) -> Ints:
        value = np.zeros(len(characters), dtype=np.int64)
        for position in range(*match.span(name))[:most]:
            value = value * 10 + (characters[:, position] & 0x0F)  # a space counts as 0
        return value

    values: dict[str, Ints | int] = {name: digits(name) for name in _DIGITS if name in found}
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
    }


def _settle_order(fields: Fields, parts: Parts, hints: TimeHints) -> None:
    """Give days and months to dates such as 01/02/2020."""
    year_last, first, other = parts["year_last"] > 0, parts["first"], parts["other"]
    if not year_last.any():
        return
    order = hints.date_order
    if order is None:
        fields.refuse(
            year_last != year_last[0],
            "time",
            "is written in another order than the first. A spreadsheet may have swapped day and "
            "month in some rows: check them, and write all alike.",
        )
        order = "day-first" if (first > 12).any() else "month-first"
        if (first > 12).any() and (other > 12).any():
            problem = (
                f"has its month first, but {fields.place(int((first > 12).argmax()))} its day."
            )
            fields.refuse(other > 12, "time", f"{problem} Write all alike.")
        if (first > 12).any() or (other > 12).any():
            shown = int(((first > 12) | (other > 12)).argmax())
            fields.warn(f"dates were read {order}, as {fields.place(shown)} must be.")
        else:
            problem = "could be day-first or month-first, and no row settles it. Say which."
            fields.refuse(
                first != other, "time", f"{problem} {hints.how_to_set('date_order', 'day-first')}"
            )
    day, month = (first, other) if order == "day-first" else (other, first)
    parts["day"] = np.where(year_last, day, parts["day"])
    parts["month"] = np.where(year_last, month, parts["month"])


def _complete_old_dates(fields: Fields, parts: Parts) -> None:
    """An unknown month or day is the first. A Julian 29 February is the day before."""
    year, month, day = parts["year"], parts["month"], parts["day"]
    # The year 0 with no month is how databases write that there is no date.
    partial = ((month == 0) | (day == 0)) & (year < _PARTIAL_BEFORE) & ((year != 0) | (month != 0))
    if count := np.count_nonzero(partial):
        fields.warn(f"dates with no day or month were put on the first (rows: {count:,}).")
        month[partial & (month == 0)], day[partial & (day == 0)] = 1, 1
    julian = (day == 29) & (month == 2) & (year < _GREGORIAN_FROM)
    day[julian & (year % 100 == 0) & (year % 400 != 0)] = 28


def _instants(fields: Fields, parts: Parts) -> Times:
    """Hour 24, and minutes and seconds past 59, carry over."""
    if count := np.count_nonzero(parts["minute"] > 60):
        fields.warn(f"minutes past 60 were carried into the next hour (rows: {count:,}).")
    instants, bad = np.empty(len(fields), "datetime64[us]"), np.empty(len(fields), bool)
    for block in blocks(len(fields)):
        instants[block], bad[block] = _assembled({name: parts[name][block] for name in parts})
    fields.refuse(bad, "time", f"is not a time. {_EXAMPLE}")
    return instants


def _assembled(parts: Parts) -> tuple[Times, Bools]:
    """The instants, and which of them no calendar has."""
    year, month, day, hour, minute, second = (parts[name].astype(np.int64) for name in TIME_PARTS)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    bad = (month < 1) | (month > 12) | (dates.astype("datetime64[M]") != months)
    bad |= (hour > 24) | (minute >= 99) | (parts["hours"] > 14) | (parts["minutes"] > 59)
    seconds = (hour * 60 + minute) * 60 + second
    return dates + (seconds * 10**6 + parts["micro"]).astype("timedelta64[us]"), bad


def _refuse_local_times(
    fields: Fields, hints: TimeHints, bare: Bools, others_have_offsets: bool
) -> None:
    """A time with no offset is UTC, unless the table gives a reason to doubt it."""
    remedy = f"Say which zone it is in. {hints.how_to_set('time_zone', 'UTC')}"
    if others_have_offsets:
        fields.refuse(bare, "time", f"has no offset, though others have. {remedy}")
    notes = [fields.units.get(role, "") for role in ("time", "date", "hour")]
    notes += [zone.decode().lower() for zone in grouped(fields.columns.get("zone", np.array([])))]
    for note in notes:
        if not _ZONE_FREE.fullmatch(note[:24]):
            fields.refuse(bare, "time", f"has no offset, and is marked {note!r}. {remedy}")


def _in_utc(
    fields: Fields, instants: Times, bare: Bools, hints: TimeHints, untimed: Bools
) -> Times:
    if hints.time_zone is None:
        return instants
    if not bare.any():
        fields.warn("every time has its own offset, so the time zone given was not used.")
        return instants
    import pandas as pd

    zone = zone_named(hints.time_zone)
    local = pd.DatetimeIndex(instants[bare & ~untimed])
    local = local.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    instants[bare & ~untimed] = local.tz_convert(None).to_numpy("datetime64[us]")
    # Midnight only stands for the day, so a change of clocks then is no fault. It is kept on a
    # quarter hour, by which the search for duplicates knows it, even in an old local mean time.
    days = pd.DatetimeIndex(instants[bare & untimed])
    days = days.tz_localize(zone, ambiguous=np.zeros(len(days), bool), nonexistent="shift_forward")
    instants[bare & untimed] = days.tz_convert(None).ceil("15min").to_numpy("datetime64[us]")
    problem = f"is skipped or repeated by a change of clocks in {zone}. Add its offset, as +01:00."
    fields.refuse(np.isnat(instants), "time", problem)
    return instants


def _counted(fields: Fields, hints: TimeHints) -> Times:
    """Times that are plain numbers, whose size tells what they count."""
    if not re.fullmatch(rb"[-+]?[\d.,]+(e\+?\d+)?", fields.columns["time"][0], re.IGNORECASE):
        raise fields.error(0, f"{fields.text('time', 0)!r} is not a time. {_EXAMPLE}")
    values = numbers(fields, "time")
    fields.refuse(~np.isfinite(values), "time", f"is not a time. {_EXAMPLE}")
    in_days = fields.units.get("time", "").startswith("d")
    # A column named for the year may reach back to antiquity; another might count anything.
    earliest = -9998 if "year" in fields.columns and values.max() >= 1000 else 1000
    if not in_days and values.min() >= earliest and values.max() < 2200:
        fields.warn("times were read as decimal years.")
        year = (np.floor(values) - 1970).astype(np.int64).astype("datetime64[Y]")
        opens, closes = year.astype("datetime64[us]"), (year + 1).astype("datetime64[us]")
        instants = opens + (closes - opens) * (values % 1)
        return _in_utc(fields, instants, values > 0, hints, values % 1 == 0)
    # Ten or twelve digits may as well be a date and a clock without its seconds.
    packed = all(
        re.fullmatch(rb"(19|20)\d\d[01]\d[0-3]\d[0-2]\d([0-5]\d)?", text)
        for text in fields.columns["time"]
    )
    for unit, micro in (("seconds", 1e6), ("milliseconds", 1e3)):
        # From 1973 to 2096, or as far back: the two ranges cannot be mistaken for each other.
        if 1e14 <= np.median(np.abs(values)) * micro < 4e15 and not packed:
            fields.refuse(np.abs(values) * micro > 3e16, "time", f"is not in {unit} as others are.")
            fields.warn(f"times were read as {unit} since 1970.")
            return np.round(values * micro).astype(np.int64).astype("datetime64[us]")
    raise fields.error(
        0,
        f"{fields.text('time', 0)!r} is not a time: it may count days or seconds, but from when? "
        f"{_EXAMPLE}{_SPREADSHEET}",
    )
