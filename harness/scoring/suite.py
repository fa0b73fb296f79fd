"""Running tests by name."""

from collections.abc import Mapping, Sequence

import numpy as np

from harness.forecasts.forecast import Forecast
from harness.randomness import generator_for
from harness.scoring.alarms import alarm_diagram
from harness.scoring.binary import binary_test
from harness.scoring.catalog_tests import FUNCTIONS, catalog_tests_for, needs_catalogs
from harness.scoring.comparison import EventRates, binary_t_test, t_test, w_test
from harness.scoring.consistency import LikelihoodTests, number_test
from harness.scoring.information import event_bits, specificity, success
from harness.scoring.overdispersion import CountVariance, negative_binomial_test
from harness.scoring.score import (
    BINARY_TESTS,
    CATALOG_ONLY_TESTS,
    DIAGRAMS,
    LIKELIHOOD_TESTS,
    TESTS_ALONE,
    Score,
)
from harness.scoring.simulation import ordinals
from harness.scoring.targets import Targets
from harness.scoring.updates import TESTS_OF_A_SUM, not_for_a_sum

_NO_HISTORY = CountVariance(np.nan, 0)
COMPARISONS = {"T": t_test, "W": w_test, "BT": binary_t_test}


def event_rates(forecast: Forecast, targets: Targets) -> EventRates:
    return EventRates(
        forecast.rates_at(targets.cells, targets.bins),
        forecast.total,
        ordinals(targets.cells * forecast.shape[1] + targets.bins),
        forecast.by_cell[targets.cells],
        np.full(len(targets), forecast.total),
    )


def score_alone(
    forecast: Forecast,
    targets: Targets,
    tests: Sequence[str],
    simulations: int,
    seed: int,
    period: str = "",
    variance: CountVariance | None = None,
    in_force: Mapping[str, Score] | None = None,
) -> list[Score]:
    """Those of `tests` that need no baseline. `variance` is for NBD.

    A sum of updates takes its scores from `in_force`, and has no others but those of its count.

    A test's random stream depends on the seed, the period and the test alone, so equal forecasts
    get equal quantiles under any name and beside any others.
    """
    likelihood = LikelihoodTests(forecast, targets, simulations)
    by_catalogs, scores = catalog_tests_for(forecast, targets), []
    for test in tests:
        if forecast.summed and test in TESTS_ALONE and test not in TESTS_OF_A_SUM:
            refusal = not_for_a_sum(test, len(targets), forecast.total)
            scores.append((in_force or {}).get(test, refusal))
        elif by_catalogs and test in FUNCTIONS:
            scores.append(by_catalogs.run(test, generator_for(seed, period, test)))
        elif test in CATALOG_ONLY_TESTS:
            scores.append(needs_catalogs(test, forecast, targets))
        elif test == "N":
            scores.append(number_test(len(targets), forecast.total))
        elif test == "NBD":
            spread = variance or _NO_HISTORY
            scores.append(negative_binomial_test(len(targets), forecast.total, spread))
        elif test == "I0":
            scores.append(specificity(forecast, targets))
        elif test == "I1":
            scores.append(success(event_bits(forecast, targets), forecast.total))
        elif test in DIAGRAMS:
            scores.append(alarm_diagram(test, forecast, targets))
        elif test in BINARY_TESTS:
            rng = generator_for(seed, period, test)
            scores.append(binary_test(test, forecast, targets, simulations, rng))
        elif test in LIKELIHOOD_TESTS:
            scores.append(likelihood.run(test, generator_for(seed, period, test)))
    return list(map(by_catalogs.on_mean_rates, scores)) if by_catalogs else scores


def score_against(model: EventRates, baseline: EventRates, tests: Sequence[str]) -> list[Score]:
    """Those of `tests` that compare a model with a baseline."""
    return [COMPARISONS[test](model, baseline) for test in tests if test in COMPARISONS]


def pair_tests(tests: Sequence[str]) -> list[str]:
    """What Pairs runs on each pair: T and W, and BT if it is among `tests`."""
    return ["T", "W", *(["BT"] if "BT" in tests else [])]
