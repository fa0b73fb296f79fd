"""`harness forecast`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output
from harness.wording import counted


def forecast(
    model: Annotated[str, Argument(help="A name, such as smoothed, or a model's TOML file.")],
    region: Annotated[
        str,
        Option(
            metavar="R", help="relm, italy, nz, global:CELL, W,E,S,N:CELL or FILE.geojson:CELL."
        ),
    ],
    start: Annotated[str, Option(metavar="T", help="When the forecast is issued and opens.")],
    end: Annotated[str, Option(metavar="T", help="When it closes.")],
    file: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")],
    catalog: Annotated[
        list[str] | None,
        Option(metavar="NAME_OR_FILE", help="The events to learn from. [default: gcmt-bundled]"),
    ] = None,
    magnitudes: Annotated[
        str, Option(metavar="MIN:MAX:STEP", help="Lower edges of the bins.")
    ] = "4.95:8.95:0.1",
    depth_km: options.DepthRange = None,
    history_start: options.HistoryStart = None,
    magnitude_constant: options.MagnitudeConstant = 9.1,
    origin: options.Origin = options.Origins.CENTROID,
    workspace: options.WorkspaceDir = None,
    allow_programs: options.AllowPrograms = False,
    json: options.Json = False,
) -> None:
    """Write one model's forecast, made from the events before its start."""
    with output.showing_progress():
        from harness.api.issuing import make_forecast
        from harness.datasets.regions import region_named
        from harness.forecasts.forecast import noted
        from harness.forecasts.formats.files import (
            FOR_MAPS,
            check_writable,
            format_named,
            write_forecast,
        )
        from harness.geometry.bins import MagnitudeBins
        from harness.workspace.folder import Workspace

        grid = region_named(region, Workspace.at(workspace).resolve)
        sizes = MagnitudeBins.parse(magnitudes)
        check_writable(file, len(grid), len(sizes))
        made = make_forecast(
            model,
            grid,
            start,
            end,
            catalog=catalog or "gcmt-bundled",
            magnitudes=sizes,
            depth_km=options.parse_depths(depth_km),
            history_start=history_start,
            magnitude_constant=magnitude_constant,
            origin=origin.value,
            workspace=workspace,
            allow_programs=allow_programs,
        )
        notes = write_forecast(made, file)
        if format_named(file) in FOR_MAPS:
            made = noted(made, *notes)
    cells, bins = made.shape
    if json:
        output.print_json(
            {
                "model": model,
                "file": file,
                "catalog": made.details["catalog"],
                "expected": made.total,
                "cells": cells,
                "magnitude_bins": bins,
                "depth_km": made.depth_km,
                "by_term": dict(zip(made.terms, made.by_term, strict=False)),
                "details": made.details,
                "warnings": made.warnings,
            }
        )
    else:
        print(
            f"{file}: {made.total:.4g} events expected at magnitude {made.magnitudes.minimum:g} "
            f"and above, {made.depth_km[0]:g} to {made.depth_km[1]:g} km deep, in {cells:,} cells "
            f"by {bins} magnitude bins.\nCatalog: {made.details['catalog']}, with "
            f"{counted(made.details['catalog_events'])} before the start."
        )
        if span := made.details.get("total_range"):
            print(
                "The inversion's errors put that expectation between {lower:.4g} and {upper:.4g} "
                "({level:.0%}). SHIFT's calibration and chance add to this.".format(**span)
            )
        for sentence in made.details.get("account", ()):
            print(f"- {sentence}")
    output.print_warnings(made.warnings)
