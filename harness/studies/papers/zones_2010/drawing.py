"""The paper's Figures 1 to 3, from our results."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from harness.magnitudes.fitting import TaperedFit
from harness.magnitudes.summary import surface_record
from harness.magnitudes.tapered import TaperedLaw
from harness.plots.drawing import FAIL, INK, MUTED, Picture, new_axes, picture
from harness.plots.magnitude_figures import draw_counts, draw_surface
from harness.plots.zone_map import draw_zones, zone_pixels
from harness.studies.papers.zones_2010.published import TABLE_1
from harness.studies.papers.zones_2010.samples import FIRST, ByZone
from harness.tectonics.zones.partition import Zones

_PACIFIC_CENTRED = (0.0, 360.0, -90.0, 90.0)
_OPEN_CORNER = 10.0  # what the paper draws in place of an open limit
_SURFACES = ("active continent", "slow ridge")


def figure_data(zones: Zones, sample: ByZone, fits: Mapping[str, TaperedFit]) -> dict[str, Any]:
    """All that `figures` needs. The map is kept as runs of equal pixels."""
    pixels = zone_pixels(zones, _PACIFIC_CENTRED)
    starts = np.flatnonzero(np.diff(pixels.ravel(), prepend=-1))
    return {
        "map": {
            "names": zones.names,
            "rows": len(pixels),
            "codes": pixels.ravel()[starts],
            "runs": np.diff(starts, append=pixels.size),
        },
        "surfaces": {zone: surface_record(sample[zone], fits[zone]) for zone in _SURFACES},
        "zones": {
            zone: {
                "magnitudes": np.sort(sample[zone]).round(4),
                "beta": fit.beta,
                "corner": fit.corner_magnitude,
                "corner_range": fit.corner_range,
            }
            for zone, fit in fits.items()
        },
    }


def figures(data: Mapping[str, Any]) -> Iterator[Picture]:
    saved = data["map"]
    pixels = np.repeat(saved["codes"], saved["runs"]).reshape(saved["rows"], -1)
    yield draw_zones(tuple(saved["names"]), pixels, _PACIFIC_CENTRED, "pb2002")
    for zone, fit in data["zones"].items():
        yield _frequency(zone, fit)
    for zone, surface in data["surfaces"].items():
        yield _surface(zone, surface)


def _frequency(zone: str, fit: Mapping[str, Any]) -> Picture:
    axes, magnitudes, published = new_axes(), fit["magnitudes"], TABLE_1[zone]
    sizes = np.linspace(FIRST.threshold, max(magnitudes) + 0.3, 100)

    def curve(events: int, beta: float, corner: float | None, **style: Any) -> None:
        law = TaperedLaw(beta, corner or _OPEN_CORNER)
        axes.plot(sizes, events * law.survival(sizes, FIRST.threshold), linewidth=0.8, **style)

    ours = TaperedLaw(fit["beta"], fit["corner"] or _OPEN_CORNER)
    draw_counts(axes, magnitudes, FIRST.threshold, ours, "Global CMT; our fit is dotted", INK)
    for limit, label in zip(fit["corner_range"], ("its corner's 95% limits", None), strict=True):
        curve(len(magnitudes), ours.beta, limit, color=MUTED, label=label)
    law = published.beta.value, published.corner.value
    curve(published.events, *law, color=FAIL, linestyle="--", label="published fit")
    axes.set_title(zone)
    axes.legend(loc="lower left")
    description = f"Earthquakes by size, {zone}, after Figure 2. An open limit is drawn at 10."
    return picture(axes, f"sizes-{zone.replace(' ', '-')}", description)


def _surface(zone: str, surface: Mapping[str, Any]) -> Picture:
    axes, published = new_axes(), TABLE_1[zone]
    draw_surface(axes, surface)
    axes.plot(published.corner.value, published.beta.value, "o", color=FAIL)
    axes.set_title(zone)
    description = f"Likelihood, {zone}, after Figure 3. The cross is our fit, the dot the paper's."
    return picture(axes, f"likelihood-{zone.replace(' ', '-')}", description)
