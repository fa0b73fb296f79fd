"""Likelihood and gain, followed from window to window."""

from bisect import bisect_right
from collections.abc import Mapping

import numpy as np

from harness.scoring.comparison import EventRates
from harness.scoring.records import Step
from harness.times import Window, format_time


def sequential(
    rates: Mapping[str, Mapping[Window, EventRates]], model: str, baseline: str
) -> list[Step]:
    """Each window's log-likelihood and gain, and their running sums, in order of closing.

    A window adds to the sums of the last one that had closed when it opened, so that no event
    counts twice where windows overlap. `since` is when its sums begin.
    """
    windows = sorted(rates[model], key=lambda window: (window.end, window.end - window.start))
    ends = [window.end for window in windows]
    steps: list[Step] = []
    running = np.zeros((len(windows), 4))
    for number, window in enumerate(windows):
        own = rates[model][window]
        gain = 0 if model == baseline else own.log_score - rates[baseline][window].log_score
        closed = bisect_right(ends, window.start)
        with np.errstate(invalid="ignore"):
            before = running[closed - 1] if closed else 0
            running[number] = np.add([len(own.rates), own.total, own.log_likelihood, gain], before)
        observed, expected, likelihood, gained = sums = running[number].tolist()
        step = Step(
            model=model,
            window_start=format_time(window.start),
            window_end=format_time(window.end),
            observed=len(own.rates),
            expected=own.total,
            log_likelihood=own.log_likelihood,
            since=steps[closed - 1]["since"] if closed else format_time(window.start),
            cumulative_observed=int(observed),
            cumulative_expected=expected,
            cumulative_log_likelihood=likelihood,
            note=None if np.isfinite(sums).all() else "an event came in a bin of zero rate",
        )
        if model != baseline:
            step.update({"baseline": baseline, "gain_nats": gain, "cumulative_gain_nats": gained})
        steps.append(step)
    return steps
