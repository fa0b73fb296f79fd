"""Tectonic zones: their shares of the Earth and of a catalog."""

from typing import Any

import numpy as np

from harness.api.result import Result, result
from harness.datasets.catalogs import CatalogLike, CatalogSource
from harness.endings import check_ending
from harness.errors import InputError
from harness.files import PathLike
from harness.geometry.region import Region, RegionLike
from harness.tectonics.zones.sources import load_zones, write_zones
from harness.times import TimeLike
from harness.workspace.folder import Workspace

ZONES_FORMAT = 1
_EVENT_COLUMNS = ("time", "longitude", "latitude", "depth_km", "magnitude", "event_id")


def zones(
    zones: PathLike = "pb2002",
    catalog: CatalogLike | None = None,
    *,
    start: TimeLike | None = None,
    end: TimeLike | None = None,
    region: RegionLike | None = None,
    min_magnitude: float | None = None,
    depth_km: tuple[float, float] | None = None,
    file: PathLike | None = None,
    workspace: PathLike | None = None,
) -> Result:
    """Each zone's share of the Earth, and of a catalog. `plot_zones` draws them.

    `zones` is "pb2002", "usgs", or a .geojson or .grd file. With a catalog, the table "events" has
    each one's zone. `file` receives the five zones as Bird's .grd.

    >>> import harness, json
    >>> from pathlib import Path
    >>> alps = {"type": "Polygon", "coordinates": [[[5, 44], [16, 46], [16, 48], [5, 47], [5, 44]]]}
    >>> feature = {"type": "Feature", "properties": {"name": "Alps"}, "geometry": alps}
    >>> _ = Path("alps.geojson").write_text(json.dumps(feature))
    >>> harness.zones("alps.geojson", "gcmt-bundled").to_pandas()["zone"].tolist()
    ['Alps', 'other']
    """
    check_ending(file, "Bird's grid of zones", [".grd"])
    filters = start, end, region, min_magnitude, depth_km
    if catalog is None and any(value is not None for value in filters):
        raise InputError("the filters choose among a catalog's events. Name one with --catalog.")
    place, events = Workspace.at(workspace), None
    if catalog is not None:
        events = CatalogSource.find(catalog, place.resolve).read()
        events = events.select(
            start=start, end=end, region=region, min_magnitude=min_magnitude, depth_km=depth_km
        )
    loaded = load_zones(str(zones), place.resolve)
    if file is not None:
        write_zones(loaded, file)
    areas = loaded.area_km2(Region.globe(0.1))
    records: list[dict[str, Any]] = [
        {"zone": name, "code": code, "area_km2": round(area), "area_share": area / areas.sum()}
        for code, (name, area) in enumerate(zip(loaded.names, areas, strict=True))
    ]
    tables = {}
    if events is not None:
        zone = loaded.locate(events.longitude, events.latitude)
        for code, record in enumerate(records):
            count = int((zone == code).sum())
            record |= {"events": count, "event_share": count / len(zone) if len(zone) else None}
        columns = {name: getattr(events, name) for name in _EVENT_COLUMNS}
        tables["events"] = columns | {"zone": np.array(loaded.names)[zone]}
    document = {
        "format": ZONES_FORMAT,
        "source": zones,
        "zones": records,
        "catalog": None if events is None else events.summary(),
        "grid": file,
    }
    return result(document, {"zones": []}, tables)
