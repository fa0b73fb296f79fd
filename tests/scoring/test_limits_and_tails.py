"""The factors, limits and degrees of freedom on which a verdict turns."""

import numpy as np
import pytest
from scipy.stats import poisson, ttest_1samp

from harness.scoring.comparison import EventRates, t_test, w_test
from harness.scoring.consistency import judge_simulated, number_test
from harness.scoring.multiplicity import correct_family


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
