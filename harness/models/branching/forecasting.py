"""A branching model as a forecast: independent events, and all generations of offspring."""

from dataclasses import dataclass, field, replace

import numpy as np

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.forecasts.forecast import Forecast
from harness.models.branching.broods import Broods, days_of
from harness.models.branching.grid.expectation import Expectation, Memory
from harness.models.branching.learning import (
    MIN_INDEPENDENT_SHARE,
    ProcessRule,
    fitted_background,
    independent_shares,
    parents_among,
)
from harness.models.branching.process import Ancestry, Process
from harness.models.branching.simulation import CellBackground, Simulations, simulate
from harness.models.request import Model, Request
from harness.times import DAY, Window, short_time

_HIGHEST_RATIO = 0.95
_REPEATS_BEFORE_MEMORY = 4  # months are never this many times the same length
_MEMORY_CELLS = 2_000_000
_LARGE_CODA_DAYS, _LONGEST_CODA_DAYS = 1 / 32, 10.0  # the first is that of magnitude 5.9
_UNROUNDED_SHARE = 0.02  # kept for bins that hold no value of the catalog's grid


@dataclass(frozen=True)
class Branching:
    background: Model | None
    """A long-term model of all events, aftershocks included. None takes the fit's own."""
    rule: ProcessRule = field(default_factory=ProcessRule)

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
        self._zone_of_cell = process.locate(*request.region.centres)
        self._edges = self.learned.rounding.threshold(request.magnitudes.edges)
        self.details = {"kernel": model.rule.kernel, **self.learned.details}
        self.warnings = self.learned.warnings
        offspring = self._offspring_sizes()
        if model.background is None:
            assert self.learned.fits is not None
            per_day = fitted_background(self.learned.fits, process, request, self._zone_of_cell)
            self.details["independent_a_day"] = float(per_day.sum())
            counts = per_day[:, None] * _days(request.window)
            self._independent = request.answer(counts, offspring[None])
        else:
            self._independent = self._share_of(model.background.forecast(request))
        self._spectra = np.vstack([self._independent.spectra, offspring])
        self._terms = _terms(self._independent)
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
        spatial = np.empty((len(of_parents), len(self._spectra)))
        np.multiply(independent.spatial, self._part(interval), out=spatial[:, :-1])
        spatial[:, -1] = length.background_descendants + of_parents
        warnings = *self.warnings, *length.warnings, *self._coda_warnings(interval)
        return self._request.answer(
            spatial,
            self._spectra,
            terms=self._terms,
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
