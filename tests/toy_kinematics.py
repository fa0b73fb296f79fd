"""Made-up regions on the equator, whose GPS velocities come from closed forms."""

import json
from pathlib import Path

import numpy as np

from harness.definitions.inversions.assembly import Inversion
from harness.geometry.sphere import KM_PER_DEGREE
from harness.tectonics.kinematics.inversion import Weights
from harness.workspace.folder import Workspace

DEPTH_KM = 12


def screw(north_km, left_lateral_mm_a, depth_km=DEPTH_KM):
    """East velocity beside a locked vertical fault on the equator (Savage & Burford 1973)."""
    return -left_lateral_mm_a / np.pi * np.arctan(north_km / depth_km)


def edge(down_dip_km, thrust_mm_a, dip, depth_km=DEPTH_KM):
    """Velocity toward the hanging wall over a locked thrust: an edge dislocation at its foot."""
    sin, cos = np.sin(np.radians(dip)), np.cos(np.radians(dip))
    ratio = down_dip_km / depth_km - cos / sin
    return -thrust_mm_a / np.pi * (cos * np.arctan(ratio) + (sin - ratio * cos) / (1 + ratio**2))


def write_gps(velocity, count=150, scale=1.0, centre=0.0, path="gps.csv"):
    """`velocity` takes km east and north of the centre, and gives mm/a east and north."""
    lon, lat = np.random.default_rng(5).uniform(-0.99, 0.99, (2, count))
    east, north, _ = np.broadcast_arrays(*velocity(lon * KM_PER_DEGREE, lat * KM_PER_DEGREE), lon)
    rows = [
        f"S{k},{lon[k] + centre},{lat[k]},{east[k] * scale},{north[k] * scale},0,0"
        for k in range(count)
    ]
    Path(path).write_text("\n".join(["station,lon,lat,east,north,east_sigma,north_sigma", *rows]))


def write_fault(centre=0.0, **properties):
    """A fault that runs east along the equator, far past the mesh. It dips to the south."""
    trace = [[(centre + lon + 180) % 360 - 180, 0] for lon in (-5, 5)]
    feature = {
        "type": "Feature",
        "properties": {"name": "Equator", "locking_top_km": 0, **properties},
        "geometry": {"type": "LineString", "coordinates": trace},
    }
    Path("faults.geojson").write_text(json.dumps(feature))


def write_definition(*more, sides='"free"', gps="", centre=0.0, top=""):
    """A square of 2°. Its sides are south, east, north and west. `gps=None` leaves GPS out."""
    corners = [[centre + lon, lat] for lon, lat in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    lines = [top, "[mesh]", f"outline = {corners}", f"sides = {sides}", "coarse_km = 20"]
    lines += [] if gps is None else ["[gps]", 'file = "gps.csv"', gps]
    Path("toy.toml").write_text("\n".join([*lines, *more]))
    return "toy.toml"


FAULTS = '[faults]\nfile = "faults.geojson"'


def assembled(definition="toy.toml"):
    return Inversion.read(definition, Workspace.at()).assembled.problem


def solved(definition="toy.toml", **weights):
    return assembled(definition).solve(Weights(**weights))
