from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Catalog, Forecast
from harness.experiments import runner
from harness.interop.planning import plan_experiment
from harness.workspace.folder import Workspace
from tests.synthetic import BINS, REGION, clustered_catalog, results_of, write_experiment

FIRST, SECOND = "2010-01-01_2015-01-01.dat", "2015-01-01_2020-01-01.dat"
MINE = "[model.mine]\nkind = 'file'\npath = 'forecasts/mine.dat'\nyears = 10"


def run(*arguments, **changes):
    """The results alone: drawing the report is tested elsewhere."""
    plan = plan_experiment(write_experiment(*arguments, **changes), Workspace.at())
    return results_of(plan).document


@pytest.fixture
def computed(monkeypatch):
    """The names of the models whose tasks were not taken from the cache."""
    names, perform = [], runner.perform

    def recording(plan, task):
        names.append(task.model)
        return perform(plan, task)

    monkeypatch.setattr(runner, "perform", recording)
    return names


def test_events_after_a_window_opens_do_not_change_one_byte_of_its_forecast(monkeypatch):
    models = ["uniform", "smoothed", "fisher", "shift-california"]
    past = clustered_catalog().select(end="2010")
    at_the_opening = Catalog.from_arrays(["2010-01-01T00:00:00"], -118, 35, 7.5, 5)
    futures = {
        "real": [clustered_catalog().select(start="2010")],
        "other": [at_the_opening, clustered_catalog(900, 1.0, seed=2).select(start="2010")],
        "none": [],
    }
    files = {}
    for name, future in futures.items():
        Path(name).mkdir()
        with monkeypatch.context() as patch:
            patch.chdir(name)  # a workspace each, so that no cache can make them equal
            tables = "[model.fisher]\nkind = 'smoothed'\nkernel = 'fisher'\nwidth_km = [5, 20]"
            run(tables, Catalog.merge([past, *future]), models=str(models), tests='"N"')
        for window in (FIRST, SECOND):
            folder = Path(name, "forecasts/trial")
            files[name, window] = [(folder / model / window).read_bytes() for model in models]
    assert files["real", FIRST] == files["other", FIRST] == files["none", FIRST]
    assert files["real", SECOND][1] != files["other", SECOND][1]


def test_scoring_the_written_files_gives_the_runs_own_scores():
    results = run()
    files = [Path("forecasts/trial", model, SECOND) for model in ("uniform", "smoothed")]
    direct = harness.score(files, "catalogs/events.csv", start="2015", end="2020", simulations=200)
    ours = [score for score in results["scores"] if score["window_start"].startswith("2015")]
    for own, other in zip(ours, direct["scores"], strict=True):
        keys = [
            key for key in own if not key.startswith("holm")
        ]  # a run has more tests to allow for
        assert [other[key] for key in keys] == [pytest.approx(own[key]) for key in keys]


def test_the_ranking_pools_the_windows():
    results = run()
    best = results["ranking"][0]
    gains = [score for score in results["scores"] if score["test"] == "T"]
    pooled = np.average([s["statistic"] for s in gains], weights=[s["observed"] for s in gains])
    assert (best["model"], best["scores"]["T"]["verdict"]) == ("smoothed", "better")
    assert best["scores"]["T"]["statistic"] == pytest.approx(pooled)
    assert results["catalog"]["rows"] == 1500


def test_overlapping_windows_count_no_event_twice():
    results = run(
        windows='{ start = 2010-01-01, end = 2020-01-01, length = "4y", cumulative = true }'
    )
    assert results["ranking"][0]["observed"] == results["windows"][-1]["observed"]
    assert len(results["targets"]) == results["catalog"]["targets"]


def test_scores_do_not_depend_on_the_other_models_or_their_order():
    def of_smoothed(results):
        return [s for s in results["scores"] if s["model"] == "smoothed" and "baseline" not in s]

    assert of_smoothed(run()) == of_smoothed(run(models='["smoothed"]', write="false"))


def test_only_what_changed_is_computed_again(computed):
    first = run()
    computed.clear()
    assert (run()["scores"], computed) == (first["scores"], [])
    run("[model.smoothed]\nfloor = 0.1")
    assert computed == ["smoothed", "smoothed"]


def test_a_changed_file_or_a_damaged_cache_is_made_again(computed):
    first, path = run(), Path("forecasts/trial/uniform", FIRST)
    written = path.read_bytes()
    path.write_text("edited")
    run()
    assert path.read_bytes() == written
    for entry in Path(".harness-cache").rglob("*.npz"):
        entry.write_bytes(entry.read_bytes()[:100])
    assert run()["scores"] == first["scores"]


def test_a_users_file_is_scaled_and_its_mask_applies_to_every_model():
    west = REGION.centres[0] < -118
    mine = Forecast.from_rates(REGION, BINS, np.ones((len(REGION), len(BINS)))).masked(west)
    harness.write_forecast(mine, "forecasts/mine.dat")
    whole, results = run(), run(MINE, models='["uniform", "mine"]')
    expected = {entry["model"]: entry["expected"] for entry in results["ranking"]}
    assert expected["mine"] == pytest.approx(mine.total)
    assert expected["uniform"] == pytest.approx(whole["ranking"][1]["expected"] / 2)
    assert results["catalog"]["dropped"]["in a masked bin"] > 0
    assert all(event["longitude"] < -118 for event in results["targets"])
    assert any("masked" in warning for warning in results["warnings"])


def test_the_mask_of_a_file_inside_a_hybrid_applies_to_every_model():
    mine = Forecast.from_rates(REGION, BINS, np.ones((len(REGION), len(BINS))))
    harness.write_forecast(mine.masked(REGION.centres[0] < -118), "forecasts/mine.dat")
    hybrid = "[model.both]\nkind = 'hybrid'\ncomponents = ['uniform', 'mine']\nweights = [1, 1]"
    results = run(f"{MINE}\n{hybrid}", models='["uniform", "both"]', tests='"N"')
    assert results["catalog"]["dropped"]["in a masked bin"] > 0
    assert all(entry["rank"] for entry in results["ranking"])


def test_an_input_newer_than_a_window_is_marked():
    results = run("[model.uniform]\ninputs_date = 2012-06-01")
    assert [entry["window_start"][:4] for entry in results["provenance"]["newer_inputs"]] == [
        "2010"
    ]
    assert "1 of the 2 windows" in results["warnings"][0]


def test_a_window_past_the_catalog_and_a_low_threshold_get_warnings():
    warnings = run(
        windows="{ start = 2010-01-01, end = 2025-01-01 }",
        magnitudes="{ min = 2.95, max = 6.95, step = 0.5 }",
    )["warnings"]
    assert "runs past the catalog's last event" in warnings[0]
    assert "complete only from magnitude 3.95" in warnings[1]
    assert run()["warnings"] == []
