"""Why SHIFT's map loses to a uniform one in some regions, and what spreading it wins back."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from harness.arrays import Floats, Ints
from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import read_catalog
from harness.datasets.regions import region_named
from harness.geometry.bins import MagnitudeBins
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.models.request import Request
from harness.models.shift.model import Shift
from harness.models.shift.spreading import Spreading
from harness.models.spreading.gaussians import blur
from harness.progress import tracked
from harness.scoring.clustering.gain import ClusteredGain
from harness.scoring.clustering.sequences import sequence_numbers
from harness.scoring.targets import targets_of
from harness.studies.papers.shift_2007.california import bundled
from harness.studies.rows import Findings, Table
from harness.times import Window

TITLE = "SHIFT's narrow bands and rigid cells, and its spreading"

_NEAR_KM, _RIGID, _BESIDE = 10.0, 0.2, 0.5
_WIDEST_NATS = 5  # of an interval that still says something
_PLACES = ("In rigid cells", "Beside a band", "Elsewhere")
_MAPS = ("Unspread", "Blurred by 10 km", "Floor alone", "Spread")
_REMARKS = (
    "Scores are of the map alone, in nats per earthquake over a uniform one. Each window's width "
    "and floor are chosen on the events before it. Intervals are 95%, and allow for aftershocks.",
    f"A cell is rigid if the unspread map, blurred by a Gaussian of {_NEAR_KM:g} km, is still "
    f"under {_RIGID:g} of the uniform one there. It is beside a band if it is not rigid, and the "
    f"blur multiplies its rate by {1 / _BESIDE:g} or more.",
    "The spreading was fixed on California before 2006, Italy before 2000 and the globe before "
    "2005. SHIFT's own inputs are newer than some of these years.",
)


@dataclass(frozen=True)
class Case:
    region: str
    catalog: str
    min_magnitude: float
    depth_km: float
    years: tuple[int, ...]
    """Where the windows begin and end."""
    models: tuple[str, ...]


_CALIFORNIAN = "shift-california", "shift-neokinema"
_WORLDWIDE = "shift-strain", "shift-plates"
CASES = (
    Case("relm", "comcat-california", 4.95, 30, (2006, 2011, 2016, 2021), _CALIFORNIAN),
    Case("italy", "horus", 4.95, 30, (2000, 2010), _WORLDWIDE),
    Case("nz", "nz-mw", 4.95, 40, (2000, 2010, 2020), _WORLDWIDE),
    Case("global:0.25", "gcmt", 5.7665, 70, (2005, 2020), _WORLDWIDE),
)


def run() -> Findings:
    found = []
    for case in tracked(CASES, lambda case: f"Spreading SHIFT on {case.region}"):
        catalog = read_catalog(case.catalog, magnitude_constant=HANKS_KANAMORI_CONSTANT)
        found += [{"model": name, **examine(case, bundled(name), catalog)} for name in case.models]
    return Findings([], {"cases": found}, _REMARKS, tuple(_tables(found)))


def examine(case: Case, model: Shift, catalog: Catalog) -> dict[str, Any]:
    """The score of each of `_MAPS`, and what the targets in each of `_PLACES` add to the first."""
    region, bins = region_named(case.region), MagnitudeBins(np.array([case.min_magnitude]))
    even = region.area_km2 / region.area_km2.sum()
    ratios, chosen, sequences = [], [], [np.zeros(0, dtype=np.int64)]
    for start, end in pairwise(map(str, case.years)):
        window, depths = Window.between(start, end), (0, case.depth_km)
        request = Request(region, bins, depths, window, catalog, None, HANKS_KANAMORI_CONSTANT)
        plain, spread = (replace(model, spreading=s).forecast(request) for s in (None, Spreading()))
        width, floor = spread.details["spread_km"], spread.details["spread_floor"]
        shares = plain.by_cell / plain.total
        blurred = blur(shares, region, [_NEAR_KM], [1])
        maps = shares, blurred, (1 - floor) * shares + floor * even, spread.by_cell
        targets = targets_of(plain, catalog, start, end)
        ratios.append([(each / each.sum() / even)[targets.cells] for each in maps])
        sequences.append(sum(map(len, sequences)) + sequence_numbers(targets.events))
        chosen.append(f"{width:g} km, {floor:g}")
    nats, groups = np.log(np.hstack(ratios)), np.concatenate(sequences)
    place = np.select([nats[1] < np.log(_RIGID), nats[0] - nats[1] < np.log(_BESIDE)], [0, 1], 2)
    return {
        "targets": f"{case.region}, {case.years[0]}-{case.years[-1] - 1}",
        "events": len(groups),
        "chosen": chosen,
        "scores": nats.mean(axis=1),
        "over_uniform": _interval(nats[-1], groups),
        "over_unspread": _interval(nats[-1] - nats[0], groups),
        "events_by_place": np.bincount(place, minlength=len(_PLACES)),
        "nats_by_place": np.bincount(place, nats[0], len(_PLACES)) / len(groups),
    }


def _interval(gains: Floats, groups: Ints) -> str:
    sizes = np.bincount(groups).astype(float)
    gain = ClusteredGain(
        np.bincount(groups, gains)[sizes > 0].astype(float), sizes[sizes > 0], 0, 0
    )
    ends = gain.interval()
    if ends is None or ends[1] - ends[0] > _WIDEST_NATS:
        return f"{gain.value:+.2f} (too few sequences)"
    return f"{gain.value:+.2f} ({ends[0]:+.2f} to {ends[1]:+.2f})"


def _tables(found: list[dict[str, Any]]) -> Iterator[Table]:
    scores, places = [], []
    for case in found:
        name = case["targets"], case["model"]
        plain = (f"{score:+.2f}" for score in case["scores"][:-1])
        chosen = "; ".join(dict.fromkeys(case["chosen"]))
        scores.append([*name, *plain, case["over_uniform"], case["over_unspread"], chosen])
        parts = zip(case["nats_by_place"], case["events_by_place"], strict=True)
        places.append([*name, str(case["events"]), *(f"{nats:+.2f} ({n})" for nats, n in parts)])
    header = ["Targets", "Model", *_MAPS, "Gain of spreading", "Width, floor"]
    yield Table("Nats per earthquake over a uniform map", header, scores)
    title = "The unspread score, by where the targets fell (and how many)"
    yield Table(title, ["Targets", "Model", "Events", *_PLACES], places)
