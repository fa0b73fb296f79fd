"""The factors, limits and degrees of freedom on which a verdict turns."""

from itertools import combinations

import numpy as np
import pytest
from scipy.stats import poisson, ttest_1samp

from harness.scoring.alarms import alarm_diagram
from harness.scoring.comparison import EventRates, binary_t_test, t_test, w_test
from harness.scoring.consistency import judge_simulated, number_test
from harness.scoring.information import event_bits
from harness.scoring.multiplicity import correct_family
from harness.scoring.targets import Targets, targets_of
from harness.scoring.updates import ScoresInForce
from tests.reference import RATES_A, RATES_B, catalog_of, forecast_of


def targets_in(*cells):
    return Targets(None, np.array(cells, int), np.zeros(len(cells), int))


def test_holm_takes_both_tails_of_the_number_test():
    records = [number_test(17, 9.5).record(), number_test(10, 10).record()]
    correct_family(records)
    assert records[0]["holm_p"] == pytest.approx(2 * 2 * poisson.sf(16, 9.5))
    assert (records[0]["verdict"], records[0]["holm_verdict"]) == ("fail", "pass")


def test_one_simulation_in_twenty_passes_and_fewer_fail():
    scores = [judge_simulated("L", 1, 1, value, np.arange(100.0), 0) for value in (3, 4)]
    assert [(score.quantile, score.verdict) for score in scores] == [(0.04, "fail"), (0.05, "pass")]


def test_the_t_tests_p_equals_scipys():
    gains = np.array([0.9, 0.2, -0.1, 0.6])
    score = t_test(EventRates(np.exp(gains), 4), EventRates(np.ones(4), 4))
    assert score.quantile == pytest.approx(ttest_1samp(gains, 0).pvalue)


def test_the_w_test_follows_the_ranks_where_one_event_turns_the_mean():
    gains = np.append(np.linspace(0.1, 0.2, 20), -30)
    assert w_test(EventRates(np.exp(gains), 4), EventRates(np.ones(21), 4)).verdict == "better"


def test_an_empty_interval_lowers_the_conditional_likelihood_but_not_its_quantile():
    scores = []
    for empty_intervals in (0, 1):
        tests = ScoresInForce(["CL"], 200, 1, "")
        tests.add(forecast_of(RATES_A), targets_in(0, 2, 3))
        for _ in range(empty_intervals):
            tests.add(forecast_of(RATES_B), targets_in())
        scores.append(tests.scores(np.zeros(3))["CL"])
    assert scores[1].statistic == pytest.approx(scores[0].statistic - RATES_B.sum())
    assert 0 < scores[0].quantile == scores[1].quantile < 1


def test_the_exact_binary_gain_is_a_difference_of_bernoulli_likelihoods():
    own, other = np.array([0.5, 2.0, 0.7]), np.array([1.0, 0.2, 0.1])
    hit, missed = slice(2), 2
    plain = [np.log(poisson.sf(0, rates[hit])).sum() - rates[missed] for rates in (own, other)]
    score = binary_t_test(*(EventRates(rates[hit], rates.sum()) for rates in (own, other)))
    assert score.extra["exact_gain"] == pytest.approx((plain[0] - plain[1]) / 2)


def test_molchans_spread_by_chance_is_that_over_every_choice_of_cells():
    scores = [
        alarm_diagram("Molchan", forecast_of(RATES_A), targets_in(*cells))
        for cells in combinations(range(4), 2)
    ]
    assert scores[0].extra["chance_sd"] == pytest.approx(np.std([s.statistic for s in scores]))
    assert scores[0].extra["curve"]["y"][0] == 1  # with no alarm, all are missed


def test_an_even_forecast_gains_no_bits_under_a_mask():
    forecast = forecast_of(RATES_B).masked(np.array([[True], [True], [False], [False]]))
    assert event_bits(forecast, targets_in(0, 1)) == pytest.approx([0, 0], abs=1e-3)


def test_events_below_a_forecasts_depths_are_no_targets():
    forecast = forecast_of(RATES_A)
    depths = forecast.depth_km[1] - 1, forecast.depth_km[1] + 1
    assert [len(targets_of(forecast, catalog_of(depth_km=depth))) for depth in depths] == [5, 0]
