"""Moment rate, coupled thickness and coupling by class of boundary (Bird & Kagan 2004, Table 5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from harness.errors import InputError
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.magnitudes.tapered import TaperedLaw
from harness.tectonics.calibration.class_sizes import Assignments, Sizes, sizes_of
from harness.tectonics.calibration.subcatalogs import SUBCATALOGS, Estimate, Subcatalog
from harness.tectonics.classification.assignment import can_set_rates
from harness.tectonics.deformation.boundary_classes import (
    PUBLISHED,
    BoundaryClass,
    Calibration,
    SizeLaw,
)
from harness.times import SECONDS_PER_YEAR

UNIVERSAL_BETA = 0.63
_FEWEST_EVENTS = 10
_LARGEST_STAND_IN = 10.0
_HIGHEST_CORNER = 60.0  # only a bracket for the root: a slope near 1 needs a vast corner


@dataclass(frozen=True)
class ClassCalibration:
    """A column of Table 5. Ranges are 95%, and infinite where they are open."""

    subcatalog: Subcatalog
    years: float
    events: float
    """Outside orogens, like all that follows but the corner."""
    summed_moment_rate_nm_s: float
    beta: Estimate
    corner_magnitude: Estimate
    summed_beta: float
    summed_corner: Estimate
    """With `summed_beta`, the law whose moment is summed: the fitted one, if that sum converges."""
    length_km: float
    mean_velocity_mm_a: float
    line_integral_n_s: Estimate
    warnings: tuple[str, ...] = ()

    @property
    def moment_rate_nm_s(self) -> Estimate:
        """Equation 12, over the range of the corner."""
        best, low, high = (self._moment_rate(self.summed_beta, mc) for mc in self.summed_corner)
        return best, low, high

    @property
    def coupled_thickness_km(self) -> Estimate:
        (rate, least, most), (integral, low, high) = self.moment_rate_nm_s, self.line_integral_n_s
        return rate / integral / 1e3, least / high / 1e3, most / low / 1e3

    @property
    def coupling(self) -> Estimate:
        depth_km = self.subcatalog.seismogenic_depth_km
        best, low, high = (min(km / depth_km, 1.0) for km in self.coupled_thickness_km)
        return best, low, high

    def corner_limit(self, beta: float | None = None) -> float:
        """The corner at which the law spends all the moment that full coupling could supply."""
        supply = self.line_integral_n_s[2] * self.subcatalog.seismogenic_depth_km * 1e3

        def excess(corner: float) -> float:
            return math.log(self._moment_rate(beta or self.summed_beta, corner) / supply)

        lowest = self.subcatalog.threshold_magnitude + 0.5
        if excess(lowest) > 0:
            return math.nan
        if excess(_HIGHEST_CORNER) < 0:
            return math.inf
        return float(brentq(excess, lowest, _HIGHEST_CORNER))

    def _moment_rate(self, beta: float, corner: float) -> float:
        per_second = self.events / self.years / SECONDS_PER_YEAR
        threshold = self.subcatalog.threshold_magnitude
        law = TaperedLaw(beta, corner)
        return law.moment_rate_nm(per_second, threshold, HANKS_KANAMORI_CONSTANT)

    @property
    def constants(self) -> BoundaryClass:
        """What SHIFT needs."""
        own = self.subcatalog
        return BoundaryClass(
            coupled_thickness_km=self.coupled_thickness_km[0],
            dip=own.dip[0],
            rigidity_gpa=own.rigidity_gpa[0],
            moment_rate_nm_s=self.moment_rate_nm_s[0],
            events_a_year=self.events / self.years,
            seismogenic_depth_km=own.seismogenic_depth_km,
            sizes=SizeLaw(own.threshold_magnitude, self.beta[0], self.corner_magnitude[0]),
        )

    def record(self) -> dict[str, Any]:
        estimates = {name: getattr(self, name) for name in _ESTIMATES}
        return {
            "class": self.subcatalog.name,
            "threshold_magnitude": self.subcatalog.threshold_magnitude,
            "events": self.events,
            "events_a_year": self.events / self.years,
            "summed_moment_rate_nm_s": self.summed_moment_rate_nm_s,
            "length_km": self.length_km,
            "mean_velocity_mm_a": self.mean_velocity_mm_a,
            **{name: estimate[0] for name, estimate in estimates.items()},
            "corner_limit": self.corner_limit(),
            "corner_limit_universal_beta": self.corner_limit(UNIVERSAL_BETA),
            "intervals": {name: list(estimate[1:]) for name, estimate in estimates.items()},
        }


_ESTIMATES = (
    "beta",
    "corner_magnitude",
    "moment_rate_nm_s",
    "line_integral_n_s",
    "coupled_thickness_km",
    "coupling",
)


def calibrate(assignments: Assignments) -> list[ClassCalibration]:
    """Every subcatalog's constants."""
    if not can_set_rates(assignments.modern[0].matches):
        raise InputError(
            f"{assignments.modern[0].events.name} has too few large events with moment tensors in "
            f"{assignments.window}, or too little of the world. A calibration needs years of a "
            "worldwide catalog such as gcmt."
        )
    return [_checked(_calibrate_class(subcatalog, assignments)) for subcatalog in SUBCATALOGS]


def _checked(found: ClassCalibration) -> ClassCalibration:
    corner, limit = found.summed_corner[0], found.corner_limit()
    if round(corner, 2) <= round(limit, 2):
        return found
    warning = (
        f"{found.subcatalog.name}: with a corner of {corner:.2f} the class releases more moment "
        "than full coupling allows. A great earthquake may be in the wrong class: look at the "
        "largest with `harness classify -o FILE`."
    )
    return replace(found, warnings=(*found.warnings, warning))


def shift_table(classes: Sequence[ClassCalibration]) -> Calibration:
    """The classes that SHIFT uses. A ridge counts by its normal faults."""
    by_name = {each.subcatalog.name: each for each in classes}
    return {name: by_name[name].constants for name in PUBLISHED}


def _calibrate_class(subcatalog: Subcatalog, assignments: Assignments) -> ClassCalibration:
    sizes = summed = sizes_of(subcatalog, assignments)
    _check_sample(subcatalog, sizes, assignments)
    warnings: tuple[str, ...] = ()
    if (steepest := max(each.fit.beta for each in sizes)) >= 1:
        summed = sizes_of(subcatalog, assignments, UNIVERSAL_BETA)
        warnings = (
            f"{subcatalog.name}: beta reaches {steepest:.2f}, and from 1 up the moment of small "
            "events has no finite sum. Moment rate, thickness, coupling and limit come from a "
            f"second fit, with beta held at {UNIVERSAL_BETA}.",
        )
    steps, years = assignments.modern[0].matches.model.steps, assignments.window.years
    own = subcatalog.steps_of(steps)
    released = _blend([each.moment_nm for each in sizes])
    speed = np.hypot(*subcatalog.velocity_mm_a(own))

    def with_open_corners_at(limit: float) -> ClassCalibration:
        return ClassCalibration(
            subcatalog=subcatalog,
            years=years,
            events=_blend([each.fit.events for each in sizes]),
            summed_moment_rate_nm_s=released / years / SECONDS_PER_YEAR,
            beta=_blend_ranges([(each.fit.beta, *each.fit.beta_range) for each in sizes]),
            corner_magnitude=_corner(subcatalog, sizes, limit),
            summed_beta=_blend([each.fit.beta for each in summed]),
            summed_corner=_corner(subcatalog, summed, limit),
            length_km=float(own.length_km.sum()),
            mean_velocity_mm_a=float(np.average(speed, weights=own.length_km)),
            line_integral_n_s=subcatalog.line_integral_n_s(steps),
            warnings=warnings,
        )

    found = with_open_corners_at(math.inf)
    if math.isfinite(found.corner_magnitude[0] + found.summed_corner[0]):
        return found
    limit = float(np.fmin(found.corner_limit(), _LARGEST_STAND_IN))
    warning = (
        f"{subcatalog.name}: a fit shows no corner, so {limit:.2f} stands in for it: the limit "
        f"that full coupling sets, or {_LARGEST_STAND_IN:g} if that is lower."
    )
    return replace(with_open_corners_at(limit), warnings=(*warnings, warning))


def _corner(subcatalog: Subcatalog, sizes: list[Sizes], if_open: float) -> Estimate:
    fits = [each.corner_fit for each in sizes]
    if not subcatalog.has_great_events:  # one stray great event in a draw would set the corner
        fits = [fits[0]] * len(fits)
    return _blend_ranges(
        [
            (
                if_open if math.isinf(fit.corner_magnitude) else fit.corner_magnitude,
                *fit.corner_range,
            )
            for fit in fits
        ]
    )


def _check_sample(subcatalog: Subcatalog, sizes: list[Sizes], assignments: Assignments) -> None:
    catalog, fewest = assignments.modern[0].events, min(each.fit.events for each in sizes)
    if fewest < _FEWEST_EVENTS:
        raise InputError(
            f"{catalog.name} has {fewest} events of {subcatalog.name} in {assignments.window}, "
            f"and a fit needs {_FEWEST_EVENTS}. Use more years."
        )
    if sizes[0].fit.beta == 0:
        raise InputError(
            f"the {sizes[0].fit.events} events of {subcatalog.name} in {assignments.window} show "
            "no power law: beta comes out as 0. Use more years, or a catalog that is complete "
            f"from magnitude {subcatalog.threshold_magnitude:.2f}."
        )
    smallest = catalog.with_magnitude_constant(HANKS_KANAMORI_CONSTANT).magnitude.min()
    if smallest > subcatalog.threshold_magnitude + 0.02:
        raise InputError(
            f"{catalog.name} has no event below magnitude {smallest:.2f}, and {subcatalog.name} is "
            f"counted from {subcatalog.threshold_magnitude:.2f}. Use a catalog that was not cut."
        )


def _blend(values: Sequence[float]) -> float:
    """Halfway between the most probable assignment, which is first, and the mean of the draws."""
    return float(values[0] + np.mean(values[1:])) / 2


def _blend_ranges(estimates: Sequence[Estimate]) -> Estimate:
    best, low, high = map(_blend, zip(*estimates, strict=True))
    return best, low, high
