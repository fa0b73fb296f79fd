"""Dates belong to data sets, and pass through every wrapper."""

from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Forecast
from harness.datasets.registry import DATASETS
from harness.definitions.inversions.assembly import Inversion
from harness.definitions.named_models import load_model
from harness.experiments.runner import run_plan
from harness.interop.planning import plan_experiment
from harness.times import Window
from harness.workspace.folder import Workspace
from tests.synthetic import BINS, REGION, clustered_catalog, write_experiment

MODELS = {
    "mine": "kind = 'file'\npath = 'forecasts/2010.dat'\nyears = 5",
    "each": "kind = 'files'\npath = 'forecasts/{start:%Y}.dat'",
    "dated": "kind = 'file'\npath = 'forecasts/2010.dat'\nyears = 5\ninputs_date = 2009-01-01",
    "both": "kind = 'hybrid'\ncomponents = ['dated', 'mine']\nweights = [1, 1]",
    "outer": "kind = 'hybrid'\ncomponents = ['both']\nweights = [1]\ninputs_date = 2000-01-01",
    "zoned": "kind = 'smoothed'\nzones = 'usgs'",
    "relm": "kind = 'file'\npath = 'helmstetter-2007'",
    "shift": "kind = 'shift'\nfaults = 'nshm23'",
    "on-shift": "kind = 'branching'\nbackground = 'shift'",
}


@pytest.fixture(autouse=True)
def _models():
    rates = np.full((len(REGION), len(BINS)), 0.01)
    harness.write_forecast(Forecast.from_rates(REGION, BINS, rates), "forecasts/2010.dat")
    for name, text in MODELS.items():
        Path(f"forecasts/{name}.toml").write_text(text)


@pytest.mark.parametrize(
    ("model", "said"),
    [
        ("mine", "declares no inputs_date"),
        ("each", "declares no inputs_date"),
        ("both", "is built on mine, with no inputs_date"),
        ("outer", "is built on mine, with no inputs_date"),
        ("dated", None),
    ],
)
def test_an_undated_file_is_warned_of_in_a_run_and_in_a_forecast(model, said):
    window = "{ start = 2010-01-01, end = 2015-01-01 }"
    name = write_experiment(windows=window, models=f'"{model}"', tests='"N"')
    of_run = run_plan(plan_experiment(name, Workspace.at())).document["warnings"]
    made = harness.make_forecast(
        model, REGION, "2010", "2015", catalog=clustered_catalog(), magnitudes=BINS
    )
    for subject, warnings in ((model, of_run), ("It", made.warnings)):
        expected = [f"{subject} {said}: it may know of its windows."] if said else []
        assert [warning for warning in warnings if "inputs_date" in warning] == expected


def test_every_data_set_but_the_catalogs_has_a_date():
    assert [name for name, each in DATASETS.items() if not (each.is_catalog or each.dated)] == []


@pytest.mark.parametrize(("model", "date"), [("zoned", "2012-12-31"), ("relm", "2006-01-01")])
def test_a_model_takes_the_date_of_its_data(model, date):
    assert load_model(model, Workspace.at()).inputs_date == np.datetime64(date)


def test_a_users_shift_on_newer_faults_is_not_blind_even_as_a_background(real_data):
    named = load_model("on-shift", Workspace.at())
    (warning,) = named.hindsight_warnings([Window.between("2010", "2015")])
    assert "dated 2022-12-31" in warning


def test_an_inversion_names_its_data_sets():
    assert "gps-western-us" in Inversion.read("california", Workspace.at()).datasets
