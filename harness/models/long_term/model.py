"""The long-term model: its map from the candidates' hindcasts, its number and its magnitudes."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import softmax

from harness.arrays import Floats
from harness.forecasts.forecast import Forecast
from harness.models.activity import ActivityRule
from harness.models.hybrid.forecasting import Component
from harness.models.long_term.account import Choice, account
from harness.models.long_term.blend import Blend, Trial, best_blend, prior
from harness.models.long_term.candidates import Candidates, by_threshold, sequences
from harness.models.long_term.hindcasts import Hindcaster, relevance
from harness.models.long_term.ladder import spread_sum
from harness.models.long_term.past import Past, years_of
from harness.models.long_term.sizes import sized
from harness.models.long_term.tectonic_maps import tectonic_maps, too_new
from harness.models.request import Request
from harness.progress import announce, tracked

if TYPE_CHECKING:
    from harness.tectonics.zones.partition import Zones

_USUAL_AFTERSHOCKS = 0.1  # for each other event, where no earlier window tells
_OF_ONE_LAW = ("beta", "corner_magnitude", "corner_rests_on")


@dataclass(frozen=True, eq=False)
class LongTerm:
    """Tectonic models and zones serve only windows that open after their dates."""

    tectonics: tuple[Component, ...] = ()
    absent: tuple[str, ...] = ()
    """Tectonic models whose data are not at hand."""
    zones: "Zones | None" = None
    zones_date: np.datetime64 | None = None
    hindsight: bool = False
    """Whether to use them in earlier windows too."""
    activity: ActivityRule = field(default_factory=ActivityRule)
    _hindcaster: Hindcaster = field(default_factory=Hindcaster, repr=False)

    def forecast(self, request: Request) -> Forecast:
        activity, past = self.activity.learn(request), Past.of(request)
        left_out = dict.fromkeys(self.absent, "its data are not on this machine")
        zones, date = self.zones, self.zones_date
        if date is not None and request.window.start < date and not self.hindsight:
            zones = None
            left_out["the zones"] = too_new(date)
        if len(past):
            shares, choice = self._map(past, request)
        else:
            shares, choice = request.region.area_km2 / request.region.area_km2.sum(), None
        announce("Sizing the earthquakes")
        factors = sized(request, shares, activity.fit, self.activity, zones)
        details, warnings = account(choice, left_out, factors.details["zones"])
        counted = {key: value for key, value in activity.details.items() if key not in _OF_ONE_LAW}
        return request.answer(
            factors.spatial,
            factors.spectra * (choice.surge if choice else 1),
            terms=factors.terms,
            details=details | counted | factors.details,
            warnings=activity.warnings + warnings,
        )

    def _map(self, past: Past, request: Request) -> tuple[Floats, Choice]:
        tectonics = tectonic_maps(self.tectonics, past, request, self.hindsight)
        densities, candidates = list(tectonics.densities.values()), by_threshold(past)
        hindcasts = self._hindcaster(past, request)
        weights = relevance(hindcasts)
        trials = [Trial.of(*each, densities) for each in zip(hindcasts, weights, strict=True)]
        start, deviations = prior([each.threshold for each in candidates], len(densities))
        blend = best_blend(trials, start, deviations)
        shares, due = _painted(blend, candidates, densities, past, request)
        added = np.exp(blend.added[:-1])
        usual = [float(each.area @ each.sequences @ added) for each in hindcasts]
        # The past rate holds the usual aftershocks, so only those beyond them add to it.
        surge = max((1 + due) / (1 + float(np.mean(usual or _USUAL_AFTERSHOCKS))), 1)
        return shares, Choice(blend, start, candidates, tectonics, trials, due / (1 + due), surge)


def _painted(
    blend: Blend,
    candidates: list[Candidates],
    tectonics: list[Floats],
    past: Past,
    request: Request,
) -> tuple[Floats, float]:
    """Each cell's share under the blend, and the aftershocks that are due for each other event."""
    region, window = request.region, request.window
    area = region.area_km2 / region.area_km2.sum()
    pairs = list(zip(candidates, blend.shares, strict=True))
    mixtures = [each.mixed(own, region, area) / area for each, own in tracked(pairs, "Mapping")]
    if tectonics:
        *own, uniform = softmax(blend.tectonics)
        mixtures.append(sum(map(np.multiply, own, tectonics), uniform))
    added = np.exp(blend.added)
    kernels = sequences(past, float(years_of(window.start)), window.years)
    due = spread_sum(kernels, added[:-1].reshape(len(kernels.weight), -1), region)
    shares = (blend.product(mixtures, area) + added[-1]) * area + due
    return shares / shares.sum(), float(due.sum())
