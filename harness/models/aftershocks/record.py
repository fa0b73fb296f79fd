"""The events around a mainshock until some time, and what the catalog saw there."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Coverage, Period
from harness.completeness.estimate import ENOUGH_IN_REGION
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.setting import NEIGHBOURHOOD_KM
from harness.times import DAY, format_time
from harness.wording import span_text

_HISTORY = 9131 * DAY  # 25 years
_CLASS = 0.3  # in magnitude
_LAST_EVENTS = 50
_MISSED = 20  # events that a silence must lack to be taken for the catalog's end
_LONG_DAYS = 7.0
_STRAY = 2  # events that a true gap may hold
_FIRST_DAYS = 0.02  # until then a catalog holds too few aftershocks to show their rate
_USUAL_A, _USUAL_C_DAYS = -2.4, 0.018  # of Reasenberg & Jones's law (Page et al. 2016)
_MICROSECOND = np.timedelta64(1, "us")
_IF_QUIET = "If that time was just quiet, set end in the catalog's TOML file."


@dataclass(frozen=True, eq=False)
class Record:
    events: Catalog
    """Without the mainshock."""
    coverage: Coverage | None = None
    """None if there are no other events to tell by."""
    warnings: tuple[str, ...] = ()


def record_of(
    catalog: Catalog | None, mainshock: Mainshock, until: np.datetime64, radius_km: float
) -> Record:
    """Nothing from `until` on is looked at, not even to tell whether the catalog has ended."""
    if catalog is None:
        return Record(Catalog.from_arrays([], [], [], []))
    limits = np.array([mainshock.time - _HISTORY, until])
    known = catalog.detached(*np.searchsorted(catalog.time, limits).tolist())
    near = mainshock.circle(max(radius_km, NEIGHBOURHOOD_KM)).select(known)
    others = near.take(~_is_it(near, mainshock))
    if len(known) == len(near) - len(others):
        alone = "The catalog has no other event before the issue time, so the prior alone is used."
        return Record(others, None, (alone,))
    reach = f"{max(radius_km, NEIGHBOURHOOD_KM):,.0f} km"
    if not len(near):
        elsewhere = f"The catalog has no event within {reach}, so the prior alone is used."
        return Record(others, None, (elsewhere,))
    end, warnings = _end(known, mainshock, until)
    lacks_it = len(others) == len(near) and math.isfinite(mainshock.magnitude)
    if lacks_it and mainshock.time < end and _knows_nothing(near, mainshock, end, radius_km):
        # The quiet that follows an imagined event says nothing of its aftershocks.
        earlier = record_of(catalog, mainshock, mainshock.time, radius_km)
        unseen = "The catalog shows neither this mainshock nor its sequence, so only its earlier "
        return replace(earlier, warnings=(f"{unseen}events are used. Check the time and place.",))
    coverage = known.coverage_of(near, None, end)
    if not known.stated.completeness:
        # The estimate leaves out a last era that it finds too poor; the catalog goes on there.
        last = replace(
            coverage.periods[-1], end=max(known.covered(None, end).end, coverage.span.end)
        )
        eras = _without_false_gaps([*coverage.periods[:-1], last], near, mainshock)
        periods = (_down_to_the_cut(period, near, known) for period in eras)
        coverage = replace(coverage, periods=tuple(periods))
    if coverage.span.end < until:
        warnings = [
            f"The catalog seems to stop at {_to_the_second(coverage.span.end)}, "
            f"{_span(until - coverage.span.end)} before the issue time. The forecast knows nothing "
            f"of what came since. {_IF_QUIET if known.stated.end is None else ''}".strip()
        ]
    if any(w.start > mainshock.time for w in coverage.windows()[1:]):
        warnings.append("The catalog has a gap since the mainshock, which is not taken as quiet.")
    if not len(others):
        warnings.append(
            f"The catalog has no other event within {reach}. Check that it covers this place."
        )
    return Record(others, coverage, tuple(warnings))


def _is_it(events: Catalog, mainshock: Mainshock) -> Bools:
    """The mainshock's own entry, which a scenario may give a little differently."""
    seconds = np.abs(mainshock.days_to(events.time)) * 86_400
    apart = np.abs(events.magnitude - mainshock.magnitude)
    for most in (0.5, 1.5):  # a first magnitude may be far too low
        if (alike := (seconds < 90) & (apart < most)).any():
            return np.arange(len(events)) == np.argmin(np.where(alike, seconds, np.inf))
    return np.zeros(len(events), dtype=bool)


def _knows_nothing(near: Catalog, shock: Mainshock, until: np.datetime64, km: float) -> bool:
    """Whether the circle has been hardly busier since the mainshock than before it."""
    day = shock.days_to(shock.circle(km).select(near).time)
    days_before = max(-float(shock.days_to(near.time[0])), 1.0)
    usual = np.count_nonzero(day <= 0) * float(shock.days_to(until)) / days_before
    return bool(np.count_nonzero(day > 0) <= 2 + 3 * usual)


def _end(known: Catalog, shock: Mainshock, until: np.datetime64) -> tuple[np.datetime64, list[str]]:
    """A sequence shows within hours that a catalog has stopped; `Coverage` waits for a week."""
    if known.stated.end is not None:
        return until, []
    day, now = shock.days_to(known.time), float(shock.days_to(until))
    last, recent = float(day[-1]), day[-_LAST_EVENTS:]
    rate = max(len(recent) - 2, 0) / max(last - recent[0], 1e-3)
    missed = rate * (now - last)
    if last > 0:  # the rate falls as 1 / t
        lately = np.count_nonzero(day > last / 2) - 1
        missed = max(rate * last / 2, lately / math.log(2)) * math.log(now / last)
    if last < _FIRST_DAYS and math.isfinite(shock.magnitude):
        missed = max(missed, _usual_count(known, shock, max(last, 0), now))
    if missed > _MISSED:
        return known.time[-1] + _MICROSECOND, []
    if now - last > max(_LONG_DAYS, last / 2) or (last <= 0 and now > 0.25):
        return until, [
            f"The catalog's last event is at {_to_the_second(known.time[-1])}, "
            f"{_span(until - known.time[-1])} before the issue time. That time is taken as quiet. "
            "If the catalog stops there, the forecast is too low: set end in its TOML file."
        ]
    return until, []


def _usual_count(known: Catalog, shock: Mainshock, start: float, end: float) -> float:
    """Of the aftershocks between two days that such a catalog would list."""
    earlier = known.magnitude[known.time < shock.time][-_LAST_EVENTS:]
    if not len(earlier):
        return 0.0
    smallest = float(np.median(earlier)) - math.log10(2)
    span = math.log((end + _USUAL_C_DAYS) / (start + _USUAL_C_DAYS))
    return float(10 ** (_USUAL_A + shock.magnitude - smallest) * span)


def _without_false_gaps(periods: list[Period], near: Catalog, shock: Mainshock) -> list[Period]:
    """The estimate may also leave out the busiest days of a sequence, for lack of small events."""
    for number, (before, after) in enumerate(pairwise(periods), 1):
        start = max(before.end, shock.time)
        stated = any(gap.start < after.start and start < gap.end for gap in near.stated.gaps or ())
        if np.diff(np.searchsorted(near.time, [start, after.start]))[0] > _STRAY and not stated:
            periods[number] = replace(after, start=start)
    return periods


def _down_to_the_cut(period: Period, near: Catalog, whole: Catalog) -> Period:
    """A catalog whose smallest magnitudes are its commonest is used from there.

    The estimate of completeness is strict enough for a b-value. This model lets the slope and the
    early losses be the sequence's own, and needs every event that it can get.
    """
    limits = np.array([period.start, period.end])
    own, all_ = (
        each.magnitude[slice(*np.searchsorted(each.time, limits))] for each in (near, whole)
    )
    own, all_ = (sizes[(sizes != 0) & (sizes > -4)] for sizes in (own, all_))  # codes for unknown
    if not len(all_):
        return period
    cut = float(np.quantile(all_, 0.01, method="lower"))
    is_heap = _fullness(all_, cut + _CLASS) < 1
    is_cut = _fullness(all_, cut) == 1 and not (is_heap and len(all_) >= ENOUGH_IN_REGION)
    if is_cut and (len(own) < ENOUGH_IN_REGION or _fullness(own, cut) > 0.4):
        return replace(period, magnitude=min(cut, period.magnitude))
    return period


def _fullness(magnitudes: Floats, cut: float) -> float:
    """The count of the class from `cut` up, over that of the fullest class."""
    classes = ((magnitudes[magnitudes >= cut] - cut + 1e-3) / _CLASS).astype(int)
    counts = np.bincount(classes, minlength=1)
    return float(counts[0] / max(counts.max(), 1))


def _to_the_second(time: np.datetime64) -> str:
    return format_time(time.astype("datetime64[s]"))


def _span(time: np.timedelta64) -> str:
    return span_text(float(time / DAY))
