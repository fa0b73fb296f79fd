"""What the catalog saw of a trial's region, for the report."""

import numpy as np

from harness.arrays import Floats
from harness.completeness.records import Seen
from harness.completeness.summary import summary_of
from harness.errors import InputError
from harness.evaluation.trial import Trial
from harness.times import decimal_years

_COLUMNS, _ROWS_A_UNIT = 600, 25


def sight_of(trial: Trial, until: np.datetime64) -> tuple[Seen | None, dict[str, Floats]]:
    """The summary, and one event for each dot that a plot can tell apart; None if there is none."""
    region, depths = trial.domain.region, trial.domain.depth_km
    try:
        coverage = trial.catalog.coverage(trial.history_start, until, region, depths)
    except InputError:
        return None, {}
    events = trial.catalog.select(
        start=trial.history_start, end=until, region=region, depth_km=depths
    )
    if not len(events):
        return None, {}
    years = decimal_years(events.time)
    column = np.round((years - years[-1]) / coverage.span.years * _COLUMNS)
    dots = np.unique(column * 1e4 + np.round(events.magnitude * _ROWS_A_UNIT), return_index=True)[1]
    arrays = {"seen_years": years[dots], "seen_magnitudes": events.magnitude[dots]}
    return summary_of(events.time, events.magnitude, coverage), arrays
