"""What is said of a fit: its record, and the reasons to doubt it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import Coverage
from harness.geometry.region import Region
from harness.magnitudes.b_value import aki_utsu
from harness.magnitudes.completeness import completeness_magnitude
from harness.models.branching.broods import days_of
from harness.models.branching.estimation.sample import Method, complete_periods, gaps_between
from harness.models.branching.fitting import MIN_EVENTS, Fit, Fits
from harness.models.branching.parameters import ALL
from harness.models.branching.uncertainty import is_profiled, profile_intervals
from harness.times import Window
from harness.wording import counted

_COMPLETENESS_SLACK = 0.26  # maximum curvature adds 0.2 to a fullest bin that may be the first
_UNSTEADY_RATIO, _UNSTEADY_DEVIATIONS = 1.5, 4.0
_WIDEST_REGIONAL_DEGREES = 180
_MOST_TIED_TIMES = 0.05
_PERIODS_LISTED, _NEARLY_ALL = 3, 0.97
_LEANS_ON_PRIOR_BELOW = {"2010": 0, "etas": 500, "short-term": 2000}

_INTERVAL_DOUBTS = {
    ("2010", "kernel"): "Where earthquakes follow narrow faults, this background can double mu and "
    "send theta to its lower bound, far outside their intervals, and shift the others a little. "
    "--background declustered removes that bias.",
    ("2010", "declustered"): "On simulated narrow faults each held the truth over 90% of the time, "
    "but real sequences depart from the model.",
    ("2010", "pairs"): "This background is no true density, so all of them are rough. For "
    "intervals, use --background declustered.",
    ("etas", "kernel"): "This background takes a narrow fault for slow triggering. Use "
    "--background declustered.",
    ("etas", "declustered"): "On simulated narrow faults each held the truth over 90% of the time, "
    "but that of tau_days only 83%. Real sequences depart from the model.",
}
_OF_SHORT_TERM = (
    "They also take the ETAS stage as known, and lean on their priors. For physical parameters, "
    "or to test whether zones differ, use --kernel etas."
)


def estimates(fit: Fit) -> dict[str, float]:
    """A column of the paper's tables."""
    magnitudes = fit.events.magnitude
    return {
        "events": len(magnitudes),
        "max_magnitude": float(magnitudes.max()),
        "b_value": aki_utsu(magnitudes, fit.sample.min_magnitude).value,
        "bits_per_event": fit.bits_per_event,
        **fit.peak.values,
    }


def fit_record(fit: Fit) -> dict[str, Any]:
    """The estimates with their profile intervals, as the command prints them."""
    return {
        "zone": fit.zone,
        **estimates(fit),
        "earlier_parents": fit.sample.earlier,
        "log_likelihood_ratio": fit.log_likelihood_ratio,
        "background_per_day": fit.background_per_day,
        "intervals": profile_intervals(fit),
        "at_bound": fit.at_bound,
        "converged": fit.peak.converged,
        "interval_method": "profile" if is_profiled(fit) else "curvature",
        **_fixed_by_the_catalog(fit),
    }


def _fixed_by_the_catalog(fit: Fit) -> dict[str, Any]:
    """What a kernel learned before the search: its blinding, resolution or first stage."""
    return {
        key: value for key, value in fit.parameters.record().items() if key not in fit.peak.values
    }


def region_around(events: Catalog) -> Region | None:
    """The box of whole tenths of a degree around a regional catalog; None for a global one."""
    lattice = Region.globe(0.1)
    cells = np.unique(lattice.locate(events.longitude, events.latitude))
    west, east, south, north = Region(lattice.lon_edges, lattice.lat_edges, cells).extent
    if east - west > _WIDEST_REGIONAL_DEGREES:
        return None
    # A cell lacks its eastern and northern edges, so no event lies on the box's.
    return Region.box(west, east, south, north, cell=360)


def periods_to_fit(
    coverage: Coverage, window: Window, threshold: float, insisting: bool
) -> tuple[Window, list[Window], list[str]]:
    """The window and its gaps, and what to say of them.

    A user who is `insisting` on the window loses only the times that the catalog does not cover.
    """
    periods = complete_periods(coverage, threshold)
    listed = ", ".join(map(str, periods[:_PERIODS_LISTED])) + " and so on" * (
        len(periods) > _PERIODS_LISTED
    )
    whole = sum(period.years for period in periods) > _NEARLY_ALL * window.years
    said = f"At magnitude {max(threshold, coverage.lowest):g} the catalog looks complete only in"
    if insisting or whole:
        doubt = (
            f"{said} {listed}. Leave out --start to fit those times alone, or raise the threshold."
        )
        return window, gaps_between(coverage.windows()), [] if whole else [doubt]
    note = f"{said} {listed}, so its other events are parents only. Give --start to fit them too."
    return Window(periods[0].start, periods[-1].end), gaps_between(periods), [note]


def fit_warnings(fits: Fits) -> list[str]:
    whole = fits.all
    warnings = [
        f"The zone {zone!r} has {count} events and is not fitted: a fit needs {MIN_EVENTS}."
        for zone, count in fits.too_few.items()
        if count
    ]
    warnings += [
        f"The search for {zone!r} stopped short of a peak. Fix a parameter, or add events."
        for zone, fit in fits.by_zone.items()
        if not fit.peak.converged
    ]
    complete = completeness_magnitude(whole.events.magnitude)
    if complete is not None and complete > whole.sample.min_magnitude + _COMPLETENESS_SLACK:
        warnings.append(
            f"The events look complete only from magnitude {complete:g}. Raise the threshold."
        )
    if (tied := np.mean(np.diff(whole.events.time) == np.timedelta64(0))) > _MOST_TIED_TIMES:
        warnings.append(
            f"{tied:.0%} of the events have the same time as the one before, so neither can "
            "trigger the other. Rounded times spoil the fit. Give times to the second."
        )
    return warnings + prior_warnings(fits) + _unsteady(whole)


def prior_warnings(fits: Fits) -> list[str]:
    kernel, threshold = fits.all.sample.method.kernel, fits.all.sample.min_magnitude
    return [
        f"{'The history' if zone == ALL else f'The zone {zone!r}'} has "
        f"{counted(len(fit.events))} of magnitude {threshold + 1e-9:.2f} or more to learn from, "
        f"so the parameters of {kernel} lean on a prior from other catalogs. A longer catalog, or "
        "one with smaller events, would mend that."
        for zone, fit in fits.by_zone.items()
        if len(fit.events) < _LEANS_ON_PRIOR_BELOW[kernel]
    ]


def interval_warnings(method: Method, records: Iterable[Mapping[str, Any]]) -> list[str]:
    """How far to trust the intervals of some `fit_record`s."""
    ranges = method.ranges(0)
    warnings = [
        f"The events of {record['zone']!r} say nothing of {', '.join(names)}: any value within "
        "the bounds fits, and the estimate is arbitrary."
        for record in records
        if (names := [n for n in method.free if record["intervals"][n] == ranges[n].bounds])
    ]
    if method.free and not callable(method.background):
        doubt = _INTERVAL_DOUBTS.get((method.kernel, str(method.background)), _OF_SHORT_TERM)
        warnings.append(
            "The intervals are only nominally 95%: neither the profile nor the bootstrap allows "
            f"for bias in the estimated background. {doubt}"
        )
    return warnings


def _unsteady(fit: Fit) -> list[str]:
    """The model takes any change in a network's reach for triggering, so look for one."""
    periods = fit.sample.periods
    passed = np.append(0, np.cumsum(np.diff(periods))).repeat(2)[1:-1]
    late = np.interp(days_of(fit.events.time), periods.ravel(), passed) >= passed[-1] / 2
    first, second = np.bincount(late, fit.independence, 2)
    beyond_chance = abs(first - second) > _UNSTEADY_DEVIATIONS * np.sqrt(first + second)
    if not (beyond_chance and max(first, second) > _UNSTEADY_RATIO * min(first, second)):
        return []
    return [
        f"The model needs a steady background, but finds {first:,.0f} independent events in the "
        f"first half of the period and {second:,.0f} in the second. Uneven coverage is taken "
        "for triggering. Fit the years in which the catalog is complete."
    ]
