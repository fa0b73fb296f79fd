"""`harness velocity`."""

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
    from harness.api.tectonics import plates

    try:
        lon, lat = map(float, at.split(","))
    except ValueError:
        raise InputError(f"point {at!r}: write LON,LAT in degrees, as in -122.4,37.8.") from None
    found = plates.velocity(lon, lat, relative_to, plate=plate)
    if json:
        output.print_json(found)
    else:
        output.print_table(["point", at], found.items())
