"""The parts of the study, put together."""

from typing import Any

import numpy as np

from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import read_catalog
from harness.geometry.raster import Raster
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.models.shift.model import Shift
from harness.scoring.targets import targets_of
from harness.studies.papers.shift_2007 import california, worldwide
from harness.studies.papers.shift_2007.depths import depth_comparison
from harness.studies.rows import Findings
from harness.tectonics.plates.pb2002 import load_pb2002
from harness.times import Window

_MODELS = ("shift-neokinema", "shift-plates", "shift-strain")
_CATALOGS = ("gcmt", "comcat-california", "scedc", "centennial", "relm-targets")
_REMARKS = (
    "Bird & Liu (2007) forecast California's long-term seismicity from a kinematic model of 2004, "
    "which is not at hand. The NeoKinema model made for UCERF3 in 2013 stands in for it, so a "
    "forecast may differ by 30%, and a count in today's catalogs by 12%. The rectangle is "
    "31.5-43°N, 113.1-125.4°W, and southern California 32.5-36°N, 115-121°W.",
    "The N-tests take counts as Poisson. Aftershocks make real counts vary more, so a failure "
    "is weaker evidence than its quantile suggests.",
    "The paper gives no ranges for its shares by depth. They may differ by 3 points, or by the 95% "
    "sampling range if that is wider. Local catalogs are read for m > 3 in 1984-2004.",
    "The strain map's totals are those of Bird, Kreemer & Holt (2010).",
)


def run() -> Findings:
    models = {name: california.bundled(name) for name in _MODELS}
    faults, plates, strain = models.values()
    catalogs = {
        name: read_catalog(name, magnitude_constant=HANKS_KANAMORI_CONSTANT) for name in _CATALOGS
    }
    comparisons, tables, counts = california.retrospective(faults, catalogs)
    equation_row, equation_table = california.equations(faults, strain)
    depth_rows, depths = depth_comparison(catalogs, load_pb2002())
    rows = [
        *comparisons,
        *california.plates_only(faults, plates),
        equation_row,
        *california.relm_test(faults, catalogs["relm-targets"]),
        *depth_rows,
        *worldwide.strain_totals(strain),
        *worldwide.class_rates(plates),
    ]
    data = {"counts": counts, "depths": depths, "maps": _maps(models, catalogs["gcmt"])}
    return Findings(rows, data, _REMARKS, (*tables, equation_table))


def _maps(models: dict[str, Shift], gcmt: Catalog) -> dict[str, Any]:
    """Common logarithms of events a year in 10,000 km², and the events that occurred."""
    setting = california.RECTANGLE
    forecasts = {name: setting.forecast(model) for name, model in models.items()}
    first = forecasts[_MODELS[0]]
    raster = Raster.over(first.region)
    years = Window.between(setting.start, setting.end).years
    exposure = raster.sums(first.region.area_km2) / 1e4 * years
    events = targets_of(first, gcmt, setting.start, setting.end).events
    return {
        "lon_edges": raster.lon_edges,
        "lat_edges": raster.lat_edges,
        "densities": {
            name: np.log10(raster.sums(forecast.by_cell) / exposure).round(2)
            for name, forecast in forecasts.items()
        },
        "events": [
            {"longitude": lon, "latitude": lat, "magnitude": size}
            for lon, lat, size in zip(
                events.longitude, events.latitude, events.magnitude, strict=True
            )
        ],
    }
