"""ROC, Molchan and concentration diagrams: what is caught as alarms spread down a forecast's map.

Cells of equal rate come under alarm together. The curve crosses them in a straight line, which is
the mean over every order in which they could be taken.
"""

from dataclasses import dataclass

import numpy as np

from harness.arrays import Floats
from harness.forecasts.forecast import Forecast
from harness.scoring.records import Details
from harness.scoring.score import Score
from harness.scoring.targets import Targets

_SAME_RATE = 1e-11  # closer rates differ by arithmetic alone
_MAX_POINTS = 400
_FORECAST_POINTS = 60
_UNEQUAL_AREAS = 2.0
_NOT_A_TEST = "an area, which is 0.5 without skill; not a test, so it has no quantile"


@dataclass(frozen=True, eq=False)
class _Levels:
    """Cells from the highest value down, in groups of equal value."""

    order: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, values: Floats) -> "_Levels":
        order = np.argsort(-values)
        falling = values[order]
        return cls(
            order, np.flatnonzero(np.r_[True, falling[1:] < falling[:-1] * (1 - _SAME_RATE)])
        )

    def share(self, weights: np.ndarray) -> Floats:
        """The share of `weights` under alarm: none, then after each group."""
        running = np.cumsum(np.add.reduceat(weights[self.order].astype(float), self.starts))
        return np.append(0, running / running[-1])


def alarm_diagram(test: str, forecast: Forecast, targets: Targets) -> Score:
    """A diagram's `curve`, with its area as the statistic: for Molchan, the area skill score.

    ROC and Molchan count cells, hit or not. Concentration counts events, against area.
    """
    tested = forecast.tested_cells
    rates, areas = forecast.by_cell[tested], forecast.region.area_km2[tested]
    counts = np.bincount(targets.cells, minlength=len(tested))[tested]
    hits = counts if test == "Concentration" else counts > 0
    if reason := _why_undefined(test, counts):
        return Score(test, len(targets), forecast.total, np.nan, np.nan, "undefined", reason)
    levels = _Levels.of(rates / areas if test == "Concentration" else rates)
    cost = {"ROC": counts == 0, "Molchan": np.ones(len(rates)), "Concentration": areas}[test]
    x, caught = levels.share(cost), levels.share(hits)
    shown = _corners(caught)
    y = 1 - caught if test == "Molchan" else caught
    extra: Details = {
        "hits": int(hits.sum()),
        "curve": {"x": x[shown].tolist(), "y": y[shown].tolist()},
    }
    if test == "Molchan":
        extra["chance_sd"] = _chance_sd(x, len(rates), int(hits.sum()))
    if test == "Concentration" and forecast.total:
        own, grid = levels.share(rates), np.append(0, np.geomspace(1e-4, 1, _FORECAST_POINTS))
        extra["forecast_area"] = _area(x, own)
        extra["forecast_curve"] = {"x": grid.tolist(), "y": np.interp(grid, x, own).tolist()}
    score = Score(
        test, len(targets), forecast.total, _area(x, caught), np.nan, "measured", _NOT_A_TEST, extra
    )
    if test != "Concentration" and _sizes_matter(rates, areas):
        return score.noting("it counts cells, which differ in size here: Concentration uses area")
    return score


def _sizes_matter(rates: Floats, areas: Floats) -> bool:
    """Whether cells differ in size by much, or by more than they do in rate by area."""
    sizes, density = areas.max() / areas.min(), rates / areas
    return bool(sizes > _UNEQUAL_AREAS or density.max() * (1 + 1e-6) < sizes * density.min())


def _why_undefined(test: str, counts: np.ndarray) -> str | None:
    if not counts.any():
        return "no events: there is nothing to catch"
    if test == "ROC" and counts.all():
        return "every cell holds an event: no alarm can be false"
    return None


def _area(x: Floats, y: Floats) -> float:
    return float(np.sum(np.diff(x) * (y[1:] + y[:-1]) / 2))


def _corners(caught: Floats) -> np.ndarray:
    """The points at which a curve can bend; an even choice of them if they are many."""
    rises = np.flatnonzero(np.diff(caught))
    corners = np.unique(np.r_[0, rises, rises + 1, len(caught) - 1])
    chosen = np.linspace(0, len(corners) - 1, min(len(corners), _MAX_POINTS))
    return np.asarray(corners[chosen.round().astype(int)])


def _chance_sd(shares: Floats, cells: int, hits: int) -> float:
    """Of the area skill score, if the hits were any cells at random. Ties narrow it."""
    variance = np.sum(np.diff(shares) * ((shares[1:] + shares[:-1]) / 2 - 0.5) ** 2)
    return float(np.sqrt(variance / hits * (cells - hits) / max(cells - 1, 1)))
