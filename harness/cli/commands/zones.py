"""`harness zones`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from harness.cli import options, output
from harness.cli.filters import filtered
from harness.errors import InputError

if TYPE_CHECKING:
    from harness.catalogs.catalog import Catalog
    from harness.tectonics.zones.partition import Zones

ZONES_FORMAT = 1


def zones(
    name: Annotated[
        str, Option("--zones", metavar="Z", help="pb2002, usgs, FILE.geojson or FILE.grd.")
    ] = "pb2002",
    catalog: Annotated[
        list[str] | None, Option(metavar="NAME_OR_FILE", help="Count its events in each zone.")
    ] = None,
    start: options.Start = None,
    end: options.End = None,
    box: options.Box = None,
    min_magnitude: options.MinMagnitude = None,
    max_depth: options.MaxDepth = None,
    file: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE.grd", help="Write the five zones as Bird's grid."),
    ] = None,
    workspace: options.WorkspaceDir = None,
    json: options.Json = False,
) -> None:
    """Map tectonic zones, and give each one's share of the Earth and of a catalog."""
    filters = start, end, box, min_magnitude, max_depth
    if not catalog and any(value is not None for value in filters):
        raise InputError("the filters choose among a catalog's events. Name one with --catalog.")
    with output.showing_progress():
        from harness.datasets.catalogs import CatalogSource
        from harness.tectonics.zones.sources import load_zones, write_zones
        from harness.workspace.folder import Workspace

        place = Workspace.at(workspace)
        events = None
        if catalog:
            events = filtered(CatalogSource.find(catalog, place.resolve).read(), *filters)
        loaded = load_zones(name, place.resolve)
        if file is not None:
            write_zones(loaded, file)
        document: dict[str, Any] = {
            "format": ZONES_FORMAT,
            "source": name,
            "zones": _shares(loaded, events),
            "catalog": None if events is None else events.summary(),
            "map": _saved_map(loaded, Path(name).name, place.report_folder("zones")),
            "grid": file,
        }
    if json:
        output.print_json(document)
        return
    output.print_table(list(document["zones"][0]), (zone.values() for zone in document["zones"]))
    if events is not None:
        print(f"\n{len(events):,} events. Left out: {output.dropped_text(events.dropped)}.")
    print(f"Map: {document['map']}" + (f"\nGrid: {file}" if file else ""))


def _shares(zones: "Zones", events: "Catalog | None") -> list[dict[str, Any]]:
    from harness.geometry.region import Region

    areas = zones.area_km2(Region.globe(0.1))
    records = [
        {"zone": name, "code": code, "area_km2": round(area), "area_share": area / areas.sum()}
        for code, (name, area) in enumerate(zip(zones.names, areas, strict=True))
    ]
    if events is not None:
        zone = zones.locate(events.longitude, events.latitude)
        for code, record in enumerate(records):
            count = int((zone == code).sum())
            record |= {"events": count, "event_share": count / len(zone) if len(zone) else None}
    return records


def _saved_map(zones: "Zones", name: str, folder: Path) -> Path:
    from harness.plots.drawing import styled
    from harness.plots.zone_map import map_of
    from harness.reports.rendering import save_pictures

    with styled():
        drawn = map_of(zones, name)
    save_pictures([drawn], folder)
    return folder / f"{drawn.name}.png"
