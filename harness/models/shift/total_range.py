"""A range for SHIFT's total, from joint errors in its faults' slip rates and its strain rates."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from harness.arrays import Floats
from harness.forecasts.forecast import Forecast
from harness.geometry.region import Region
from harness.models.request import Request
from harness.models.shift.model import Shift, add_elements
from harness.tectonics.deformation.segments import fault_segments

_LEVEL = 0.95
_NUDGE_MM_A = 1e-5
_DRAWS_AT_ONCE = 20


def total_range(
    model: Shift, request: Request, forecast: Forecast, draws: Mapping[str, Floats]
) -> dict[str, float]:
    """The total's standard error and range, and the mean that errors in the data add to it.

    A row of `draws[cause]` holds errors in the slip rates of the model's segments, and then in the
    three components of its one strain field. `forecast` may hold other sources too.
    """

    def worth(name: str) -> float:
        """The forecast's events for one a year above the class's threshold."""
        sizes = model.calibration[name].sizes
        share = forecast.details["depth_share"]["subduction" if name == "SUB" else "other"]
        counts = sizes.bin_counts(request.magnitudes, request.magnitude_constant)
        return float(counts.sum() * share * request.window.years)

    by_slip = _events_by_slip(model, request.region, worth)
    by_strain = _events_by_strain(model, request.region, worth)
    changes = {
        cause: errors[:, : len(by_slip)] @ by_slip + by_strain(errors[:, len(by_slip) :])
        for cause, errors in draws.items()
    }
    variance = {cause: np.var(values) for cause, values in changes.items()}
    total, error = forecast.total, float(np.sqrt(sum(variance.values())))
    bias = float(changes["data"].mean())
    # Errors strain the crust, and strain of either sign adds earthquakes. So the range reaches on
    # to the total less that bias. It is taken in the logarithm, since a rate cannot be negative.
    ends = sorted([total, total * np.exp(-bias / total)])
    factor = np.exp(ndtri((1 + _LEVEL) / 2) * error / total)
    return {
        "expected": total,
        "standard_error": error,
        "data_error": float(np.sqrt(variance["data"])),
        "data_bias": bias,
        "level": _LEVEL,
        "lower": float(ends[0] / factor),
        "upper": float(ends[1] * factor),
    }


def _events_by_slip(model: Shift, region: Region, worth: Callable[[str], float]) -> Floats:
    """The events in the region that each segment adds for 1 mm/a more."""
    if not model.faults:
        return np.zeros(0)
    # Not in proportion at a ridge, which thins as it opens faster.
    slower, faster = (
        fault_segments(
            [replace(f, slip_rate_mm_a=f.slip_rate_mm_a + more) for f in model.faults],
            model.calibration,
        )
        for more in (0, _NUDGE_MM_A)
    )
    faster = replace(faster, boundary_class=slower.boundary_class)
    events = faster.events_a_year(model.calibration) - slower.events_a_year(model.calibration)
    for name, segments in slower.by_class():
        painter = model.fault_painter(region, name, segments, np.ones(len(segments)))
        events[slower.boundary_class == name] *= worth(name) * painter(np.zeros(len(region)))
    return events / _NUDGE_MM_A


def _events_by_strain(
    model: Shift, region: Region, worth: Callable[[str], float]
) -> Callable[[Floats], Floats]:
    """From rows of errors to the events that they add, in full: an element may change its class."""
    (strain,) = model.strain
    rates = np.array([strain.exx, strain.eyy, strain.exy])
    inside = add_elements(region, strain.elements, np.ones(rates.shape[1]), np.zeros(len(region)))

    def events(errors: Floats) -> Floats:
        exx, eyy, exy = (rates + errors.reshape(len(errors), *rates.shape)).swapaxes(0, 1)
        by_class = replace(strain, exx=exx, eyy=eyy, exy=exy).events_a_year(
            model.calibration, model.strain_equation, model.strain_factors
        )
        parts = (worth(name) * (own @ inside) for name, own in by_class.items())
        return sum(parts, np.zeros(len(errors)))

    def added(errors: Floats) -> Floats:
        batches = np.array_split(errors, -(-len(errors) // _DRAWS_AT_ONCE))
        return np.concatenate(list(map(events, batches))) - events(np.zeros((1, rates.size)))

    return added
