"""A dict as an experiment, and functions and objects as models."""

import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import InputError, RunError
from tests.synthetic import BINS, REGION, clustered_catalog, write_experiment

CATALOG = clustered_catalog(600)
TRIAL = {
    "region": REGION,
    "magnitudes": BINS,
    "catalog": CATALOG,
    "windows": {"start": 2010, "end": 2020, "length": "5y"},
    "tests": "N",
    "write": False,
}
SCALE = {"by": 1.0}


@pytest.fixture(autouse=True)
def _no_page(monkeypatch):
    monkeypatch.setattr("harness.reports.page.write_pages", lambda *_: None)


def flat(request, total=1.0):
    """The same everywhere."""
    shape = len(request.region), len(request.magnitudes)
    return np.full(shape, SCALE["by"] * total / np.prod(shape))


def counting(request):
    return flat(request, len(request.history))


def expected(results):
    frame = results.to_pandas()
    return frame[frame.test == "N"].groupby("model").expected.agg(list).to_dict()


def before(*years):
    return [len(CATALOG.select(end=str(year))) for year in years]


def test_a_dict_gives_the_scores_of_the_same_file_and_can_be_verified():
    from_file = harness.run_experiment(
        write_experiment(models='"uniform"', tests='["N", "S"]', catalog=CATALOG)
    )
    same = TRIAL | {"models": ["uniform"], "tests": "N,S", "simulations": 200}
    assert (
        harness.run_experiment(same | {"catalog": CATALOG.to_pandas()})["scores"]
        == from_file["scores"]
    )
    with pytest.raises(InputError, match="given in Python: region and catalog"):
        harness.verify("experiment")
    named = {
        "name": "named",
        "catalog": Path("catalogs/events.csv"),
        "region": "-120,-116,33,37:0.25",
    }
    assert harness.run_experiment(same | named)["scores"] == from_file["scores"]
    assert harness.verify("named")["reproduced"]


def test_a_function_sees_only_the_past_and_is_reissued_unless_told_not_to():
    models = {"daily": counting, "once": counting}
    settings = {"models": models, "update": "30mo", "model": {"once": {"time_dependent": False}}}
    found = expected(harness.run_experiment(TRIAL | settings))
    assert found["once"] == pytest.approx(before(2010, 2015))
    assert found["daily"][0] == pytest.approx(sum(before(2010, "2012-07")))


def test_an_edit_that_is_not_in_the_functions_text_is_not_hidden_by_the_cache(monkeypatch):
    blend = {"kind": "hybrid", "components": ["flat", "uniform"], "weights": [1, 1]}
    experiment = TRIAL | {"models": [flat, "uniform", {"blend": blend}]}
    first = expected(harness.run_experiment(experiment))
    monkeypatch.setitem(SCALE, "by", 3.0)
    monkeypatch.setattr("harness.models.uniform.Uniform.forecast", None)
    results = harness.run_experiment(experiment)
    assert expected(results)["flat"] == pytest.approx([3, 3])
    assert expected(results)["uniform"] == first["uniform"]
    assert [failure["model"] for failure in results["failures"]] == ["blend"] * 2  # asked anew
    assert results["models"][0]["description"] == "The same everywhere."
    assert "def flat(" in results["provenance"]["models"]["flat"]["source"]


def test_an_edited_catalog_is_not_hidden_by_the_cache():
    runs = (
        harness.run_experiment(TRIAL | {"models": "uniform", "catalog": events})
        for events in (CATALOG, CATALOG[::2])
    )
    whole, half = (expected(results)["uniform"][0] for results in runs)
    assert half < 0.75 * whole


class Remembering:
    def __init__(self):
        self.seen = 0

    def forecast(self, request):
        self.seen += len(request.history)
        return flat(request, self.seen)


class Following(Remembering):
    def start(self, request):
        self.request = request
        self.forecast = lambda interval: flat(request, 1 + self.seen)
        return self

    def observe(self, events):
        self.seen += len(events)


def test_an_object_carries_nothing_from_one_forecast_to_another():
    model = Remembering()
    results = harness.run_experiment(
        TRIAL | {"models": [model, {"class": Remembering}], "baseline": model}
    )
    assert expected(results) == {
        name: pytest.approx(before(2010, 2015)) for name in ("Remembering", "class")
    }
    assert model.seen == 0


def test_an_object_with_start_is_told_of_events_as_they_happen():
    results = harness.run_experiment(TRIAL | {"models": Following(), "update": "30mo"})
    first, second = before(2010, "2012-07")
    assert expected(results)["Following"][0] == pytest.approx(2 + second - first)


def test_a_lambda_reaches_workers():
    results = harness.run_experiment(
        TRIAL | {"models": lambda r: np.ones((len(r.region), 5))}, workers=2
    )
    assert expected(results) == {"model-1": [5 * len(REGION)] * 2}


def test_sealed_forecasts_of_a_function_are_verified_without_it():
    harness.write_catalog(CATALOG, "events.csv")
    named = {"catalog": "events.csv", "region": (-120, -116, 33, 37), "prospective": True}
    harness.run_experiment(TRIAL | named | {"models": counting}, as_of="2016")
    assert harness.verify("experiment")["reproduced"]


def test_a_function_that_breaks_fails_alone_and_keeps_its_traceback():
    def broken(request):
        return 1 / 0

    results = harness.run_experiment(TRIAL | {"models": [broken, partial(flat, total=2)]})
    assert "ZeroDivisionError" in results["failures"][0]["error"]
    assert expected(results) == {"flat": pytest.approx([2, 2])}
    with pytest.raises(RunError) as raised:
        harness.make_forecast(broken, REGION, "2010", "2011", catalog=CATALOG)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (lambda request: None, "returned None"),
        (lambda request: flat(request).T, "a row for each"),
        (lambda request: -flat(request), "not negative"),
        (partial(flat, total=threading.Lock()), "cannot be copied"),
    ],
)
def test_an_answer_that_is_no_forecast_is_the_models_failure(model, words):
    with pytest.raises(RunError, match=words):
        harness.make_forecast(model, REGION, "2010", "2011", catalog=CATALOG)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sead": 1}, "the experiment: unknown key 'sead'"),
        ({"models": [flat, flat]}, "two models are called 'flat'"),
        ({"models": [np.ones(3)]}, "not a ndarray"),
        ({"models": {"mine": "uniform"}}, "cannot be renamed"),
        ({"models": {"mine": {"kind": "python"}}}, 'use the kind "plugin"'),
        ({"magnitudes": [5, 5.2, 7]}, "of one width"),
        ({"name": "../up"}, "cannot name"),
    ],
)
def test_a_bad_dict_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        harness.run_experiment(TRIAL | {"models": flat} | changes)


@pytest.mark.parametrize("update", [None, "30mo"])
def test_a_history_that_changes_in_completeness_is_warned_of(update):
    whole = clustered_catalog(4000)
    catalog = whole[(whole.time > np.datetime64("2000")) | (whole.magnitude > 5.3)]
    results = harness.run_experiment(TRIAL | {"models": flat, "catalog": catalog, "update": update})
    assert any("magnitudes only from" in warning for warning in results["warnings"])
