from pathlib import Path

import pytest

import harness
from harness.datasets import store
from harness.definitions.named_models import load_model
from harness.workspace.folder import Workspace
from tests.synthetic import clustered_catalog, write_experiment

FORECAST = "--region", "-120,-116,33,37:0.5", "--start", "2015", "--end", "2020", "-o", "f.dat"


@pytest.fixture(autouse=True)
def no_data_sets(monkeypatch, tmp_path):
    monkeypatch.setenv("HARNESS_DATA", str(tmp_path / "none"))


def test_forecast_names_its_catalog_and_warns_of_the_bundled_one(cli):
    left = cli("forecast", "hybrid-california", *FORECAST)
    assert "Catalog: gcmt-bundled" in left.out
    assert "made for comcat-california" in " ".join(left.err.split())
    assert "made for" not in cli("forecast", "uniform", *FORECAST).err
    harness.write_catalog(clustered_catalog(200), "mine.csv")
    own = cli("forecast", "long-term", *FORECAST, "--catalog", "mine.csv", "--json").json
    assert own["catalog"] == "mine.csv"
    assert not any("made for" in warning for warning in own["warnings"])
    assert "shift-strain" in own["details"]["left_out"]
    assert list(own["details"]["maps"]["tectonics"]["models"]) == ["shift-california", "uniform"]


def test_the_report_says_what_was_chosen(cli):
    windows = "{ start = 2010-01-01, end = 2015-01-01 }"
    name = write_experiment(
        catalog=clustered_catalog(300), models='"long-term"', windows=windows, tests='"N"'
    )
    results = cli("run", name, "--json").json
    assert not any("not blind" in warning for warning in results["warnings"])
    for page in ("summary.md", "index.html"):
        assert "The map of large events has the power" in Path("reports", name, page).read_text()


def test_tectonic_data_are_never_downloaded_unasked(monkeypatch, tmp_path):
    monkeypatch.delenv("HARNESS_DATA")
    monkeypatch.delenv("HARNESS_OFFLINE", raising=False)
    monkeypatch.setenv("HARNESS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(store, "_download", lambda *_, **__: pytest.fail("a download"))
    assert len(load_model("long-term", Workspace.at()).model.absent) == 3


def test_hindsight_is_declared_and_named_tectonics_must_exist(cli):
    Path("knowing.toml").write_text('kind = "long-term"\nhindsight = true')
    assert str(load_model("knowing.toml", Workspace.at()).inputs_date).startswith("2013-12-31")
    Path("needy.toml").write_text('kind = "long-term"\ntectonics = "shift-strain"')
    cli("forecast", "needy.toml", *FORECAST).refused("gsrm", "HARNESS_DATA")
