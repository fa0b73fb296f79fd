"""A coverage together with the b-value and the rate of the events that it sees."""

import math

from harness.arrays import Floats, Times
from harness.completeness.coverage import Coverage
from harness.completeness.rates import fit_one_law
from harness.completeness.records import PeriodRecord, Seen
from harness.magnitudes.b_value import b_positive
from harness.times import format_time


def summary_of(times: Times, magnitudes: Floats, coverage: Coverage) -> Seen:
    """As `harness catalog --completeness --json` prints it."""
    seen = coverage.sees(times, magnitudes)
    times, magnitudes = times[seen], magnitudes[seen]
    fit, positive = fit_one_law(times, magnitudes, coverage), b_positive(magnitudes, coverage.step)
    varied = len(magnitudes) > 1 and magnitudes.min() < magnitudes.max()
    return Seen(
        magnitude_step=coverage.step,
        completeness=[
            PeriodRecord(
                start=format_time(period.start),
                end=format_time(period.end),
                magnitude=period.magnitude,
                magnitude_step=period.rounding.step,
                events=int(((times >= period.start) & (times < period.end)).sum()),
            )
            for period in coverage.periods
        ],
        complete_events=len(times),
        events_a_year=fit.events_a_year if varied else None,
        b_value=fit.b_value if varied else None,
        b_value_error=_finite(fit.b_error) if varied else None,
        b_positive=_finite(positive.value),
        b_positive_error=_finite(positive.error),
    )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
