"""An experiment of 3 RELM forecasts and N, L, CL, S, M, T, beside floatCSEP and pyCSEP.

Each side is one new process on the same files, with 1,000 simulations a test. It imports, reads,
scores and saves the scores, and draws nothing. An argument sets the number of windows, 1 to 10.
"""

import json
import resource
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import harness
from harness.datasets.store import cache_root, dataset_files
from tests.benchmarks.measuring import process_cost

PEERS = "floatcsep==0.5.2", "pycsep==0.8.0"
FIRST_YEAR, YEARS_A_WINDOW, FORECAST_YEARS = 1977, 4, 5
MODELS = "helmstetter", "smoothed", "uniform"
FUNCTIONS = {
    "N": "number_test",
    "L": "likelihood_test",
    "CL": "conditional_likelihood_test",
    "S": "spatial_test",
    "M": "magnitude_test",
    "T": "paired_t_test",
}
OURS = """
from pathlib import Path
from harness.interop.planning import plan_experiment
from harness.experiments.runner import run_plan
from harness.workspace.folder import Workspace
run_plan(plan_experiment("config.yml", Workspace.at())).save(Path("ours"))
"""
FLOATCSEP = """
import os, time, warnings
os.environ["TZ"] = "UTC"
time.tzset()
warnings.simplefilter("ignore")
from floatcsep.experiment import Experiment
experiment = Experiment.from_yml("config.yml")
experiment.stage_models()
experiment.set_tasks()
experiment.run()
"""
# The least that pyCSEP can do: each file is read once, and the catalog is already cut to the bins.
PYCSEP = f"""
import json, sys, warnings
warnings.simplefilter("ignore")
import csep
from csep.core import poisson_evaluations as poisson
from csep.utils.time_utils import strptime_to_utc_epoch as epoch
forecasts = [csep.load_gridded_forecast(name + ".dat") for name in {MODELS}]
for forecast in forecasts:
    forecast.scale({YEARS_A_WINDOW / FORECAST_YEARS})
catalog, results = csep.load_catalog("catalog.csv"), []
for year in range({FIRST_YEAR}, int(sys.argv[1]), {YEARS_A_WINDOW}):
    start, end = (epoch(f"{{y}}-01-01 00:00:00") for y in (year, year + {YEARS_A_WINDOW}))
    events = catalog.filter([f"origin_time >= {{start}}", f"origin_time < {{end}}"], in_place=False)
    for forecast in forecasts:
        events.region = forecast.region
        results += [getattr(poisson, f)(forecast, events) for f in {[*FUNCTIONS.values()][:-1]}]
        if forecast is not forecasts[0]:
            results.append(poisson.paired_t_test(forecast, forecasts[0], events))
json.dump([result.to_dict() for result in results], open("pycsep.json", "w"), default=float)
"""


def python_with_peers():
    """A cached environment that has floatCSEP, and shares this one's libraries."""
    folder = cache_root() / "benchmarks" / "-".join(PEERS).replace("==", "-")
    python = folder / "bin" / "python"
    if not (folder / "ready").exists():
        print(f"Installing {' and '.join(PEERS)} into {folder}", flush=True)
        venv.create(folder, clear=True, symlinks=True)
        packages = next(folder.glob("lib/*/site-packages"))
        (packages / "shared.pth").write_text(sysconfig.get_path("purelib"))
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS], check=True)
        (folder / "ready").touch()
    return python


def write_experiment(folder, end_year):
    shutil.copy(dataset_files("helmstetter-2007")[0], folder / "helmstetter.dat")
    for name in MODELS[1:]:
        made = harness.make_forecast(name, "relm", "2006", str(2006 + FORECAST_YEARS))
        harness.write_forecast(made, folder / f"{name}.dat")
    events = harness.read_catalog("gcmt-bundled").select(
        region=made.region, min_magnitude=4.95, depth_km=(0, 30)
    )
    harness.write_catalog(events, folder / "catalog.csv")
    tests = {test: {"func": f"poisson_evaluations.{name}"} for test, name in FUNCTIONS.items()}
    tests["T"]["ref_model"] = MODELS[0]
    models = [{name: {"path": f"{name}.dat", "forecast_unit": FORECAST_YEARS}} for name in MODELS]
    (folder / "config.yml").write_text(
        f"name: benchmark\nstart_date: {FIRST_YEAR}-01-01T00:00:00\n"
        f"end_date: {end_year}-01-01T00:00:00\nhorizon: {YEARS_A_WINDOW} years\n"
        "region: california_relm_region\nmag_min: 4.95\nmag_max: 8.95\nmag_bin: 0.1\n"
        "depth_min: 0\ndepth_max: 30\ncatalog: catalog.csv\n"
        f"models: {json.dumps(models)}\n"
        f"tests: {json.dumps([{test: keys} for test, keys in tests.items()])}\n"
    )


def measured(label, *arguments, **where):
    """Prints and returns wall seconds, CPU seconds and megabytes."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    cost = process_cost(*arguments, **where)
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    print(f"{label}: {cost}, {cpu:.2f} s of CPU", flush=True)
    return cost.seconds, cpu, cost.megabytes


def print_agreement(folder):
    scores = json.loads((folder / "ours" / "results.json").read_text())["scores"]
    differing = []
    for score in scores:
        window = f"{score['window_start'][:10]}_{score['window_end'][:10]}"
        name = f"{window}/evaluations/{score['test']}_{score['model']}.json"
        theirs = json.loads((folder / "results" / name).read_text())["observed_statistic"]
        if score["statistic"] is None or not abs(theirs - score["statistic"]) < 1e-6:
            differing.append(f"  {name}: {theirs}; ours {score['statistic']}")
    same = len(scores) - len(differing)
    print(f"{same} of {len(scores)} statistics equal floatCSEP's to 1e-6.", *differing, sep="\n")


def main(windows=10):
    print(f"{__doc__.splitlines()[0]} Windows: {windows}.")
    python, end_year = python_with_peers(), FIRST_YEAR + YEARS_A_WINDOW * windows
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with ProcessPoolExecutor(1) as pool:  # a child's peak memory is at least its parent's
            pool.submit(write_experiment, folder, end_year).result()
        process_cost("-c", OURS, cwd=folder)  # compiles the kernels, once for an installation
        ours = measured("Ours, scores alone", "-c", OURS, cwd=folder)
        whole = measured(
            "harness run, with its report", "-mharness", "run", "config.yml", cwd=folder
        )
        for peer, script in (("pyCSEP", PYCSEP), ("floatCSEP", FLOATCSEP)):
            theirs = measured(
                f"{peer}, scores alone", "-c", script, end_year, cwd=folder, python=python
            )
            wall, cpu, memory = (slow / fast for slow, fast in zip(theirs, ours, strict=True))
            print(
                f"  We score {wall:.0f} times faster ({cpu:.0f} by CPU time) in {1 / memory:.0%} "
                f"of its memory; {theirs[0] / whole[0]:.0f} times faster with our report added."
            )
        print_agreement(folder)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
