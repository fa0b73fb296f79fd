"""The keys of a catalog's description that say what it saw."""

import math
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from harness.completeness.coverage import Level, Stated
from harness.errors import InputError, unknown_name
from harness.times import Window, parse_time, short_time, year_start

KEYS = ("start", "end", "gaps", "completeness", "magnitude_step")
_LEVEL_KEYS = ("start", "end", "magnitude")
_PRINTED_KEYS = ("magnitude_step", "events")  # so that an estimate can be pasted back


def read_stated(options: dict[str, Any]) -> Stated:
    """Take the keys out of `options`."""
    start, end = (_time(options.pop(key, None), key) for key in ("start", "end"))
    gaps, step = _gaps(options.pop("gaps", None)), options.pop("magnitude_step", None)
    if step is not None and _number(step, "magnitude_step", 0, 1) and step < 1e-3:
        raise InputError("magnitude_step must be 0.001 or more, or 0 if nothing is rounded.")
    levels = _levels(options.pop("completeness", None))
    if levels and levels[0].start is not None:
        # A table of completeness is whole: what it leaves out is not covered.
        start = levels[0].start if start is None else max(start, levels[0].start)
        holes = [
            Window(one.end, other.start)
            for one, other in pairwise(levels)
            if one.end is not None and other.start is not None and one.end < other.start
        ]
        gaps = (*(gaps or ()), *holes)
    if levels and (last := levels[-1].end) is not None:
        end = last if end is None else min(end, last)
    if start is not None and end is not None:
        Window(start, end)  # refuses one that runs backwards
    return Stated(start, end, gaps, levels, None if step is None else float(step))


def _time(value: Any, key: str) -> np.datetime64 | None:
    if value is None:
        return None
    if type(value) is int and abs(value) <= 9999:
        return year_start(value)
    if not isinstance(value, date | str):
        raise InputError(f"{key} must be a date or a year, as 1964-01-01 or 1964, not {value!r}.")
    return parse_time(value)


def _number(value: Any, key: str, low: float, high: float) -> float:
    if type(value) not in (int, float) or math.isnan(value) or not low <= value <= high:
        raise InputError(f"{key} must be a number from {low:g} to {high:g}, not {value!r}.")
    return float(value)


def _gaps(pairs: Any) -> tuple[Window, ...] | None:
    if pairs is None:
        return None
    if not (isinstance(pairs, list) and all(isinstance(p, list) and len(p) == 2 for p in pairs)):
        raise InputError("write gaps as pairs of dates: gaps = [[1941-01-01, 1946-01-01]].")
    ends = ([_time(end, "each end of a gap") for end in pair] for pair in pairs)
    return tuple(Window(start, end) for start, end in ends if start is not None and end is not None)


def _levels(given: Any) -> tuple[Level, ...]:
    if given is None:
        return ()
    if not isinstance(given, list):
        return (Level(_number(given, "completeness", -5, 10)),)
    if not given or not all(
        isinstance(r, dict) and {"start", "magnitude"} <= set(r) for r in given
    ):
        raise InputError(
            "write completeness as a magnitude, or as a list in which each entry has a start and "
            "a magnitude: completeness = [{ start = 1964-01-01, magnitude = 4.0 }]."
        )
    rows = []
    for row in given:
        if unknown := [key for key in row if key not in _LEVEL_KEYS + _PRINTED_KEYS]:
            raise unknown_name("key", unknown[0], _LEVEL_KEYS, "completeness")
        start, end = (
            _time(row.get(key), f"the {key} of a completeness") for key in ("start", "end")
        )
        assert start is not None
        if end is not None:
            Window(start, end)
        rows.append((start, end, _number(row["magnitude"], "a completeness's magnitude", -5, 10)))
    rows.sort(key=lambda row: row[0])
    levels = []
    for (start, end, magnitude), (following, _, _) in pairwise(rows):
        if following == start or (end is not None and end > following):
            raise InputError(
                f"two periods of completeness overlap at {short_time(following)}. Give each time "
                "one magnitude: a period with no end runs until the next starts."
            )
        levels.append(Level(magnitude, start, following if end is None else end))
    start, end, magnitude = rows[-1]
    return (*levels, Level(magnitude, start, end))
