"""What a catalog holds of one sequence when a forecast is issued."""

from dataclasses import dataclass

import numpy as np

from harness.arrays import Bools, Floats
from harness.catalogs.catalog import Catalog
from harness.errors import InputError
from harness.forecasts.advisory import Circle
from harness.geometry.bins import EDGE_TOLERANCE
from harness.magnitudes.rounding import Rounding
from harness.models.aftershocks.mainshock import Mainshock
from harness.models.aftershocks.record import Record
from harness.models.aftershocks.setting import Setting, describe
from harness.times import Window

_DEEPEST_REACH = 4.2  # in magnitude below the mainshock; smaller events only cost time
_REACH_WITHOUT_DATA = 3.0
_WORLD_COMPLETENESS = 5.0
_PARENTS_FROM_DAYS = -1000.0
_MOST_EARLIER_PARENTS = 300
_LUCK_DECADES = 6  # with b = 1, so few small events come once in a million catalogs


@dataclass(frozen=True, eq=False)
class Sequence:
    """Times are in days since the mainshock."""

    mainshock: Mainshock
    radius_km: float
    completeness: float
    """The lowest reported magnitude that is used."""
    rounding: Rounding
    events: Catalog
    """All of those in the circle that may still have offspring, without the mainshock."""
    seen: Floats
    """The start and end of each stretch since the mainshock that the catalog covers."""
    setting: Setting
    record: Record
    catalog_completeness: float | None
    """None without a catalog. It is below `completeness` if small events are too many to use."""

    @property
    def circle(self) -> Circle:
        return self.mainshock.circle(self.radius_km)

    @property
    def threshold(self) -> float:
        """The completeness as a magnitude before rounding."""
        return float(self.rounding.threshold(self.completeness))

    @property
    def reach(self) -> float:
        """How far the mainshock stands above the threshold."""
        return self.mainshock.magnitude - self.threshold

    @property
    def day(self) -> Floats:
        return self.mainshock.days_to(self.events.time)

    @property
    def seen_until(self) -> float:
        return float(self.seen.max(initial=0))

    def is_incomplete_at(self, magnitude: float) -> bool:
        if self.catalog_completeness is None:
            return False
        asked, complete = self.rounding.threshold([magnitude, self.catalog_completeness])
        return bool(asked < complete - 0.06)

    def covers(self, day: Floats) -> Bools:
        return np.searchsorted(self.seen.ravel(), day) % 2 == 1


def sequence_of(
    record: Record,
    mainshock: Mainshock,
    zone: str,
    radius_km: float,
    completeness: float | None = None,
) -> Sequence:
    """`completeness` overrules the record's own."""
    coverage, smallest = record.coverage, mainshock.magnitude - _DEEPEST_REACH
    if coverage is None:
        usual = min(mainshock.magnitude - _REACH_WITHOUT_DATA, _WORLD_COMPLETENESS)
        level = round(max(usual, smallest), 1)
        setting = describe(record.events, [], mainshock, zone, radius_km, level)
        events, seen = record.events, np.zeros((0, 2))
        return Sequence(
            mainshock, radius_km, level, Rounding(), events, seen, setting, record, None
        )
    if completeness is None:
        since = [period for period in coverage.periods if period.end > mainshock.time]
        completeness = max(period.magnitude for period in since or coverage.periods[-1:])
    else:
        _check_reached(completeness, record.events.select(end=mainshock.time).magnitude)
        coverage = coverage.complete_from(completeness)
    level = max(completeness, round(smallest, 1))
    events = record.events.take(record.events.magnitude >= level - EDGE_TOLERANCE)
    windows = coverage.windows(level)
    past = [
        Window(w.start, min(w.end, mainshock.time)) for w in windows if w.start < mainshock.time
    ]
    threshold = float(coverage.rounding.threshold(level))
    setting = describe(events, past, mainshock, zone, radius_km, threshold)
    days = [mainshock.days_to(np.array([w.start, w.end])) for w in windows]
    seen = np.reshape([pair.clip(0) for pair in days if pair[1] > 0], (-1, 2))
    parents = _parents(mainshock.circle(radius_km).select(events), mainshock)
    return Sequence(
        mainshock, radius_km, level, coverage.rounding, parents, seen, setting, record, completeness
    )


def _check_reached(completeness: float, earlier: Floats) -> None:
    """Events that a catalog never lists would be taken for a feeble sequence."""
    if len(earlier) and len(earlier) * (earlier.min() - completeness - 0.1) > _LUCK_DECADES:
        raise InputError(
            f"the catalog cannot be complete from magnitude {completeness:g}: the smallest of its "
            f"{len(earlier):,} earlier events near the mainshock is {earlier.min():.1f}. Raise "
            "--completeness, or leave it out. Smaller magnitudes are forecast all the same."
        )


def _parents(events: Catalog, mainshock: Mainshock) -> Catalog:
    """Every later event, and those earlier ones whose sequences are most alive."""
    day = mainshock.days_to(events.time)
    earlier = np.flatnonzero((day > _PARENTS_FROM_DAYS) & (day <= 0))
    vigour = events.magnitude[earlier] - np.log10(1 - day[earlier])
    keep = day > 0
    keep[earlier[np.argsort(-vigour)[:_MOST_EARLIER_PARENTS]]] = True
    return events.take(keep)
