"""Random catalogs of the branching process, drawn a generation at a time for all runs at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.geometry.bins import EDGE_TOLERANCE
from harness.geometry.region import Region
from harness.geometry.sphere import EARTH_RADIUS_KM, displaced, unit_vectors
from harness.models.branching.broods import Broods, days_of
from harness.models.branching.process import Ancestry, Process
from harness.models.branching.sizes import draw_magnitudes
from harness.times import DAY, Window

MAX_EVENTS = 5_000_000
"""In all runs of one call: about a gigabyte at the peak."""


class Background(Protocol):
    """The events that nothing triggers, at a steady rate."""

    @property
    def events(self) -> float:
        """How many are expected in the window, above the process's threshold."""
        ...

    def place(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        """Longitudes, latitudes and depths."""
        ...


@dataclass(frozen=True, eq=False)
class CellBackground:
    """Expected counts by cell, spread evenly over each cell's area and the range of depths."""

    region: Region
    counts: Floats
    depth_km: tuple[float, float] = (0.0, 30.0)

    @classmethod
    def of(cls, forecast: Forecast, process: Process, lowest: float) -> "CellBackground":
        """A forecast of independent events from the unrounded magnitude `lowest`, carried to the
        threshold by the process's law."""
        share = process.law.survival(lowest, process.min_magnitude)
        return cls(forecast.region, forecast.by_cell / share, forecast.depth_km)

    @property
    def events(self) -> float:
        return float(self.counts.sum())

    def place(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        cells = rng.choice(len(self.counts), count, p=self.counts / self.events)
        west, east, south, north = self.region.bounds(cells)
        height = rng.uniform(np.sin(np.radians(south)), np.sin(np.radians(north)))
        depth = rng.uniform(*self.depth_km, count)
        return rng.uniform(west, east), np.degrees(np.arcsin(height)), depth


@dataclass(frozen=True, eq=False)
class PointBackground:
    """Events at given points, picked by `weight` and then moved by a Gaussian of `width_km`."""

    events: float
    longitude: Floats
    latitude: Floats
    depth_km: ArrayLike = np.nan
    weight: Floats | None = None
    width_km: ArrayLike = 0.0

    def place(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
        chance = None if self.weight is None else self.weight / self.weight.sum()
        picked = rng.choice(len(self.longitude), count, p=chance)
        width, depth = (
            np.broadcast_to(np.asarray(values, dtype=float), len(self.longitude))[picked]
            for values in (self.width_km, self.depth_km)
        )
        points = unit_vectors(self.longitude[picked], self.latitude[picked])
        return *displaced(points, rng.rayleigh(width), rng.uniform(0, 360, count)), depth


@dataclass(frozen=True, eq=False)
class Simulations:
    """The events of all runs in order of time, wherever they fell."""

    events: Catalog
    run: Ints
    generation: Ints
    """0 for an independent event, 1 for the offspring of one or of the history, and so on."""
    runs: int

    def catalog(self, run: int = 0) -> Catalog:
        return self.events.take(self.run == run)


class _Events(NamedTuple):
    run: Ints
    days: Floats
    """Since the window opened."""
    longitude: Floats
    latitude: Floats
    depth_km: Floats
    magnitude: Floats

    def take(self, index: Ints) -> "_Events":
        return _Events._make(column[index] for column in self)


def simulate(
    process: Process,
    window: Window,
    rng: np.random.Generator,
    background: Background | None = None,
    history: Catalog | Broods | None = None,
    runs: int = 1,
    max_events: int = MAX_EVENTS,
    down_to: float = np.inf,
) -> Simulations:
    """Independent runs over `window`. Of `history`, the events before it that can breed are used;
    their broods may be given in their place.

    Offspring may leave the background's region, and breed there. Without a depth term they keep
    their parent's depth. If `down_to` is below the threshold, events as small as that come too,
    but have no offspring.
    """
    if runs < 1:
        raise InputError(f"the number of simulations must be 1 or more, not {runs}.")
    days = float((window.end - window.start) / DAY)
    process.refuse_explosion(days)
    draws = _Draws(process, days, runs, rng, max_events, min(down_to, process.min_magnitude))
    generations = [draws.independent(background)]
    newest = draws.offspring(generations[0])
    if history is not None:
        if isinstance(history, Catalog):
            history = Ancestry(process, history.select(end=window.start)).broods
        past = replace(history, day=history.day - days_of(window.start))
        newest = _joined([newest, draws.of_broods(past, None)])
    while len(newest.run):
        generations.append(newest)
        newest = draws.offspring(newest)
    generation = np.repeat(np.arange(len(generations)), [len(each.run) for each in generations])
    drawn = _joined(generations)
    order = np.argsort(drawn.days)
    drawn = drawn.take(order)
    time = np.minimum(window.start + drawn.days * DAY, window.end - np.timedelta64(1, "us"))
    events = Catalog.from_arrays(
        time, drawn.longitude, drawn.latitude, drawn.magnitude, drawn.depth_km, name="simulated"
    )
    return Simulations(events, drawn.run, generation[order], runs)


@dataclass
class _Draws:
    process: Process
    days: float
    runs: int
    rng: np.random.Generator
    max_events: int
    lowest: float
    drawn: int = 0

    def independent(self, background: Background | None) -> _Events:
        if background is None or background.events == 0:
            return _no_events()
        count = int(self._counts(np.array([background.events * self.runs]))[0])
        run, days = self.rng.integers(self.runs, size=count), self.rng.random(count) * self.days
        return _Events(run, days, *background.place(count, self.rng), self._magnitudes(count))

    def offspring(self, parents: _Events) -> _Events:
        least = self.process.min_magnitude - EDGE_TOLERANCE
        parents, made = parents.take(np.flatnonzero(parents.magnitude >= least)), []
        for own, members in self.process.groups(parents.longitude, parents.latitude):
            some = parents.take(members)
            centres = unit_vectors(some.longitude, some.latitude) * EARTH_RADIUS_KM
            laws = own.unborn(some.magnitude)
            broods = Broods(members, some.days, centres, *laws, depth_km=some.depth_km)
            made.append(self.of_broods(broods, some.run))
        return _joined(made)

    def of_broods(self, broods: Broods, run: Ints | None) -> _Events:
        """Their days count from the window's start. With no `run`, each breeds in every run."""
        start, end, rng = np.maximum(-broods.day, 0), self.days - broods.day, self.rng
        delays = broods.delays
        # Offspring are drawn as if the taper stayed as it is at the start, and then thinned.
        expected = delays.untapered(start, end) * np.exp(-delays.decay * start)
        counts = self._counts(expected * self.runs if run is None else expected)
        index = np.repeat(np.arange(len(counts)), counts)
        delays = delays.take(index)
        delay = delays.quantile(start[index], end[index], rng.random(len(index)))
        chord_km = broods.scatter.take(index).draw_km(rng)
        kept = rng.exponential(size=len(index)) > delays.decay * (delay - start[index])
        kept &= chord_km < 2 * EARTH_RADIUS_KM
        index, own = index[kept], broods.take(index[kept])
        self.drawn -= len(kept) - len(index)
        depth = own.depth_km + np.sqrt(own.scatter.depth_variance) * rng.normal(size=len(index))
        points = own.centre_km / EARTH_RADIUS_KM
        return _Events(
            rng.integers(self.runs, size=len(index)) if run is None else run[index],
            np.clip(own.day + delay[kept], 0, self.days),
            *displaced(points, chord_km[kept], rng.uniform(0, 360, len(index))),
            depth,
            self._magnitudes(len(index)),
        )

    def _counts(self, expected: Floats) -> Ints:
        expected = expected * self.process.law.survival(self.lowest, self.process.min_magnitude)
        if not self.drawn + expected.sum() <= self.max_events:
            raise InputError(
                f"the simulation would pass its limit of {self.max_events:,} events of magnitude "
                f"{self.lowest:g} or more. Shorten the period, or raise the "
                "model's min_magnitude."
            )
        counts = self.rng.poisson(expected)
        self.drawn += int(counts.sum())
        return counts

    def _magnitudes(self, count: int) -> Floats:
        return draw_magnitudes(self.process.law, self.lowest, count, self.rng)


def _no_events() -> _Events:
    return _Events(np.zeros(0, dtype=np.int64), *np.zeros((5, 0)))


def _joined(parts: Sequence[_Events]) -> _Events:
    return _Events._make(map(np.concatenate, zip(_no_events(), *parts, strict=True)))
