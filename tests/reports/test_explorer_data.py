"""What the explorer is handed, and the page's size. No browser is needed."""

import base64
import json
import zlib
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Forecast
from harness.evaluation import update_record
from harness.evaluation.results import Results
from harness.interop.planning import plan_experiment
from harness.plots.maps import rate_maps
from harness.reports import explorer, page
from harness.workspace.folder import Workspace
from tests.nights import night
from tests.synthetic import BINS, REGION, clustered_catalog, results_of, write_experiment

UPDATED = "[model.mine]\nkind = 'files'\npath = 'mine_{start:%Y}.h5'\ntime_dependent = true"


def results(as_of=None):
    return results_of(plan_experiment("trial", Workspace.at(None), as_of))


def handed(saved):
    found = explorer.explorer_of(saved)
    about = json.loads(zlib.decompress(base64.b64decode(found.data["about"])))
    return about, {view["kind"]: view for view in about["views"]}, found


def write_yearly_updates(**changes):
    for year in range(2010, 2014):
        rates = np.random.default_rng(year).random((len(REGION), len(BINS)))
        harness.write_forecast(Forecast.from_rates(REGION, BINS, rates), f"mine_{year}.h5")
    windows = '{ start = 2010-01-01, end = 2014-01-01, length = "2y" }'
    settings = {"models": '["uniform", "mine"]', "windows": windows, "update": '"1y"'}
    write_experiment(UPDATED, tests='"N"', write="false", **settings | changes)


def test_overlapping_windows_have_each_of_their_events_once(monkeypatch):
    windows = '{ start = 2010-01-01, end = 2019-01-01, length = "5y", step = "1y" }'
    write_experiment(windows=windows, models='"uniform"', tests='"N"', write="false")
    saved = results()
    about, views, _ = handed(saved)
    assert views["windows"]["observed"] == [w["observed"] for w in saved.document["windows"]]
    events = clustered_catalog().select(start="2010", end="2019", min_magnitude=4.95)
    assert len(about["events"]["time"]) == len(events) > len(saved.document["targets"])
    monkeypatch.setattr(explorer, "_MAX_EVENTS", 3)
    about, fewer, _ = handed(saved)
    assert sorted(about["events"]["magnitude"]) == pytest.approx(
        np.sort(events.magnitude)[-3:], abs=0.01
    )
    assert fewer["windows"]["observed"] == views["windows"]["observed"]


def test_a_run_from_the_cache_hands_over_the_same_maps(monkeypatch):
    write_yearly_updates()
    first = handed(results())[2].data
    monkeypatch.setattr("harness.experiments.runner.perform", lambda *_: pytest.fail("not cached"))
    assert handed(results())[2].data == first
    assert "updates_1" in first["series"]


def test_updates_too_many_for_the_page_are_coarsened_and_then_left_out(monkeypatch):
    monkeypatch.setattr(update_record, "_MAX_RATES", len(REGION))
    write_yearly_updates()
    assert handed(results())[2].data["series"]["updates_1"]["merged"] == 2
    monkeypatch.setattr(update_record, "MAX_UPDATES", 3)
    write_yearly_updates(seed=2)
    _, views, found = handed(results())
    assert list(views) == ["whole", "windows", "largest"]
    assert "too many updates" in found.lacking


def test_a_prospective_run_shows_what_is_sealed_and_no_more():
    write_yearly_updates(prospective="true")
    # A window is sealed once it is the next to open. An updated model has a map once it has run.
    for date, sealed in (
        ("2009-12-31T12:00", {"uniform": [0, None]}),
        ("2010-12-31T12:00", {"uniform": [0, 1], "mine": [0, None]}),
    ):
        night(date)
        views = handed(Results.load(Path("reports/trial")))[1]
        assert {model["name"]: model["frames"] for model in views["windows"]["models"]} == sealed
        assert ("updates" in views) == ("mine" in sealed)
    assert views["updates"]["labels"] == ["2010-01-01 to 2010-12-31 12:00:00"]


def test_a_page_that_is_too_large_reduces_its_pictures_and_says_so(monkeypatch):
    write_experiment(models='"uniform"', tests='"N"', write="false")
    saved, picture = results(), Path("page/figures/map-uniform.png")
    maps = list(rate_maps(saved))
    monkeypatch.setattr(page, "_figures", lambda _: {"maps": maps})
    whole, full = page.write_pages(saved, Path("page")).read_bytes(), picture.read_bytes()
    monkeypatch.setattr(page, "MAX_PAGE_BYTES", len(whole) - 20_000)
    small = page.write_pages(saved, Path("page")).read_bytes()
    assert len(small) < page.MAX_PAGE_BYTES
    assert (b"figures were reduced" in small, b"figures were reduced" in whole) == (True, False)
    assert picture.read_bytes() == full
