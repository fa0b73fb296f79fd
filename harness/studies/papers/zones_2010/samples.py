"""The paper's two selections of Global CMT by zone, under each reading that its text allows."""

from dataclasses import dataclass

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import read_catalog
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.studies.papers.zones_2010.published import ALL
from harness.tectonics.plates.crust import Crust
from harness.tectonics.plates.model import PlateModel
from harness.tectonics.zones.partition import FIVE_ZONES, Zones
from harness.tectonics.zones.rules import assign_zones

ByZone = dict[str, Floats]
"""Magnitudes in each zone, and in all."""

OURS = "this study"
_START, _DEPTH_KM = "1982-01-01", (0, 70)
# Section 3 gives this as the end of the authors' catalog, which is before the end of Table 1.
_CATALOG_END = "2008-01-01"
# The most that location errors can carry an event past the end of a step (Bird & Kagan 2004).
_SQUARE_ENDS_KM = 65


@dataclass(frozen=True)
class Selection:
    end: str
    threshold: float
    magnitude_constant: float

    def of(self, catalog: Catalog) -> Catalog:
        return catalog.with_magnitude_constant(self.magnitude_constant).select(
            start=_START, end=self.end, min_magnitude=self.threshold, depth_km=_DEPTH_KM
        )


FIRST = Selection("2008-04-01", 5.6, HANKS_KANAMORI_CONSTANT)
SECOND = Selection("2007-04-01", 5.55, 9.0)


def readings(zones: Zones, model: PlateModel, crust: Crust) -> list[dict[str, ByZone]]:
    """For the first and the second selection: ours, then each other reading, one change each."""
    centroids, hypocentres = read_catalog("gcmt"), read_catalog("gcmt", origin="hypocentre")

    def on_grid(events: Catalog) -> ByZone:
        return _split(events, zones.locate(events.longitude, events.latitude))

    def off_grid(events: Catalog, square_ends_km: float | None = None) -> ByZone:
        place = events.longitude, events.latitude
        return _split(events, assign_zones(model, crust, *place, square_ends_km))

    def of(selection: Selection) -> dict[str, ByZone]:
        events = selection.of(centroids)
        return {
            OURS: on_grid(events),
            "a catalog that ends with 2007": on_grid(events.select(end=_CATALOG_END)),
            "hypocentres for centroids": on_grid(selection.of(hypocentres)),
            "the rules at each event, with no grid": off_grid(events),
            f"no grid, and bands cut square {_SQUARE_ENDS_KM} km past each step": off_grid(
                events, _SQUARE_ENDS_KM
            ),
        }

    return [of(FIRST), of(SECOND)]


def _split(events: Catalog, zone: Ints) -> ByZone:
    by_zone = {name: events.magnitude[zone == code] for code, name in enumerate(FIVE_ZONES)}
    return {**by_zone, ALL: events.magnitude}
