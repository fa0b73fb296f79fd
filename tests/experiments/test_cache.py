"""A run that takes tasks from the cache equals a fresh one, whatever was edited."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Catalog, Forecast
from harness.experiments.runner import run_plan
from harness.interop.planning import plan_experiment
from harness.workspace.folder import Workspace
from tests.synthetic import BINS, REGION, clustered_catalog, results_of, write_experiment

MODELS = """
[model.mine]
kind = "file"
path = "forecasts/mine.dat"
years = {years}
{date}
[model.both]
kind = "hybrid"
components = ["uniform", "mine"]
learn = {{ windows = 2, min_magnitude = 4, hindsight = {hindsight} }}
[model.uniform]
beta = {beta}
"""
# The first value of each is the start.
CHOICES = {
    "date": ["inputs_date = 1995-01-01", "inputs_date = 2009-01-01", ""],
    "years": [10, 5],
    "hindsight": ["false", "true"],
    "beta": [0.6, 0.7],
    "file": [1, 2],
    "history": [None, "1995", "2008"],
    "target": [None, "2012"],
    "seed": ["1", "2"],
    "simulations": ["20", "30"],
    "tests": ['["N", "S", "T"]', '["N", "NBD", "M"]'],
    "baseline": ['"uniform"', '"both"'],
    "history_start": [None, "1997-01-01"],
    "as_of": [None, "2013-03-01"],
    "waiting_time": [None, '"50y"'],
    "update": [None, '"1y"'],
    "magnitudes": [
        "{ min = 4.95, max = 6.95, step = 0.5 }",
        "{ min = 5.45, max = 6.95, step = 0.5 }",
    ],
    "windows": [
        "{ start = 2010-01-01, end = 2015-01-01 }",
        "{ start = 2010-01-01, end = 2014-01-01 }",
    ],
    "models": ['["uniform", "both"]', '["both", "mine", "uniform"]'],
}
EVENTS = clustered_catalog(300)


def with_event(catalog, time, magnitude=5.6):
    return Catalog.merge([catalog, Catalog.from_arrays([time], -119, 34, magnitude, 10)])


def planned(state):
    state, catalog = dict(state), EVENTS
    for time in filter(None, (state.pop("history"), state.pop("target"))):
        catalog = with_event(catalog, time)
    as_of = state.pop("as_of")
    lon, lat = REGION.centres
    near = 1 / (state.pop("file") + (lon + 119) ** 2 + (lat - 34) ** 2) ** 3
    rates = np.outer(near, 0.1 ** np.arange(len(BINS)))
    harness.write_forecast(Forecast.from_rates(REGION, BINS, rates), "forecasts/mine.dat")
    tables = MODELS.format(**{k: state.pop(k) for k in ("years", "date", "hindsight", "beta")})
    return plan_experiment(
        write_experiment(tables, catalog, write="false", **state), Workspace.at(), as_of
    )


def cached_and_fresh(plan):
    documents = results_of(plan).document, run_plan(plan).document
    for document in documents:
        del document["provenance"]["created"]
    return documents


def test_a_cached_run_equals_a_fresh_one_after_any_edit():
    """A random walk in which every setting and input is edited, one at a time."""
    rng, state = np.random.default_rng(1), {key: values[0] for key, values in CHOICES.items()}
    results_of(planned(state))
    for key in rng.permutation(list(CHOICES)):
        others = [value for value in CHOICES[key] if value != state[key]]
        state[key] = others[rng.integers(len(others))]
        cached, fresh = cached_and_fresh(planned(state))
        assert cached == fresh, f"after editing {key}"


def test_correcting_a_components_date_takes_its_hindsight_from_the_weights():
    state = {key: values[0] for key, values in CHOICES.items()}
    before = results_of(planned(state)).document
    cached, fresh = cached_and_fresh(planned(state | {"date": "inputs_date = 2009-01-01"}))
    weights = [results["forecasts"][1]["details"]["weights_are"] for results in (before, cached)]
    assert (weights, cached) == (["learned", "equal"], fresh)


class Nervous:
    """Expects more after any event, even one too small to be a target."""

    def __init__(self, request=None):
        self.request, self.heard = request, 1

    def start(self, request):
        return Nervous(request)

    def observe(self, events):
        self.heard += len(events)

    def forecast(self, interval):
        return self.request.answer(np.full((len(REGION), 1), 1e-5 * self.heard), np.ones((1, 5)))


@pytest.mark.parametrize(
    ("time", "magnitude", "update"),
    [("2005", 5.6, None), ("2012", 5.6, None), ("2012", 4.0, '"1y"')],
    ids=["the history", "a target", "a small event that updates hear of"],
)
def test_one_more_event_is_never_answered_from_the_cache(time, magnitude, update):
    def plan_on(catalog):
        window = "{ start = 2010-01-01, end = 2015-01-01 }"
        keys = {"models": '"uniform"', "tests": '"N"', "write": "false", "update": update}
        plan = plan_experiment(
            write_experiment("", catalog, windows=window, **keys), Workspace.at()
        )
        return replace(plan, models=[replace(plan.models[0], model=Nervous())]) if update else plan

    before = results_of(plan_on(EVENTS)).document
    assert list(Path(".harness-cache/trial/tasks").iterdir())
    cached, fresh = cached_and_fresh(plan_on(with_event(EVENTS, time, magnitude)))
    assert cached == fresh
    assert cached["scores"] != before["scores"]
