"""From what a user says to a catalog and a mainshock."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.catalogs.formats.ndk import Origin
from harness.datasets.catalogs import CatalogLike, CatalogSource
from harness.datasets.updating import downloaded_until
from harness.errors import InputError
from harness.forecasts.advisory import Circle
from harness.geometry.sphere import wrap_longitude
from harness.models.aftershocks.mainshock import Mainshock
from harness.times import DAY, TimeLike, format_time, parse_time
from harness.wording import listed
from harness.workspace.provenance import InputFile

_SECOND = np.timedelta64(1, "s")
_LEEWAY = 180 * _SECOND  # a centroid may come minutes after its origin
_DATE = re.compile(r"\d{4}[-/]\d{1,2}[-/]\d{1,2}")
_ALWAYS_LARGE, _NEVER_LARGE = 7.0, 5.0


def read_events(catalog: CatalogLike, origin: Origin, inputs: list[InputFile]) -> Catalog:
    """A download knows until when it was asked for. Its files are added to `inputs`."""
    source = CatalogSource.find(catalog)
    events = source.read(origin)
    inputs += [InputFile.of("catalog", path) for path in source.files]
    if events.stated.end is None:
        return replace(events, stated=replace(events.stated, end=downloaded_until(source)))
    return events


def described(shock: Mainshock) -> str:
    name = f" ({shock.event_id})" if shock.event_id else ""
    return f"M {shock.magnitude:.1f} of {format_time(shock.time.astype('datetime64[s]'))}{name}"


def named_mainshock(events: Catalog, name: TimeLike) -> Mainshock:
    """By its id, or as the event at a time: else the largest within minutes, or on a date."""
    text = str(name).strip()
    same = np.flatnonzero((np.char.lower(events.event_id) == text.lower()) & bool(text))
    if len(same) > 1:
        times = listed(map(format_time, events.time[same[:3]]))
        raise InputError(f"several events have the id {text}, as at {times}. Name one by its time.")
    if len(same):
        return Mainshock.of(events, int(same[0]))
    try:
        time = parse_time(name)
    except InputError:
        has_ids = "has no event with that id" if any(events.event_id) else "has no ids"
        raise InputError(
            f"the mainshock {text!r} is unknown: it is not a time, and the catalog {has_ids}. "
            "Give an id or a UTC time, as 2011-03-11T05:46."
        ) from None
    apart = events.time - time
    tries = [np.abs(apart) < _SECOND, np.abs(apart) <= _LEEWAY]
    if _DATE.fullmatch(text):
        tries = [(apart >= 0 * DAY) & (apart < DAY)]
    elif time == time.astype("datetime64[m]"):  # given to the minute, so no match is exact
        tries = tries[1:]
    for fits in tries:
        if fits.any():
            return _largest(events.take(fits))
    close = events.take(np.abs(apart) <= DAY)
    hint = f"It runs from {events.extent}." if len(events) else "It is empty."
    if len(close):
        hint = f"The largest within a day is the {described(_largest(close))}."
    raise InputError(
        f"the mainshock is unknown: {events.name or 'the catalog'} has no event at {text}. {hint} "
        "For one that it lacks, give --place and --magnitude."
    )


def latest_mainshock(events: Catalog, issued: np.datetime64) -> Mainshock:
    """The last large event that is not in the circle of a larger one of the year before.

    Large is within half a unit of the largest of the catalog's last 30 days, but from 5 to 7.
    """
    past = events.select(end=issued)
    if not len(past):
        raise InputError(
            f"the catalog has no event before {format_time(issued)}, so no mainshock. Check the "
            "issue time, or give --place and --magnitude."
        )
    lately = past.magnitude[past.time >= past.time[-1] - 30 * DAY].max()
    least = min(np.clip(lately - 0.5, _NEVER_LARGE, _ALWAYS_LARGE), past.magnitude.max())
    large = past.select(min_magnitude=least)
    shocks = (Mainshock.of(large, index) for index in reversed(range(len(large))))
    return next(shock for shock in shocks if not _is_aftershock(shock, large))


def _is_aftershock(shock: Mainshock, large: Catalog) -> bool:
    days = shock.days_to(large.time)
    larger = np.flatnonzero((days < 0) & (days > -365) & (large.magnitude > shock.magnitude))
    others = (Mainshock.of(large, index) for index in larger.tolist())
    # At first a sequence may spill over its circle. Later, an event there needs its own forecast.
    return any(
        other.km_to(shock.longitude, shock.latitude)
        <= other.radius_km * (1.5 if other.days_to(shock.time) < 30 else 1)
        for other in others
    )


def scenario(
    time: np.datetime64,
    place: Sequence[float] | None,
    magnitude: float | None,
    depth_km: float | None,
) -> Mainshock:
    if place is None or magnitude is None or len(place) != 2:
        raise InputError("a scenario needs both --place LON,LAT and --magnitude M.")
    Circle(place[0], place[1], 1)  # refuses a place off the Earth
    if not 2 <= magnitude <= 10:
        raise InputError(f"a scenario's magnitude must be 2 to 10, not {magnitude:g}.")
    if depth_km is not None and not -10 <= depth_km <= 800:
        raise InputError(f"a scenario's depth must be -10 to 800 km, not {depth_km:g}.")
    depth = math.nan if depth_km is None else depth_km
    return Mainshock(time, float(wrap_longitude(place[0])), place[1], magnitude, depth)


def _largest(events: Catalog) -> Mainshock:
    return Mainshock.of(events, int(events.magnitude.argmax()))
