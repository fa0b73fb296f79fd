"""The invented files that a user would write, which `record` gives to a release."""

import json
from pathlib import Path

import numpy as np

from tests import toy_kinematics, toy_plates

BOX = "-1,1,-1,1:1"

EXPERIMENT = """\
format = 1
title = "A stored experiment"
region = { box = [-1, 1, -1, 1], cell = 1 }
magnitudes = { min = 5, max = 7, step = 1 }
depth_km = [0, 30]
catalog = "catalogs/events.csv"
history_start = 2000-01-01
windows = { start = 2010-01-01, end = 2012-01-01, length = "1y" }
update = "3mo"
zones = "forecasts/inputs/zones.geojson"
models = ["table", "my-branching"]
baseline = "table"
tests = ["N", "L", "S", "T", "W", "I1", "Molchan", "Pairs", "Sequential"]
simulations = 100
seed = 3

[model.table]
kind = "file"
path = "forecasts/inputs/relm.dat"
years = 1
"""

MODELS = {
    "uniform": 'kind = "uniform"',
    "smoothed": 'kind = "smoothed"\nkernel = "power-law"\nwidth_km = 30\nfloor = 0.05',
    "branching": 'kind = "branching"\nbackground = "my-uniform"\nmin_magnitude = 5\n'
    "parameters.all = { mu = 0.1, a = 0.5, theta = 0.2, s_r_km = 0.2, epsilon_km = 10 }",
    "hybrid": 'kind = "hybrid"\ncomponents = ["my-uniform", "my-file"]\nweights = [0.3, 0.7]',
    "file": 'kind = "file"\npath = "forecasts/inputs/format-1.h5"\nyears = 5',
    "files": 'kind = "files"\npath = "forecasts/inputs/year-{start:%Y}.dat"',
    "fault-table": 'kind = "shift"\nfaults = "forecasts/inputs/faults.csv"',
    "fault-geojson": 'kind = "shift"\nfaults = "forecasts/inputs/faults.geojson"',
    "strain": 'kind = "shift"\nstrain = "forecasts/inputs/strain.csv"',
    "calibrated": 'kind = "shift"\nplates = "pb2002"\n'
    'calibration = "forecasts/inputs/calibration.csv"',
    "kinematic": 'kind = "kinematic"\ninversion = "forecasts/inputs/inversion.toml"',
    "plugin": 'kind = "plugin"\nentry_point = "stored"\noptions = { share = 0.25 }',
    "program": 'kind = "program"\ncommand = ["{python}", "program.py", "{request}", "{history}", '
    '"{start}", "{end}", "{template}", "{output}"]',
}

PROGRAM = '''\
"""Shares the past rate of events among the bins, and keeps the request that it was given."""

import csv
import json
import sys
from pathlib import Path

request_file, history, start, end, template, output = sys.argv[1:]
request = json.loads(Path(request_file).read_text())
assert request["format"] == 1
assert [request[key] for key in ("history", "start", "end")] == [history, start, end]
assert request.pop("output") == output
events = list(csv.DictReader(Path(request.pop("history")).read_text().splitlines()))
blank = [line.split() for line in Path(template).read_text().splitlines()]
given = {"request": request, "events": len(events), "last": events[-1], "template": blank}
Path("request.json").write_text(json.dumps(given))

edges, rows = request["magnitude_edges"], []
for number, cell in enumerate(request["cells"], 1):
    for low, high in zip(edges, [*edges[1:], 10], strict=True):
        rate = number * len(events) * 10 ** (3 - low)
        rows.append(" ".join(map(str, [*cell, *request["depth_km"], low, high, rate, 1])))
Path(output).write_text("\\n".join(rows))
'''

PLUGIN = """\
import numpy as np


class Stored:
    def __init__(self, share=1.0):
        self.share = share

    def forecast(self, request):
        area = request.region.area_km2
        shallow = (request.history.depth_km <= request.depth_km[1]).sum()
        sizes = 10.0 ** (request.magnitudes.minimum - request.magnitudes.edges)
        return self.share * shallow * request.window.years * np.outer(area / area.sum(), sizes)
"""


def _features(kind, *features):
    listed = [
        {"type": "Feature", "properties": values, "geometry": {"type": kind, "coordinates": at}}
        for at, values in features
    ]
    return json.dumps({"type": "FeatureCollection", "format": 1, "features": listed})


INPUTS = {
    "zones.geojson": _features(
        "Polygon", ([[[-1, -1], [0, -1], [0, 1], [-1, 1], [-1, -1]]], {"zone": "west"})
    ),
    "faults.geojson": _features(
        "LineString",
        ([[-0.8, 0.1], [0, 0.2], [0.7, 0.5]], {"name": "Bend", "slip_rate_mm_a": 9, "rake": 180}),
        (
            [[-0.5, -0.6], [0.6, -0.2]],
            {"slip_rate_mm_a": 4, "rake": 90, "dip": 35, "dip_direction": "NW", "crust": "oceanic"},
        ),
    ),
    "faults.csv": """\
# format: 1
name,lon1,lat1,lon2,lat2,right_lateral_mm_a,opening_mm_a,dip,subduction
Coast,-0.8,0.6,0.3,0.2,28.0,-1.5,,false
Trench,0.2,-0.9,-0.1,0.4,8.0,-32.0,14,true
""",
    "strain.csv": """\
# format: 1
lon1,lat1,lon2,lat2,lon3,lat3,exx,eyy,exy,regime
-1,-1,1,-1,1,1,12.5,-20.1,8.0,continental
-1,-1,1,1,-1,1,-30.0,4.0,-2.5,diffuse-oceanic
""",
    "inversion.toml": """\
format = 1
[mesh]
outline = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
sides = "free"
fine_km = 40
coarse_km = 60
[gps]
file = "gps.csv"
[faults]
file = "faults.geojson"
""",
    "tiles.csv": """\
tile,depth_min,depth_max,5.0,6.0
0,0,70,4.5,0.5
10,0,70,1.25,0.125
13,0,70,2.0,0.25
""",
}

FILES = {
    "experiments/stored.toml": EXPERIMENT,
    **{f"forecasts/my-{name}.toml": f"format = 1\n{text}\n" for name, text in MODELS.items()},
    **{f"forecasts/inputs/{name}": text for name, text in INPUTS.items()},
    "program.py": PROGRAM,
    "plugins/stored_plugin.py": PLUGIN,
    "plugins/stored_plugin-1.dist-info/METADATA": "Name: stored-plugin\nVersion: 1\n",
    "plugins/stored_plugin-1.dist-info/entry_points.txt": "[quake_harness.models]\n"
    "stored = stored_plugin:Stored\n",
    "catalogs/felt.toml": """\
format = 1
files = ["felt.csv"]
date_order = "day-first"
depth_unit = "m"
time_zone = "+01:00"
origin = "hypocentre"
columns = { time = "When", magnitude = "Size" }
""",
    "catalogs/felt.csv": """\
When,lon,lat,depth,Size
03/02/2010 00:30:00,0.5,-0.25,400,5.5
04/11/2010 12:00:05,-0.75,0.5,650,6.1
05/12/2010 08:15:00,0.1,0.1,90,
""",
}


def _events():
    """Ten years of history and two of targets, with aftershocks and rounded magnitudes."""
    rng = np.random.default_rng(8)
    days, places = rng.uniform(0, 12 * 365, 40), rng.uniform(-0.9, 0.9, (40, 2))
    days = np.append(days, days[::3] + rng.exponential(3, 14))
    places = np.vstack([places, places[::3] + rng.normal(0, 0.03, (14, 2))])
    times = np.datetime64("2000-01-01") + (days * 86_400).astype("timedelta64[s]")
    sizes = 5 + rng.exponential(0.45, len(days))
    rows = [
        f"{time},{lon:.2f},{lat:.2f},{rng.uniform(2, 34):.0f},{size:.1f}\n"
        for time, (lon, lat), size in zip(times, places, sizes, strict=True)
    ]
    return "time,longitude,latitude,depth,magnitude\n" + "".join(sorted(rows))


def write_user_files():
    for name, text in {**FILES, "catalogs/events.csv": _events()}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    toy_plates.write_model("data")
    toy_kinematics.write_gps(
        lambda _east, north: (toy_kinematics.screw(north, -9), 0),
        count=12,
        path="forecasts/inputs/gps.csv",
    )


def write_plate_events():
    """Too many to store, so they are made for the commands that name plate-events.csv."""
    toy_plates.write_events(toy_plates.world(count=150), "plate-events.csv")
