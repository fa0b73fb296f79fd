"""The same tests computed by pyCSEP, as a check at run time.

pyCSEP gets the forecast's rates with masks applied, on a plain stand-in grid, and each target at
the middle of its bin. Its statistics are then free of its faults in reading, filtering and binning.
Where it has no finite answer, or no such test, our own score stands and its note says so.
"""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from harness.errors import InputError
from harness.forecasts.forecast import Forecast
from harness.scoring.binary import occupied_rates, tested_bins
from harness.scoring.consistency import judge_number
from harness.scoring.distribution import sketch
from harness.scoring.records import Details
from harness.scoring.score import BINARY_TESTS, SIGNIFICANCE, Score
from harness.scoring.targets import Targets

_MAX_BINS = 50_000_000
_GRID_ROWS = 1024
_GRID_STEP = 1 / 64  # exact in binary, so pyCSEP's edges do not drift
_TINY_RATE = 1e-300  # stands for zero, which derails pyCSEP's binary sampler
_LEAST_RATE_HIT = 1e-12  # below it, pyCSEP's 1 - exp(-rate) loses its digits
_LEAST_SHARE_LEFT = 1e-3  # below it, pyCSEP's search for an empty bin all but never ends
FUNCTIONS = {
    "N": "poisson_evaluations.number_test",
    "L": "poisson_evaluations.likelihood_test",
    "CL": "poisson_evaluations.conditional_likelihood_test",
    "S": "poisson_evaluations.spatial_test",
    "M": "poisson_evaluations.magnitude_test",
    "T": "poisson_evaluations.paired_t_test",
    "W": "poisson_evaluations.w_test",
    "NBD": "binomial_evaluations.negative_binomial_number_test",
    "BS": "binomial_evaluations.binary_spatial_test",
    "BCL": "binomial_evaluations.binary_conditional_likelihood_test",
    "BT": "binomial_evaluations.binary_paired_t_test",
    "Brier": "brier_evaluations.brier_score_test",
}


def rescored(
    scores: Sequence[Score], forecasts: Sequence[Forecast], targets: Targets, seed: int
) -> list[Score]:
    """`scores` with pyCSEP's values. `forecasts` is the model, then any baseline."""
    from unittest.mock import patch

    theirs, catalog = _stand_ins(forecasts, targets)
    results = []
    for score in scores:
        if "method" in score.extra:  # a catalog-based test, which is pyCSEP's already
            results.append(score)
            continue
        if not _is_answerable(score, forecasts[0], targets):
            results.append(score.noting("not from pyCSEP"))
            continue
        options: dict[str, object] = (
            {"variance": score.extra["variance"]} if score.test == "NBD" else {}
        )
        if "simulations" in score.extra:
            options = {"num_simulations": score.extra["simulations"], "seed": seed % 2**32}
        module_name, function = FUNCTIONS[score.test].split(".")
        module = import_module(f"csep.core.{module_name}")
        # Its binary T-test uses the name np without importing it.
        with contained(), patch.object(module, "np", np, create=True):
            result = getattr(module, function)(*theirs, catalog, **options)
        if score.test == "Brier":  # its mean is over the masked bins too
            factor = np.prod(forecasts[0].shape) / tested_bins(forecasts[0])
            result.observed_statistic *= factor
            result.test_distribution = np.multiply(result.test_distribution, factor)
        results.append(_merged(score, result))
    return results


def _is_answerable(score: Score, forecast: Forecast, targets: Targets) -> bool:
    if score.test not in FUNCTIONS or not np.isfinite([score.statistic, score.quantile]).all():
        return False
    if score.test == "NBD":
        return bool((score.extra["variance"] or 0) > score.expected > 0)
    if score.test in BINARY_TESTS:
        hit = occupied_rates(score.test, forecast, targets.cells, targets.bins)
        rates = np.sort(forecast.by_cell if score.test == "BS" else forecast.rates().ravel())
        left = rates[: len(rates) - len(hit) + 1].sum()
        return bool(hit.min() > _LEAST_RATE_HIT and left > _LEAST_SHARE_LEFT * forecast.total)
    return True


def _merged(ours: Score, result: Any) -> Score:
    statistic = float(result.observed_statistic)
    if ours.test in ("N", "NBD"):
        at_least, at_most = map(float, result.quantile)
        passing = ours.extra["range_low"], ours.extra["range_high"]
        score = judge_number(int(statistic), ours.expected, at_least, at_most, passing)
        return replace(score, test=ours.test, note=ours.note, extra={**ours.extra, **score.extra})
    if ours.test in ("T", "BT"):
        lower, upper, t, critical = map(float, [*result.test_distribution, *result.quantile[:2]])
        interval = Details(lower=lower, upper=upper, t_statistic=t, t_critical=critical)
        return replace(ours, statistic=statistic).adding(interval)
    score = replace(ours, statistic=statistic, quantile=float(result.quantile))
    if ours.test == "W":
        return score
    low, high = np.quantile(result.test_distribution, [SIGNIFICANCE, 1]).tolist()
    simulated: Details = {"distribution": sketch(result.test_distribution)}
    return replace(
        score,
        verdict="fail" if score.quantile < SIGNIFICANCE else "pass",
        extra={**ours.extra, "range_low": low, "range_high": high, **simulated},
    )


def _stand_ins(forecasts: Sequence[Forecast], targets: Targets) -> tuple[list[Any], Any]:
    from datetime import datetime

    from csep.core.catalogs import CSEPCatalog
    from csep.core.forecasts import GriddedForecast
    from csep.core.regions import CartesianGrid2D

    cells, bins = forecasts[0].shape
    if cells * bins > _MAX_BINS:
        raise InputError(
            f"{cells * bins:,} bins are too many for pyCSEP (limit {_MAX_BINS:,}). "
            "Use the default engine."
        )
    origins = np.column_stack(np.divmod(np.arange(cells), _GRID_ROWS)) * _GRID_STEP
    edges = np.arange(bins, dtype=float)
    region = CartesianGrid2D.from_origins(origins, dh=_GRID_STEP, magnitudes=edges)
    lon, lat = (origins[targets.cells] + _GRID_STEP / 2).T
    rows = [
        (str(number), 0, lat[number], lon[number], 0.0, targets.bins[number] + 0.5)
        for number in range(len(targets))
    ]
    period = {"start_time": datetime(2000, 1, 1), "end_time": datetime(2000, 1, 2)}
    theirs = [
        GriddedForecast(
            data=np.maximum(forecast.rates(), _TINY_RATE), region=region, magnitudes=edges, **period
        )
        for forecast in forecasts
    ]
    return theirs, CSEPCatalog(data=rows, region=region)


@contextmanager
def contained() -> Iterator[None]:
    """pyCSEP reseeds NumPy's global generator, and warns of what our notes already say."""
    state = np.random.get_state()  # noqa: NPY002
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        np.random.set_state(state)  # noqa: NPY002
