"""`harness download`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from harness.cli import options, output


def download(
    start: Annotated[str, Option(metavar="T", help="Take events from this UTC time on.")],
    file: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="Write the events as ComCat CSV.")
    ],
    end: options.End = None,
    box: options.Box = None,
    min_magnitude: options.MinMagnitude = None,
    max_depth: options.MaxDepth = None,
    service: Annotated[
        str | None,
        Option(
            metavar="NAME|URL",
            help="An FDSN event service: ingv, geonet, isc, emsc, scedc, another name, or an "
            "address. [default: comcat]",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Download events from ComCat or another FDSN event service."""
    with output.showing_progress():
        from harness.api import outside_data
        from harness.datasets.regions import parse_box

        record = outside_data.download(
            file,
            start=start,
            end=end,
            box=None if box is None else parse_box(box),
            min_magnitude=min_magnitude,
            max_depth_km=max_depth,
            service=service,
        )
    if json:
        output.print_json(record)
    else:
        print(f"Wrote {record['events']:,} events from {record['service']} to {file}")
    output.print_warnings(record["warnings"])
