"""Gain parts and maps, all pairs, running sums and Holm's correction, in `run` and in `score`."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import poisson

import harness
from harness.evaluation.reissuing import issued_once, reissued
from harness.evaluation.results import Results
from harness.plots.comparison_figures import gain_tiles
from harness.scoring.comparison import GAIN_PARTS, EventRates, gain_parts, t_test
from harness.scoring.multiplicity import correct_scores, holm
from harness.scoring.score import KNOWN_TESTS
from harness.scoring.sequential import sequential
from harness.scoring.targets import targets_of
from harness.times import Window
from tests.reference import RATES_A, RATES_B, by_test, catalog_of, forecast_of
from tests.synthetic import write_experiment

FOLDER = Path("reports/trial")


@pytest.mark.parametrize(
    ("factor", "part"),
    [(1.7, "gain_number"), ([[2], [0.5], [1], [1]], "gain_space"), ([0.9, 2], "gain_magnitude")],
)
def test_a_change_in_one_respect_is_gain_of_that_part_alone(factor, part):
    forecasts = [forecast_of(RATES_A), forecast_of(RATES_A * factor)]
    (gain,) = harness.score(forecasts, catalog_of(), tests=["T"])["scores"]
    assert abs(gain["statistic"]) > 0.01
    expected = dict.fromkeys(GAIN_PARTS, 0) | {part: gain["statistic"]}
    assert {key: gain[key] for key in GAIN_PARTS} == pytest.approx(expected, abs=1e-12)


def test_with_updates_timing_counts_under_number():
    forecast, catalog = forecast_of(RATES_A), catalog_of()
    halves = [
        Window.between("2020-01-01", "2020-01-05"),
        Window.between("2020-01-05", "2020-01-09"),
    ]

    class Early:
        def observe(self, events):
            pass

        def forecast(self, interval):
            return forecast.scaled(0.8 if interval == halves[0] else 0.2)

    targets = targets_of(forecast, catalog)
    sides = [
        EventRates(i.rates, i.expected.sum(), None, i.cell_rates, i.expected[[0, 0, 0, 0, 1]])
        for i in (
            reissued(Early(), halves, catalog, targets, None, ()),
            issued_once(forecast, halves, targets, None),
        )
    ]
    gain = (4 * np.log(1.6) + np.log(0.4)) / 5
    assert t_test(*sides).statistic == pytest.approx(gain)
    assert list(gain_parts(*sides).values()) == pytest.approx([gain, 0, 0], abs=1e-12)


def test_holm_gives_one_false_alarm_in_twenty_families():
    families = np.random.default_rng(1).random((4000, 12))
    assert np.mean([holm(p).min() < 0.05 for p in families]) == pytest.approx(0.049, abs=0.01)


def test_holm_keeps_families_apart_and_admits_too_few_simulations():
    def record(model, quantile, simulations):
        verdict = "fail" if quantile < 0.05 else "pass"
        return {
            "model": model,
            "quantile": quantile,
            "verdict": verdict,
            "simulations": simulations,
        }

    records = [record("a", 0.03, 9999), record("a", 0, 9999), record("a", 0.5, 9999)]
    records += [record("b", 0.03, 9999), record("c", 0, 20), record("c", 1, 20)]
    correct_scores(records)
    verdicts = [record["holm_verdict"] for record in records]
    assert verdicts == ["pass", "fail", "pass", "fail", "undefined", "pass"]


@pytest.mark.parametrize(
    ("years", "observed"),
    [
        ([(0, 1), (1, 2), (2, 3)], [1, 2, 3]),
        ([(0, 1), (0, 2), (0, 3)], [1, 2, 3]),
        ([(0, 2), (1, 3), (2, 4)], [2, 2, 4]),
    ],
)
def test_running_sums_count_no_event_twice(years, observed):
    rates = {
        Window.between(f"200{start}", f"200{end}"): EventRates(np.ones(end - start), end - start)
        for start, end in years
    }
    assert [step["cumulative_observed"] for step in sequential({"a": rates}, "a", "a")] == observed


def test_score_follows_blocks_of_time_and_compares_every_pair():
    models = {"b": RATES_B, "a": RATES_A, "c": RATES_A[::-1]}
    results = harness.score(
        {name: forecast_of(rates) for name, rates in models.items()},
        catalog_of(),
        start="2020-01-01",
        end="2020-01-07",
        tests="T,Pairs,Sequential",
        block="3d",
    )
    counts = np.array([[[1, 0], [2, 0], [0, 0], [0, 0]], [[0, 0], [0, 0], [0, 1], [0, 1]]])
    steps = [step for step in results["sequential"] if step["model"] == "a"]
    plain = poisson.logpmf(counts, RATES_A / 2).sum(axis=(1, 2))
    assert [step["cumulative_log_likelihood"] for step in steps] == pytest.approx(np.cumsum(plain))
    assert steps[-1]["cumulative_gain_nats"] == pytest.approx(5 * -0.0677411278)
    gains = {
        (p["model"], p["baseline"]): p["statistic"] for p in results["pairs"] if p["test"] == "T"
    }
    assert gains["c", "a"] == pytest.approx(gains["c", "b"] - gains["a", "b"])
    assert by_test(results, "a")["T"]["bootstrap"]["blocks"] == 2


def test_a_run_of_every_test_adds_up_and_agrees_with_score():
    tests, span = json.dumps(KNOWN_TESTS), "{ start = 2010-01-01, end = 2012-01-01 }"
    document = harness.run_experiment(write_experiment(tests=tests, windows=span))
    gain = document["ranking"][0]["scores"]["T"]
    assert sum(gain[part] for part in GAIN_PARTS) == pytest.approx(gain["statistic"], abs=1e-12)
    *_, tiles = gain_tiles(Results.load(FOLDER), "smoothed", "uniform")
    assert tiles.sum() == pytest.approx(gain["statistic"] * gain["observed"])
    assert document["sequential"][-1]["cumulative_gain_nats"] == pytest.approx(tiles.sum())
    assert document["pairs"][0]["statistic"] == gain["statistic"]
    files = [forecast["file"] for forecast in document["forecasts"]]
    options = {"start": "2010", "end": "2012", "tests": KNOWN_TESTS, "simulations": 200}
    direct = by_test(harness.score(files, "catalogs/events.csv", **options), "smoothed")
    for test, record in by_test(document, "smoothed").items():
        same = pytest.approx(direct[test]["statistic"] or 0, rel=1e-5)  # PL, RM and MLL have none
        assert (record["statistic"] or 0) == same
    assert direct["T"]["bootstrap"].items() <= gain["bootstrap"].items()
    assert direct["NBD"]["variance"] == by_test(document)["NBD"]["variance"] > 0
    page = re.sub(r'base64,[^"]*|id="explorer-data">.*', "", (FOLDER / "index.html").read_text())
    assert all(f'id="{section}"' in page for section in ("pairs", "sequential", "alarms"))
    assert not re.search(r"\b(nan|None|inf)\b", page)


@pytest.mark.parametrize("engine", ["harness", "pycsep"])
def test_score_takes_a_variance(engine):
    options = {"tests": "nbd", "variance": 10, "engine": engine}
    (record,) = harness.score(forecast_of(RATES_A), catalog_of(), **options)["scores"]
    assert (record["delta1"], record["delta2"]) == pytest.approx((0.3741892750, 0.7266356209))
    assert record["note"] is None


def test_score_says_when_it_was_given_no_period(cli):
    harness.write_forecast(forecast_of(RATES_A), "a.dat")
    harness.write_catalog(catalog_of(), "events.csv")
    command = "score", "a.dat", "--catalog", "events.csv", "--tests"
    whole = cli(*command, "N")
    assert "5 events, from 2020-01-01 to 2020-01-05" in whole.out
    assert "No period was given" in whole.err
    assert "No end was given" in cli(*command, "N", "--start", "2020").err
    assert "was given" not in cli(*command, "N", "--start", "2020", "--end", "2021").err
    for bad in (["NBD"], ["Sequential"], ["N", "--variance", 3], ["NBD", "--variance", -1]):
        assert cli(*command, *bad).status == 2
