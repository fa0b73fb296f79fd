"""From a catalog and a mainshock to its outlook, with the bundled priors and zones."""

from functools import cache
from pathlib import Path

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.datasets.locations import bundled_root
from harness.files import read_json
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.outlook import Outlook, look_ahead
from harness.models.aftershocks.prior import Prior
from harness.models.aftershocks.record import record_of
from harness.models.aftershocks.sequence import Sequence, sequence_of
from harness.randomness import generator_for
from harness.tectonics.zones.sources import load_zones


def priors_path() -> Path:
    return bundled_root() / "forecasts" / "inputs" / "aftershock-priors.json"


@cache
def bundled_prior() -> Prior:
    return Prior.from_record(read_json(priors_path()))


def sequence_until(
    catalog: Catalog | None,
    shock: Mainshock,
    until: np.datetime64,
    radius_km: float | None = None,
    completeness: float | None = None,
) -> Sequence:
    zones, circle = load_zones("usgs"), shock.circle(radius_km)
    zone = zones.names[int(zones.locate(shock.longitude, shock.latitude))]
    record = record_of(catalog, shock, until, circle.radius_km)
    return sequence_of(record, shock, zone, circle.radius_km, completeness)


def outlook_for(
    catalog: Catalog | None,
    shock: Mainshock,
    issued: np.datetime64,
    radius_km: float | None = None,
    completeness: float | None = None,
    seed: int = 1,
) -> Outlook:
    sequence = sequence_until(catalog, shock, issued, radius_km, completeness)
    return look_ahead(sequence, bundled_prior(), issued, generator_for(seed, "aftershocks"))
