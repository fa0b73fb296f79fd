"""`harness aftershocks`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from harness.cli import options, output


class Periods(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    YEAR = "year"


def aftershocks(
    catalog: Annotated[
        list[str] | None,
        Option(metavar="NAME_OR_FILE", help="The events. Repeat it for several files."),
    ] = None,
    mainshock: Annotated[
        str | None,
        Option(metavar="ID_OR_TIME", help="[default: the catalog's latest large event]"),
    ] = None,
    issued: Annotated[
        str | None, Option(metavar="T", help="Use only earlier events. [default: now]")
    ] = None,
    radius_km: Annotated[
        float | None,
        Option(metavar="R", help="Around the epicentre. [default: the rupture length, 50 or more]"),
    ] = None,
    min_magnitudes: Annotated[
        str, Option(metavar="LIST", help="Count the events at or above each.")
    ] = "3,4,5,6,7",
    place: Annotated[str | None, Option(metavar="LON,LAT", help="A scenario's epicentre.")] = None,
    magnitude: Annotated[float | None, Option(metavar="M", help="A scenario's size.")] = None,
    depth_km: Annotated[float | None, Option(metavar="KM", help="A scenario's depth.")] = None,
    completeness: Annotated[
        float | None,
        Option(metavar="M", help="The completeness magnitude in quiet times. [default: estimated]"),
    ] = None,
    origin: options.Origin = options.Origins.CENTROID,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same forecast.")] = 1,
    folder: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FOLDER", help="For a page, a grid and catalogs."),
    ] = None,
    period: Annotated[Periods, Option(help="Of the figures, grid and catalogs.")] = Periods.WEEK,
    json: options.Json = False,
) -> None:
    """Forecast the aftershocks of a large earthquake, for a day, a week, a month and a year."""
    with output.showing_progress():
        from harness.api.aftershocks import issuing
        from harness.cli.aftershock_output import print_forecast

        document = issuing.aftershocks(
            catalog or None,
            mainshock,
            issued,
            radius_km=radius_km,
            min_magnitudes=options.parse_numbers(min_magnitudes, "--min-magnitudes", "3,5,6,7"),
            place=None if place is None else options.parse_numbers(place, "--place", "142.4,38.3"),
            magnitude=magnitude,
            depth_km=depth_km,
            completeness=completeness,
            origin=origin.value,
            seed=seed,
            folder=folder,
            period=period.value,
        )
    if json:
        output.print_json(document)
    else:
        print_forecast(document)
        if folder:
            print(f"\nPage: {folder / document['files']['page']}")
    output.print_warnings(document["warnings"])
