"""Earthquakes of ridges and transforms against the speed of their plates."""

from collections.abc import Sequence

import numpy as np

from harness.api.result import Result, result
from harness.catalogs.catalog import Catalog
from harness.datasets.catalogs import CatalogLike, read_catalog
from harness.errors import InputError
from harness.magnitudes.moment import HANKS_KANAMORI_CONSTANT
from harness.tectonics.plates.pb2002 import load_pb2002
from harness.tectonics.ridges.analysis import analyse
from harness.tectonics.ridges.selection import RIDGES, TRANSFORMS
from harness.times import DAY, TimeLike, Window, format_time, parse_time

FORMAT = 1
_SHOWN = "boundary length_km events fit_beta fit_corner_magnitude d0_m speed_scale_mm_a"


def ridges(
    catalog: CatalogLike = "gcmt",
    *,
    start: TimeLike = "1977-01-01",
    end: TimeLike | None = None,
    exclude: str | Sequence[str] = (),
    seed: int = 1,
) -> Result:
    """Corner magnitude and coupled thickness of ridges and transforms, against plate speed.

    `catalog` is worldwide, with moment tensors; `exclude` lists ids of events to leave out. It
    needs the data set `pb2002`.

    >>> import harness
    >>> found = harness.ridges("gcmt-bundled", start="2012", end="2017")
    >>> found.to_pandas()["boundary"].tolist()
    ['ridges', 'transforms']
    """
    steps = load_pb2002().steps
    events = read_catalog(catalog, magnitude_constant=HANKS_KANAMORI_CONSTANT)
    window = _covered(events, start, end)
    events = _without(events, [exclude] if isinstance(exclude, str) else list(exclude))
    analyses = [analyse(events, steps, window, kind, seed=seed) for kind in (RIDGES, TRANSFORMS)]
    records, detection = [each.record() for each in analyses], analyses[0].budget.detection
    document = {
        "format": FORMAT,
        "catalog": events.name,
        "start": format_time(window.start),
        "end": format_time(window.end),
        "magnitude_constant": HANKS_KANAMORI_CONSTANT,
        "seed": seed,
        "detection": {"magnitude_edges": detection.edges, "share": detection.share},
        "boundaries": records,
        "warnings": [warning for each in analyses for warning in each.warnings],
    }
    by_speed = [{"boundary": r["boundary"], **fit} for r in records for fit in r["by_speed"]]
    return result(document, {"boundaries": _SHOWN.split()}, {"by_speed": by_speed})


def _covered(events: Catalog, start: TimeLike, end: TimeLike | None) -> Window:
    """The part of the period that the catalog covers: empty years would thin the lithosphere."""
    inside = events.select(start=start, end=end)
    if len(inside) < 2:
        raise InputError(f"{events.name} has too few events in that period. Widen it.")
    after_last = inside.time[-1].astype("datetime64[D]") + DAY
    span = events.covered(start, end)
    return Window.between(span.start, end if end and span.end == parse_time(end) else after_last)


def _without(events: Catalog, names: list[str]) -> Catalog:
    for name in names:
        if name not in events.event_id:
            raise InputError(f"{events.name} has no event {name!r} to exclude. Check its id.")
    return events.where(~np.isin(events.event_id, names), "excluded")
