from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import harness
from harness import Forecast
from harness.evaluation.reissuing import reissued
from harness.experiments.runner import run_plan
from harness.forecasts.summing import ForecastSum
from harness.interop.planning import plan_experiment
from harness.reports.page import write_pages
from harness.scoring.score import KNOWN_TESTS
from harness.scoring.targets import Targets, targets_of
from harness.scoring.updates import ScoresInForce
from harness.times import Window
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
    assert "95% interval, events taken as independent" in page
    assert "updated every month from" in page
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


class Follower(Echo):
    """Expects events where the last interval's were. On a Poisson catalog it has no skill."""

    cells = ()

    def observe(self, events):
        cells = REGION.locate(events.longitude, events.latitude)
        self.cells = cells[cells >= 0]

    def forecast(self, interval):
        spatial = np.full((len(REGION), 1), 0.001)
        np.add.at(spatial[:, 0], list(self.cells), 0.2)
        self.heard.append(made := Forecast(REGION, BINS, spatial, SPECTRUM))
        return made


SPECTRUM = 0.2 * 0.8 ** np.arange(len(BINS))[None]


def test_a_reissued_model_is_tested_on_each_intervals_own_forecast():
    model, tests = Follower(), '["N", "L", "CL", "S", "M", "I0", "Molchan", "BS", "Brier"]'
    scores = by_test(with_second_model(model, update='"1y"', tests=tests).document, "smoothed")
    years = pairwise(["2010", "2011", "2012", "2013", "2014"])
    alone = [
        by_test(harness.score(made, clustered_catalog(), start=a, end=b, simulations=10))
        for made, (a, b) in zip(model.heard[-4:], years, strict=True)
    ]
    for test in ("N", "L", "CL", "S", "M"):
        assert scores[test]["statistic"] == pytest.approx(sum(a[test]["statistic"] for a in alone))
    bits, weights = ([a["I0"][key] for a in alone] for key in ("statistic", "expected"))
    assert scores["I0"]["statistic"] == pytest.approx(np.average(bits, weights=weights))
    for test in ("Molchan", "BS", "Brier"):
        assert (scores[test]["statistic"], scores[test]["verdict"]) == (None, "undefined")


def test_true_updates_fail_one_time_in_twenty():
    rng, quantiles = np.random.default_rng(2), []
    region, bins = harness.Region.box(0, 4, 0, 4, 1), harness.MagnitudeBins.regular(5, 6, 0.5)
    for seed in range(120):
        tests = ScoresInForce(["L", "CL", "S", "M"], 100, seed, "")
        for _ in range(4):
            rates = rng.gamma(0.5, 0.3, (16, 1)) * rng.dirichlet([2, 1, 1])
            cells, sizes = np.divmod(np.repeat(np.arange(48), rng.poisson(rates).ravel()), 3)
            tests.add(Forecast.from_rates(region, bins, rates), Targets(None, cells, sizes))
        scores = tests.scores(np.zeros(1))
        quantiles.append([scores[test].quantile for test in ("L", "CL", "S", "M")])
    assert np.nanmean(quantiles, axis=0) == pytest.approx([0.5] * 4, abs=0.09)
    assert np.mean(np.array(quantiles) < 0.05) == pytest.approx(0.05, abs=0.03)


@pytest.mark.parametrize("ending", ["dat", "dat.gz", "h5"])
def test_the_file_of_a_sum_says_so_and_only_its_count_is_scored(ending, cli):
    with_second_model(Follower(), update='"1y"', write_format=f'"{ending}"', tests='"N"')
    flat, total = (
        f"forecasts/trial/{model}/2010-01-01_2014-01-01.{ending}"
        for model in ("uniform", "smoothed")
    )
    assert [harness.read_forecast(path).summed for path in (flat, total)] == [0, 4]
    period = {"start": "2010", "end": "2014", "simulations": 50}
    for pair in ([flat, total], [total, flat]):
        results = harness.score(pair, clustered_catalog(), **period, tests=KNOWN_TESTS)
        records = [*results["scores"], *results["pairs"], *results["sequential"]]
        about = [r for r in records if "smoothed" in (r["model"], r.get("baseline"))]
        assert {r["test"] for r in about if r["statistic"] is not None} == {"N", "NBD"}
        assert results["ranking"] == []
        assert any("smoothed is a sum of updates" in warning for warning in results["warnings"])
    cli("power", flat, total).refused("sum of 4 updates")
    cli("convert", total, "unmarked.csv").refused("sum of updates")
    Path("sum.toml").write_text(f'kind = "file"\npath = "{total}"')
    with pytest.raises(harness.InputError, match="sum of 4 updates"):
        harness.make_forecast("sum.toml", REGION, "2010", "2014")
    if ending == "dat":
        assert np.loadtxt(total).shape[1] == 10  # as pyCSEP reads it


def test_an_event_at_an_updates_first_instant_is_a_target_of_it_and_no_input():
    times = np.array(["2010-06-01", "2011-01-01"], "datetime64[us]")
    lon, lat = (centre[:2] for centre in REGION.centres)
    events = harness.Catalog.from_arrays(times, lon, lat, [5.0, 5.0], [5.0, 5.0])
    model, years = Echo(), [Window.between("2010", "2011"), Window.between("2011", "2012")]
    model.heard = [np.datetime64("2000")]
    targets = targets_of(model.forecast(years[0]), events)
    assert reissued(model, years, events, targets, None, ()).rates == pytest.approx([1e-3, 2e-3])
