from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import poisson

import harness
from harness import Forecast
from harness.experiments.runner import run_plan
from harness.forecasts.summing import ForecastSum
from harness.interop.planning import plan_experiment
from harness.reports.page import write_pages
from harness.scoring.bootstrap import block_interval
from harness.workspace.folder import Workspace
from tests.reference import RATES_A, RATES_B, by_test, forecast_of
from tests.synthetic import BINS, REGION, clustered_catalog, results_of, write_experiment

WINDOW = "{ start = 2010-01-01, end = 2014-01-01 }"
EAST_AND_WEST = """{"type": "Feature", "properties": {"zone": "west"}, "geometry": {
"type": "Polygon",
"coordinates": [[[-121, 30], [-118, 30], [-118, 40], [-121, 40], [-121, 30]]]}}"""


class Echo:
    """Expects, in every bin, a thousandth of one more than the events of the last interval."""

    def __init__(self):
        self.heard, self.last = [], 0

    def start(self, request):
        self.heard += list(request.history.time)
        return self

    def observe(self, events):
        self.heard += list(events.time)
        self.last = len(events)

    def forecast(self, interval):
        assert max(self.heard) < interval.start
        spatial = np.full((len(REGION), 1), (1 + self.last) / 1000)
        return Forecast(REGION, BINS, spatial, np.ones((1, len(BINS))))


def with_second_model(model, **changes):
    plan = plan_experiment(write_experiment(windows=WINDOW, **changes), Workspace.at())
    plan.models[1] = replace(plan.models[1], model=model)
    return results_of(plan)


def test_gains_with_updates_equal_a_plain_sum_over_intervals():
    results = with_second_model(Echo(), update='"1y"', write_updates="2012-06-01")
    catalog, years = clustered_catalog(), ["2010", "2011", "2012", "2013", "2014"]
    periods = [catalog.select(start=a, end=b) for a, b in pairwise(years)]
    levels = [1e-3, *((1 + len(period)) / 1000 for period in periods[:-1])]
    uniform = harness.read_forecast("forecasts/trial/uniform/2010-01-01_2014-01-01.dat")
    gain, count = uniform.total - sum(levels) * len(REGION) * len(BINS), 0
    for period, level, days in zip(periods, levels, [365, 365, 366, 365], strict=True):
        events = period.select(region=REGION, min_magnitude=4.95)
        bins = REGION.locate(events.longitude, events.latitude), BINS.locate(events.magnitude)
        gain += np.log(level / (uniform.rates()[bins] * days / 1461)).sum()
        count += len(events)
    scores = by_test(results.document, "smoothed")
    assert scores["T"]["statistic"] == pytest.approx(gain / count)
    assert scores["N"]["expected"] == pytest.approx(sum(levels) * len(REGION) * len(BINS))
    written = harness.read_forecast("forecasts/trial/smoothed/updates/2012-01-01_2013-01-01.dat")
    assert written.rates()[0, 0] == pytest.approx(levels[2])


def test_updates_change_no_score_of_time_independent_models():
    plain, updated = (
        run_plan(plan_experiment(write_experiment(update=update), Workspace.at())).document[
            "scores"
        ]
        for update in (None, '"10d"')
    )
    assert [score["statistic"] for score in updated if score["test"] != "W"] == pytest.approx(
        [score["statistic"] for score in plain if score["test"] != "W"]
    )


def test_zones_add_up_to_the_whole_and_the_page_shows_them_and_the_updates():
    Path("zones.geojson").write_text(EAST_AND_WEST)
    whole = by_test(with_second_model(Echo(), update='"4y"').document, "smoothed")["L"]
    zones = with_second_model(Echo(), update='"4y"', zones='"zones.geojson"').document["zones"]
    own = [zone for zone in zones if zone["model"] == "smoothed"]
    assert [zone["zone"] for zone in own] == ["west", "other"]
    assert sum(zone["log_likelihood"] for zone in own) == pytest.approx(whole["statistic"])
    assert sum(zone["gain_nats"] for zone in own) == pytest.approx(
        whole["statistic"] - sum(zone["log_likelihood"] for zone in zones if zone not in own)
    )
    results = with_second_model(Echo(), update='"1mo"', zones='"zones.geojson"', tests='"T"')
    page = write_pages(results, Path("page")).read_text()
    assert "By tectonic zone" in page
    assert "reissued every 1mo from" in page
    assert {path.stem for path in Path("page/figures").iterdir()} >= {
        "zones-smoothed",
        "gain-through-time",
        "before-largest-smoothed",
        "after-largest-smoothed",
    }


class Broken:
    def forecast(self, request):
        raise ZeroDivisionError("oops")


def test_a_broken_model_is_reported_and_the_others_finish():
    results = with_second_model(Broken(), baseline='"smoothed"')
    assert results.document["failures"][0]["error"] == "ZeroDivisionError: oops"
    assert {score["model"] for score in results.document["scores"]} == {"uniform"}
    assert "smoothed failed in 2010–2013" in write_pages(results, Path("page")).read_text()


def test_forecasts_with_other_spectra_are_summed_as_tables():
    total = ForecastSum(forecast_of(RATES_A).scaled(2))
    for forecast in (
        forecast_of(RATES_B).scaled(2),
        forecast_of(RATES_B).scaled(3),
        forecast_of(RATES_A),
    ):
        total.add(forecast)
    np.testing.assert_allclose(total.result().rates(), 3 * RATES_A + 5 * RATES_B)


def test_block_intervals_cover_the_true_gain_where_the_t_interval_does_not():
    rng, by_blocks, by_events = np.random.default_rng(1), [], []
    for _ in range(200):
        sequences = rng.poisson(60)
        sizes, shared = (
            1 + poisson.rvs(5, size=sequences, random_state=rng),
            rng.normal(0.3, 1, sequences),
        )
        gains = np.repeat(shared, sizes) + rng.normal(0, 0.3, sizes.sum())
        block = np.repeat(rng.integers(0, 20, sequences), sizes)
        lower, upper = block_interval(
            np.bincount(block, gains, 20), np.bincount(block, minlength=20), rng
        )
        by_blocks.append(lower < 0.3 < upper)
        by_events.append(abs(gains.mean() - 0.3) < 1.96 * gains.std() / np.sqrt(len(gains)))
    assert np.mean(by_blocks) == pytest.approx(0.95, abs=0.045)
    assert np.mean(by_events) < 0.7
