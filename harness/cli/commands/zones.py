"""`harness zones`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from harness.cli import options, output
from harness.cli.filters import selection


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
    with output.showing_progress():
        from harness.api.figures.fits import plot_zones
        from harness.api.tectonics.zones import zones as measure
        from harness.workspace.folder import Workspace

        filters = selection(start, end, box, min_magnitude, max_depth)
        found = measure(name, catalog or None, **filters, file=file, workspace=workspace)
        drawn = Workspace.at(workspace).report_folder("zones") / f"map-{Path(name).name}.png"
        plot_zones(name, workspace=workspace, file=drawn)
    if json:
        output.print_json({**found, "map": drawn})
        return
    output.print_table(list(found["zones"][0]), (zone.values() for zone in found["zones"]))
    if events := found["catalog"]:
        print(f"\n{events['events']:,} events. Left out: {output.dropped_text(events['dropped'])}.")
    print(f"Map: {drawn}" + (f"\nGrid: {file}" if file else ""))
