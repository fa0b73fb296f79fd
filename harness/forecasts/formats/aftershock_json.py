"""Reading the USGS's aftershock forecast JSON, in its older and newer layouts, and ours."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from harness.errors import InputError, unknown_format
from harness.forecasts.advisory import Advisory, Circle, Range
from harness.times import Window

FORMAT = 1
"""Of the keys that we add to the USGS's layout."""
_LATEST_MS = 2.5e14  # about the year 9900


def milliseconds(time: np.datetime64) -> int:
    """Since 1970, as the layout gives times."""
    return int(time.astype("datetime64[ms]").astype(np.int64))


def is_json(path: Path) -> bool:
    """No gridded or catalog-based forecast is, so a JSON file can only be meant as an advisory."""
    if path.name.lower().endswith((".json", ".json.gz")):
        return True
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return file.read(64).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    except OSError:
        return False  # whoever reads it next says why


def advisory_of(document: Any, source: str) -> Advisory:
    periods = document.get("forecast") if isinstance(document, Mapping) else None
    if not (isinstance(periods, list) and periods):
        raise InputError(
            f"{source}: this JSON has no list `forecast`, so it is not an aftershock forecast. "
            "Give one from `harness aftershocks`, or the USGS's forecast.json."
        )
    if document.get("format", FORMAT) != FORMAT:
        raise unknown_format(source, document["format"], FORMAT)
    try:
        ranges = [own for number, each in enumerate(periods, 1) for own in _ranges(each, number)]
        model = document.get("model")
        parameters = model.get("parameters") if isinstance(model, Mapping) else None
        parameters = parameters if isinstance(parameters, Mapping) else {}
        size = _optional(parameters, "magMain", "the model")
        return Advisory(tuple(ranges), _circle(parameters), size)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _ranges(period: Any, number: int) -> list[Range]:
    where = f"period {number}"
    times = [
        _number(period, key, where, -_LATEST_MS, _LATEST_MS) for key in ("timeStart", "timeEnd")
    ]
    window = Window(*(np.datetime64(round(time) * 1000, "us") for time in times))
    if not (isinstance(bins := period.get("bins"), list) and bins):
        raise InputError(f"{where} has no list `bins`.")
    label = str(period.get("label", where))
    return [
        _range(each, label, window, f"bin {place} of {where}") for place, each in enumerate(bins, 1)
    ]


def _range(own: Any, label: str, window: Window, where: str) -> Range:
    lower = _number(own, "p95minimum", where, 0, 1e15)
    upper = _number(own, "p95maximum", where, lower, 1e15)
    median = _optional(own, "median", where, lower, upper)
    return Range(
        label,
        window,
        _number(own, "magnitude", where, -5, 11),
        _optional(own, "probability", where, 0, 1),
        round(lower),
        None if median is None else round(median),
        round(upper),
    )


def _circle(parameters: Mapping[str, Any]) -> Circle | None:
    if "regionRadius" not in parameters or parameters.get("regionType", "circle") != "circle":
        return None
    keys = "regionCenterLon", "regionCenterLat", "regionRadius"
    return Circle(*(_number(parameters, key, "the model") for key in keys))


def _optional(record: Mapping[str, Any], key: str, where: str, *limits: float) -> float | None:
    return None if record.get(key) is None else _number(record, key, where, *limits)


def _number(record: Any, key: str, where: str, low: float = -1e15, high: float = 1e15) -> float:
    value = record.get(key) if isinstance(record, Mapping) else None
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{where} has no number `{key}`.")
    if not low <= value <= high or math.isnan(value):
        raise InputError(f"`{key}` of {where} is {value}, outside {low:g} to {high:g}.")
    return float(value)
