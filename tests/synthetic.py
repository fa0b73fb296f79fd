"""An invented catalog of two clusters, and a small experiment on it."""

from pathlib import Path

import numpy as np

from harness import Catalog, MagnitudeBins, Region, write_catalog
from harness.experiments.runner import run_plan
from harness.models.request import Request
from harness.times import Window, parse_time
from harness.workspace.staging import staging

REGION = Region.box(-120, -116, 33, 37, cell=0.25)
BINS = MagnitudeBins.regular(4.95, 6.95, 0.5)
EXPERIMENT = {
    "region": "{ box = [-120, -116, 33, 37], cell = 0.25 }",
    "magnitudes": "{ min = 4.95, max = 6.95, step = 0.5 }",
    "catalog": '"catalogs/events.csv"',
    "windows": '{ start = 2010-01-01, end = 2020-01-01, length = "5y" }',
    "models": '["uniform", "smoothed"]',
    "simulations": "200",
}


def clustered_catalog(count=1500, spread_degrees=0.15, seed=1):
    """Events of 1990 to 2019, complete from magnitude 3.95 with a b-value of 1."""
    rng = np.random.default_rng(seed)
    centres = np.array([[-119, 34], [-117, 36]])[rng.integers(0, 2, count)]
    lon, lat = (centres + rng.normal(0, spread_degrees, (count, 2))).T
    seconds = rng.integers(0, 30 * 365.25 * 86_400, count).astype("timedelta64[s]")
    magnitude = 3.95 + rng.exponential(1 / np.log(10), count)
    return Catalog.from_arrays(np.datetime64("1990-01-01") + seconds, lon, lat, magnitude, 10)


def request_for(catalog, region=REGION, bins=BINS, depth_km=(0, 30), **more):
    window = Window.between("2020", "2030")
    return Request(region, bins, depth_km, window, catalog, parse_time("1990"), **more)


def write_experiment(tables="", catalog=None, **changes):
    """Writes experiments/trial.toml and its catalog. Values are TOML; None leaves a key out."""
    write_catalog(clustered_catalog() if catalog is None else catalog, "catalogs/events.csv")
    keys = [f"{key} = {value}" for key, value in (EXPERIMENT | changes).items() if value]
    Path("experiments").mkdir(exist_ok=True)
    Path("experiments/trial.toml").write_text("\n".join([*keys, tables]))
    return "trial"


def results_of(plan, executor=None):
    """Runs a plan and writes its forecasts, but no report."""
    with staging(plan.workspace, plan.name) as stage:
        return run_plan(plan, executor, stage)
