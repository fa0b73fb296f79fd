"""Rate and sizes by one likelihood over periods of unlike completeness (Weichert 1980).

Events are Poisson in time and tapered Gutenberg-Richter in size, and each period shows those above
its own threshold. Real catalogs bend: small events are on other scales, and are missed after large
ones. So the law is fitted to the larger events, as far down as it holds, and below that the rates
follow the counts. Nothing here depends on the magnitudes that a forecast is asked for.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats, Times
from harness.completeness.coverage import Coverage
from harness.geometry.bins import EDGE_TOLERANCE, MagnitudeBins
from harness.magnitudes.rounding import Rounding
from harness.magnitudes.tapered import TaperedLaw
from harness.wording import counted

_LN_MOMENT = 1.5 * math.log(10)
# The prior on beta is worth 20 events where there are none, and nothing from 100 on.
_BETA_PRIOR, _PRIOR_EVENTS, _PRIOR_GONE = 0.65, 20, 100
_PRIOR_WORTH_SAYING = 0.25
_CORNER_PRIOR = 8.0, 0.5  # mean and deviation: they span Bird & Kagan's (2004) classes
_EVENTS_IF_NONE = 0.5  # the mean of Jeffreys's posterior after a count of zero
# More events than this hardly narrow the slope, but give small events and few years all the say.
_LEAST_FOR_THE_LAW, _MOST_FOR_THE_LAW = 100, 2000
_CHECKED_RISES = (0.2, 0.4, 0.7, 1.0, 1.5, 2.0)
_MISFIT_SHARE, _MISFIT_DEVIATIONS = 0.04, 3.0
_UNROUNDED_SHARE = 0.02  # kept for bins that hold no value of the catalog's grid


@dataclass(frozen=True, eq=False)
class RateFit:
    law: TaperedLaw
    threshold: float
    """The continuous magnitude from which `law` holds."""
    events_a_year: float
    """Above `threshold`."""
    events: int
    b_error: float
    """One standard error; NaN if beta was given."""
    rounding: Rounding
    counted: tuple[tuple[float, float], ...] = ()
    """Magnitudes below `threshold`, rising, each with the events a year above it."""
    prior_share: float = 0.0
    """How much of beta is the prior's."""
    corner_is_prior: bool = False

    @property
    def b_value(self) -> float:
        return 1.5 * self.law.beta

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.events:
            return (
                f"The history has no event of magnitude {self.threshold:.3g} or more in the "
                "region, so the rate is a guess of half an event in the time that it covers.",
            )
        if self.prior_share < _PRIOR_WORTH_SAYING:
            return ()
        return (
            f"With {counted(self.events)} to learn from, the b-value leans on a prior of "
            f"{1.5 * _BETA_PRIOR:.2f}. If you know better, set beta in the model's TOML file.",
        )

    def above(self, magnitude: ArrayLike) -> Floats:
        """Events a year above a continuous magnitude."""
        sizes = np.asarray(magnitude, dtype=float)
        rates = self.events_a_year * self.law.survival(sizes, self.threshold)
        if not self.counted:
            return rates
        levels, known = np.array([*self.counted, (self.threshold, self.events_a_year)]).T
        logs = np.log10(known)
        slope = (logs[0] - logs[-1]) / (levels[-1] - levels[0])
        below = np.interp(sizes, levels, logs) + slope * np.maximum(levels[0] - sizes, 0)
        return np.where(sizes < self.threshold, 10**below, rates)

    def reported_above(self, magnitude: ArrayLike) -> Floats:
        """Events a year that will be reported at or above a magnitude."""
        return self.above(self.rounding.threshold(magnitude))

    def bin_rates(self, bins: MagnitudeBins) -> Floats:
        """Events a year in each bin, as they will be reported."""
        return reported_rates(self.above, bins, self.rounding)

    def law_from(self, magnitude: float) -> TaperedLaw:
        """One law from a reported magnitude up, for a model that can take no bend.

        Its slope joins the rate there to the rate one unit above where the fitted law starts.
        """
        low, high = float(self.rounding.threshold(magnitude)), self.threshold + 1
        if not self.counted or low >= self.threshold:
            return self.law
        excess = float(self.above(low) * self.law.survival(high, low) / self.above(high))
        return replace(self.law, beta=self.law.beta + math.log(excess) / _LN_MOMENT / (high - low))


def reported_rates(
    above: Callable[[Floats], Floats], bins: MagnitudeBins, rounding: Rounding
) -> Floats:
    """The rate in each bin, from the rate `above` each continuous magnitude."""
    rates = -np.diff(above(rounding.threshold(bins.edges)), append=0)
    smooth = -np.diff(above(bins.edges), append=0)
    if (rates > 1e-6 * smooth).all():
        return rates
    return (1 - _UNROUNDED_SHARE) * rates.clip(0) + _UNROUNDED_SHARE * smooth


def fit_rates(
    times: Times,
    magnitudes: Floats,
    coverage: Coverage,
    beta: float | None = None,
    corner_magnitude: float | None = None,
) -> RateFit:
    """Fit the events, in order of time, that `coverage` sees. Whatever is None is estimated."""
    seen = _Seen(times, magnitudes, coverage)
    level, passed = coverage.lowest, []
    while True:
        higher = round(math.floor(level * 10 + 1.5 + EDGE_TOLERANCE) / 10 - 0.05, 2)
        if (left := seen.counts(higher).sum()) < _MOST_FOR_THE_LAW:
            fit = seen.fit(level, beta, corner_magnitude)
            if left < _LEAST_FOR_THE_LAW or seen.bears_out(fit, level):
                break
        passed.append(level)
        level = higher
    # From the top down, each slice of magnitudes adds its count over the time that showed it.
    rate = fit.events_a_year
    bends: list[tuple[float, float]] = []
    for lower in reversed(passed):
        rate += seen.slice_rate(lower, level)
        if (threshold := seen.threshold(lower)) < min([fit.threshold, *(m for m, _ in bends)]):
            bends.append((threshold, rate))
        level = lower
    return replace(fit, counted=tuple(reversed(bends)))


def fit_one_law(times: Times, magnitudes: Floats, coverage: Coverage) -> RateFit:
    """One law for all complete events, with no prior on its slope: the b-value to report."""
    return _Seen(times, magnitudes, coverage).fit(coverage.lowest, None, None, prior_worth=0)


class _Seen:
    """The complete magnitudes of each period."""

    def __init__(self, times: Times, magnitudes: Floats, coverage: Coverage) -> None:
        self.coverage, self.periods = coverage, coverage.periods
        self.years = np.array([period.years for period in self.periods])
        self.sizes = []
        for period in self.periods:
            own = magnitudes[slice(*np.searchsorted(times, [period.start, period.end]))]
            self.sizes.append(np.sort(own[own >= period.magnitude - EDGE_TOLERANCE]))

    def above(self, level: float) -> list[Floats]:
        return [own[np.searchsorted(own, level - EDGE_TOLERANCE) :] for own in self.sizes]

    def counts(self, level: float) -> Floats:
        return np.array([len(own) for own in self.above(level)], dtype=float)

    def thresholds(self, level: float) -> Floats:
        return np.array([p.rounding.threshold(max(level, p.magnitude)) for p in self.periods])

    def threshold(self, level: float) -> float:
        """That of the periods which reach down to `level`."""
        able = np.array([p.magnitude <= level + EDGE_TOLERANCE for p in self.periods])
        return round(float(np.average(self.thresholds(level), weights=self.years * able)), 10)

    def slice_rate(self, low: float, high: float) -> float:
        able = np.array([p.magnitude <= low + EDGE_TOLERANCE for p in self.periods])
        width = self.threshold(high) - self.threshold(low)
        exposure = self.years * (self.thresholds(high) - self.thresholds(low)) @ able
        found = (self.counts(low) - self.counts(high)) @ able
        return float(found * width / exposure) if exposure > 0 and width > 0 else 0.0

    def bears_out(self, fit: RateFit, level: float) -> bool:
        """Whether the counts at higher magnitudes are those of the law fitted from `level`."""
        for rise in _CHECKED_RISES:
            due = float(self.years @ fit.above(self.thresholds(level + rise)))
            share = min(due / fit.events, 1.0)
            # The slope was fitted to these same events, which takes up part of the scatter.
            free = 0 if math.isnan(fit.b_error) else share * math.log(share + 1e-300) ** 2
            scatter = math.sqrt(due * max(1 - share - free, 0.1))
            misfit = abs(self.counts(level + rise).sum() - due)
            if misfit > max(_MISFIT_SHARE * due, _MISFIT_DEVIATIONS * scatter + 1):
                return False
        return True

    def fit(
        self,
        level: float,
        beta: float | None,
        corner: float | None,
        prior_worth: float = _PRIOR_EVENTS,
    ) -> RateFit:
        from scipy.optimize import minimize_scalar  # slow to import, and scoring does without it

        base, thresholds, own = self.threshold(level), self.thresholds(level), self.above(level)
        events = sum(map(len, own))
        bins, counts = _binned(own, [period.rounding for period in self.periods])
        lower, upper = np.exp(_LN_MOMENT * (bins - base))
        edges = np.exp(_LN_MOMENT * (thresholds - base))
        prior_events = prior_worth * max(1 - events / _PRIOR_GONE, 0)

        def cost(slope: float, top: float) -> float:
            """With the rate at its best for this law."""
            taper = math.exp(_LN_MOMENT * (base - top))
            falls = slope * np.log(upper / lower) + (upper - lower) * taper
            shares = -slope * np.log(lower) + (1 - lower) * taper + np.log(-np.expm1(-falls))
            exposure = np.logaddexp.reduce(
                np.log(self.years) - slope * np.log(edges) + (1 - edges) * taper
            )
            prior = prior_events * (math.log(slope) - slope / _BETA_PRIOR)
            prior -= ((top - _CORNER_PRIOR[0]) / _CORNER_PRIOR[1]) ** 2 / 2 * (corner is None)
            return float(events * exposure - counts @ shares - prior)

        def best_slope(top: float) -> float:
            if beta is not None:
                return beta
            return float(minimize_scalar(lambda s: cost(s, top), bounds=(0.1, 2.0)).x)

        top = corner
        if top is None:
            options = {"xatol": 1e-3}
            best = minimize_scalar(
                lambda t: cost(best_slope(t), t), bounds=(3, 11), options=options
            )
            top = round(float(best.x), 3)
        slope = round(best_slope(top), 4) if beta is None else beta
        law = TaperedLaw(slope, top)
        bend = (cost(slope * 1.01, top) + cost(slope * 0.99, top) - 2 * cost(slope, top)) * 1e4
        exposure = float(self.years @ law.survival(thresholds, base))
        large = float(self.years @ law.survival(np.maximum(thresholds, top - 0.5), base))
        return RateFit(
            law,
            base,
            (events or _EVENTS_IF_NONE) / exposure,
            events,
            1.5 * slope / math.sqrt(bend) if beta is None and bend > 0 else math.nan,
            self.coverage.rounding,
            prior_share=prior_events / (prior_events + events or 1) if beta is None else 0.0,
            corner_is_prior=corner is None and events * large / exposure < 3,
        )


def _binned(sizes: list[Floats], roundings: list[Rounding]) -> tuple[Floats, Floats]:
    """The lower and upper ends of what the reported values stand for, and each pair's count."""
    ends, counts = [], []
    for own, rounding in zip(sizes, roundings, strict=True):
        values, number = np.unique(own.round(3), return_counts=True)
        half = max(rounding.step, 0.001) / 2
        ends.append(np.array([values - half, values + half]))
        counts.append(number)
    return np.hstack(ends), np.concatenate(counts).astype(float)
