"""All that `harness fit magnitudes` says about one set of magnitudes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from harness.arrays import Floats
from harness.magnitudes.b_value import BValue, aki_utsu, allow_for_rounding, rounding_step
from harness.magnitudes.completeness import completeness_magnitude
from harness.magnitudes.fitting import TaperedFit, fit_tapered, likelihood_surface

_FEW_EVENTS = 30
_COMPLETENESS_SLACK = 0.051  # half a bin of the estimate
_SURFACE_POINTS = 61


@dataclass(frozen=True, eq=False)
class MagnitudeSummary:
    threshold: float
    """As it was asked for or estimated. The fit's own allows for rounding."""
    completeness_magnitude: float | None
    below_threshold: int
    rounding_step: float
    magnitudes: Floats
    """Those that were fitted."""
    tapered: TaperedFit
    b_value: BValue

    @property
    def fitted(self) -> bool:
        return not math.isnan(self.tapered.corner_magnitude)

    @property
    def notes(self) -> list[str]:
        """Why a value is missing, or should not be taken as it stands."""
        fit, complete = self.tapered, self.completeness_magnitude
        if not self.fitted:
            return ["nothing is fitted: that takes two events of different magnitude"]
        notes = []
        if complete is None:
            notes.append("too few events for a completeness magnitude")
        elif complete > self.threshold + _COMPLETENESS_SLACK:
            notes.append(f"complete only from {complete:g}, so the slopes are biased low")
        if fit.events < _FEW_EVENTS:
            notes.append("few events, so the ranges are rough")
        if math.isinf(fit.corner_magnitude):
            notes.append("no taper is seen: the corner has only a lower limit")
        elif math.isinf(fit.corner_range[1]):
            notes.append("the corner has no upper limit")
        return notes

    def record(self) -> dict[str, Any]:
        return {
            **self.tapered.record(),
            "below_threshold": self.below_threshold,
            "threshold": self.threshold,
            "completeness_magnitude": self.completeness_magnitude,
            "rounding_step": self.rounding_step,
            "b_value": self.b_value.value,
            "b_value_error": self.b_value.error,
            "note": "; ".join(self.notes),
        }


def summarise(
    magnitudes: Floats,
    threshold: float | None = None,
    beta: float | None = None,
    weakest: Floats | None = None,
) -> MagnitudeSummary:
    """Fit the magnitudes from `threshold` up: by default from completeness, else the smallest.

    `weakest` is the least complete part of a merged catalog. Completeness is judged on it alone,
    since the many events of the better part would hide what it lacks.
    """
    complete = completeness_magnitude(magnitudes if weakest is None else weakest)
    if threshold is None:
        threshold = complete
    if threshold is None:
        threshold = float(magnitudes.min()) if len(magnitudes) else math.nan
    evened, origin = allow_for_rounding(magnitudes, threshold)
    varied = len(evened) > 0 and np.ptp(evened) > 0
    return MagnitudeSummary(
        threshold=threshold,
        completeness_magnitude=complete,
        below_threshold=len(magnitudes) - len(evened),
        rounding_step=rounding_step(evened),
        magnitudes=evened,
        tapered=fit_tapered(evened, origin if varied else float(evened.max(initial=0)), beta),
        b_value=aki_utsu(magnitudes, threshold),
    )


def surface_record(magnitudes: Floats, fit: TaperedFit) -> dict[str, Any]:
    """The log-likelihood less its peak, over a grid that holds the 95% region of `fit`.

    Rows go with beta and columns with the corner. With beta fixed there is one row.
    """
    low, high = fit.beta_range
    margin = (high - low) / 3
    betas = np.unique(np.linspace(max(low - margin, 0.01), high + margin, _SURFACE_POINTS))
    low, high = fit.corner_range
    high = min(high, max(magnitudes.max(), low) + 1.5)
    corners = np.linspace(low - (high - low) / 6, high + (high - low) / 3, _SURFACE_POINTS)
    heights = likelihood_surface(magnitudes, fit.threshold, betas, corners)
    return {
        "beta": betas,
        "corner_magnitude": corners,
        "relative_log_likelihood": heights - fit.log_likelihood,
        "peak": [fit.beta, fit.corner_magnitude],
    }
