"""Hybrids and the settings of their components, as a user writes them."""

from pathlib import Path

import numpy as np
import pytest

from harness import InputError, write_forecast
from harness.api.issuing import make_forecast
from harness.definitions.named_models import load_model
from harness.interop.planning import plan_experiment
from harness.models.request import TimeDependentModel
from harness.models.uniform import Uniform
from harness.workspace.folder import Workspace
from tests.synthetic import clustered_catalog, request_for, results_of, write_experiment

HYBRID = 'kind = "hybrid"\ncomponents = ["smoothed", "uniform"]\n'


@pytest.fixture(autouse=True)
def in_a_workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def model_of(text):
    Path("mine.toml").write_text(text)
    return load_model("mine.toml", Workspace.at())


@pytest.mark.parametrize(("date", "how"), [("inputs_date = 1990-01-01", "learned"), ("", "equal")])
def test_a_file_of_the_experiment_is_a_component_and_must_be_dated_to_be_weighed(date, how):
    write_forecast(Uniform().forecast(request_for(clustered_catalog())), "flat.dat")
    tables = (
        f'[model.flat]\nkind = "file"\npath = "flat.dat"\nyears = 10\n{date}\n'
        "[model.smoothed]\nneighbours = 5\n"
        '[model.both]\nkind = "hybrid"\ncomponents = ["smoothed", "flat"]\nform = "log-linear"'
    )
    name = write_experiment(tables, models='["flat", "both"]', tests='["T"]', write="false")
    results = results_of(plan_experiment(name, Workspace.at())).document
    made = [record for record in results["forecasts"] if record["model"] == "both"]
    assert [record["details"]["weights_are"] for record in made] == [how, how]
    assert all(score["lower"] > 0 for score in results["scores"] if score["model"] == "both")


def test_a_hybrid_is_time_dependent_if_a_component_is():
    assert not isinstance(model_of(HYBRID).model, TimeDependentModel)
    assert isinstance(model_of(HYBRID.replace("uniform", "branching")).model, TimeDependentModel)


def test_kernels_along_faults_inherit_the_date_of_the_faults():
    model = model_of('kind = "smoothed"\nstretch = 2\nstretch_along = "shift-california"')
    assert model.inputs_date == np.datetime64("2013-12-31")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HYBRID + "weights = [1]", "one weight for each of the 2"),
        (HYBRID + "weights = [0, 0]", "not all 0"),
        (HYBRID + "weights = [1, -1]", "line 3: weights"),
        (HYBRID + "weights = [1, 1]\nlearn = { windows = 2 }", "either fixed or learned"),
        (HYBRID + 'weights = [60, 40]\nform = "log-linear"', "exponents"),
        (HYBRID + 'learn = { length = "5" }', "not a duration"),
        (HYBRID + "beta = 0.6", 'needs activity = "history"'),
        (HYBRID.replace("uniform", "smoothed"), "twice"),
        (HYBRID.replace("uniform", "unifrom"), "uniform"),
        ('kind = "smoothed"\ndecluster = "etas"', 'true, false or "branching"'),
        ('kind = "smoothed"\nstretch_along = "epicentres"', "needs stretch"),
        ('kind = "smoothed"\nstretch = 1\nstretch_along = "uniform"', "has no faults"),
        ('kind = "smoothed"\nstretch = 1\nstretch_along = "faults"', "nodal-planes"),
    ],
)
def test_bad_settings_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        model_of(text)


@pytest.mark.parametrize(
    ("name", "region"),
    [("hybrid-california", "relm"), ("hybrid-global-catalog", "120,150,20,50:1")],
)
def test_the_named_hybrids_forecast_years_after_the_bundled_catalog_ends(name, region):
    made = make_forecast(name, region, "2027", "2032", history_start="2015")
    assert made.by_cell.min() > 0
    assert any("seems to end on 2017" in warning for warning in made.warnings)


def test_a_default_history_start_yields_to_a_given_one_and_to_a_later_catalog():
    model_of(f"{HYBRID}weights = [0, 1]\ndefault_history_start = 2000-01-01")

    def total(model, catalog, **more):
        region = "-120,-116,33,37:1"
        return make_forecast(model, region, "2020", "2030", catalog=catalog, **more).total

    whole = clustered_catalog(300)
    for catalog, given, used in [
        (whole, None, "2000"),
        (whole, "1995", "1995"),
        (whole.select(start="2005"), None, None),
    ]:
        expected = total("uniform", catalog, history_start=used)
        assert total("mine.toml", catalog, history_start=given) == pytest.approx(expected)
