"""A forecast from those of other models, with weights that are fixed or learned from the past."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.completeness.coverage import within
from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.models.activity import ActivityRule
from harness.models.hybrid.forms import (
    Form,
    Trial,
    best_weights,
    combined,
    count_weights,
    mean_gain,
)
from harness.models.request import Model, Request, TimeDependentModel, Updater
from harness.progress import tracked
from harness.times import Duration, Window, short_time

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

_ENOUGH_EVENTS = 10


@dataclass(frozen=True)
class Component:
    name: str
    model: Model
    knows_until: np.datetime64 | None = None
    """The date of its newest input other than the catalog."""
    is_undated: bool = False
    """Whether it may know of any window, as a file that declares no date may."""

    def may_know(self, window: Window) -> bool:
        known = self.knows_until is not None and bool(window.start < self.knows_until)
        return self.is_undated or known

    def forecast(self, request: Request) -> Forecast:
        try:
            return self.model.forecast(request)
        except InputError as error:
            raise InputError(f"component {self.name!r}, {request.window}: {error}") from None


@dataclass(frozen=True)
class Learning:
    """Weights are learned on the last `windows` of the history, each `length` long."""

    windows: int = 3
    length: Duration = field(default_factory=lambda: Duration.parse("5y"))
    min_magnitude: float | None = None
    """Of the events that are scored; the lowest bin if None."""
    hindsight: bool = False
    """Whether to use windows that a component may know of."""

    def past_windows(self, request: Request) -> list[Window]:
        """Each leaves at least half its own length of history before it."""
        period = request.coverage.span
        edges = [(self.length * -n).after(period.end) for n in range(self.windows, -1, -1)]
        windows = map(Window, edges, edges[1:])
        return [w for w in windows if w.start - period.start >= (w.end - w.start) / 2]


@dataclass(frozen=True, eq=False)
class Weights:
    values: Floats
    details: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    of_totals: Floats | None = None
    """The shares in number and magnitudes, where they are not those of the map."""


@dataclass(frozen=True, eq=False)
class _Maps:
    """What the components say, within the bins that all of them test."""

    maps: list[Floats]
    tested: Bools | None
    forecasts: list[Forecast]
    """Kept only where they give the number and the magnitudes."""
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Hybrid:
    components: tuple[Component, ...]
    form: Form = "linear"
    weights: tuple[float, ...] | Learning = field(default_factory=Learning)
    floor: float = 0.0
    activity: ActivityRule | None = None
    """Gives number and magnitudes. If None, they are those of the components' weighted mean."""
    zones: "Zones | None" = None
    default_history_start: np.datetime64 | None = None

    def on_steady_years(self, request: Request) -> Request:
        """The request from `default_history_start`, if it has no start and reaches across that."""
        start, times = self.default_history_start, request.history.time
        if start is None or request.history_start is not None or not len(times):
            return request
        return replace(request, history_start=start) if times[0] < start < times[-1] else request

    def forecast(self, request: Request) -> Forecast:
        request = self.on_steady_years(request)
        weights = self.weigh(request)
        return self.blend(request, (part.forecast(request) for part in self.components), weights)

    def weigh(self, request: Request) -> Weights:
        """The fixed weights, or those learned within the request's history."""
        if not isinstance(rule := self.weights, Learning):
            return Weights(np.array(self.weights), {"weights_are": "fixed"})
        windows, warnings = self._fair_windows(request, rule)
        trials, counts = [], []
        for window in tracked(windows, lambda window: f"Learning weights on {window}"):
            earlier = replace(request, window=window)
            made = self._maps(part.forecast(earlier) for part in self.components)
            trials.append(_trial(request, window, rule, made))
            counts.append(_counts(request, window, made))
        if (events := sum(trial.events for trial in trials)) < _ENOUGH_EVENTS:
            doubt = (
                f"The weights are equal: {len(windows)} earlier windows with {events} events are "
                "too few to learn from. Give weights, or change the settings under learn."
            )
            count = len(self.components)
            return Weights(np.full(count, 1 / count), {"weights_are": "equal"}, (*warnings, doubt))
        values = best_weights(trials, self.form, self.floor)
        alone = {
            part.name: mean_gain(trials, "linear", own, self.floor)
            for part, own in zip(self.components, np.eye(len(values)), strict=True)
        }
        learned = {
            "windows": list(map(str, windows)),
            "events": events,
            "nats_over_uniform": mean_gain(trials, self.form, values, self.floor),
            "each_alone": alone,
        }
        details = {"weights_are": "learned", "learning": learned}
        if self.form == "linear" or self.activity is not None:
            return Weights(values, details, warnings)
        # Exponents say which map is the sharper, and nothing of whose total is right.
        table = np.array(counts)
        shares = count_weights(table[:, 1:], table[:, 0])
        details["weights_of_totals"] = dict(zip(alone, shares.tolist(), strict=True))
        return Weights(values, details, warnings, shares)

    def _fair_windows(
        self, request: Request, rule: Learning
    ) -> tuple[list[Window], tuple[str, ...]]:
        windows, warnings = rule.past_windows(request), []
        effect = "so those are left out. Give weights, or set learn.hindsight to use them"
        if rule.hindsight:
            effect = "so its weight may be too high. Remove learn.hindsight to leave them out"
        for part in self.components:
            if known := sum(map(part.may_know, windows)):
                date = part.knows_until
                why = "no inputs_date" if date is None else f"an input of {short_time(date)}"
                warnings.append(
                    f"{part.name} has {why} and may know of {known} of the {len(windows)} windows "
                    f"that weights are learned on, {effect}."
                )
        if not rule.hindsight:
            windows = [w for w in windows if not any(p.may_know(w) for p in self.components)]
        return windows, tuple(warnings)

    def _maps(self, forecasts: Iterable[Forecast]) -> _Maps:
        maps, kept, warnings, tested = [], [], [], None
        for part, forecast in zip(self.components, forecasts, strict=True):
            warnings += [f"{part.name}: {warning}" for warning in forecast.warnings]
            if forecast.tested is not None:
                tested = forecast.tested if tested is None else tested & forecast.tested
            if self.activity is None:
                kept.append(forecast)
            else:
                maps.append(_whole_cells(forecast))
        if self.activity is None:
            kept = [forecast.masked(tested) for forecast in kept]
            maps = [forecast.by_cell for forecast in kept]
        elif tested is not None:
            maps = [rates * tested.any(axis=1) for rates in maps]
        for part, rates in zip(self.components, maps, strict=True):
            if not rates.any():
                raise InputError(
                    f"the component {part.name!r} has no rate in the bins that all components "
                    "test. Remove it, or change the region."
                )
        if self.activity is not None:
            maps = [rates / rates.sum() for rates in maps]
        return _Maps(maps, tested, kept, tuple(warnings))

    def blend(self, request: Request, forecasts: Iterable[Forecast], weights: Weights) -> Forecast:
        """The hybrid of the components' forecasts for `request`."""
        made, area = self._maps(forecasts), request.region.area_km2
        even, live = np.zeros(len(area)), _live_cells(made.tested)
        even[live] = area[live] / area[live].sum()
        shares = combined(self.form, made.maps, weights.values, area / area.sum()) * (even > 0)
        if not shares.any():
            raise InputError("no cell has a rate in every component. Use the linear form.")
        shares *= (1 - self.floor) / shares.sum()
        if self.activity is None:
            of_totals = weights.values if weights.of_totals is None else weights.of_totals
            result = self._sized_by_components(request, made, of_totals, shares, even)
        else:
            result = self._sized_by_history(request, shares + self.floor * even, even > 0)
        names = [part.name for part in self.components]
        by_name = dict(zip(names, weights.values.tolist(), strict=True))
        own = [w for w in result.warnings if not any(w in other for other in made.warnings)]
        return replace(
            result.masked(made.tested),
            details={"form": self.form, "weights": by_name, **weights.details, **result.details},
            warnings=(*weights.warnings, *own, *_merged(made.warnings)),
        )

    def _sized_by_history(self, request: Request, shares: Floats, live: Bools) -> Forecast:
        assert self.activity is not None
        counted = request if live.all() else replace(request, region=request.region.subset(live))
        whole = self.activity.learn(counted)
        factors = self.activity.factors(request, shares, whole, self.zones)
        return request.answer(
            factors.spatial,
            factors.spectra,
            terms=factors.terms,
            details=whole.details | factors.details,
            warnings=whole.warnings,
        )

    def _sized_by_components(
        self, request: Request, made: _Maps, weights: Floats, shares: Floats, even: Floats
    ) -> Forecast:
        """The weighted mean of the components, each of its cells scaled to the hybrid's map."""
        weights = weights / weights.sum()
        mean = combined("linear", made.maps, weights, even)
        scale = np.divide(shares * mean.sum(), mean, out=np.zeros(len(mean)), where=mean > 0)
        pairs = list(zip(weights, made.forecasts, strict=True))
        spectra = [weight * forecast.spectra for weight, forecast in pairs]
        overall = np.sum([weight * forecast.by_magnitude for weight, forecast in pairs], axis=0)
        spatial = np.column_stack([*(forecast.spatial for forecast in made.forecasts), even])
        spatial[:, :-1] *= scale[:, None]
        return request.answer(spatial, np.vstack([*spectra, self.floor * overall]))


@dataclass(frozen=True)
class UpdatedHybrid(Hybrid):
    """A hybrid with a time-dependent component. Its weights hold through a window."""

    def start(self, request: Request) -> Updater:
        request = self.on_steady_years(request)
        parts = [
            part.model.start(request)
            if isinstance(part.model, TimeDependentModel)
            else part.forecast(request)
            for part in self.components
        ]
        return _Updates(self, request, self.weigh(request), parts)


@dataclass(frozen=True)
class _Updates:
    hybrid: Hybrid
    request: Request
    weights: Weights
    parts: Sequence[Updater | Forecast]

    def observe(self, events: Catalog) -> None:
        for part in self.parts:
            if not isinstance(part, Forecast):
                part.observe(events)

    def forecast(self, interval: Window) -> Forecast:
        window = self.request.window
        share = float((interval.end - interval.start) / (window.end - window.start))
        made = (
            part.scaled(share) if isinstance(part, Forecast) else part.forecast(interval)
            for part in self.parts
        )
        blended = self.hybrid.blend(self.request, made, self.weights)
        # The history's number is for the whole window; the components' is for the interval.
        return blended if self.hybrid.activity is None else blended.scaled(share)


def _trial(request: Request, window: Window, rule: Learning, made: _Maps) -> Trial:
    lowest = request.magnitudes.minimum if rule.min_magnitude is None else rule.min_magnitude
    events = request.history.select(
        start=window.start,
        end=window.end,
        region=request.region,
        min_magnitude=lowest,
        depth_km=request.depth_km,
    )
    cells = request.region.locate(events.longitude, events.latitude)
    if made.tested is not None:
        bins = request.magnitudes.locate(events.magnitude).clip(0, made.tested.shape[1] - 1)
        cells = cells[made.tested[cells, bins]]
    area, live = request.region.area_km2, _live_cells(made.tested)
    position = np.searchsorted(np.arange(len(area))[live], cells)
    return Trial.of([rates[live] for rates in made.maps], area[live], position)


def _counts(request: Request, window: Window, made: _Maps) -> list[float]:
    """The events of a past window, then each component's, in the bins and the time it saw whole."""
    parts = within(request.coverage.periods, [window])
    if not (parts and made.forecasts):
        return [0.0] * (1 + len(made.forecasts))
    seen = request.magnitudes.edges >= max(part.magnitude for part in parts) - 0.051
    share = sum(part.years for part in parts) / window.years
    events = request.history.select(
        start=window.start, end=window.end, region=request.region, depth_km=request.depth_km
    )
    bins = request.magnitudes.locate(events.magnitude)
    kept = (bins >= 0) & seen[bins] & np.isfinite(request.coverage.magnitude_at(events.time))
    if made.tested is not None:
        cells = request.region.locate(events.longitude, events.latitude)
        kept &= made.tested[cells, bins.clip(0, made.tested.shape[1] - 1)]
    return [float(kept.sum()), *(share * each.by_magnitude[seen].sum() for each in made.forecasts)]


def _live_cells(tested: Bools | None) -> Bools | slice:
    return slice(None) if tested is None else np.asarray(tested.any(axis=1))


def _whole_cells(forecast: Forecast) -> Floats:
    """Rates by cell, with what masked magnitudes would add if they were like those elsewhere."""
    if forecast.tested is None or forecast.tested.shape[1] == 1:
        return forecast.by_cell
    usual = forecast.by_magnitude / np.maximum(forecast.tested.sum(axis=0), 1)
    present = forecast.tested @ usual
    return np.divide(forecast.by_cell, present, out=np.zeros(len(present)), where=present > 0)


def _merged(warnings: Iterable[str]) -> Iterator[str]:
    """Each warning once, after the names of all components that gave it."""
    names: dict[str, list[str]] = {}
    for warning in warnings:
        name, _, text = warning.partition(": ")
        names.setdefault(text, []).append(name)
    return (f"{', '.join(given)}: {text}" for text, given in names.items())
