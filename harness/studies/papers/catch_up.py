"""Bird & Liu's (2007) open question: how old must a catalog be before SHIFT forecasts as well?

Each test year is forecast from a catalog of fixed length and threshold that ended some years
earlier. So every gap is judged on the same events, and only the catalog's age changes.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import stdtrit

from harness.arrays import Floats
from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import read_catalog
from harness.datasets.regions import region_named
from harness.forecasts.forecast import Forecast
from harness.geometry.bins import MagnitudeBins
from harness.models.request import Model, Request
from harness.models.smoothing.model import Smoothed
from harness.plots.drawing import INK, Picture, picture, series_style
from harness.progress import tracked
from harness.randomness import generator_for
from harness.scoring.information import event_bits
from harness.scoring.targets import Targets, targets_of
from harness.studies.papers.shift_2007.california import bundled
from harness.studies.rows import Findings, Table
from harness.times import Window

TITLE = "When does SHIFT catch up with smoothed seismicity?"

_SEED, _CONSTANT = 1, 9.05
_REPLICATES = 10_000
_SHORT = 0, 1, 2, 5, 10


@dataclass(frozen=True)
class Place:
    name: str
    region: str
    targets: str
    min_magnitude: float
    depth_km: float
    shifts: tuple[str, ...]
    smoothing: Smoothed


@dataclass(frozen=True)
class Case:
    place: Place
    catalog: str
    min_magnitude: float
    training_years: int
    test_years: range
    gaps: tuple[int, ...]

    @property
    def title(self) -> str:
        return f"{self.place.name}, {self.test_years[0]}-{self.test_years[-1]}"

    @property
    def training(self) -> str:
        return f"{self.training_years} years of {self.catalog}, m ≥ {self.min_magnitude:g}"


# Plain kernels. Declustering costs the globe 0.15 nats per earthquake before 2005, so it has none.
_CALIFORNIA = Place(
    "California", "relm", "comcat-california", 4.95, 30, ("shift-neokinema", "shift-california"),
    Smoothed(neighbours=(2,), decluster=True),
)  # fmt: skip
_GLOBE = Place(
    "The globe", "global:0.5", "gcmt", 5.7665, 70, ("shift-strain", "shift-plates"),
    Smoothed(neighbours=(2,)),
)  # fmt: skip
CASES = (
    Case(_CALIFORNIA, "comcat-california", 2.95, 10, range(1991, 2021), (*_SHORT, 15, 20)),
    Case(_CALIFORNIA, "comcat-california", 3.95, 20, range(1992, 2021), (*_SHORT, 20, 30, 40)),
    Case(_GLOBE, "gcmt", 5.45, 10, range(2010, 2020), (*_SHORT, 15, 20, 23)),
    Case(_GLOBE, "isc-gem", 6.45, 20, range(2000, 2010), (*_SHORT, 20, 30, 40, 50, 60)),
)  # fmt: skip


def run() -> Findings:
    read = cache(lambda name: read_catalog(name, magnitude_constant=_CONSTANT))
    panels = []
    for case in CASES:
        shifts = {name: bundled(name) for name in case.place.shifts}
        panels.append(compare(case, read(case.catalog), read(case.place.targets), shifts))
    remarks = (
        " ".join((__doc__ or "").split("\n\n")[1].split()),
        "The score is the information gain per earthquake of smoothing over SHIFT, for the map "
        "alone. Intervals are 95%, from resampling whole years, which keeps most aftershocks with "
        "their mainshocks. The SHIFT models use inputs newer than many of the test years, and "
        "older catalogs are less complete and less well located: both favour SHIFT.",
    )
    return Findings([], {"panels": panels}, remarks, (_crossings(panels), *map(_leads, panels)))


def compare(
    case: Case, training: Catalog, observed: Catalog, shifts: Mapping[str, Model]
) -> dict[str, Any]:
    """The lead of smoothed seismicity over each of `shifts`, at each gap."""
    place, years = case.place, case.test_years
    bins = MagnitudeBins(np.array([place.min_magnitude]))
    span = Window.between(str(years[0]), str(years[-1] + 1))
    depths = 0.0, place.depth_km
    request = Request(region_named(place.region), bins, depths, span, observed, None, _CONSTANT)
    tectonic = {name: model.forecast(request) for name, model in shifts.items()}
    domain = next(iter(tectonic.values()))
    targets = [targets_of(domain, observed, str(year), str(year + 1)) for year in years]
    events = training.select(min_magnitude=case.min_magnitude)
    smoothed = np.zeros((len(case.gaps), len(years)))
    ends = np.array(years) - np.array(case.gaps)[:, None]
    for end in tracked(np.unique(ends).tolist(), f"{case.title}: {case.training}"):
        period = Window.between(str(end - case.training_years), str(end))
        window = Window(period.end, span.end)
        own = replace(request, window=window, history=events, history_start=period.start)
        forecast = place.smoothing.forecast(own)
        for gap, year in np.argwhere(ends == end):
            smoothed[gap, year] = _nats(forecast, targets[year])
    counts = np.array([len(each) for each in targets], dtype=float)
    curves = {
        name: _curve(case.gaps, smoothed - [_nats(forecast, each) for each in targets], counts)
        for name, forecast in tectonic.items()
    }
    return {
        "title": case.title,
        "training": case.training,
        "events": int(counts.sum()),
        "gaps": list(case.gaps),
        "curves": curves,
    }


def _nats(forecast: Forecast, targets: Targets) -> float:
    return float(event_bits(forecast, targets).sum() * np.log(2))


def _curve(gaps: tuple[int, ...], leads: Floats, counts: Floats) -> dict[str, Any]:
    """From the summed lead at each gap in each year."""
    rng = generator_for(_SEED, "catch-up")
    years, lead = len(counts), leads.sum(axis=1) / counts.sum()
    drawn = rng.integers(0, years, (_REPLICATES, years))
    resampled = leads[:, drawn].sum(axis=2)
    errors = np.std(resampled / np.maximum(counts[drawn].sum(axis=1), 1), axis=1)
    margin = stdtrit(years - 1, 0.975) * np.sqrt(years / (years - 1)) * errors
    crossings = [crossing(gaps, row) for row in resampled.T]
    return {
        "lead": lead,
        "interval": np.column_stack([lead - margin, lead + margin]),
        "crossing": crossing(gaps, leads.sum(axis=1)),
        "crossing_interval": np.quantile(crossings, [0.025, 0.975], method="nearest"),
    }


def crossing(gaps: tuple[int, ...], lead: Floats) -> float:
    """The gap at which the lead first falls to 0, by interpolation; infinite if it never does.

    >>> crossing((0, 10, 20), np.array([3.0, 1.0, -3.0]))
    12.5
    """
    if (lead > 0).all():
        return np.inf
    if not (first := int(np.argmax(lead <= 0))):
        return float(gaps[0])
    return float(np.interp(0, lead[[first, first - 1]], [gaps[first], gaps[first - 1]]))


def _crossings(panels: list[dict[str, Any]]) -> Table:
    rows = []
    for panel in panels:
        for name, curve in panel["curves"].items():
            gaps = curve["crossing"], *curve["crossing_interval"]
            best, *ends = (f"{g:.0f}" if g < np.inf else f"over {panel['gaps'][-1]}" for g in gaps)
            interval = " to ".join(dict.fromkeys(ends))
            rows.append([panel["title"], panel["training"], name, best, interval])
    header = ["Targets", "Smoothed", "SHIFT", "Gap, years", "95% interval"]
    return Table("The gap at which SHIFT draws level", header, rows)


def _leads(panel: dict[str, Any]) -> Table:
    columns = [
        [f"{lead:+.2f} ({low:+.2f} to {high:+.2f})" for lead, (low, high) in pairs]
        for pairs in (zip(c["lead"], c["interval"], strict=True) for c in panel["curves"].values())
    ]
    rows = [[str(gap), *row] for gap, *row in zip(panel["gaps"], *columns, strict=True)]
    title = f"{panel['title']} ({panel['events']:,} events): the lead of {panel['training']}"
    return Table(title, ["Gap, years", *(f"over {name}" for name in panel["curves"])], rows)


def figures(data: dict[str, Any]) -> Iterator[Picture]:
    """A panel for each case."""
    grid = Figure(figsize=(10, 7), layout="constrained").subplots(2, 2, sharey="row", squeeze=False)
    for axes, panel in zip(grid.flat, data["panels"], strict=False):
        for number, (name, curve) in enumerate(panel["curves"].items(), 1):
            style, (low, high) = series_style(number), np.array(curve["interval"], dtype=float).T
            axes.fill_between(panel["gaps"], low, high, color=style["color"], alpha=0.15, lw=0)
            axes.plot(panel["gaps"], curve["lead"], marker="o", label=f"over {name}", **style)
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.set_title(f"{panel['title']}\nfrom {panel['training']}")
        axes.set_xlabel("Years from the catalog's end to the test year")
        axes.locator_params(axis="x", steps=[1, 2, 5, 10])
        axes.legend(loc="best")
    for axes in grid[:, 0]:
        axes.set_ylabel("Lead of smoothing, nats per earthquake")
    description = (
        "The lead of smoothed seismicity over SHIFT as its catalog ages, with 95% intervals"
    )
    yield picture(grid[0, 0], "catch-up", description, wide=True)
