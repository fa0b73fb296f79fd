"""`harness plot`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import options, output
from harness.cli.filters import selection


class Kinds(StrEnum):
    MAP = "map"
    FREQUENCY = "magnitude-frequency"
    TIME = "magnitude-time"


def plot(
    files: Annotated[
        list[str], Argument(help="A catalog's name or files, a forecast, or two for their ratio.")
    ],
    file: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The figure: .png, .svg or .pdf.")
    ],
    kind: Annotated[
        Kinds | None, Option(help="[default: all three of a catalog, the map of a forecast]")
    ] = None,
    catalog: Annotated[
        list[str] | None, Option(metavar="NAME_OR_FILE", help="Events to mark on a forecast.")
    ] = None,
    start: options.Start = None,
    end: options.End = None,
    box: options.Box = None,
    region: options.Within = None,
    min_magnitude: options.MinMagnitude = None,
    max_depth: options.MaxDepth = None,
    json: options.Json = False,
) -> None:
    """Draw a catalog, a forecast's rates with the events, or the ratio of two forecasts."""
    with output.showing_progress():
        from harness.api.figures import values

        filters = selection(start, end, box, min_magnitude, max_depth, region)
        values.plot(files, kind and kind.value, catalog=catalog or None, file=file, **filters)
    if json:
        output.print_json({"file": file})
    else:
        print(f"Figure: {file}")
