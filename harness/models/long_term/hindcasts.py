"""Earlier forecasts by every candidate, and the earthquakes that followed them.

A likelihood needs a map only at its targets, and its total. So the candidates are integrated over
the targets' cells and a sample of the others, which is drawn where the rates are high.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from harness.arrays import Floats, Ints
from harness.compiled import in_threads
from harness.geometry.region import Region
from harness.models.long_term.candidates import by_threshold, sequences
from harness.models.long_term.ladder import Kernels, spread_all, spread_sum
from harness.models.long_term.past import Past, years_of
from harness.models.request import Request
from harness.progress import tracked
from harness.times import Duration, Window

_WINDOWS = 8
_LEAST_TO_LEARN_FROM = 10
_SHORTEST_MONTHS, _LONGEST_MONTHS, _SOUGHT_SPAN_MONTHS = 12, 120, 200
_MOST_TARGETS = 1500
_FULL_TARGETS, _FULL_MAGNITUDE = 60, 5.5
_LEAST_WORTH = 0.02
_HALF_WORTH_YEARS = 8
_EVIDENCE = 0.5  # of an event, since events cluster and a region changes
_AT_ONCE = 2  # each needs a few maps of the whole region
_SEQUENCE_RATE = 1e-2

_Key = tuple[Window, str, str]


@dataclass(frozen=True, eq=False)
class Hindcast:
    """Densities are relative to a uniform map."""

    window: Window
    cells: Ints
    area: Floats
    """The share of the region's area that each of `cells` stands for."""
    maps: np.ndarray
    """[threshold, cell, weighting and kernel], in single precision."""
    sequences: Floats
    """[cell, candidate]"""
    targets: Past

    @property
    def target_rows(self) -> Ints:
        return np.searchsorted(self.cells, self.targets.cell)

    @property
    def worth(self) -> Floats:
        """What each target counts for: less if it is small, or deep in a sequence."""
        return _by_size(self.targets) * self.targets.independence(_SEQUENCE_RATE) ** 0.5


@dataclass(eq=False)
class Hindcaster:
    """Makes hindcasts, and keeps the last ones: an experiment's next window shares most of them."""

    _kept: dict[_Key, Hindcast] = field(default_factory=dict)

    def __call__(self, past: Past, request: Request) -> list[Hindcast]:
        region, windows = request.region, earlier_windows(past, request)

        def make(window: Window) -> tuple[_Key, Hindcast]:
            known = past.before(window.end)
            key = window, region.fingerprint, known.fingerprint
            return key, self._kept.get(key) or hindcast(known, region, window)

        made: dict[_Key, Hindcast] = {}
        batches = [windows[first : first + _AT_ONCE] for first in range(0, len(windows), _AT_ONCE)]
        for batch in tracked(batches, lambda batch: f"Trying candidates on {batch[-1]}"):
            made.update(in_threads(make, batch))
        self._kept = made
        return [each for each in made.values() if len(each.targets)]


def earlier_windows(past: Past, request: Request) -> list[Window]:
    """As long as the forecast's own, if the history allows, and in steps of whole months."""
    years = past.years[past.cell >= 0]
    if len(years) <= _LEAST_TO_LEARN_FROM:
        return []
    idle = int(12 * (years_of(request.window.start) - past.years[-1]))
    span = 12 * (past.years[-1] - years[max(_LEAST_TO_LEARN_FROM - 1, len(years) // 50)])
    length = int(np.clip(round(12 * request.window.years), _SHORTEST_MONTHS, _LONGEST_MONTHS))
    while length > max(span / 4, 1):
        length //= 2
    step = max(length // 2, 1)
    while _WINDOWS * step < min(span / 2, _SOUGHT_SPAN_MONTHS):
        step *= 2

    def ago(months: int) -> np.datetime64:
        return Duration(-idle - months).after(request.window.start)

    ends = (back * step for back in reversed(range(_WINDOWS)))
    windows = (Window(ago(end + length), ago(end)) for end in ends if end + length <= 0.75 * span)
    return [window for window in windows if years_of(window.start) > years[0]]


def relevance(hindcasts: list[Hindcast]) -> Floats:
    """Less for older windows, whose catalog was poorer, and for those that share their events."""
    if not hindcasts:
        return np.zeros(0)
    starts = np.array([years_of(each.window.start) for each in hindcasts])
    apart = np.diff(starts).min(initial=np.inf) / hindcasts[0].window.years
    return _EVIDENCE * min(apart, 1) * 0.5 ** ((starts[-1] - starts) / _HALF_WORTH_YEARS)


def hindcast(known: Past, region: Region, window: Window) -> Hindcast:
    """From the events before `window`, with those in it as targets."""
    past = known.before(window.start)
    later = known[len(past) :]
    targets = later[later.cell >= 0].largest(_MOST_TARGETS)
    targets = targets[_by_size(targets) >= _LEAST_WORTH]
    cells, stands_for = sample_cells(past, region, targets.cell)
    keep = np.zeros(len(region), dtype=bool)
    keep[cells] = True
    some, area = region.subset(keep), region.area_km2[cells] / region.area_km2.sum()
    maps = np.array([each.each(some, area).reshape(len(cells), -1) for each in by_threshold(past)])
    due = spread_all(sequences(past, float(years_of(window.start)), window.years), some)
    densities = (maps / area[:, None]).astype(np.float32)
    due = due.reshape(len(cells), -1) / area[:, None]
    return Hindcast(window, cells, area * stands_for, densities, due, targets)


def sample_cells(past: Past, region: Region, certain: Ints) -> tuple[Ints, Floats]:
    """A systematic sample that holds the `certain` cells, and how many cells each stands for."""
    size = int(np.clip(25 * len(region) ** 0.5, 2500, 12_000))
    if len(region) <= size:
        return np.arange(len(region)), np.ones(len(region))
    events = past.largest(10_000)
    km = KDTree(events.points_km).query(events.points_km, [3])[0].T.clip(10, 60)
    weight = events.independence(_SEQUENCE_RATE)[None]
    rough = Kernels(events.longitude, events.latitude, km, np.zeros(1), weight)
    chance = spread_sum(rough, np.ones((1, 1)), region)
    chance *= 0.75 * size / max(chance.sum(), 1e-9)
    chance += region.area_km2 * (0.25 * size / region.area_km2.sum())
    chance[certain] = 1
    drawn = np.cumsum(chance.clip(max=1, out=chance)).round()
    cells = np.union1d(np.flatnonzero(np.diff(drawn, prepend=0)), certain)
    return cells, 1 / chance[cells]


def _by_size(targets: Past) -> Floats:
    """1 for the largest events, and a tenth for those one unit of magnitude below them."""
    full = targets.largest(_FULL_TARGETS).magnitude.min(initial=_FULL_MAGNITUDE)
    return np.minimum(10 ** (targets.magnitude - full), 1)
