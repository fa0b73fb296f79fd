"""Broods: the one form in which every kernel describes the direct offspring of events.

A brood adds, at a delay t from its `onset` on and a chord r from its centre, the rate density

    amplitude (t + c)^-p exp(-decay t) · rho / (π width²) (1 + r² / width²)^(-1 - rho)

Where rho is infinite the second factor is a Gaussian of variance width². An event may have several
broods. Fits, scores, grids and simulations see only these, and so serve all kernels.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from harness.arrays import Bools, Floats, Ints, Times
from harness.catalogs.catalog import Catalog
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.times import DAY

SLOTS = AMPLITUDE, C, P, DECAY, WIDTH2, RHO, DEPTH_VARIANCE = range(7)
"""Slopes are derivatives by the logarithms of these."""

_EPOCH = np.datetime64("2000-01-01", "us")
_GAUSS, _GAUSS_WEIGHTS = np.array(np.polynomial.legendre.leggauss(24)) / 2 + [[0.5], [0]]
# From 0 to 1, and crowded toward 0, where the recorded share rises steeply.
_NODES, _WEIGHTS = _GAUSS**2 * (2 - _GAUSS), _GAUSS_WEIGHTS * _GAUSS * (4 - 3 * _GAUSS)
_SPENT = 16.0  # decay times, after which nothing is left
_AT_ONCE = 2048


def days_of(time: Times | np.datetime64) -> Floats:
    """Times on the clock that broods keep."""
    return np.asarray((time - _EPOCH) / DAY)


def places_km(events: Catalog) -> Floats:
    """A row of Cartesian coordinates for each event."""
    return unit_vectors(events.longitude, events.latitude) * EARTH_RADIUS_KM


class _Columns:
    """A dataclass of arrays with a row an item. A number stands for a whole column."""

    def take(self: Any, index: Ints | Bools | slice) -> Any:
        listed = index if isinstance(index, np.ndarray) and index.dtype != bool else None
        taken = dict(vars(self))
        for name, column in taken.items():
            if isinstance(column, _Columns):
                taken[name] = column.take(index)
            elif isinstance(column, np.ndarray) and column.ndim:
                taken[name] = column[index] if listed is None else column.take(listed, axis=0)
        return type(self)(**taken)


def _joined(parts: Sequence[Any], sizes: Sequence[int]) -> Any:
    columns: dict[str, Any] = {}
    for name in (field.name for field in fields(parts[0])):
        own = [getattr(part, name) for part in parts]
        if isinstance(own[0], _Columns):
            columns[name] = _joined(own, sizes)
        elif all(np.ndim(column) == 0 and column == own[0] for column in own):
            columns[name] = own[0]
        else:
            whole = [c if np.ndim(c) else np.full(n, c) for c, n in zip(own, sizes, strict=True)]
            columns[name] = np.concatenate(whole)
    return type(parts[0])(**columns)


Column = Any
"""An array with a value a brood, or one number for all."""


@dataclass(frozen=True, eq=False)
class Misses(_Columns):
    """The share of a brood that the catalog records: (1 + own / t + other / (t + lead))^-power.

    `own` is the time for which its parent blinds the network. `other` is that of an event which
    came `lead` days before the parent.
    """

    own: Column = 0.0
    other: Column = 0.0
    lead: Column = 1.0
    power: Column = 0.0

    def log_recorded(self, delay: Floats) -> Floats | float:
        if not np.any(self.power):
            return 0.0
        return -self.power * np.log(1 + self.own / delay + self.other / (delay + self.lead))


@dataclass(frozen=True, eq=False)
class Delays(_Columns):
    """When offspring come, in days. Either `c` or `onset` is above zero."""

    amplitude: Floats
    c: Column
    p: Column
    decay: Column = 0.0
    onset: Column = 0.0
    held: bool = False
    """Whether the rate before the onset is level, and not zero. Only a fit may ask for that."""

    def count(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """Offspring between two delays, which may have leading axes of their own."""
        if not np.any(self.decay):
            return self.untapered(start, end)
        shape = np.broadcast_shapes(np.shape(start), np.shape(end), self.amplitude.shape)
        starts, ends = (
            np.broadcast_to(limit, shape).reshape(-1, shape[-1]) for limit in (start, end)
        )
        rows = [self.recorded(a, b, Misses(), False)[0] for a, b in zip(starts, ends, strict=True)]
        return np.reshape(rows, shape)

    def untapered(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """The same with no decay."""
        low, span = self._limits(start, end)
        return self.amplitude * low ** (1 - self.p) * span * exprel((1 - self.p) * span)

    def quantile(self, start: ArrayLike, end: ArrayLike, share: Floats) -> Floats:
        """The delay by which a share of `untapered` has come."""
        low, span = self._limits(start, end)
        growth = (1 - self.p) * span
        growth = np.where(np.abs(growth) < 1e-9, 1e-9, growth)
        return low * np.exp(span * np.log1p(share * np.expm1(growth)) / growth) - self.c

    def recorded(self, start: Floats, end: Floats, misses: Misses, slopes: bool = True) -> Floats:
        """Offspring that the catalog records between two delays, then the slopes of time."""
        out = np.empty((DECAY + 1 if slopes else 1, len(self.amplitude)))
        for first in range(0, out.shape[1], _AT_ONCE):
            run = slice(first, first + _AT_ONCE)
            out[:, run] = self.take(run)._quadrature(start[run], end[run], misses.take(run), slopes)
        return out

    def births(self, start: Floats, end: Floats) -> tuple[Floats, Floats]:
        """Rows of delays, and the offspring that each stands for.

        They are Gauss's rule in the logarithm of t + c, in which a power law is smooth.
        """
        log_time, delay, span = self._nodes(start, end)
        mass = np.exp((1 - self.p) * log_time - self.decay * delay)
        return delay, mass * _WEIGHTS[:, None] * (self.amplitude * span)

    def _nodes(self, start: Floats, end: Floats) -> tuple[Floats, Floats, Floats]:
        spent = np.maximum(start, 0) + _SPENT / np.maximum(self.decay, 1e-30)
        low, span = self._limits(start, np.minimum(end, spent))
        log_time = np.log(low) + np.outer(_NODES, span)
        return log_time, np.maximum(np.exp(log_time) - self.c, 1e-30), span

    def _quadrature(self, start: Floats, end: Floats, misses: Misses, slopes: bool) -> Floats:
        log_time, delay, span = self._nodes(start, end)
        mass = np.exp((1 - self.p) * log_time - self.decay * delay + misses.log_recorded(delay))
        sums = [_WEIGHTS @ mass]
        if slopes:
            sums += [
                -self.p * self.c * (_WEIGHTS @ (mass / (delay + self.c))),
                -self.p * (_WEIGHTS @ (mass * log_time)),
                -self.decay * (_WEIGHTS @ (mass * delay)),
            ]
        return np.array(sums) * (self.amplitude * span)

    def _limits(self, start: ArrayLike, end: ArrayLike) -> tuple[Floats, Floats]:
        """t + c at the start, and the logarithm of its growth until the end."""
        start = np.maximum(start, self.onset)
        low = start + self.c
        return low, np.log1p(np.maximum(end - start, 0) / low)


@dataclass(frozen=True, eq=False)
class Scatter(_Columns):
    """Where offspring fall, in km. On the sphere, the little beyond the antipode is lost."""

    width2: Floats
    rho: Column = np.inf
    depth_variance: Column = 0.0
    """Of a Gaussian in depth; 0 where depths play no part."""

    @property
    def is_gaussian(self) -> bool:
        return bool(np.ndim(self.rho) == 0 and self.rho == np.inf)

    def beyond(self, chord2: Floats) -> Floats:
        """The share that falls further away, then its slopes by `width2` and `rho`."""
        scaled = chord2 / self.width2
        if self.is_gaussian:
            share = np.exp(-scaled / 2)
            return np.array([share, share * scaled / 2, 0 * share])
        fall = self.rho * np.log(1 + scaled)
        share = np.exp(-fall)
        return np.array([share, share * self.rho * scaled / (1 + scaled), -share * fall])

    def draw_km(self, rng: np.random.Generator) -> Floats:
        """A random chord for each brood."""
        fall = rng.exponential(size=len(self.width2))
        scaled = 2 * fall if self.is_gaussian else np.expm1(np.minimum(fall / self.rho, 100))
        return np.sqrt(self.width2 * scaled)


@dataclass(frozen=True, eq=False)
class Broods(_Columns):
    """In order of their parents, and so of time."""

    parent: Ints
    """An index into the events that the broods were made from."""
    day: Floats
    centre_km: Floats
    delays: Delays
    scatter: Scatter
    misses: Misses = Misses()
    depth_km: Column = np.nan
    zone: Column = 0

    def __len__(self) -> int:
        return len(self.parent)

    @staticmethod
    def joined(parts: Sequence["Broods"]) -> "Broods":
        return _joined(parts, [len(part) for part in parts])

    def scaled(self, factor: ArrayLike) -> "Broods":
        """With more or fewer offspring."""
        amplitude = self.delays.amplitude * np.asarray(factor)
        return replace(self, delays=replace(self.delays, amplitude=amplitude))


def rate_density(
    delays: Delays,
    scatter: Scatter | None,
    delay: Floats,
    chord2: Floats,
    slopes: Floats | None = None,
) -> Floats:
    """The rate of each brood at its own delay and chord; with no `scatter`, over all places.

    Before its onset a brood's rate is held level. `slopes`, if given, is filled with those of the
    rate's logarithm.
    """
    time = (np.maximum(delay, delays.onset) if np.any(delays.onset) else delay) + delays.c
    by_p, by_decay = -delays.p * np.log(time), -delays.decay * delay
    if scatter is None:
        return delays.amplitude * np.exp(by_p + by_decay)
    scaled = chord2 / scatter.width2
    if scatter.is_gaussian:
        peak, fall = 0.5, np.minimum(scaled / 2, 200)  # clear of slow subnormals
    else:
        log_blur = np.log(1 + scaled)
        peak, fall = scatter.rho, (1 + scatter.rho) * log_blur
    if slopes is not None:
        slopes[AMPLITUDE], slopes[C] = 1, -delays.p * delays.c / time
        slopes[P], slopes[DECAY] = by_p, by_decay
        if scatter.is_gaussian:
            slopes[WIDTH2], slopes[RHO] = fall - 1, 0
        else:
            slopes[WIDTH2] = (1 + scatter.rho) * scaled / (1 + scaled) - 1
            slopes[RHO] = 1 - scatter.rho * log_blur
    return delays.amplitude * (peak / np.pi) / scatter.width2 * np.exp(by_p + by_decay - fall)
