"""The sequences before 2010 to which the priors are fitted."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import read_catalog
from harness.definitions.aftershocks import sequence_until
from harness.geometry.sphere import distance_km, unit_vectors
from harness.models.aftershocks.mainshock import Mainshock, mainshocks
from harness.models.aftershocks.sequence import Sequence
from harness.times import DAY, parse_time

END = parse_time("2010-01-01")
_SAME_SECONDS, _SAME_KM = 20, 150.0
_LEAST_REACH = 0.9


@dataclass(frozen=True)
class Source:
    catalog: str
    start: str
    min_magnitude: float
    """Of the mainshocks."""
    borrows_depths: bool = False

    def read(self) -> Catalog:
        events = read_catalog(self.catalog).select(end=END)
        return _with_depths(events) if self.borrows_depths else events

    def mainshocks(self, events: Catalog) -> list[Mainshock]:
        found = (Mainshock.of(events, index) for index in mainshocks(events, self.min_magnitude))
        return [shock for shock in found if shock.time >= parse_time(self.start)]


SOURCES = (
    Source("comcat-global", "1980", 6.8),
    Source("comcat-global", "1990", 6.8, borrows_depths=True),
    Source("gcmt-bundled", "1990", 7.1),
    Source("comcat-california", "1981", 4.7),
    Source("horus", "1990", 4.8),
    Source("nz-mw", "1990", 5.8),
)


def training_sequences(source: Source) -> Iterator[Sequence]:
    """Each for a year, or until 2010."""
    events = source.read()
    for shock in source.mainshocks(events):
        sequence = sequence_until(events, shock, min(shock.time + 365 * DAY, END))
        if sequence.reach >= _LEAST_REACH and sequence.seen_until > 0:
            yield sequence


def _with_depths(events: Catalog) -> Catalog:
    """Depths from Global CMT, for the events that it has too."""
    known = read_catalog("gcmt-bundled")
    leeway = np.timedelta64(_SAME_SECONDS, "s")
    match = np.searchsorted(known.time, events.time - leeway).clip(max=len(known) - 1)
    apart = distance_km(
        unit_vectors(events.longitude, events.latitude),
        unit_vectors(known.longitude[match], known.latitude[match]),
    )
    same = (np.abs(known.time[match] - events.time) <= leeway) & (apart < _SAME_KM)
    return replace(events, depth_km=np.where(same, known.depth_km[match], np.nan))
