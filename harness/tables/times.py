"""The times of a table, from one column, two or six.

Rows are grouped by the shape of their text, with every digit as 0. A pattern is then matched once
a shape, and digits are read by position, so that any way of writing a time is read at one speed.
"""

import re
from typing import Any

import numpy as np

from harness.arrays import Bools, Floats, Ints, Times
from harness.errors import InputError
from harness.tables.fields import Fields, Texts, blocks, grouped, holds
from harness.tables.numbers import numbers
from harness.tables.time_columns import make_usual
from harness.tables.time_shapes import DIGITS, SHAPES, TIME_PARTS, has_dates, match_of, values_of
from harness.tables.time_zones import TimeHints, in_utc, refuse_local_times

HOUR_AND_MINUTE = "hour and minute"
"""The role of a column that holds 0412 for 04:12."""

_PARTIAL_BEFORE = 2000  # a later date with no day or month is a fault, not an old report
_GREGORIAN_FROM = 1924  # until then, some countries had 29 February in every fourth year
_OTHER_CALENDARS = {"Persian or Islamic": (1280, 1460), "Buddhist": (2440, 2600)}
_MICROSECONDS_IN = {"seconds": 1e6, "milliseconds": 1e3, "microseconds": 1, "nanoseconds": 1e-3}
_EXAMPLE = "Write it as 2006-01-31 or 2006-01-31T12:00:00Z, with all four digits of the year."
_SPREADSHEET = " If it is a spreadsheet's day number, format the column as dates."

_COUNT = re.compile(rb"[-+]?[\d.,]+(e\+?\d+)?", re.IGNORECASE)
_NO_CLOCK = re.compile(rb"-1(\.0*)?|(-9+|99+)(\.9*0*)?")
_NONE: Texts = np.array([], dtype=np.bytes_)

Parts = dict[str, Ints]


def times(fields: Fields, hints: TimeHints) -> Times:
    """The instants of the rows, in UTC."""
    if not len(fields):
        return np.array([], dtype="datetime64[us]")
    make_usual(fields)
    present, mapped = fields.columns.keys(), hints.chosen
    is_whole = "time" in present and _has_dates(fields.columns["time"])
    if is_whole and "time" not in mapped and mapped & {"date", "year"}:
        del fields.columns["time"]  # the user has chosen other columns
        is_whole = False
    if is_whole and "date" in present:
        is_whole = not _are_clocks(fields.columns["time"]).any()
    lag = np.timedelta64(0, "us") if is_whole else _seconds_below_zero(fields)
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
    _doubt_calendar(fields, parts)
    _complete_old_dates(fields, parts)
    local = _instants(fields, parts)
    local += lag
    untimed = parts["has_clock"] == 0
    if count := np.count_nonzero(untimed):
        fields.warn(f"events with no time of day were put at midnight (rows: {count:,}).")
    stated = parts["has_zone"] > 0
    offset = parts["sign"] * (parts["hours"] * 60 + parts["minutes"])
    if hints.time_zone is None and not stated.all():
        refuse_local_times(fields, hints, ~stated, bool(offset.any()))
    if offset.any():
        local -= offset.astype("timedelta64[m]")
    return in_utc(fields, local, ~stated, hints, untimed)


def _has_dates(texts: Texts) -> bool:
    # By several rows, so that a fault in the first is reported as that.
    return has_dates([*texts[:20].tolist(), *texts[-20:].tolist()])


def _are_clocks(texts: Texts) -> Bools:
    return np.isin(np.strings.find(texts, b":"), (1, 2))


def _seconds_below_zero(fields: Fields) -> Any:
    """Takes out the small negative seconds that relocation leaves. -1 and -9.9 mean unknown."""
    if "hour" not in fields.columns or not holds(fields.columns.get("second", _NONE), b"-"):
        return np.timedelta64(0, "us")
    seconds = numbers(fields, "second")
    early = (seconds < 0) & (seconds > -9) & (np.floor(seconds) != seconds)
    fields.columns["second"] = np.where(early, b"0", fields.columns["second"])
    return np.round(np.where(early, seconds, 0) * 1e6).astype("timedelta64[us]")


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
        return _with_clocks(fields, day)
    if "hour" not in columns and HOUR_AND_MINUTE not in columns:
        return date
    if (day == date).mean() > 0.5 and b":" in day.tobytes():
        return date  # which holds the clock too
    _blank_unknown_clocks(fields)
    seconds = numbers(fields, "second")
    if "second" in columns:
        fields.reject((seconds < 0) | (seconds >= 100), "second", "is not between 0 and 100.")
    micro = np.round(np.nan_to_num(seconds) * 1e6).astype(np.int64)
    if "hour" in columns:
        hour, minute = (_whole(fields, part, 0, 99) for part in ("hour", "minute"))
    else:
        hour, minute = np.divmod(_whole(fields, HOUR_AND_MINUTE, 0, 2460), 100)
    if blank := int((np.isnan(hour) | np.isnan(minute)).sum()):
        fields.warn(f"a blank hour or minute was read as 0 (rows: {blank:,}).")
    clock = _written(hour, 2) + b":" + _written(minute, 2) + b":" + _written(micro // 10**6, 2)
    return day + b" " + clock + b"." + _written(micro % 10**6, 6)


def _blank_unknown_clocks(fields: Fields) -> None:
    """Historical catalogs write -1 or 99 for a part of the clock that is not known."""
    for part in fields.columns.keys() & set(TIME_PARTS[3:]):
        texts = fields.columns[part]
        odd = np.strings.startswith(texts, b"-") | np.strings.startswith(texts, b"99")
        if rows := [row for row in np.flatnonzero(odd) if _NO_CLOCK.fullmatch(texts[row])]:
            fields.columns[part] = texts.copy()
            fields.columns[part][rows] = b""
            fields.warn("hours, minutes or seconds such as -1 and 99 were read as blank.")


def _with_clocks(fields: Fields, day: Texts) -> Texts:
    """Days with the clocks of the time column. In some rows, either may hold the whole instant."""
    clock = fields.columns["time"]
    if "second" in fields.columns:
        seconds = fields.columns["second"]
        short = (np.strings.count(clock, b":") == 1) & (np.strings.str_len(clock) <= 5)
        clock = np.where(short & (seconds != b""), clock + b":" + seconds, clock)
    joined = np.strings.strip(day + b" " + clock)
    if holds(day, b":"):
        joined = np.where(np.strings.find(day, clock) > 0, day, joined)
    whole = np.strings.find(clock, b":") > len("1/1/2000")
    return np.where(whole, clock, joined) if whole.any() else joined


def _date_of_parts(fields: Fields, hints: TimeHints) -> Texts:
    if "year" not in fields.columns or "month" not in fields.columns:
        raise InputError(
            f"{fields.source}: there is a day column, but no year or no month. "
            + hints.how_to_set(
                "columns.month" if "year" in fields.columns else "columns.year", "NAME"
            )
        )
    years, missing = numbers(fields, "year"), "is missing. Fill it in, or remove the row."
    fields.reject(np.isnan(years), "year", missing, "no time")
    fields.reject(np.abs(years - 0.5) > 9999, "year", "is not between -9998 and 9999.")
    is_old = years < _PARTIAL_BEFORE
    month, day = _whole(fields, "month", 1, 12, is_old), _whole(fields, "day", 1, 31, is_old)
    for role, values in (("month", month), ("day", day)):
        fields.reject(np.isnan(values) & ~is_old & (role in fields.columns), role, missing)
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
    fields.reject(bad, role, f"is not a whole number from {low} to {high}. Correct it.")
    return values


def _written(values: Floats | Ints, width: int) -> Texts:
    digits = np.nan_to_num(values).astype(np.int64)[:, None] // 10 ** np.arange(width)[::-1] % 10
    return (digits + ord("0")).astype(np.uint8).view(f"S{width}")[:, 0]


def _parts(fields: Fields) -> Parts:
    names = (*DIGITS, "micro", "sign", "has_zone", "has_clock", "year_last", "is_iso", "unmatched")
    parts: Parts = {
        name: np.zeros(len(fields), dtype=np.int32 if name == "micro" else np.int16)
        for name in names
    }
    for block in blocks(len(fields)):
        _fill_parts(fields, block, {name: values[block] for name, values in parts.items()})
    if (unmatched := parts.pop("unmatched") > 0).any():
        is_day = re.fullmatch(r"\d{5}([.,]\d*)?", fields.text("time", int(unmatched.argmax())))
        fields.reject(unmatched, "time", f"is not a time. {_EXAMPLE}{_SPREADSHEET * bool(is_day)}")
    return parts


def _fill_parts(fields: Fields, block: slice, parts: Parts) -> None:
    texts = fields.columns["time"][block]
    characters = texts.view(np.uint8).reshape(len(texts), -1)
    shapes = np.frombuffer(texts.tobytes().translate(SHAPES), dtype=texts.dtype)
    for shape, rows in grouped(shapes).items():
        if (match := match_of(shape)) is None:
            parts["unmatched"][rows] = 1
            continue
        at = slice(None) if len(rows) == len(texts) else rows
        for name, values in values_of(match, characters[at]).items():
            parts[name][at] = values


def _settle_order(fields: Fields, parts: Parts, hints: TimeHints) -> None:
    """Give days and months to dates such as 01/02/2020."""
    year_last, first, other = parts["year_last"] > 0, parts["first"], parts["other"]
    if not year_last.any():
        return
    neither = (np.minimum(first, other) > 12) | (np.maximum(first, other) > 31)
    fields.reject(neither, "time", f"is not a time. {_EXAMPLE}")
    order = hints.date_order
    if order is None:
        typed = year_last | (parts["is_iso"] == 0)  # no spreadsheet writes a T or a Z
        fields.refuse(
            typed & (year_last != year_last[typed.argmax()]),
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
            remedy = hints.how_to_set("date_order", _likelier_order(parts, year_last))
            fields.refuse(first != other, "time", f"{problem} {remedy}")
    day, month = (first, other) if order == "day-first" else (other, first)
    parts["day"] = np.where(year_last, day, parts["day"])
    parts["month"] = np.where(year_last, month, parts["month"])


def _likelier_order(parts: Parts, rows: Bools) -> str:
    """The order in which the dates make the shorter steps from row to row."""
    year, first, other = (parts[name][rows].astype(int) for name in ("year", "first", "other"))

    def travel(month: Ints, day: Ints) -> int:
        return int(np.abs(np.diff((year * 12 + month) * 31 + day)).sum())

    return "month-first" if travel(first, other) < travel(other, first) else "day-first"


def _doubt_calendar(fields: Fields, parts: Parts) -> None:
    """No event of the 14th century was timed to the second."""
    first, last = parts["year"].min(), parts["year"].max()
    for name, (opens, closes) in _OTHER_CALENDARS.items():
        if opens <= first and last <= closes and parts["second"].any():
            fields.warn(
                f"years were read as AD. If {last} is of the {name} calendar, convert them."
            )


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
    fields.reject(bad, "time", f"is not a time. {_EXAMPLE}")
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


def _counted(fields: Fields, hints: TimeHints) -> Times:
    """Times that are plain numbers, whose size tells what they count."""
    texts = fields.columns["time"]
    if not _COUNT.fullmatch(texts[0]):
        wordy = np.array([not _COUNT.fullmatch(text) for text in texts.tolist()])
        fields.reject(wordy, "time", f"is not a time. {_EXAMPLE}")
    values = numbers(fields, "time")
    fields.reject(~np.isfinite(values), "time", f"is not a time. {_EXAMPLE}")
    in_days = fields.units.get("time", "").startswith("d")
    # A column named for the year may reach back to antiquity; another might count anything.
    earliest = -9998 if "year" in fields.columns and values.max() >= 1000 else 1000
    if not in_days and values.min() >= earliest and values.max() < 2200:
        fields.warn("times were read as decimal years.")
        year = (np.floor(values) - 1970).astype(np.int64).astype("datetime64[Y]")
        opens, closes = year.astype("datetime64[us]"), (year + 1).astype("datetime64[us]")
        instants = opens + (closes - opens) * (values % 1)
        return in_utc(fields, instants, values > 0, hints, values % 1 == 0)
    # The digits may as well be a date and a clock.
    packed = all(
        re.fullmatch(rb"(19|20)\d\d[01]\d[0-3]\d[0-2]\d([0-5]\d\d*)?", text)
        for text in fields.columns["time"]
    )
    for unit, micro in _MICROSECONDS_IN.items():
        # From 1973 to 2096, or as far back: the ranges cannot be mistaken for each other.
        if 1e14 <= np.median(np.abs(values)) * micro < 4e15 and not packed:
            fields.reject(np.abs(values) * micro > 3e16, "time", f"is not in {unit} as others are.")
            fields.warn(f"times were read as {unit} since 1970.")
            return np.round(values * micro).astype(np.int64).astype("datetime64[us]")
    raise fields.error(
        0,
        f"{fields.text('time', 0)!r} is not a time: it may count days or seconds, but from when? "
        f"{_EXAMPLE}{_SPREADSHEET}",
    )
