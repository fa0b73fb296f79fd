"""2019 in California, night by night: undisturbed, then killed and repeated. Then one night's cost.

python -m tests.benchmarks.bench_prospective [--nights N] [--score-every K]
"""

import argparse
import os
import resource
import shutil
import tempfile
from functools import cache, partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from harness.datasets.catalogs import CatalogSource
from harness.experiments.prospective.issuing import issue
from harness.experiments.prospective.schedule import slots_due
from harness.experiments.prospective.seals import Archive
from harness.interop.planning import plan_experiment
from harness.workspace.execution import Executor
from harness.workspace.folder import Workspace
from harness.workspace.staging import staging
from tests.benchmarks.measuring import command_cost
from tests.nights import final_state, killed_at, night

EXPERIMENT = """
region = "relm"
magnitudes = { min = 3.95, max = 8.95, step = 0.1 }
catalog = "comcat-california"
magnitude_constant = 9.05
windows = { start = 2019-01-01, end = 2020-01-01 }
update = "1d"
models = ["smoothed", "branching"]
prospective = true
"""
# Some 800 runs are affordable only with fewer parents, a fixed kernel and fewer simulations.
LIGHTER = """simulations = 200
[model.smoothed]
neighbours = 2
[model.branching]
min_magnitude = 4.45
"""
EVE = np.datetime64("2018-12-31T23:30")


def issue_only(as_of, workspace):
    plan = plan_experiment("trial", Workspace.at(workspace), as_of)
    with staging(plan.workspace, plan.name):
        archive = Archive(plan.workspace.root, plan.name)
        assert not issue(plan, archive, slots_due(plan, archive), Executor())


def replay(workspace, nights, score_every, rng=None):
    """With `rng`, a night in six is first killed, and one in twenty is run twice."""
    Path(workspace, "experiments").mkdir(parents=True)
    Path(workspace, "experiments/trial.toml").write_text(EXPERIMENT + LIGHTER)
    kills = repeats = 0
    for number in range(nights + 1):
        scored = number % score_every == 0 or number == nights
        as_of = EVE + np.timedelta64(number, "D")
        run = partial(night if scored else issue_only, as_of, workspace=workspace)
        if rng and (scored or rng.random() < 1 / 6):
            kills += killed_at(rng.integers(1, 13 if scored else 5), run)
        run()
        if rng and rng.random() < 0.05:
            repeats += 1
            run()
    return kills, repeats


def timed_night(workspace, number):
    def cpu_seconds():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before, as_of = cpu_seconds(), EVE + np.timedelta64(number, "D")
    cost = command_cost("run", "trial", "--as-of", as_of, cwd=workspace)
    return f"{cost}, {cpu_seconds() - before:.1f} s of CPU"


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--nights", type=int, default=366)
    parser.add_argument("--score-every", type=int, default=122)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        calm, rough, timed = (Path(name, each) for each in ("calm", "rough", "timed"))
        os.environ["HARNESS_CACHE"] = str(Path(name, "cache"))
        with patch.object(CatalogSource, "read", cache(CatalogSource.read)):
            replay(calm, asked.nights, asked.score_every)
            rng = np.random.default_rng(1)
            kills, repeats = replay(rough, asked.nights, asked.score_every, rng)
        (files, results), other = final_state(calm), final_state(rough)
        print(
            f"{asked.nights + 1} nights, each issuing and one in {asked.score_every} scoring too, "
            f"with lighter models and no figures; {kills} kills and {repeats} repeats.\n"
            f"{len(results['seals'])} seals, {sum(s['late'] for s in results['seals'])} late; "
            f"{results['catalog']['targets']} targets; the window is "
            f"{results['windows'][0]['status']}.\n"
            f"All {len(files):,} sealed files are the same: {files == other[0]}. "
            f"The results are the same: {results == other[1]}.",
            flush=True,
        )
        assert (files, results) == other
        # The last nights cost most, since every update of the window is scored again.
        last = min(asked.nights, 364)
        shutil.copytree(calm / "forecasts", timed / "forecasts")
        (timed / "forecasts/trial/SEALS.sha256").unlink()
        for path in timed.glob("forecasts/trial/branching/updates/*"):
            if np.datetime64(path.name[:10]) > EVE + np.timedelta64(last - 1, "D"):
                path.unlink()
        (timed / "experiments").mkdir()
        (timed / "experiments/trial.toml").write_text(EXPERIMENT)
        print("The whole command, with the default models and tests, and its report:")
        print(f"  night {last}, which also fits the model: {timed_night(timed, last - 1)}")
        print(f"  night {last + 1}: {timed_night(timed, last)} (target: under 20 s)")


if __name__ == "__main__":
    main()
