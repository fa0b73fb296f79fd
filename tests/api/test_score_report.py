"""`score` and a run share one evaluation, so the same forecasts must get the same results."""

import json
from dataclasses import replace
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import numpy as np
import pytest

import harness
from harness import Catalog, Forecast, InputError, MagnitudeBins, Region
from harness.evaluation.records import Document
from harness.scoring.score import KNOWN_TESTS

REGION, BINS = Region.box(10, 14, 40, 44, 1), MagnitudeBins.regular(5, 7, 0.5)
PERIOD = {"start": "2000-01-01", "end": "2010-01-01"}


@pytest.fixture
def files():
    rng = np.random.default_rng(3)
    times = np.datetime64("1950-01-01") + np.sort(rng.integers(0, 60 * 365, 400)).astype("m8[D]")
    places = rng.triangular(10, 11, 14, 400), rng.uniform(40, 44, 400)
    events = Catalog.from_arrays(times, *places, 5 + rng.exponential(0.43, 400), np.full(400, 9))
    harness.write_catalog(events, "events.csv")
    for name in "abc":
        rates = rng.gamma(3, 1, (16, 1)) * 10.0 ** -np.arange(0, 2.5, 0.5)
        harness.write_forecast(Forecast.from_rates(REGION, BINS, rates), f"{name}.dat")
    return ["a.dat", "b.dat", "c.dat"]


def run_of(files, tests, more=""):
    tables = "".join(f'[model.{f[0]}]\nkind = "file"\npath = "{f}"\n' for f in files)
    Path("same.toml").write_text(
        "region = { box = [10, 14, 40, 44], cell = 1 }\n"
        "magnitudes = { min = 5, max = 7, step = 0.5 }\n"
        "windows = { start = 2000-01-01, end = 2010-01-01 }\n"
        f'catalog = "events.csv"\nmodels = ["a", "b", "c"]\ntests = {json.dumps(tests)}\n'
        f"simulations = 200\n{more}\n{tables}"
    )
    return harness.run_experiment("same.toml")


def test_score_and_a_run_agree_in_results_and_in_the_page(files):
    tests = ["N", "S", "T", "W"]
    ran = run_of(files, tests)
    scored = harness.score(files, "events.csv", **PERIOD, tests=tests, simulations=200, report="r")
    for section in ("ranking", "targets", "windows", "catalog"):
        assert scored[section] == ran[section]
    for own, other in zip(scored["scores"], ran["scores"], strict=True):
        assert own.items() >= other.items()
    assert Path("r/scores.csv").read_text() == Path("reports/same/scores.csv").read_text()
    for name in ("gain", "test-S", "map-b", "cumulative"):
        pictures = (Path(folder, "figures", f"{name}.png") for folder in ("r", "reports/same"))
        assert len({picture.read_bytes() for picture in pictures}) == 1
    assert "given ready-made" in harness.write_report("r").read_text()
    with pytest.raises(InputError, match="would be lost"):
        harness.score(files, "events.csv", report="reports/same")
    with pytest.raises(InputError, match="score again"):
        harness.verify("r")


def test_a_report_needs_no_period(files, cli):
    done = cli(
        "score", *files[:2], "--catalog", "events.csv", "--tests", "T,Pairs", "--report", "r"
    )
    assert done.status == 0
    assert "Rank" in done.out
    assert "400 earthquakes" in Path("r/summary.md").read_text()
    assert "Every pair" in Path("r/index.html").read_text()


@pytest.mark.parametrize(
    ("period", "count"),
    [({}, 400), ({"start": "2020"}, 0), ({"end": "1900"}, 0), ({"end": "2020"}, 400)],
)
def test_an_open_end_stays_open_in_the_scores(files, period, count):
    (score,) = harness.score(files[0], "events.csv", tests="N", **period)["scores"]
    assert score["observed"] == count
    assert [score[f"window_{end}"] is None for end in ("start", "end")] == [
        end not in period for end in ("start", "end")
    ]


def test_the_ranking_is_on_the_bins_that_all_share(files):
    a, b, c = map(harness.read_forecast, files)
    west, south = REGION.centres[0] < 12, REGION.centres[1] < 42
    given = {"a": a, "b": b.masked(west), "c": c.masked(south)}
    results = harness.score(given, "events.csv", **PERIOD, tests="N,T")
    events = harness.read_catalog("events.csv").select(**PERIOD)
    inside = events.longitude < 12, events.latitude < 42
    gains = {s["model"]: s["observed"] for s in results["scores"] if s["test"] == "T"}
    assert gains == {"b": inside[0].sum(), "c": inside[1].sum()}
    for standing in results["ranking"]:
        assert standing["observed"] == (inside[0] & inside[1]).sum()
        rates = given[standing["model"]].rates()
        assert standing["expected"] == pytest.approx(rates[west & south].sum())


def test_forecasts_of_different_places_are_tested_but_not_ranked(files):
    here = harness.read_forecast(files[0])
    given = {"here": here, "there": replace(here, region=Region.box(20, 24, 40, 44, 1))}
    results = harness.score(given, "events.csv", **PERIOD, tests="N")
    assert [score["observed"] > 0 for score in results["scores"]] == [True, False]
    assert results["ranking"] == []
    assert any("no ranking" in warning for warning in results["warnings"])
    with pytest.raises(InputError, match="share no bin"):
        harness.score(given, "events.csv", **PERIOD, tests="N", report="r")


def fits(value, kind):
    origin, parts = get_origin(kind), get_args(kind)
    if is_typeddict(kind):
        hints = get_type_hints(kind)
        assert kind.__required_keys__ <= set(value) <= set(hints), kind
        wrong = [key for key, item in value.items() if not fits(item, hints[key])]
        assert not wrong, kind
        return True
    if origin in (UnionType, Union):
        return NoneType in parts if value is None else any(fits(value, part) for part in parts)
    if origin in (list, dict):
        items = value.values() if origin is dict else value
        return isinstance(value, origin) and all(fits(item, parts[-1]) for item in items)
    if origin is Literal:
        return value in parts
    return kind is Any or isinstance(value, (int, float) if kind is float else kind)


def test_results_are_as_their_types_say(files, monkeypatch):
    monkeypatch.setattr("harness.reports.page.write_pages", lambda *_: None)
    assert fits(run_of(files, KNOWN_TESTS, 'update = "1y"\nzones = "usgs"'), Document)
    assert fits(harness.score(files, "events.csv", **PERIOD, tests=KNOWN_TESTS), Document)
    assert not fits("1", float)
