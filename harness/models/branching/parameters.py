"""The parameters of the 2010 paper's kernel, and what they say of an event's offspring.

An event of moment M has on average mu (M / Mt)^(a / 1.5) direct offspring above the threshold Mt.
They follow its coda with delays of density theta tM^theta t^(-1 - theta), and lie around it as a
Gaussian of width sigma (Kagan, Bird & Jackson 2010, equations 6 to 12).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.magnitudes.moment import moment_nm
from harness.models.branching.broods import Broods, Delays, Scatter, days_of, places_km

MAGNITUDE_CONSTANT = 9.0
"""The paper's C, under which the reference moment is magnitude 4."""
REFERENCE_MOMENT_NM = 1e15
REFERENCE_CODA_DAYS = 0.0035
ALL = "all"
"""The name of the fit that ignores zones."""


def relative_length(magnitude: ArrayLike, constant: float = MAGNITUDE_CONSTANT) -> Floats:
    """(M / 1e15 N m)^(1/3), by which both the coda and the focal zone grow."""
    return np.cbrt(moment_nm(magnitude, constant) / REFERENCE_MOMENT_NM)


def coda_days(magnitude: ArrayLike, constant: float = MAGNITUDE_CONSTANT) -> Floats:
    """tM: how long an event hides its offspring.

    >>> coda_days([4, 8]).round(4).tolist()
    [0.0035, 0.35]
    """
    return REFERENCE_CODA_DAYS * relative_length(magnitude, constant)


@dataclass(frozen=True)
class Parameters:
    """How events at or above `min_magnitude` trigger one another.

    Every magnitude, here and in the methods, is on the scale of `magnitude_constant`.
    """

    mu: float
    """Direct offspring of an event at the threshold, over all time."""
    a: float
    """Offspring grow as 10^(a m)."""
    theta: float
    """Omori's p, less 1."""
    s_r_km: float
    """Size of the focal zone at the reference moment."""
    epsilon_km: float
    """Standard error of an epicentre."""
    min_magnitude: float
    epsilon_depth_km: float | None = None
    """Standard error of a depth; None where depths play no part."""
    magnitude_constant: float = MAGNITUDE_CONSTANT

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not math.isfinite(value):
                raise InputError(f"the branching parameter {name} must be a number, not {value}.")
        for name in ("mu", "a", "s_r_km"):
            if getattr(self, name) < 0:
                raise InputError(f"{name} must be 0 or more, not {getattr(self, name):g}.")
        for name in ("theta", "epsilon_km", "epsilon_depth_km"):
            if (value := getattr(self, name)) is not None and value <= 0:
                raise InputError(f"{name} must be above 0, not {value:g}.")

    def productivity(self, magnitude: ArrayLike) -> Floats:
        """The mean number of direct offspring, over all time and space."""
        return self.mu * 10 ** (self.a * (np.asarray(magnitude, dtype=float) - self.min_magnitude))

    def coda_days(self, magnitude: ArrayLike) -> Floats:
        return coda_days(magnitude, self.magnitude_constant)

    def survival(self, magnitude: ArrayLike, days: ArrayLike) -> Floats:
        """The share of direct offspring still to come `days` after the event; 1 until tM."""
        coda = self.coda_days(magnitude)
        return (coda / np.maximum(days, coda)) ** self.theta

    def sigma_km(self, magnitude: ArrayLike) -> Floats:
        """Standard deviation of an offspring's place along each horizontal axis."""
        return np.hypot(self.epsilon_km, self._focal_km(magnitude))

    def depth_sigma_km(self, magnitude: ArrayLike) -> Floats:
        """Standard deviation of an offspring's depth about its parent's."""
        if self.epsilon_depth_km is None:
            raise InputError("these branching parameters have no depth term.")
        return np.hypot(self.epsilon_depth_km, self._focal_km(magnitude))

    def unborn(self, magnitude: Floats) -> tuple[Delays, Scatter]:
        coda = self.coda_days(magnitude)
        amplitude = self.productivity(magnitude) * self.theta * coda**self.theta
        down = 0.0 if self.epsilon_depth_km is None else self.depth_sigma_km(magnitude) ** 2
        delays = Delays(amplitude, 0.0, 1 + self.theta, onset=coda)
        return delays, Scatter(self.sigma_km(magnitude) ** 2, depth_variance=down)

    def broods(self, events: Catalog) -> Broods:
        columns = np.arange(len(events)), days_of(events.time), places_km(events)
        return Broods(*columns, *self.unborn(events.magnitude), depth_km=events.depth_km)

    def follower(self) -> Callable[[Catalog], Broods]:
        return self.broods

    def weakened(self, factor: float) -> "Parameters":
        return replace(self, mu=self.mu * factor)

    def record(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("mu", "a", "theta", "s_r_km", "epsilon_km")}

    def at_threshold(self, min_magnitude: float, b_value: float) -> "Parameters":
        """The same triggering, counting the offspring above another threshold."""
        shift = min_magnitude - self.min_magnitude
        mu = self.mu * 10 ** ((self.a - b_value) * shift)
        return replace(self, mu=mu, min_magnitude=min_magnitude)

    def _focal_km(self, magnitude: ArrayLike) -> Floats:
        return self.s_r_km * relative_length(magnitude, self.magnitude_constant)


PUBLISHED = {
    ALL: Parameters(0.131, 0.64, 0.12, 0.30, 21.8, 5.55),
    "trench": Parameters(0.169, 0.59, 0.11, 0.29, 22.1, 5.55),
    "active continent": Parameters(0.093, 0.56, 0.27, 0.15, 21.6, 5.55),
    "interior": Parameters(0.099, 0.45, 0.10, 0.47, 18.0, 5.55),
    "slow ridge": Parameters(0.042, 0.52, 0.27, 0.17, 19.5, 5.55),
    "fast ridge": Parameters(0.035, 0.59, 1.00, 0.27, 17.7, 5.55),
}
"""The paper's Table 2 (Global CMT, 1982 to March 2007), without its depth term."""
PUBLISHED_CALIFORNIA = Parameters(0.172, 0.66, 0.22, 0.15, 6.1, 4.0)
"""The paper's Table 7 for the ANSS catalog of California and Nevada, 1932 to May 2008."""
