"""Helmstetter's forecast in the RELM experiment (Zechar et al. 2013; Bayona et al. 2022)."""

from harness.datasets.catalogs import read_catalog
from harness.datasets.store import dataset_files
from harness.forecasts.formats.files import read_forecast
from harness.scoring.suite import score_alone
from harness.scoring.targets import targets_of
from harness.studies.rows import Findings, Row

TITLE = "Helmstetter's forecast in the RELM experiment"

_SIMULATIONS = 20_000
_SEED = 1
_LAST_DIGIT = 5e-7  # of values printed to six decimals
_QUANTILE_TOLERANCE = 0.015
_ZECHAR, _PYCSEP, _BAYONA = "Zechar et al. 2013", "as pyCSEP 0.8.0 gives it", "Bayona et al. 2022"


def run() -> Findings:
    first, later = read_catalog("relm-targets"), read_catalog("comcat-california")
    forecast = read_forecast(dataset_files("helmstetter-2007")[0])
    targets = targets_of(forecast, first, "2006-01-01", "2011-01-01")
    n, full, space, size = score_alone(forecast, targets, ["N", "L", "S", "M"], _SIMULATIONS, _SEED)
    decade = forecast.scaled(10 / 5)
    targets = targets_of(decade, later, "2011-01-01", "2021-01-01")
    later_n, later_space = score_alone(decade, targets, ["N", "S"], _SIMULATIONS, _SEED)
    rows = [
        Row("2006-2010 target events", 31, n.observed, 0, _ZECHAR),
        Row("2006-2010 expected events", 35.402431, n.expected, _LAST_DIGIT, _ZECHAR),
        Row("2006-2010 N-test delta1", 0.792559, n.extra["delta1"], _LAST_DIGIT, _ZECHAR),
        Row("2006-2010 N-test delta2", 0.261135, n.extra["delta2"], _LAST_DIGIT, _ZECHAR),
        Row("2006-2010 L-test quantile", 0.801, full.quantile, _QUANTILE_TOLERANCE, _ZECHAR),
        Row("2006-2010 S-test quantile", 0.415, space.quantile, _QUANTILE_TOLERANCE, _ZECHAR),
        Row("2006-2010 M-test quantile", 0.345, size.quantile, _QUANTILE_TOLERANCE, _ZECHAR),
        Row("2006-2010 L-test statistic", -219.824912, full.statistic, _LAST_DIGIT, _PYCSEP),
        Row("2006-2010 S-test statistic", -149.871400, space.statistic, _LAST_DIGIT, _PYCSEP),
        Row("2006-2010 M-test statistic", -26.277322, size.statistic, _LAST_DIGIT, _PYCSEP),
        Row("2011-2020 target events", 40, later_n.observed, 0, _BAYONA),
        *(
            Row(
                f"2011-2020 {score.test}-test fails (1 = yes)",
                1,
                int(score.verdict == "fail"),
                0,
                f"{_BAYONA}; our quantile is {score.quantile:.2g}",
            )
            for score in (later_n, later_space)
        ),
    ]
    return Findings(rows)
