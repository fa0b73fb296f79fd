"""How much data each test needs to tell two finished forecasts apart."""

import math
from collections.abc import Sequence

import numpy as np

from harness.api.given_forecasts import Forecasts, read_forecasts
from harness.api.result import Result, result
from harness.errors import InputError
from harness.evaluation.contest import on_common_bins
from harness.evaluation.results import RESULTS_FORMAT
from harness.progress import tracked
from harness.scoring.power.contest import TESTS_WITH_POWER, Contest
from harness.scoring.score import DEFAULT_TESTS, USUAL_POWER, checked_tests
from harness.workspace.provenance import InputFile, provenance

_LOWEST_POWER, _HIGHEST_POWER = 0.2, 0.99
_MOST_EVENTS = 1e12


def power(
    forecasts: Forecasts,
    *,
    forecast_years: float | None = None,
    years: float | None = None,
    tests: Sequence[str] | None = None,
    wanted: float = USUAL_POWER,
    simulations: int = 2000,
    seed: int = 1,
    latitude_first: bool = False,
) -> Result:
    """What `harness power --json` prints for two forecasts, given as values or files.

    Each is taken as true in turn. A test's power is for `years`, or else for the forecasts' own
    period; the time that it needs is for a power of `wanted`.

    >>> import harness
    >>> low = harness.Forecast.from_rates("10,12,44,45:1", [5], [4, 6])
    >>> found = harness.power({"low": low, "high": low.scaled(2)}, tests="N")
    >>> found.to_pandas()["power"].round(2).tolist()
    [0.7, 0.7]
    """
    chosen, periods = _checked(tests), _periods(forecast_years, years)
    if not _LOWEST_POWER <= wanted <= _HIGHEST_POWER:
        raise InputError(f"the power must be {_LOWEST_POWER} to {_HIGHEST_POWER}, not {wanted:g}.")
    inputs: list[InputFile] = []
    models = read_forecasts(forecasts, inputs, latitude_first)
    if len(models) != 2:
        raise InputError(f"power needs two forecasts, not {len(models)}.")
    warnings = [f"{name}: {text}" for name, model in models.items() for text in model.warnings]
    first, second = models
    pair = on_common_bins(models, warnings)
    for name, forecast in pair.items():
        if not 1 / _MOST_EVENTS < forecast.total * periods < _MOST_EVENTS:
            raise InputError(
                f"{name} expects {forecast.total * periods:.3g} events on the bins that the two "
                "share. Check its rates and the years."
            )
    records, gains = [], {}
    for truth, rival in ((first, second), (second, first)):
        contest = Contest(pair[truth], pair[rival], simulations, seed)
        gains[truth] = contest.expected_gain
        for test in tracked(chosen, "Power of {}".format):
            values = _of_test(contest, test, periods, wanted, forecast_years)
            records.append({"truth": truth, "rival": rival, "test": test, **values})
    settings = {
        "forecast_years": forecast_years,
        "years": years or forecast_years,
        "tests": chosen,
        "power": wanted,
        "simulations": simulations,
        "latitude_first": latitude_first,
    }
    return result(
        {
            "format": RESULTS_FORMAT,
            "provenance": provenance(settings, inputs, seed),
            "forecasts": [
                {
                    "model": name,
                    "expected": forecast.total * periods,
                    "expected_gain": gains[name],
                    "note": None
                    if np.isfinite(gains[name])
                    else "the gain is infinite: the other has a rate of zero where this has not",
                }
                for name, forecast in pair.items()
            ],
            "power": records,
            "warnings": warnings,
        },
        {"power": [], "forecasts": []},
    )


def _checked(tests: Sequence[str] | None) -> tuple[str, ...]:
    if not tests:
        return tuple(test for test in DEFAULT_TESTS if test in TESTS_WITH_POWER)
    chosen = checked_tests(tests.split(",") if isinstance(tests, str) else tests)
    if others := [test for test in chosen if test not in TESTS_WITH_POWER]:
        raise InputError(
            f"there is no power for {others[0]}. Choose among {', '.join(TESTS_WITH_POWER)}."
        )
    return chosen


def _periods(forecast_years: float | None, years: float | None) -> float:
    for value in (forecast_years, years):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"years must be positive, not {value:g}.")
    if years is None:
        return 1.0
    if forecast_years is None:
        raise InputError("a power in some years needs the years that the rates are for too.")
    return years / forecast_years


def _of_test(
    contest: Contest, test: str, periods: float, wanted: float, forecast_years: float | None
) -> dict[str, object]:
    notes, method, blind = [], contest.method(test, periods), contest.is_blind(test)
    now = contest.power(test, periods)
    needed = np.nan if blind else contest.periods_needed(test, wanted)
    if np.isnan(now):
        notes.append("no power for this period: it has too many events to simulate")
    if blind:
        notes.append("no time is enough: the forecasts agree in what this test looks at")
    elif np.isnan(needed):
        limit = "" if test in ("N", "T") else f" within {contest.most_events:,.0f} events"
        notes.append(f"the power does not reach {wanted:g}{limit}")
    return {
        "power": now,
        "method": method,
        "periods_needed": needed,
        "years_needed": needed * forecast_years if forecast_years else None,
        "events_needed": needed * contest.truth.total,
        "method_needed": None if np.isnan(needed) else contest.method(test, needed),
        "note": "; ".join(notes) or None,
    }
