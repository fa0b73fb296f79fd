"""Power, beside the tests themselves run on independent catalogs, and beside closed forms."""

import numpy as np
import pytest
from scipy.stats import poisson

from harness import Forecast
from harness.api.power import power
from harness.scoring.power.contest import TESTS_WITH_POWER, Contest
from harness.scoring.suite import event_rates, score_against, score_alone
from tests.reference import RATES_A, RATES_B, forecast_of, relm_rows, write_lines
from tests.scoring.test_calibration import drawn_from, random_forecast


def close_pair(blur=0.45, more=1.2):
    truth = random_forecast(np.random.default_rng(1), 10)
    noise = np.random.default_rng(2).lognormal(0, blur, truth.spatial.shape)
    rival = Forecast(truth.region, truth.magnitudes, truth.spatial * noise, truth.spectra**1.2)
    return truth, rival.scaled(10 * more / rival.total)


def test_power_is_the_share_of_true_catalogs_in_which_the_test_rejects():
    truth, rival = close_pair(0.8)
    contest, rng = Contest(truth, rival, 3000, 1), np.random.default_rng(3)
    truth, rival, rejections = truth.scaled(3), rival.scaled(3), []
    for seed in range(300):
        targets = drawn_from(truth, rng)
        scores = score_alone(rival, targets, TESTS_WITH_POWER, 99, seed)
        sides = event_rates(truth, targets), event_rates(rival, targets)
        scores += score_against(*sides, TESTS_WITH_POWER)
        rejections.append([score.verdict in ("fail", "better") for score in scores])
    seen = dict(zip(TESTS_WITH_POWER, np.mean(rejections, axis=0), strict=True))
    assert max(seen.values()) - min(seen.values()) > 0.5
    assert {test: contest.power(test, 3) for test in seen} == pytest.approx(seen, abs=0.09)


def test_the_power_of_the_number_test_is_a_poisson_sum():
    contest = Contest(forecast_of(RATES_A), forecast_of(RATES_B), 100, 1)
    counts = np.arange(200)
    fails = np.minimum(poisson.cdf(counts, 24), poisson.sf(counts - 1, 24)) < 0.025
    assert contest.power("N", 10) == pytest.approx(poisson.pmf(counts[fails], 41.25).sum())


def test_the_simulated_time_for_the_t_test_is_near_its_normal_approximation():
    truth, rival = close_pair(0.2, 1.05)
    rates, ratios = truth.rates(), np.log(truth.rates() / rival.rates())
    drift, square = np.sum(rates * ratios) - truth.total + rival.total, np.sum(rates * ratios**2)
    spread = np.sqrt(square - np.sum(rates * ratios) ** 2 / truth.total)
    periods = ((1.96 * spread + 0.8416 * np.sqrt(square)) / drift) ** 2
    simulated, approximate = Contest(truth, rival, 2000, 1), Contest(truth, rival, 100_000, 1)
    assert simulated.method("T", periods) == "simulation"
    assert simulated.periods_needed("T", 0.8) == pytest.approx(periods, rel=0.12)
    assert approximate.method("T", periods) == "normal approximation"
    assert approximate.power("T", periods) == pytest.approx(0.8, abs=1e-4)
    assert simulated.expected_gain == pytest.approx(drift / truth.total)


def test_equal_forecasts_are_never_told_apart():
    results = power([forecast_of(RATES_A)] * 2, tests=TESTS_WITH_POWER, simulations=500)
    for record in results["power"]:
        assert record["power"] < 0.09
        assert (record["periods_needed"], "no time is enough" in record["note"]) == (None, True)


def test_one_event_at_the_rivals_zero_rate_is_enough():
    rival = forecast_of(RATES_A * [[1], [1], [1], [0]])
    results = power({"a": forecast_of(RATES_A), "b": rival}, tests="T,S,BCL", wanted=0.99)
    assert results["forecasts"][0]["expected_gain"] is None
    for record in results["power"][:3]:
        assert record["power"] == pytest.approx(1 - np.exp(-0.275), abs=0.06)
        assert record["periods_needed"] == pytest.approx(np.log(100) / 0.275, rel=0.25)


def test_the_command_counts_in_years_and_refuses_what_it_cannot_do(cli):
    files = write_lines("a.dat", relm_rows()), write_lines("b.dat", relm_rows(RATES_B))
    given = "power", *files, "--tests", "N,T", "--simulations", 200
    record = cli(*given, "--forecast-years", 5, "--years", 50, "--json").json["power"][0]
    assert record["years_needed"] == pytest.approx(5 * record["periods_needed"])
    assert record["power"] == Contest(*map(forecast_of, (RATES_A, RATES_B)), 100, 1).power("N", 10)
    assert "periods for 0.8" in cli(*given).out
    for bad in (["--years", 5], ["--power", 1], ["--tests", "ROC"], ["--forecast-years", "nan"]):
        assert cli(*given, *bad).status == 2


def test_one_ratio_at_every_true_event_blinds_t_but_not_cl():
    rival = random_forecast(np.random.default_rng(1), 10)
    for kept in range(2, 8):
        spatial = rival.spatial * (np.arange(len(rival.spatial)) < kept)[:, None]
        contest = Contest(
            Forecast(rival.region, rival.magnitudes, spatial, rival.spectra), rival, 100, 1
        )
        assert (contest.is_blind("T"), contest.is_blind("CL")) == (True, False)
        assert np.isnan(contest.power("T", 1e7))
