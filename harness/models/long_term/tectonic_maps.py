"""The maps of tectonic models, where they may be used and have something to say."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from harness.arrays import Floats
from harness.geometry.bins import MagnitudeBins
from harness.models.hybrid.forecasting import Component
from harness.models.long_term.past import Past
from harness.models.request import Request
from harness.progress import tracked
from harness.times import short_date

_SIZE = MagnitudeBins(np.array([5.45]))
_PROBES = 1000
_ABOVE_FLOOR, _LEAST_REACHED = 1.5, 0.3


@dataclass(frozen=True, eq=False)
class TectonicMaps:
    densities: dict[str, Floats]
    """Relative to a uniform map."""
    left_out: dict[str, str]
    """Each with the reason."""


def too_new(date: np.datetime64) -> str:
    return f"dated {short_date(date)}, after the window opens"


def tectonic_maps(
    models: Sequence[Component], past: Past, request: Request, hindsight: bool
) -> TectonicMaps:
    densities, left_out = {}, {}
    for model in tracked(models, lambda model: f"Mapping {model.name}"):
        if model.may_know(request.window) and not hindsight:
            date = model.knows_until
            left_out[model.name] = "undated" if date is None else too_new(date)
        elif (density := _density(model, past, request)) is None:
            left_out[model.name] = "its sources miss most of the region's earthquakes"
        else:
            densities[model.name] = density
    return TectonicMaps(densities, left_out)


def _density(model: Component, past: Past, request: Request) -> Floats | None:
    """None if it lies at its floor under most past events. A few cells are enough to tell."""
    region, cells = request.region, past[past.cell >= 0].largest(_PROBES).cell
    probed = np.zeros(len(region), dtype=bool)
    probed[cells] = probed[:: max(len(region) // _PROBES, 1)] = True
    if len(cells):
        some = _relative(model, replace(request, region=region.subset(probed)))
        at_events = some[np.searchsorted(np.flatnonzero(probed), cells)]
        if np.mean(at_events > _ABOVE_FLOOR * some.min()) < _LEAST_REACHED:
            return None
    return _relative(model, request)


def _relative(model: Component, request: Request) -> Floats:
    """It is for events of one size, so that the map does not depend on the bins."""
    rates = model.forecast(replace(request, magnitudes=_SIZE)).by_cell
    area = request.region.area_km2
    return rates / area * (area.sum() / max(rates.sum(), 1e-300))
