"""An aftershock forecast for one mainshock, and its files."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from harness.api.aftershocks.choosing import (
    described,
    latest_mainshock,
    named_mainshock,
    read_events,
    scenario,
)
from harness.api.aftershocks.document import document_of
from harness.api.result import Result, result
from harness.catalogs.formats.ndk import Origin
from harness.datasets.catalogs import CatalogLike
from harness.definitions.aftershocks import outlook_for
from harness.endings import check_folder_name
from harness.errors import InputError, unknown_name
from harness.files import PathLike, json_ready, json_text, write_text
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.outlook import PERIODS, Outlook
from harness.progress import announce
from harness.randomness import generator_for
from harness.times import DAY, TimeLike, format_time, parse_time
from harness.workspace.provenance import InputFile, provenance

_MOST_MAGNITUDES = 30
_LONGEST_YEARS = 50
_COLUMNS = "magnitude", "probability", "median", "p95minimum", "p95maximum", "belowCompleteness"


def aftershocks(
    catalog: CatalogLike | None = None,
    mainshock: TimeLike | None = None,
    issued: TimeLike | None = None,
    *,
    radius_km: float | None = None,
    min_magnitudes: Sequence[float] = (3, 4, 5, 6, 7),
    place: Sequence[float] | None = None,
    magnitude: float | None = None,
    depth_km: float | None = None,
    completeness: float | None = None,
    origin: Origin = "centroid",
    seed: int = 1,
    folder: PathLike | None = None,
    period: str = "week",
) -> Result:
    """Forecast a mainshock's aftershocks, and return what `harness aftershocks --json` prints.

    `mainshock` is an id or a time; by default it is the catalog's latest large event. Only events
    before `issued`, by default now, are used. `place` (longitude, latitude) and `magnitude` make
    a scenario, which needs no catalog; `mainshock` is then its time, by default the issue time.

    `folder` is for the page, the JSON, and a grid and simulated catalogs of `period`.

    >>> import harness
    >>> made = harness.aftershocks(place=(13.4, 42.35), magnitude=5.5, min_magnitudes=[3])
    >>> made.to_pandas()["label"].tolist()
    ['1 Day', '1 Week', '1 Month', '1 Year']
    """
    magnitudes = _checked_magnitudes(min_magnitudes, completeness)
    label = period_label(period)
    if folder is not None:
        _check_folder(Path(folder))
    opens = parse_time(np.datetime64("now") if issued is None else issued)
    is_scenario = any(given is not None for given in (place, magnitude, depth_km))
    if catalog is None and not is_scenario:
        raise InputError("give a --catalog, or a scenario's --place and --magnitude.")
    inputs: list[InputFile] = []
    events, warnings = None if catalog is None else read_events(catalog, origin, inputs), []
    if is_scenario or events is None:
        time = opens if mainshock is None else parse_time(mainshock)
        shock = scenario(time, place, magnitude, depth_km)
    elif mainshock is None:
        shock = latest_mainshock(events, opens)
        warnings.append(f"No mainshock was named, so the latest is taken: {described(shock)}.")
    else:
        shock = named_mainshock(events, mainshock)
    _check_times(shock, opens)
    announce("Learning the sequence")
    outlook = outlook_for(events, shock, opens, radius_km, completeness, seed)
    document = document_of(outlook, magnitudes, is_scenario)
    document["warnings"] = [*warnings, *outlook.warnings, *_rivals(outlook)]
    settings = {"radius_km": radius_km, "completeness": completeness, "origin": origin}
    document["provenance"] = json_ready(provenance(settings, inputs, seed))
    del document["provenance"]["created"]  # the same inputs give the same file
    if folder is not None:
        _write(outlook, document, Path(folder), label, seed)
    rows = [
        {"label": own["label"], **{key: each[key] for key in _COLUMNS}}
        for own in document["forecast"]
        for each in own["bins"]
    ]
    return result(document, {"bins": ()}, {"bins": rows}, outlook)


def period_label(period: str) -> str:
    """The USGS's name for "day", "week", "month" or "year"."""
    if (label := f"1 {period.title()}") not in PERIODS:
        raise unknown_name("period", period, [name[2:].lower() for name in PERIODS])
    return label


def _checked_magnitudes(given: Sequence[float], completeness: float | None) -> list[float]:
    magnitudes = sorted({float(magnitude) for magnitude in given})
    if not 1 <= len(magnitudes) <= _MOST_MAGNITUDES:
        raise InputError(f"ask for 1 to {_MOST_MAGNITUDES} magnitudes, not {len(magnitudes)}.")
    for magnitude in (*magnitudes, 0 if completeness is None else completeness):
        if not -1 <= magnitude <= 10:
            raise InputError(f"a magnitude must be -1 to 10, not {magnitude:g}.")
    return magnitudes


def _check_times(shock: Mainshock, issued: np.datetime64) -> None:
    if issued < shock.time:
        raise InputError(
            f"the issue time {format_time(issued)} is before the mainshock, the "
            f"{described(shock)}. Times are UTC."
        )
    if issued > shock.time + _LONGEST_YEARS * 365 * DAY:
        raise InputError(
            f"the issue time {format_time(issued)} is over {_LONGEST_YEARS} years after the "
            f"mainshock, the {described(shock)}. Give an earlier --issued."
        )


def _rivals(outlook: Outlook) -> list[str]:
    """The forecast allows for a larger event nearby, but not for its wider circle."""
    shock, events = outlook.sequence.mainshock, outlook.sequence.events
    events = events.take(outlook.sequence.day > -30)
    if events.magnitude.max(initial=-math.inf) <= shock.magnitude:
        return []
    larger = Mainshock.of(events, int(events.magnitude.argmax()))
    return [f"The circle holds a larger event, the {described(larger)}. Consider naming that one."]


def _check_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: the output needs a folder, and this is a file.")
    check_folder_name(folder, "an aftershock forecast")
    taken = [name for name in _FILES.values() if (folder / name).exists()]
    if taken and not (folder / "figures" / "aftershock-map.png").exists():
        raise InputError(f"{folder}: its {taken[0]} would be lost. Choose another folder.")


_FILES = {
    "json": "forecast.json",
    "grid": "grid.dat",
    "catalogs": "catalogs.csv",
    "page": "index.html",
}


def _write(outlook: Outlook, document: dict[str, Any], folder: Path, label: str, seed: int) -> None:
    # The table alone needs neither Matplotlib nor Numba.
    from harness.forecasts.formats import catalog_csv
    from harness.forecasts.formats.files import write_forecast
    from harness.models.aftershocks.gridding import Gridded
    from harness.reports.aftershock_page import write_aftershock_page

    announce("Writing the grid, the catalogs and the page")
    gridded = Gridded(outlook, label)
    batch = gridded.catalogs(generator_for(seed, "aftershock catalogs"))
    document["files"] = {
        **_FILES,
        "period": label,
        "minMagnitude": gridded.bins.minimum,
        "simulations": batch.simulations,
    }
    write_aftershock_page(document, gridded, folder / _FILES["page"])
    write_forecast(gridded.forecast(), folder / _FILES["grid"])
    catalog_csv.write([batch], folder / _FILES["catalogs"])
    write_text(folder / _FILES["json"], json_text(document))
