"""Corner magnitude and coupled thickness of ridges or transforms, from one period of a catalog."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.magnitudes.completeness import MIN_EVENTS
from harness.magnitudes.fitting import TaperedFit, fit_tapered
from harness.magnitudes.tapered import TaperedLaw
from harness.randomness import generator_for
from harness.tectonics.plates.model import Steps
from harness.tectonics.ridges.detection import Detection
from harness.tectonics.ridges.selection import MAX_DEPTH_KM, Rules, Selection, select
from harness.tectonics.ridges.thickness import (
    BETA,
    ExponentialThickness,
    MomentBudget,
    fit_exponential,
)
from harness.times import Window, format_time, parse_time

FITTED_FROM = "1982-01-01"
"""Earlier events count toward moment, but are too incomplete for the laws of size."""

_MIN_EVENTS = 30
_DOMINANT_SHARE = 0.2
_LARGEST_CORNER = 10.0  # an open corner records as much of its moment as this one: nearly all


@dataclass(frozen=True, eq=False)
class Group:
    """The events on steps from `low` up to `high` mm/a."""

    low: float
    high: float
    median: float
    magnitudes: Floats
    fit: TaperedFit


@dataclass(frozen=True, eq=False)
class Analysis:
    budget: MomentBudget
    fit: TaperedFit
    """Of the events since 1982, whose lower threshold is the better for beta."""
    fixed_beta_fit: TaperedFit
    """Of the whole period, whose length is the better for the corner."""
    groups: list[Group]
    """Fitted as `fixed_beta_fit` on ridges, whose beta is ill known; on transforms as `fit`."""
    corner_of_step: Floats
    thickness: ExponentialThickness

    @property
    def selection(self) -> Selection:
        return self.budget.selection

    @property
    def warnings(self) -> list[str]:
        events, rules = self.selection.events, self.selection.rules
        largest = int(events.moment_nm.argmax())
        share = events.moment_nm[largest] / events.moment_nm.sum()
        warnings = []
        if share > _DOMINANT_SHARE:
            warnings.append(
                f"One event, {events.event_id[largest]} of {format_time(events.time[largest])[:10]}"
                f" (magnitude {events.magnitude[largest]:.2f}), has {share:.0%} of the moment of "
                f"{rules.name}, and sways their corner and thickness. See what excluding it does."
            )
        if not self.fit.beta_range[0] <= BETA <= self.fit.beta_range[1]:
            warnings.append(
                f"The beta of {rules.name} is {self.fit.beta:.2f}, and its range leaves out 2/3, "
                "which the fixed fit, the recording factor and so the thickness assume."
            )
        return warnings

    def record(self) -> dict[str, Any]:
        steps, events, thickness = self.selection.steps, self.selection.events, self.thickness
        law = TaperedLaw(BETA, min(self.fixed_beta_fit.corner_magnitude, _LARGEST_CORNER))
        return {
            "boundary": self.selection.rules.name,
            "boundaries_left_out": ["-".join(pair) for pair in self.selection.rules.left_out],
            "length_km": steps.length_km.sum(),
            "mean_speed_mm_a": np.average(steps.speed_mm_a, weights=steps.length_km),
            "events": len(events),
            "dropped": dict(events.dropped),
            "moment_nm": events.moment_nm.sum(),
            "recording_factor": self.budget.detection.recording_factor(law),
            "fit": self.fit.record(),
            "fixed_beta_fit": self.fixed_beta_fit.record(),
            "by_speed": [
                {"speed_mm_a": [g.low, g.high], "median_speed_mm_a": g.median, **g.fit.record()}
                for g in self.groups
            ],
            "d0_m": thickness.d0_m,
            "speed_scale_mm_a": thickness.speed_scale_mm_a,
            "intervals": {
                "d0_m": thickness.d0_range,
                "speed_scale_mm_a": thickness.speed_scale_range,
            },
        }


def analyse(
    catalog: Catalog,
    steps: Steps,
    window: Window,
    rules: Rules,
    *,
    threshold: float | None = None,
    speed_limits: Sequence[float] | None = None,
    seed: int = 1,
) -> Analysis:
    """Apply the paper's method to a worldwide catalog whose magnitude constant is 9.05.

    `threshold` is by default the paper's, or the events' completeness if that is higher.
    `speed_limits` divide the groups; by default there are three, of about equal count.
    """
    catalog = catalog.select(start=window.start, end=window.end, depth_km=(0, MAX_DEPTH_KM))
    chosen = select(catalog, steps, rules)
    events, speed = chosen.events, chosen.event_speed_mm_a
    recent = events.time >= parse_time(FITTED_FROM)
    if threshold is None:
        threshold = max(rules.threshold, _complete_throughout(events.take(recent)))
    recent &= events.magnitude >= threshold
    early_threshold = max(threshold, rules.early_threshold)
    large = events.magnitude >= early_threshold
    if (count := min(recent.sum(), large.sum())) < _MIN_EVENTS:
        raise InputError(
            f"{catalog.name} has {count} events on {rules.name} to fit in {window}, and "
            f"{_MIN_EVENTS} are needed. Use more years since {FITTED_FROM[:4]} of a worldwide "
            "catalog with moment tensors, such as gcmt."
        )
    budget = MomentBudget(chosen, window.years, Detection.estimate(catalog.magnitude))
    fixed = fit_tapered(events.magnitude, early_threshold, BETA)
    if rules.spreading:
        groups = _groups(events.magnitude[large], speed[large], speed_limits, early_threshold, BETA)
    else:
        groups = _groups(events.magnitude[recent], speed[recent], speed_limits, threshold, None)
    corners = _corner_of_step(chosen, fixed, groups)
    return Analysis(
        budget=budget,
        fit=fit_tapered(events.magnitude[recent], threshold),
        fixed_beta_fit=fixed,
        groups=groups,
        corner_of_step=corners,
        thickness=fit_exponential(budget, corners, generator_for(seed, rules.name)),
    )


def _groups(
    magnitudes: Floats,
    speeds: Floats,
    limits: Sequence[float] | None,
    threshold: float,
    beta: float | None,
) -> list[Group]:
    if limits is None:
        limits = np.quantile(speeds, [1 / 3, 2 / 3]).round().tolist()
    groups = []
    for low, high in pairwise([0.0, *limits, np.inf]):
        if (inside := (speeds >= low) & (speeds < high)).any():
            fit = fit_tapered(magnitudes[inside], threshold, beta)
            top, median = min(high, float(speeds.max())), float(np.median(speeds[inside]))
            groups.append(Group(low, top, median, magnitudes[inside], fit))
    return groups


def _corner_of_step(chosen: Selection, whole: TaperedFit, groups: list[Group]) -> Floats:
    """One corner for all ridges; on transforms, straight lines between those of the groups."""
    fitted = [group for group in groups if not np.isnan(group.fit.corner_magnitude)]
    corners = [whole if chosen.rules.spreading else group.fit for group in fitted]
    return np.interp(
        chosen.steps.speed_mm_a,
        [group.median for group in fitted],
        [min(fit.corner_magnitude, _LARGEST_CORNER) for fit in corners],
    )


def _complete_throughout(events: Catalog) -> float:
    """The completeness of the poorest period, since the fit takes one threshold for all."""
    if len(events) < MIN_EVENTS:
        return 0.0
    return max(period.magnitude for period in events.coverage().periods)
