"""The log-likelihood ratio of a branching model to a Poisson model with the same background.

Magnitudes have the same density under both, so they drop out.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from harness.arrays import Floats
from harness.compiled import in_threads
from harness.errors import InputError
from harness.models.branching.broods import (
    AMPLITUDE,
    DECAY,
    DEPTH_VARIANCE,
    RHO,
    SLOTS,
    WIDTH2,
    Broods,
    P,
    days_of,
    places_km,
)
from harness.models.branching.estimation.area import InsideShares
from harness.models.branching.estimation.event_density import (
    EventDensity,
    depth_density,
    pair_density,
)
from harness.models.branching.estimation.sample import FRACTION, Sample
from harness.models.branching.estimation.search import Evaluation
from harness.models.branching.kernels.etas import resolution_km
from harness.models.branching.kernels.kernel import Kernel, Links, Triggering, Values
from harness.models.branching.sums.pairs import Pairs, Past, moments_of_all

BUDGET = 120
"""Of candidates for each target."""
_PAIRS_WANTED, _KEPT = 600_000, (24, 400)
_PAIRS_A_TASK = 20_000
_FIRST_MAP_EVENTS = 1000
_WIDER, _CAUTION = 4.0, 0.1


class Likelihood:
    """The likelihood of one sample. It sums over the pairs that `choose_pairs` last kept."""

    def __init__(self, sample: Sample, kernel: Kernel, like: "Likelihood | None" = None) -> None:
        """It starts with the background of `like`, a likelihood of the same events."""
        self.sample, self.kernel = sample, kernel
        self.ranges = sample.method.ranges(sample.min_magnitude)
        self.names = tuple(self.ranges)
        events, targets, method = sample.events, sample.targets, sample.method
        self._count = len(targets)
        self._past: Past = like._past if like else Past(days_of(events.time), places_km(events))
        # Events above sea level belong to a range that starts at 0.
        self._depth_km = events.depth_km.clip(*self._depth_limits_km)
        self._inside: InsideShares | None = None
        self._pairs: list[Pairs] = []
        self._in_codas: list[Pairs] = []
        self._pair_weights = self._weigh_pairs() if method.background == "pairs" else None
        if like is not None:
            self.density: EventDensity = like.density
            self._poisson_rate: Floats = like._poisson_rate
            return
        self.density = EventDensity.even(targets, sample.area)
        if method.background == "kernel":
            self.density = EventDensity.fixed(targets, sample.area)
        elif method.background == "declustered":
            chance = min(0.2, _FIRST_MAP_EVENTS / max(self._count, 1))
            self.density = self.density.declustered(np.full(self._count, chance))
        self._set_background(self._first_background())

    def parameters(self, values: Values) -> Triggering:
        return self.kernel.parameters(values)

    def choose_pairs(self, values: Values, budget: int = BUDGET, kept: int | None = None) -> None:
        """Keep the pairs that stand best for all under these values, and others near them."""
        broods, counted = self._as_rates(self.kernel(values)[0]), self.sample.counted
        background = values[FRACTION] * self._poisson_rate
        most = kept or int(np.clip(_PAIRS_WANTED / max(self._count, 1), *_KEPT))
        # A Gaussian that widens a little finds pairs that were nothing to it before.
        scatter = broods.scatter
        wide = replace(scatter, width2=_WIDER * scatter.width2, rho=1.5)
        wide = replace(wide, depth_variance=_WIDER * scatter.depth_variance)

        def thinned(pairs: Pairs) -> tuple[Pairs, Pairs]:
            pairs = self._weighed(pairs, broods)
            rates = pairs.rates(broods)
            if scatter.is_gaussian:
                rates += _CAUTION * pairs.rates(replace(broods, scatter=wide))
            hidden = np.zeros(len(rates), dtype=bool)
            if np.ndim(broods.delays.onset) and not broods.delays.held:
                hidden = pairs.delay < broods.delays.onset[pairs.brood]
            return pairs.thinned(rates, background[pairs.targets], most), pairs.where(hidden)

        day, places = self._past.day[counted], self._past.places_km[counted]
        self._pairs = []
        found = self._past.over_pairs(broods, day, places, thinned, budget)
        runs = [run for run, _ in found]
        self._in_codas = [Pairs.joined([hidden for _, hidden in found])] if found else []
        del found
        task = np.cumsum([len(run.brood) + len(run.ends) for run in runs]) // _PAIRS_A_TASK
        for size in np.unique(task, return_counts=True)[1]:
            self._pairs.append(Pairs.joined(runs[:size]))
            del runs[:size]

    def __call__(self, values: Values) -> Evaluation:
        broods, links = self.kernel(values)
        sources, size = self._as_rates(broods), len(self.names)
        slots = len(SLOTS) if self.sample.method.depth_term else RHO + 1
        factors = links.factors[:, :slots].reshape(-1, size - 1)
        used = np.flatnonzero(factors.any(axis=1))

        def of_targets(pairs: Pairs) -> tuple[float, Floats, Floats]:
            slopes = np.empty((slots, len(pairs.brood)))
            rates, poisson = pairs.rates(sources, slopes), self._poisson_rate[pairs.targets]
            links.adjust(slopes, pairs.brood)
            moments = pairs.moments(rates, slopes, links.part, links.features)
            total = values[FRACTION] * poisson + pairs.by_target(rates)
            scores = np.column_stack([poisson, moments.reshape(len(total), -1)[:, used]])
            scores /= total[:, None]
            return np.log(total / poisson).sum(), scores.sum(axis=0), scores.T @ scores

        many = len(self._pairs) > 3
        parts = in_threads(of_targets, self._pairs) if many else list(map(of_targets, self._pairs))
        chain = np.zeros((len(used) + 1, size))
        chain[0, 0], chain[1:, 1:] = 1, factors[used]
        logs = sum(part[0] for part in parts)
        scores = sum((part[1] for part in parts), np.zeros(len(chain))) @ chain
        products = sum((part[2] for part in parts), np.zeros((len(chain), len(chain))))
        offspring, slopes = self._offspring(broods, links)
        penalty, pull, stiffness = self._prior(values)
        return Evaluation(
            float(logs - offspring + (1 - values[FRACTION]) * self._count - penalty),
            scores - np.append(self._count, slopes) - pull,
            chain.T @ products @ chain + np.diag(stiffness),
            penalty,
        )

    def independence(self, values: Values) -> Floats:
        """Each target's probability of being independent.

        Here a coda hides nothing: the rate within it is that at its end.
        """
        background = values[FRACTION] * self._poisson_rate
        return background / (background + self._triggered(values)[1])

    def decluster(self, values: Values) -> float:
        """Estimate the background anew, from the events that these parameters leave independent.

        Returns the nats that the events gain by it.
        """
        targets, fraction = self.sample.targets, values[FRACTION]
        triggered, with_codas = self._triggered(values)
        background = fraction * self._poisson_rate
        before, independence = background + triggered, background / (background + with_codas)
        density = self.density.declustered(independence, resolution_km(targets))
        independent = fraction * self._count / self.sample.days
        self.density = density.mixed(independent, triggered / self._depth_density())
        self._set_background(self.density.at(targets))
        return float(np.log((fraction * self._poisson_rate + triggered) / before).sum())

    def _triggered(self, values: Values) -> tuple[Floats, Floats]:
        """The rate of offspring at each target, and the same if codas hid none."""
        broods = self._as_rates(self.kernel(values)[0])
        rates = np.concatenate([[], *(run.by_target(run.rates(broods)) for run in self._pairs)])
        held = replace(broods, delays=replace(broods.delays, held=True))
        return rates, sum((run.by_target(run.rates(held)) for run in self._in_codas), rates)

    def _prior(self, values: Values) -> tuple[float, Floats, Floats]:
        """Minus the log of the priors, its gradient and its curvature."""
        rows = []
        for name, own in self.ranges.items():
            value, scale = values[name], own.deviation
            if name in self.sample.method.fixed or scale == np.inf:
                rows.append((0.0, 0.0))
            elif own.linear:
                rows.append(((value - own.usual) / scale, 1 / scale))
            else:
                rows.append((np.log(value / own.usual) / scale, 1 / (scale * value)))
        away, slope = np.array(rows).T
        return float(away @ away / 2), away * slope, slope**2

    @property
    def _depth_limits_km(self) -> tuple[float, float]:
        return self.sample.depth_km or (-np.inf, np.inf)

    def _first_background(self) -> Floats:
        targets, known = self.sample.targets, self.sample.method.background
        if not callable(known):
            return self.density.at(targets)
        density = known(targets.longitude, targets.latitude)
        if not (density > 0).all():
            raise InputError("the background is zero at a fitted event. Give it a floor.")
        return density

    def _depth_density(self) -> Floats | float:
        if not self.sample.method.depth_term:
            return 1.0
        return depth_density(self._depth_km[self.sample.counted], self._depth_limits_km)

    def _set_background(self, density: Floats) -> None:
        by_pairs = self._pair_weights is not None
        density = np.ones(self._count) if by_pairs else density * self._depth_density()
        self._poisson_rate = density * self._count / self.sample.days

    def _weigh_pairs(self) -> Floats:
        """Kagan's comparison: each pair is set against how common such a separation is."""
        across, down = pair_density(places_km(self.sample.targets)), np.ones(1)
        if self.sample.method.depth_term:
            down = pair_density(self._depth_km[self.sample.counted, None])
        return 1 / np.array(np.broadcast_arrays(across, down))

    def _as_rates(self, broods: Broods) -> Broods:
        """The broods as targets feel them. Other readings of the 2010 paper change this."""
        return broods

    def _weighed(self, pairs: Pairs, broods: Broods) -> Pairs:
        """With the depths apart, and Kagan's weights, where the method has them."""
        apart_km = np.zeros(1)
        if self.sample.method.depth_term:
            depths = self._depth_km[self.sample.counted][pairs.targets]
            apart_km = np.repeat(depths, np.diff(pairs.ends, prepend=0))
            apart_km -= self._depth_km[broods.parent[pairs.brood]]
            pairs = replace(pairs, depth2=apart_km**2)
        if self._pair_weights is None:
            return pairs
        across, down = (
            weights[np.minimum(km, len(weights) - 1).astype(np.int64)]
            for weights, km in zip(
                self._pair_weights, (np.sqrt(pairs.chord2), np.abs(apart_km)), strict=True
            )
        )
        return replace(pairs, weight=pairs.weight * across * down)

    def _offspring(self, broods: Broods, links: Links) -> tuple[float, Floats]:
        """Direct offspring expected inside the periods and the area, and the gradient of that."""
        slopes, timely = np.zeros((len(SLOTS), len(broods))), np.zeros((DECAY + 1, len(broods)))
        for start, end in self.sample.periods:
            born = slice(np.searchsorted(broods.day, end))
            day = broods.day[born]
            timely[:, born] += self._in_time(broods.take(born), start - day, end - day)
        inside = np.array([[1.0], [0.0], [0.0]])
        if not self.sample.method.whole_plane:
            if self._inside is None:
                self._inside = InsideShares(self.sample.area, broods.centre_km, broods.scatter)
            inside = self._inside(broods.scatter)
        level, by_depth = self._share_in_depths(broods)
        slopes[: DECAY + 1] = timely * (inside[0] * level)
        slopes[[WIDTH2, RHO]] = inside[1:] * (timely[AMPLITUDE] * level)
        slopes[DEPTH_VARIANCE] = timely[AMPLITUDE] * inside[0] * by_depth
        links.adjust(slopes, slice(None))
        moments = moments_of_all(slopes, links.part, links.features)
        return float(slopes[AMPLITUDE].sum()), np.tensordot(moments, links.factors, 3)

    def _in_time(self, broods: Broods, start: Floats, end: Floats) -> Floats:
        """Offspring between two delays, then the slopes of time."""
        delays = broods.delays
        counts = delays.recorded(start, end, broods.misses)
        if delays.held:
            level = delays.amplitude * delays.onset**-delays.p
            held = level * (end.clip(0, delays.onset) - start.clip(0, delays.onset))
            counts[AMPLITUDE] += held
            counts[P] -= held * delays.p * np.log(delays.onset)
        return counts

    def _share_in_depths(self, broods: Broods) -> tuple[Floats | float, Floats | float]:
        if not self.sample.method.depth_term or self.sample.depth_km is None:
            return 1.0, 0.0
        sigma = np.sqrt(broods.scatter.depth_variance)
        limits = ((np.array(self.sample.depth_km)[:, None] - self._depth_km) / sigma).clip(-40, 40)
        slope = limits * np.exp(-0.5 * limits**2) / np.sqrt(8 * np.pi)
        return ndtr(limits[1]) - ndtr(limits[0]), slope[0] - slope[1]
