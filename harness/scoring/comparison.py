"""Which of two forecasts did better? The paired T and W tests (Rhoades et al. 2011)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from scipy.special import ndtr, stdtr, stdtrit

from harness.arrays import Floats, Ints
from harness.scoring.binary import log_odds
from harness.scoring.records import Details, Verdict
from harness.scoring.score import SIGNIFICANCE, Score
from harness.wording import counted

ROUNDING = 1e-12  # differences of log rates below this are arithmetic, not evidence
_FEW_FOR_NORMAL = 10
_NOTABLE_NATS = 0.01
GAIN_PARTS: tuple[Literal["gain_number", "gain_space", "gain_magnitude"], ...] = (
    "gain_number",
    "gain_space",
    "gain_magnitude",
)
_NO_INTERVAL: Details = {
    "lower": np.nan,
    "upper": np.nan,
    "t_statistic": np.nan,
    "t_critical": np.nan,
}


@dataclass(frozen=True, eq=False)
class EventRates:
    """All that a comparison needs of a forecast: its rate in each event's bin, and its total."""

    rates: Floats
    total: float
    ordinals: Ints | None = None
    """1 for the first event in its bin, 2 for the second; None if no bin holds two."""
    cell_rates: Floats | None = None
    """The rate of each event's cell, in the forecast in force then."""
    totals: Floats | None = None
    """The total of the forecast in force at each event."""

    @classmethod
    def pooled(cls, parts: Sequence["EventRates"]) -> "EventRates":
        """Periods that do not overlap, taken as one."""

        def joined(name: str) -> Any:
            arrays = [getattr(part, name) for part in parts]
            return None if any(array is None for array in arrays) else np.concatenate(arrays)

        details = map(joined, ("ordinals", "cell_rates", "totals"))
        return cls(joined("rates"), sum(part.total for part in parts), *details)

    @property
    def log_rates(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.rates)

    @property
    def log_score(self) -> float:
        """The log-likelihood without ln(n!), which is the same for every forecast."""
        return float(self.log_rates.sum() - self.total)

    @property
    def log_likelihood(self) -> float:
        return self.log_score - (0 if self.ordinals is None else float(np.log(self.ordinals).sum()))

    @property
    def once_a_bin(self) -> "EventRates":
        """Without the events that came in a bin already hit."""
        first = slice(None) if self.ordinals is None else self.ordinals == 1
        return EventRates(self.rates[first], self.total)


def event_gains(model: EventRates, baseline: EventRates) -> Floats:
    """Each event's ln(rate ratio), less an equal share of the difference in totals."""
    with np.errstate(invalid="ignore"):
        ratios = model.log_rates - baseline.log_rates
    return ratios - (model.total - baseline.total) / max(len(ratios), 1)


def gain_parts(model: EventRates, baseline: EventRates) -> Details:
    """The gain an event as the sum of three: from number, space and magnitude.

    A rate is the total, times the cell's share of it, times the magnitude's share of the cell's.
    With updates the total is the interval's, so that good timing counts under number.
    """
    totals, cells = (model.totals, baseline.totals), (model.cell_rates, baseline.cell_rates)
    if totals[0] is None or totals[1] is None or cells[0] is None or cells[1] is None:
        return {}
    if not (model.rates.size and model.rates.all() and baseline.rates.all()):
        return Details(gain_number=np.nan, gain_space=np.nan, gain_magnitude=np.nan)
    of_total, of_cell, of_bin = (
        float(np.mean(np.log(own) - np.log(other)))
        for own, other in (
            (totals[0], totals[1]),
            (cells[0], cells[1]),
            (model.rates, baseline.rates),
        )
    )
    number = of_total - (model.total - baseline.total) / len(model.rates)
    return Details(
        gain_number=number, gain_space=of_cell - of_total, gain_magnitude=of_bin - of_cell
    )


def t_test(model: EventRates, baseline: EventRates) -> Score:
    """The information gain in nats an event, with its 95% interval, two-sided p and parts."""
    return _paired_t(model, baseline).adding(gain_parts(model, baseline))


def binary_t_test(model: EventRates, baseline: EventRates) -> Score:
    """The T-test with one term for each occupied bin (Bayona et al. 2022).

    Its terms are ln(rate), which is the binary likelihood's only while rates are small. So
    `exact_gain` has the gain in that likelihood itself.
    """
    own, reference = model.once_a_bin, baseline.once_a_bin
    score = _paired_t(own, reference)
    exact = score.statistic
    if np.isfinite(exact):
        odds = float(np.sum(log_odds(own.rates) - log_odds(reference.rates)))
        exact = (odds - (own.total - reference.total)) / len(own.rates)
        if abs(exact - score.statistic) > _NOTABLE_NATS:
            score = score.noting(f"rates are large: the binary likelihoods differ by {exact:+.2f}")
    extra: Details = {**score.extra, "occupied": len(own.rates), "exact_gain": exact}
    return replace(score, test="BT", observed=len(model.rates), extra=extra)


def _paired_t(model: EventRates, baseline: EventRates) -> Score:
    gains, count = event_gains(model, baseline), len(model.rates)

    def without_interval(gain: float, verdict: Verdict, note: str) -> Score:
        return Score("T", count, model.total, gain, np.nan, verdict, note, _NO_INTERVAL)

    if count == 0:
        return without_interval(
            np.nan, "undefined", "no events: there is no information gain per earthquake"
        )
    if reason := _impossible_events(model, baseline):
        if not model.rates.all() and not baseline.rates.all():
            return without_interval(np.nan, "undefined", f"{reason}: both likelihoods are zero")
        if model.rates.all():
            return without_interval(np.inf, "better", f"{reason}: the gain is infinite")
        return without_interval(-np.inf, "worse", f"{reason}: the gain is minus infinity")
    gain = float(gains.mean())
    if count == 1:
        return without_interval(gain, "undefined", "one event: a gain, but no interval for it")
    error = float(gains.std(ddof=1) / np.sqrt(count))
    if error < ROUNDING:
        note = "the two rates have the same ratio at every event: no spread to give an interval"
        return without_interval(gain, "undefined", note)
    return judge_gain(count, model.total, gain, error)


def judge_gain(count: int, expected: float, gain: float, standard_error: float) -> Score:
    """The T-test's score, from the gain and its standard error."""
    critical = float(stdtrit(count - 1, 1 - SIGNIFICANCE / 2))
    t, margin = gain / standard_error, critical * standard_error
    p = float(2 * stdtr(count - 1, -abs(t)))
    extra: Details = {
        "lower": gain - margin,
        "upper": gain + margin,
        "t_statistic": t,
        "t_critical": critical,
    }
    return Score("T", count, expected, gain, p, _verdict(p, gain), None, extra)


def w_test(model: EventRates, baseline: EventRates) -> Score:
    """Wilcoxon's signed ranks of the event gains: z, never positive, and its two-sided p-value."""
    gains, count = event_gains(model, baseline), len(model.rates)
    impossible = _impossible_events(model, baseline)

    def undefined(note: str) -> Score:
        return Score("W", count, model.total, np.nan, np.nan, "undefined", note)

    if count == 0:
        return undefined("no events: there is nothing to rank")
    if np.isnan(gains).any():
        return undefined(f"{impossible}: an event that both forecasts exclude has no rank")
    gains = gains[np.abs(gains) > ROUNDING]
    if not gains.size:
        return undefined("the forecasts are equal at every event: there is nothing to rank")
    _, groups, ties = np.unique(np.abs(gains), return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[groups]
    lead = float(np.sum(np.sign(gains) * ranks))
    z = -abs(lead) / float(np.sqrt(np.sum(ranks**2)))
    p = float(2 * ndtr(z))
    note = None
    if impossible:
        note = f"{impossible}: ranked as the largest difference, however large"
    elif gains.size < _FEW_FOR_NORMAL:
        note = f"{counted(gains.size)}: too few for the normal approximation to be accurate"
    return Score("W", count, model.total, z, p, _verdict(p, lead), note)


def _verdict(p: float, direction: float) -> Verdict:
    if p >= SIGNIFICANCE:
        return "undecided"
    return "better" if direction > 0 else "worse"


def _impossible_events(model: EventRates, baseline: EventRates) -> str:
    return " and ".join(
        f"{counted(zeros)} in a bin of zero rate in the {role}"
        for role, side in (("model", model), ("baseline", baseline))
        if (zeros := int((side.rates == 0).sum()))
    )
