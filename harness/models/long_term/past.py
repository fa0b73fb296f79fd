"""The events that a map may learn from, as arrays."""

from dataclasses import dataclass, fields

import numpy as np

from harness.arrays import Floats, Ints, Times, digest
from harness.geometry.sphere import EARTH_RADIUS_KM, unit_vectors
from harness.models.long_term.sequences import triggering
from harness.models.request import Request
from harness.models.smoothing.stretching import nodal_strikes
from harness.times import DAY

_MARGIN_KM = 100.0
_EPOCH = np.datetime64("2000-01-01")


def years_of(time: Times | np.datetime64) -> Floats:
    return np.asarray((time - _EPOCH) / DAY / 365.25)


@dataclass(frozen=True, eq=False)
class Past:
    """Events in and near a region, in order of time. No column knows of a later event."""

    years: Floats
    longitude: Floats
    latitude: Floats
    magnitude: Floats
    cell: Ints
    """-1 outside the region."""
    triggering: Floats
    planes: np.ndarray
    """[event, plane]: the doubled strikes of `nodal_strikes`."""

    @classmethod
    def of(cls, request: Request) -> "Past":
        deep_enough = request.history.select(depth_km=request.depth_km)
        events = deep_enough.select(region=request.region.surroundings(_MARGIN_KM))
        lon, lat, size = events.longitude, events.latitude, np.array(events.magnitude)
        years, planes = years_of(events.time), np.full((len(events), 2), np.nan, dtype=complex)
        if (known := np.isfinite(events.tensor_nm[:, 0])).any():
            planes[known] = nodal_strikes(events.tensor_nm[known]).T
        rates = triggering(unit_vectors(lon, lat) * EARTH_RADIUS_KM, years, size)
        return cls(years, lon, lat, size, request.region.locate(lon, lat), rates, planes)

    def __len__(self) -> int:
        return len(self.years)

    def __getitem__(self, which: np.ndarray | slice) -> "Past":
        return Past(*(getattr(self, column.name)[which] for column in fields(self)))

    @property
    def fingerprint(self) -> str:
        return digest(*(getattr(self, column.name) for column in fields(self)))

    @property
    def points_km(self) -> Floats:
        return unit_vectors(self.longitude, self.latitude) * EARTH_RADIUS_KM

    def before(self, time: np.datetime64) -> "Past":
        return self[: int(np.searchsorted(self.years, years_of(time)))]

    def largest(self, count: float) -> "Past":
        """Among events of one size, the later are taken."""
        return self[np.sort(np.lexsort((-self.years, -self.magnitude))[: int(count)])]

    def independence(self, background: Floats | float) -> Floats:
        """The chance that each is no aftershock, where other events come at this rate."""
        return 1 / (1 + self.triggering / background)
