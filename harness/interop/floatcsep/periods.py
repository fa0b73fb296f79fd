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


def windows_of(times: Table, notices: list[str]) -> list[Window]:
    times.text("exp_class")  # each model's own class says which files it has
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


def _regular(times: Table, notices: list[str]) -> list[Window]:
    start, end = times.time("start_date"), times.time("end_date")
    count = times.whole("intervals") or times.whole("timeintervals")
    length, growth = _duration(times, "horizon"), times.text("growth") or "incremental"
    step = _duration(times, "timeoffset") or _duration(times, "offset")
    if growth not in ("incremental", "cumulative"):
        raise times.error("growth", f"it is incremental or cumulative, not {growth!r}.")
    if start is None or (end is None and not (count and length)):
        raise times.error("time_config", "give start_date, and end_date or intervals and horizon.")
    if end is not None and end <= start:
        raise times.error("end_date", "it must come after start_date.")
    if (count or 0) > MAX_WINDOWS:
        raise times.error("intervals", f"the limit is {MAX_WINDOWS:,}.")
    if length:
        windows = _by_horizon(times, start, end, count, length, step or length)
        notices += _unlike_floatcsep(times, windows, end)
    elif step:
        raise times.error("offset", "it needs a horizon, the length of each window.")
    else:
        assert end is not None
        windows = _equal_parts(Window(start, end), count or 1, notices)
    return [Window(start, window.end) for window in windows] if growth == "cumulative" else windows


def _duration(times: Table, key: str) -> Duration | None:
    if (text := times.text(key)) is None:
        return None
    match = re.fullmatch(r"0*([1-9]\d{0,5})[ -]*(year|month|week|day)s?", text.strip().lower())
    if match is None:
        raise times.error(key, f"write a number of days, weeks, months or years, not {text!r}.")
    return Duration.parse(match[1] + _UNITS[match[2]])


def _by_horizon(
    times: Table,
    start: np.datetime64,
    end: np.datetime64 | None,
    count: int | None,
    length: Duration,
    step: Duration,
) -> list[Window]:
    windows: list[Window] = []
    for number in range(MAX_WINDOWS + 1):
        window = Window((step * number).after(start), (step * number + length).after(start))
        if number == count if end is None else window.end > end:
            break
        windows.append(window)
    if not 0 < len(windows) <= MAX_WINDOWS:
        raise times.error("horizon", f"1 to {MAX_WINDOWS:,} windows must fit before end_date.")
    if count not in (None, len(windows)):
        raise times.error("intervals", f"{len(windows):,} fit the dates and horizon. Remove it.")
    return windows


def _unlike_floatcsep(times: Table, windows: list[Window], end: np.datetime64 | None) -> list[str]:
    first, notices = windows[0].start.astype(datetime), []
    anchored = {
        "year": (first.month, first.day) == (1, 1),
        "month": first.day == 1,
        "week": first.weekday() == _SUNDAY,
    }
    for unit, agrees in anchored.items():
        if unit in times["horizon"].lower() and not agrees:
            notices.append(
                f"The windows count from start_date. floatCSEP moves them to the start of a {unit}."
            )
    if times.get("offset"):
        notices.append("offset is applied as floatCSEP documents it. Release 0.5.2 ignores it.")
    if end is not None and windows[-1].end < end:
        notices.append(f"No whole window fits after {short_time(windows[-1].end)}: none is scored.")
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
