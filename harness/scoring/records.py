"""Scores as results.json holds them. There a number that is not finite is None."""

from typing import Literal, NotRequired, TypedDict

Number = float | None
Verdict = Literal[
    "pass", "fail", "better", "worse", "undecided", "measured", "undefined", "pending"
]


class Curve(TypedDict):
    x: list[float]
    y: list[float]


class Bootstrap(TypedDict):
    """The interval that allows for aftershocks."""

    blocks: int
    block_days: float
    lower: Number
    upper: Number
    note: str | None
    # Results of the first release lack these.
    sequences: NotRequired[int]
    p: NotRequired[Number]
    verdict: NotRequired[Verdict]
    holm_p: NotRequired[float]


class Details(TypedDict, total=False):
    """What only some tests give."""

    # Consistency tests
    delta1: float
    delta2: float
    range_low: float
    range_high: float
    simulations: int
    distribution: list[float]
    variance: Number
    variance_windows: int | None
    occupied: int
    scaled_statistic: Number
    # Tests of catalog-based forecasts
    method: Literal["catalog"]
    at_least: float
    at_most: float
    dropped: int
    # Comparisons
    lower: Number
    upper: Number
    t_statistic: Number
    t_critical: Number
    gain_number: Number
    gain_space: Number
    gain_magnitude: Number
    exact_gain: Number
    # Alarm diagrams
    hits: int
    curve: Curve
    chance_sd: float
    forecast_area: float
    forecast_curve: Curve


class ScoreRecord(Details):
    test: str
    observed: int
    expected: Number
    """None in a pending window that has no forecast yet."""
    statistic: Number
    quantile: Number
    verdict: Verdict
    note: str | None
    baseline: NotRequired[str]
    # Among other tests
    holm_p: NotRequired[float]
    holm_verdict: NotRequired[Verdict]
    holm_tests: NotRequired[int]
    # A gain over the whole period
    bootstrap: NotRequired[Bootstrap]
    detectable_gain: NotRequired[Number]
    years_needed: NotRequired[Number]


class Period(TypedDict):
    window_start: str
    window_end: str


class WindowScore(ScoreRecord, Period):
    model: str
    pooled: NotRequired[bool]
    """Of a pair of models: whether it is over all windows together."""


class Calibration(TypedDict):
    """Whether one test's quantiles are uniform over the windows."""

    model: str
    test: str
    windows: int
    left_out: int
    statistic: Number
    quantile: Number
    spread_statistic: Number
    spread_quantile: Number
    verdict: Verdict
    note: str | None
    quantiles: list[float]
    quantiles_below: list[float]


class Step(Period):
    """One period of a model's running sums."""

    model: str
    baseline: NotRequired[str]
    observed: int
    expected: float
    log_likelihood: Number
    gain_nats: NotRequired[Number]
    since: str
    cumulative_observed: int
    cumulative_expected: float
    cumulative_log_likelihood: Number
    cumulative_gain_nats: NotRequired[Number]
    note: str | None
