"""A branching model as a forecast: independent events, and all generations of offspring."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.forecasts.forecast import Forecast
from harness.models.branching.broods import Broods, days_of
from harness.models.branching.estimation.area import Area
from harness.models.branching.grid.expectation import Expectation, Memory
from harness.models.branching.kernels.blinding import raised
from harness.models.branching.kernels.short_term import ShortTerm
from harness.models.branching.learning import (
    MIN_INDEPENDENT_SHARE,
    ProcessRule,
    fitted_background,
    independent_shares,
    parents_among,
)
from harness.models.branching.process import Ancestry, Process
from harness.models.branching.rates import offspring_held_out
from harness.models.branching.simulation import CellBackground, Simulations, simulate
from harness.models.held_out import HeldOut, Question
from harness.models.request import Model, Request
from harness.times import DAY, Window, short_time

_HIGHEST_RATIO = 0.95
_REPEATS_BEFORE_MEMORY = 4  # months are never this many times the same length
_MEMORY_CELLS = 2_000_000
_LARGE_CODA_DAYS, _LONGEST_CODA_DAYS = 1 / 32, 10.0  # the first is that of magnitude 5.9
_UNTRACED, _GREAT_EXCESS = np.timedelta64(1, "h"), 2.5
_UNROUNDED_SHARE = 0.02  # kept for bins that hold no value of the catalog's grid


@dataclass(frozen=True)
class Branching:
    background: Model | None
    """A long-term model of all events, aftershocks included. None takes the fit's own."""
    rule: ProcessRule = field(default_factory=ProcessRule)
    has_rates_off_the_grid: ClassVar[bool] = True

    def forecast(self, request: Request) -> Forecast:
        return self.start(request).forecast(request.window)

    def start(self, request: Request) -> "BranchingUpdater":
        return BranchingUpdater(self, request)


@dataclass(eq=False)
class _Length:
    """What all intervals of one length share."""

    expectation: Expectation
    background_descendants: Floats
    warnings: tuple[str, ...]
    memory: Memory
    repeats: int = 0


class BranchingUpdater:
    """The model as fitted when a window opens, and the parents known since."""

    def __init__(self, model: Branching, request: Request) -> None:
        self._request, self.learned = request, model.rule.learn(request)
        process = self.process
        self._ancestry = Ancestry(process, parents_among(request.history, process, request))
        self._edges = self.learned.rounding.threshold(request.magnitudes.edges)
        self.details = {"kernel": model.rule.kernel, **self.learned.details}
        self.warnings = self.learned.warnings
        self._sizes, long_term = self._offspring_sizes(), model.background
        self._given = None if long_term is None else self._share_of(long_term.forecast(request))
        self._length: _Length | None = None

    @property
    def process(self) -> Process:
        return self.learned.process

    @property
    def broods(self) -> Broods:
        """Of all parents so far."""
        return self._ancestry.broods

    def observe(self, events: Catalog) -> None:
        self._ancestry.add(parents_among(events, self.process, self._request))

    def forecast(self, interval: Window) -> Forecast:
        length, start = self._length_of(interval), float(days_of(interval.start))
        length.repeats += 1
        if length.repeats >= _REPEATS_BEFORE_MEMORY and len(self._zone_of_cell) <= _MEMORY_CELLS:
            of_parents = length.memory.recall(self.broods, start)
        else:
            of_parents = length.expectation.of_broods(self.broods, start)
        independent = self._independent
        spectra = np.vstack([independent.spectra, self._sizes])
        spatial = np.empty((len(of_parents), len(spectra)))
        np.multiply(independent.spatial, self._part(interval), out=spatial[:, :-1])
        spatial[:, -1] = length.background_descendants + of_parents
        warnings = *self.warnings, *length.warnings, *self._coda_warnings(interval)
        warnings += self._rupture_warnings(interval)
        return self._request.answer(
            spatial,
            spectra,
            terms=_terms(independent),
            details=self.details,
            warnings=tuple(dict.fromkeys(warnings)),
        ).masked(independent.tested)

    def simulate(self, interval: Window, runs: int, rng: np.random.Generator) -> Simulations:
        """Catalogs whose mean is `forecast`, with the events that fall outside its bins too."""
        process, lowest = self._length_of(interval).expectation.process, float(self._edges[0])
        background = self.background(interval)
        made = simulate(process, interval, rng, background, self.broods, runs, down_to=lowest)
        # Where a bin's edge is a value of the catalog's grid, the bin starts half a step lower.
        sizes, edges = made.events.magnitude, self._request.magnitudes.edges
        reported = sizes + np.interp(sizes, self._edges, edges - self._edges)
        return replace(made, events=replace(made.events, magnitude=reported))

    def background(self, interval: Window) -> CellBackground:
        """The independent events above the process's threshold."""
        counts = self._independent.scaled(self._part(interval))
        return CellBackground.of(counts, self.process, float(self._edges[0]))

    def held_out(self, question: Question) -> HeldOut:
        """The rates of recorded events of the request's sizes, each from its own past alone."""
        process, lowest = self.process, float(self._edges[0])
        share = float(process.law.survival(lowest, process.min_magnitude))
        misses = raised(self.broods.misses, lowest - process.min_magnitude)
        offspring = offspring_held_out(replace(self.broods.scaled(share), misses=misses), question)
        if self._given is not None or process.zones is not None:
            independent = self._independent.scaled(self._part(question.window))
            return offspring + HeldOut.of_forecast(question, independent)
        assert self.learned.fits is not None
        fitted, zones = self.learned.fits.all.background, question.zones
        areas = [Area(question.region, zones, n) for n in range(len(zones.names) if zones else 0)]
        parts = np.array([fitted.density.share_in(a) for a in (Area(question.region), *areas)])
        density = share * fitted(question.events)
        return offspring + HeldOut.steady(question, density, share * fitted.per_day * parts)

    @cached_property
    def _zone_of_cell(self) -> Ints:
        return self.process.locate(*self._request.region.centres)

    @cached_property
    def _independent(self) -> Forecast:
        """Over the request's whole window."""
        if self._given is not None:
            return self._given
        fits, request = self.learned.fits, self._request
        assert fits is not None
        per_day = fitted_background(fits, self.process, request, self._zone_of_cell)
        self.details["independent_a_day"] = float(per_day.sum())
        return request.answer(per_day[:, None] * _days(request.window), self._sizes[None])

    def _offspring_sizes(self) -> Floats:
        """Events in each bin, as they will be reported, for each one above the threshold."""
        reported, smooth = (
            -np.diff(self.process.law.survival(edges, self.process.min_magnitude), append=0)
            for edges in (self._edges, self._request.magnitudes.edges)
        )
        if (reported > 1e-6 * smooth).all():
            return reported
        return (1 - _UNROUNDED_SHARE) * reported.clip(0) + _UNROUNDED_SHARE * smooth

    def _share_of(self, long_term: Forecast) -> Forecast:
        """A long-term forecast less its aftershocks, which come back as offspring."""
        process, zone = self.process, self._zone_of_cell
        shares = independent_shares(process, self.broods, self._request, zone)
        self.details |= {
            "independent_share": dict(zip(process.parameters, shares.tolist(), strict=True)),
            "background": dict(long_term.details),
        }
        self.warnings += long_term.warnings
        if shares.min() <= MIN_INDEPENDENT_SHARE:
            self.warnings += (
                "The parameters expect nearly as many offspring as the history has events, or "
                f"more. The background is kept at {MIN_INDEPENDENT_SHARE:.0%} of the long-term "
                "rate, and the forecast may be too high.",
            )
        return replace(long_term, spatial=long_term.spatial * shares[zone, None])

    def _part(self, interval: Window) -> float:
        return _days(interval) / _days(self._request.window)

    def _length_of(self, interval: Window) -> _Length:
        days = _days(interval)
        if self._length is None or self._length.expectation.days != days:
            process, given = self.process, self.learned.source == "given"
            process, warnings = (process, ()) if given else subcritical(process, days)
            expectation = Expectation(process, self._request.region, days)
            counts = self.background(interval).counts
            descendants = expectation.of_background(counts, self._zone_of_cell)
            memory = Memory(expectation, float(days_of(self._request.window.end)) - days)
            self._length = _Length(expectation, descendants, warnings, memory)
        return self._length

    def _rupture_warnings(self, interval: Window) -> tuple[str, ...]:
        """Only real aftershocks take over a share of their mainshock's offspring."""
        if not isinstance(self.process.common, ShortTerm) or self._part(interval) < 1:
            return ()
        recent = self._request.history.select(start=interval.start - _UNTRACED)
        sizes = parents_among(recent, self.process, self._request).magnitude
        if not (sizes >= self.process.min_magnitude + _GREAT_EXCESS).any():
            return ()
        return (
            f"The forecast opens within an hour of an event of magnitude {sizes.max():.1f}. Until "
            "aftershocks outline its rupture, short-term lacks part of its offspring, and may be "
            "several times too low. For counts, use harness aftershocks.",
        )

    def _coda_warnings(self, interval: Window) -> tuple[str, ...]:
        start = days_of(interval.start)
        first = np.searchsorted(self.broods.day, start - _LONGEST_CODA_DAYS)
        recent = self.broods.take(slice(first, None))
        onset = recent.delays.onset
        left = (recent.day + onset - start) * (onset > _LARGE_CODA_DAYS)
        if left.max(initial=0) <= 0:
            return ()
        if self._part(interval) < 1:
            when, until = "Some updates open", "until the coda ends"
        else:
            end = interval.start + round(left.max() * 1440) * np.timedelta64(1, "m")
            when, until = "The forecast opens", f"before {short_time(end)}"
        return (
            f"{when} inside the coda of a large event, which has no offspring {until} in the 2010 "
            "model. The rates near it are far too low. Use short-term or etas.",
        )


def _days(window: Window) -> float:
    return float((window.end - window.start) / DAY)


def _terms(long_term: Forecast) -> tuple[str, ...]:
    if len(long_term.spectra) == 1:
        return "independent", "triggered"
    named = [f"independent: {term}" for term in long_term.terms]
    return (*named, "triggered") if named else ()


def subcritical(process: Process, days: float) -> tuple[Process, tuple[str, ...]]:
    """The process, weakened in any zone where `days` would bring it near explosion."""
    ratios = {zone: process.branching_ratio(own, days) for zone, own in process.parameters.items()}
    ratios = {zone: ratio for zone, ratio in ratios.items() if ratio > _HIGHEST_RATIO}
    warnings = tuple(
        f"With the parameters of {zone!r}, an event has {ratio:.3g} direct offspring within "
        f"{days:,.4g} days, and at 1 the process explodes. Future events are given "
        f"{_HIGHEST_RATIO}; do not trust the number of events."
        for zone, ratio in ratios.items()
    )
    return process.weakened({z: _HIGHEST_RATIO / ratio for z, ratio in ratios.items()}), warnings
