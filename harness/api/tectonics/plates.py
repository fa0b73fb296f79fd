"""The motion of plates."""

import math

from harness.api.result import Result, result
from harness.errors import InputError
from harness.geometry.sphere import heading, unit_vectors
from harness.tectonics.plates.pb2002 import load_pb2002


def velocity(
    longitude: float, latitude: float, relative_to: str, *, plate: str | None = None
) -> Result:
    """A plate's velocity at a point, relative to another, from the poles of PB2002.

    `plate` is by default the one at the point. It needs the data set `pb2002`.

    >>> import harness
    >>> round(harness.velocity(-122.4, 37.8, "NA", plate="PA")["speed_mm_a"])
    46
    """
    if not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise InputError(
            f"the point {longitude:g}, {latitude:g} is off the Earth. Give LON,LAT in degrees."
        )
    model, point = load_pb2002(), unit_vectors(longitude, latitude)
    moving, fixed = (plate or str(model.plate_at(longitude, latitude))).upper(), relative_to.upper()
    north, east = (heading(point, [0, 90]) @ model.velocity(moving, fixed, point)).tolist()
    return result(
        {
            "plate": moving,
            "relative_to": fixed,
            "east_mm_a": east,
            "north_mm_a": north,
            "speed_mm_a": math.hypot(east, north),
            "azimuth": math.degrees(math.atan2(east, north)) % 360,
            "in_orogen": bool(model.in_orogen(longitude, latitude)),
        }
    )
