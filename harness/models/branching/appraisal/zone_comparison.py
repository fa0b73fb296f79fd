"""The likelihood-ratio test of separate parameters for each zone against common ones."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from harness.models.branching.estimation.sample import FRACTION
from harness.models.branching.estimation.search import Evaluation, maximise
from harness.models.branching.fitting import Fit, Fits
from harness.models.branching.kernels.kernel import Values
from harness.models.branching.parameters import ALL
from harness.progress import announce


@dataclass(frozen=True)
class ZoneComparison:
    zones: list[str]
    statistic: float
    """Twice the log-likelihood that separate parameters gain."""
    degrees_of_freedom: int
    p_value: float
    common: dict[str, float]
    converged: bool


class _Common:
    """The zones' likelihoods summed, each with its own background rate and all else shared."""

    def __init__(self, fits: list[Fit]) -> None:
        self._fits = fits
        self.shared = fits[0].likelihood.names[1:]
        self.fractions = tuple(f"{FRACTION}:{fit.zone}" for fit in fits)
        self.names = self.shared + self.fractions
        ranges = fits[0].likelihood.ranges
        self.ranges = ranges | dict.fromkeys(self.fractions, ranges[FRACTION])

    def __call__(self, values: Values) -> Evaluation:
        size, shared = len(self.names), len(self.shared)
        value, gradient, information = 0.0, np.zeros(size), np.zeros((size, size))
        for number, fit in enumerate(self._fits):
            part = fit.likelihood({**values, FRACTION: values[self.fractions[number]]})
            index = [shared + number, *range(shared)]
            value += part.value
            gradient[index] += part.gradient
            information[np.ix_(index, index)] += part.information
        return Evaluation(value, gradient, information)


def compare_zones(fits: Fits) -> ZoneComparison | None:
    """The test, or None with fewer than two fitted zones or with nothing free to differ.

    The fit "all" is no null hypothesis: it has another background, and triggering across zones.
    short-term has no test: its coefficients add to each zone's own ETAS, so equal ones do not make
    the zones alike.
    """
    zones = [fit for name, fit in fits.by_zone.items() if name != ALL]
    freedom = (len(zones) - 1) * len(set(fits.all.free) - {FRACTION})
    if freedom <= 0 or fits.all.sample.method.kernel == "short-term":
        return None
    announce("Fitting parameters common to the zones")
    common, fixed = _Common(zones), fits.all.sample.method.fixed
    start = {name: fits.all.peak.values[name] for name in common.shared}
    start |= zip(common.fractions, (fit.independent_fraction for fit in zones), strict=True)
    peak = maximise(common, start, [*fixed, *(common.fractions if FRACTION in fixed else ())])
    gain = sum(fit.peak.evaluation.value for fit in zones) - peak.evaluation.value
    statistic = max(2 * gain, 0.0)
    return ZoneComparison(
        [fit.zone for fit in zones],
        statistic,
        freedom,
        float(chdtrc(freedom, statistic)),
        {name: peak.values[name] for name in common.shared},
        peak.converged,
    )
