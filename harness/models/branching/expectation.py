"""Expected triggered events by cell, at or above the process's threshold: the mean of simulations.

One thing is simpler than in a simulation: all the descendants of an event, or of a cell's
background, breed by the parameters of that event's or cell's zone.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness.arrays import Bools, Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.geometry.region import Region
from harness.models.branching.cascade import Cascade
from harness.models.branching.parameters import Parameters
from harness.models.branching.process import Process
from harness.models.spreading.gaussians import blur
from harness.models.spreading.kernels import Sources, spread
from harness.times import DAY

Births = Callable[[Parameters, Ints, Floats], tuple[Floats, Floats]]
"""For some parents and the times of a cascade: a factor a parent, and running counts over time."""

_PARENTS_AT_ONCE = 50_000
_DECAY_STEP = 1.0  # between logarithms of decay rates; the power law is then right to 0.1-0.7%
_FORGOTTEN = 20.0  # in decay times


@dataclass(frozen=True, eq=False)
class Expectation:
    """For any period that lasts `days`."""

    process: Process
    region: Region
    days: float

    def __post_init__(self) -> None:
        self.process.refuse_explosion(self.days)

    @cached_property
    def cascades(self) -> dict[Parameters, Cascade]:
        distinct = dict.fromkeys(self.process.parameters.values())
        return {own: Cascade.within(self.days, own, self.process) for own in distinct}

    def of_background(self, counts: Floats, zone: Ints) -> Floats:
        """The descendants of independent events, given their count in each cell and its zone."""
        out = np.zeros(len(self.region))
        for code, parameters in enumerate(self.process.parameters.values()):
            cascade, own = self.cascades[parameters], counts * (zone == code)
            if own.any():
                shares = cascade.shares * cascade.of_steady_events
                out += blur(own, self.region, cascade.widths_km.tolist(), shares.tolist())
        return out

    def of_parents(self, parents: Catalog, start: np.datetime64) -> Floats:
        """The descendants, in the period from `start`, of events before it."""
        ages = (start - parents.time) / DAY

        def births(parameters: Parameters, members: Ints, times: Floats) -> tuple[Floats, Floats]:
            magnitude = parents.magnitude[members]
            left = parameters.survival(magnitude[:, None], ages[members, None] + times)
            return parameters.productivity(magnitude), -left

        return self._families(parents, births)

    def of_decay(self, parents: Catalog, start: np.datetime64, rate: float) -> Floats:
        """The part of `of_parents` that dies away at `rate` a day, for parents past their coda.

        t^(-1-θ) is the integral over ln s of s^(1+θ) exp(-s t) / Γ(1+θ), here taken in steps.
        """
        parents = parents.take(rate * ((start - parents.time) / DAY) < _FORGOTTEN)
        ages = (start - parents.time) / DAY

        def births(parameters: Parameters, members: Ints, times: Floats) -> tuple[Floats, Floats]:
            magnitude, theta = parents.magnitude[members], parameters.theta
            strength = _DECAY_STEP * (rate * parameters.coda_days(magnitude)) ** theta
            strength *= parameters.productivity(magnitude) / math.gamma(theta)
            return strength * np.exp(-rate * ages[members]), -np.expm1(-rate * times)

        return self._families(parents, births)

    def _families(self, parents: Catalog, births: Births) -> Floats:
        """Direct offspring around each parent, and their own descendants more widely."""
        columns = [np.zeros((4, 0))]
        for parameters, everyone in self.process.groups(parents.longitude, parents.latitude):
            cascade = self.cascades[parameters]
            for members in np.array_split(everyone, len(everyone) // _PARENTS_AT_ONCE + 1):
                factor, born = births(parameters, members, cascade.times)
                later = np.outer(cascade.shares, factor * cascade.descendants(born))
                weight = np.vstack([factor * (born[..., -1] - born[..., 0]), later])
                sigma = parameters.sigma_km(parents.magnitude[members])
                width = np.hypot.outer(np.append(0, cascade.widths_km), sigma)
                place = parents.longitude[members], parents.latitude[members]
                columns.append(np.reshape(np.broadcast_arrays(*place, width, weight), (4, -1)))
        lon, lat, width, weight = np.hstack(columns)
        return spread(Sources(lon, lat, width, "gaussian", np.maximum(weight, 0)), self.region)


class Memory:
    """Old parents, summed into maps that each die away at one rate, so that each is spread once."""

    def __init__(self, expectation: Expectation, now: np.datetime64, longest_days: float) -> None:
        """No parent may ever be older than `longest_days`."""
        self.expectation, self._time = expectation, now
        slowest, fastest = 1e-3 / longest_days, _FORGOTTEN / expectation.days
        self._rates = np.exp(np.arange(np.log(slowest), np.log(fastest), _DECAY_STEP))
        self._maps = np.zeros((len(self._rates), len(expectation.region)))

    def can_hold(self, parents: Catalog, now: np.datetime64) -> Bools:
        """Which parents are past their coda, and older than a period is long."""
        coda = self.expectation.process.common.coda_days(parents.magnitude)
        return (now - parents.time) / DAY >= np.maximum(coda, self.expectation.days)

    def add(self, parents: Catalog, now: np.datetime64) -> None:
        self._maps *= self._decay(now)[:, None]
        self._time = now
        for rate, cells in zip(self._rates, self._maps, strict=True):
            cells += self.expectation.of_decay(parents, now, rate)

    def recall(self, start: np.datetime64) -> Floats:
        """The descendants of all parents taken in, in the period from `start`."""
        return np.einsum("r,rc->c", self._decay(start), self._maps)

    def _decay(self, now: np.datetime64) -> Floats:
        times = self._rates * ((now - self._time) / DAY)
        return np.exp(-times) * (times < _FORGOTTEN)
