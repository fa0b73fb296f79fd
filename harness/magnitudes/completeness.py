"""The magnitude above which one set of events misses hardly any.

The magnitudes are fitted with Gutenberg and Richter's law, thinned by a chance of detection that
rises as a normal distribution does (Ogata & Katsura 1993), or else plainly cut.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from harness.arrays import Floats
from harness.magnitudes.rounding import Rounding

MIN_EVENTS = 50
_FEW_EVENTS = 30
_BIN = 0.05
_WIDTHS = np.array([0.02, 0.07, 0.12, 0.18, 0.25, 0.33, 0.42, 0.55])
_B_VALUES = np.geomspace(0.5, 2.4, 24)
_STRAY_SHARE = 0.005
_HEAP_SHARE = 0.4
_MISSING_SHARE = 0.03
_FADING_NATS = 2.5  # what a gradual loss must gain over a plain cut
_ENOUGH = 3000  # past this, a sample's small departures from the law would decide


@dataclass(frozen=True)
class Shape:
    magnitude: float
    """The lowest reported value from which hardly an event is missing."""
    b_value: float


def completeness_magnitude(magnitudes: Floats) -> float | None:
    """The continuous magnitude from which no events seem missing; None from fewer than 50."""
    if len(magnitudes) < MIN_EVENTS:
        return None
    rounding = Rounding.of(magnitudes)
    complete = shape_of(magnitudes, rounding).magnitude
    return complete if rounding.step < 0.05 else round(float(rounding.threshold(complete)), 2)


def log_shares(centres: Floats, half_seen: Floats, width: Floats, b_value: Floats) -> Floats:
    """For each curve, as the arrays broadcast, the log of every bin's share, on a last axis."""
    offsets = centres - half_seen[..., None]
    density = 10 ** (-b_value[..., None] * offsets) * ndtr(offsets / width[..., None])
    density /= density.sum(axis=-1, keepdims=True)
    return np.log(density + 1e-3 * float(centres[1] - centres[0]))


def shape_of(
    magnitudes: Floats, rounding: Rounding, b_value: float = 1.0, b_spread: float = 0.3
) -> Shape:
    """Where these magnitudes become complete. The b-value has a log-normal prior."""
    floor = float(np.quantile(magnitudes, _STRAY_SHARE, method="lower"))
    values, repeats = np.unique(magnitudes, return_counts=True)
    larger = magnitudes[magnitudes > values[repeats.argmax()]]
    # One value given to every felt event, or to every one of unknown size, is no record.
    if repeats.max() > _HEAP_SHARE * len(magnitudes) + 5 and rounding.step < 0.2 and len(larger):
        return shape_of(larger, rounding, b_value, b_spread)
    if rounding.step < 0.05:
        # The smallest of a few events lies above the cut by their mean spacing there.
        floor -= (len(magnitudes) < _FEW_EVENTS) / (math.log(10) * b_value * len(magnitudes))
        floor = math.floor(round(floor * 100, 4)) / 100
    edge = float(rounding.threshold(floor))
    rises = rounding.spread(magnitudes[magnitudes >= floor - 1e-9]) - edge
    top = float(np.clip(rises.max(), 0, 8))
    centres = np.arange(_BIN / 2, top + 1.5, _BIN)
    bins = np.minimum(rises[rises >= 0] / _BIN, len(centres) - 1).astype(np.int64)
    counts = np.bincount(bins, minlength=len(centres)) * min(_ENOUGH / len(rises), 1)
    half_seen = np.arange(-0.5, min(float(np.quantile(rises, 0.8)), 4) + 0.3, _BIN)
    prior = (np.log(_B_VALUES / b_value) / b_spread) ** 2 / 2

    def heights(half_seen: Floats, widths: Floats) -> Floats:
        """By b-value, magnitude of half detection and width."""
        seen = ndtr((centres - half_seen[:, None, None]) / widths[:, None]) + 1e-4 * 10.0 ** (
            np.minimum(centres - half_seen[:, None, None], 0)
        )
        law = 10 ** (-_B_VALUES[:, None] * centres)
        totals = np.einsum("bk,hwk->bhw", law, seen)
        own = (np.log(law) @ counts - prior)[:, None, None] + np.log(seen) @ counts
        result: Floats = own - counts.sum() * np.log(totals)
        return result

    cut, fading = heights(np.array([-9.0]), _WIDTHS[:1]), heights(half_seen, _WIDTHS)
    if fading.max() - cut.max() < _FADING_NATS:
        return Shape(round(floor, 6), float(_B_VALUES[cut.argmax()]))
    b, half, width = np.unravel_index(fading.argmax(), fading.shape)
    law = 10 ** (-_B_VALUES[b] * centres)
    lost = law * ndtr((half_seen[half] - centres) / _WIDTHS[width])
    missing = np.cumsum(lost[::-1])[::-1] / np.cumsum(law[::-1])[::-1]
    rise = _BIN * int(np.argmax(missing <= _MISSING_SHARE))
    complete = reported_from(edge + rise, rounding) if rise else floor
    return Shape(round(max(complete, floor), 6), float(_B_VALUES[b]))


def reported_from(threshold: float, rounding: Rounding) -> float:
    """A value to count from that takes in next to nothing below the continuous `threshold`."""
    for grid in rounding.grids:
        if grid.step > 0.05 and grid.share > 0.9:
            return math.floor(float(grid.first_from(threshold + grid.step / 4)) * 100 + 1e-3) / 100
    # Halfway between tenths suits any part of the magnitudes that is rounded to them.
    return round(math.ceil(threshold * 10 + 0.25) / 10 - 0.05, 2)
