"""Depths in worldwide catalogs against those in California's own (the paper's figures 1 to 3)."""

from typing import Any

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.geometry.region import Region
from harness.geometry.sphere import distance_km, unit_vectors
from harness.models.shift.depth_shares import SHALLOW_KM
from harness.studies.rows import Row
from harness.tectonics.classification.assignment import classify
from harness.tectonics.plates.model import PlateModel

_MATCH_TIME, _MATCH_MAGNITUDE, _MATCH_KM = np.timedelta64(60, "s"), 0.9, 180
_LEAST_TOLERANCE = 3.0
_ABOVE_3 = 3.0001


def depth_comparison(
    catalogs: dict[str, Catalog], plates: PlateModel
) -> tuple[list[Row], dict[str, Any]]:
    """Rows, and each sample's share of events above each kilometre."""
    shallow = 0, SHALLOW_KM
    gcmt = catalogs["gcmt"].select(
        start="1977", end="2002-10-01", min_magnitude=5.663, depth_km=shallow
    )
    classified = classify(gcmt, plates)
    ctf, sub = (
        classified.events.take((classified.boundary_class == name) & ~classified.in_orogen)
        for name in ("CTF", "SUB")
    )
    hypocentres = catalogs["centennial"].select(end="2000")
    ctf_moved, sub_moved = _relocated(ctf, hypocentres), _relocated(sub, hypocentres)

    def local(name: str, *box: float) -> Floats:
        events = catalogs[name].select(
            start="1984", end="2005", region=Region.box(*box), min_magnitude=_ABOVE_3
        )
        return events.depth_km[events.depth_km <= SHALLOW_KM]

    south = local("scedc", -121, -115, 32.5, 36)
    state = local("comcat-california", -125.4, -113.1, 31.5, 40)
    cascadia = local("comcat-california", -126, -120, 40, 43)
    rows = [
        _percent("Global CMT, CTF: at 15 km or deeper", 94, ctf.depth_km >= 15),
        _percent("Centennial, CTF: at 15 km or deeper", 81, ctf_moved >= 15),
        _percent("Southern California: at 14 km or shallower", 96, south <= 14),
        _percent("California south of 40°N: at 14 km or shallower", 95, state <= 14),
        _percent("California south of 40°N: at 30 km or shallower", 99.9, state <= 30, 0.3),
        _subduction_row(sub_moved),
        _percent("Cascadia: deeper than 30 km", 6, cascadia > 30),
    ]
    samples = {
        "Continental transforms": {
            "Global CMT": ctf.depth_km,
            "Centennial": ctf_moved,
            "SCEDC": south,
            "ComCat, south of 40°N": state,
        },
        "Subduction": {
            "Global CMT": sub.depth_km,
            "Centennial": sub_moved,
            "ComCat, Cascadia": cascadia,
        },
    }
    levels = np.arange(0, SHALLOW_KM + 0.1, 0.25)
    curves = {
        setting: {
            f"{name} ({len(depths):,})": (depths <= levels[:, None]).mean(axis=1).round(4)
            for name, depths in group.items()
        }
        for setting, group in samples.items()
    }
    return rows, {"depth_km": levels, "curves": curves}


def _subduction_row(depths: Floats) -> Row:
    row = _percent("Centennial, SUB: deeper than 30 km", 51, depths > 30)
    between = float(np.mean((depths > 30) & (depths <= SHALLOW_KM)))
    return row.because(
        f"the paper does not say how it counted events below {SHALLOW_KM} km",
        row.is_closed_by(100 * between),
        f"{np.mean(depths > SHALLOW_KM):.1%} of ours lie below {SHALLOW_KM} km, and {between:.1%} "
        "between that and 30",
    )


def _relocated(events: Catalog, hypocentres: Catalog) -> Floats:
    """The depths of the hypocentres that match centroids by the paper's rule."""
    firsts = np.searchsorted(hypocentres.time, events.time - _MATCH_TIME)
    lasts = np.searchsorted(hypocentres.time, events.time + _MATCH_TIME)
    theirs, ours = (unit_vectors(each.longitude, each.latitude) for each in (hypocentres, events))
    depths = []
    for row, near in enumerate(map(slice, firsts, lasts)):
        alike = np.abs(hypocentres.magnitude[near] - events.magnitude[row]) <= _MATCH_MAGNITUDE
        alike &= distance_km(theirs[near], ours[row]) <= _MATCH_KM
        depths += hypocentres.depth_km[near][alike][:1].tolist()
    return np.array([depth for depth in depths if not np.isnan(depth)])


def _percent(what: str, published: float, hits: Bools, least: float = _LEAST_TOLERANCE) -> Row:
    sampling = 1.96 * np.sqrt(published * (100 - published) / len(hits))
    return Row(
        f"{what}, %",
        published,
        100 * float(hits.mean()),
        round(max(least, float(sampling)), 1),
        f"of {len(hits):,} events",
    )
