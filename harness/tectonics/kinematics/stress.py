"""Directions of the greatest horizontal compression, and their interpolation."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Floats
from harness.errors import InputError
from harness.files import PathLike, read_text
from harness.geometry.sphere import EARTH_RADIUS_KM, heading, unit_vectors
from harness.tables.named_table import NamedTable

_SIGMA_OF_QUALITY = {"A": 15.0, "B": 20.0, "C": 25.0, "D": 40.0}  # the World Stress Map's ranks
_AZIMUTH = ("azimuth", "azi", "shmax")
_NO_AZIMUTH = ("", "999")
_NEIGHBOURS, _FEWEST, _REACH_KM, _NEAR_KM = 12, 3, 200.0, 25.0
_LEAST_SIGMA, _GREATEST_SIGMA = np.radians([10, 45])


@dataclass(frozen=True, eq=False)
class StressDirections:
    points: Floats
    """Unit vectors."""
    azimuth: Floats
    sigma: Floats
    """In degrees, as `azimuth` is."""
    dropped: Mapping[str, int] = field(default_factory=dict)

    def at(self, points: Floats) -> tuple[Floats, Floats]:
        """Azimuth and standard deviation in radians; NaN where data are too few or disagree.

        They are the weighted circular mean and scatter of the nearest data.
        """
        chord, nearest = KDTree(self.points).query(points, _NEIGHBOURS)
        km = chord * EARTH_RADIUS_KM
        nearest = np.minimum(nearest, len(self.points) - 1)
        weight = (km < _REACH_KM) / (self.sigma[nearest] ** 2 * (km**2 + _NEAR_KM**2))
        directions = heading(self.points, self.azimuth)[nearest]
        east, north = (np.einsum("pkx,px->pk", directions, heading(points, a)) for a in (90, 0))
        doubled = np.sum(weight * np.exp(2j * np.arctan2(east, north)), axis=1)
        agreement = np.abs(doubled) / np.maximum(weight.sum(axis=1), 1e-300)
        sigma = np.maximum(np.sqrt(-np.log(np.clip(agreement, 1e-9, 1)) / 2), _LEAST_SIGMA)
        known = (np.count_nonzero(weight, axis=1) >= _FEWEST) & (sigma < _GREATEST_SIGMA)
        return np.where(known, np.angle(doubled) / 2, np.nan), np.where(known, sigma, np.nan)


def read_stress(path: PathLike) -> StressDirections:
    """A table of lon, lat and azimuth, with a `sigma` in degrees or a `quality` from A to E."""
    table = NamedTable.parse(read_text(path), path)
    blank = np.isin(table.texts(*_AZIMUTH), _NO_AZIMUTH)
    sigma = np.full(len(blank), _SIGMA_OF_QUALITY["C"])
    if table.has("quality") and not table.has("sigma"):
        ranks = [text.upper()[:1] for text in table.texts("quality")]
        table.refuse(~np.isin(ranks, list("ABCDEX")), "the quality must be one of A to E.")
        sigma = np.array([_SIGMA_OF_QUALITY.get(rank, np.nan) for rank in ranks])
    poor = np.isnan(sigma) & ~blank
    kept = np.flatnonzero(~blank & ~poor)
    if not len(kept):
        raise InputError(f"{path}: no row has an azimuth of quality A to D. Leave the file out.")
    table = NamedTable(
        path, table.header, [table.rows[k] for k in kept], [table.lines[k] for k in kept]
    )
    azimuth = table.numbers(*_AZIMUTH)
    sigma = table.numbers("sigma") if table.has("sigma") else sigma[kept]
    table.refuse((np.abs(azimuth) > 360) | (sigma <= 0), "give degrees, and a sigma above 0.")
    counts = {"with no azimuth": int(blank.sum()), "of quality E": int(poor.sum())}
    dropped = {reason: count for reason, count in counts.items() if count}
    return StressDirections(unit_vectors(*table.points()), azimuth, sigma, dropped)
