"""What a user has stated is obeyed. These are the warnings where the events plainly deny it."""

from collections.abc import Sequence

import numpy as np

from harness.arrays import Floats
from harness.completeness.coverage import Period, within
from harness.completeness.episodes import Sample
from harness.geometry.bins import EDGE_TOLERANCE
from harness.magnitudes.completeness import MIN_EVENTS
from harness.magnitudes.rounding import Rounding
from harness.times import short_date

_FINE_STEP = 0.03  # steps that differ by less are as good as equal
_CLEARLY_HIGHER, _MISSING_SHARE = 0.25, 0.2


def on_step(latest: Floats, stated: float | None) -> tuple[str, ...]:
    if stated is None or len(latest) < MIN_EVENTS:
        return ()
    if abs((found := Rounding.of(latest).step) - stated) < _FINE_STEP:
        return ()
    seen = f"lie on steps of {found:g}" if found else "are not rounded"
    return (
        f"The catalog's latest magnitudes {seen}, but magnitude_step is {stated:g}. That biases "
        "the rates: correct or remove it in the catalog's TOML file.",
    )


def on_completeness(
    events: Sample, stated: Sequence[Period], estimated: Sequence[Period]
) -> tuple[str, ...]:
    """Whether the `stated` periods lack many events, by the larger ones and a b-value of 1."""

    def count(period: Period, magnitude: float) -> int:
        sizes = events.between(period.start, period.end).magnitude
        return int(np.count_nonzero(sizes >= magnitude - EDGE_TOLERANCE))

    missing = {}
    for told in stated:
        for part in within(estimated, [told.window]):
            if (rise := part.magnitude - told.magnitude) > _CLEARLY_HIGHER:
                due = count(part, part.magnitude) * 10**rise
                missing[part, told] = due - count(part, told.magnitude)
    present, lost = sum(count(told, told.magnitude) for told in stated), sum(missing.values())
    if present < MIN_EVENTS or lost < _MISSING_SHARE * (present + lost):
        return ()
    part, told = max(missing, key=missing.__getitem__)
    return (
        f"The catalog is said to be complete from magnitude {told.magnitude:g}, but from "
        f"{short_date(part.start)} to {short_date(part.end)} it looks so only from "
        f"{part.magnitude:g}. Then the rates of small events are too low: correct or remove "
        "completeness in the catalog's TOML file.",
    )
