"""`harness convert`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output

LatitudeFirst = Annotated[
    bool,
    Option("--latitude-first", help="Latitudes come first in files that do not show their order."),
]


def convert(
    source: Annotated[Path, Argument(help="A forecast file.")],
    target: Annotated[
        Path, Argument(help="To write: .dat, .csv or .xml, with or without .gz; .h5; .nc or .tif.")
    ],
    format: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="relm, csv, xml, quadtree-csv, quadtree-ascii, hdf5, floatcsep-hdf5, netcdf or "
            "geotiff. [default: by the target's ending]",
        ),
    ] = None,
    latitude_first: LatitudeFirst = False,
    json: options.Json = False,
) -> None:
    """Write a forecast in another format."""
    with output.showing_progress():
        from harness.forecasts.formats.files import (
            format_for,
            format_named,
            read_forecast,
            write_forecast,
        )

        format_named(target, format)  # refused before the reading, not after
        forecast = read_forecast(source, latitude_first=latitude_first)
        format = format_for(forecast, target, format)
        warnings = [*forecast.warnings, *write_forecast(forecast, target, format)]
    cells, bins = forecast.shape
    if json:
        sizes = {"expected": forecast.total, "cells": cells, "magnitude_bins": bins}
        output.print_json({"file": target, "format": format, **sizes, "warnings": warnings})
    else:
        print(
            f"{target} ({format}): {forecast.total:.6g} events in {cells:,} cells by {bins} "
            "magnitude bins."
        )
    output.print_warnings(warnings)
