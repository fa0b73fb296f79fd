"""The windows of floatCSEP's time_config."""

import re
from datetime import datetime
from itertools import pairwise

import numpy as np

from harness.errors import InputError
from harness.experiments.windows import MAX_WINDOWS
from harness.interop.floatcsep.config import Table
from harness.times import DAY, Duration, Window, parse_time, short_time

KEYS = ("start_date", "end_date", "intervals", "horizon", "offset", "growth", "exp_class")
_UNITS = {"year": "y", "month": "mo", "week": "w", "day": "d"}
_SUNDAY = 6
_CLASSES = {"ti": "ti", "time-independent": "ti", "td": "td", "time-dependent": "td"}
_COUNTS = {"ti": "intervals", "td": "timeintervals"}
_IGNORED = {"ti": ("timeintervals", "timeoffset"), "td": ("intervals", "growth")}


def windows_of(times: Table, notices: list[str]) -> list[Window]:
    if times.get("time_windows"):
        times.taken.update(KEYS)  # a saved configuration has both, and the list wins
        windows = _listed(times)
    else:
        windows = _regular(times, notices)
    if any(time != _midnight(time) for window in windows for time in (window.start, window.end)):
        notices.append("The windows keep their times of day, which floatCSEP drops.")
    return windows


def _listed(times: Table) -> list[Window]:
    pairs = times.take("time_windows", list, "a list")
    try:
        if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            raise InputError("each window is a list of its start and its end.")
        if any(isinstance(time, list | dict) for pair in pairs for time in pair):
            raise InputError("a start or an end is one time.")
        return [Window(*map(parse_time, pair)) for pair in pairs]
    except InputError as error:
        raise times.error("time_windows", str(error)) from None


def _class_of(times: Table) -> str:
    name = times.text("exp_class") or "ti"
    if (found := _CLASSES.get(re.sub("[_ ]", "-", name.lower()))) is None:
        raise times.error("exp_class", f"it is ti or td, not {name!r}.")
    return found


def _regular(times: Table, notices: list[str]) -> list[Window]:
    """Each class of experiment reads its own keys, and passes over those of the other."""
    kind, start, end = _class_of(times), times.time("start_date"), times.time("end_date")
    length, growth = _duration(times, "horizon"), times.text("growth") or "incremental"
    ignored, counter = [key for key in _IGNORED[kind] if times.get(key)], _COUNTS[kind]
    if growth not in ("incremental", "cumulative"):
        raise times.error("growth", f"it is incremental or cumulative, not {growth!r}.")
    if kind == "ti" and end is None and length is None and times.get("intervals"):
        length = Duration.parse("1d")
        notices.append("With no end_date or horizon, each window is one day, as in floatCSEP.")
    rolls = _duration(times, "timeoffset") if kind == "td" and length else None
    if kind == "td" and not length and times.get("timeoffset"):
        ignored.append("timeoffset")
    if rolls and end is not None and times.get(counter):
        ignored.append(counter)
    lacks_a_count = end is None or (kind == "td" and not length)
    if lacks_a_count and not times.get(counter) and _IGNORED[kind][0] in ignored:
        notices.append(f"{ignored[0]} is read as {counter}, which floatCSEP would ask for.")
        counter = ignored.pop(0)
    times.taken.update(ignored)
    if ignored := [key for key in ignored if times[key] != "incremental"]:
        notices.append(
            f"Not honoured: {', '.join(ignored)}. floatCSEP passes over it too, in this "
            f"time_config of exp_class {kind}."
        )
    count = None if counter in ignored else times.whole(counter)
    step = rolls or _duration(times, "offset")
    if start is None or (end is None and not (count and length)):
        raise times.error("time_config", f"give start_date, and end_date or {counter} and horizon.")
    if end is not None and end <= start:
        raise times.error("end_date", "it must come after start_date.")
    if (count or 0) > MAX_WINDOWS:
        raise times.error(counter, f"the limit is {MAX_WINDOWS:,}.")
    if length:
        windows = _by_horizon(start, end, count, length, step or length, bool(rolls))
        if not 0 < len(windows) <= MAX_WINDOWS:
            raise times.error("horizon", f"1 to {MAX_WINDOWS:,} windows must fit before end_date.")
        if count not in (None, len(windows)):
            raise times.error(counter, f"{len(windows):,} fit the dates and horizon. Remove it.")
        notices += _unlike_floatcsep(times, windows, end, bool(rolls))
    elif step:
        raise times.error("offset", "it needs a horizon, the length of each window.")
    else:
        assert end is not None
        windows = _equal_parts(Window(start, end), count or 1, notices)
    grows = growth == "cumulative" and kind == "ti"
    return [Window(start, window.end) for window in windows] if grows else windows


def _duration(times: Table, key: str) -> Duration | None:
    if (text := times.text(key)) is None:
        return None
    match = re.fullmatch(r"0*([1-9]\d{0,5})[ -]*(year|month|week|day)s?", text.strip().lower())
    if match is None:
        raise times.error(key, f"write a number of days, weeks, months or years, not {text!r}.")
    return Duration.parse(match[1] + _UNITS[match[2]])


def _by_horizon(
    start: np.datetime64,
    end: np.datetime64 | None,
    count: int | None,
    length: Duration,
    step: Duration,
    rolls: bool,
) -> list[Window]:
    """Windows that fit before `end`; or if they roll by timeoffset, until one has reached it."""
    windows: list[Window] = []
    for number in range(MAX_WINDOWS + 1):
        window = Window((step * number).after(start), (step * number + length).after(start))
        if end is None:
            is_over = number == count
        else:
            is_over = bool(windows and windows[-1].end >= end) if rolls else bool(window.end > end)
        if is_over:
            break
        windows.append(window)
    return windows


def _unlike_floatcsep(
    times: Table, windows: list[Window], end: np.datetime64 | None, rolls: bool
) -> list[str]:
    starts, notices = [window.start.astype(datetime) for window in windows], []
    anchored = {
        "year": all((start.month, start.day) == (1, 1) for start in starts),
        "month": all(start.day == 1 for start in starts),
        "week": all(start.weekday() == _SUNDAY for start in starts),
    }
    lengths = f"{times.get('horizon')} {times['timeoffset'] if rolls else ''}".lower()
    for unit, agrees in anchored.items():
        if unit in lengths and not agrees:
            notices.append(
                f"The windows count from start_date. floatCSEP moves them to the start of a {unit}."
            )
    if times.get("offset") and not rolls:
        notices.append("offset is applied as floatCSEP documents it. Release 0.5.2 ignores it.")
    if end is not None and windows[-1].end < end:
        notices.append(f"No whole window fits after {short_time(windows[-1].end)}: none is scored.")
    if end is not None and windows[-1].end > end:
        notices.append(
            f"As in floatCSEP, the last window ends after end_date: {short_time(windows[-1].end)}."
        )
    return notices


def _midnight(time: np.datetime64) -> np.datetime64:
    return time.astype("datetime64[D]").astype("datetime64[us]")


def _equal_parts(whole: Window, count: int, notices: list[str]) -> list[Window]:
    """floatCSEP knows a window by its dates, so parts of whole days end at midnight."""
    length = int((whole.end - whole.start).astype(int))
    exact = [whole.start + np.timedelta64(length * n // count, "us") for n in range(count + 1)]
    by_days = all(time == _midnight(time) for time in (whole.start, whole.end))
    edges = list(map(_midnight, exact)) if by_days and exact[1] - exact[0] >= DAY else exact
    if edges != exact:
        notices.append(
            f"intervals cuts the period into {count} equal parts, and each cut goes back to "
            "midnight, as in floatCSEP. For calendar years or months, give a horizon."
        )
    return [Window(*pair) for pair in pairwise(edges)]
