"""`harness velocity`."""

import math
from typing import Annotated

from typer import Option

from harness.cli import options, output
from harness.errors import InputError


def velocity(
    at: Annotated[str, Option(metavar="LON,LAT", help="The point, in degrees.")],
    relative_to: Annotated[str, Option(metavar="PLATE", help="The fixed plate, such as NA.")],
    plate: Annotated[
        str | None, Option(help="The moving plate, such as PA. [default: the one at the point]")
    ] = None,
    json: options.Json = False,
) -> None:
    """One plate's velocity relative to another at a point, from the poles of PB2002."""
    from harness.geometry.sphere import heading, unit_vectors
    from harness.tectonics.plates.pb2002 import load_pb2002

    try:
        lon, lat = map(float, at.split(","))
    except ValueError:
        lon = lat = math.nan
    if not (abs(lon) <= 360 and abs(lat) <= 90):
        raise InputError(f"point {at!r}: write LON,LAT in degrees, as in -122.4,37.8.")
    model, point = load_pb2002(), unit_vectors(lon, lat)
    moving, fixed = (plate or str(model.plate_at(lon, lat))).upper(), relative_to.upper()
    north, east = (heading(point, [0, 90]) @ model.velocity(moving, fixed, point)).tolist()
    found = {
        "plate": moving,
        "relative_to": fixed,
        "east_mm_a": east,
        "north_mm_a": north,
        "speed_mm_a": math.hypot(east, north),
        "azimuth": math.degrees(math.atan2(east, north)) % 360,
        "in_orogen": bool(model.in_orogen(lon, lat)),
    }
    if json:
        output.print_json(found)
    else:
        output.print_table(["point", at], found.items())
